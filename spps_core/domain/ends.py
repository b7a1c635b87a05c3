"""Which ends are singular, and which conditions make sense there."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..memo import Memo
from ..problem.boundary import Boundary
from ..problem.problem import SIDES, Problem
from .asymptotics import EndSurvey

_SURVEYS: Memo[EndSurvey] = Memo(keep=32)


@dataclass(frozen=True)
class End:
    """One end of the interval.

    `kind` is "regular", "integrable", "singular", "infinite" or "oscillatory"; `note` says what that
    means; `suggestion` is a condition that fits, when the problem's own does not.
    """

    kind: str
    note: str = ""
    suggestion: Boundary | None = None


def survey_of(problem: Problem, side: int, digits: int | None = None) -> EndSurvey | None:
    """None where the end is regular."""
    if not problem.looks_singular[side]:
        return None
    survey = _SURVEYS.get((problem.equation_key, side, digits), lambda: EndSurvey(problem, side, digits))
    return None if survey.regular else survey


def surveys(problem: Problem, digits: int | None = None) -> list[EndSurvey | None]:
    return [survey_of(problem, side, digits) for side in (0, 1)]


def takes_principal(survey: EndSurvey, problem: Problem) -> bool:
    """Whether the end's condition picks the principal solution, rather than fixing u and p u' there.

    Where p vanishes so weakly that every solution is bounded (Chebyshev's equation), "bounded" asks
    for a bounded derivative too, which is p u' = 0.
    """
    field = SIDES[survey.side]
    boundary = getattr(problem, field)
    if math.isnan(survey.continuum) or survey.continuum == -math.inf:
        raise InputError(survey.field, _OSCILLATORY[math.isnan(survey.continuum)])
    if problem.coupling:
        if not (survey.integrable if problem.ties[0].on_flux else survey.has_values):
            raise InputError(
                problem.coupling_field, f"needs two regular ends, but {survey.field} is singular"
            )
        return False
    if boundary.kind == "bounded":
        return not (survey.integrable and survey.p_vanishes)
    if boundary.sets_to_zero(problem.parameters) == "u":
        if survey.infinite or survey.principal_vanishes:
            return True
        cause = "no solution tends to 0 at this singular end"
    elif survey.has_values:
        return False
    else:
        cause = "u and u' have no values to prescribe at this end"
    raise InputError(field, f'{cause}; use the condition "bounded"')


_OSCILLATORY = (
    "solutions oscillate without end toward here for every λ, so no condition picks one out; "
    "this kind of end is not treated",
    "the coefficients have no limit toward this end, so the spectrum may hold bands; this kind of end "
    "is not treated (for periodic coefficients, take one period with periodic conditions)",
)


def describe_ends(problem: Problem) -> tuple[End, End]:
    left, right = (_describe(survey, problem) if survey else End("regular") for survey in surveys(problem))
    return left, right


def _describe(survey: EndSurvey, problem: Problem) -> End:
    place = f"{problem.variable} = {problem.ends()[survey.side]:g}".replace("inf", "∞").replace("-", "−")
    kind = "infinite" if survey.infinite else "integrable" if survey.integrable else "singular"
    try:
        takes_principal(survey, problem)
    except InputError as error:
        if error.field == survey.field:
            return End("oscillatory", f"At {place}: {error.cause}.")
        return End(kind, f"At {place}: {error.cause}.", Boundary(kind="bounded"))
    notes = {
        "infinite": f"The interval runs to {place}: it is cut off where bound states have died away.",
        "integrable": f"A coefficient is singular at {place}, but mildly: every solution stays bounded.",
        "singular": f"The equation is singular at {place}: the smaller of its two solutions is used.",
    }
    return End(kind, notes[kind])

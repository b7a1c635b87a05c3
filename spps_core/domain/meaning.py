"""What a condition is taken to mean, where the letter of it would be no use.

"Bounded" just short of a singular point means the solution that is bounded at that point: people stop at
1e-6 or 3.14159 out of habit, or because π has no double. And u' = 0 on an axis means "bounded".
"""

import math
from collections.abc import Iterator
from contextlib import suppress

from ..arithmetic import EPSILON
from ..errors import InputError
from ..memo import FOR_A_CLASS, Memo
from ..problem.boundary import Boundary
from ..problem.formula.special_points import SpecialPoints
from ..problem.limits import MAX_DIGITS
from ..problem.problem import SIDES, Problem
from .ends import survey_of

NEAR = 0.011  # of the interval's length, or of 1 if that is infinite
PLACES = 4 * MAX_DIGITS  # an end is surveyed down to a distance of about 10^(-2.2 digits)


class Meaning:
    """The `problem` that is solved, and `notes` on each end that is not read to the letter."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.notes = [] if problem.coupling else [note for side in (0, 1) if (note := self._read(side))]

    def _read(self, side: int) -> str:
        boundary, ends = getattr(self.problem, SIDES[side]), self.problem.ends()
        end, is_bounded = ends[side], boundary.kind == "bounded"
        x = self.problem.variable
        if math.isinf(end):
            return ""
        if is_bounded and not survey_of(self.problem, side):
            if SIDES[side] in self.problem.unstated:  # it only looked singular
                self.problem = self.problem.replace(**{SIDES[side]: Boundary()})
                return ""
            self._carry_on(side, NEAR * (ends[1] - ends[0] if math.isfinite(ends[1] - ends[0]) else 1))
            if not survey_of(self.problem, side):
                return f"At {x} = {end:g} every solution is bounded, since the end is regular: u = 0 is used."
            point = self.problem.ends()[side]
            note = f"{x} = {end:.15g} is just short of the singular point {point:.15g}"
            return f"{note}, so the solution that is bounded there is used." if point != end else ""
        if end and self.problem.looks_singular[side] and not survey_of(self.problem, side):
            self._carry_on(side, 8 * EPSILON * abs(end))
        survey = survey_of(self.problem, side)
        if survey and survey.levels_off and boundary.sets_to_zero(self.problem.parameters) == "u'":
            self.problem = self.problem.replace(**{SIDES[side]: Boundary(kind="bounded")})
            return f"At {x} = {end:g} the equation is singular, and u' = 0 picks out the bounded solution."
        return ""

    def _carry_on(self, side: int, reach: float) -> None:
        """Move an end out to a singular point, if there is one within reach."""
        a, b = self.problem.interval
        for point in _candidates(self.problem, side, reach):
            with suppress(InputError):
                longer = self.problem.replace(interval=(a, point) if side else (point, b), coupling=None)
                if (survey := survey_of(longer, side)) and survey.continuum > -math.inf:
                    self.problem = longer
                    return


_MEANINGS: Memo[Meaning] = Memo(keep=FOR_A_CLASS)


def meaning_of(problem: Problem) -> Meaning:
    return _MEANINGS.get((problem.key,), lambda: Meaning(problem))


def _candidates(problem: Problem, side: int, reach: float) -> Iterator[str]:
    """Where a part of a formula vanishes; a Python function shows no parts, so round numbers are tried."""
    end = problem.ends()[side]

    def is_near(x: float) -> bool:
        return -8 * EPSILON * abs(end) <= (x - end if side else end - x) <= reach

    around = max(2 * reach, 1e-6 * abs(end))
    for formula in (problem.p, problem.q, problem.r):
        points = SpecialPoints(formula, end - around, end + around, problem.parameters, own_zeros=True)
        for x in filter(is_near, points.zeros):
            yield points.polish(x, PLACES + 10).str(PLACES, radius=False)
    if problem.has_callables:
        quarters = round(end / (math.pi / 2))
        round_numbers = {f"{quarters}*pi/2": quarters * math.pi / 2} | {
            repr(round(end, k)): round(end, k) for k in range(3)
        }
        yield from (text for text, x in round_numbers.items() if is_near(x))

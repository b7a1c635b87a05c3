"""The same problem written another way, for when a visitor changes its form or its kind of conditions."""

from contextlib import suppress

from spps_core import Boundary, InputError, Problem
from spps_core.unstable import Formula

from .choices import Json, State
from .definition import problem_of


def negated(text: str) -> str:
    text = text.strip()
    if not _is_sum(text):
        return text[1:].strip() if text.startswith(("-", "−")) else f"-{text}"
    inner = text[2:-1]
    if text.startswith("-(") and text.endswith(")") and _is_formula(inner):
        return inner
    return f"-({text})"


def _is_sum(text: str) -> bool:
    return any(sign in text[1:] for sign in "+-−<>=")


def _is_formula(text: str) -> bool:
    try:
        return bool(Formula(text))
    except InputError:
        return False


def as_equation(state: State) -> dict[str, Json]:
    with suppress(InputError):
        problem = problem_of(state)
        if not problem.fixed:
            u, p = problem.unknown, negated(problem.p.text) if problem.form == "textbook" else problem.p.text
            sign, p = ("-", negated(p)) if negated(p) in p else ("", p)
            flux = _times(p, f"{u}''") if problem.p.is_constant else "({})'".format(_times(p, f"{u}'"))
            left = _sum(sign + flux, _times(problem.q.text, u))
            weight = _times(problem.r.text, u)
            right = f"{'-' * weight.startswith('-')}{problem.eigenvalue} {weight.lstrip('-')}"
            return {"equation": f"{left} = {right}"}
    return {"equation": f"-u'' = {state.eigenvalue} u"}


def as_coefficients(state: State, form: str) -> dict[str, Json]:
    """The p, q and r of the equation; none if it is faulty, or its factor has no formula."""
    with suppress(InputError):
        problem = problem_of(state)
        p, q, r = (formula.text for formula in (problem.p, problem.q, problem.r))
        problem.replace(equation=None, p=p, q=q, r=r)
        return {"p": p if form == "textbook" else negated(p), "q": q, "r": r}
    return {}


def as_conditions(state: State) -> dict[str, Json]:
    with suppress(InputError):
        problem = problem_of(state)
        u, (a, b) = problem.unknown, _end_names(problem)
        if problem.coupling:
            sign = "-" * (problem.coupling == "antiperiodic")
            return {"conditions": f"{u}({b}) = {sign}{u}({a}), {u}'({b}) = {sign}{u}'({a})"}
        return {"conditions": f"{_condition(problem.left, u, a)}, {_condition(problem.right, u, b)}"}
    return {}


def _end_names(problem: Problem) -> list[str]:
    """The letters a and b follow a change of the interval, unless they mean something else."""
    return [
        end.text if letter in problem.scope.names else letter for letter, end in zip("ab", problem.interval)
    ]


def _condition(boundary: Boundary, u: str, end: str) -> str:
    if boundary.angle:
        angle = boundary.angle.text
        on_axes = dict.fromkeys(("0", "pi"), ("1", "0")) | dict.fromkeys(("pi/2", "0.5*pi"), ("0", "1"))
        A, B = on_axes.get(angle, (f"cos({angle})", f"sin({angle})"))
    elif boundary.u and boundary.du:
        A, B = boundary.u.text, boundary.du.text
    else:
        return f"{u}({end}) bounded"
    return _sum(_times(A, f"{u}({end})"), _times(B, f"{u}'({end})")) + " = 0"


def _times(factor: str, unknown: str) -> str:
    simple = {"0": "", "1": unknown, "-1": f"-{unknown}"}
    return simple.get(
        factor, f"({factor})*{unknown}" if _is_sum(factor) or " " in factor else f"{factor}*{unknown}"
    )


def _sum(*terms: str) -> str:
    return " + ".join(filter(None, terms)).replace("+ -", "- ")

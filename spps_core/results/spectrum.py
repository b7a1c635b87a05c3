"""`solve`, and its result."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ..arithmetic import EPSILON, Array, Number, Progress, epsilon, real, to_double, to_mpmath
from ..equations import Equation, equation_of
from ..errors import InputError, SolverError, SppsError
from ..problem import limits
from ..problem.problem import Problem
from ..solver.estimates import Estimates, Wanted

POOR = 1e-9  # an error above this share of the scale earns a note


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Converged eigenvalues with their indices and estimated absolute errors.

    If `ordered`, none is skipped in the spectrum's direction, and with separated conditions an index
    is the number of interior zeros; otherwise indices go by increasing modulus. `cutoff` is the part
    of a singular or infinite interval that was used, and `continuum` where continuous spectrum begins.
    """

    problem: Problem
    eigenvalues: Array
    indices: Array
    errors: Array
    ordered: bool
    digits: int | None = None
    cutoff: tuple[float, float] | None = None
    continuum: float | None = None
    notes: tuple[str, ...] = ()
    _functions: dict[int, Callable[..., Array]] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.indices)

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_functions": {}}

    def eigenfunction(self, index: int) -> Callable[..., Array]:
        """`f(x)` or `f(x, derivative=True)` in doubles, with ∫ |f|² |r| = 1 and a positive first lobe."""
        if index not in self.indices:
            raise InputError("index", f"{limits.shown(index)} is not among this spectrum's indices")
        if index not in self._functions:
            values = to_double(self.eigenvalues)
            known = Estimates(self.indices, values, self.errors, abs(values), ordered=self.ordered)
            with np.errstate(all="ignore"):
                position = int(np.searchsorted(self.indices, index))
                self._functions.update(equation_of(self.problem).eigenfunctions(known, position))
        return self._functions[index]


def solve(
    problem: Problem,
    count: int = 10,
    *,
    start: int | None = None,
    between: tuple[float, float] | None = None,
    digits: int | None = None,
    progress: Progress | None = None,
) -> Spectrum:
    """`count` eigenvalues from index `start`, or all those `between` two values of λ.

    `digits` asks for that many correct digits, as mpmath numbers. `progress(fraction, text)` is called
    now and then.
    """
    return noted(converged(problem, count, start=start, between=between, digits=digits, progress=progress))


def noted(spectrum: Spectrum) -> Spectrum:
    return replace(spectrum, notes=(*spectrum.notes, *interpolation_notes(spectrum)))


def interpolation_notes(spectrum: Spectrum) -> list[str]:
    """How far the eigenvalues move when every table that the equation uses is interpolated another way."""
    problem = spectrum.problem
    if not (len(spectrum) and (used := problem.tables_in_use)):
        return []
    kinds = {name: "cubic" if table.interpolation == "linear" else "linear" for name, table in used.items()}
    other = "With " + " and ".join(f"{kind} interpolation of {name}" for name, kind in kinds.items())
    tables = {name: replace(used[name], interpolation=kind) for name, kind in kinds.items()}
    try:
        varied = problem.replace(tables={**problem.tables, **tables}, u0=None)
        first = int(spectrum.indices.min())
        moved = converged(varied, int(spectrum.indices.max()) - first + 1, start=first).eigenvalues
    except SppsError as error:
        return [f"{other} there is no answer to compare with ({error})."]
    values = to_double(spectrum.eigenvalues)
    if len(moved) < len(values):
        return [f"{other} only {len(moved)} of these eigenvalues remain: the data do not settle them."]
    shifts = abs(moved - values) if len(moved) == len(values) else abs(moved - values[:, None]).min(axis=1)
    return [
        f"{other}, eigenvalue {first} moves by {shifts[0]:.1e}"
        + f", and none of these by more than {shifts.max():.1e}" * (len(values) > 1)
        + ". Smaller errors are those of the curve through the data, not of what was measured."
    ]


def converged(
    problem: Problem,
    count: int = 10,
    *,
    start: int | None = None,
    between: tuple[float, float] | None = None,
    digits: int | None = None,
    progress: Progress | None = None,
    reuse: bool = False,
) -> Spectrum:
    """`solve`, without the second solution that its note on tables costs. `reuse` is for a slider."""
    equation = equation_of(problem)
    count = limits.check_integer("count", count)
    start = None if start is None else limits.check_integer("start", start)
    digits = None if digits is None else limits.check_integer("digits", digits)
    if between is not None:
        between = _checked_range(between)
        if start is not None:
            raise InputError("start", "cannot be given together with between")

    def report(fraction: float) -> None:
        if progress:
            progress(fraction, "Converging on the eigenvalues")

    with np.errstate(all="ignore"):
        found = _with_all_digits(equation, Wanted(start, count, between, digits, report, reuse))
    report(1.0)
    if between:
        position, slack = to_double(found.values).real, found.errors + EPSILON * found.scales
        found = found.part((position >= between[0] - slack) & (position <= between[1] + slack))
    values = to_mpmath(real(found.values) if all(value.imag == 0 for value in found.values) else found.values)
    notes = (*found.notes, *_shortfall(found, digits))
    return Spectrum(
        problem,
        values,
        found.indices,
        found.errors,
        found.ordered,
        digits,
        found.cutoff,
        found.continuum,
        notes,
    )


def _with_all_digits(equation: Equation, wanted: Wanted) -> Estimates:
    """The nodes for so many digits are a rule of thumb. Where they prove too few, ask once for more."""
    found = equation.eigenvalues(wanted)
    if not (wanted.digits and len(found)):
        return found
    lacking = wanted.digits + np.log10((found.errors / found.scales).max())
    if 0 < lacking <= wanted.digits / 2:
        more = wanted.digits + 2 * math.ceil(lacking) + 2
        with suppress(SppsError):
            return equation.eigenvalues(replace(wanted, digits=more, report=lambda _: wanted.report(0.99)))
    return found


def _checked_range(between: Number) -> tuple[float, float]:
    try:
        low, high = map(float, between)
    except (TypeError, ValueError):
        raise InputError("between", "must be two real numbers") from None
    if not (low <= high and math.isfinite(high - low)):
        raise InputError("between", "must be two finite numbers, the smaller first")
    return low, high


def _shortfall(found: Estimates, digits: int | None) -> list[str]:
    """A note on eigenvalues that miss full accuracy. One that has hardly a digit is refused."""
    if not (resolved := found.errors < 1e-3 * found.scales).all():
        index = found.indices[np.argmin(resolved)]
        raise SolverError(
            f"eigenvalue {index} cannot be resolved: it is so ill-conditioned, or a coefficient so rough, "
            "that two discretisations disagree about it; ask for fewer eigenvalues, or for more digits"
        )
    poor = found.indices[found.errors > found.scales * (epsilon(digits) if digits else POOR)]
    if not len(poor):
        return []
    return [
        f"{len(poor)} of these, from index {poor[0]}, fall short of full accuracy (see their errors): "
        "a coefficient is rough or noisy, or the eigenvalue is ill-conditioned."
    ]

"""`solve`, and its result."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from .. import limits
from ..arithmetic import EPSILON, Array, Number, Progress, epsilon, precision, real, to_double, to_mpmath
from ..display import spectrum_html
from ..domain import Domain
from ..errors import InputError, SolverError
from ..film.spectrum import film_eigenfunction, film_eigenvalues
from ..problem import Problem, require_problem
from .contour import MAX_LISTED, DiscSearch
from .eigenfunctions import CLUSTER, eigenfunctions
from .found import GUARD_DIGITS, Found, joined
from .ordered import Search

FILM_NOTE = "The film's spectrum is symmetric: 0 is an eigenvalue, and so is −λₙ, with index −n."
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

    def _repr_html_(self) -> str:
        return spectrum_html(self)

    def __len__(self) -> int:
        return len(self.indices)

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_functions": {}}

    def eigenfunction(self, index: int) -> Callable[..., Array]:
        """`f(x)` or `f(x, derivative=True)` in doubles, with ∫ |f|² |r| = 1 and a positive first lobe."""
        if index not in self.indices:
            raise InputError("index", f"{limits.shown(index)} is not among this spectrum's indices")
        if index not in self._functions:
            position = int(np.searchsorted(self.indices, index))
            with np.errstate(all="ignore"):
                self._functions.update(self._find_functions(position))
        return self._functions[index]

    def _find_functions(self, position: int) -> dict[int, Callable[..., Array]]:
        values, index = to_double(self.eigenvalues), int(self.indices[position])
        if self.problem.form == "rotating-film":
            return {index: film_eigenfunction(self.problem, values[position])}
        cluster = Found(self.indices, values, self.errors, abs(values), None).part([position])
        if self.ordered:
            search = Search(Domain(self.problem, values[position]), index)
            members = search.neighbours(values[position], CLUSTER)
            if len(members) > 1 and index in members:
                cluster = joined(list(search.eigenvalues(members)))
        elif self.problem.coupling:
            close = abs(values - values[position]) < 1e3 * self.errors[position]
            cluster = Found(self.indices, values, self.errors, abs(values), None).part(close)

        def sharpen(digits: int) -> Found:
            return joined(list(Search(search.domain, index, digits).eigenvalues(cluster.indices)))

        return dict(zip(cluster.indices.tolist(), eigenfunctions(self.problem, cluster, sharpen)))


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
    require_problem(problem)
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
        if problem.form == "rotating-film":
            found = film_eigenvalues(problem, start, count, between, digits, report)
            return _spectrum(problem, found, between, digits, True, None, [FILM_NOTE])
        domain = Domain(problem)
        find = _ordered if domain.direction else _by_modulus
        found, continuum, notes = find(domain, start or 0, count, between, digits, report)
    report(1.0)
    return _spectrum(problem, found, between, digits, bool(domain.direction), continuum, notes)


def _checked_range(between: Number) -> tuple[float, float]:
    try:
        low, high = map(float, between)
    except (TypeError, ValueError):
        raise InputError("between", "must be two real numbers") from None
    if not (low <= high and math.isfinite(high - low)):
        raise InputError("between", "must be two finite numbers, the smaller first")
    return low, high


def _ordered(
    domain: Domain,
    start: int,
    count: int,
    between: tuple[float, float] | None,
    digits: int | None,
    report: Callable[[float], None],
) -> tuple[Found, float | None, list[str]]:
    if between:
        start, count = Search(domain, 0).indices_between(*sorted(domain.direction * end for end in between))
    search = Search(domain, start + count, digits)
    parts: list[Found] = []
    for block in _blocks(start, start + count):
        search.report = lambda share, block=block: report((block[0] - start + share * len(block)) / count)  # type: ignore[misc]
        parts += search.eigenvalues(block)
        if sum(len(part.indices) for part in parts) <= block[-1] - start:
            break
    found = joined(parts)
    if search.continuum == math.inf:
        return found, None, []
    # A resonance at the very edge looks like a bound state to within rounding.
    found = found.part(search.continuum - domain.direction * to_double(found.values) > 10 * found.errors)
    continuum = domain.direction * search.continuum + 0.0
    note = f"The continuous spectrum begins at λ = {continuum:.10g}."
    if len(found.indices) < count and not between:
        total = found.indices[-1] + 1 if len(found.indices) else None if start else 0
        states = {None: f"fewer than {start + 1} bound states", 0: "no bound state", 1: "only 1 bound state"}
        proviso = (
            "" if search.unsearched is None else f" up to λ = {search.unsearched:.10g}, where the search ends"
        )
        note = f"This problem has {states.get(total, f'only {total} bound states')}{proviso}. {note}"
    return found, continuum, [note]


def _blocks(start: int, stop: int) -> Iterator[Array]:
    """Runs of indices that can share a mesh: a mesh made for index 1000 would waste time on index 10."""
    while start < stop:
        yield np.arange(start, min(stop, start + 40 + start // 2))
        start += 40 + start // 2


def _by_modulus(
    domain: Domain,
    start: int,
    count: int,
    between: tuple[float, float] | None,
    digits: int | None,
    report: Callable[[float], None],
) -> tuple[Found, float | None, list[str]]:
    search, notes = DiscSearch(domain, digits, report), []
    # The n-th eigenvalue is roughly n² units, so a hopeless request can be refused at once.
    if (math.sqrt(max(map(abs, between)) / search.unit) / 2 if between else start + count) > MAX_LISTED:
        raise InputError(
            "between" if between else "count",
            f"only the first {MAX_LISTED} eigenvalues can be listed when zeros cannot order them",
        )
    if between:
        search.grow(radius=1.5 * max(map(abs, between)) + search.unit)
        notes.append(f"These are all with their real part in the range and |λ| < {search.radius:.4g}.")
    else:
        search.grow(count=start + count)
        if len(search.roots) < start + count:
            notes.append(f"There are no more eigenvalues with |λ| < {search.radius:.4g}.")
    if search.slit:
        notes.append("A condition has a branch point: its principal value is used, cut along λ < 0.")
    found = search.found() if len(search.roots) else joined([])
    return found if between else found.part(slice(start, start + count)), None, notes


def _spectrum(
    problem: Problem,
    found: Found,
    between: tuple[float, float] | None,
    digits: int | None,
    ordered: bool,
    continuum: float | None,
    notes: list[str],
) -> Spectrum:
    if between:
        position, slack = to_double(found.values).real, found.errors + EPSILON * found.scales
        found = found.part((position >= between[0] - slack) & (position <= between[1] + slack))
    if not (found.errors < 1e-3 * found.scales).all():
        index = found.indices[np.argmin(found.errors < 1e-3 * found.scales)]
        raise SolverError(f"eigenvalue {index} cannot be resolved: two discretisations disagree about it")
    poor = found.indices[found.errors > found.scales * (epsilon(digits) if digits else POOR)]
    if len(poor):
        notes.append(
            f"{len(poor)} of these, from index {poor[0]}, fall short of full accuracy (see their errors): "
            "a coefficient is rough or noisy, or the eigenvalue is ill-conditioned."
        )
    with precision(digits and digits + GUARD_DIGITS):
        is_real = all(value.imag == 0 for value in found.values)
        values = to_mpmath(real(found.values) if is_real else found.values)
    return Spectrum(
        problem, values, found.indices, found.errors, ordered, digits, found.cutoff, continuum, tuple(notes)
    )

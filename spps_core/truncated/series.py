"""`series`: the truncated characteristic function κ_N, its roots and its eigenfunctions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import limits
from ..arithmetic import (
    Array,
    Number,
    Progress,
    epsilon,
    exact,
    is_complex,
    lift,
    precision,
    to_double,
    to_mpmath,
)
from ..display import series_html
from ..domain import Domain
from ..errors import InputError
from ..film.spectrum import film_characteristic
from ..problem import Problem, require_problem
from ..settings import Settings
from .basis import Basis, FormalPowers
from .polynomial import Polynomial, scaled_powers
from .setting import as_decimal, base_point, basis_for, chain_for, particular_for, series_domain
from .tails import Pieces, Tail

DEFAULTS = Settings(N=40, M=32, rule="chebyshev", center=0.0)

Pair = list[Polynomial]


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """κ_N(λ) = Σ a_k (λ - center)^k for k ≤ N. Most of its roots are not eigenvalues.

    κ is u(b) cos β + u'(b) sin β for the solution with u(a) = -sin α and u'(a) = cos α. Under periodic
    or antiperiodic conditions it is the Hill discriminant minus or plus 2. With `digits` set,
    `coefficients` and `roots` keep them all; the methods sum with them and then return doubles.
    """

    problem: Problem
    N: int
    M: int
    rule: str
    center: Number
    digits: int | None
    x0: float | None
    roots: Array
    _kappa: Polynomial
    _starts: list[Pair]  # for each trial solution, its multiples of u1 and u2
    _basis: Basis
    _domain: Domain

    def _repr_html_(self) -> str:
        return series_html(self)

    def __repr__(self) -> str:
        return (
            f"Series(N={self.N}, M={self.M}, rule={self.rule!r}, center={self.center}, digits={self.digits})"
        )

    @property
    def is_real(self) -> bool:
        """Whether κ_N is real on the real axis."""
        return not is_complex(self._kappa.mantissas) and not self.center.imag

    @property
    def x(self) -> Array:
        """The points at which `trial` and `eigenfunction` give values."""
        return self._basis.x

    @property
    def cutoff(self) -> tuple[float, float] | None:
        """The part of a singular or infinite interval that the series covers."""
        return self._domain.cutoff

    @cached_property
    def coefficients(self) -> Array:
        """a_0 to a_N, as mpmath numbers because they soon fall below the smallest double."""
        with precision(self.digits or 15):
            return self._kappa.coefficients(self.N)

    @property
    def powers(self) -> FormalPowers:
        return FormalPowers(self._basis, self.N, as_decimal(self.center, self.digits))

    @contextmanager
    def _shift(self, lam: Number) -> Iterator[Number]:
        """Enter this series' arithmetic, with λ - center."""
        with precision(self.digits), np.errstate(all="ignore"):
            yield exact(lift(lam, self.digits) - as_decimal(self.center, self.digits))

    def kappa(self, lam: Number) -> Array:
        with self._shift(lam) as shift:
            return to_double(self._kappa(shift))

    def rounding(self, lam: Number) -> Array:
        """Roughly how much of κ_N(λ) is rounding error."""
        with self._shift(lam) as shift:
            return to_double(self._kappa.size_at(shift) * (2 * epsilon(self.digits)))

    def trial(self, lam: Number) -> tuple[Array, Array]:
        """u and u' of the truncated solution that meets the left condition."""
        with self._shift(lam) as shift:
            factors = [self._partial_sums(start, shift) for start in self._starts]
            solutions = [self._basis.combine(shift, factor) for factor in factors]
            coupling = self.problem.coupling
            u, du = _repeating(solutions, self._basis.p, coupling) if coupling else solutions[0]
        return (u.real, du.real) if self.is_real and not complex(lam).imag else (u, du)

    def _partial_sums(self, start: Pair, shift: Number) -> Array:
        """Term k of u1 or u2 meets the terms up to N - k of its multiple, so the whole has degree N."""
        if all(len(part) == 1 for part in start):  # fixed multiples, as for any plain condition at x0 = a
            return np.array([part.mantissas * 2.0 ** part.exponents[0] for part in start]).repeat(
                self.N + 1, 1
            )
        sums = [np.cumsum(part.mantissas * scaled_powers(shift, part.exponents)) for part in start]
        return np.array([part[np.minimum(np.arange(self.N, -1, -1), len(part) - 1)] for part in sums])

    def eigenfunction(self, lam: Number) -> Array:
        """The trial solution with ∫ |u|² |r| = 1. Its sign follows α continuously, so it never flips."""
        u = self.trial(lam)[0]
        with np.errstate(all="ignore"):
            u = u / abs(u).max()
            return u / np.sqrt(abs(u) ** 2 @ self._basis.measure)

    def tail(self, lam: Number, pieces: int = 1) -> Tail:
        """The truncation error of u1 and u2 at λ for each order, restarting on so many equal pieces."""
        pieces = limits.check_integer("pieces", pieces)
        with np.errstate(all="ignore"):
            domain = self._domain.with_digits(None)
            particular = self.__dict__["_particular"] = particular_for(domain, self.center)
            layout = pieces, base_point(domain, self.x0)
            found = particular.pieces.get(layout, lambda: Pieces(particular, *layout))
            return found.tail(
                to_double(lam) - self.center, max(40, self.N + 10), self.digits, _caveat(domain)
            )

    def __getstate__(self) -> dict[str, object]:
        with precision(self.digits), np.errstate(all="ignore"):
            self._basis.terms(self.N + 1)  # a copy cannot compute X̃⁽²ᴺ⁺¹⁾ later
        return {name: value for name, value in self.__dict__.items() if name != "_particular"}


def _caveat(domain: Domain) -> str:
    if any(survey and survey.infinite for survey in domain.surveys):
        return "The paper's bound needs a finite interval: c holds the factor (b − a)²."
    if domain.is_cut:
        return (
            "The paper's bound needs q, r u₀² and 1/(p u₀²) continuous, and at a singular end they are not."
        )
    return ""


def _repeating(solutions: list[tuple[Array, Array]], p: Array, coupling: str) -> tuple[Array, Array]:
    """Of the solutions starting from (1, 0) and (0, 1), the mixture that comes nearest to repeating."""
    units = np.array([1, abs(solutions[1][0]).max() / abs(solutions[0][0]).max()])
    gap = np.array([[u[-1], p[-1] * du[-1]] for u, du in solutions]).T - np.eye(2) * (-1) ** (
        coupling != "periodic"
    )
    row = gap[np.argmax(abs(gap * np.outer(units, 1 / units)).sum(axis=1))]
    mixture = np.array([row[1], -row[0]]) if row.any() else np.array([1.0, 0.0])
    lead = mixture[np.argmax(abs(mixture * units))]
    u, du = np.tensordot(mixture / lead, np.array(solutions), 1)
    return u, du


def series(
    problem: Problem,
    N: int | None = None,
    M: int | None = None,
    *,
    rule: str | None = None,
    center: Number = None,
    digits: int | None = None,
    x0: float | None = None,
    progress: Progress | None = None,
) -> Series:
    """κ_N of degree N, from integrals on M subintervals with the base point x0 (by default a).

    An argument left out comes from `problem.settings`, or else is N = 40, M = 32, "chebyshev", centre 0
    and double precision. Integrals are reused when only N or the conditions change.
    """
    require_problem(problem)
    chosen = settings_for(problem, Settings(N, M, rule, center, digits, x0))
    N, M, rule, center, digits, x0 = chosen
    if problem.form == "rotating-film":
        from ..film.series import film_series  # which builds on this module

        return film_series(problem, *chosen, progress)
    with precision(digits), np.errstate(all="ignore"):
        domain = series_domain(problem, center, digits)
        basis = basis_for(domain, center, M, rule, x0)
        basis.terms(N, progress)
        kappa, starts = _assemble(domain, basis, as_decimal(center, digits), N)
        if progress:
            progress(0.9, f"Roots of a polynomial of degree {N}")
        roots = to_mpmath(exact(kappa.roots() + as_decimal(center, digits)))
    return Series(problem, N, M, rule, center, digits, x0, roots, kappa, starts, basis, domain)


def settings_for(problem: Problem, given: Settings) -> tuple[int, int, str, Number, int | None, float | None]:
    """N, M, rule, center, digits and x0, each from the first source that has it."""
    layers = [vars(settings) for settings in (given, problem.settings, DEFAULTS)]
    N, M, rule, center, digits, x0 = (
        next((layer[name] for layer in layers if layer[name] is not None), None) for name in layers[0]
    )
    limits.check_series(N, M, rule, digits)  # type: ignore[arg-type]
    return N, M, rule, center if center.imag else center.real, digits, x0  # type: ignore[return-value, union-attr]


def _assemble(domain: Domain, basis: Basis, center: Number, N: int) -> tuple[Polynomial, list[Pair]]:
    """κ_N, and the multiples of u1 and u2 that make each trial solution."""

    def dot(row: Pair, column: Pair) -> Polynomial:
        return row[0].times(column[0], N) + row[1].times(column[1], N)

    (u1, u2), (flux1, flux2) = basis.at(0, N)
    to_multiples = [[flux2, -u2], [-flux1, u1]]  # the inverse, as the Wronskian is 1
    at_b = basis.at(-1, N)
    one, zero = (Polynomial.of(lift(np.array([value]), domain.digits)) for value in (1.0, 0.0))
    if coupling := domain.problem.coupling:
        starts = [[dot(row, state) for row in to_multiples] for state in ([one, zero], [zero, one])]
        two = one + one
        kappa = dot(at_b[0], starts[0]) + dot(at_b[1], starts[1]) + (-two if coupling == "periodic" else two)
        conditions = []
    else:
        left, right = (_condition(domain, side, center, N) for side in (0, 1))
        starts = [[dot(row, left) for row in to_multiples]]
        kappa = dot(right, [dot(row, starts[0]) for row in at_b])
        conditions = left + right
    real = domain.problem.is_real and not any(is_complex(part.mantissas) for part in conditions)
    # A complex u0 leaves only quadrature and rounding error in the imaginary part of a real problem's κ.
    return kappa.real_part() if real and not is_complex(center) else kappa, starts


def _condition(domain: Domain, side: int, center: Number, N: int) -> Pair:
    """The starting (u, flux) on the left, or the closing row on the right, in powers of λ - center."""
    boundary, orient = (domain.problem.left, domain.problem.right)[side], (domain.start, domain.finish)[side]
    if not boundary.depends_on_lambda:
        return [Polynomial.of(exact(entry)) for entry in orient(domain.weights(side, None))]
    with precision(domain.digits or 30):
        taylor = np.array(boundary.taylor(lift(center, 30), N, domain.problem.parameters))
        factors = lift(orient(np.ones((2, 1))), 30)
        ordered = taylor if side else taylor[::-1]
        return [Polynomial.from_balls(exact(entry), domain.digits) for entry in ordered * factors]


def characteristic(problem: Problem, lam: Number, center: Number = 0.0) -> Array:
    """The converged κ(λ) that κ_N approaches. `center` matters only where an infinite interval is cut."""
    lam = np.asarray(to_double(lam))
    if not lam.size or not np.isfinite(lam).all():
        raise InputError("lambda", "must be one or more finite numbers")
    with np.errstate(all="ignore"):
        if problem.form == "rotating-film":
            return film_characteristic(problem, lam)
        middle = (lam.real.max() + lam.real.min()) / 2
        chain = chain_for(series_domain(problem, center, None), middle, float(abs(lam - middle).max()))
        value, log_factor, _ = chain.kappa(lam.ravel())
        return (value * np.exp(log_factor)).reshape(lam.shape)[()]

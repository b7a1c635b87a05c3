"""`series`: the truncated characteristic function κ_N, its roots and its eigenfunctions."""

import cmath
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arithmetic import (
    Array,
    Number,
    Progress,
    as_decimal,
    epsilon,
    exact,
    is_complex,
    lift,
    precision,
    to_double,
    to_mpmath,
)
from ..equations import equation_of
from ..errors import InputError
from ..method.polynomial import scaled_powers
from ..method.roots import roots_of
from ..problem import limits
from ..problem.forms import FILM
from ..problem.problem import Problem
from ..problem.settings import Chosen, Settings, choose
from ..truncated.basis import FormalPowers
from ..truncated.tails import Tail
from ..truncated.truncation import Truncation
from .nearby import eigenvalue_near, turned_like
from .spectrum import Spectrum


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
    _truncation: Truncation

    def __repr__(self) -> str:
        return (
            f"Series(N={self.N}, M={self.M}, rule={self.rule!r}, center={self.center}, digits={self.digits})"
        )

    @property
    def settings(self) -> Chosen:
        return Chosen(self.N, self.M, self.rule, self.center, self.digits, self.x0)

    @property
    def is_real(self) -> bool:
        """Whether κ_N is real on the real axis."""
        return not is_complex(self._truncation.kappa.mantissas) and not self.center.imag

    @property
    def x(self) -> Array:
        """The points at which `trial` and `eigenfunction` give values."""
        return self._truncation.basis.x

    @property
    def cutoff(self) -> tuple[float, float] | None:
        """The part that the series covers, of an interval that is singular, infinite or has huge walls."""
        return self._truncation.cutoff

    @cached_property
    def coefficients(self) -> Array:
        """a_0 to a_N, as mpmath numbers because they soon fall below the smallest double."""
        kappa = self._truncation.kappa
        with precision(self.digits or 17):
            terms = lift(kappa.mantissas, 20) * lift(2, 20) ** kappa.exponents
            return to_mpmath(exact(np.append(terms, lift(np.zeros(self.N + 1 - len(terms)), 20))))

    @property
    def powers(self) -> FormalPowers:
        return FormalPowers(self._truncation.basis, self.N, self.center)

    @contextmanager
    def _shift(self, lam: Number) -> Iterator[Number]:
        """Enter this series' arithmetic, with λ - center."""
        with precision(self.digits), np.errstate(all="ignore"):
            yield exact(lift(lam, self.digits) - as_decimal(self.center, self.digits))

    def kappa(self, lam: Number) -> Array:
        with self._shift(lam) as shift:
            return to_double(self._truncation.kappa(shift))

    def rounding(self, lam: Number) -> Array:
        """Roughly how much of κ_N(λ) is rounding error."""
        with self._shift(lam) as shift:
            return to_double(self._truncation.kappa.size_at(shift) * (2 * epsilon(self.digits)))

    def trial(self, lam: Number) -> tuple[Array, Array]:
        """u and u' of the truncated solution that meets the left condition."""
        with self._shift(lam) as shift:
            u, du = self._truncation.trial(shift, self.N)
        is_real = self.is_real and self._truncation.has_real_trials and not complex(lam).imag
        return (u.real, du.real) if is_real else (u, du)

    def eigenfunction(self, lam: Number) -> Array:
        """The trial solution with ∫ |u|² |r| = 1; but at a root that is an eigenvalue, the eigenfunction.

        There the trial solution will not do: wherever the state dies away, its errors grow. So the
        converged series are joined from both ends. The sign follows α continuously, and never flips.
        """
        with np.errstate(all="ignore"):
            found = eigenvalue_near(self.problem, self.roots, self.center, self.digits, lam)
        return self._converged(*found) if found else self._normalised(self.trial(lam)[0])

    def _normalised(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            u = u / abs(u).max()
            return u / np.sqrt(abs(u) ** 2 @ self._truncation.basis.measure)

    def _converged(self, spectrum: Spectrum, position: int) -> Array:
        u = spectrum.eigenfunction(int(spectrum.indices[position]))(self.x)
        return u if self.problem.coupling else turned_like(self.trial(spectrum.eigenvalues[position])[0], u)

    def tail(self, lam: Number, pieces: int = 1) -> Tail:
        """The truncation error of u1 and u2 at λ for each order and its bounds, on so many equal pieces."""
        pieces = limits.check_integer("pieces", pieces)
        with np.errstate(all="ignore"):
            shift = complex(to_double(lam) - self.center)
            if not cmath.isfinite(shift):
                raise InputError("lambda", "must be a finite number")
            found = equation_of(self.problem).pieces(self.settings, pieces, shift)
            return found.tail(shift if shift.imag else shift.real, max(40, self.N + 10), self.digits)

    def __getstate__(self) -> dict[str, object]:
        with precision(self.digits), np.errstate(all="ignore"):
            self._truncation.basis.terms(self.N + 1)  # a copy cannot compute X̃⁽²ᴺ⁺¹⁾ later
        return self.__dict__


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
    equation = equation_of(problem)
    chosen = choose(Settings(N, M, rule, center, digits, x0), problem.settings)
    with precision(chosen.digits), np.errstate(all="ignore"):
        truncation = equation.truncate(chosen, progress)
        if progress:
            progress(0.9, f"Roots of a polynomial of degree {chosen.N}")
        roots = to_mpmath(exact(roots_of(truncation.kappa) + as_decimal(chosen.center, chosen.digits)))
    return Series(problem, *chosen, roots, truncation)


def characteristic(problem: Problem, lam: Number, center: Number = 0.0, digits: int | None = None) -> Array:
    """The converged κ(λ) that κ_N approaches. The series' `center` and `digits` say where it is cut off."""
    lam = np.asarray(to_double(lam))
    if not lam.size or not np.isfinite(lam).all():
        raise InputError("lambda", "must be one or more finite numbers")
    digits = None if digits is None else limits.check_integer("digits", digits)
    with np.errstate(all="ignore"):
        return equation_of(problem).characteristic(lam.ravel(), center, digits).reshape(lam.shape)[()]


def film_residuals(series: Series, lam: Number) -> tuple[float, float]:
    """The paper's δ1 and δ2 for the film's truncated solution u at λ, with u(0) = 1.

    δ1 is what u leaves over at π when put into the equation's integral form, which is exactly the first
    term left out. δ2 is |u(π) - u(-π)|.
    """
    if not isinstance(series, Series) or series.problem.fixed is not FILM:
        raise InputError("series", "must be a series of the rotating film")
    with series._shift(lam) as shift:
        basis = series._truncation.basis
        terms, exponents = basis.terms(series.N + 1)
        omitted = terms[-1, 0, 0, -1] * basis.u0[-1] * scaled_powers(shift, exponents)[-1]
        return float(abs(omitted)), 2 * float(abs(series.kappa(lam)))

"""The film's single polynomial κ_N, and the paper's residuals."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, Number, Progress, exact, lift, precision, to_double, to_mpmath
from ..errors import InputError
from ..memo import Memo
from ..powers import series_terms
from ..problem import Problem
from ..quadrature import node_count
from ..truncated.basis import Basis, FormalPowers, gathered, rescaled, thinned
from ..truncated.polynomial import Polynomial, scaled_powers
from ..truncated.series import Series
from ..truncated.setting import as_decimal
from ..truncated.tails import LOG_10, Tail, true_errors
from .chain import FilmChain
from .damping import Damping, damped_powers, epsilon_of, position, reach

CAVEAT = "The paper's bound needs continuous coefficients, and the film's are singular at 0 and ±π."
SHOWN_REACH = 10.0  # beyond this |s|, a plot cannot tell x from 0 or π
SIDES = np.array([-1, 1])

_BASES: Memo["FilmBasis"] = Memo(keep=4)


def _edges(M: int, digits: int | None) -> Array:
    """M panels of s that widen smoothly towards both ends, on a binary grid so that widths are exact."""
    edges = 2 * np.sinh(np.linspace(-1, 1, M + 1) * math.asinh(reach(digits) / 2))
    return np.round(edges * 2.0**36) / 2.0**36


class FilmBasis(Basis):
    """The terms of φ on both halves of (-π, π), with dφ/ds as the flux. u2 is unbounded, and left out."""

    def __init__(self, viscosity: float, center: Number, M: int, rule: str, digits: int | None) -> None:
        damping = Damping(viscosity, _edges(M, digits), node_count(rule, digits), digits)
        grid, self.digits, self.sign, self.epsilon = damping.grid, digits, 1, damping.epsilon
        u0, flux0 = _particular(viscosity, center, damping)
        s, sech = to_double(grid.nodes).ravel(), to_double(damping.sech)
        half = thinned(s, grid, 200 if digits else 500)
        half = np.append(half[abs(s[half]) < SHOWN_REACH], half[-1])
        self._kept = kept = np.append(half[::-1], half + len(s))
        x = np.append(position(s[half[:-1]]), math.pi)
        self.x, self.u0, self.flux0 = np.append(-x[::-1], x), u0.ravel()[kept], flux0.ravel()[kept]
        self.p = np.where(abs(self.x) < math.pi, np.sin(self.x), np.nan)  # u' may be infinite at ±π
        weights = (sech * grid.weights).ravel()
        self.measure = gathered(np.outer(SIDES, position(s)).ravel(), np.tile(weights, 2), self.x)
        r_weight = exact(lift(1j * SIDES, digits)[:, None, None] * damping.sech * u0 * u0)
        first = damping.throughout, grid.integrate
        powers = damped_powers(first, (_unchanged, _unchanged), r_weight, exact(1 / (u0 * u0)))
        next_pairs = (_without_second(pair) for pair in powers)
        self._exponents = []
        self._source = series_terms(next_pairs if digits else rescaled(next_pairs, self._exponents))
        self._terms = np.zeros((0, 2, 2, len(kept)), r_weight.dtype)
        self._lock = threading.Lock()

    def at_end(self, point: int, degree: int) -> Polynomial:
        """φ at -π (point 0) or π (point -1), as u + εw, which has settled where u alone has not."""
        (u, _), (w, _) = self.at(point, degree)
        return u + w.times(Polynomial.of(np.array([self.epsilon])), degree)


def _unchanged(values: Array) -> Array:
    return values


def _without_second(pair: Array) -> Array:
    pair[1] *= 0
    return pair


def _particular(viscosity: float, center: Number, damping: Damping) -> Array:
    """u0 = φ(x, centre) and du0/ds on both halves: 1 and 0 at the centre 0."""
    digits, nodes = damping.digits, damping.grid.nodes
    if not center:
        return lift(np.array([1 + 0j, 0])[:, None, None, None] * np.ones((2, *nodes.shape)), digits)
    chain, lam = FilmChain(viscosity, abs(center), digits, spare_nodes=4), as_decimal(center, digits)
    halves = np.stack([chain.solution(side * lam) for side in (-1, 1)], axis=1)
    sizes = to_double(halves[0])
    if not center.real and (sizes.real <= 0).any():
        raise InputError("center", "makes the film's u0 vanish; move it off the imaginary axis")
    if not abs(sizes).max() < 1e140:
        raise InputError("center", "is so far out that the film's u0 overflows")
    return chain.grid.interpolate(halves, nodes)


def _basis_for(problem: Problem, center: Number, M: int, rule: str, digits: int | None) -> FilmBasis:
    key = epsilon_of(problem, digits), center, M, rule, digits
    return _BASES.get(key, lambda: FilmBasis(*key))


class FilmPowers(FormalPowers):
    """X and u2 are unbounded at x = 0, and given as nan. Odd X̃ are scaled by sin x / p, to stay finite."""

    def X(self, n: int) -> Array:
        return super().X(n) * np.nan

    def u2(self, lam: Number) -> tuple[Array, Array]:
        return self.x * np.nan, self.x * np.nan


@dataclass(frozen=True, eq=False, repr=False)
class FilmSeries(Series):
    """κ_N = (φ_N(π) - φ_N(-π)) / 2i, where φ_N is the truncated solution with φ(0) = 1."""

    _basis: FilmBasis

    @property
    def cutoff(self) -> None:
        return None

    @property
    def powers(self) -> FormalPowers:
        with np.errstate(invalid="ignore"):
            return FilmPowers(self._basis, self.N, as_decimal(self.center, self.digits))

    def trial(self, lam: Number) -> tuple[Array, Array]:
        return self.powers.u1(lam)

    def tail(self, lam: Number, pieces: int = 1) -> Tail:
        """The true error of φ_N on the whole interval, whatever `pieces` is: there is no bound to lower."""
        highest = max(40, self.N + 10)
        with np.errstate(all="ignore"):
            accurate = _basis_for(self.problem, self.center, 48, "chebyshev", None)
            floor, errors = true_errors(accurate, to_double(lam) - self.center, highest, self.digits)
        none, orders = np.full(highest + 1, np.nan), np.arange(highest + 1)
        return Tail(math.nan, orders, none, none, errors[0] / LOG_10, none, floor / LOG_10, CAVEAT)


def film_series(
    problem: Problem,
    N: int,
    M: int,
    rule: str,
    center: Number,
    digits: int | None,
    x0: float | None,
    progress: Progress | None,
) -> Series:
    if x0:
        raise InputError("x0", "must be 0 for the film, whose bounded solution starts there")
    with precision(digits), np.errstate(all="ignore"):
        basis = _basis_for(problem, center, M, rule, digits)
        basis.terms(N, progress)
        gap = basis.at_end(-1, N) + -basis.at_end(0, N)
        kappa = gap.times(Polynomial.of(lift(np.array([-0.5j]), digits)), N)
        kappa = kappa if center.imag else kappa.real_part()
        if progress:
            progress(0.9, f"Roots of a polynomial of degree {N}")
        roots = to_mpmath(exact(kappa.roots() + as_decimal(center, digits)))
    return FilmSeries(problem, N, M, rule, center, digits, x0, roots, kappa, [], basis, None)  # type: ignore[arg-type]


def film_residuals(series: Series, lam: Number) -> tuple[float, float]:
    """The paper's δ1 and δ2 for the film's truncated solution u at λ, with u(0) = 1.

    δ1 is what u leaves over at π when put into the equation's integral form, which is exactly the first
    term left out. δ2 is |u(π) - u(-π)|.
    """
    if not isinstance(series, FilmSeries):
        raise InputError("series", "must be a series of the rotating film")
    with series._shift(lam) as shift:
        terms, exponents = series._basis.terms(series.N + 1)
        omitted = terms[-1, 0, 0, -1] * series._basis.u0[-1] * scaled_powers(shift, exponents)[-1]
        return float(abs(omitted)), 2 * float(abs(series.kappa(lam)))

"""The formal powers of one equation on one grid, and the solutions u1 and u2 built from them."""

import math
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arithmetic import Array, Number, Progress, exact, lift, precision, to_double
from ..errors import InputError, SolverError
from ..powers import formal_powers, series_terms, solutions
from ..quadrature import Grid
from .particular import Particular
from .polynomial import Polynomial, scaled_powers

KEPT_POINTS = 520
KEPT_PRECISE_POINTS = 160


class Basis:
    """The terms of Theorem 1's series at some of a grid's nodes, computed as they are first needed.

    Term k is `series_terms`' matrix over 2^exponents[k]. None of this depends on the conditions.
    """

    def __init__(self, particular: Particular, grid: Grid, base: int) -> None:
        domain, self.digits = particular.mesh.domain, grid.rule.digits
        p, _, r = domain.sample(grid.inner_nodes, self.digits)
        u0, flux0 = particular.on(grid, p)
        t = to_double(grid.nodes).ravel()
        self._kept = kept = thinned(t, grid, KEPT_PRECISE_POINTS if self.digits else KEPT_POINTS)
        self.t = t[kept]
        self.x, speed = domain.chart.position(self.t)
        self.sign, self.u0, self.flux0 = domain.sign, u0.ravel()[kept], flux0.ravel()[kept]
        self.p = to_double(p.ravel()[kept]) * speed
        self.measure = gathered(t, (abs(to_double(r)) * grid.weights).ravel(), t[kept])
        weights = exact(u0 * u0 * r), exact(1 / (u0 * u0 * p))
        self.weight_sizes = [float(abs(to_double(weight)).max()) for weight in weights]
        self._exponents: list[int] = []
        powers = formal_powers(lambda values: grid.integrate(values, base), *weights)
        self._source = series_terms(powers if self.digits else rescaled(powers, self._exponents))
        self._terms = np.zeros((0, 2, 2, len(kept)), weights[0].dtype)
        self._lock = threading.Lock()
        self.companion: object = None  # something to keep alive, and so cached, as long as this is

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_source": None, "_lock": None, "companion": None}

    def terms(self, degree: int, progress: Progress | None = None) -> tuple[Array, Array]:
        """Terms 0 to `degree`, and their exponents."""
        if degree >= len(self._terms):
            with self._lock:
                new = []
                try:
                    for k in range(len(self._terms), degree + 1):
                        new.append(next(self._source).reshape(2, 2, -1)[..., self._kept])
                        if progress:
                            progress(0.9 * k / (degree + 1), f"Formal powers: order {k} of {degree}")
                finally:  # `progress` may raise, to cancel
                    self._terms = np.concatenate([self._terms, exact(np.array(new))]) if new else self._terms
        terms = self._terms[: degree + 1]
        if not self.digits and not np.isfinite(terms[-1]).all():
            raise SolverError("the formal powers overflow: move the centre, or use more digits")
        return terms, np.array(self._exponents[: degree + 1] or np.zeros(degree + 1), float)

    def at(self, point: int, degree: int) -> list[list[Polynomial]]:
        """[[u1, u2], [flux1, flux2]] at a kept point, as polynomials in λ - λ0."""
        terms, exponents = self.terms(degree)
        matrix = exact(solutions(np.moveaxis(terms[..., point], 0, -1), self.u0[point], self.flux0[point]))
        return [[Polynomial.of(entry, exponents) for entry in row] for row in matrix]

    def combine(self, shift: Number, factors: Array) -> tuple[Array, Array]:
        """u and u' for the sum over k of shift^k (factors[0, k] u1_k + factors[1, k] u2_k), in doubles."""
        terms, exponents = self.terms(factors.shape[1] - 1)
        weights = exact(factors * scaled_powers(shift, exponents))
        used = [j for j in (0, 1) if j or (factors[j] != 0).any()]
        sums = np.array([sum(weights[j] @ terms[:, i, j] for j in used) for i in (0, 1)])
        u, flux = to_double(solutions(sums, self.u0, self.flux0))
        return u, flux / self.p


def rescaled(powers: Iterator[Array], exponents: list[int]) -> Iterator[Array]:
    """Divide each even power by a power of two, in place, so that the recursion carries the factor on."""
    odd = np.zeros(0)
    for even in powers:
        shift = math.frexp(abs(even).max())[1] - 1
        exponents.append(shift + (exponents[-1] if exponents else 0))
        for pair in (even, odd):  # the odd power before it belongs to the same term
            pair *= np.exp2(float(-shift))
        yield even
        odd = next(powers)
        yield odd


def thinned(t: Array, grid: Grid, most: int) -> Array:
    """Positions of distinct nodes, both ends among them, spread evenly over the panels."""
    per_panel = len(grid.rule.nodes)
    positions = np.arange(len(t))
    distinct = positions[(positions % per_panel < per_panel - 1) | (positions == len(t) - 1)]
    if len(distinct) <= most:
        return distinct
    progress = (np.arange(len(grid))[:, None] + to_double(grid.rule.nodes)).ravel()[distinct]
    picks = np.interp(np.linspace(0, len(grid), most), progress, np.arange(len(distinct)))
    return distinct[np.unique(picks.round().astype(int))]


def gathered(t: Array, weights: Array, kept: Array) -> Array:
    """Quadrature weights for the kept points, each node's weight shared between its two neighbours."""
    place = np.interp(t, kept, np.arange(len(kept)))
    below = np.minimum(place.astype(int), len(kept) - 2)
    share = place - below
    return np.bincount(below, weights * (1 - share), len(kept)) + np.bincount(
        below + 1, weights * share, len(kept)
    )


class FormalPowers:
    """u0, the formal powers and the truncated u1 and u2 of Theorem 1, in doubles at the points `x`."""

    def __init__(self, basis: Basis, degree: int, center: Number) -> None:
        self._basis, self._degree, self._center = basis, degree, center
        self.x, self.u0 = basis.x, to_double(basis.u0)
        self.du0 = to_double(basis.flux0) / basis.p

    def X(self, n: int) -> Array:
        """X⁽ⁿ⁾, for n up to 2N + 1."""
        return self._power(n, 2 * self._degree + 1, n // 2, 1 - n % 2, 1)

    def X_tilde(self, n: int) -> Array:
        """X̃⁽ⁿ⁾, for n up to 2N + 1."""
        return self._power(n, 2 * self._degree + 1, (n + 1) // 2, n % 2, 0)

    def _power(self, n: int, highest: int, k: int, row: int, column: int) -> Array:
        if not 0 <= n <= highest:
            raise InputError("n", f"must be from 0 to {highest}")
        terms, exponents = self._basis.terms(k)
        with np.errstate(all="ignore"):
            return to_double(terms[k, row, column]) * (self._basis.sign**n * np.exp2(exponents[k]))

    def u1(self, lam: Number) -> tuple[Array, Array]:
        """u1 and its derivative."""
        return self._solution(lam, (1, 0))

    def u2(self, lam: Number) -> tuple[Array, Array]:
        """u2 and its derivative."""
        return self._solution(lam, (0, self._basis.sign))

    def _solution(self, lam: Number, factors: tuple[int, int]) -> tuple[Array, Array]:
        digits = self._basis.digits
        with precision(digits), np.errstate(all="ignore"):
            shift = lift(lam, digits) - lift(self._center, digits)
            return self._basis.combine(shift, np.outer(factors, np.ones(self._degree + 1)))

"""The formal powers of one equation on one grid, and the solutions u1 and u2 built from them."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arithmetic import (
    Array,
    HoldsBalls,
    Number,
    Progress,
    as_decimal,
    exact,
    lift,
    log_abs,
    precision,
    to_double,
)
from ..errors import InputError, SolverError
from ..method.polynomial import Polynomial, scaled_powers
from ..method.powers import rescaled, solutions
from ..method.quadrature import Grid


@dataclass(eq=False)
class Basis(HoldsBalls):
    """The terms of Theorem 1's series at the points `x`, computed as they are first needed.

    None of this depends on the conditions. `source` yields `series_terms` at every node, of which those
    at the positions `kept` are stored; `measure` integrates against |r| there. `bounding` starts the
    `bounding_terms` on the same nodes, in doubles.
    """

    source: Iterator[Array]
    bounding: Callable[[], Iterator[Array]]
    kept: Array
    digits: int | None
    t: Array
    x: Array
    u0: Array
    flux0: Array
    p: Array
    measure: Array
    sign: int = 1  # what the equation was multiplied by
    weight_sizes: tuple[float, float] = (np.nan, np.nan)
    waves: Array | None = None  # q/p and r/p
    has_u2: bool = True
    companion: object = None  # something to keep alive, and so cached, as long as this is
    _overflows: bool = False  # in its last term so far, and so perhaps before
    _lock: threading.Lock = field(default_factory=threading.Lock)

    local = ("source", "bounding", "majorant", "_scaled", "companion", "_lock")

    def __post_init__(self) -> None:
        self._scaled = rescaled(self.source)
        # By (order, column, row, point), so that `combine` is one product. It grows in strides.
        self._stored, self._exponents = np.zeros((0, 2, 2, len(self.kept))), np.zeros(0)

    def __getstate__(self) -> bytes:
        with self._lock or nullcontext():  # a copy has none
            self._stored = self._stored[: len(self._exponents)]
            return super().__getstate__()

    def terms(self, degree: int, progress: Progress | None = None) -> tuple[Array, Array]:
        """Terms 0 to `degree` as mantissas, and their exponents of 2."""
        if degree >= len(self._exponents):
            with self._lock:
                self._extend(degree, progress)
        terms = self._stored[: degree + 1].swapaxes(1, 2)
        if self._overflows and not np.isfinite(terms[-1]).all():
            raise SolverError("the formal powers overflow: move the centre, or use more digits")
        return terms, self._exponents[: degree + 1]

    def sized_terms(self, degree: int, shift: Number) -> tuple[Array, Array]:
        """The mantissas, and the logs of what they are multiplied by at |λ - λ0| = |shift|."""
        terms, exponents = self.terms(degree)
        return terms, exponents * math.log(2) + np.arange(degree + 1) * max(float(log_abs(shift)), -1e4)

    @cached_property
    def majorant(self) -> "Basis":
        """The basis in doubles whose terms bound those of this one."""
        u0, flux0 = abs(to_double(self.u0)), abs(to_double(self.flux0))
        return Basis(
            self.bounding(), self.bounding, self.kept, None, self.t, self.x, u0, flux0, self.p, self.measure
        )

    def _extend(self, degree: int, progress: Progress | None) -> None:
        exponents = self._exponents.tolist()
        try:
            for k, (term, exponent) in zip(range(len(exponents), degree + 1), self._scaled):
                if k == len(self._stored):
                    room = np.empty((max(degree + 4, k + k // 2), *self._stored.shape[1:]), term.dtype)
                    room[:k] = self._stored
                    self._stored = room
                # `exact` also copies. Kept where they were made, balls would scatter the heap and slow FLINT.
                self._stored[k] = exact(term.reshape(2, 2, -1).take(self.kept, axis=-1)).swapaxes(0, 1)
                exponents.append(exponent)
                if progress:
                    progress(0.9 * k / (degree + 1), f"Formal powers: order {k} of {degree}")
        finally:  # `progress` may raise, to cancel
            self._overflows = not (self.digits or np.isfinite(self._stored[: len(exponents)][-1:]).all())
            self._exponents = np.array(exponents, float)

    def at(self, point: int, degree: int) -> Polynomial:
        """[[u1, u2], [flux1, flux2]] at one of the points, in powers of λ - λ0."""
        terms, exponents = self.terms(degree)
        matrices = solutions(terms[..., point].transpose(1, 2, 0), self.u0[point], self.flux0[point])
        return Polynomial.of(exact(matrices.transpose(2, 0, 1)), exponents)

    def barrier(self, lam: complex, first: int) -> float:
        """Roughly how many e-folds one solution can gain on another, from the point `first` onward."""
        if self.waves is None:
            return 0.0
        rates = np.sqrt(lam * self.waves[1] - self.waves[0] + 0j).real
        return float((rates[first:-1] + rates[first + 1 :]) @ np.diff(self.t[first:]))

    def combine(self, shift: Number, factors: Array) -> Array:
        """(u, u') in doubles, for the sum over k of shift^k (factors[k, 0] u1_k + factors[k, 1] u2_k)."""
        terms, exponents = self.terms(len(factors) - 1)
        weights = exact(factors * scaled_powers(shift, exponents)[:, None]).ravel()
        sums = (weights @ terms.swapaxes(1, 2).reshape(len(weights), -1)).reshape(2, -1)
        u, flux = to_double(solutions(sums, self.u0, self.flux0))
        return np.array([u, flux / self.p])


def thinned(grid: Grid, most: int) -> Array:
    """Positions of distinct nodes, both ends among them, spread evenly over the panels."""
    per_panel = len(grid.rule.nodes)
    ranks = np.arange(len(grid) * (per_panel - 1) + 1)  # a panel's last node is the next one's first
    if len(ranks) > most:
        panel, share = np.divmod(np.arange(most) * len(grid), most - 1)
        nodes = to_double(grid.rule.nodes)
        ranks = panel * (per_panel - 1) + ((nodes[1:] + nodes[:-1]) / 2).searchsorted(share / (most - 1))
        ranks = ranks[np.append(True, ranks[1:] > ranks[:-1])]
    return np.minimum(ranks + ranks // (per_panel - 1), len(grid) * per_panel - 1)


class Hats:
    """The broken lines that are 1 at one of the `points` and 0 at the others, as seen from the `nodes`."""

    def __init__(self, points: Array, nodes: Array) -> None:
        place, self._count = np.interp(nodes, points, np.arange(len(points))), len(points)
        self._left = np.minimum(place.astype(int), len(points) - 2)
        self.rising = place - self._left  # at each node, the hat of the point on its right

    def summed(self, to_left: Array, to_right: Array) -> Array:
        """For each point, what the nodes on either side give it."""
        return np.bincount(self._left, to_left, self._count) + np.bincount(
            self._left + 1, to_right, self._count
        )

    def gathered(self, weights: Array) -> Array:
        """Quadrature weights for the points, each node's weight shared between its two neighbours."""
        return self.summed(weights * (1 - self.rising), weights * self.rising)


class FormalPowers:
    """u0, the formal powers and the truncated u1 and u2 of Theorem 1, in doubles at the points `x`."""

    def __init__(self, basis: Basis, degree: int, center: complex) -> None:
        self._basis, self._degree, self._center = basis, degree, center
        self.x, self.u0 = basis.x, to_double(basis.u0)
        with np.errstate(invalid="ignore"):
            self.du0 = to_double(basis.flux0) / basis.p
        self._second = 1 if basis.has_u2 else np.nan

    def X(self, n: int) -> Array:
        """X⁽ⁿ⁾, for n up to 2N + 1."""
        return self._power(n, n // 2, 1 - n % 2, 1) * self._second

    def X_tilde(self, n: int) -> Array:
        """X̃⁽ⁿ⁾, for n up to 2N + 1."""
        return self._power(n, (n + 1) // 2, n % 2, 0)

    def _power(self, n: int, k: int, row: int, column: int) -> Array:
        if not 0 <= n <= (highest := 2 * self._degree + 1):
            raise InputError("n", f"must be from 0 to {highest}")
        terms, exponents = self._basis.terms(k)
        with np.errstate(all="ignore"):
            return to_double(terms[k, row, column]) * (self._basis.sign**n * np.exp2(exponents[k]))

    def u1(self, lam: Number) -> tuple[Array, Array]:
        """u1 and its derivative."""
        u, du = self._solution(lam, (1, 0))
        return u, du

    def u2(self, lam: Number) -> tuple[Array, Array]:
        """u2 and its derivative."""
        u, du = self._solution(lam, (0, self._basis.sign)) * self._second
        return u, du

    def _solution(self, lam: Number, factors: tuple[int, int]) -> Array:
        digits = self._basis.digits
        with precision(digits), np.errstate(all="ignore"):
            shift = lift(lam, digits) - as_decimal(self._center, digits)
            return self._basis.combine(shift, np.outer(np.ones(self._degree + 1), factors))

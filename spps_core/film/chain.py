"""The converged φ: a short series on each panel of s, carried from x = 0 to x = π."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..arithmetic import (
    Array,
    Number,
    epsilon,
    exact,
    flint_matrix,
    imag,
    lift,
    log_abs,
    times_matrix,
    to_double,
)
from ..errors import SolverError
from ..powers import series_terms
from .damping import Damping, damped_powers, reach

TURN = 2.0  # the most that log φ changes across a panel; under π, so that its phase can be followed
MOST_PANELS = 60_000
CHUNK = 400_000  # panels times values of λ in one pass


def _edges(viscosity: float, radius: float, digits: int | None, widest: float) -> Array:
    """Panels for |λ| ≤ radius. Widths are powers of two, so that few collocation matrices are needed."""
    edges, quiet = [0.0], math.log1p(radius)
    end = reach(digits) + quiet + (22 if widest < math.inf else 0)
    while (s := edges[-1]) < end:
        force = radius / math.cosh(min(s, 700))
        rate = min(force, math.sqrt(force / viscosity))
        smooth = (0.25 if digits else 0.5) + min(s / 4, 1) + max(s - quiet - 4, 0) / 5
        edges.append(s + 2.0 ** math.floor(math.log2(min(smooth, widest, TURN / (rate + 1e-300)))))
        if len(edges) > MOST_PANELS / 2:
            raise SolverError(f"the film's solution turns too often to be followed at |λ| = {radius:.3g}")
    return np.concatenate([-np.array(edges[:0:-1]), edges])


class FilmChain:
    """Each panel's transfer matrix of (u, w), as a polynomial in iλ, for all |λ| ≤ radius.

    A limit on the `widest` panel keeps w accurate even where it is tiny, as dφ/dx = w cosh s needs.
    """

    def __init__(
        self,
        viscosity: float,
        radius: float,
        digits: int | None = None,
        spare_nodes: int = 0,
        widest: float = math.inf,
    ) -> None:
        self.radius, self.digits = max(float(radius), 1.0), digits
        nodes = max(16, int(4 + 0.8 * (digits or 0))) + spare_nodes
        self.damping = Damping(viscosity, _edges(viscosity, self.radius, digits, widest), nodes, digits)
        self.grid = self.damping.grid

    def _terms(self, factor: Number, nodes: slice) -> Array:
        """The terms of [[u1, u2], [w1, w2]] at iλ = factor, each panel starting from the identity."""
        damping, grid = self.damping, self.grid
        damp, integrate = damping.on_panels, partial(times_matrix, matrix=grid.rule.integration)
        r_weight = exact(damping.sech * factor)
        powers = damped_powers((damp, integrate), (integrate, damp), r_weight, grid.width + 0 * r_weight)

        def started() -> Iterator[Array]:
            pair = next(powers)
            pair[1] *= damping.decay  # in place, so that the recursion goes on from it
            yield pair[..., nodes]
            yield from (pair[..., nodes] for pair in powers)

        terms, negligible = [], math.log(epsilon(self.digits) / 30)
        for term in series_terms(started()):
            terms.append(term)
            if not log_abs(term[:, 0, :, -1]).max() > negligible:
                break
        return exact(np.array(terms))

    def _march(self, matrices: Array) -> tuple[Array, Array]:
        """The factor by which u grows on each panel, and w/u at each panel's start. Neither can overflow.

        One more factor leads to φ(π): u + εw has already settled where u alone has not.
        """
        growths, slopes = [], [0 * matrices[0, 0, 0]]
        for (a, b), (c, d) in matrices:
            growths.append(a + b * slopes[-1])
            slopes.append(exact((c + d * slopes[-1]) / growths[-1]))
        growths.append(1 + self.damping.epsilon * slopes[-1])
        return exact(np.array(growths)), np.array(slopes[:-1])

    @cached_property
    def _polynomials(self) -> tuple[int, Any]:
        """How many powers of iλ / radius there are, and the matrix with a row for each."""
        terms = self._terms(self.radius, slice(-1, None))[..., 0].transpose(0, 3, 1, 2)
        flat = terms.reshape(len(terms), -1)
        return len(terms), flint_matrix(flat) if self.digits else flat

    def _growths(self, lam: Array) -> Array:
        count, polynomials = self._polynomials
        steps = np.repeat((lam * lift(1j, self.digits) / self.radius)[:, None], count, axis=1)
        steps[:, 0] = lift(1 + 0j, self.digits)
        matrices = times_matrix(exact(np.cumprod(steps, axis=1)), polynomials)
        return self._march(matrices.T.reshape(-1, 2, 2, len(lam)))[0]

    def _in_chunks(self, lam: Array) -> list[Array]:
        return np.array_split(lam, min(1 + len(lam) * len(self.grid) // CHUNK, len(lam)))

    def log_end(self, lam: Array) -> Array:
        """log φ(π, λ) in doubles, its phase followed continuously from x = 0."""
        return np.concatenate(
            [np.log(to_double(self._growths(part))).sum(axis=0) for part in self._in_chunks(lam)]
        )

    def measure(self, lam: Array) -> tuple[Array, Array, Array]:
        """For λ > 0: the sine of arg φ(π), no further factor, and how many positive eigenvalues lie below.

        The phase increases strictly with λ, and is nπ at the nth eigenvalue.
        """
        sines, counts = [], []
        for part in self._in_chunks(lam):
            growths = self._growths(part)
            sines.append(exact(imag((growths / abs(growths)).prod(axis=0))))
            half_turns = np.angle(to_double(growths)).sum(axis=0) / math.pi
            odd = (sines[-1] < 0).astype(int)
            counts.append(2 * np.round((half_turns - odd - 0.5) / 2).astype(int) + odd)
        return np.concatenate(sines), np.zeros(len(lam)), np.concatenate(counts)

    def solution(self, lam: Number, unit_at_end: bool = False) -> Array:
        """(φ, dφ/ds) at the nodes, with φ = 1 at x = 0, or else divided by |φ(π)|."""
        matrices = self._terms(lam * lift(1j, self.digits), slice(None)).sum(axis=0)
        growths, slopes = self._march(np.moveaxis(matrices[..., -1], -1, 0))
        if unit_at_end:
            logs = np.cumsum(np.log(np.append(1, growths)))
            starts = np.exp(logs[:-2] - logs[-1].real)
        else:
            starts = np.cumprod(np.append(lift(1 + 0j, self.digits), growths[:-2]))
        return exact((matrices[:, 0] + matrices[:, 1] * slopes[:, None]) * exact(starts)[:, None])

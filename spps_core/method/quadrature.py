"""Indefinite integrals on panels.

Every rule integrates the polynomial through a panel's nodes: two nodes make the trapezoid rule,
three make Simpson's, and many make a spectral rule.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from flint import arb

from ..arithmetic import Array, epsilon, exact, flint_matrix, from_flint, precision, times_matrix, to_double

Integral = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Rule:
    """Nodes on [0, 1], both ends included, and the matrices that act on values there."""

    digits: int | None
    nodes: Array
    integration: Any  # values times this: the integral from 0 to each node
    weights: Array  # the integral over the whole panel, in doubles
    barycentric: Array
    modes: Any  # values times this: the Chebyshev coefficients
    halves: tuple[Any, ...] = ()  # of `integration`, for many digits: see `_integrate_by_halves`


def lobatto_rule(count: int, digits: int | None = None, gauss: bool = False) -> Rule:
    """Chebyshev points, or with `gauss` the Gauss-Lobatto points, of twice the order at panel ends."""
    degree = count - 1
    with precision((digits or 16) + 20):
        points = [-(arb(j) / degree).cos_pi().mid() for j in range(count)]
        for j in range(1, count // 2 if gauss else 0):
            for _ in range(3 + int(math.log2(digits or 16))):
                points[j] = _lobatto_newton_step(points[j], degree)
            points[-1 - j] = -points[j]
        modes = np.array([[x.chebyshev_t(n) for x in points] for n in range(count + 1)])
        antiderivatives = np.array(
            [modes[1], modes[2] / 4]
            + [modes[n + 1] / (2 * n + 2) - modes[n - 1] / (2 * n - 2) for n in range(2, count)]
        )
        to_modes = flint_matrix(exact(modes[:count])).solve(flint_matrix(np.eye(count)), algorithm="approx")
        integrals = exact((antiderivatives - antiderivatives[:, :1]) / 2)
        integration = (to_modes * flint_matrix(integrals)).mid()
        halves = _halves(from_flint(integration)) if digits else ()
        nodes = exact((np.array(points) + 1) / 2)
        barycentric = exact(1 / (4 * np.subtract.outer(nodes, nodes) + np.eye(count)).prod(axis=1))
    doubles = to_double(np.array(integration.tolist()))
    if digits is None:
        nodes, integration, barycentric = to_double(nodes), doubles, to_double(barycentric)
        to_modes = to_double(np.array(to_modes.tolist()))
    return Rule(digits, nodes, integration, doubles[:, -1].copy(), barycentric, to_modes, halves)


def _halves(integration: Array) -> tuple[Any, ...]:
    half = (len(integration) + 1) // 2
    upper, lower = integration[:half], integration[::-1][:half]
    even, odd = (upper + lower) / 2, (upper - lower) / 2
    if len(integration) % 2:  # the middle node is in both halves
        even[-1] /= 2
    parts = even[:, :half], odd[:, :half], even[:, -1:], np.ones((1, half), object)
    return tuple(flint_matrix(part).mid() for part in parts)


def _integrate_by_halves(
    values: Array, halves: tuple[Any, ...], starts: Callable[[Array], Array] | None
) -> Array:
    """`values @ integration` in half the products: the nodes are symmetric, so even and odd parts separate.

    From the panels' own integrals, `starts` gives what to add on each.
    """
    of_even, of_odd, to_total, spread = halves
    rows, half = values.reshape(-1, values.shape[-1]), spread.ncols()
    left, right = flint_matrix(rows[:, :half]), flint_matrix(rows[:, : -half - 1 : -1])
    even, odd = (left + right).mid(), (left - right).mid()
    total, from_even, both = even * to_total, even * of_even, odd * of_odd
    if starts:
        both += flint_matrix(starts(from_flint(total).reshape(values.shape[:-1])).reshape(-1, 1)) * spread
    left, right = from_flint(both + from_even), from_flint(both - from_even + total * spread)
    return np.hstack([left, right[:, len(rows.T) - half - 1 :: -1]]).reshape(values.shape)


def _lobatto_newton_step(x: arb, degree: int) -> arb:
    legendre = x.legendre_p(degree)
    return (x - (x * legendre - x.legendre_p(degree - 1)) / ((degree + 1) * legendre)).mid()


@dataclass(frozen=True, eq=False)
class Grid:
    """Panels in increasing order. Functions on it are arrays that end in (panel, node)."""

    left: Array
    right: Array
    rule: Rule

    @classmethod
    def between(cls, edges: Array, rule: Rule) -> "Grid":
        return cls(edges[:-1], edges[1:], rule)

    def __len__(self) -> int:
        return len(self.left)

    @cached_property
    def width(self) -> Array:
        return exact(self.right - self.left)[:, None]

    @cached_property
    def nodes(self) -> Array:
        return exact(self.left[:, None] + self.width * self.rule.nodes)

    @property
    def inner_nodes(self) -> Array:
        """The nodes, with each panel's ends moved in by a rounding error to stay on its side of a jump."""
        nodes, width = self.nodes.copy(), self.width[:, 0]
        step = np.minimum(8 * epsilon(self.rule.digits) * (abs(self.left) + width), width / 1024)
        nodes[:, 0] += step
        nodes[:, -1] -= step
        return exact(nodes)

    @property
    def weights(self) -> Array:
        return to_double(self.width) * self.rule.weights

    def integral(self, weight: Array, base: int | None = 0) -> Integral:
        """f ↦ ∫ f · weight from the left end of panel number `base`; with None, afresh on every panel."""
        scaled, rule = exact(weight * self.width), self.rule
        starts = None if base is None else partial(_starts, base=base)

        def integrate(f: Array) -> Array:
            if rule.halves:
                return _integrate_by_halves(f * scaled, rule.halves, starts)
            integral = times_matrix(f * scaled, rule.integration)
            return integral + starts(integral[..., -1])[..., None] if starts else integral

        return integrate

    def locate(self, points: Array) -> Array:
        """The number of the last panel that starts at or before each point."""
        return np.maximum(np.searchsorted(to_double(self.left), to_double(points), side="right") - 1, 0)

    def interpolate(self, values: Array, points: Array) -> Array:
        """`values` at any points, by the barycentric formula on each point's panel."""
        flat = points.ravel()
        blocks = [self._interpolate(values, flat[i : i + 8192]) for i in range(0, flat.size or 1, 8192)]
        return np.concatenate(blocks, axis=-1).reshape(values.shape[:-2] + points.shape)

    def _interpolate(self, values: Array, points: Array) -> Array:
        panel = self.locate(points)
        offsets = exact((points - self.left[panel])[:, None] / self.width[panel] - self.rule.nodes)
        offsets[offsets == 0] = epsilon(self.rule.digits) * 1e-20
        weights = self.rule.barycentric / offsets
        weights /= np.einsum("pn->p", weights)[:, None]  # `sum` is slow along so short an axis
        return exact(np.einsum("...pn,pn->...p", values.take(panel, axis=-2), weights))


def _starts(totals: Array, base: int) -> Array:
    """The integral up to each panel, summed outward so that small values near the base are not lost."""
    starts = np.zeros(totals.shape, totals.dtype)
    starts[..., base + 1 :] = totals[..., base:-1].cumsum(axis=-1)
    if base:
        starts[..., base - 1 :: -1] = -totals[..., base - 1 :: -1].cumsum(axis=-1)
    return starts

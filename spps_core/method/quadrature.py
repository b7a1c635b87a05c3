"""Indefinite integrals on panels.

Every rule integrates the polynomial through a panel's nodes: two nodes make the trapezoid rule,
three make Simpson's, and many make a spectral rule.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from ..arithmetic import (
    Array,
    Rounded,
    epsilon,
    exact,
    flint_matrix,
    from_flint,
    precision,
    times_matrix,
    to_double,
)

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
    halves: tuple[Rounded, ...] = ()  # of `integration`, for many digits: see `_integrate_by_halves`

    @cached_property
    def in_doubles(self) -> "Rule":
        """This rule, of many digits, rounded."""
        integration, modes = (to_double(from_flint(matrix)) for matrix in (self.integration, self.modes))
        return Rule(
            None, to_double(self.nodes), integration, self.weights, to_double(self.barycentric), modes
        )


def lobatto_rule(count: int, digits: int | None = None, gauss: bool = False) -> Rule:
    """Chebyshev points, or with `gauss` the Gauss-Lobatto points, of twice the order at panel ends."""
    degree = count - 1
    with precision((digits or 16) + 20):
        points = [-(arb(j) / degree).cos_pi().mid() for j in range(count)]
        for j in range(1, count // 2 if gauss else 0):
            for _ in range(3 + int(math.log2(digits or 16))):
                points[j] = _lobatto_newton_step(points[j], degree)
            points[-1 - j] = -points[j]
        T = exact(np.polynomial.chebyshev.chebvander(np.array(points), count).T)
        antiderivatives = np.array(
            [T[1], T[2] / 4] + [T[n + 1] / (2 * n + 2) - T[n - 1] / (2 * n - 2) for n in range(2, count)]
        )
        modes = flint_matrix(T[:count]).solve(flint_matrix(np.eye(count)), algorithm="approx").mid()
        integration = (modes * flint_matrix(exact((antiderivatives - antiderivatives[:, :1]) / 2))).mid()
        halves = _halves(from_flint(integration)) if digits else ()
        nodes = exact((np.array(points) + 1) / 2)
        barycentric = exact(1 / (4 * np.subtract.outer(nodes, nodes) + np.eye(count)).prod(axis=1))
    weights = to_double(from_flint(integration)[:, -1])
    rule = Rule(digits, nodes, integration, weights, barycentric, modes, halves)
    return rule if digits else rule.in_doubles


def _halves(integration: Array) -> tuple[Rounded, ...]:
    """What takes even values to their integral from the middle, and odd ones to theirs from the left."""
    half = (len(integration) + 1) // 2
    upper, lower = integration[:half], integration[::-1][:half]
    even, odd = (upper + lower) / 2, (upper - lower) / 2
    if len(integration) % 2:  # the middle node is in both halves
        even[-1] /= 2
    return tuple(Rounded(part[:, :half]) for part in (even - even[:, -1:] / 2, odd, np.ones((1, half))))


def _integrate_by_halves(values: Array, halves: tuple[Rounded, ...], base: int | None) -> Array:
    """`Grid.integral` in half the products: the nodes are symmetric, so even and odd parts separate."""
    of_even, of_odd, spread = (matrix() for matrix in halves)
    rows, half = values.reshape(-1, values.shape[-1]), spread.ncols()
    left, right = flint_matrix(rows[:, :half]), flint_matrix(rows[:, : -half - 1 : -1])
    odd = (left + right).mid() * of_even
    middles = np.array([-odd[row, 0] for row in range(len(rows))]).reshape(*values.shape[:-1], 1)
    _join(middles, 2 * middles, base)
    even = (left - right).mid() * of_odd + flint_matrix(middles.reshape(-1, 1)) * spread
    left, right = from_flint(even + odd), from_flint(even - odd)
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
        nodes[..., 0] += step
        nodes[..., -1] -= step
        return exact(nodes)

    @property
    def weights(self) -> Array:
        return to_double(self.width) * self.rule.weights

    def integral(self, weight: Array, base: int | None = 0) -> Integral:
        """f ↦ ∫ f · weight from the left end of panel number `base`; with None, afresh on every panel."""
        scaled, rule = exact(weight * self.width), self.rule

        def integrate(f: Array) -> Array:
            if rule.halves:
                return _integrate_by_halves(f * scaled, rule.halves, base)
            integrals = times_matrix(f * scaled, rule.integration)
            _join(integrals, integrals[..., -1:], base)
            return integrals

        return integrate

    def locate(self, points: Array) -> Array:
        """The number of the last panel that starts at or before each point."""
        return to_double(self.left[1:]).searchsorted(to_double(points), side="right")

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


def _join(integrals: Array, totals: Array, base: int | None) -> None:
    """Add the integral up to each panel, summed outward so that small values near the base are not lost."""
    if base is not None:
        integrals[..., base + 1 :, :] += totals[..., base:-1, :].cumsum(axis=-2)
    if base:
        integrals[..., base - 1 :: -1, :] -= totals[..., base - 1 :: -1, :].cumsum(axis=-2)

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

from ..arithmetic import Array, epsilon, exact, flint_matrix, precision, times_matrix, to_double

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


def lobatto_rule(count: int, digits: int | None = None, gauss: bool = False) -> Rule:
    """Chebyshev points, or with `gauss` the Gauss-Lobatto points, of twice the order at panel ends."""
    degree = count - 1
    with precision((digits or 16) + 20):
        points = [-(arb(j) / degree).cos_pi().mid() for j in range(count)]
        for _ in range(4 + int(math.log2(digits or 16)) if gauss else 0):
            points[1:-1] = [_lobatto_newton_step(x, degree) for x in points[1:-1]]
        modes = np.array([[x.chebyshev_t(n) for x in points] for n in range(count + 1)])
        antiderivatives = np.array(
            [modes[1], modes[2] / 4]
            + [modes[n + 1] / (2 * n + 2) - modes[n - 1] / (2 * n - 2) for n in range(2, count)]
        )
        to_modes = flint_matrix(exact(modes[:count])).inv().mid()
        integrals = exact((antiderivatives - antiderivatives[:, :1]) / 2)
        integration = (to_modes * flint_matrix(integrals)).mid()
        nodes = exact((np.array(points) + 1) / 2)
        barycentric = exact(1 / (4 * np.subtract.outer(nodes, nodes) + np.eye(count)).prod(axis=1))
    doubles = to_double(np.array(integration.tolist()))
    if digits is None:
        nodes, integration, barycentric = to_double(nodes), doubles, to_double(barycentric)
        to_modes = to_double(np.array(to_modes.tolist()))
    return Rule(digits, nodes, integration, doubles[:, -1].copy(), barycentric, to_modes)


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

    def panel_integral(self, weight: Array) -> Integral:
        """f ↦ ∫ f · weight, starting afresh at the left end of every panel."""
        scaled = exact(weight * self.width)
        return lambda f: times_matrix(f * scaled, self.rule.integration)

    def integral(self, weight: Array, base: int = 0) -> Integral:
        """f ↦ ∫ f · weight from the left end of panel number `base`."""
        on_panels = self.panel_integral(weight)

        def integrate(f: Array) -> Array:
            integral = on_panels(f)
            totals = integral[..., -1]
            # Summed outward from the base, so that small values near it are not lost beside far ones.
            offsets = np.zeros_like(totals)
            offsets[..., base + 1 :] = np.cumsum(totals[..., base:-1], axis=-1)
            if base:
                offsets[..., base - 1 :: -1] = -np.cumsum(totals[..., base - 1 :: -1], axis=-1)
            integral += offsets[..., None]
            return integral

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
        weights /= weights.sum(axis=1, keepdims=True)
        return exact((values[..., panel, :] * weights).sum(axis=-1))

"""Solutions at one λ, carried from panel to panel."""

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, Number, exact, is_precise, log_abs, to_double
from ..errors import InputError
from .chain import panel_solutions
from .mesh import Mesh


class Shooter:
    """Two solutions on every panel of a refined mesh, from which any solution can be joined up."""

    def __init__(self, mesh: Mesh, lam: Number, nodes_per_digit: float = 0.6) -> None:
        self.mesh, self.sampled = mesh, mesh.in_full_precision(0, nodes_per_digit)
        self.local = panel_solutions(self.sampled, lam, mesh.phases(to_double(lam)).max() ** 2)

    def carry(self, edge: int, state: Array) -> tuple[Array, Array]:
        """(u, flux) at every edge from its value at one: rows of modest size, and their log scales."""
        matrices = self.local[..., -1].reshape(4, -1).T.tolist()
        inverses = [(d, -b, -c, a) for a, b, c, d in reversed(matrices[:edge])]
        rows = _march(inverses, state)[:0:-1] + _march(matrices[edge:], state)
        return np.array([row[:2] for row in rows]), np.array([row[2] for row in rows])

    def fill(self, states: Array) -> Array:
        """(u, flux) at every node, from their values at the edges."""
        return exact(self.local[:, 0] * states[:-1, 0, None] + self.local[:, 1] * states[:-1, 1, None])


def _march(matrices: list, state: Array) -> list[tuple[Number, Number, float]]:
    precise = is_precise(state)
    (u, flux), log_scale = state.tolist(), 0.0
    rows = [(u, flux, log_scale)]
    for a, b, c, d in matrices:
        u, flux = a * u + b * flux, c * u + d * flux
        if precise:
            u, flux = u.mid(), flux.mid()
        elif (size := abs(u) + abs(flux)) > 1e100 or 0 < size < 1e-100:
            u, flux, log_scale = u / size, flux / size, log_scale + math.log(size)
        rows.append((u, flux, log_scale))
    return rows


def from_both_ends(shooter: Shooter, lam: Number) -> Array:
    """The eigenfunction's (u, flux) at the edges, joined where it is large: each half has only grown."""
    start, finish = (vector[:, 0] for vector in shooter.mesh.domain.conditions(np.array([lam])))
    left, left_logs = shooter.carry(0, start)
    right, right_logs = shooter.carry(len(left) - 1, np.array([-finish[1], finish[0]]))
    inverse_p, _, r = abs(shooter.mesh.coefficients).max(axis=2)
    density = log_abs(r + 1e-300) / 2 - np.log(inverse_p) / 2
    heights = log_abs(left[:, 0]) + left_logs + log_abs(right[:, 0]) + right_logs
    join = int(np.argmax(heights + np.append(density, density[-1])))
    before = (np.arange(len(left)) < join)[:, None]
    left_logs, right_logs = left_logs - left_logs[join], right_logs - right_logs[join]
    states = np.where(before, left / left[join, 0], right / right[join, 0])
    return exact(states * np.exp(np.where(before[:, 0], left_logs, right_logs))[:, None])


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution that can be evaluated anywhere: `f(x)`, or `f(x, derivative=True)`."""

    _mesh: Mesh
    _values: Array  # (u, flux) at the mesh's nodes

    def __call__(self, x: Number, derivative: bool = False) -> Array:
        domain, grid = self._mesh.domain, self._mesh.grid
        x = np.asarray(to_double(x), dtype=float)
        a, b = domain.problem.ends()
        slack = 1e-12 * min(b - a, max(abs(domain.knots[[0, -1]])))
        if not ((x >= a - slack) & (x <= b + slack)).all():
            raise InputError("x", f"must lie in the interval [{a:.6g}, {b:.6g}]")
        wanted = np.asarray(domain.chart.coordinate(np.clip(x, a, b)))
        values, limits = self._values[0], np.array([grid.left[0], grid.right[-1]])
        if derivative:
            values = self._values[1] * self._mesh.coefficients[0] / domain.chart.position(grid.nodes)[1]
            # Where u tends to a constant, the cut sets u' to 0: read it halfway in, still at the end in x.
            is_flat = np.logical_and(domain.chart.stretched, [not domain.exponent(side) for side in (0, 1)])
            limits = np.where(
                is_flat, (limits + limits[::-1] * (sum(domain.chart.stretched) == 1)) / 2, limits
            )
        t = np.clip(wanted, *limits)
        skipped = t > grid.right[grid.locate(t)]
        result = np.where(skipped, 0, grid.interpolate(values, np.where(skipped, limits[0], t)))
        for side, survey in enumerate(domain.surveys):
            beyond = np.clip((wanted - t) * (1 if side else -1), 0, 700)
            if survey and survey.infinite:
                # Past the cut-off a bound state is zero, unless only the weight made it negligible there.
                has_decayed = abs(values[-side, -side]) < 1e-8 * abs(values).max()
                result[beyond > 0] = 0 if has_decayed else np.nan
            elif exponent := domain.exponent(side):
                result = result * np.exp((exponent + derivative) * beyond)
        return np.asarray(result)[()]

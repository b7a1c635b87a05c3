"""Solutions at one λ, carried from panel to panel."""

import numpy as np

from ..arithmetic import Array, Number, lift, log_abs, to_double
from ..domain.mesh import Mesh
from ..method.subdivision import carried, filled, shoot
from .refinement import local_solutions


class Shooter:
    """Two solutions on every panel of a refined mesh, from which any solution can be joined up.

    Each method gives (u, flux) at the nodes of `grid`, which is the mesh's in the domain's arithmetic.
    """

    def __init__(self, mesh: Mesh, lam: Number, nodes_per_digit: float = 0.6) -> None:
        sampled = mesh.in_full_precision(0, nodes_per_digit)
        self.mesh, self.grid, self.lam = mesh, sampled.grid, lam
        self.local = local_solutions(
            self.grid, sampled.coefficients, lam, mesh.phases(to_double(lam)).max() ** 2
        )

    def shoot(self, edge: int, state: Array, rescale: bool = False) -> Array:
        return shoot(self.local, edge, state, rescale)

    def fundamental(self, edge: int = 0) -> Array:
        """The two solutions that are (1, 0) and (0, 1) at an edge."""
        return np.array([self.shoot(edge, state) for state in lift(np.eye(2), self.grid.rule.digits)])

    def from_both_ends(self) -> Array:
        """The eigenfunction, joined where it is large: each half has only grown."""
        conditions = self.mesh.domain.conditions(np.array([self.lam]))
        left, left_logs = carried(self.local, 0, conditions.start[:, 0])
        right, right_logs = carried(self.local, len(self.grid), conditions.end[:, 0])
        inverse_p, _, r = self.mesh.largest
        density = np.where(self.mesh.paused, -np.inf, np.log((r + 1e-300) / inverse_p) / 2)
        heights = log_abs(left[:, 0]) + left_logs + log_abs(right[:, 0]) + right_logs
        join = int(np.argmax(heights + np.append(density, density[-1])))
        states = np.concatenate([left[:join] / left[join, 0], right[join:] / right[join, 0]])
        logs = np.append(left_logs[:join] - left_logs[join], right_logs[join:] - right_logs[join])
        return filled(self.local, states * np.exp(logs)[:, None])

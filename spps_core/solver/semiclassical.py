"""The WKB phase: a cheap guess at where eigenvalues lie. It steers the search and decides nothing."""

import numpy as np

from ..arithmetic import Array, Number
from ..domain.mesh import Mesh

MOST_NODES = 8000


class Phase:
    """∫ √((q - λ r) / p) over the region where that is real, against the level direction · λ."""

    def __init__(self, mesh: Mesh, direction: int, highest_index: int) -> None:
        inverse_p, q, r = mesh.coefficients
        if mesh.domain.is_cut:  # Langer's term, without which a singular end looks like a deep well
            drift = np.log(inverse_p[:, :1] / inverse_p[:, -1:]) / mesh.grid.width
            q = q - drift**2 / 4 / inverse_p
        potential = direction * (q / r).ravel()
        usable = np.isfinite(potential)
        if not mesh.domain.problem.has_only_beads:
            usable &= ~mesh.paused.repeat(q.shape[1])
        self.potential = potential[usable]
        self.travel = mesh.travel.ravel()[usable]
        if (every := len(self.travel) // MOST_NODES) > 1:  # a long table has far more than a guess needs
            starts = np.arange(0, len(self.travel), every)
            self.potential, self.travel = (
                np.minimum.reduceat(self.potential, starts),
                np.add.reduceat(self.travel, starts),
            )
        ranked = np.sort(self.potential)
        self.spacing = (np.pi / self.travel.sum()) ** 2
        above = (self.spacing * (highest_index + 4) ** 2 + 1e-9 * abs(ranked[-1])) * np.array(
            [1 / 16, 0.25, 1]
        )
        self.levels = np.concatenate([ranked[: -1 : 1 + len(ranked) // 16], ranked[-1:], ranked[-1] + above])
        self.squares = (np.sqrt(np.maximum(self.levels[:, None] - self.potential, 0)) @ self.travel) ** 2

    def level(self, half_waves: Number) -> Number:
        # The square of the phase is linear in λ for a flat well, however high its walls.
        return np.interp((np.pi * half_waves) ** 2, self.squares, self.levels)

    def half_waves(self, level: Number) -> Number:
        return np.sqrt(np.interp(level, self.levels, self.squares)) / np.pi

    def radians(self, level: float) -> float:
        """The phase itself, at any level."""
        return float(np.sqrt(np.maximum(level - self.potential, 0)) @ self.travel)

    def scale(self, levels: Array) -> Array:
        """The size of the terms that cancel in each eigenvalue, which sets its rounding error."""
        every = 3  # a rough figure will do
        kinetic = np.maximum(levels[:, None] + self.spacing - self.potential[::every], 0)
        dwell = np.sign(kinetic) / np.sqrt(kinetic + self.spacing)  # a state lingers where it is slow
        travel = self.travel[::every]
        return abs(levels) + self.spacing + 2 * (kinetic * dwell) @ travel / (dwell @ travel + 1e-300)

    def affordable_width(self, top: float, width: float) -> float:
        """Shrink a window under `top` until its bottom needs not many more panels than its top."""
        budget = 4 * self.radians(top) + 200
        while np.sqrt(width) * self.travel[self.potential < top + width].sum() > budget:
            width /= 4
        return width

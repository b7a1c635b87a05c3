"""The WKB phase: a cheap guess at where eigenvalues lie. It steers the search and decides nothing."""

import numpy as np

from ..arithmetic import Array, Number
from .mesh import Mesh


class Phase:
    """∫ √((λ r - q) / -p) over the region where that is real, against the level direction · λ."""

    def __init__(self, mesh: Mesh, direction: int, highest_index: int) -> None:
        inverse_p, q, r = mesh.coefficients
        potential = direction * (q / r).ravel()
        travel = (np.sqrt(abs(inverse_p * r)) * mesh.grid.weights).ravel()
        usable = np.isfinite(potential)
        self.potential, self.travel = potential[usable], travel[usable]
        ranked = np.sort(self.potential)
        unit = (np.pi / self.travel.sum()) ** 2
        above = (unit * (highest_index + 4) ** 2 + 1e-9 * abs(ranked[-1])) * np.array([1 / 16, 1 / 4, 1])
        self.levels = np.concatenate([ranked[: -1 : len(ranked) // 16], ranked[-1:], ranked[-1] + above])
        self.squares = (np.sqrt(np.maximum(self.levels[:, None] - self.potential, 0)) @ self.travel) ** 2
        self.bottom, first = self.level(np.array([0.15, 1]))
        self.unit = first - self.bottom + 1e-15 * abs(first)

    def level(self, half_waves: Number) -> Number:
        # The square of the phase is linear in λ for a flat well, however high its walls.
        return np.interp((np.pi * half_waves) ** 2, self.squares, self.levels)

    def half_waves(self, level: Number) -> Number:
        return np.sqrt(np.interp(level, self.levels, self.squares)) / np.pi

    def scale(self, levels: Array) -> Array:
        """The size of the terms that cancel in an eigenvalue, which sets its rounding error."""
        return abs(levels) + abs(levels - self.bottom) + self.unit

    def affordable_width(self, top: float, width: float) -> float:
        """Shrink a window under `top` until its bottom needs not many more panels than its top."""
        budget = 4 * np.pi * self.half_waves(top) + 200
        while np.sqrt(width) * self.travel[self.potential < top + width].sum() > budget:
            width /= 4
        return width

"""Many eigenvalues at once, in less than (panels × eigenvalues) work.

Over half as wide a range of λ, twice as long a stretch of x has a transfer matrix of the same degree in λ.
So the range is halved and neighbouring panels are multiplied together, by turns, until one panel is left.
"""

import numpy as np

from ..arithmetic import Array
from ..domain.mesh import panel_rule
from ..method.quadrature import Grid
from ..method.subdivision import Transfers

SAMPLES = 18  # values of λ in each range
SMOOTH = 3e-9  # modes 8 and 9 this small mean that a product of two is still resolved by the samples


class Merged(Transfers):
    """The whole interval as one panel, sampled on many short ranges of λ. It cannot count zeros."""

    def __init__(self, ranges: Grid, matrices: Array) -> None:
        self._ranges, self._matrices = ranges, matrices

    def __len__(self) -> int:
        return 1

    def matrices(self, lam: Array, panels: slice) -> Array:
        return self._ranges.interpolate(self._matrices, lam)[None, :, :, None]


def merged(transfers: Transfers, low: float, high: float, most_ranges: int) -> Merged | None:
    """For real λ from `low` to `high`; None if that would take too many ranges."""
    rule = panel_rule(SAMPLES)
    whole = Grid.between(np.array([0.0, 1.0]), rule)
    halving = whole.interpolate(np.eye(SAMPLES)[:, None], np.append(rule.nodes, 1 + rule.nodes) / 2)
    # By (row, column, panel, range, sample).
    values = np.moveaxis(transfers.matrices(low + (high - low) * rule.nodes, slice(None)), 0, 2)
    while values.shape[2] > 1:
        diagonal = values[[0, 1], [0, 1]].reshape(2, -1, SAMPLES)
        roughness = abs(diagonal @ rule.modes[:, 8:10]).sum(axis=(0, 2)) / (
            1 + abs(diagonal[..., 0]).sum(axis=0)
        )
        if roughness.max() < SMOOTH:
            values = _paired(values)
        elif values.shape[3] < most_ranges:
            values = (values.reshape(-1, SAMPLES) @ halving).reshape(*values.shape[:3], -1, SAMPLES)
        else:
            return None
    return Merged(Grid.between(np.linspace(low, high, values.shape[3] + 1), rule), values[:, :, 0])


def _paired(values: Array) -> Array:
    """Each second panel's matrix times that of the one before; an odd one out is kept."""
    count = values.shape[2] // 2 * 2
    first, second = values[:, :, 0:count:2], values[:, :, 1:count:2]
    products = second[:, :1] * first[0] + second[:, 1:] * first[1]
    return np.concatenate([products, values[:, :, count:]], axis=2) if count < values.shape[2] else products

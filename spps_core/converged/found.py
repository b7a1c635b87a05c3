"""What the two searches for eigenvalues have in common."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic import Array
from ..domain import Domain

GUARD_DIGITS = 10
CHECK_TIGHTNESS = 1.25  # the second discretisation cuts off this much deeper


@dataclass(frozen=True)
class Found:
    indices: Array
    values: Array
    errors: Array
    scales: Array  # the size against which an error counts as small
    cutoff: tuple[float, float] | None

    def part(self, which: Any) -> "Found":
        return Found(
            self.indices[which], self.values[which], self.errors[which], self.scales[which], self.cutoff
        )


def joined(parts: list[Found]) -> Found:
    """All the parts, in order of index."""
    if not parts:
        return Found(np.zeros(0, int), np.zeros(0), np.zeros(0), np.zeros(0), None)
    parts = sorted(parts, key=lambda part: part.indices[0])
    columns = zip(*((part.indices, part.values, part.errors, part.scales) for part in parts))
    indices, values, errors, scales = map(np.concatenate, columns)
    return Found(indices, values, errors, scales, parts[-1].cutoff)


def rounding_of_ends(domain: Domain) -> float:
    """How much the rounding of ends and break points is magnified. No second mesh can reveal it."""
    knots = domain.knots
    return float((2 * np.maximum(abs(knots[1:]), abs(knots[:-1])) / np.diff(knots)).max())

"""What every search for eigenvalues is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arithmetic import Array
from ..domain import Domain

CHECK_TIGHTNESS = 1.25  # the second discretisation cuts off this much deeper

Report = Callable[[float], None]  # hears what share of the work is done


@dataclass(frozen=True)
class Wanted:
    """`count` eigenvalues from index `start`, or else those `between` two values of λ."""

    start: int | None
    count: int
    between: tuple[float, float] | None = None
    digits: int | None = None
    report: Report = lambda share: None
    reuse: bool = False  # keep the set-up, for the same equation with other conditions


@dataclass(frozen=True)
class Estimates:
    indices: Array
    values: Array
    errors: Array
    scales: Array  # the size against which an error counts as small
    cutoff: tuple[float, float] | None = None
    ordered: bool = True
    continuum: float | None = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.indices)

    def part(self, which: Array | slice | list[int]) -> "Estimates":
        return replace(self, **{name: getattr(self, name)[which] for name in _COLUMNS})

    def reordered(self, order: Array) -> "Estimates":
        """In this order, and indexed by it."""
        return replace(self.part(order), indices=np.arange(len(order)))


_COLUMNS = ("indices", "values", "errors", "scales")
NONE_FOUND = Estimates(np.zeros(0, int), np.zeros(0), np.zeros(0), np.zeros(0))


def joined(parts: list[Estimates]) -> Estimates:
    """All the parts, in order of index."""
    parts = sorted(parts, key=lambda part: part.indices[0]) or [NONE_FOUND]
    indices, values, errors, scales = (np.concatenate([getattr(p, name) for p in parts]) for name in _COLUMNS)
    return Estimates(indices, values, errors, scales, parts[-1].cutoff)


def rounding_of_ends(domain: Domain) -> float:
    """How much the rounding of ends and break points is magnified. No second mesh can reveal it."""
    knots = domain.knots
    return float((2 * np.maximum(abs(knots[1:]), abs(knots[:-1])) / (knots[1:] - knots[:-1])).max())

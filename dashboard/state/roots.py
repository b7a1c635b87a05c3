"""The roots of κ_N as the page shows them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spps_core import Verdicts

# A root that is "converging" may be held back by M or by rounding, and then it never moves.
_IN_WORDS = {"converging": "approximate", "unchecked": "not checked"}


@dataclass(frozen=True, eq=False)
class ShownRoots:
    """In doubles, with their verdicts; all "unchecked" until those arrive."""

    values: NDArray[np.complex128]
    kinds: NDArray[np.str_]
    indices: NDArray[np.int_]  # -1 where there is none
    digits: NDArray[np.int_]

    @classmethod
    def unchecked(cls, roots: ArrayLike) -> "ShownRoots":
        values = np.array(roots, dtype=complex)
        count = len(values)
        return cls(values, np.full(count, "unchecked"), np.full(count, -1), np.zeros(count, int))

    @classmethod
    def judged(cls, verdicts: Verdicts) -> "ShownRoots":
        return cls(verdicts.roots, verdicts.kinds, verdicts.indices, verdicts.digits)

    def by_index(self) -> list[int]:
        """The roots' positions in the order of a table: those without an index come last."""
        return np.lexsort((self.indices, self.indices < 0)).tolist()

    def verdict(self, position: int) -> str:
        kind = str(self.kinds[position])
        return _IN_WORDS.get(kind, kind)

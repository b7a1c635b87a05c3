"""What results and studies ask of any kind of equation."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..arithmetic import Array, Progress
from ..domain import End
from ..problem.problem import Problem
from ..problem.settings import Chosen
from ..solver.estimates import Estimates, Wanted
from ..truncated.tails import Pieces
from ..truncated.truncation import Truncation


@dataclass(frozen=True)
class Equation(ABC):
    problem: Problem
    notes: tuple[str, ...] = ()  # on how the problem was read

    is_symmetric = False  # whether κ also vanishes at 0 and at the negative of each listed eigenvalue

    @abstractmethod
    def ends(self) -> tuple[End, End]: ...

    @abstractmethod
    def truncate(self, chosen: Chosen, progress: Progress | None) -> Truncation:
        """κ_N with exactly these settings. Call inside `precision`."""

    @abstractmethod
    def pieces(self, chosen: Chosen, count: int, shift: complex) -> Pieces:
        """The same series in doubles, with integrals accurate at λ - center = shift, on so many pieces."""

    @abstractmethod
    def characteristic(self, lam: Array, center: complex, digits: int | None) -> Array:
        """The converged κ at a row of λ."""

    @abstractmethod
    def eigenvalues(self, wanted: Wanted) -> Estimates: ...

    @abstractmethod
    def eigenfunctions(self, known: Estimates, position: int) -> Mapping[int, Callable[..., Array]]:
        """By index: that of one known eigenvalue, and any others that come with it."""

    def count_below(self, lam: float) -> int:
        """How many eigenvalues come before λ, or 0 where that cannot be told."""
        return 0

"""A delta as a stretch of t over which x stands still.

There 1/p is negligible, and q and r are the delta's weights spread evenly. So u stays as it is while the
flux jumps, and every integral of the method takes in the delta with no rule of its own.
"""

from collections.abc import Callable

import numpy as np

from ..arithmetic import Array, exact
from ..problem.problem import Problem

Places = Callable[[Array, int | None], Array]


class Pauses:
    """Between t and a variable y in which the deltas are points. `y_of` takes x to y."""

    def __init__(self, problem: Problem, y_of: Places, digits: int | None) -> None:
        self._problem, self._y_of = problem, y_of
        self.speed = 2.0 ** -round(3.33 * ((digits or 16) + 24))  # a delta's true width, over its pause's
        x, weights = problem.deltas()
        with np.errstate(all="ignore"):
            places = y_of(np.union1d(problem.break_points(), problem.ends()), None)
            gaps = np.diff(places[np.isfinite(places)])
            reach = abs(problem.sample(x)[0][0] / weights[0, 0]) if weights[0, 0] else 1.0
        # A power of two, so that it is exact in any arithmetic.
        self.length = float(
            np.exp2(np.floor(np.log2(gaps.min() if len(gaps) else max(abs(places[1]), reach))) - 3)
        )
        self.total, self.ends_on_one = len(x) * self.length, x[-1] == problem.ends()[1]

    def _places(self, digits: int | None) -> Array:
        return self._y_of(self._problem.deltas(digits)[0], digits)

    def edges(self, digits: int | None) -> tuple[Array, Array]:
        """The t at which each pause starts, and stops."""
        y = self._places(digits)
        return exact(y + self.length * np.arange(len(y))), exact(y + self.length * np.arange(1, len(y) + 1))

    def find(self, t: Array, digits: int | None) -> tuple[Array, Array]:
        """How many pauses have stopped by each t, and whether it lies in the next."""
        starts, stops = self.edges(digits)
        passed = np.searchsorted(stops, t, side="right")
        return passed, np.searchsorted(starts, t, side="right") > passed

    def y_at(self, t: Array, digits: int | None) -> tuple[Array, Array]:
        """y, and whether it stands still."""
        passed, inside = self.find(t, digits)
        return exact(
            np.where(inside, self._places(digits)[passed * inside], t - self.length * passed)
        ), inside

    def t_at(self, y: Array, digits: int | None) -> Array:
        """At a delta itself, where its pause starts."""
        return exact(y + self.length * np.searchsorted(self._places(digits), y))

    def with_weights(self, values: Array, t: Array, digits: int | None) -> Array:
        """(p, q, r) in t, with the deltas added."""
        passed, inside = self.find(t, digits)
        weights = self._problem.deltas(digits)[1][:, passed[inside]] / self.length
        values = values.astype(np.result_type(values, weights))
        values[1:, inside] = exact(values[1:, inside] + weights)
        return values

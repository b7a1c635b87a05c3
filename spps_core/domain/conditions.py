"""The two conditions as matrices that act on y = (u, flux) at the ends."""

from typing import NamedTuple

import numpy as np

from ..arithmetic import Array, exact, lift


class Conditions(NamedTuple):
    """A y(a) + B y(b) = 0, scaled so that κ = det(A + B T). The last axis runs over λ, or over its powers.

    Each row is the condition as it was typed, times its entry in `units`.
    """

    A: Array
    B: Array
    units: Array
    is_coupled: bool = False

    @property
    def start(self) -> Array:
        """The y(a) that meets the left condition."""
        return np.array([-self.A[0, 1], self.A[0, 0]])

    @property
    def end(self) -> Array:
        """The y(b) that meets the right condition."""
        return np.array([-self.B[1, 1], self.B[1, 0]])


def separated(left: Array, right: Array, p: Array) -> Conditions:
    """From the weights of u and u' at each end, and p there."""
    top, bottom = exact(np.array([left[0] * p[:1], left[1]])), exact(np.array([right[0], right[1] / p[1:]]))
    return Conditions(np.array([top, 0 * top]), np.array([0 * bottom, bottom]), np.array([p[0], 1]))


def coupled(multiplier: int, flux_sign: int, digits: int | None) -> Conditions:
    """y(b) = multiplier · y(a). For ±1, κ is the Hill discriminant minus or plus 2."""
    A, B = (lift(np.diag(diagonal)[..., None], digits) for diagonal in ([1, -multiplier], [-multiplier, 1]))
    return Conditions(A, B, np.array([-multiplier, flux_sign]), is_coupled=True)

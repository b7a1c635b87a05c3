"""The two conditions as matrices that act on y = (u, flux) at the ends."""

from typing import NamedTuple

import numpy as np

from ..arithmetic import Array, exact, to_double
from ..method.subdivision import adjugate, determinant

ROUNDING = 1e-14


class Conditions(NamedTuple):
    """A y(a) + B y(b) = 0, scaled so that κ = det(A + B T). The last axis runs over λ, or over its powers.

    Each row is the condition as it was typed, times its entry in `units`.
    """

    A: Array
    B: Array
    units: Array
    is_coupled: bool = False
    keep_order: bool = False  # of ties: a real equation then has a real κ, and zeros count its eigenvalues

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


def coupled(rows: Array, to_flux: Array, are_fixed: bool) -> Conditions:
    """From the four weights of each tie, and what turns the slopes in them into fluxes at a and at b.

    Fixed ties may say that y(b) = exp(iφ) K y(a), for a real, lower triangular K with det K = 1, as periodic
    and Bloch's do. They are then scaled so that κ = trace(T / K) - 2 cos φ.
    """
    matrix = exact(rows / np.array([1, to_flux[0], 1, to_flux[1]])[:, None])
    A, B, units = matrix[:, :2], matrix[:, 2:], np.ones(2, matrix.dtype)
    if not (are_fixed and _keep_order(to_double(A[..., 0]), to_double(B[..., 0]))):
        return Conditions(A, B, units, is_coupled=True)
    mixed = adjugate(A[..., 0]) @ B[..., 0]
    units[:1] = exact(abs(mixed[1, 1:]) / mixed[1, 1:] / np.sqrt(abs(mixed[0, :1] * mixed[1, 1:])))
    A, B = (exact(part * units[:, None, None]) for part in (A, B))
    return Conditions(A, B, units, is_coupled=True, keep_order=True)


def _keep_order(A: Array, B: Array) -> bool:
    (first, upper), (lower, last) = adjugate(A) @ B
    sizes, terms = abs(np.array([determinant(A), determinant(B)])), abs(adjugate(A)) @ abs(B)
    if (
        not sizes.all()
        or abs(sizes[0] - sizes[1]) > ROUNDING * sizes[0]
        or abs(upper) > ROUNDING * terms[0, 1]
    ):
        return False
    ratios = np.array([first, lower]) * np.conj(last)
    return bool(ratios[0].real > 0 and (abs(ratios.imag) <= ROUNDING * abs(ratios)).all())

"""The characteristic function κ, whose zeros are the eigenvalues.

Write y = (u, flux), and the two conditions as A y(a) + B y(b) = 0. The transfer matrix T takes y(a) to
y(b), so a solution other than 0 meets both conditions exactly where κ = det(A + B T) vanishes.

With one condition at each end, A has only a top row and B only a bottom one. Then κ is the paper's: the
condition at b, applied to the solution that meets the condition at a.
"""

import numpy as np

from ..arithmetic import Array, exact, lift, log_abs
from .polynomial import Polynomial
from .subdivision import adjugate, determinant, product


def inverted(matrix: Polynomial) -> Polynomial:
    """The adjugate, which is the inverse of [[u1, u2], [flux1, flux2]] because their Wronskian is 1."""
    return matrix.mapped(lambda terms: adjugate(terms.T).T)


def truncated_kappa(A: Polynomial, B: Polynomial, at_a: Polynomial, at_b: Polynomial, N: int) -> Polynomial:
    """κ_N, from the series of [[u1, u2], [flux1, flux2]] at the two ends.

    Call those U and V. Their determinants are 1, and T = V adj(U), so
    det(A + B T) = det(A U + B V) = det A + det B + trace(adj(A U) B V), in which less cancels.
    """
    mixed = inverted(A.times(at_a, N)).times(B.times(at_b, N), N)
    trace = mixed.mapped(lambda m: exact(m[:, 0, 0] + m[:, 1, 1]))
    if not (A.sizes[:, 1].any() or B.sizes[:, 0].any()):  # one condition at each end
        return trace
    determinants = inverted(A).times(A, N) + inverted(B).times(B, N)  # each a multiple of the identity
    return determinants.mapped(lambda m: m[:, 0, 0]) + trace


def coupled_kappa(A: Array, B: Array, T: Array, log_factor: Array) -> Array:
    """κ at many λ, where both it and T have had exp(log_factor) taken out. The last axis runs over λ."""
    one = np.exp(-log_factor)
    BT = np.stack([product(B, column) for column in T.swapaxes(0, 1)], axis=1)
    linear = one * (determinant(A) + determinant(B)) + (adjugate(A) * BT.swapaxes(0, 1)).sum(axis=(0, 1))
    # At a double eigenvalue that form cancels completely and the determinant does not, if T is modest.
    modest = log_abs(abs(T[0, 0]) + abs(T[1, 1])) + log_factor < 1.5
    return exact(np.where(modest, determinant(one * A + BT) / np.where(modest, one, 1), linear))


def nearest_null_vector(matrix: Array, units: Array) -> Array:
    """The y(a) that A + B T sends nearest to 0, when u and the flux are of the sizes in `units`."""
    scaled = matrix * np.outer(1 / units, units)
    row = matrix[np.argmax(abs(scaled).sum(axis=1))]
    vector = np.array([row[1], -row[0]]) if row.any() else lift(np.array([1, 0]), None)
    return vector / vector[np.argmax(abs(vector / units))]

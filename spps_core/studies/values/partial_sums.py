"""Partial sums of the series for one solution, piece after piece, and a bound on their error.

As in the paper, each piece starts from the u and u' with which the sum on the one before ended.
"""

from dataclasses import dataclass

import numpy as np

from ...arithmetic import Array, Number, epsilon, exact, log_abs, to_double
from ...domain import Conditions
from ...method.polynomial import scaled_powers
from ...method.powers import solutions
from ...method.subdivision import march, product
from ...method.tails import paper_bound
from ...solver.shooting import Shooter
from ...truncated.basis import Basis
from ...truncated.tails import sharp_tails
from .converged import inverse

ROUNDING_UNITS = 32  # of the sum of the terms' sizes
QUADRATURE = 3e-13  # what u0 and the integrals may be off by, relative to the sums
BOUND_QUADRATURE = 1e-12  # the same for the bound, which grows with the square of its number of terms


@dataclass(frozen=True, eq=False)
class Piece:
    """u1 and u2 of every order on one piece. Arrays run over (u or flux, u1 or u2, order, point)."""

    t: Array
    sums: Array
    bounds: Array
    log_c: float

    @classmethod
    def of(cls, basis: Basis, shift: Number, degree: int, points: int, ends: Array) -> "Piece":
        kept = np.unique(np.linspace(0, len(basis.t) - 1, points).round().astype(int))
        t, u0, flux0 = np.clip(basis.t[kept], *ends), basis.u0[kept], basis.flux0[kept]
        terms, exponents = basis.terms(degree)
        terms = np.moveaxis(terms[..., kept], 0, 2) * scaled_powers(shift, exponents)[:, None]
        sums = exact(np.cumsum(terms, axis=2))
        log_c = paper_bound(to_double(shift), *basis.weight_sizes, t[-1] - t[0], 0)[0]
        sizes, scales = sharp_tails(basis, to_double(shift), degree + 8, degree)
        scales += BOUND_QUADRATURE * len(sizes) ** 2
        sizes = sizes[np.minimum(np.arange(degree + 1), len(sizes) - 1)][..., kept]
        tails = np.exp(log_abs(np.moveaxis(sizes, 0, 2)) + scales[:, None])
        # A modulus with a kink is integrated less well than the weight itself: this makes up the difference.
        tails[:, :, :-1] = np.maximum(
            tails[:, :, :-1], abs(to_double(sums[:, :, -1:] - sums[:, :, :-1])) + tails[:, :, -1:]
        )
        slack = np.cumsum(abs(to_double(terms)), axis=2) * (ROUNDING_UNITS * epsilon(basis.digits))
        slack = slack + QUADRATURE * abs(to_double(sums)).max(axis=3, keepdims=True)
        bounds = solutions(tails + slack, abs(to_double(u0)), abs(to_double(flux0)))
        return cls(t, exact(solutions(sums, u0, flux0)), bounds, log_c)


def partial_sums(
    pieces: list[Piece], conditions: Conditions, data: Array, shooter: Shooter, responses: Array
) -> tuple[Array, Array]:
    """The sum of each order that meets the conditions, and a bound on its error, at the pieces' points.

    An error made on one piece travels on as a true solution does, and `shooter` follows it. What arrives
    at b falsifies the conditions, which costs the `responses` (|u| for each condition) times as much.
    """
    A, B, reaches_b = conditions.A[..., None], conditions.B[..., None], (conditions.B != 0).any()
    entries = [inverse(piece.sums[..., 0]) for piece in pieces]
    across = [product(piece.sums[..., None, :, -1], entry) for piece, entry in zip(pieces, entries)]
    matrices = exact(np.array(across))[:, :, :, None]
    transfer = march(matrices, np.eye(2)[..., None])[0][-1]
    system = A + product(B[:, :, None], transfer) if reaches_b else A
    start = exact(product(inverse(exact(system)), data[:, None]))
    states = exact(march(matrices, start[:, None])[0][:, :, 0])
    curves, local = [], []
    for piece, entry, state in zip(pieces, entries, states):
        multiples = exact(product(entry, state))[..., None]
        sizes = abs(to_double(multiples))
        curves.append(to_double(product(piece.sums[:1], multiples)[0]))
        local.append(np.where(sizes == 0, 0, piece.bounds * sizes).sum(axis=1))

    t, grid = np.concatenate([piece.t for piece in pieces]), shooter.mesh.grid
    bound, at_b, done = np.hstack([part[0] for part in local]), local[-1][..., -1], 0
    for piece, part in zip(pieces[:-1], local):
        done += len(piece.t)
        edge = int(np.argmin(abs(grid.left - piece.t[-1])))
        for carried, handed_on in zip(shooter.fundamental(edge), part[..., -1]):
            bound[:, done:] += np.outer(handed_on, abs(grid.interpolate(carried[0], t[done:])))
            at_b = at_b + np.outer(abs(carried[:, -1, -1]), handed_on)
    if reaches_b:
        missed = abs(to_double(product(A, start) + product(B, states[-1]) - data[:, None]))
        bound += (missed + abs(to_double(conditions.B)) @ at_b).T @ responses
    return np.hstack(curves), np.where(np.isnan(bound), np.inf, bound)

"""Partial sums of the series for one solution, piece after piece, and a bound on their error.

As in the paper, each piece starts from the u and u' with which the sum on the one before ended.
"""

from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, Number, epsilon, exact, lift, log_abs, to_double
from ..converged.shooting import Shooter
from ..powers import solutions
from ..truncated.basis import Basis
from ..truncated.polynomial import scaled_powers
from ..truncated.tails import log_tail
from .two_point import inverse, shot

ROUNDING_UNITS = 32  # of the sum of the terms' sizes
QUADRATURE = 3e-13  # what u0 and the integrals may be off by, relative to the sums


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
        tails, log_c = _tails(basis, float(log_abs(shift)), degree, t - t[0])
        slack = np.cumsum(abs(to_double(terms)), axis=2) * (ROUNDING_UNITS * epsilon(basis.digits))
        slack = slack + QUADRATURE * abs(to_double(sums)).max(axis=3, keepdims=True)
        bounds = solutions(tails + slack, abs(to_double(u0)), abs(to_double(flux0)))
        return cls(t, exact(solutions(sums, u0, flux0)), bounds, log_c)


def _tails(basis: Basis, log_shift: float, degree: int, lengths: Array) -> tuple[Array, float]:
    """The paper's estimates, from the piece's start to each point, for the tails of `series_terms`."""
    r_size, p_size = basis.weight_sizes
    log_c = np.maximum(log_shift + np.log(r_size * p_size) + 2 * np.log(lengths), -1e4)
    cosh, sinh = (np.exp([log_tail(value, degree, odd) for value in log_c]).T for odd in (0, 1))
    sinh_before = np.vstack([1 + sinh[0], sinh[:-1]])  # the flux of u1 lags by one power of c
    tails = [[cosh, p_size * lengths * sinh], [np.exp(log_shift) * r_size * lengths * sinh_before, cosh]]
    return np.array(tails), float(log_c[-1])


def _times(matrix: Array, vector: Array) -> Array:
    return exact(matrix[:, 0] * vector[0] + matrix[:, 1] * vector[1])


def _march(pieces: list[Piece], state: Array) -> tuple[list[Array], list[Array], Array]:
    """For each piece u, and bounds on what that piece adds to the errors of (u, flux); the last state."""
    curves, bounds = [], []
    for piece in pieces:
        multiples = _times(inverse(piece.sums[..., 0]), state)[..., None]
        values = _times(piece.sums, multiples)
        sizes = abs(to_double(multiples))
        bounds.append(np.where(sizes == 0, 0, piece.bounds * sizes).sum(axis=1))
        curves.append(to_double(values[0]))
        state = values[..., -1]
    return curves, bounds, state


def partial_sums(
    pieces: list[Piece], conditions: Array, data: Array, shooter: Shooter, responses: Array
) -> tuple[Array, Array]:
    """The sum of each order that meets the conditions, and a bound on its error, at the pieces' points.

    An error made on one piece travels on as a true solution does, and `shooter` follows it. What arrives
    at b falsifies the conditions, which costs the `responses` (|u| for each condition) times as much.
    """
    orders = pieces[0].sums.shape[2]
    digits = 20 if data.dtype == object else None
    units = lift(np.eye(2)[..., None] * np.ones(orders), digits)
    system = conditions[0][..., None] + 0 * units
    if (conditions[1] != 0).any():
        transfer = np.array([_march(pieces, unit)[2] for unit in units]).swapaxes(0, 1)
        system = exact(system + np.tensordot(conditions[1], transfer, 1))
    start = _times(inverse(system), data[:, None])
    curves, local, end = _march(pieces, start)

    t, grid = np.concatenate([piece.t for piece in pieces]), shooter.mesh.grid
    bound, at_b, done = np.hstack([part[0] for part in local]), local[-1][..., -1], 0
    for piece, part in zip(pieces[:-1], local):
        done += len(piece.t)
        edge = int(np.argmin(abs(grid.left - piece.t[-1])))
        for unit, handed_on in zip(np.eye(2), part[..., -1]):
            carried = shot(shooter, edge, unit)
            bound[:, done:] += np.outer(handed_on, abs(grid.interpolate(carried[0], t[done:])))
            at_b = at_b + np.outer(abs(carried[:, -1, -1]), handed_on)
    if (conditions[1] != 0).any():
        missed = abs(to_double(conditions[0] @ start + conditions[1] @ end - data[:, None]))
        bound += (missed + abs(to_double(conditions[1])) @ at_b).T @ responses
    return np.hstack(curves), np.where(np.isnan(bound), np.inf, bound)

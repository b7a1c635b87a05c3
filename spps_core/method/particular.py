"""A solution u0 at λ0 that vanishes nowhere: the paper's v1 + i v2, with the constant chosen well.

`coefficients` are (1/p, q, r) at the nodes of a grid, and `local` is `weyl_solutions` at λ0.
"""

import math

import numpy as np

from ..arithmetic import Array, Number
from ..errors import SolverError
from .quadrature import Grid
from .subdivision import carried, filled

REAL_SLOPES = np.array([0, *np.outer([1, -1], [0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.5]).ravel()])
COMPLEX_SLOPES = np.add.outer([0, 0.3, -0.3, 0.8, -0.8], 1j * np.array([1, 0.7, 1.4, 0.45, 0.25])).ravel()
REAL_PREFERENCE = 4.0  # a real u0 is taken even if its c is this many times larger
ROUGHNESS_WEIGHT = 12  # quadrature error grows as about this power of how fast u0 turns
MOST_GROWTH = 320  # e-folds; u0² must fit in a double
OVERFLOW = "u0 overflows: solutions at this centre grow by more than 138 orders of magnitude"


class Overflow(SolverError):
    """Whoever knows the whole problem adds what to do about it."""


def best_start(grid: Grid, coefficients: Array, center: Number, local: Array) -> tuple[int, Number]:
    """The edge at which to start u0 from 1, and its flux there, for a small c and a smooth 1/u0²."""
    inverse_p, _, r = coefficients
    edge, wavenumber = _liveliest_edge(grid, coefficients, center)
    unit = wavenumber / abs(inverse_p[edge, 0])  # with the flux i · unit, |u0| hardly ripples
    states, logs = carried(local, edge, np.diag([1.0, unit]))
    v1, v2 = (filled(local, v * np.exp(logs)[:, None])[0, :, ::3].ravel() for v in np.moveaxis(states, 2, 0))
    if not max(abs(v1).max(), abs(v2).max()) < math.exp(MOST_GROWTH):
        raise Overflow(OVERFLOW)
    drift = math.log(abs(inverse_p[edge, -1] / inverse_p[edge, 0])) / grid.width[edge, 0]
    turning = COMPLEX_SLOPES + drift / 2 / wavenumber
    slopes = np.concatenate([REAL_SLOPES, turning, *[turning.conj()] * np.iscomplexobj(v1)])
    costs = _costs(v1 + slopes[:, None] * v2, inverse_p[:, ::3].ravel(), r[:, ::3].ravel())
    slope = slopes[np.nanargmin(costs + 1e-9 * np.arange(len(slopes)))] * unit
    return edge, slope if slope.imag else slope.real


def _liveliest_edge(grid: Grid, coefficients: Array, center: Number) -> tuple[int, float]:
    """Where solutions oscillate most, and how fast: from there they grow into barriers and do not dip."""
    inverse_p, q, r = coefficients[..., 0]
    waves, length = (q - center * r) * inverse_p, grid.right[-1] - grid.left[0]
    off_centre = abs(grid.left - grid.left[0] - length / 2) / length
    edge = int(np.argmax(waves.real - 1e-3 * (abs(waves.real.max()) + length**-2) * off_centre))
    return edge, math.sqrt(abs(waves[edge]) + length**-2)


@np.errstate(all="ignore")  # a candidate that vanishes costs infinity
def _costs(candidates: Array, inverse_p: Array, r: Array) -> Array:
    """log c for each candidate u0, up to a constant, plus a penalty for turning fast round 0."""
    r_weight = abs(candidates) ** 2 * abs(r)
    p_weight = abs(inverse_p[:-1]) / distances_from_zero(candidates) ** 2
    turn = abs(np.angle(candidates[:, 1:] / candidates[:, :-1])).max(axis=1)
    gentlest = max(turn[len(REAL_SLOPES) :].min(), 0.1)
    costs = np.log(r_weight.max(axis=1)) + np.log(p_weight.max(axis=1))
    costs[: len(REAL_SLOPES)] -= math.log(REAL_PREFERENCE)
    return costs + ROUGHNESS_WEIGHT * np.log(np.maximum(turn / gentlest, 1))


def distances_from_zero(values: Array) -> Array:
    """How near to 0 each straight step between neighbouring values passes."""
    start, step = values[..., :-1], np.diff(values)
    share = np.clip(-(start * step.conj()).real / (abs(step) ** 2 + 1e-300), 0, 1)
    crosses = (share > 0) & (share < 1) & ((start * step.conj()).imag == 0)
    return np.where(crosses, 0, abs(start + share * step))

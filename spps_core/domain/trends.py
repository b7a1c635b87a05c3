"""Reading a coefficient's course from samples at geometrically growing distances."""

import math

import numpy as np

from ..arithmetic import Array
from ..problem import Problem

BLOCK = 8  # points in each of the stretches that are compared to find a limit
FEW_WELLS = 6


def limit_of(values: Array) -> float:
    """What the samples tend to: a number, ±inf, or nan if they keep swinging."""
    blocks = values[-3 * BLOCK :].reshape(3, BLOCK)
    for sign in (1, -1):
        first, second, last = (sign * blocks).min(axis=1)
        rises = last > (sign * blocks[0]).max() and last - first > 1e-6 * abs(last)
        if last == math.inf or (rises and last - second > 0.95 * (second - first) > 0):
            return sign * math.inf
    first, second, last = blocks[:, -1]
    spread, steps = np.ptp(blocks[2]), np.diff(blocks.ravel())
    if spread <= 1e-14 * abs(last):
        return float(last)
    if (steps > 0).all() or (steps < 0).all():
        limit = last - (last - second) ** 2 / (last - 2 * second + first)  # Aitken: exact for a power law
        return 0.0 if abs(limit) <= abs(last - second) else float(limit)
    if spread < 1e-12 * np.ptp(values[len(values) // 2 :]) and abs(last) <= 10 * spread:
        return 0.0
    return float(last) if spread < 1e-7 * abs(last) else math.nan


def outermost_well(problem: Problem, start: float, outward: int) -> float:
    """The bottom of the last well beyond `start`, or `start`: steps that grow from there miss no well."""

    def depth(x: Array) -> Array:
        p, q, r = problem.sample(x)
        return np.nan_to_num((-q / p).real / abs(r / p), nan=np.inf, posinf=np.inf)

    with np.errstate(all="ignore"):
        x = start + outward * np.exp(np.linspace(-45, 60, 1700))
        x = x[abs(x - start) > 1e-6 * abs(start)]
        values = depth(x)
        rim = np.minimum(values[:-2], values[2:])
        wells = 1 + np.flatnonzero(
            (values[1:-1] < rim - 1e-9 * abs(rim)) & np.isfinite(values[:-2] + values[2:])
        )
        if len(wells) > FEW_WELLS:  # an endless ripple: only a clearly deepest trough counts
            wells = wells[
                values[wells]
                < np.minimum(np.median(values[wells]) - np.ptp(values[wells[-FEW_WELLS:]]), values[0])
            ]
            wells = wells[np.argsort(-values[wells])]
        if not len(wells):
            return start
        place = wells[-1]
        for _ in range(6):
            x = np.linspace(x[max(place - 1, 0)], x[min(place + 1, len(x) - 1)], 33)
            place = np.argmin(depth(x))
    return float(x[place])

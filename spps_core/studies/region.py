"""`trusted_region`: where in the complex plane κ_N still follows the converged κ."""

import math

import numpy as np

from ..arithmetic import Array
from ..errors import SppsError
from ..memo import FOR_A_CLASS, Memo
from ..results.series import Series, characteristic
from .verdicts import Verdicts, judge

TOLERANCE = 0.1  # of |κ|
RAYS = 24
RINGS = 13
RING_RATIO = 1.5
FURTHEST = 12  # times the distance of the nearest spurious root
CURVE_POINTS = 120

# No ray lies on the real axis, where κ has its zeros.
_ANGLES = 2 * np.pi * (np.arange(RAYS) + 0.5) / RAYS
_TURN = np.linspace(0, 2 * np.pi, CURVE_POINTS + 1)
# From values on the rays to values along the curve: interpolated, and averaged over five of its points.
_SMOOTHING = np.transpose(
    [
        np.interp(_TURN + _TURN[1] * np.arange(-2, 3)[:, None], _ANGLES, ray, period=2 * np.pi).mean(axis=0)
        for ray in np.eye(RAYS)
    ]
)
_CONVERGED: Memo[Array] = Memo(keep=FOR_A_CLASS)


def trusted_region(series: Series, verdicts: Verdicts | None = None) -> Array:
    """A closed curve round the centre, inside which κ_N is within about a tenth of |κ| from κ.

    It encloses no spurious root, and is empty if κ_N is nowhere that good or cannot be checked.
    Pass `verdicts` if `judge(series)` is at hand.
    """
    verdicts = verdicts or judge(series)
    offsets = verdicts.roots - series.center
    false = offsets[(verdicts.kinds == "spurious") | (verdicts.kinds == "unchecked")]
    top = min(abs(offsets).max(initial=0), FURTHEST * abs(false).min(initial=np.inf))
    if not 0 < top < np.inf or (verdicts.kinds == "unchecked").all():
        return np.zeros(0, complex)
    try:
        reach = _reach(series, math.ceil(math.log(top, RING_RATIO**2)) * 2)
    except SppsError:
        reach = np.zeros(1)
    if not reach.all():
        return np.zeros(0, complex)
    radii = np.exp(_SMOOTHING @ np.log(reach))
    # The converged κ shares the false zeros that a cut-off makes, so comparing with it cannot see those.
    inside = abs(false) < 1.01 * np.interp(np.angle(false) % (2 * np.pi), _TURN, radii)
    radii = np.minimum(radii, 0.97 * abs(false[inside]).min(initial=np.inf))
    curve = series.center + radii * np.exp(1j * _TURN)
    curve[-1] = curve[0]
    return curve


def _reach(series: Series, top_ring: int) -> Array:
    """How far along each ray κ_N stays within the tolerance. Rings are fixed, so that κ can be reused."""
    problem, center = series.problem, series.center
    rings = RING_RATIO ** np.arange(top_ring - RINGS + 1.0, top_ring + 1)
    angles = _ANGLES[: RAYS // 2] if series.is_real else _ANGLES
    points = center + np.exp(1j * angles)[:, None] * rings
    key = problem.key, center, series.digits, top_ring, len(angles)
    converged = _CONVERGED.get(key, lambda: characteristic(problem, points, center, series.digits))
    with np.errstate(all="ignore"):
        excess = np.log(abs(series.kappa(points) / converged - 1) / TOLERANCE)
    excess = np.maximum(np.fmin(excess, 50), -50)  # a nan fails
    failing = excess > 0
    first, rays = failing.argmax(axis=1), np.arange(len(angles))
    before, after = excess[rays, first - 1], excess[rays, first]
    with np.errstate(all="ignore"):
        crossing = rings[first] * RING_RATIO ** (after / (before - after))
    reach = np.where(failing.any(axis=1), np.where(first > 0, crossing, 0), rings[-1])
    return np.concatenate([reach, reach[::-1]]) if series.is_real else reach

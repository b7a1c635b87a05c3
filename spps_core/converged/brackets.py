"""Close in on many eigenvalues at once, each kept in a bracket by counting."""

from collections.abc import Callable

import numpy as np

from ..arithmetic import Array, exact, is_precise, lift, log_abs, to_double

# Takes points; gives κ as a number and the logarithm of a positive factor, and the eigenvalues below.
Measure = Callable[[Array], tuple[Array, Array, Array]]

_STENCIL = np.array([-2.0, -0.15, 0.15, 2.0])


def measured(measure: Measure, points: Array) -> Array:
    """Rows (point, κ, log factor, count) for an array of points."""
    results = measure(points.ravel())
    return np.array([points.ravel(), *results], dtype=points.dtype).reshape(4, *points.shape)


def bracket(samples: Array, indices: Array) -> Array:
    """From each index's increasing samples, the two that enclose its eigenvalue."""
    above = np.argmax(samples[3] > indices[:, None], axis=1)[:, None]
    return samples[:, np.arange(len(indices))[:, None], np.maximum(above + np.array([-1, 0]), 0)]


def _secant_share(ends: Array) -> Array:
    """Where the root lies, as a share of the bracket. Around k roots, |κ|^(1/k) is nearly linear."""
    multiplicity = np.maximum(to_double(ends[3, :, 1] - ends[3, :, 0]), 1)
    logs = log_abs(ends[1]) + to_double(ends[2])
    share = 1 / (1 + np.exp((logs[:, 1] - logs[:, 0]) / multiplicity))
    share[np.isnan(share)] = 0.5
    if is_precise(ends):  # a share in doubles would limit each step to 16 digits
        sizes = abs(ends[1])
        simple = (multiplicity == 1) & (logs > -np.inf).all(axis=1)
        return np.where(simple, exact(sizes[:, 0] / (sizes[:, 0] + sizes[:, 1])), share)
    return share


def narrow(measure: Measure, ends: Array, indices: Array, tolerance: Array) -> Array:
    """The eigenvalues, from brackets that are narrowed until they are no wider than `tolerance`.

    Each pass surrounds the secant's estimate with points at its predicted error, which converges
    quadratically, and adds the midpoint, which guarantees progress.
    """
    result, active = ends[0, :, 0].copy(), np.arange(len(indices))
    previous = spread_before = None
    for _ in range(2000):
        low, high = ends[0].T
        share = _secant_share(ends)
        estimate, width, share = exact(low + share * (high - low)), to_double(high - low), to_double(share)
        result[active] = estimate
        spread = share * (1 - share) * width
        ratio = 0.5
        if previous is not None:
            curvature = abs(to_double(estimate - previous)) / spread_before[0] / spread_before[1]
            ratio = np.fmin(curvature * width, 0.5)
        error = np.maximum(spread * ratio, tolerance / 4.5)
        pending = width > tolerance
        if not pending.all():
            if not pending.any():
                return result
            active, indices, tolerance, ends = (
                active[pending],
                indices[pending],
                tolerance[pending],
                ends[:, pending],
            )
            low, high, estimate = low[pending], high[pending], estimate[pending]
            error, spread, width = error[pending], spread[pending], width[pending]
        previous, spread_before = estimate, (spread, width)
        points = np.empty((len(active), 5), ends.dtype)
        points[:, :4], points[:, 4] = estimate[:, None] + error[:, None] * _STENCIL, (low + high) / 2
        points = np.sort(np.clip(exact(points), low[:, None], high[:, None]), axis=1)
        inner = measured(measure, points)
        ends = bracket(np.concatenate([ends[..., :1], inner, ends[..., 1:]], axis=2), indices)
    return result


def narrow_near(measure: Measure, guesses: Array, offsets: Array, indices: Array, tolerance: Array) -> Array:
    """The same from guesses, each tried at ± its row of increasing `offsets`; nan if none encloses."""
    ladder = np.concatenate([-offsets[:, ::-1], offsets], axis=1)
    ends = bracket(measured(measure, exact(guesses[:, None] + ladder)), indices)
    enclosed = (ends[3, :, 0] <= indices) & (ends[3, :, 1] > indices)
    found = narrow(measure, ends, indices, tolerance)
    return np.where(enclosed, found, lift(np.nan, 20 if is_precise(found) else None))

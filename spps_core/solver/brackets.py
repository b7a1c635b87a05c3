"""Close in on many eigenvalues at once, each kept in a bracket by counting."""

from collections.abc import Callable

import numpy as np

from ..arithmetic import (
    EPSILON,
    Array,
    epsilon,
    exact,
    guarded,
    is_precise,
    lift,
    log_abs,
    precision,
    to_double,
)
from .estimates import Estimates, Report

# Takes points; gives κ as a number and the logarithm of a positive factor, and the eigenvalues below.
Measure = Callable[[Array], tuple[Array, Array, Array]]
# Takes digits, and whether a second discretisation is wanted as a check.
Discretise = Callable[[int | None, bool], Measure]


# Where to sample next: in units of the predicted error from the estimate, and as shares of the bracket.
_SPARSE = np.array([-1.2, 0, 1.2]), np.array([0.5])
# In doubles a pass over a few stubborn clusters costs hardly more for many points than for four.
_DENSE = np.outer([-1, 1], [0.003, 0.03, 0.2, 0.6, 1.2, 3]).ravel(), np.arange(1, 8) / 8
FEW = 12


def measured(measure: Measure, points: Array) -> Array:
    """Rows (point, κ, log factor, count) for an array of points."""
    results = measure(points.ravel())
    return np.array([points.ravel(), *results], dtype=points.dtype).reshape(4, *points.shape)


def enclose(
    discretise: Discretise,
    scan: Array,
    indices: Array,
    scale_of: Callable[[Array], Array],
    digits: int | None,
    report: Report,
) -> Estimates:
    """Find the eigenvalues in a `measured` scan, then measure their errors on a second discretisation."""

    def errors_of(values: Array, digits: int | None) -> Array:
        floor = epsilon(digits) * scales
        offsets = np.stack([48 * floor, 1e-5 * scales], axis=1)
        again = _narrow_near(discretise(digits, True), values, offsets, indices, 100 * floor)
        return 3 * np.nan_to_num(abs(to_double(again - values)), nan=np.inf) + 4 * floor

    ends = _bracket(np.broadcast_to(scan[:, None], (4, len(indices), scan.shape[1])), indices)
    tolerance = 3 * EPSILON * scale_of(ends[0].ravel()).reshape(-1, 2).min(axis=1)
    values = _narrow(discretise(None, False), ends, indices, tolerance)
    scales = scale_of(values)
    errors = errors_of(values, None)
    if working := guarded(digits):
        with precision(working):
            measure, tolerance = discretise(working, False), 100 * epsilon(working) * scales
            report(0.35)
            offsets = np.stack([np.fmin(4 * errors, 1e-6 * scales), 1e-5 * scales], axis=1)
            values = exact(_narrow_near(measure, lift(values, working), offsets, indices, tolerance))
            report(0.6)
            errors = errors_of(values, working) + tolerance
    return Estimates(indices, values, errors, scales)


def _bracket(samples: Array, indices: Array) -> Array:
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


def _narrow(measure: Measure, ends: Array, indices: Array, tolerance: Array) -> Array:
    """The eigenvalues in these brackets, to within `tolerance`.

    Each pass surrounds the secant's estimate with points at its predicted error, which converges
    quadratically, and adds the midpoint, which guarantees progress.
    """
    estimates, active = ends[0, :, 0].copy(), np.arange(len(indices))
    spreads, widths = np.zeros((2, len(indices)))
    for _ in range(2000):  # halving alone exhausts 200 digits sooner
        (low, high), share = ends[0].T, _secant_share(ends)
        estimate, width = exact(low + share * (high - low)), to_double(high - low)
        spread = to_double(share * (1 - share)) * width
        # The secant's error is curvature · spread · width, and its last move reveals the curvature.
        moved = abs(to_double(estimate - estimates[active]))
        error = spread * np.fmin(moved / spreads[active] * (width / widths[active]), 0.4)
        estimates[active], spreads[active], widths[active] = estimate, spread, width
        limit = tolerance[active]
        # An estimate that clings to one end may be held there by a neighbouring root.
        is_plain = (ends[3, :, 1] - ends[3, :, 0] == 1) & (50 * spread > width) & (width < 1e8 * limit)
        pending = (width > limit) & ~(is_plain & (32 * error < limit))
        if not pending.any():
            break
        offsets, shares = _DENSE if pending.sum() <= FEW and not is_precise(ends) else _SPARSE
        around = estimate[:, None] + np.maximum(error, limit / 2.5)[:, None] * offsets
        points = np.concatenate([around, low[:, None] + width[:, None] * shares], axis=1)
        points = np.sort(np.clip(exact(points), low[:, None], high[:, None])[pending], axis=1)
        active, ends = active[pending], ends[:, pending]
        samples = np.concatenate([ends[..., :1], measured(measure, points), ends[..., 1:]], axis=2)
        ends = _bracket(samples, indices[active])
    return estimates


def _narrow_near(measure: Measure, guesses: Array, offsets: Array, indices: Array, tolerance: Array) -> Array:
    """The same from guesses, each tried at ± its row of increasing `offsets`; nan if none encloses."""
    for tried in (offsets[:, :1], offsets):
        ladder = np.concatenate([-tried[:, ::-1], tried], axis=1)
        ends = _bracket(measured(measure, exact(guesses[:, None] + ladder)), indices)
        enclosed = (ends[3, :, 0] <= indices) & (ends[3, :, 1] > indices)
        if enclosed.all():
            break
    found = _narrow(measure, ends, indices, tolerance)
    return np.where(enclosed, found, lift(np.nan, 20 if is_precise(found) else None))

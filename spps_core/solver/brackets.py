"""Close in on many eigenvalues at once, each kept in a bracket by counting.

Each pass samples κ across a focus inside the bracket. The polynomial through those samples says where the
eigenvalue, or its cluster, lies and how surely; that is the next focus. The counts guard against its errors.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ..arithmetic import (
    EPSILON,
    Array,
    epsilon,
    exact,
    guarded,
    lift,
    log_abs,
    negative,
    precision,
    times_matrix,
    to_double,
)
from ..domain.mesh import panel_rule
from .estimates import Estimates, Report

# Takes points; gives κ as a number and the logarithm of a positive factor, and the eigenvalues below.
Measure = Callable[[Array], tuple[Array, Array, Array]]
# Takes digits, and whether a second discretisation is wanted as a check.
Discretise = Callable[[int | None, bool], Measure]

SAMPLES = 15  # in doubles, where a pass costs hardly more for many points than for few
MOST_PASSES = 800  # halving alone exhausts 200 digits sooner
LARGEST_CLUSTER = 8  # that a polynomial is asked to place
_EITHER_SIDE = np.array([-1, 0])


def measured(measure: Measure, points: Array) -> Array:
    """Rows (point, κ, log factor, count) for an array of points."""
    results = measure(points.ravel())
    return np.array([points.ravel(), *results], dtype=points.dtype).reshape(4, *points.shape)


def first_above(scan: Array, indices: Array) -> Array:
    """Where in a `measured` scan each of these eigenvalues has first been passed."""
    return np.maximum.accumulate(scan[3]).searchsorted(indices, side="right")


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
        again = _narrow_near(discretise(digits, True), values, 48 * floor, indices, scales, 100, digits)
        return 3 * np.fmin(abs(to_double(again - values)), np.inf) + 4 * floor  # nan becomes inf

    ends = scan[:, first_above(scan, indices)[:, None] + _EITHER_SIDE]
    tolerance = 3 * EPSILON * scale_of(ends[0].ravel()).reshape(-1, 2).min(axis=1)
    values = _narrow(discretise(None, False), ends, indices, tolerance, None)
    scales = scale_of(values)
    errors = errors_of(values, None)
    if working := guarded(digits):
        with precision(working):
            measure, offsets = discretise(working, False), np.fmin(4 * errors, 1e-6 * scales)
            report(0.45)
            values = exact(
                _narrow_near(measure, lift(values, working), offsets, indices, scales, 100, working)
            )
            report(0.55)
            errors = errors_of(values, working) + 100 * epsilon(working) * scales
    return Estimates(indices, values, errors, scales)


def _narrow_near(
    measure: Measure,
    guesses: Array,
    offsets: Array,
    indices: Array,
    scales: Array,
    units: float,
    digits: int | None,
) -> Array:
    """To so many `units` of rounding, from guesses that should be within `offsets`; nan if far out."""
    for ladder in (
        offsets[:, None] * [-1, 1],
        np.array([-1e-5 * scales, -offsets, offsets, 1e-5 * scales]).T,
    ):
        ends = _bracket(measured(measure, exact(guesses[:, None] + ladder)), indices)
        enclosed = (ends[3, :, 0] <= indices) & (ends[3, :, 1] > indices)
        if enclosed.all():
            break
    found = _narrow(measure, ends, indices, units * epsilon(digits) * scales, digits)
    return found if enclosed.all() else np.where(enclosed, found, lift(np.nan, digits))


def _bracket(samples: Array, indices: Array) -> Array:
    """From each index's increasing samples, the two that enclose its eigenvalue."""
    above = (samples[3] > indices[:, None]).argmax(axis=1, keepdims=True)
    return samples[:, np.arange(len(indices))[:, None], np.maximum(above + _EITHER_SIDE, 0)]


def _secant(ends: Array) -> tuple[Array, Array]:
    """A guess at the root, and how many the bracket holds. Round k of them |κ|^(1/k) is near linear."""
    multiplicity = np.maximum(to_double(ends[3, :, 1] - ends[3, :, 0]), 1).astype(int)
    logs = log_abs(ends[1]) + to_double(ends[2])
    share = np.fmin(1 / (1 + np.exp((logs[:, 1] - logs[:, 0]) / multiplicity)), 1)
    return exact(ends[0, :, 0] + share * (ends[0, :, 1] - ends[0, :, 0])), multiplicity


def _narrow(measure: Measure, ends: Array, indices: Array, tolerance: Array, digits: int | None) -> Array:
    """The eigenvalues in these brackets, to within about `tolerance`."""
    estimates, multiplicity = _secant(ends)
    (active,) = (to_double(ends[0, :, 1] - ends[0, :, 0]) > tolerance).nonzero()
    if not len(active):
        return estimates
    ends, focus = ends[:, active], ends[0, active]
    for passes in range(MOST_PASSES):
        count = min(2 * multiplicity.max() + 1, SAMPLES) if digits else SAMPLES
        rule, low, width = panel_rule(count, digits), focus[:, 0], exact(focus[:, 1] - focus[:, 0])
        nodes = rule.nodes
        if passes and not digits and multiplicity.max() > 1:
            nodes = _with_ladder(nodes, (tolerance[active] / width).min())
        points = exact(low[:, None] + width[:, None] * nodes)
        distinct = np.ones(len(active), bool)  # a cluster shares its samples
        distinct[1:] = (points[1:] != points[:-1]).any(axis=1)
        samples = measured(measure, points[distinct]).take(distinct.cumsum() - 1, axis=1)
        in_order = samples.take(to_double(nodes).argsort(), axis=2)
        ends = _bracket(np.concatenate([ends[..., :1], in_order, ends[..., 1:]], axis=2), indices[active])
        guess, multiplicity = _secant(ends)
        kappa = samples[1, :, :count] * np.exp(to_double(samples[2, :, :count] - samples[2, :, :1]))
        start = exact(2 * (guess - low) / width - 1)
        place, doubt, falls = _cluster_of(times_matrix(kappa, rule.modes), start, multiplicity, digits)
        centre, radius = exact(low + width * (place + 1) / 2), doubt * to_double(width) / 2
        limit = np.maximum(tolerance[active], 3 * epsilon(digits) * abs(to_double(guess)))
        below, above = to_double(ends[0] - centre[:, None]).T
        is_sound = (abs(to_double(start)) <= 1) & (doubt < 0.05) & (below < radius) & (above > -radius)
        is_sound &= falls == negative(ends[1, :, 1])  # else it is a neighbour, just beyond an end
        inside = np.where(below > 0, ends[0, :, 0], np.where(above < 0, ends[0, :, 1], centre))
        estimates[active] = np.where(is_sound, inside, guess)
        reach = np.maximum(radius, limit)[:, None]
        narrower = is_sound[:, None] & (reach < np.array([-below, above]).T)
        focus = np.where(narrower, exact(centre[:, None] + reach * [-1, 1]), ends[0])
        pending = (to_double(ends[0, :, 1] - ends[0, :, 0]) > limit) & ~(
            is_sound & (radius < np.where(multiplicity == 1, 16, 4) * limit)
        )
        if not pending.any():
            break
        active, ends, focus = active[pending], ends[:, pending], focus[pending]
        multiplicity = multiplicity[pending]
    return estimates


def _with_ladder(nodes: Array, nearest: float) -> Array:
    """More nodes, crowding on 1/2: rounding blurs a cluster's centre far less than it does its width."""
    rungs = nearest ** np.linspace(0.2, 1, SAMPLES // 2) / 2
    return np.concatenate([nodes, 0.5 - rungs, 0.5 + rungs])


def _cluster_of(modes: Array, start: Array, multiplicity: Array, digits: int | None) -> tuple[Array, ...]:
    """The centre of so many roots near `start` of each Chebyshev series, and a radius that should hold them.

    Also whether the series is negative past them. The centre of k roots is a simple root of the (k - 1)th
    derivative.
    """
    rows, count = np.arange(len(modes)), modes.shape[1]
    k = np.minimum(multiplicity, min(LARGEST_CLUSTER, count - 2))
    derivatives = (modes @ _taylor_matrix(count, k.max())).reshape(len(modes), -1, count)

    powers = np.ones((len(modes), count, 1), modes.dtype)

    def taylor_at(z: Array) -> Array:
        powers[:, 1:, 0] = z[:, None]
        return exact((derivatives @ powers.cumprod(axis=1))[..., 0])

    place = start
    for _ in range(7):
        taylor = taylor_at(place)
        step = taylor[rows, k - 1] / (k * taylor[rows, k])
        place = exact(place - step)
        if not digits and abs(step).max() < 1e-8:
            break
    falls, scale = negative(taylor[rows, k]), log_abs(modes).max(axis=1, keepdims=True)
    sizes, taylor = np.exp(log_abs(modes) - scale), np.exp(log_abs(taylor_at(place)) - scale)
    # The series leaves out about its next term, or the rounding error if its terms have stopped falling.
    last, before = (sizes[:, -1], sizes[:, -2]) if digits else (sizes[:, -2:].sum(1), sizes[:, -4:-2].sum(1))
    omitted = np.fmax(last * np.minimum(10 * last / before, 1), epsilon(digits))
    orders = k[:, None] - np.arange(taylor.shape[1])
    radii = ((taylor + omitted[:, None]) / taylor[rows, k, None]) ** (1 / np.maximum(orders, 1))
    return place, np.where(k == multiplicity, 2 * (radii * (orders > 0)).max(axis=1), np.inf), falls


@cache
def _taylor_matrix(count: int, highest: int) -> Array:
    """From Chebyshev coefficients to the power series of f, f', f''/2 and so on, up to the `highest`."""
    powers = np.zeros((count, count + highest))
    for n in range(count):
        powers[n, : n + 1] = np.polynomial.chebyshev.cheb2poly(np.eye(count)[n])
    binomials = [[math.comb(n + j, j) for n in range(count)] for j in range(highest + 1)]
    return np.hstack([powers[:, j : j + count] * binomials[j] for j in range(highest + 1)])

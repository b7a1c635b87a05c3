"""What a series cut at degree N leaves out: the paper's bound, a sharp one, and the omitted terms themselves.

Sizes are natural logarithms throughout, because c can be astronomically large.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arithmetic import EPSILON, Array, Number, log_abs
from .powers import terms_on
from .quadrature import Grid


def log_tail(log_c: float, highest: int, odd: int) -> Array:
    """log Σ_{k>N} c^k / (2k + odd)! for N = 0 to `highest`: the tail of cosh √c, or of sinh √c / √c."""
    if log_c > 2 * math.log(6 * highest + 200):  # the first N terms are nothing beside the whole
        return np.full(highest + 1, np.exp(log_c / 2) - math.log(2) - odd * log_c / 2)
    k = np.arange(1, highest + 60 + int(math.exp(log_c / 2)))
    log_factorials = np.cumsum(np.log(np.arange(1, 2 * k[-1] + 2)))
    terms = k * log_c - log_factorials[2 * k + odd - 1]
    return np.logaddexp.accumulate(terms[::-1])[::-1][: highest + 1]


def paper_bound(
    shift: Number, r_size: float, p_size: float, length: float, highest: int
) -> tuple[float, Array]:
    """log c, and the logs of bounds on the tails of u1 / u0 and u2 / u0 for N = 0 to `highest`.

    The sizes are the largest moduli of the two weights, and c = |λ - λ0| · r_size · p_size · length².
    """
    log_r, log_p = log_abs(np.array([abs(shift) * r_size * length, p_size * length]))
    log_c = max(log_r + log_p, -1e4)
    return log_c, np.array([log_tail(log_c, highest, 0), log_p + log_tail(log_c, highest, 1)])


def bounding_terms(grid: Grid, r_weight: Array, p_weight: Array, base: int = 0) -> Iterator[Array]:
    """The formal powers of the weights' moduli, integrated away from x0. Each bounds its own at every x."""
    away = np.where(np.arange(len(grid)) < base, -1, 1)[:, None]
    return terms_on(grid, away * abs(r_weight), away * abs(p_weight), base)


def sharp_bound(terms: Array, log_scales: Array, highest: int) -> tuple[Array, Array]:
    """Σ_{k>N} terms[k] · exp(log_scales[k]) over all k, given the `bounding_terms` up to k = K.

    For N up to `highest`, the sum is at most the first array at min(N, K), times exp of the second at N.
    The series has only real zeros, so by Newton's inequalities k times the ratio of term k to the one
    before can only fall. That ratio is largest at an end of the interval: x is the last axis.
    """
    K = len(terms) - 1
    ratios = abs(terms[K][..., [0, -1]] / terms[K - 1][..., [0, -1]])
    rate = K * ratios[np.isfinite(ratios)].max(initial=0) * np.exp(log_scales[K] - log_scales[K - 1]) + 1e-300
    steps = rate / np.arange(K + 1, max(K, highest) + 2)
    later = log_scales[K] + np.cumsum(np.log(steps))
    later[-1] += -math.log1p(-steps[-1]) if steps[-1] < 1 else rate  # a geometric series, or an exponential
    beyond = np.logaddexp.accumulate(later[::-1])[::-1]
    logs = np.append(log_scales[:K], np.logaddexp(log_scales[K], beyond[0]))
    omitted = np.where(np.arange(K + 1) > np.arange(K)[:, None], logs, -np.inf)
    scales = omitted.max(axis=1)
    sums = np.tensordot(np.exp(omitted - scales[:, None]), abs(terms), 1)
    return np.concatenate([sums, abs(terms[K:])]), np.append(scales, beyond)[: highest + 1]


def omitted_sums(terms: Array, log_scales: Array, turn: Number) -> Array:
    """log of the largest |Σ_{k>N} terms[k] · exp(log_scales[k]) · turn^k| over the last axis, for each N.

    It is nan where those terms cancel down to their own rounding error.
    """
    factors = np.exp(log_scales - log_scales.max()) * turn ** np.arange(len(terms))
    omitted = (terms.T * factors).T[:0:-1]
    sums = abs(np.cumsum(omitted, axis=0)).max(axis=-1)
    noise = 1000 * EPSILON * np.maximum.accumulate(abs(omitted).max(axis=-1))
    return np.where(sums > noise, log_abs(sums) + log_scales.max(), np.nan)[::-1]

"""What a series cut at degree N leaves out: the paper's bound, and the omitted terms themselves.

Sizes are natural logarithms throughout, because c can be astronomically large.
"""

import math

import numpy as np

from ..arithmetic import EPSILON, Array, Number, log_abs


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
    """log c, and the logs of bounds on the tails of `series_terms`' four entries for N = 0 to `highest`.

    The sizes are the largest moduli of the two weights, and c = |λ - λ0| · r_size · p_size · length².
    """
    log_r, log_p = log_abs(np.array([abs(shift) * r_size * length, p_size * length]))
    log_c = max(log_r + log_p, -1e4)
    cosh, sinh = log_tail(log_c, highest, 0), log_tail(log_c, highest, 1)
    sinh_before = np.append(np.logaddexp(0, sinh[0]), sinh[:-1])  # X̃⁽²ᵏ⁻¹⁾ lags by one power of c
    return log_c, np.array([[cosh, log_p + sinh], [log_r + sinh_before, cosh]])


def omitted_sums(terms: Array, log_scales: Array, turn: Number) -> Array:
    """log of the largest |Σ_{k>N} terms[k] · exp(log_scales[k]) · turn^k| over the last axis, for each N.

    It is nan where those terms cancel down to their own rounding error.
    """
    factors = np.exp(log_scales - log_scales.max()) * turn ** np.arange(len(terms))
    omitted = (terms.T * factors).T[:0:-1]
    sums = abs(np.cumsum(omitted, axis=0)).max(axis=-1)
    noise = 1000 * EPSILON * np.maximum.accumulate(abs(omitted).max(axis=-1))
    return np.where(sums > noise, log_abs(sums) + log_scales.max(), np.nan)[::-1]

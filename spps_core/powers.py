"""Theorem 1 of the paper: the formal powers, and how fast their series converge."""

import math
from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np

from .arithmetic import Array, epsilon


def formal_powers(integrate: Callable[[Array], Array], r_weight: Array, p_weight: Array) -> Iterator[Array]:
    """Yield the pairs (X̃⁽ⁿ⁾, X⁽ⁿ⁾) for n = 0, 1, 2, ...

    `r_weight` is u0² r and `p_weight` is 1 / (u0² p). Each power is the integral of the one before
    times a weight; the weights alternate, X̃ starting with the first and X with the second.
    """
    weights = np.array([r_weight, p_weight])
    pair = np.ones_like(weights)
    for weight in cycle((weights, weights[::-1])):
        yield pair
        pair = integrate(pair * weight)


def series_terms(powers: Iterator[Array]) -> Iterator[Array]:
    """Yield the matrices [[X̃⁽²ᵏ⁾, X⁽²ᵏ⁺¹⁾], [X̃⁽²ᵏ⁻¹⁾, X⁽²ᵏ⁾]] that multiply λᵏ.

    The top row sums to (u1, u2) / u0, and the bottom row to p u0² times the derivative of that.
    """
    odd = None
    for even in powers:
        before = 0 * even[0] if odd is None else odd[0]
        odd = next(powers)
        yield np.array([[even[0], odd[1]], [before, even[1]]])


def solutions(sums: Array, u0: Array, flux0: Array) -> Array:
    """[[u1, u2], [p u1', p u2']] from `series_terms` or their sums, where `flux0` is p u0'."""
    return np.array([u0 * sums[0], flux0 * sums[0] + sums[1] / u0])


def terms_needed(c: float, digits: int | None) -> int:
    """How many terms it takes before c^k / (2k)! falls below the rounding error."""
    count, log_c, goal = 2, math.log(max(c, 1e-300)), math.log(epsilon(digits) / 8)
    # The derivative's series starts one power of c later, so the first factor does not count.
    while (count - 1) * log_c - math.lgamma(2 * count) > goal:
        count += 1
    return count

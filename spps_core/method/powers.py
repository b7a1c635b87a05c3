"""Theorem 1: the formal powers, and the solutions u1 and u2 that they sum to."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from ..arithmetic import Array, epsilon, exact
from .quadrature import Grid, Integral


def weights(u0: Array, p: Array, r: Array) -> tuple[Array, Array]:
    """What the integrals are taken against, by turns: u0² r and 1 / (u0² p)."""
    return exact(u0 * u0 * r), exact(1 / (u0 * u0 * p))


def series_terms(r_integral: Integral, p_integral: Integral, one: Array, columns: int = 2) -> Iterator[Array]:
    """Yield the matrices [[X̃⁽²ᵏ⁾, X⁽²ᵏ⁺¹⁾], [X̃⁽²ᵏ⁻¹⁾, X⁽²ᵏ⁾]] that multiply λᵏ, for k = 0, 1, 2, ...

    Each power is the integral of the one before, against the two `weights` by turns. u1 needs one column.
    """
    first = np.array([[one, p_integral(one)], [0 * one, one]])
    return following_terms(first[:, :columns], r_integral, p_integral)


def following_terms(term: Array, r_integral: Integral, p_integral: Integral) -> Iterator[Array]:
    """The recursion itself, from any first term."""
    while True:
        yield term
        bottom = r_integral(term[0])
        term = np.array([p_integral(bottom), bottom])


def terms_on(grid: Grid, r_weight: Array, p_weight: Array, base: int = 0) -> Iterator[Array]:
    """`series_terms` with the base point x0 at the left end of panel number `base`."""
    one = np.ones_like(r_weight * p_weight)
    return series_terms(grid.integral(r_weight, base), grid.integral(p_weight, base), one)


def solutions(sums: Array, u0: Array, flux0: Array) -> Array:
    """[[u1, u2], [p u1', p u2']] from `series_terms` or their sums, where `flux0` is p u0'.

    The top row sums to (u1, u2) / u0, and the bottom row to p u0² times the derivative of that.
    """
    return np.array([u0 * sums[0], flux0 * sums[0] + sums[1] / u0])


def rescaled(terms: Iterator[Array]) -> Iterator[tuple[Array, int]]:
    """Each term as (mantissas, exponent of 2), because 1/(2k)! soon underflows a double."""
    exponent = 0
    for term in terms:
        if term.dtype != object:
            shift = math.frexp(abs(term.diagonal()).max())[1] - 1
            term *= np.exp2(float(-shift))  # in place, so that the recursion carries the factor on
            exponent += shift
        yield term, exponent


def term_digits(c: float, digits: int | None) -> list[int]:
    """For each term that c^k / (2k)! leaves above the rounding error, how many of its digits matter."""
    wanted = -math.log10(epsilon(digits) / 8)
    needs, need = [int(wanted)] * 2, wanted
    for k in count(2):  # the derivative's series starts one power of c later, so the first does not count
        need += math.log10((c + 1e-300) / ((2 * k - 1) * (2 * k - 2)))
        if need <= 0:
            break
        needs.append(int(min(need + 4, wanted)))
    return needs

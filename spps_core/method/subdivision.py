"""Subdivision and shift: a short series on each panel, each starting where the one before ended.

Matrices that act on (u, flux) have their row and column on their first two axes, or after the panel's.
"""

import operator
from collections.abc import Callable, Iterator
from itertools import count, pairwise

import numpy as np

from ..arithmetic import Array, Number, exact, flint_polynomial, is_precise, precision
from .powers import series_terms, solutions, term_digits
from .quadrature import Grid

UNSCALED_PANELS = 96  # each panel multiplies a solution by under e³, so these cannot overflow
CHUNK = 16384  # panels times values of λ in one pass: few enough to stay in the processor's cache


def _panel_terms(grid: Grid, r_weight: Array, p_weight: Array, c: float, columns: int = 2) -> Iterator[Array]:
    """As many terms as the paper's c calls for, with the base point at the left end of every panel."""
    r_integral, p_integral = grid.integral(r_weight, None), grid.integral(p_weight, None)
    terms = series_terms(r_integral, p_integral, np.ones_like(r_weight * p_weight), columns)
    for digits in term_digits(c, grid.rule.digits):
        if not grid.rule.digits:
            yield next(terms)
            continue
        with precision(digits):  # a small term needs few
            term = next(terms)
        yield term


def weyl_solutions(grid: Grid, coefficients: Array, lam: Number, c: float, columns: int = 2) -> Array:
    """[[u1, u2], [flux1, flux2]] at the nodes, starting as the identity on each panel; or its first column.

    `coefficients` are (1/p, q, r). Weyl's corollary solves (p u')' = (λ r - q) u by the series with u0 = 1.
    """
    inverse_p, q, r = coefficients
    return sum(_panel_terms(grid, lam * r - q, inverse_p, c, columns))  # type: ignore[return-value]


def shifted_terms(grid: Grid, coefficients: Array, local: Array, scales: Array, c: float) -> Array:
    """Each panel's transfer matrix in powers of (λ - λ0) · scale, by (panel, row, column, power).

    `local` is `weyl_solutions` at each panel's own λ0, and its u1 serves as u0.
    """
    inverse_p, _, r = coefficients
    u0, flux0 = local[:, 0]
    terms = _panel_terms(grid, u0 * u0 * (r / scales), inverse_p / (u0 * u0), c)
    at_ends = np.array([term[..., -1].copy() for term in terms]).transpose(*range(1, u0.ndim + 2), 0)
    matrices = solutions(at_ends, u0[..., -1:], flux0[..., -1:])
    return exact(matrices.transpose(*range(2, u0.ndim + 1), 0, 1, -1))


def march(matrices: Array, state: Array) -> tuple[Array, Array]:
    """(u, flux) at every edge from its value at the first; and the logs of the factors taken out of it.

    The panels go strictly one by one: multiplying their matrices together first would be quicker, but
    loses half the digits of a cluster. Further axes hold several solutions, and then several λ.
    """
    shape = tuple(map(max, matrices.shape[3:], state.shape[1:]))
    states = np.empty((len(matrices) + 1, 2, *shape), np.result_type(matrices, state))
    logs = np.zeros((len(states), *shape[1:]))
    states[0] = state
    from_u, from_flux = products = np.empty((2, *states.shape[1:]), states.dtype)
    for edge, columns, before, after in zip(
        count(1), matrices.swapaxes(1, 2), states[:, :, None], states[1:]
    ):
        np.multiply(columns, before, products)
        np.add(from_u, from_flux, after)
        if edge % UNSCALED_PANELS == 0:
            states[edge], logs[edge] = _normalised(states[edge])
    return states, np.cumsum(logs, axis=0) if len(matrices) >= UNSCALED_PANELS else logs


def _normalised(state: Array) -> tuple[Array, Number]:
    if is_precise(state):  # many digits cannot overflow
        return exact(state), 0.0
    size = abs(state).max(axis=(0, 1)[: state.ndim]) + 1e-300
    return state / size, np.log(size)


def adjugate(matrix: Array) -> Array:
    """The inverse times the determinant; so the inverse of a transfer matrix, whose Wronskian is 1."""
    (a, b), (c, d) = matrix
    return np.array([[d, -b], [-c, a]])


def determinant(matrix: Array) -> Array:
    return matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]


def product(left: Array, right: Array) -> Array:
    """A matrix times a vector or a matrix. The axes after those are broadcast, and must be as many."""
    return left[:, 0] * right[0] + left[:, 1] * right[1]


def carried(local: Array, edge: int, state: Array) -> tuple[Array, Array]:
    """`march` outward from one edge, across the panels of `weyl_solutions`."""
    across = local[..., -1].reshape(2, 2, -1, *[1] * (state.ndim - 1))
    order = 2, 0, 1, *range(3, across.ndim)  # the panel first
    backward = march(adjugate(across[:, :, :edge]).transpose(order)[::-1], state)
    forward = march(across[:, :, edge:].transpose(order), state)
    states, logs = (np.concatenate([back[:0:-1], on]) for back, on in zip(backward, forward))
    return exact(states), logs


def filled(local: Array, states: Array) -> Array:
    """(u, flux) at every node, from their values at the edges."""
    return exact(product(local, states[:-1].T[..., None]))


def shoot(local: Array, edge: int, state: Array, rescale: bool = False) -> Array:
    """(u, flux) at every node for the solution with this state at an edge, or for a modest multiple."""
    states, logs = carried(local, edge, state)
    return filled(local, states * np.exp(logs - rescale * logs.max())[:, None])


class Transfers:
    """The polynomials of `shifted_terms`, ready to carry solutions for many λ at once."""

    def __init__(self, terms: Array, centers: Array, scales: Array) -> None:
        self._terms, self._centers, self._scales = terms.reshape(len(terms), 4, -1), centers, scales
        if is_precise(terms):
            entries = terms.reshape(len(terms) * 4, -1)
            self._terms = np.array([flint_polynomial(entry).__call__ for entry in entries]).reshape(-1, 4, 1)

    def __len__(self) -> int:
        return len(self._terms)

    def matrices(self, lam: Array, panels: slice) -> Array:
        """By (panel, row, column, 1, λ)."""
        shift = (lam - self._centers[panels]) * self._scales[panels]
        if is_precise(shift):
            entries = np.frompyfunc(operator.call, 2, 1)(self._terms[panels], shift[:, None])
        else:
            entries = self._terms[panels] @ _powers(shift, self._terms.shape[-1]).swapaxes(0, 1)
        return entries.reshape(len(shift), 2, 2, 1, -1)

    def carry(
        self, lam: Array, state: Array, tally: Callable[[Array], Array] | None = None
    ) -> tuple[Array, Array, Array]:
        """(u, flux), by (row, solution, λ), at the right end; the log of a factor taken out; and a tally.

        `tally` is given the last solution's u at successive edges, and says how far it has turned.
        """
        log_factor, turned = np.zeros((2, len(lam)))
        size = min(max(CHUNK // len(lam), 4), UNSCALED_PANELS - 1)
        for first in range(0, len(self), size):
            if first:
                state, log_size = _normalised(state)
                log_factor += log_size
            states = march(self.matrices(lam, slice(first, first + size)), state)[0]
            state = exact(states[-1])
            turned += tally(states[:, 0, -1]) if tally else 0
        return state, log_factor, turned


def _powers(z: Array, length: int) -> Array:
    powers = np.empty((length, *z.shape), z.dtype)
    powers[0] = 1
    for lower, higher in pairwise(powers):
        np.multiply(lower, z, higher)
    return powers

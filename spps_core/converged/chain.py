"""Transfer matrices of (u, flux) across each panel, as polynomials in λ, and their product."""

import operator
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice

import numpy as np
from flint import acb_poly, arb_poly

from ..arithmetic import Array, Number, exact, is_complex, is_precise, lift, log_abs, times_matrix, to_double
from ..powers import formal_powers, series_terms, solutions, terms_needed
from ..quadrature import Grid
from .mesh import Mesh

CHUNK = 16384  # panels times values of λ in one pass: small enough to stay in the processor's cache
MOST_PANELS_UNSCALED = 96  # each panel multiplies a solution by under e^3, so these cannot overflow


def _panel_powers(grid: Grid, r_weight: Array, p_weight: Array) -> Iterator[Array]:
    """Formal powers that start afresh on every panel; the widths go into the weights, once."""
    integrate = partial(times_matrix, matrix=grid.rule.integration)
    return formal_powers(integrate, exact(r_weight * grid.width), exact(p_weight * grid.width))


def panel_solutions(mesh: Mesh, lam: Number, c: float) -> Array:
    """[[u1, u2], [flux1, flux2]] at the nodes, starting as the identity on each panel.

    This is Weyl's corollary: (p u')' = (λ r - q) u is solved by the series with u0 = 1.
    """
    inverse_p, q, r = mesh.coefficients
    powers = _panel_powers(mesh.grid, lam * r - q, inverse_p)
    even, odd = next(powers), next(powers)
    for _ in range(terms_needed(c, mesh.grid.rule.digits) - 1):
        even, odd = even + next(powers), odd + next(powers)
    return np.array([[even[0], odd[1]], [odd[0], even[1]]])


class Chain:
    """Every panel's series, each about its own centre, for all λ in a disc."""

    def __init__(self, mesh: Mesh, center: Number, radius: float, spare_nodes: int = 0) -> None:
        self.domain, self.mesh = mesh.domain, mesh
        digits, sampled = mesh.domain.digits, mesh.in_full_precision(spare_nodes)
        self.centers, self.scales = lift(mesh.centers, digits)[:, None], mesh.scales[:, None] + 1e-300
        local = mesh.local_phases.max() ** 2
        (u0, _), (flux0, _) = panel_solutions(sampled, self.centers, local)
        inverse_p, _, r = sampled.coefficients
        square = u0 * u0
        powers = _panel_powers(sampled.grid, square * (r / self.scales), inverse_p / square)
        c = (mesh.scales * (abs(center - mesh.centers) + radius)).max()
        at_ends = series_terms(pair[..., -1] for pair in powers)
        terms = np.array(list(islice(at_ends, terms_needed(c, digits))))
        polynomials = solutions(terms.transpose(1, 2, 3, 0), u0[:, -1:], flux0[:, -1:])
        self.polynomials = exact(polynomials.transpose(2, 1, 0, 3).reshape(len(mesh.grid), 4, -1))
        if digits:  # flint evaluates a whole polynomial in the time that Python takes for a few products
            kind = acb_poly if is_complex(self.polynomials) else arb_poly
            self.polynomials = np.frompyfunc(lambda j, k: kind(self.polynomials[j, k].tolist()), 2, 1)(
                *np.indices(self.polynomials.shape[:2])
            )

    def _matrices(self, lam: Array, panels: slice) -> Array:
        """Transfer matrices, indexed by (panel, column, row, 1, λ)."""
        shift = (lam - self.centers[panels]) * self.scales[panels]
        if is_precise(shift):
            entries = np.frompyfunc(operator.call, 2, 1)(self.polynomials[panels, :, None], shift[:, None])
            return entries.reshape(len(shift), 2, 2, 1, -1)
        powers = np.empty((self.polynomials.shape[-1], *shift.shape), shift.dtype)
        powers[0] = 1
        for k in range(1, len(powers)):
            np.multiply(powers[k - 1], shift, out=powers[k])
        return (self.polynomials[panels] @ powers.swapaxes(0, 1)).reshape(len(shift), 2, 2, 1, -1)

    def _march(self, lam: Array, state: Array, count: bool) -> tuple[Array, Array, Array]:
        """Carry (u, flux), indexed by (row, solution, λ), to the right end.

        Returns it with the log of a factor taken out, and how often the last solution changed sign.
        The panels go strictly one by one: multiplying their matrices together first would be quicker,
        but loses half the digits of a cluster.
        """
        log_factor, zeros = np.zeros(len(lam)), np.zeros(len(lam), int)
        size = min(max(CHUNK // len(lam), 4), MOST_PANELS_UNSCALED)
        for first in range(0, len(self.centers), size):
            matrices = self._matrices(lam, slice(first, first + size))
            states = np.empty(
                (len(matrices) + 1, 2, state.shape[1], len(lam)), np.result_type(matrices, state)
            )
            states[0] = state
            for matrix, before, after in zip(matrices, states[:, :, None], states[1:]):
                columns = matrix * before
                np.add(columns[0], columns[1], out=after)
            state = exact(states[-1])
            if count:
                signs = _negative(states[:, 0, -1])
                zeros += (signs[1:] != signs[:-1]).sum(axis=0)
            if first + size < len(self.centers) and not is_precise(state):
                norm = abs(state).max(axis=(0, 1)) + 1e-300
                state, log_factor = state / norm, log_factor + np.log(norm)
        return state, log_factor, zeros

    def kappa(self, lam: Array, count: bool = False) -> tuple[Array, Array, Array]:
        """κ(λ) as a number and the logarithm of a positive factor; and how many eigenvalues precede λ.

        The count is made only on request, and holds for a real problem with p and r of one sign each.
        """
        return (self._coupled if self.domain.problem.coupling else self._separated)(lam, count)

    @cached_property
    def _upright_conditions(self) -> tuple[Array, Array]:
        start, finish = self.domain.conditions(None)
        return _upright(start), _upright(finish[::-1])[::-1]

    def _separated(self, lam: Array, count: bool) -> tuple[Array, Array, Array]:
        start, finish = self._upright_conditions if count else self.domain.conditions(lam)
        (u, flux), log_factor, zeros = self._march(lam, start[:, None], count)
        value = exact(finish[0] * u[0] + finish[1] * flux[0])
        # Prüfer's angle has passed the right condition once more if κ and u now differ in sign.
        return value, log_factor, zeros + (_negative(value) != _negative(u[0])) if count else zeros

    def _coupled(self, lam: Array, count: bool) -> tuple[Array, Array, Array]:
        ((a, b), (c, d)), log_factor, zeros = self._march(
            lam, lift(np.eye(2)[..., None], self.domain.digits), count
        )
        one = (1 if self.domain.problem.coupling == "periodic" else -1) * np.exp(-log_factor)
        # At a double eigenvalue the trace minus 2 cancels completely, and this determinant does not.
        determinant = (b * c - (a - one) * (d - one)) / np.where(one == 0, 1, one)
        moderate = log_abs(abs(a) + abs(d)) + log_factor < 1.5
        value = exact(np.where(moderate, determinant, a + d - 2 * one))
        # The eigenvalues interlace with those for u = 0 at both ends, which `zeros` counts.
        return value, log_factor, zeros + (_negative(value) != _negative(b)) if count else zeros


def _upright(pair: Array) -> Array:
    """The pair or its negative, whichever starts positive; a zero start is given the plus sign."""
    first, second = to_double(pair[:, 0])
    return (-pair if first < 0 or (first == 0 and second < 0) else pair) + 0


def _negative(values: Array) -> Array:
    return exact(values) < 0 if is_precise(values) else np.signbit(values)

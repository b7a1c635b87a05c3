"""The converged κ: every panel's series, each about its own centre, for all λ in a disc."""

from functools import cached_property

import numpy as np

from ..arithmetic import Array, Number, exact, is_complex, lift, negative, real, to_double
from ..domain import Domain
from ..domain.mesh import NODES_PER_DIGIT, Mesh
from ..method.kappa import coupled_kappa
from ..method.quadrature import Grid
from ..method.subdivision import Transfers, shifted_terms
from .merging import merged
from .refinement import local_solutions


def transfers_on(mesh: Mesh, center: Number, radius: float, spare_nodes: int = 0) -> Transfers:
    """They depend on the equation alone, and not on the conditions."""
    # The more a panel's u0 varies, the nearer the poles of 1/u0² lie, and the more nodes a digit takes.
    # Toward a singular point the coefficients are exponentials, which make any solution as hard.
    hardness = min(mesh.local_phases.max(), 1) ** 2 if mesh.domain.chart.is_identity else 1
    nodes_per_digit = NODES_PER_DIGIT + 0.22 * hardness
    return Transfers(*_series_on(mesh, mesh.in_full_precision(spare_nodes, nodes_per_digit), center, radius))


class CheckedTransfers:
    """In doubles: `transfers_on`, and those of the second discretisation, computed together."""

    def __init__(self, mesh: Mesh, center: Number, radius: float) -> None:
        both, centers, scales = _series_on(mesh, mesh.twice(), center, radius)
        self.first, self.second = (Transfers(terms, centers, scales) for terms in both)


def _series_on(mesh: Mesh, sampled: Mesh, center: Number, radius: float) -> tuple[Array, Array, Array]:
    centers, scales = lift(mesh.centers, mesh.domain.digits)[:, None], mesh.scales[:, None] + 1e-300
    grid, coefficients = sampled.grid, sampled.coefficients
    local = local_solutions(grid, coefficients, centers, mesh.local_phases.max() ** 2, columns=1)
    c = (mesh.scales * (abs(center - mesh.centers) + radius)).max()
    return shifted_terms(grid, coefficients, local, scales, c), centers, scales


class Chain:
    def __init__(self, domain: Domain, transfers: Transfers, center: Number, radius: float) -> None:
        self.domain, self._transfers, self._center, self._radius = domain, transfers, center, radius

    def __len__(self) -> int:
        return len(self._transfers)

    def serves(self, lam: Array) -> Array:
        return abs(lam - self._center) < self._radius

    @classmethod
    def on(cls, mesh: Mesh, center: Number, radius: float, spare_nodes: int = 0) -> "Chain":
        return cls(mesh.domain, transfers_on(mesh, center, radius, spare_nodes), center, radius)

    def merged(self, most_ranges: int) -> "Chain | None":
        """The same κ on the real axis, much quicker for very many λ. Its counts mean nothing."""
        whole = merged(self._transfers, self._center - self._radius, self._center + self._radius, most_ranges)
        return Chain(self.domain, whole, self._center, self._radius) if whole else None

    @cached_property
    def _upright_ends(self) -> tuple[Array, Array]:
        conditions = self.domain.conditions()
        return _upright(conditions.start), _upright(conditions.B[1, ::-1])[::-1]

    def kappa(self, lam: Array, count: bool = False) -> tuple[Array, Array, Array]:
        """κ(λ) as a number and the logarithm of a positive factor; and how many eigenvalues precede λ.

        The count is made only on request, and holds for a real problem with p and r of one sign each.
        """
        conditions, tally = self.domain.conditions(lam), _sign_changes if count else None
        if conditions.is_coupled:
            identity = lift(np.eye(2)[..., None], self.domain.digits)
            ends, log_factor, zeros = self._transfers.carry(lam, identity, tally)
            value = coupled_kappa(conditions.A, conditions.B, ends, log_factor)
            value = real(value) if conditions.keep_order and not is_complex(ends) else value
        else:
            start, finish = self._upright_ends if count else (conditions.start, conditions.B[1])
            ends, log_factor, zeros = self._transfers.carry(lam, start[:, None], tally)
            value = exact(finish[0] * ends[0, 0] + finish[1] * ends[1, 0])
        # Prüfer's angle has passed the right condition once more if κ and u now differ in sign. So too
        # under a coupling, whose eigenvalues interlace with those for u = 0 at both ends.
        return value, log_factor, zeros + (negative(value) != negative(ends[0, -1])) if count else zeros


def fixed_zeros(mesh: Mesh) -> int:
    """The zeros that a solution keeps however low λ goes, on stretches where r = 0 and λ is not felt.

    In that limit it vanishes wherever r does not, so each stretch can be counted as a problem of its own.
    """
    if mesh.largest[2].all():
        return 0
    mesh, conditions = (
        mesh.split(np.where(mesh.largest[2], 1, np.ceil(mesh.phases(0.0) + 1e-9))),
        mesh.domain.conditions(),
    )
    weightless, panels = mesh.largest[2] == 0, np.arange(len(mesh.grid))
    if conditions.is_coupled:  # a stretch may run round from b to a
        panels = np.roll(panels, -np.argmin(weightless))
    total = 0
    for run in np.split(panels, 1 + np.flatnonzero(np.diff(weightless[panels]))):
        if weightless[run[0]]:
            at_a, at_b = (not conditions.is_coupled and end in run for end in (0, len(panels) - 1))
            start = _upright(conditions.start) if at_a else np.array([[0.0], [1.0]])
            finish = _upright(conditions.B[1, ::-1])[::-1] if at_b else np.array([[1.0], [0.0]])
            grid = Grid(mesh.grid.left[run], mesh.grid.right[run], mesh.grid.rule)
            transfers = transfers_on(Mesh(mesh.domain, grid, mesh.coefficients[:, run]), 0.0, 0.0)
            ((u,), (flux,)), _, zeros = transfers.carry(np.zeros(1), start[:, None], _sign_changes)
            total += int(zeros[0]) + int((negative(finish[0] * u + finish[1] * flux) != negative(u))[0])
    return total


def _sign_changes(u: Array) -> Array:
    signs = negative(u)
    return (signs[1:] != signs[:-1]).sum(axis=0)


def _upright(pair: Array) -> Array:
    """The pair or its negative, whichever starts positive; a zero start is given the plus sign."""
    first, second = to_double(pair[:, 0])
    return (-pair if first < 0 or (first == 0 and second < 0) else pair) + 0

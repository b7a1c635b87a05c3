"""The converged κ: every panel's series, each about its own centre, for all λ in a disc."""

import numpy as np

from ..arithmetic import Array, Number, exact, lift, negative, to_double
from ..domain import Domain
from ..domain.mesh import Mesh
from ..method.kappa import coupled_kappa
from ..method.subdivision import Transfers, shifted_terms, weyl_solutions


def transfers_on(mesh: Mesh, center: Number, radius: float, spare_nodes: int = 0) -> Transfers:
    """They depend on the equation alone, and not on the conditions."""
    sampled = mesh.in_full_precision(spare_nodes)
    centers, scales = lift(mesh.centers, mesh.domain.digits)[:, None], mesh.scales[:, None] + 1e-300
    local = weyl_solutions(sampled.grid, sampled.coefficients, centers, mesh.local_phases.max() ** 2)
    c = (mesh.scales * (abs(center - mesh.centers) + radius)).max()
    return Transfers(shifted_terms(sampled.grid, sampled.coefficients, local, scales, c), centers, scales)


class Chain:
    def __init__(self, domain: Domain, transfers: Transfers) -> None:
        self.domain, self._transfers = domain, transfers

    @classmethod
    def on(cls, mesh: Mesh, center: Number, radius: float, spare_nodes: int = 0) -> "Chain":
        return cls(mesh.domain, transfers_on(mesh, center, radius, spare_nodes))

    def kappa(self, lam: Array, count: bool = False) -> tuple[Array, Array, Array]:
        """κ(λ) as a number and the logarithm of a positive factor; and how many eigenvalues precede λ.

        The count is made only on request, and holds for a real problem with p and r of one sign each.
        """
        conditions, tally = self.domain.conditions(lam), _sign_changes if count else None
        if conditions.is_coupled:
            identity = lift(np.eye(2)[..., None], self.domain.digits)
            ends, log_factor, zeros = self._transfers.carry(lam, identity, tally)
            value = coupled_kappa(conditions.A, conditions.B, ends, log_factor)
        else:
            start, finish = conditions.start, conditions.B[1]
            if count:
                start, finish = _upright(start), _upright(finish[::-1])[::-1]
            ends, log_factor, zeros = self._transfers.carry(lam, start[:, None], tally)
            value = exact(finish[0] * ends[0, 0] + finish[1] * ends[1, 0])
        # Prüfer's angle has passed the right condition once more if κ and u now differ in sign. So too
        # under a coupling, whose eigenvalues interlace with those for u = 0 at both ends.
        return value, log_factor, zeros + (negative(value) != negative(ends[0, -1])) if count else zeros


def _sign_changes(u: Array) -> Array:
    signs = negative(u)
    return (signs[1:] != signs[:-1]).sum(axis=0)


def _upright(pair: Array) -> Array:
    """The pair or its negative, whichever starts positive; a zero start is given the plus sign."""
    first, second = to_double(pair[:, 0])
    return (-pair if first < 0 or (first == 0 and second < 0) else pair) + 0

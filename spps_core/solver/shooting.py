"""Solutions at one λ, carried from panel to panel."""

from itertools import islice

import numpy as np

from ..arithmetic import Array, Number, exact, lift, log_abs, precision, to_double
from ..domain.mesh import Mesh
from ..method.powers import following_terms, term_digits
from ..method.quadrature import Grid
from ..method.subdivision import carried, filled, shoot, weyl_solutions

DIGITS_PER_CORRECTION = 13  # doubles hold 16, and a solution may grow twentyfold on its panel


class Shooter:
    """Two solutions on every panel of a refined mesh, from which any solution can be joined up.

    Each method gives (u, flux) at the nodes of `grid`, which is the mesh's in the domain's arithmetic.
    """

    def __init__(self, mesh: Mesh, lam: Number, nodes_per_digit: float = 0.6) -> None:
        sampled = mesh.in_full_precision(0, nodes_per_digit)
        self.mesh, self.grid, self.lam = mesh, sampled.grid, lam
        solve = corrected_solutions if self.grid.rule.digits else weyl_solutions
        self.local = solve(self.grid, sampled.coefficients, lam, mesh.phases(to_double(lam)).max() ** 2)

    def shoot(self, edge: int, state: Array, rescale: bool = False) -> Array:
        return shoot(self.local, edge, state, rescale)

    def fundamental(self, edge: int = 0) -> Array:
        """The two solutions that are (1, 0) and (0, 1) at an edge."""
        return np.array([self.shoot(edge, state) for state in lift(np.eye(2), self.grid.rule.digits)])

    def from_both_ends(self) -> Array:
        """The eigenfunction, joined where it is large: each half has only grown."""
        conditions = self.mesh.domain.conditions(np.array([self.lam]))
        left, left_logs = carried(self.local, 0, conditions.start[:, 0])
        right, right_logs = carried(self.local, len(self.grid), conditions.end[:, 0])
        inverse_p, _, r = self.mesh.largest
        density = np.where(self.mesh.paused, -np.inf, np.log((r + 1e-300) / inverse_p) / 2)
        heights = log_abs(left[:, 0]) + left_logs + log_abs(right[:, 0]) + right_logs
        join = int(np.argmax(heights + np.append(density, density[-1])))
        states = np.concatenate([left[:join] / left[join, 0], right[join:] / right[join, 0]])
        logs = np.append(left_logs[:join] - left_logs[join], right_logs[join:] - right_logs[join])
        return filled(self.local, states * np.exp(logs)[:, None])


def corrected_solutions(grid: Grid, coefficients: Array, lam: Number, c: float) -> Array:
    """`weyl_solutions` in many digits, by iterative refinement.

    They solve flux = flux(0) + ∫ (λ r - q) u and u = u(0) + ∫ flux / p. Only the defect in that takes many
    digits: Weyl's series for the correction is summed in doubles, which gains as much as five terms would.
    """
    inverse_p, q, r = coefficients
    weights, digits = (lam * r - q, inverse_p), grid.rule.digits or 0
    rough = Grid(np.zeros(len(grid)), to_double(grid.width[:, 0]), grid.rule.in_doubles)
    r_integral, p_integral = (grid.integral(weight, None) for weight in weights)
    rough_integrals = [rough.integral(to_double(weight), None) for weight in weights]
    start = lift(np.eye(2)[..., None, None], digits)
    local = start + np.zeros(r.shape, int)
    for known in range(0, digits, DIGITS_PER_CORRECTION):
        with precision(min(known + DIGITS_PER_CORRECTION + 4, digits)):
            local[1] = start[1] + r_integral(local[0])
            unit = lift(10, digits) ** -known  # so that no defect underflows
            defect = to_double((start[0] + p_integral(local[1]) - local[0]) / unit)
            terms = following_terms(np.array([defect, 0 * defect]), *rough_integrals)
            local = exact(local + unit * lift(sum(islice(terms, len(term_digits(c, None)))), digits))
    return local

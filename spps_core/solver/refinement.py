"""Weyl's solutions to many digits, with most of the work done in doubles."""

from itertools import islice

import numpy as np

from ..arithmetic import Array, Number, exact, lift, precision, to_double
from ..method.powers import following_terms, term_digits
from ..method.quadrature import Grid
from ..method.subdivision import weyl_solutions

DIGITS_PER_CORRECTION = 13  # doubles hold 16, and a solution may grow twentyfold on its panel


def local_solutions(grid: Grid, coefficients: Array, lam: Number, c: float, columns: int = 2) -> Array:
    """`weyl_solutions`; in many digits, by iterative refinement.

    They solve flux = flux(0) + ∫ (λ r - q) u and u = u(0) + ∫ flux / p. Only the defect in that takes many
    digits: Weyl's series for the correction is summed in doubles, which gains as much as five terms would.
    """
    if not (digits := grid.rule.digits):
        return weyl_solutions(grid, coefficients, lam, c, columns)
    inverse_p, q, r = coefficients
    weights = lam * r - q, inverse_p
    rough = Grid(np.zeros(len(grid)), to_double(grid.width[:, 0]), grid.rule.in_doubles)
    r_integral, p_integral = (grid.integral(weight, None) for weight in weights)
    rough_integrals = [rough.integral(to_double(weight), None) for weight in weights]
    start = lift(np.eye(2, columns)[..., None, None], digits)
    local = start + np.zeros(r.shape, int)
    for known in range(0, digits, DIGITS_PER_CORRECTION):
        with precision(min(known + DIGITS_PER_CORRECTION + 4, digits)):
            local[1] = start[1] + r_integral(local[0])
            unit = lift(10, digits) ** -known  # so that no defect underflows
            defect = to_double((start[0] + p_integral(local[1]) - local[0]) / unit)
            terms = following_terms(np.array([defect, 0 * defect]), *rough_integrals)
            local = exact(local + unit * lift(sum(islice(terms, len(term_digits(c, None)))), digits))
    return local

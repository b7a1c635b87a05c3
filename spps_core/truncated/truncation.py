"""κ_N and the trial solution, from the formal powers and the conditions."""

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic import (
    Array,
    Number,
    as_decimal,
    exact,
    is_complex,
    lift,
    log_abs,
    precision,
    real,
    to_double,
)
from ..domain import Domain
from ..method.kappa import inverted, nearest_null_vector, truncated_kappa
from ..method.polynomial import Polynomial
from ..problem.settings import Chosen
from .basis import Basis


@dataclass(frozen=True, eq=False)
class Truncation:
    """Each column of `multiples` makes a trial solution from u1 and u2. Under a `coupling` there are two."""

    basis: Basis
    kappa: Polynomial
    multiples: Polynomial
    coupling: tuple[Polynomial, Polynomial] | None = None
    cutoff: tuple[float, float] | None = None
    has_real_trials: bool = True  # at real λ, if κ is real

    def trial(self, shift: Number, N: int) -> Array:
        """(u, u'), of degree N: term k of u1 or u2 meets the terms up to N - k of its multiple."""
        factors = self.multiples.partial_sums(shift, N)[::-1]
        if self.coupling is None:
            return self.basis.combine(shift, factors[..., 0])
        trials = np.array([self.basis.combine(shift, factors[..., column]) for column in (0, 1)])
        # They start from (1, 0) and (0, 1): take the mixture that comes nearest to meeting the conditions.
        A, B = (to_double(matrix.partial_sums(shift, N)[-1]) for matrix in self.coupling)
        transfer = (trials[..., -1] * [1, self.basis.p[-1]]).T
        return np.tensordot(
            nearest_null_vector(A + B @ transfer, 1 / abs(trials[:, 0]).max(axis=1)), trials, 1
        )


def truncate(domain: Domain, basis: Basis, chosen: Chosen) -> Truncation:
    N, at_a = chosen.N, basis.at(0, chosen.N)
    A, B = _condition_series(domain, chosen)
    kappa = truncated_kappa(A, B, at_a, basis.at(-1, N), N)
    are_real = not (is_complex(A.mantissas) or is_complex(B.mantissas))
    if domain.problem.is_real and not chosen.center.imag and (are_real or domain.direction):
        kappa = kappa.mapped(real)  # a complex u0 leaves only quadrature and rounding error in the rest
    if domain.problem.coupling:
        return Truncation(basis, kappa, inverted(at_a), (A, B), domain.cutoff, are_real)
    start = inverted(A.times(at_a, N)).mapped(lambda matrices: matrices[..., 1:])
    return Truncation(basis, kappa, start, None, domain.cutoff)


def _condition_series(domain: Domain, chosen: Chosen) -> list[Polynomial]:
    """The matrices A and B of the conditions, in powers of λ - center."""
    problem, digits = domain.problem, domain.digits
    if not problem.has_lambda_in_conditions:
        return [Polynomial.of(matrix.transpose(2, 0, 1)) for matrix in domain.conditions()[:2]]
    with precision(digits or 30):  # Taylor coefficients too would underflow a double
        center = lift(as_decimal(chosen.center, digits), 30)
        conditions = domain.conditions_from(
            lambda end: np.array(end.taylor(center, chosen.N, problem.parameters))
        )
        return [_from_balls(lift(np.moveaxis(matrix, -1, 0), 30), digits) for matrix in conditions[:2]]


def _from_balls(balls: Array, digits: int | None) -> Polynomial:
    balls = exact(real(balls) if all(ball.imag == 0 for ball in balls.flat) else balls)
    logs = log_abs(balls).max(axis=(1, 2)) / math.log(2)
    present = np.flatnonzero(logs > -np.inf)
    if digits or not len(present):
        return Polynomial.of(lift(balls, digits))
    exponents = np.interp(np.arange(len(balls)), present, logs[present]).round()
    return Polynomial.of(to_double(balls * lift(2, 20) ** -exponents[:, None, None]), exponents)

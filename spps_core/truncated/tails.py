"""The paper's bounds on what truncation leaves out, beside what it really leaves out."""

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, Number, epsilon, log_abs
from ..memo import Memo
from ..method.tails import omitted_sums, paper_bound
from .basis import Basis

LOG_10 = math.log(10)
MOST_TERMS = 420
DEPTH = 6 * LOG_10  # how far under the rounding floor the true error is still followed


@dataclass(frozen=True, eq=False)
class Tail:
    """For each order N in `orders`: log10 of the largest |u - u_N| over x, and of the paper's bound on it.

    `floor` is log10 of the rounding error. With several pieces, each figure is the worst piece's. An
    error that cannot be measured is nan, and so are the bounds when `caveat` says why they do not apply.
    """

    log10_c: float
    orders: Array
    bound_u1: Array
    bound_u2: Array
    error_u1: Array
    error_u2: Array
    floor: float
    caveat: str = ""


class Pieces:
    """Accurate formal powers on equal pieces of the interval, so that only truncation is measured."""

    def __init__(self, bases: list[Basis], caveat: str) -> None:
        self.bases, self.caveat = bases, caveat
        self._tails: Memo[Tail] = Memo(keep=8)

    def tail(self, shift: Number, highest: int, digits: int | None) -> Tail:
        return self._tails.get((shift, highest, digits), lambda: self._tail(shift, highest, digits))

    def _tail(self, shift: Number, highest: int, digits: int | None) -> Tail:
        rows = [
            (*_bounds(basis, shift, highest), *_errors(basis, shift, highest, digits)) for basis in self.bases
        ]
        log_c, bounds, floor, errors = (np.fmax.reduce(column) / LOG_10 for column in zip(*rows))
        if self.caveat:
            log_c, bounds = math.nan, bounds * np.nan
        orders = np.arange(highest + 1)
        return Tail(
            float(log_c), orders, bounds[0], bounds[1], errors[0], errors[1], float(floor), self.caveat
        )


def _bounds(basis: Basis, shift: Number, highest: int) -> tuple[float, Array]:
    if np.isnan(basis.weight_sizes).any():
        return math.nan, np.full((2, highest + 1), np.nan)
    log_c, bounds = paper_bound(shift, *basis.weight_sizes, np.ptp(basis.t), highest)
    return log_c, bounds[0] + math.log(abs(basis.u0).max())


def _errors(basis: Basis, shift: Number, highest: int, digits: int | None) -> tuple[float, Array]:
    """Logs of the rounding floor and of the tails of u1 and u2, summed until more terms change nothing."""
    log_shift = max(float(log_abs(shift)), -1e4)
    for degree in range(16, MOST_TERMS, 6):
        terms, exponents = basis.terms(degree)
        growth = exponents * math.log(2) + np.arange(degree + 1) * log_shift
        lowest = growth.max() + math.log(epsilon(digits)) - DEPTH
        if settled := growth[-1] < max(lowest, growth[min(highest + 1, degree)]) - 21:
            break
    values = terms[:, 0] * basis.u0
    floor = (growth + log_abs(abs(values).max(axis=(1, 2)))).max() + math.log(epsilon(digits))
    errors = np.full((highest + 1, 2), np.nan)
    if settled:
        measured = omitted_sums(values, growth, shift / abs(shift) if shift else 1.0)
        errors[:degree] = np.where((growth[1:] > lowest)[:, None], measured, np.nan)[: highest + 1]
    return floor, errors.T

"""Two bounds on what truncation leaves out, the paper's and a sharp one, beside what it really leaves out."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..arithmetic import EPSILON, Array, Number, epsilon, log_abs
from ..domain.mesh import Mesh
from ..errors import InputError
from ..memo import Memo
from ..method.tails import omitted_sums, paper_bound, sharp_bound
from ..problem.settings import finite_number
from .basis import Basis

LOG_10 = math.log(10)
MOST_TERMS = 420
ORDERS_AT_ONCE = 20  # so that the next N finds its tail ready
HORIZON = 1200  # the orders to which the sharp bound is followed
DEPTH = 6 * LOG_10  # how far under the rounding floor the true error is still followed
ALLOWANCE = 0.01  # in the sharp bound: for its own quadrature, and for a peak between two nodes


@dataclass(frozen=True, eq=False)
class Tail:
    """For each order N in `orders`: log10 of the largest |u - u_N| over x, and of two bounds on it.

    `bound_u1` and `bound_u2` are the paper's, and are nan when `caveat` says why they do not apply. The
    floors are log10 of the rounding errors. With several pieces, each figure is the worst piece's. An
    error that cannot be measured is nan, and so is all of a u2 that does not exist.
    """

    log10_c: float
    orders: Array
    bound_u1: Array
    bound_u2: Array
    error_u1: Array
    error_u2: Array
    floor_u1: float
    floor_u2: float
    caveat: str
    _sharp: Array = field(repr=False)  # of u1 and u2, far past the last of `orders`

    @property
    def sharp_u1(self) -> Array:
        return self._sharp[0, : len(self.orders)]

    @property
    def sharp_u2(self) -> Array:
        return self._sharp[1, : len(self.orders)]

    @property
    def floor(self) -> float:
        """The higher of the two floors."""
        return float(np.fmax(self.floor_u1, self.floor_u2))

    def orders_for(self, accuracy: float) -> tuple[int | None, int | None]:
        """The least N at which the sharp bound is within `accuracy`, for u1 and for u2; None if too far."""
        if (accuracy := finite_number(accuracy, "accuracy")) <= 0:
            raise InputError("accuracy", "must be positive, such as 1e-10")
        first, second = (
            int(row.argmax()) if row.any() else None for row in self._sharp <= math.log10(accuracy)
        )
        return first, second


class _Sizes(NamedTuple):
    """Natural logarithms on one piece. The arrays have a row for u1 and one for u2."""

    c: float
    paper: Array
    sharp: Array
    errors: Array
    floors: Array


class Pieces:
    """Accurate formal powers on equal pieces of the interval, so that only truncation is measured."""

    def __init__(self, bases: list[Basis], caveat: str) -> None:
        self.bases, self.caveat = bases, caveat
        self._tails: Memo[Tail] = Memo(keep=8)

    def tail(self, shift: Number, highest: int, digits: int | None) -> Tail:
        reach = ORDERS_AT_ONCE * math.ceil(highest / ORDERS_AT_ONCE)
        tail = self._tails.get((shift, reach, digits), lambda: self._tail(shift, reach, digits))
        by_order = ("orders", "bound_u1", "bound_u2", "error_u1", "error_u2")
        return (
            replace(tail, **{name: getattr(tail, name)[: highest + 1] for name in by_order})
            if reach > highest
            else tail
        )

    def _tail(self, shift: Number, highest: int, digits: int | None) -> Tail:
        rows = [self._sizes(basis, shift, highest, digits) for basis in self.bases]
        log_c, paper, sharp, errors, floors = (np.fmax.reduce(column) / LOG_10 for column in zip(*rows))
        if not self.bases[0].has_u2:
            sharp[1] = floors[1] = np.nan
        floor_u1, floor_u2 = floors.tolist()
        orders = np.arange(highest + 1)
        return Tail(
            float(log_c),
            orders,
            paper[0],
            paper[1],
            errors[0],
            errors[1],
            floor_u1,
            floor_u2,
            self.caveat,
            sharp,
        )

    def _sizes(self, basis: Basis, shift: Number, highest: int, digits: int | None) -> _Sizes:
        degree, floors, errors = _errors(basis, shift, highest, digits)
        sums, scales = sharp_tails(basis, shift, degree, HORIZON)
        peaks = log_abs((sums[:, 0] * abs(basis.u0)).max(axis=-1))
        sharp = peaks[np.minimum(np.arange(HORIZON + 1), len(peaks) - 1)].T + scales + ALLOWANCE
        if self.caveat:
            return _Sizes(math.nan, errors * np.nan, sharp, errors, floors)
        log_c, paper = paper_bound(shift, *basis.weight_sizes, np.ptp(basis.t), highest)
        paper += math.log(abs(basis.u0).max())
        # For constant weights the paper's bound is the same one, and needs an allowance only for rounding.
        sharp[:, : highest + 1] = np.fmin(sharp[:, : highest + 1], paper + 1e-9)
        return _Sizes(log_c, paper, np.minimum.accumulate(sharp, axis=1), errors, floors)


def panels_for(mesh: Mesh, shift: Number, count: int, digits: int | None) -> int:
    """The panels for each of `count` pieces: term k is as steep as x^2k. A power of 2, for reuse."""
    travel = mesh.travel.sum(axis=1)
    terms = min(1.4 * math.sqrt(abs(shift)) * travel.sum() / count + 20 + 0.6 * (digits or 16), MOST_TERMS)
    speeds = travel / mesh.grid.width[:, 0]
    # On a cut problem the panels already follow the travel.
    unevenness = 1 if mesh.domain.is_cut else speeds.max() * mesh.grid.width.sum() / travel.sum()
    return 2 ** math.ceil(math.log2(np.clip(terms * unevenness / 5, 8, 256)))


def sharp_tails(basis: Basis, shift: Number, least: int, highest: int) -> tuple[Array, Array]:
    """`sharp_bound` from at least so many terms, and enough that they are tiny and falling fast."""
    for degree in range(min(max(least, 16), MOST_TERMS), MOST_TERMS + 1, 6):
        terms, growth = basis.majorant.sized_terms(degree, shift)
        if growth[-1] < min(growth[-5] - 4, math.log(EPSILON)) or not terms[-1].any():
            break
    return sharp_bound(terms, growth, highest)


def _errors(basis: Basis, shift: Number, highest: int, digits: int | None) -> tuple[int, Array, Array]:
    """How many terms it takes until more change nothing; the logs of the rounding floors and of the tails."""
    for degree in range(16, MOST_TERMS, 6):
        terms, growth = basis.sized_terms(degree, shift)
        lowest = growth.max() + math.log(epsilon(digits)) - DEPTH
        if settled := growth[-1] < max(lowest, growth[min(highest + 1, degree)]) - 21:
            break
    values = terms[:, 0] * basis.u0
    floors = (growth[:, None] + log_abs(abs(values).max(axis=2))).max(axis=0) + math.log(epsilon(digits))
    errors = np.full((highest + 1, 2), np.nan)
    if settled:
        measured = omitted_sums(values, growth, shift / abs(shift) if shift else 1.0)
        errors[:degree] = np.where((growth[1:] > lowest)[:, None], measured, np.nan)[: highest + 1]
    return degree, floors, errors.T

"""The paper's bounds on what truncation leaves out, beside what it really leaves out."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arithmetic import EPSILON, Array, Number, epsilon, exact, log_abs
from ..domain import Domain
from ..memo import Memo
from ..quadrature import Grid, node_count, panel_rule
from .basis import Basis
from .particular import Particular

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


def log_tail(log_c: float, highest: int, odd: int) -> Array:
    """log Σ_{k>N} c^k / (2k + odd)! for N = 0 to `highest`: the tail of cosh √c, or of sinh √c / √c."""
    if log_c > 2 * math.log(6 * highest + 200):  # the first N terms are nothing beside the whole
        return np.full(highest + 1, np.exp(log_c / 2) - math.log(2) - odd * log_c / 2)
    k = np.arange(1, highest + 60 + int(math.exp(log_c / 2)))
    log_factorials = np.cumsum(np.log(np.arange(1, 2 * k[-1] + 2)))
    terms = k * log_c - log_factorials[2 * k + odd - 1]
    return np.logaddexp.accumulate(terms[::-1])[::-1][: highest + 1]


def _split_by_phase(domain: Domain, edges: Array, parts: float) -> Array:
    """Split each panel that holds more than its part of ∫√|r/p|, as one far from a singular end may."""
    grid = Grid(edges[:-1], edges[1:], panel_rule(node_count("chebyshev", None), None))
    p, _, r = domain.sample(grid.inner_nodes, None)
    phases = (np.sqrt(abs(r / p)) * grid.weights).sum(axis=1)
    counts = np.ceil(parts * phases / (phases.sum() or 1.0)).astype(int).clip(1)
    return np.unique(np.concatenate([np.linspace(*ends, n + 1) for ends, n in zip(pairwise(edges), counts)]))


class Pieces:
    """Accurate formal powers on equal pieces of the interval, so that only truncation is measured."""

    def __init__(self, particular: Particular, count: int, base: float, least_panels: int = 0) -> None:
        panels, domain = particular.mesh.grid, particular.mesh.domain
        rule = panel_rule(node_count("chebyshev", domain.digits), domain.digits)
        cuts = np.linspace(panels.left[0], panels.right[-1], count + 1)
        self.length, self.bases = cuts[1] - cuts[0], []
        self._tails: Memo[Tail] = Memo(keep=8)
        for start, stop in pairwise(cuts):
            needed = np.append(
                panels.left[(panels.left > start) & (panels.left < stop)], [base] * (count == 1)
            )
            even = np.linspace(start, stop, 1 + max(least_panels, 8, 16 // count))
            spare = abs(even[:, None] - needed).min(axis=1, initial=np.inf) > 1e-9 * self.length
            edges = np.union1d([start, stop, *needed], even[spare])
            if domain.is_cut:
                edges = _split_by_phase(domain, edges, 0.75 * (len(even) - 1))
            lifted = exact(domain.lift(edges))
            grid = Grid(lifted[:-1], lifted[1:], rule)
            self.bases.append(Basis(particular, grid, int(np.searchsorted(edges, base)) if count == 1 else 0))

    def tail(self, shift: Number, highest: int, digits: int | None, caveat: str) -> Tail:
        return self._tails.get((shift, highest, digits), lambda: self._tail(shift, highest, digits, caveat))

    def _tail(self, shift: Number, highest: int, digits: int | None, caveat: str) -> Tail:
        rows = [self._piece(basis, shift, highest, digits) for basis in self.bases]
        log_c, floor, bounds, errors = (np.array(column) / LOG_10 for column in zip(*rows))
        bounds = np.full(bounds[0].shape, np.nan) if caveat else bounds.max(axis=0)
        c, errors = math.nan if caveat else float(log_c.max()), np.fmax.reduce(errors, axis=0)
        return Tail(
            c, np.arange(highest + 1), bounds[0], bounds[1], errors[0], errors[1], float(floor.max()), caveat
        )

    def _piece(self, basis: Basis, shift: Number, highest: int, digits: int | None) -> tuple:
        r_size, p_size = basis.weight_sizes
        log_c = float(log_abs(np.array([shift, r_size, p_size, self.length, self.length])).sum())
        height = math.log(abs(basis.u0).max())
        bounds = [
            height + log_tail(log_c, highest, 0),
            height + math.log(p_size * self.length) + log_tail(log_c, highest, 1),
        ]
        floor, errors = true_errors(basis, shift, highest, digits)
        return log_c, floor, bounds, errors


def true_errors(basis: Basis, shift: Number, highest: int, digits: int | None) -> tuple[float, Array]:
    """Logs of the rounding floor and of the tails of u1 and u2, summed until more terms change nothing."""
    log_shift = max(float(log_abs(shift)), -1e4)
    for degree in range(16, MOST_TERMS, 6):
        terms, exponents = basis.terms(degree)
        growth = exponents * math.log(2) + np.arange(degree + 1) * log_shift
        lowest = growth.max() + math.log(epsilon(digits)) - DEPTH
        if settled := growth[-1] < max(lowest, growth[min(highest + 1, degree)]) - 21:
            break
    values = terms[:, 0] * basis.u0
    sizes = growth[:, None] + log_abs(abs(values).max(axis=2))
    floor = float(sizes.max() + math.log(epsilon(digits)))
    errors = np.full((2, highest + 1), np.nan)
    if settled:
        turn = shift / abs(shift) if shift else 1.0
        weights = np.exp(growth - growth.max()) * turn ** np.arange(degree + 1)
        tails = np.cumsum((values * weights[:, None, None])[:0:-1], axis=0)[::-1]
        measured = log_abs(abs(tails).max(axis=2)) + growth.max()
        noise = np.maximum.accumulate(sizes[:0:-1], axis=0)[::-1] + math.log(1000 * EPSILON)
        known = (measured > noise) & (growth[1:] > lowest)[:, None]
        errors[:, : min(highest + 1, degree)] = np.where(known, measured, np.nan)[: highest + 1].T
    return floor, errors

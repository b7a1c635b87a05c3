"""Eigenvalues of a real problem with p and r of one sign each, where counting zeros gives the index.

The search runs in the level, direction · λ, which increases with the index.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ..arithmetic import EPSILON, Array, epsilon, exact, lift, precision, to_double
from ..domain import Domain
from ..errors import InputError, SolverError
from ..limits import MAX_COUNT
from .brackets import Measure, bracket, measured, narrow, narrow_near
from .chain import Chain
from .found import CHECK_TIGHTNESS, GUARD_DIGITS, Found, rounding_of_ends
from .mesh import Mesh, refine, resolve
from .semiclassical import Phase

NEAREST_TO_CONTINUUM = 1e-12  # as a share of the lowest state's distance from it


class Window:
    """One mesh, serving the levels from `low` to `top`."""

    def __init__(self, search: "Search", top: float, width: float) -> None:
        self.search, self.top, self.direction = search, top, search.direction
        self.resolved, self.phase = search.landscape(top)
        self.low = top - self.phase.affordable_width(top, width)
        self.disc = self.direction * (top + self.low) / 2, (top - self.low) / 2
        self.chain = self._chain(self.resolved)

    def _chain(self, resolved: Mesh, spare_nodes: int = 0) -> Chain:
        mesh = refine(resolved, *self.disc, top=self.direction * self.top)
        return Chain(mesh, *self.disc, spare_nodes)

    def _measure(self, chain: Chain) -> Measure:
        return lambda levels: chain.kappa(self.direction * levels, count=True)

    def count(self, levels: Array) -> Array:
        return self._measure(self.chain)(levels)[2]

    def scan(self, wanted: int) -> Array:
        """Samples from `low` to `top`, about four for each wanted eigenvalue."""
        first, last = self.phase.half_waves(np.array([self.low, self.top]))
        count = 4 * wanted + 6
        spread = self.phase.level(first + (last - first) * (np.arange(count) + 0.618) / count)
        fixed = self.low + (self.top - self.low) * np.array([0, 0.0113, 0.127, 0.531])
        points = np.sort(np.concatenate([fixed, np.clip(spread, self.low, self.top), [self.top]]))
        return measured(self._measure(self.chain), points)

    def solve(self, scan: Array, indices: Array) -> Found:
        """Find these eigenvalues, then measure their errors on a second, different discretisation."""
        ends = bracket(np.broadcast_to(scan[:, None], (4, len(indices), scan.shape[1])), indices)
        tolerance = 3 * EPSILON * self.phase.scale(ends[0].ravel()).reshape(-1, 2).min(axis=1)
        levels = narrow(self._measure(self.chain), ends, indices, tolerance)
        scale = self.phase.scale(levels)
        check = self._chain_for(None, CHECK_TIGHTNESS, -2)
        errors = self._errors(check, levels, indices, scale)
        if self.search.digits:
            return self._sharpen(indices, levels, errors, scale, self.search.digits + GUARD_DIGITS)
        return Found(indices, self.direction * levels, errors, scale, check.domain.cutoff)

    def _chain_for(self, digits: int | None, tightness: float, spare_nodes: int) -> Chain:
        if not (digits or self.resolved.domain.is_cut):
            return Chain(self.chain.mesh, *self.disc, spare_nodes)
        domain = Domain(self.search.problem, self.direction * self.top, digits, tightness)
        return self._chain(resolve(domain), spare_nodes)

    def _errors(self, check: Chain, levels: Array, indices: Array, scale: Array) -> Array:
        floor = epsilon(check.domain.digits) * scale
        offsets = np.stack([48 * floor, 1e-5 * scale], axis=1)
        again = narrow_near(self._measure(check), levels, offsets, indices, 100 * floor)
        shift = np.nan_to_num(abs(to_double(again - levels)), nan=np.inf)
        return 3 * shift + floor * (4 + rounding_of_ends(check.domain))

    def _sharpen(self, indices: Array, levels: Array, errors: Array, scale: Array, digits: int) -> Found:
        """Carry the doubles to many digits."""
        with precision(digits):
            measure, tolerance = self._measure(self._chain_for(digits, 1, 0)), 100 * epsilon(digits) * scale
            self.search.report(0.35)
            offsets = np.stack([np.fmin(4 * errors, 1e-6 * scale), 1e-5 * scale], axis=1)
            sharp = narrow_near(measure, lift(levels, digits), offsets, indices, tolerance)
            self.search.report(0.6)
            check = self._chain_for(digits, CHECK_TIGHTNESS, -2)
            self.search.report(0.9)
            errors = self._errors(check, sharp, indices, scale) + tolerance
            return Found(indices, exact(self.direction * sharp), errors, scale, check.domain.cutoff)


class Search:
    """Moves windows up until they hold the wanted indices, then solves them from the top down."""

    def __init__(self, domain: Domain, highest_index: int, digits: int | None = None) -> None:
        self.domain, self.problem, self.direction = domain, domain.problem, domain.direction
        self.highest_index, self.digits = highest_index, digits
        self.unsearched: float | None = None
        self.report: Callable[[float], None] = lambda share: None
        self.open_ends = [survey for survey in domain.surveys if survey and not survey.settled]
        self.continuum = min((survey.continuum for survey in self.open_ends), default=math.inf)

    def landscape(self, top: float) -> tuple[Mesh, Phase]:
        if not self.domain.is_cut:
            return self._uncut_landscape
        return self._landscape(Domain(self.problem, self.direction * top))

    @cached_property
    def _uncut_landscape(self) -> tuple[Mesh, Phase]:
        return self._landscape(self.domain)

    def _landscape(self, domain: Domain) -> tuple[Mesh, Phase]:
        mesh = resolve(domain)
        return mesh, Phase(mesh, self.direction, self.highest_index)

    def _rising_windows(self, first: int, last: int) -> Iterator[tuple[float, float]]:
        """Ever higher guesses at (top, width) of a window that holds these indices."""
        if self.continuum < math.inf:
            gap = self.continuum - min(end.ground[0] for end in self.open_ends)
            gap = max(gap, 1e-9 * abs(self.continuum))
            while gap > max(1e-13 * abs(self.continuum), 1e-45):
                yield self.continuum - gap, 15 * gap
                gap /= 16
            return
        if self.open_ends:
            low, width = min(end.ground for end in self.open_ends)
        else:
            phase = self._uncut_landscape[1]
            low, bottom, ground, top = phase.level(np.array([max(first - 2, 0), 0.15, 1, last + 1.7]))
            low = low if first > 2 else bottom - 2 * (ground - bottom)
            width = max(top - low, phase.spacing, 1e-12 * abs(top))
        for step in range(200):
            yield low + width * 2**step, width * 2**step

    def eigenvalues(self, indices: Array) -> Iterator[Found]:
        """The eigenvalues with these consecutive indices, as far as they exist, highest first."""
        best, first_gap, searched = None, None, 0.0
        for top, width in self._rising_windows(indices[0], indices[-1]):
            if first_gap and self.continuum - top < NEAREST_TO_CONTINUUM * first_gap:
                break
            try:
                window = Window(self, top, width)
            except SolverError:
                if best is None or self.continuum == math.inf:
                    raise
                self.unsearched = self.direction * searched  # states this weakly bound are out of reach
                break
            scan, searched = window.scan(len(indices)), top
            if best is None or scan[3, -1] > best[1][3, -1]:
                best = window, scan
            if scan[3, -1] > indices[-1]:
                break
            if scan[3, -1] and self.continuum < math.inf:
                first_gap = first_gap or self.continuum - top
        if best is None:
            return
        window, scan = best
        indices = indices[indices < scan[3, -1]]
        for _ in range(400):
            inside = (indices >= scan[3, 0]) & (indices < scan[3, -1])
            if inside.any():
                yield window.solve(scan, indices[inside])
            indices = indices[~inside]
            if not len(indices):
                return
            if indices[-1] >= scan[3, -1]:
                break
            # The overlap keeps an eigenvalue on the seam from being missed by both windows.
            width = window.top - window.low
            window = Window(self, window.low + width / 1000, 4 * width)
            scan = window.scan(len(indices))
        raise SolverError(f"eigenvalue {indices[-1]} could not be enclosed in double precision")

    def count_below(self, level: float) -> int:
        return int(Window(self, level, 0.0).count(np.array([level]))[0])

    def indices_between(self, low: float, high: float) -> tuple[int, int]:
        """The first index and the number of indices that cover these levels, with one to spare each side."""
        if self.continuum < math.inf:
            depth = self.continuum - min(end.ground[0] for end in self.open_ends)
            edge = self.continuum - max(NEAREST_TO_CONTINUUM * depth, 1e-13 * abs(self.continuum))
            low, high = min(low, edge), min(high, edge)
        phase = self.landscape(high)[1]
        if phase.radians(high) - phase.radians(low) > np.pi * MAX_COUNT:
            raise InputError("between", f"holds more than {MAX_COUNT:,} eigenvalues")
        first, last = self.count_below(low), self.count_below(high)
        return max(first - 1, 0), last - max(first - 1, 0) + 1

    def neighbours(self, lam: float, closeness: float) -> Array:
        """The indices of the eigenvalues within a share `closeness` of λ's scale."""
        level = self.direction * lam
        window = Window(self, level, 0.0)
        reach = closeness * min(window.phase.scale(np.array([level]))[0], self.continuum - level)
        return np.arange(*window.count(level + reach * np.array([-1, 1])))

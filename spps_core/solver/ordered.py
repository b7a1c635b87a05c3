"""Eigenvalues of a real problem with p and r of one sign each, where counting zeros gives the index.

The search runs in the level, direction · λ, which increases with the index.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..arithmetic import Array, epsilon, guarded, negative, precision
from ..domain import Domain
from ..domain.mesh import CHECK_NODES, Mesh, refine, resolve
from ..errors import InputError, SolverError, SppsError
from ..memo import FOR_A_CLASS, Memo
from ..problem.limits import MAX_COUNT
from .brackets import Measure, enclose, first_above, measured
from .chain import Chain, CheckedTransfers, fixed_zeros
from .estimates import CHECK_TIGHTNESS, Estimates, Report, rounding_of_ends
from .reuse import key_of, resolved_mesh
from .semiclassical import Phase

Disc = tuple[float, float]  # of λ: its centre and its radius
MANY = 100  # eigenvalues in a window, from which on its panels are merged
NEAREST_TO_CONTINUUM = 1e-12  # as a share of the last state's distance from it
_PHASES: Memo[Phase] = Memo(keep=FOR_A_CLASS)
_TRANSFERS: Memo[CheckedTransfers] = Memo(keep=FOR_A_CLASS)


class Window:
    """One mesh, serving the levels from `low` to `top`."""

    def __init__(self, search: "LevelSearch", top: float, width: float) -> None:
        self.search, self.top, self.direction = search, top, search.direction
        self.resolved, self.phase = search.landscape(top)
        self.low = top - self.phase.affordable_width(top, width)
        self.disc = self._disc_over(self.low, top)
        search.fixed_zeros = fixed_zeros(self.resolved)
        domain, self._check = self.resolved.domain, None
        if domain.is_cut:  # its check has a deeper cut
            self._chain = Chain.on(self._refined(self.resolved), *self.disc)
        else:
            key = key_of(domain, self.low, top, self.direction) if search.reuse else (None,)
            both = _TRANSFERS.get(key, lambda: CheckedTransfers(self._refined(self.resolved), *self.disc))
            self._chain, self._check = (Chain(domain, one, *self.disc) for one in (both.first, both.second))
        self.measure = self._measure_of(self._chain)
        self._signs: Array | None = None  # a scan in which κ changes sign once for every eigenvalue

    def _disc_over(self, low: float, top: float) -> Disc:
        return self.direction * (top + low) / 2, (top - low) / 2

    def _refined(self, resolved: Mesh) -> Mesh:
        """For the whole window: on the longer panels of a smaller disc, a singular end loses digits."""
        return refine(resolved, *self.disc, top=self.direction * self.top)

    def _measure_of(self, chain: Chain) -> Measure:
        search = self.search  # not `self`: in a cycle, the window's arrays would wait for the collector

        def measure(levels: Array) -> tuple[Array, Array, Array]:
            value, log_factor, count = chain.kappa(search.direction * levels, count=True)
            return value, log_factor, count - search.fixed_zeros

        return measure

    def _by_signs(self, chain: Chain, scan: Array) -> Measure:
        """Counting by the scan's changes of sign, so that no solution need be followed along x."""

        def measure(levels: Array) -> tuple[Array, Array, Array]:
            value, log_factor, _ = chain.kappa(self.direction * levels, count=True)
            before = scan[:, np.maximum(np.searchsorted(scan[0], levels, side="right") - 1, 0)]
            return value, log_factor, before[3] + (negative(value) != negative(before[1]))

        return measure

    def _discretise(self, holding: Disc, digits: int | None, check: bool) -> Measure:
        if not (digits or check):
            return self.measure
        if digits or self._check is None:
            tightness = CHECK_TIGHTNESS if check else 1
            domain = Domain(self.search.problem, self.direction * self.top, digits, tightness)
            disc = holding if digits else self.disc
            chain = Chain.on(self._refined(resolved_mesh(domain)), *disc, CHECK_NODES * check)
        else:
            chain = self._check
        self.finest = chain.domain
        if self._signs is not None and not digits and (quick := chain.merged(self._signs.shape[1] * 2)):
            return self._by_signs(quick, self._signs)
        return self._measure_of(chain)

    def count(self, levels: Array) -> Array:
        return self.measure(levels)[2].astype(int)

    def scan(self, wanted: int) -> Array:
        """Samples from `low` to `top`, about three for each wanted eigenvalue."""
        first, last = self.phase.half_waves(np.array([self.low, self.top]))
        count = 3 * wanted + 6
        spread = self.phase.level(first + (last - first) * (np.arange(count) + 0.618) / count)
        fixed = self.low + (self.top - self.low) * np.array([0, 0.0113, 0.127, 0.531])
        points = np.concatenate([fixed, spread, [self.top]]).clip(self.low, self.top)
        points.sort()
        if wanted >= MANY and not self.search.problem.coupling and (quick := self._chain.merged(2 * count)):
            scan, (below, within) = measured(self._measure_of(quick), points), self.count(points[[0, -1]])
            scan[3] = below + np.cumsum(np.append(0, np.diff(negative(scan[1]))))
            if scan[3, -1] == within:  # so no two eigenvalues hide between neighbouring samples
                self._signs, self.measure = scan, self._by_signs(quick, scan)
                return scan
        return measured(self.measure, points)

    def solve(self, scan: Array, indices: Array) -> Estimates:
        digits = self.search.digits
        # With many digits each term is dear, so the series reach only just past these eigenvalues.
        first, last = first_above(scan, indices[[0, -1]])
        holding = self._disc_over(scan[0, max(first - 2, 0)], scan[0, min(last + 1, len(scan.T) - 1)])
        found = enclose(
            partial(self._discretise, holding), scan, indices, self.phase.scale, digits, self.search.report
        )
        errors = found.errors + epsilon(guarded(digits)) * found.scales * rounding_of_ends(self.finest)
        with precision(guarded(digits)):
            return replace(
                found, values=self.direction * found.values, errors=errors, cutoff=self.finest.cutoff
            )


class LevelSearch:
    """Moves windows up until they hold the wanted indices, then solves them from the top down."""

    def __init__(
        self, domain: Domain, highest_index: int = 0, digits: int | None = None, reuse: bool = False
    ) -> None:
        self.domain, self.problem, self.direction = domain, domain.problem, domain.direction
        self.highest_index, self.digits = highest_index, digits
        self.reuse = reuse and not domain.is_cut  # a cut may depend on the conditions
        self.searched, self.fixed_zeros = -math.inf, 0  # the highest level reached; see `fixed_zeros`
        self.report: Report = lambda share: None
        self.open_ends, self.continuum = domain.open_ends, domain.continuum

    def landscape(self, top: float) -> tuple[Mesh, Phase]:
        if not self.domain.is_cut:
            return self._uncut_landscape
        return self._landscape(Domain(self.problem, self.direction * top))

    @cached_property
    def _uncut_landscape(self) -> tuple[Mesh, Phase]:
        return self._landscape(self.domain)

    def _landscape(self, domain: Domain) -> tuple[Mesh, Phase]:
        mesh = resolved_mesh(domain) if self.reuse else resolve(domain)
        key = key_of(domain, self.direction, self.highest_index) if self.reuse else (None,)
        return mesh, _PHASES.get(key, lambda: Phase(mesh, self.direction, self.highest_index))

    def _rising_windows(self, first: int, last: int) -> Iterator[tuple[float, float]]:
        """Ever higher guesses at (top, width) of a window that holds these indices."""
        if self.continuum < math.inf:
            gap = self.continuum - min(end.ground[0] for end in self.open_ends)
            gap = max(gap, 1e-9 * abs(self.continuum))
            top, width = self.continuum - gap, 15 * gap
        elif self.open_ends:
            low, width = min(end.ground for end in self.open_ends)
            top = self._not_too_high(low, low + width, last)
        else:
            phase = self._uncut_landscape[1]
            low, bottom, ground, top = phase.level(np.array([max(first - 2, 0), 0.15, 1, last + 1.7]))
            low = low if first > 2 else bottom - 2 * (ground - bottom)
            top = max(top, low + phase.spacing, low + 1e-12 * abs(top))
            width = top - low
        for _ in range(200):
            if self.continuum - top <= max(1e-13 * abs(top), 1e-45):
                return
            yield top, width
            step = width if self.continuum == math.inf else (self.continuum - top) * 15 / 16
            higher = self._not_too_high(top, top + step, last)
            top, width = higher, higher - top + (width if self.continuum == math.inf else 0)

    def _not_too_high(self, low: float, high: float, last: int) -> float:
        """Under a slow tail or over a deep well, a small step can bring in a million states."""

        def half_waves(level: float) -> float:
            if not self.open_ends:
                return self._uncut_landscape[1].radians(level) / np.pi
            return sum(end.half_waves(level) for end in self.open_ends)

        while half_waves(high) > 2 * max(half_waves(low), last + 10) and high - low > 1e-9 * abs(low):
            high = (low + high) / 2
        return high

    def eigenvalues(self, indices: Array) -> Iterator[Estimates]:
        """The eigenvalues with these consecutive indices, as far as they exist, highest first."""
        best, last_gap = None, 0.0
        for top, width in self._rising_windows(indices[0], indices[-1]):
            if self.continuum - top < NEAREST_TO_CONTINUUM * last_gap:
                break
            try:
                window = Window(self, top, width)
            except SppsError:  # states this weakly bound are out of reach
                if best is None or self.continuum == math.inf:
                    raise
                break
            scan, self.searched = window.scan(len(indices)), top
            if best is None or scan[3, -1] > best[1][3, -1]:
                best = window, scan
                last_gap = self.continuum - top if scan[3, -1] and self.continuum < math.inf else 0.0
            if scan[3, -1] > indices[-1]:
                break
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
        """How many eigenvalues lie below a level; 0 in the continuum, where there may be no end to them."""
        return int(Window(self, level, 0.0).count(np.array([level]))[0]) if level < self.continuum else 0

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

"""The wanted eigenvalues of a Sturm-Liouville problem: by counting zeros if possible, else by modulus."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arithmetic import Array, to_double
from ..domain import Domain
from .estimates import Estimates, Wanted, joined
from .ordered import LevelSearch
from .unordered import DiscSearch, beside_continuum


def find_eigenvalues(domain: Domain, wanted: Wanted) -> Estimates:
    if domain.direction:
        return _ordered(domain, wanted)
    if domain.continuum == math.inf:
        return DiscSearch(domain, wanted).eigenvalues()
    found, gap = beside_continuum(domain, wanted)
    start, stop = wanted.start or 0, (wanted.start or 0) + wanted.count
    census = _census(domain, len(found), False, gap) if len(found) < stop and not wanted.between else ""
    notes = ["Complex eigenvalues that lie close along the continuous spectrum are not looked for.", census]
    return _beside_continuum(domain, found if wanted.between else found.part(slice(start, stop)), notes)


def _ordered(domain: Domain, wanted: Wanted) -> Estimates:
    start, count = wanted.start or 0, wanted.count
    if wanted.between:
        low, high = sorted(domain.direction * end for end in wanted.between)
        start, count = LevelSearch(domain).indices_between(low, high)
    beads = int((domain.problem.deltas()[1][1] != 0).sum()) if domain.problem.has_only_beads else math.inf
    count = int(min(count, beads - start))
    search = LevelSearch(domain, start + count, wanted.digits, wanted.reuse)
    parts: list[Estimates] = []
    for block in _blocks(start, start + count):
        search.report = lambda share, block=block: wanted.report(
            (block[0] - start + share * len(block)) / count
        )  # type: ignore[misc]
        parts += search.eigenvalues(block)
        if sum(map(len, parts)) <= block[-1] - start:
            break
    found = joined(parts)
    notes = [f"Zeros held where r = 0 add {search.fixed_zeros} to the count that each index gives."] * bool(
        search.fixed_zeros
    )
    if beads < math.inf:
        notes.append(f"All the weight is in beads, so there is one eigenvalue for each: {beads} in all.")
    if domain.continuum == math.inf:
        return replace(found, notes=tuple(notes))
    # A resonance at the very edge looks like a bound state to within rounding.
    found = found.part(domain.continuum - domain.direction * to_double(found.values) > 10 * found.errors)
    is_short = len(found) < count and not wanted.between
    census = _census(
        domain,
        int(found.indices[-1]) + 1 if len(found) else start,
        bool(start and not len(found)),
        domain.continuum - search.searched,
    )
    return _beside_continuum(domain, found, [*notes, census * is_short])


def _census(domain: Domain, count: int, at_most: bool, gap: float) -> str:
    """How many bound states there are, as far as that is known."""
    if any(end.continuum == domain.continuum and end.has_endless_states for end in domain.open_ends):
        return f"There are infinitely many bound states, out of reach within {gap:.0e} of the continuum. "
    states = (
        "no bound state"
        if not count
        else f"{'at most' if at_most else 'only'} {count} bound state{'s' * (count > 1)}"
    )
    return f"This problem has {states}, short of any within {gap:.0e} of the continuum. "


def _beside_continuum(domain: Domain, found: Estimates, notes: list[str]) -> Estimates:
    continuum = domain.heading * domain.continuum + 0.0
    last = f"{notes[-1]}The continuous spectrum begins at λ = {continuum:.10g}."
    return replace(found, continuum=continuum, notes=(*notes[:-1], last))


def _blocks(start: int, stop: int) -> Iterator[Array]:
    """Runs of indices that can share a mesh: a mesh made for index 1000 would waste time on index 10."""
    while start < stop:
        yield np.arange(start, min(stop, start + 40 + start // 2))
        start += 40 + start // 2

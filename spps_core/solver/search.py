"""The wanted eigenvalues of a Sturm-Liouville problem: by counting zeros if possible, else by modulus."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arithmetic import Array, to_double
from ..domain import Domain
from ..errors import InputError
from .contour import MAX_LISTED, DiscSearch
from .estimates import NONE_FOUND, Estimates, Wanted, joined
from .ordered import LevelSearch


def find_eigenvalues(domain: Domain, wanted: Wanted) -> Estimates:
    return (_ordered if domain.direction else _by_modulus)(domain, wanted)


def _ordered(domain: Domain, wanted: Wanted) -> Estimates:
    start, count = wanted.start or 0, wanted.count
    if wanted.between:
        low, high = sorted(domain.direction * end for end in wanted.between)
        start, count = LevelSearch(domain).indices_between(low, high)
    search = LevelSearch(domain, start + count, wanted.digits)
    parts: list[Estimates] = []
    for block in _blocks(start, start + count):
        search.report = lambda share, block=block: wanted.report(
            (block[0] - start + share * len(block)) / count
        )  # type: ignore[misc]
        parts += search.eigenvalues(block)
        if sum(map(len, parts)) <= block[-1] - start:
            break
    found = joined(parts)
    if domain.continuum == math.inf:
        return found
    # A resonance at the very edge looks like a bound state to within rounding.
    found = found.part(domain.continuum - domain.direction * to_double(found.values) > 10 * found.errors)
    continuum = domain.direction * domain.continuum + 0.0
    note = f"The continuous spectrum begins at λ = {continuum:.10g}."
    if len(found) < count and not wanted.between:
        total = found.indices[-1] + 1 if len(found) else None if start else 0
        states = {None: f"fewer than {start + 1} bound states", 0: "no bound state", 1: "only 1 bound state"}
        proviso = (
            "" if search.unsearched is None else f" up to λ = {search.unsearched:.10g}, where the search ends"
        )
        note = f"This problem has {states.get(total, f'only {total} bound states')}{proviso}. {note}"
    return replace(found, continuum=continuum, notes=(note,))


def _blocks(start: int, stop: int) -> Iterator[Array]:
    """Runs of indices that can share a mesh: a mesh made for index 1000 would waste time on index 10."""
    while start < stop:
        yield np.arange(start, min(stop, start + 40 + start // 2))
        start += 40 + start // 2


def _by_modulus(domain: Domain, wanted: Wanted) -> Estimates:
    search, notes, between = DiscSearch(domain, wanted.digits, wanted.report), [], wanted.between
    start, stop = wanted.start or 0, (wanted.start or 0) + wanted.count
    # The n-th eigenvalue is roughly n² units, so a hopeless request can be refused at once.
    if (math.sqrt(max(map(abs, between)) / search.unit) / 2 if between else stop) > MAX_LISTED:
        raise InputError(
            "between" if between else "count",
            f"only the first {MAX_LISTED} eigenvalues can be listed when zeros cannot order them",
        )
    if between:
        search.grow(radius=1.5 * max(map(abs, between)) + search.unit)
        notes.append(f"These are all with their real part in the range and |λ| < {search.radius:.4g}.")
    else:
        search.grow(count=stop)
        if len(search.roots) < stop:
            notes.append(f"There are no more eigenvalues with |λ| < {search.radius:.4g}.")
    if search.slit:
        notes.append("A condition has a branch point: its principal value is used, cut along λ < 0.")
    found = search.found() if len(search.roots) else NONE_FOUND
    return replace(found if between else found.part(slice(start, stop)), ordered=False, notes=tuple(notes))

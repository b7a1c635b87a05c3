"""`judge`: which roots of κ_N are eigenvalues, and to how many digits."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, to_double
from ..errors import SppsError
from ..results.series import Series
from ..results.spectrum import Spectrum
from .reference import Reference, correct_digits, rank, reference

ENOUGH_DIGITS = 4
# Distances from an eigenvalue, as shares of the spacing there.
CONVERGING = 0.3
SETTLED = 1e-3
SETTLED_IN_CLUSTER = 1e-5  # for a root that cannot tell the members apart

MOST_EIGENVALUES = 400
SPARE = 2  # eigenvalues past the last one followed, to know its spacing and that it is the last


@dataclass(frozen=True, eq=False)
class Verdicts:
    """One entry for each of a series' roots, in their order.

    `kinds` holds "eigenvalue", "converging", "spurious" or "unchecked". For the first two, `errors` is
    the distance to the converged eigenvalue plus that value's own error, and `digits` the number of
    correct significant digits; for the others they are inf and 0. `indices` is -1 where there is none.
    """

    roots: Array
    kinds: Array
    indices: Array
    digits: Array
    errors: Array
    spectrum: Spectrum
    summary: str


def judge(series: Series) -> Verdicts:
    """Compare the roots of κ_N with the converged eigenvalues around its centre."""
    roots = np.asarray(to_double(series.roots), complex)
    kinds, indices = np.full(len(roots), "unchecked", "U10"), np.full(len(roots), -1)
    digits, errors = np.zeros(len(roots), int), np.full(len(roots), np.inf)
    try:
        known, partners, checked = _compare(series, roots)
    except SppsError as refusal:
        nothing = Spectrum(series.problem, np.zeros(0), np.zeros(0, int), np.zeros(0), False)
        return Verdicts(
            roots, kinds, indices, digits, errors, nothing, f"No root could be checked: {refusal}."
        )
    apart = known.distances(roots, None)
    if series.digits:
        known, apart = _sharpened(known, series, series.digits, partners)
        partners = _follow(known, apart, roots, series.center)
    mates = _conjugates(roots) if series.is_real else np.arange(len(roots))
    # A pair that has only one eigenvalue to follow is not following it.
    followed = np.flatnonzero((partners >= 0) & _among(mates[partners] if len(roots) else partners, partners))
    places = partners[followed]
    indices[places] = known.indices[followed]
    errors[places] = error = apart[places, followed] + known.errors[followed]
    digits[places] = correct_digits(error, known.scales[followed])
    share = np.where(error < known.gaps[followed] / 4, SETTLED, SETTLED_IN_CLUSTER)
    settled = (digits[places] >= ENOUGH_DIGITS) & (error < share * known.spacings[followed])
    kinds[abs(roots - series.center) < checked] = "spurious"
    settled &= _among(mates[places], places[settled])
    kinds[places] = np.where(settled, "eigenvalue", "converging")
    return Verdicts(roots, kinds, indices, digits, errors, known.spectrum, _summary(kinds, digits))


def _sharpened(known: Reference, series: Series, most: int, partners: Array) -> tuple[Reference, Array]:
    """With as many digits as it takes to see the roots' errors; and the distances from root to eigenvalue."""
    digits, apart = min(15, most - 1), known.distances(series.roots, most)
    while True:
        unseen = np.flatnonzero((partners >= 0) & (apart.min(axis=0, initial=np.inf) < 100 * known.errors))
        if not len(unseen) or digits >= most:
            return known, apart
        digits = min(most, digits + max(15, digits // 2))  # short steps: the cost goes as digits³
        with suppress(SppsError):  # then the values so far stand, and so do their errors
            known = known.sharpened(unseen, digits)
        apart = known.distances(series.roots, most)


def _among(these: Array, those: Array) -> Array:
    """`np.isin`, which is slow for so few."""
    return (these[:, None] == those).any(axis=1)


def _conjugates(roots: Array) -> Array:
    """The position of each root's mirror image, which is its own if it is real."""
    nearest = abs(roots[:, None].conj() - roots).argmin(axis=1) if len(roots) else np.zeros(0, int)
    return np.where(roots.imag == 0, np.arange(len(roots)), nearest)


def _compare(series: Series, roots: Array) -> tuple[Reference, Array, float]:
    """Widen the spectrum until the roots stop following it; also how far from the centre it vouches."""
    problem, center = series.problem, complex(series.center)
    count = 12 if series.N <= 30 else 18
    before = rank(problem, center.real) if center.real else 0
    found = None
    while count <= MOST_EIGENVALUES:
        start = max(before - count, 0)
        asked = count + before - start
        try:
            known = reference(problem, start, asked)
        except SppsError:
            if found:
                break
            known = reference(problem, start, asked := before - start + SPARE + 2)
            count = MOST_EIGENVALUES
        partners = _follow(known, known.distances(roots, None), roots, center)
        own = len(known.spectrum)
        values, followed = known.values[:own], partners[:own] >= 0
        reach = abs(values[-1] - center) if own else np.inf
        if own and known.spectrum.ordered:
            onward, edge = values[-1] - values[0], known.spectrum.continuum
            # Bound states never get past a centre in the continuum, however many are taken.
            reachable = edge is None or ((edge - center) * onward).real > 0
            short = reachable and ((values[-1] - center) * onward).real <= 0
        else:
            short = own and abs(values[-1]) <= abs(center)
        more_above = own == asked and (short or followed[-SPARE:].any())
        if not (more_above or (start and followed[:SPARE].any())):
            return known, partners, np.inf
        found = known, partners, 0.0 if short else min(reach, abs(values[0] - center) if start else np.inf)
        before = rank(problem, center.real) if short else before
        count *= 2
    assert found
    return found


def _follow(known: Reference, apart: Array, roots: Array, center: complex) -> Array:
    """For each eigenvalue, the position of the one root that stands for it, or -1."""
    near = apart < CONVERGING * known.spacings
    rows, columns = np.nonzero(near)
    partners, taken = np.full(len(known.values), -1), set()
    for pair in np.argsort(apart[near], kind="stable"):
        row, column = rows[pair], columns[pair]
        if partners[column] < 0 and row not in taken:
            partners[column] = row
            taken.add(row)
    if not taken:
        return partners
    misses = np.where(partners >= 0, apart[partners, np.arange(len(partners))], np.inf)
    return np.where(_by_chance(known, misses, center), -1, partners)


def _by_chance(known: Reference, misses: Array, center: complex) -> Array:
    """Once κ_N has lost an eigenvalue, a lone hit further out that way is an accident."""
    offsets, between = known.values - center, abs(known.values[:, None] - known.values)
    sizes = abs(offsets)
    aligned = (offsets[:, None] * offsets.conj()).real > 0.7 * sizes[:, None] * sizes
    further = sizes[:, None] > sizes + known.spacings / 2
    beyond_a_loss = (aligned & further & np.isinf(misses)).any(axis=1)
    settled = misses < SETTLED * known.spacings
    adjacent = (between > 0.5 * known.spacings[:, None]) & (between < 2 * known.spacings[:, None])
    return beyond_a_loss & ~(settled & (adjacent & settled).any(axis=1))


def _summary(kinds: Array, digits: Array) -> str:
    if not len(kinds):
        return "κ_N is constant, so it has no roots."
    good = digits[kinds == "eigenvalue"]
    if len(good):
        span = f"{good.min()}" + (f" to {good.max()}" if good.max() > good.min() else "")
        verdict = f"{len(good)} {'is an eigenvalue' if len(good) == 1 else 'are eigenvalues'} ({span} digits)"
    else:
        verdict = "none is an eigenvalue yet"
    parts = [verdict]
    for kind, words in (("converging", "only approximate"), ("spurious",) * 2, ("unchecked",) * 2):
        if count := int((kinds == kind).sum()):
            parts.append(f"{count} {'is' if count == 1 else 'are'} {words}")
    if len(kinds) == 1:
        return f"The one root of κ_N {parts[-1].removeprefix('1 ')}."
    return f"Of the {len(kinds)} roots of κ_N, {listed(parts)}."


def listed(parts: list[str]) -> str:
    """As in a sentence: a, b and c."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))

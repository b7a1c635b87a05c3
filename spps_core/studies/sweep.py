"""`sweep`: the eigenvalues as a parameter or a boundary angle varies, joined into branches."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..arithmetic import Array, Progress
from ..errors import InputError, SppsError
from ..problem import limits
from ..problem.boundary import Boundary
from ..problem.problem import Problem
from ..problem.settings import finite_number
from ..results.spectrum import Spectrum, converged

ANGLES = {"left.angle": "left", "right.angle": "right"}
REFINEMENTS = 4  # halvings of a step in which eigenvalues merge, appear or dive
SPARE = 2  # eigenvalues followed beyond those wanted, where they may change places

Node = tuple[int, int]  # a step, and a position in its spectrum


@dataclass(frozen=True, eq=False)
class Branch:
    """One eigenvalue while it moves continuously. In an unordered spectrum `index` is that at the start."""

    index: int
    values: Array
    eigenvalues: Array


@dataclass(frozen=True, eq=False)
class Sweep:
    """`continuum` is where continuous spectrum begins at each of the `values`, or nan."""

    name: str
    values: Array
    branches: tuple[Branch, ...]
    continuum: Array
    notes: tuple[str, ...]


def sweep(
    problem: Problem,
    name: str,
    low: float,
    high: float,
    count: int = 8,
    *,
    steps: int = 60,
    progress: Progress | None = None,
) -> Sweep:
    """The first `count` eigenvalues as a parameter, "left.angle" or "right.angle" runs from low to high."""
    low, high = finite_number(low, "low"), finite_number(high, "high")
    count, steps = limits.check_integer("count", count), limits.check_integer("steps", steps)
    if not low < high:
        raise InputError("high", "must be above low")
    angles = [] if problem.coupling or problem.fixed else list(ANGLES)
    if name not in (names := [*problem.parameters, *angles]):
        raise InputError("name", f"must be one of this problem's: {', '.join(names) or 'it has none'}")
    found: dict[float, Spectrum | None] = {}
    refusals: dict[float, SppsError] = {}
    wanted = np.linspace(low, high, steps + 1).tolist()
    for _ in range(REFINEMENTS + 1):
        for value in wanted:
            if progress:
                progress(min(len(found) / (steps + 8), 1.0), "Following the eigenvalues")
            try:
                found[value] = _tidied(converged(_varied(problem, name, value), count + SPARE))
            except SppsError as refusal:
                found[value], refusals[value] = None, refusal
        values = sorted(found)
        spectra = [found[value] for value in values]
        shifts = _index_shifts(spectra)
        looks = [_look(spectrum, shift, count) for spectrum, shift in zip(spectra, shifts)]
        wanted = [(a + b) / 2 for (a, b), (x, y) in zip(pairwise(values), pairwise(looks)) if x != y][:12]
    if len(refusals) == len(found):
        raise refusals[low]
    notes = []
    if np.ptp(shifts):
        notes.append(
            "As a condition passes through u = 0, one eigenvalue leaves for infinity and the indices shift."
        )
    if refusals:
        first = min(refusals)
        notes.append(f"{len(refusals)} of the values are left out; at {first:.4g}: {refusals[first]}")
    continuum = [math.nan if s is None or s.continuum is None else s.continuum for s in spectra]
    branches = _branches(np.array(values), spectra, shifts, count)
    return Sweep(name, np.array(values), branches, np.array(continuum), tuple(notes))


def _varied(problem: Problem, name: str, value: float) -> Problem:
    if name in ANGLES:
        return problem.replace(**{ANGLES[name]: Boundary(0.0 if abs(value) < 1e-14 else value)})
    return problem.with_parameters(**{name: value})


def _tidied(spectrum: Spectrum) -> Spectrum:
    """Without imaginary parts that are only error."""
    values = spectrum.eigenvalues
    return replace(
        spectrum, eigenvalues=np.where(abs(values.imag) > 10 * spectrum.errors, values, values.real)
    )


def _look(spectrum: Spectrum | None, shift: int, count: int) -> tuple[int, ...]:
    if spectrum is None:
        return ()
    shown = spectrum.eigenvalues[:count]
    return shift, len(shown), int(np.count_nonzero(shown.imag))


def _index_shifts(spectra: list[Spectrum | None]) -> Array:
    """What a branch adds to its index: one more or less each time that an end passes through u = 0."""
    shifts = np.zeros(len(spectra), int)
    known = [(step, s.problem) for step, s in enumerate(spectra) if s is not None and s.ordered]
    for side, sign in (("left", 1), ("right", -1)) if known else ():
        weights = np.real([getattr(p, side).weights(0.0, p.parameters) for _, p in known])
        half_turns = (np.unwrap(np.arctan2(weights[:, 1], weights[:, 0])) / np.pi).round(13)
        shifts[[step for step, _ in known]] += np.ceil(sign * half_turns).astype(int)
    steps = [step for step, _ in known]
    return np.interp(np.arange(len(spectra)), steps, shifts[steps]).astype(int) if known else shifts


def _links(before: Spectrum, after: Spectrum, shift: int, expected: Array) -> dict[int, int]:
    """Which eigenvalue each one becomes: known from the index if there is an order, else the nearest."""
    if before.ordered and after.ordered:
        return {k: k + shift for k in range(len(before)) if 0 <= k + shift < len(after)}
    new, links = after.eigenvalues, dict[int, int]()
    distances = abs(expected[:, None] - new)
    spacing = abs(new).max(initial=0) / max(len(new), 1) / 2
    for flat in np.argsort(distances, axis=None, kind="stable"):
        k, j = divmod(int(flat), len(new))
        plausible = distances[k, j] <= spacing + 0.5 * max(abs(expected[k]), abs(new[j]))
        if plausible and k not in links and j not in links.values():
            links[k] = j
    return links


def _branches(values: Array, spectra: list, shifts: Array, count: int) -> tuple[Branch, ...]:
    paths: list[list[Node]] = []
    alive: dict[int, list[Node]] = {}
    for step, spectrum in enumerate(spectra):
        before, links = spectra[step - 1] if step else None, {}
        if before is not None and spectrum is not None:
            expected = before.eigenvalues + 0j
            for k, path in alive.items():
                if len(path) > 1:
                    rate = (expected[k] - spectra[step - 2].eigenvalues[path[-2][1]]) / (
                        values[step - 1] - values[step - 2]
                    )
                    expected[k] += rate * min(np.diff(values[step - 2 : step + 1]))
            links = _links(before, spectrum, int(shifts[step] - shifts[step - 1]), expected)
        alive = {j: alive[k] for k, j in links.items()}
        for j in range(0 if spectrum is None else len(spectrum)):
            if j not in alive:
                paths.append(alive.setdefault(j, []))
            alive[j].append((step, j))
    branches = []
    for path in paths:
        runs: list[list[Node]] = [[]]
        for previous, (step, j) in zip([None, *path], path):
            if j >= count:
                runs.append([])
                continue
            if runs[-1] and previous and spectra[step].ordered and previous[1] != j:
                runs.append([previous])
            runs[-1].append((step, j))
        for run in filter(None, runs):
            step, j = run[:2][-1]  # the first node may be shared with the run before
            eigenvalues = np.array([spectra[s].eigenvalues[k] for s, k in run])
            branches.append(Branch(int(spectra[step].indices[j]), values[[s for s, _ in run]], eigenvalues))
    return tuple(branches)

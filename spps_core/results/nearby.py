"""The converged eigenvalue for which a root of κ_N stands, and its eigenfunction beside the series' own."""

import numpy as np

from ..arithmetic import Array, Number, guarded, lift, precision, to_double
from ..errors import SppsError
from ..problem.problem import Problem
from .spectrum import Spectrum, converged

NEIGHBOURS = 5  # a root, and enough others to reach past a cluster
VISIBLE = 0.01  # as a share of the largest value


def eigenvalue_near(
    problem: Problem, roots: Array, center: complex, digits: int | None, lam: Number
) -> tuple[Spectrum, int] | None:
    """A spectrum and a position in it, if λ, a root and an eigenvalue agree to about four digits."""
    point, doubles = complex(lam), to_double(roots)
    offsets = abs(np.append(doubles, center) - point)
    reach = np.sort(offsets)[: NEIGHBOURS + 1].max()
    tolerance = max(min(2e-4 * max(abs(point), reach), 0.01 * reach), 1e-12 * abs(point))
    close = np.flatnonzero(offsets[:-1] <= 2 * tolerance)
    if not len(close):
        return None
    # Where eigenvalues are complex, `between` searches only a disc a little wider than its range.
    middle, half = (0.0, abs(point)) if abs(point.imag) > abs(point.real) / 2 else (point.real, 0.0)
    between = middle - half - 2 * tolerance, middle + half + 2 * tolerance
    try:
        spectrum = converged(problem, between=between)
        if digits and len(close) > 1:
            spectrum = converged(problem, between=between, digits=digits)
    except SppsError:
        return None
    if not len(spectrum):
        return None
    with precision(guarded(digits)):
        candidates, asked = lift(roots[close], digits), lift(np.array([lam]), digits)
        own = int(np.argmin(abs(to_double(candidates - asked))))
        candidates[own] = asked[0]
        apart = abs(to_double(candidates[:, None] - lift(spectrum.eigenvalues, digits)))
    # In a cluster each root takes another member, the closest pair first, as in the verdicts.
    nearest = int(np.argmin(apart[own]))
    found = (spectrum, nearest) if apart[own, nearest] <= tolerance else None
    while found and apart[own].min() <= 2 * tolerance:
        row, column = divmod(int(np.argmin(apart)), len(spectrum))
        if row == own:
            return spectrum, column
        apart[row], apart[:, column] = np.inf, np.inf
    return found


def turned_like(trial: Array, function: Array) -> Array:
    """The function with the trial solution's sign or phase where it first shows, before errors have grown."""
    stop = int(np.argmax(abs(function) >= VISIBLE * abs(function).max())) + 2
    overlap = np.vdot(function[:stop], trial[:stop])
    overlap = overlap if np.iscomplexobj(function) else overlap.real
    return function * (overlap / abs(overlap)) if 0 < abs(overlap) < np.inf else function

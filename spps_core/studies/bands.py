"""`hill`: the Hill discriminant of the interval taken as one period, with its bands and gaps."""

from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array
from ..equations import equation_of
from ..errors import InputError, SolverError
from ..problem import limits
from ..problem.problem import Problem
from ..results.series import characteristic
from ..results.spectrum import converged

POINTS = 40  # in each band and each gap


@dataclass(frozen=True, eq=False)
class Hill:
    """The discriminant D at `lam`. It is 2 at the `periodic` eigenvalues and -2 at the `antiperiodic` ones.

    `bands[n]` holds the two ends of band n, in the spectrum's direction, and `gaps[n]` the width of the gap
    after it: 0 if it is closed as far as can be told. At `band_lam[n]`, a period multiplies a solution by
    exp(±i `band_phase[n]`).
    """

    lam: Array
    discriminant: Array
    periodic: Array
    antiperiodic: Array
    bands: Array
    gaps: Array
    band_lam: Array
    band_phase: Array


def hill(problem: Problem, count: int = 5) -> Hill:
    """The first `count` bands of the equation repeated for ever. The problem's conditions play no part."""
    count = limits.check_integer("count", count)
    if any(end.kind not in ("regular", "integrable") for end in equation_of(problem).ends()):
        raise SolverError(
            "Bands need one period of a periodic equation: a finite interval with regular ends."
        )
    if not problem.is_real or not problem.weight_sign:
        raise SolverError("Bands lie on the real axis only if p, q and r are real and r keeps one sign.")
    try:
        periodic = problem.replace(coupling="periodic")
    except InputError:
        raise SolverError(
            "Bands need a periodic p, and the integrating factor differs at the two ends."
        ) from None
    even, odd = (converged(p, count + 1) for p in (periodic, problem.replace(coupling="antiperiodic")))
    # Band n runs from a periodic eigenvalue to an antiperiodic one if n is even, and back if it is odd.
    swapped = (np.arange(count + 1) % 2 == 1)[:, None]
    edges, errors = (
        np.where(swapped, np.column_stack(pair[::-1]), np.column_stack(pair))
        for pair in [(even.eigenvalues, odd.eigenvalues), (even.errors, odd.errors)]
    )
    gaps = abs(edges[1:, 0] - edges[:-1, 1])
    gaps[gaps <= errors[1:, 0] + errors[:-1, 1]] = 0
    first, last = edges[0, 0], edges[-1, 0]
    knots = np.append(first - 0.07 * (last - first), edges.ravel()[:-1])
    lam = knots[:-1, None] + np.diff(knots)[:, None] * np.sin(np.linspace(0, np.pi / 2, POINTS)) ** 2
    discriminant = characteristic(periodic, lam).real + 2
    # In a band too narrow for doubles D is rounding noise, but its course is known: straight across.
    course = np.where(swapped[:-1], -2, 2) * np.cos(np.linspace(0, np.pi, POINTS))
    narrow = abs(edges[:-1, 1] - edges[:-1, 0]) < 1e4 * errors[:-1].sum(axis=1)
    discriminant[1::2] = np.where(narrow[:, None], course, discriminant[1::2])
    discriminant[1::2, [0, -1]] = course[:, [0, -1]]
    phase = np.arccos(np.clip(discriminant[1::2] / 2, -1, 1))
    within = [
        s.eigenvalues[abs(s.eigenvalues - first) <= abs(last - first) * (1 + 1e-9)] for s in (even, odd)
    ]
    return Hill(lam.ravel(), discriminant.ravel(), within[0], within[1], edges[:-1], gaps, lam[1::2], phase)

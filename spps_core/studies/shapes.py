"""The curve of a root of κ_N: what `Series.eigenfunction` gives, but quickly enough for a drag."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array
from ..errors import SppsError
from ..results.series import Series
from .verdicts import Verdicts

FINE_ENOUGH = 16  # subintervals
HARMLESS = 1e-4  # a root's error over the gap to the next eigenvalue, times what a barrier makes of it


class RootShape(NamedTuple):
    """With ∫ |u|² |r| = 1, at the series' points. A doubtful one is the trial solution, and may be false."""

    u: Array
    is_doubtful: bool


def root_shape(series: Series, verdicts: Verdicts, position: int) -> RootShape:
    """For the root at this position. The series' own curve is kept wherever it cannot be visibly wrong."""
    root, spectrum = series.roots[position], verdicts.spectrum
    trial = series.trial(root if root.imag else root.real)[0]
    place = np.flatnonzero(spectrum.indices == verdicts.indices[position])
    if verdicts.kinds[position] == "eigenvalue":
        gaps = np.sort(abs(np.array(spectrum.eigenvalues, complex) - complex(root)))[1:]
        if not len(place) or (
            len(gaps) and _is_harmless(series, complex(root), trial, verdicts.errors[position], gaps[0])
        ):
            return RootShape(series._normalised(trial), False)
        with suppress(SppsError):
            return RootShape(series._converged(spectrum, int(place[0])), False)
    return RootShape(series._normalised(trial), True)


def _is_harmless(series: Series, lam: complex, trial: Array, error: float, gap: float) -> bool:
    # A coarse rule can be right at the ends by symmetry, and wrong between them.
    if series.rule != "chebyshev" or series.M < FINE_ENOUGH or series.x0 is not None:
        return False
    # A barrier does no harm while the solution is still growing through it.
    first = 0 if series.problem.coupling else int(np.argmax(np.diff(abs(trial)) < 0))
    return bool(error < HARMLESS * gap * np.exp(-series._truncation.basis.barrier(lam, first)))

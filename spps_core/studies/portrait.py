"""`phase_portrait`: κ_N or the converged κ over a rectangle of the complex plane."""

from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array
from ..errors import InputError
from ..problem.settings import finite_number
from ..results.series import Series, characteristic

MOST_PIXELS = 4_000_000


@dataclass(frozen=True, eq=False)
class PhasePortrait:
    """arg κ and log |κ| at `lam[row, column]`, the centres of the pixels, rows rising with Im λ.

    Both are nan where κ overflows. `noise` marks where κ_N is smaller than its rounding error.
    """

    lam: Array
    phase: Array
    log_modulus: Array
    noise: Array


def phase_portrait(
    series: Series, low: complex, high: complex, shape: tuple[int, int] = (200, 400), converged: bool = False
) -> PhasePortrait:
    """Over the rectangle from its lower left corner `low` to its upper right `high`, in `shape` pixels."""
    low, high = finite_number(low, "low", True), finite_number(high, "high", True)
    if not (low.real < high.real and low.imag < high.imag):
        raise InputError("high", "must lie above and to the right of low")
    if min(shape) < 1 or shape[0] * shape[1] > MOST_PIXELS:
        raise InputError("shape", f"must have from 1 to {MOST_PIXELS:,} pixels")
    up, across = ((np.arange(count) + 0.5) / count for count in shape)
    lam = low + (high - low).real * across + 1j * (high - low).imag * up[:, None]
    with np.errstate(all="ignore"):
        kappa = (
            characteristic(series.problem, lam, series.center, series.digits)
            if converged
            else series.kappa(lam)
        )
        noise = np.zeros(shape, bool) if converged else abs(kappa) < series.rounding(lam)
        kappa = np.where(np.isfinite(kappa), kappa, np.nan)
        return PhasePortrait(lam, np.angle(kappa), np.log(abs(kappa)), noise)

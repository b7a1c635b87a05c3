"""Which stretch of λ to show, when nobody has chosen one."""

from dataclasses import dataclass

import numpy as np

from spps_core import Spectrum

from .roots import ShownRoots

EIGENVALUES_SHOWN = 9


@dataclass(frozen=True)
class AutoWindow:
    window: tuple[float, float]
    probe: float

    def resembles(self, other: "AutoWindow") -> bool:
        """Near enough that moving the axis would disturb more than it helps."""
        (low, high), (new_low, new_high) = self.window, other.window
        width = min(high - low, new_high - new_low)
        return -0.06 * width < new_low - low < 0.4 * width and abs(new_high - high) < 0.5 * width


def window_around(center: complex, roots: ShownRoots, spectrum: Spectrum | None) -> AutoWindow:
    """Takes in the eigenvalues nearest the centre, or failing those the nearest roots."""
    values, vouched, continuum = roots.values[np.isfinite(roots.values)], np.zeros(0, complex), None
    if spectrum is not None and len(spectrum.eigenvalues):
        values, continuum = np.array(spectrum.eigenvalues, dtype=complex), spectrum.continuum
        # The series may vouch for more, such as a ground state far below a crowd of levels.
        vouched = values[np.isin(spectrum.indices, roots.indices[roots.kinds == "eigenvalue"])]
    count = max(EIGENVALUES_SHOWN, int(np.sum(roots.kinds == "eigenvalue")) + 2)
    nearest = values[np.argsort(abs(values - center))[:count]]
    places = np.unique(np.append(nearest, vouched).real)
    if continuum is not None:
        start = float(continuum)
        deepest = values[0].real  # levels may crowd round the centre, far above it
        places = np.union1d(places, [deepest, start, start + 0.2 * (start - deepest)])
    if len(places) == 0 or np.ptp(places) <= 1e-9 * np.abs(np.append(places, nearest)).max():
        middle = places[0] if len(places) else center.real
        reach = max(abs(middle - center.real), abs(values - middle).max(initial=0), abs(middle)) or 1.0
        places = np.array([middle - reach, middle + reach])
    width = np.ptp(places)
    places = places[np.append(True, np.diff(places) > 0.005 * width)]
    # The probe starts between two eigenvalues, where the trial solution plainly misses.
    last = max(len(places) - 2 - (continuum is not None), 0)
    below = int(np.clip(np.searchsorted(places, center.real) + (center == 0), 0, last))
    probe = np.interp(below + 0.55, np.arange(len(places)), places)
    decimals = 2 - int(np.floor(np.log10(width)))
    window = (float(places[0] - 0.08 * width), float(places[-1] + 0.05 * width))
    return AutoWindow(window, round(float(probe), decimals))

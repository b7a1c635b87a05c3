"""Which stretch of λ to show, when nobody has chosen one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

EIGENVALUES_SHOWN = 9


@dataclass(frozen=True)
class Frame:
    window: tuple[float, float]
    probe: float

    def resembles(self, other: "Frame") -> bool:
        """Near enough that moving the axis would disturb more than it helps."""
        (low, high), (new_low, new_high) = self.window, other.window
        width = min(high - low, new_high - new_low)
        return -0.06 * width < new_low - low < 0.4 * width and abs(new_high - high) < 0.5 * width


def frame_around(series: Any, roots: Any, spectrum: Any) -> Frame:
    """Takes in the eigenvalues nearest the centre, or failing those the nearest roots."""
    center = complex(series.center)
    known = spectrum is not None and len(spectrum.eigenvalues) > 0
    values = np.array(spectrum.eigenvalues if known else roots.values, dtype=complex)
    values = values if known else values[np.isfinite(values)]
    count = max(EIGENVALUES_SHOWN, int(np.sum(roots.kinds == "eigenvalue")) + 2)
    nearest = values[np.argsort(abs(values - center))[:count]]
    # The series may vouch for more, such as a ground state far below a crowd of levels.
    vouched = values[np.isin(spectrum.indices, roots.indices[roots.kinds == "eigenvalue"])] if known else []
    places = np.unique(np.append(nearest, vouched).real)
    has_continuum = known and spectrum.continuum is not None
    if has_continuum:
        start = float(spectrum.continuum)
        deepest = values[0].real  # levels may crowd round the centre, far above it
        places = np.union1d(places, [deepest, start, start + 0.2 * (start - deepest)])
    if len(places) == 0 or np.ptp(places) <= 1e-9 * abs(np.append(places, nearest)).max():
        middle = places[0] if len(places) else center.real
        reach = max(abs(middle - center.real), abs(values - middle).max(initial=0), abs(middle)) or 1.0
        places = np.array([middle - reach, middle + reach])
    width = np.ptp(places)
    places = places[np.append(True, np.diff(places) > 0.005 * width)]
    # The probe starts between two eigenvalues, where the trial solution plainly misses.
    last = max(len(places) - 2 - has_continuum, 0)
    below = int(np.clip(np.searchsorted(places, center.real) + (center == 0), 0, last))
    probe = np.interp(below + 0.55, np.arange(len(places)), places)
    decimals = 2 - int(np.floor(np.log10(width)))
    window = (float(places[0] - 0.08 * width), float(places[-1] + 0.05 * width))
    return Frame(window, round(float(probe), decimals))

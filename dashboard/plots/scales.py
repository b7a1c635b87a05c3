"""The scales of κ_N and of its tail, which span very many decades."""

import math
from dataclasses import dataclass

import numpy as np

from spps_core import Tail

from ..style.text import number, power_of_ten
from ..style.theme import INK, SECOND_INK
from .diagram import drawable

KAPPA_POINTS = 420
# The curves of a Tail, each with its colour, width and dashes.
TAIL_STYLES: dict[str, tuple[str, float, tuple[int, ...]]] = {
    "bound_u2": (SECOND_INK, 1.4, (6, 4)),
    "bound_u1": (INK, 1.4, (6, 4)),
    "sharp_u2": (SECOND_INK, 3.6, (2, 6)),
    "sharp_u1": (INK, 3.6, (2, 6)),
    "error_u2": (SECOND_INK, 1.8, ()),
    "error_u1": (INK, 1.8, ()),
}


def kappa_points(low: float, high: float) -> np.ndarray:
    """Zeros crowd towards the bottom of the spectrum, so the points do too."""
    spacing = np.linspace(0, 1, KAPPA_POINTS)
    lam = low + (high - low) * spacing * (0.4 + 0.6 * spacing)
    lam[-1] = high
    return lam


@dataclass(frozen=True)
class KappaScale:
    """asinh(κ / unit), shown from -height to height."""

    unit: float = 1.0
    height: float = 1.0

    @classmethod
    def fitted(cls, truncated: np.ndarray, converged: np.ndarray | None) -> "KappaScale | None":
        """The scale on which the lowest hump of κ still shows and the highest fits; None if κ has no size."""
        curve = truncated[: KAPPA_POINTS // 3] if converged is None else converged
        size = np.maximum(abs(curve.real), abs(curve.imag))  # the modulus of a complex κ may have no humps
        size = size[np.isfinite(size) & (size > 0)]
        if len(size) < 3:
            return None
        humps = size[1:-1][(size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])]
        humps = humps if len(humps) else np.array([np.median(size)])
        unit = max(float(humps.min()) / 2, float(humps.max()) * 1e-30)
        return cls(unit, 1.25 * float(np.arcsinh(humps.max() / unit)) + 1.4)

    def resembles(self, other: "KappaScale") -> bool:
        return 0.5 < other.unit / self.unit < 3 and 0.7 < other.height / self.height < 1.2

    def __call__(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.arcsinh(values / self.unit).clip(-3 * self.height, 3 * self.height).astype(np.float32)

    def ticks(self) -> dict[float, str]:
        lowest, highest = np.log10(self.unit), np.log10(self.unit * np.sinh(0.95 * self.height))
        stride = int(np.ceil((highest - lowest) / 3))
        labels = {0.0: "0"}
        for exponent in range(int(np.floor(highest)), int(np.floor(lowest)) - 1, -stride):
            place = float(np.arcsinh(10.0**exponent / self.unit))
            text = f"{10.0**exponent:g}" if abs(exponent) < 3 else power_of_ten(exponent)
            if place > 0.18 * self.height:
                labels |= {place: text, -place: f"−{text}"}
        return labels


def tail_span(tail: Tail) -> tuple[float, float]:
    """Exponents from under the floors to over the errors and sharp bounds, and the paper's if near."""
    top = _highest(tail.error_u1, tail.error_u2, tail.sharp_u1, tail.sharp_u2)
    paper = _highest(tail.bound_u1, tail.bound_u2)
    floor = np.fmin(tail.floor_u1, tail.floor_u2)
    low = min(floor if np.isfinite(floor) else -16, top - 4)
    top = max(top, paper) if paper < top + (top - low) / 4 else top
    return low - (top - low) / 8, top + (top - low) / 14


def _highest(*curves: np.ndarray) -> float:
    values = np.concatenate(curves)
    return float(values[np.isfinite(values)].max(initial=-16))


def tail_ticks(low: float, high: float) -> dict[float, str]:
    """At most six round powers of ten."""
    unit = 10 ** max(math.floor(math.log10((high - low) / 6)), 0)
    step = next(unit * times for times in (1, 2, 5, 10) if high - low <= 6 * unit * times)
    places = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
    return {place: exponent_label(place) for place in places}


def exponent_label(exponent: float) -> str:
    """A power of ten, whose exponent may itself be too long to write out."""
    return power_of_ten(round(exponent)) if abs(exponent) < 1e6 else f"10^({number(exponent, 2)})"


def tail_curves(tail: Tail, low: float, high: float) -> dict[str, np.ndarray]:
    """Each of TAIL_STYLES, kept near the frame."""
    curves = {name: getattr(tail, name) for name in TAIL_STYLES}
    return {
        name: drawable(np.where(np.isfinite(y), y, np.nan), low, high).astype("f4")
        for name, y in curves.items()
    }


def paper_shows(tail: Tail, high: float) -> bool:
    return bool((np.fmin(tail.bound_u1, tail.bound_u2) < high).any())


def paper_remark(tail: Tail, N: int, high: float) -> str:
    """Why the paper's bound is not to be seen at N, if it is not."""
    size = tail.bound_u1[N]
    if tail.caveat or size <= high:
        return tail.caveat
    return (
        f"The paper’s bound at N = {N} is {exponent_label(size) if np.isfinite(size) else 'past counting'}."
    )

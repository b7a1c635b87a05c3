"""The squeezed scales of κ_N and of its tail, which span too many decades for a plain or a log axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spps_core import Tail

from ..style.text import power_of_ten

KAPPA_POINTS = 420
TAIL_CURVES = ("bound_u1", "bound_u2", "error_u1", "error_u2")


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


@dataclass(frozen=True)
class TailScale:
    """For exponents: logarithmic up to the knee and slower beyond, since a bound can be 10^1000."""

    digits: int = 16

    @property
    def knee(self) -> float:
        return 10.0 * (self.digits // 10 + 1)

    def __call__(self, exponents: ArrayLike) -> np.ndarray:
        finite = np.asarray(exponents, float)
        heights = np.where(np.isfinite(finite), finite, np.nan) / self.knee
        return (
            np.where(heights > 1, 1 + 0.25 * np.log(np.maximum(heights, 1)), heights).clip(-50).astype("f4")
        )

    def span(self, tail: Tail) -> tuple[float, float]:
        """From below the rounding floor to above the largest curve."""
        values = np.concatenate([getattr(tail, name) for name in TAIL_CURVES])
        top = values[np.isfinite(values)].max(initial=0)
        low, high = map(float, self([max(min(tail.floor, 0), -self.digits - 20), top]))
        return min(-self.digits / self.knee, low - 0.2), high + 0.12

    def ticks(self, low: float, high: float) -> dict[float, str]:
        labels: dict[float, str] = {}
        beyond = 10 ** np.arange(2, 19)
        for exponent in map(int, [*np.arange(-4, 3) * self.knee / 2, *beyond[beyond > self.knee]]):
            place = round(float(self(exponent)), 3)
            if place - max(labels, default=-np.inf) > (high - low) / 8:
                labels[place] = power_of_ten(exponent)
        return labels

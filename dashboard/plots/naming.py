"""What a plot calls things, and where eigenvalues' names go, so that colour is never the only signal."""

import re
from typing import NamedTuple

import numpy as np

from spps_core import Problem

from ..style.text import greek, name_of

LABEL_WIDTH, LABEL_HEIGHT = 0.042, 0.11  # of λ₀, as shares of the plot


class Symbols(NamedTuple):
    """A problem's own names, as they are printed."""

    variable: str = "x"
    unknown: str = "u"
    eigenvalue: str = "λ"

    @classmethod
    def of(cls, problem: Problem | None) -> "Symbols":
        if problem is None:
            return USUAL
        return cls(*map(greek, (problem.variable, problem.unknown, problem.eigenvalue)))

    def name_of(self, index: int) -> str:
        return name_of(index, self.eigenvalue)

    def reworded(self, text: str) -> str:
        """Words about x, u and λ, in these names. The method's u₀ keeps its own."""
        own = dict(zip(USUAL, self))
        return re.sub(r"(?<![A-Za-z])[xuλ](?![A-Za-z₀])", lambda match: own[match[0]], text)


USUAL = Symbols()


def point_names(
    values: np.ndarray,
    indices: list[int],
    symbols: Symbols,
    size: tuple[float, float],
    picked: int | None = None,
) -> list[str]:
    """A name for each point of the complex plane that has room for one, the picked one first."""
    width, height = size[0] * len(symbols.name_of(0)) / 2, size[1]

    def is_clear(offset: complex) -> bool:
        return abs(offset.real) > LABEL_WIDTH * width or abs(offset.imag) > LABEL_HEIGHT * height

    names, points = [""] * len(indices), values.tolist()
    taken: list[complex] = []
    for position in sorted(range(len(indices)), key=lambda i: indices[i] != picked):
        if indices[position] >= 0 and all(is_clear(points[position] - other) for other in taken):
            names[position] = symbols.name_of(indices[position])
            taken.append(points[position])
    return names


def clearest_points(x: np.ndarray, curves: list[np.ndarray]) -> list[int]:
    """For each curve, a place away from the ends, from the other curves and from the places chosen so far."""
    heights = np.nan_to_num(curves) / (np.nanmax(np.abs(curves)) or 1.0)
    across = (x - x[0]) / np.ptp(x)
    places: list[int] = []
    for k, own in enumerate(heights):
        gap = abs(np.delete(heights, k, axis=0) - own).min(axis=0, initial=0.3)
        score = gap + 0.2 * abs(own) - (abs(across - 0.5) > 0.46)
        for other, place in enumerate(places):
            score -= (abs(across - across[place]) < 0.06) & (abs(own - heights[other, place]) < 0.25)
        places.append(int(score.argmax()))
    return places

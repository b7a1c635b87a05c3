"""Eigenfunctions drawn at their levels over the potential."""

import numpy as np

from spps_core import Spectrum
from spps_core.unstable import Levels

from ..style.text import joint_name, number
from ..style.theme import ACCENT, INK, MUTED, colour
from .diagram import Axis, Diagram, Trace, between, drawable, extent, words, zero_line_along
from .naming import Symbols

LETTER_WIDTH, LARGE_LETTER_WIDTH = 0.009, 0.014  # as shares of the plot
LINE_HEIGHT = 0.04


def infinite_cuts(spectrum: Spectrum) -> list[float]:
    """Where the interval is cut off short of an infinite end."""
    return [cut for cut, end in zip(spectrum.cutoff or (), spectrum.problem.ends()) if np.isinf(end)]


def level_diagram(
    levels: Levels, squared: bool = False, picked: int | None = None, large: bool = False
) -> Diagram:
    """`large` leaves room for the levels' values in the lettering of presentation mode."""
    spectrum, x, up = levels.spectrum, levels.x, levels.direction
    values, indices, edge = spectrum.eigenvalues, spectrum.indices.tolist(), spectrum.continuum
    low, high, heights = _layout(up * values, up * levels.potential, None if edge is None else up * edge)
    bottom, far = up * (low - 30 * (high - low)), up * (high + 30 * (high - low))
    low, high = sorted((up * low, up * high))
    shapes = levels.functions / np.nanmax(abs(levels.functions), axis=1, keepdims=True)
    curves = list(values[:, None] + heights[:, None] * np.nan_to_num(shapes**2 if squared else shapes))
    tints = [colour(index) for index in indices]
    potential = drawable(np.nan_to_num(levels.potential), low, high)
    edges = [] if edge is None else [edge]
    cuts = [cut for cut in infinite_cuts(spectrum) if x[0] <= cut <= x[-1]]
    symbols = Symbols.of(spectrum.problem)
    names = _names(values, indices, picked, symbols.eigenvalue, high - low)
    traces = [
        zero_line_along(x),
        between(x, np.full(len(x), bottom), potential, MUTED, 0.16),
        Trace("Curve", "potential <var>q</var>/<var>r</var>", x=x, y=potential, line_color=INK, line_width=2),
        Trace(
            "HSpans",
            "continuous spectrum",
            y0=edges,
            y1=[far],
            fill_color=ACCENT,
            fill_alpha=0.1,
            line_color=None,
        ),
        Trace("VLines", "cut-off", x=cuts, line_color=MUTED, line_width=1.5, line_dash=(2, 3)),
        Trace(
            "Polygons",
            xs=[np.append(x, x[[-1, 0]])] * len(curves),
            ys=[np.append(curve, [level, level]) for curve, level in zip(curves, values)],
            fill_color=tints,
            fill_alpha=0.17,
            line_color=None,
        ),
        Trace(
            "Contours",
            xs=[x] * len(curves),
            ys=curves,
            line_color=tints,
            line_width=[3.6 if index == picked else 1.8 for index in indices],
        ),
        words(x=[x[-1]] * len(names), y=list(names), text=list(names.values()), x_offset=7),
    ]
    letters = max(*map(len, names.values()), 11) + 1  # at least so many, or the axis would twitch in a drag
    room = min(letters * (LARGE_LETTER_WIDTH if large else LETTER_WIDTH), 0.4)
    across = Axis(symbols.variable, *extent([x[0], x[0] + np.ptp(x) / (1 - room)], 0.005))
    upward = Axis(symbols.eigenvalue, *extent([low, high], 0.03))
    return Diagram("Levels over the potential", across, upward, traces)


def _names(
    values: np.ndarray, indices: list[int], picked: int | None, symbol: str, height: float
) -> dict[float, str]:
    """The labels that have room, by their level. Levels that print alike share one."""
    # Rounded against the plot's height, so that a level at 0 does not show its rounding error.
    printed = [number(round(value / height, 12) * height, 5) for value in values]
    labels: dict[float, str] = {}
    for k in sorted(range(len(values)), key=lambda k: indices[k] != picked):
        if all(abs(values[k] - level) > LINE_HEIGHT * height for level in labels):
            alike = [index for index, text in zip(indices, printed) if text == printed[k]]
            names = joint_name(alike, symbol)
            labels[float(values[k])] = f"{names} {'≈' if len(alike) > 1 else '='} {printed[k]}"
    return labels


def _layout(values: np.ndarray, potential: np.ndarray, edge: float | None) -> tuple[float, float, np.ndarray]:
    """The range to show and each curve's height, for levels that rise."""
    potential = potential[np.isfinite(potential)]
    top = max(values[-1], -np.inf if edge is None else edge)
    depth = values[0] - potential.min(initial=values[0])
    span = top - values[0] + min(depth, 0.6 * (top - values[0]) or depth) or abs(top) or 1.0
    distances = abs(values[:, None] - values)
    gaps = np.where(distances > 0.03 * span, distances, 0.4 * span).min(axis=1)
    heights = 0.47 * np.maximum(gaps, 0.06 * span)
    return (
        min(top - span, values[0] - heights[0]),
        max(top + 0.12 * span, values[-1] + 1.3 * heights[-1]),
        heights,
    )

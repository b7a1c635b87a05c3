"""One eigenvalue's error against N and against M, its correct digits over both, and those of a shift."""

from collections.abc import Sequence

import numpy as np

from spps_core import Series
from spps_core.unstable import Convergence, DigitMap

from ..style.theme import ACCENT, INK, MUTED, PALETTE, PAPER, colour
from .diagram import Axis, Diagram, Field, Trace, extent, needle, words

RULE_STYLES = {  # colour and marker
    "trapezoid": (PALETTE[4], "square"),
    "simpson": (PALETTE[2], "x"),
    "chebyshev": (PALETTE[0], "circle"),
}


def degree_diagram(study: Convergence, series: Series) -> Diagram:
    errors = np.log10(study.errors)
    traces = [
        needle([series.N], ACCENT),
        Trace("Curve", x=study.values, y=errors, line_color=MUTED, line_width=1.5),
        Trace(
            "Scatter",
            x=study.values,
            y=errors,
            size=6,
            fill_color=[colour(study.index)] * len(errors),
            line_color=None,
        ),
    ]
    across = Axis("degree N", *extent([0, study.values[-1]], 0.03), scale="whole")
    return Diagram("Error against N", across, _error_axis(series), traces)


def mesh_diagram(studies: Sequence[Convergence], series: Series) -> Diagram:
    """One curve for each quadrature rule, over log2 M."""
    traces = [needle([float(np.log2(series.M))], ACCENT)]
    for study in studies:
        (tint, marker), x, y = RULE_STYLES[study.rule], np.log2(study.values), np.log10(study.errors)
        traces += [
            Trace("Curve", x=x, y=y, line_color=tint, line_width=1.8),
            Trace(
                "Scatter",
                study.rule.capitalize(),
                x=x,
                y=y,
                marker=marker,
                size=6,
                fill_color=tint,
                line_color=tint,
                line_width=1.5,
            ),
        ]
    most = max(series.M, *(study.values[-1] for study in studies))
    ticks = {float(power): str(2**power) for power in range(0, 13, 2)}
    across = Axis("subintervals M", *extent([0, np.log2(most)], 0.03), ticks)
    return Diagram("Error against M", across, _error_axis(series), traces)


def _error_axis(series: Series) -> Axis:
    return Axis("relative error", *extent([-max(series.digits or 0, 16), 1], 0.03), scale="log10")


def digit_diagram(digit_map: DigitMap, series: Series) -> Diagram:
    """A cell for each N and M, at its column and row. The one nearest the series' own is framed."""
    rows, columns = np.nonzero(np.isfinite(digit_map.digits))
    digits = digit_map.digits[rows, columns]
    shades = 0.04 + 0.7 * np.minimum(digits / (series.digits or 15), 1)
    column = abs(digit_map.N - series.N).argmin(axis=0, keepdims=True)
    row = abs(np.log(digit_map.M / series.M)).argmin(axis=0, keepdims=True)
    traces = [
        Trace(
            "Rectangles",
            "",
            **_cells(columns, rows),
            fill_color=PALETTE[2],
            fill_alpha=shades,
            line_color=None,
        ),
        words(12, x=columns, y=rows, text=[f"{count:.0f}" for count in digits], text_align="center"),
        Trace(
            "Rectangles",
            "nearest to your settings",
            **_cells(column, row),
            fill_color=None,
            line_color=INK,
            line_width=2,
        ),
    ]
    across, up = _cell_axis("degree N", digit_map.N), _cell_axis("subintervals M", digit_map.M)
    return Diagram("Correct digits over N and M", across, up, traces)


def _cells(columns: np.ndarray, rows: np.ndarray) -> dict[str, Field]:
    return {"left": columns - 0.48, "bottom": rows - 0.45, "right": columns + 0.48, "top": rows + 0.45}


def _cell_axis(label: str, values: np.ndarray) -> Axis:
    return Axis(
        label, -0.5, len(values) - 0.5, {float(place): str(value) for place, value in enumerate(values)}
    )


def shift_diagram(
    trail: Sequence[tuple[np.ndarray, np.ndarray]], settled: np.ndarray, most_digits: int
) -> Diagram:
    """Indices and their digits at each centre so far. At the last, `settled` marks the eigenvalues."""
    *earlier, (indices, digits) = trail
    tints = [colour(index) for index in indices]
    traces = [
        Trace(
            "Contours",
            "earlier centres",
            xs=[x for x, _ in earlier if len(x)],
            ys=[y for _, y in earlier if len(y)],
            line_color=MUTED,
            line_alpha=0.55,
            line_width=1.4,
        ),
        Trace("Curve", "this centre", x=indices, y=digits, line_color=INK, line_width=2),
        Trace("Scatter", x=indices, y=digits, size=11, fill_color=PAPER, line_color=None),
        Trace(
            "Scatter",
            x=indices,
            y=digits,
            size=11,
            fill_color=tints,
            fill_alpha=settled.astype(float),
            line_color=tints,
            line_width=2,
        ),
        words(
            12,
            x=indices,
            y=digits,
            text=[str(count) for count in digits],
            text_align="center",
            text_baseline="bottom",
            y_offset=-11,
        ),
    ]
    seen = np.concatenate([x for x, _ in trail])
    low = seen.min() if len(seen) else 0
    across = Axis(
        "index n of the eigenvalue", low - 0.5, seen.max(initial=low + 10) + 1.5, scale="whole", tick_count=14
    )
    return Diagram("Walking up the spectrum", across, Axis("correct digits", -1, 1.2 * most_digits), traces)

"""A table's points, with the curve that the formulas see."""

import numpy as np

from spps_core.unstable import Table

from ..style.theme import ACCENT, INK, MUTED
from .diagram import Axis, Diagram, Trace, extent, zero_line

MOST_POINTS = 2000


def table_diagram(table: Table, across: str, ends: list[float]) -> Diagram:
    """`ends` are those of the problem's interval."""
    every = -(-len(table.x) // MOST_POINTS)
    rows, heights = table.knots[::every], np.array(table.y[::every])
    x = np.union1d(np.linspace(table.x[0], table.x[-1], 800), [rows, np.nextafter(rows, table.x[0])])
    curve, size = table(x), 7 if len(rows) < 100 else 2.5
    points = "the rows" if every == 1 else f"one row in {every}"
    traces = [
        zero_line(),
        Trace("VLines", "ends of the interval", x=ends, line_color=MUTED, line_width=1.5, line_dash=(2, 3)),
        Trace("Curve", f"{table.interpolation} interpolation", x=x, y=curve, line_color=ACCENT, line_width=2),
        Trace("Scatter", points, x=rows, y=heights, fill_color=INK, line_color=None, size=size),
    ]
    axes = Axis(across, *extent(x, 0.02)), Axis(table.name, *extent(curve, 0.08))
    return Diagram("A table and its curve", *axes, traces)

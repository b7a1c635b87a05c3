"""An initial or boundary value problem: partial sums closing in on the solution, and their errors."""

import numpy as np

from spps_core import Solution

from ..style.text import number
from ..style.theme import ACCENT, INK, MUTED, SECOND_INK
from .diagram import PARTS, Axis, Diagram, Trace, between, drawable, extent, needle, part_label, zero_line
from .naming import USUAL, Symbols

EARLIER = 4


def solution_diagram(
    solution: Solution, order: int, part_name: str = "re", symbols: Symbols = USUAL
) -> Diagram:
    """The converged solution, with the sum of this order, a few before it, and its bound."""
    part, x = PARTS[part_name], solution.x
    u = part(solution.u).copy()
    low, high = min(u.min(), 0), max(u.max(), 0)
    orders = range(max(order - EARLIER, 0), order + 1)
    *earlier, curve = (drawable(part(solution.partial_sums[n]), low, high) for n in orders)
    traces = [
        zero_line(),
        *_band(x, part(solution.partial_sums[order]), solution.bounds[order], low, high),
        Trace("VLines", x=solution.cuts, line_color=MUTED, line_alpha=0.5, line_width=1, line_dash=(2, 3)),
        Trace(
            "Curve",
            f"solution at {symbols.eigenvalue} = {number(solution.lam, 8)}",
            x=x,
            y=u,
            line_color=MUTED,
            line_alpha=0.45,
            line_width=7,
        ),
        Trace(
            "Contours",
            "earlier sums",
            xs=[x] * len(earlier),
            ys=earlier,
            line_color=SECOND_INK,
            line_alpha=np.linspace(0.15, 0.7, EARLIER)[EARLIER - len(earlier) :].tolist(),
            line_width=1.2,
        ),
        Trace("Curve", f"sum to order {order}", x=x, y=curve, line_color=INK, line_width=2),
    ]
    label = part_label(symbols.unknown, part_name) if np.iscomplexobj(solution.u) else symbols.unknown
    across = Axis(symbols.variable, *extent(x, 0.01))
    return Diagram("Solution", across, Axis(label, *extent([low, high], 0.3)), traces)


def _band(x: np.ndarray, centre: np.ndarray, bound: np.ndarray, low: float, high: float) -> list[Trace]:
    lower, upper = (np.where(np.isfinite(bound), centre + sign * bound, sign * np.inf) for sign in (-1, 1))
    return [between(x, drawable(lower, low, high), drawable(upper, low, high), ACCENT, 0.13, "sharp bound")]


def solution_error_diagram(solution: Solution, order: int) -> Diagram:
    size = np.log10(abs(solution.u).max() or 1.0)
    error, bound = (
        np.clip(np.log10(v), size - 17, 400) for v in (solution.errors, solution.bounds.max(axis=1))
    )
    orders = np.arange(len(error), dtype=float)
    top = np.nanmax([*error, size])
    traces = [
        zero_line(),
        needle([order]),
        Trace(
            "Curve",
            "sharp bound",
            x=orders,
            y=bound if np.isfinite(bound).any() else [],
            line_color=ACCENT,
            line_width=2,
        ),
        Trace("Scatter", "true error", x=orders, y=error, size=5, fill_color=INK, line_color=None),
    ]
    seen = [size - 16, top, min(np.nanmax([*bound, top]), top + 12)]
    across = Axis("order N", *extent(orders, 0.02), scale="whole")
    return Diagram("Largest error of each sum", across, Axis("", *extent(seen, 0.08), scale="log10"), traces)

"""The true truncation errors against N, beside their sharp bounds, the paper's, and the rounding floors."""

import time
from collections.abc import Hashable
from dataclasses import replace
from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker, HSpan, HStrip, Line, Plot, VSpan

from spps_core import Tail

from ...plots.axes import fix_ticks
from ...plots.scales import (
    TAIL_STYLES,
    paper_remark,
    paper_shows,
    tail_curves,
    tail_span,
    tail_ticks,
)
from ...state.sampling import tails
from ...style.text import number, power_of_ten
from ...style.theme import GHOST, INK, MUTED, SECOND_INK, new_plot
from ...work.job import Job
from ..base import PACE_SECONDS, PlotView
from ..controls import PIECES, Control
from ..drawing import Layer, RareLayer, key, report_gestures, set_range

WANTED = Control(
    "options.tail_accuracy",
    "want",
    "select",
    "An accuracy for u₁. The line above says how many terms the sharp bound asks for to reach it.",
    default=10,
    choices=tuple((digits, power_of_ten(-digits)) for digits in (2, 4, 6, 8, 10, 12, 14, 20, 30, 50, 100)),
)


class TailPlot(PlotView):
    title = "Tail against <var>N</var>"
    watches: ClassVar = {"series", "lambda_axis", "pieces", "ghost", "still", "paused", WANTED.name}
    options = (WANTED,)

    def build(self) -> Plot:
        plot = new_plot("", "error at probe")
        plot.left[0].ticker = FixedTicker(ticks=[0])
        plot.below[0].ticker.min_interval = 1
        shading = HStrip(fill_color=MUTED, fill_alpha=0.16, line_color=None)
        self.floors = Layer(plot, "y0 y1 y tint", shading, HSpan(line_color="tint", line_alpha=0.45))
        self.needle = Layer(plot, "x", VSpan(line_color=MUTED, line_width=1.5))
        self.ghost = RareLayer(plot, "x y", Line(**GHOST))
        lines = [
            Line(y=name, line_color=tint, line_width=width, line_dash=list(dashes))
            for name, (tint, width, dashes) in TAIL_STYLES.items()
        ]
        self.curves = Layer(plot, " ".join(["x", *TAIL_STYLES]), *lines)
        report_gestures(plot, doubletap="fit", rangesupdate="zoom")
        self.pieces = PIECES
        self.equation: Hashable = None
        self.look: Hashable = None
        self.drawn_at = 0.0
        return plot

    def controls(self) -> list[Control]:
        return [self.pieces, WANTED]

    def is_due(self) -> bool:
        """A new equation needs twice the series' integrals here, so it may skip some steps."""
        return self.problem.equation_key == self.equation or time.monotonic() >= self.drawn_at + PACE_SECONDS

    def update(self, changed: set[str]) -> None:
        results, pieces = self.results, self.state.pieces
        self.equation, self.drawn_at = self.problem.equation_key, time.monotonic()
        kind = results.kind and (results.kind, pieces.bit_length(), results.ghost and results.ghost.digits)
        self.later(
            Job(tails, self.series, results.ghost, results.probe, pieces).options(kind=kind), self._draw
        )

    def _draw(self, found: tuple[Tail, Tail | None]) -> None:
        tail, ghost = found
        self._fit(tail)
        N, low, high = self.series.N, self.body.y_range.start, self.body.y_range.end
        self.needle.show(x=[N])
        if (look := (found, low, high, self.option("tail_accuracy"))) != self.look:
            self.look, self.terms_wanted = look, self._terms_wanted(tail)
            self._draw_curves(tail, ghost, low, high)
        if not self.has_errors:
            self.message = "No truncation error shows above the rounding at this probe. Move the probe."
        self.note = f"{self.terms_wanted} {paper_remark(tail, N, high)}".strip()

    def _draw_curves(self, tail: Tail, ghost: Tail | None, low: float, high: float) -> None:
        self.curves.show(x=tail.orders.astype(np.float32), **tail_curves(tail, low, high))
        floors = np.array([tail.floor_u1, tail.floor_u2])
        under_both = np.array([np.fmin(*floors), np.nan])
        self.floors.show(y0=[low - 30 * (high - low)] * 2, y1=under_both, y=floors, tint=[INK, SECOND_INK])
        if ghost:
            self.ghost.show(x=ghost.orders.astype(np.float32), y=tail_curves(ghost, low, high)["error_u1"])
        else:
            self.ghost.clear()
        keys = [key("line", "<var>u</var>₁")]
        keys += [key("line", "<var>u</var>₂", SECOND_INK)] * bool(np.isfinite(tail.sharp_u2).any())
        keys += [key("dot", "sharp bound"), *[key("dash", "paper’s")] * paper_shows(tail, high)]
        self.legend = "".join([*keys, key("area", "rounding", MUTED)])
        self.has_errors = (tail.sharp_u1 > tail.floor_u1).any() or (tail.sharp_u2 > tail.floor_u2).any()
        size = tail.log10_c
        c = power_of_ten(round(size)) if 300 < size < np.inf else number(10 ** min(size, 300), 3)
        self.pieces = replace(PIECES, remark="" if tail.caveat else f"c = {c}")

    def _terms_wanted(self, tail: Tail) -> str:
        digits = self.option("tail_accuracy")
        order = tail.orders_for(10.0**-digits)[0]
        asks = "over a thousand terms" if order is None else f"N = {order}"
        more = ", and more working digits" if tail.floor_u1 > 0.5 - digits else ", by the sharp bound"
        return f"u₁ to {power_of_ten(-digits)} takes {asks}{more}."

    def _fit(self, tail: Tail) -> None:
        fresh = self.is_fresh()
        if not (fresh or self.may_refit()):
            return
        xs, ys, last = self.body.x_range, self.body.y_range, float(tail.orders[-1])
        if fresh or not 0.7 < last / xs.end <= 1:
            set_range(xs, 0, last)
        low, high = tail_span(tail)
        slack = (high - low) / 16
        if fresh or not -slack < ys.end - high < 3 * slack or abs(low - ys.start) > 1.5 * slack:
            set_range(ys, low, high)
            fix_ticks(self.body.left[0], tail_ticks(low, high))

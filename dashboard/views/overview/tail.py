"""The paper's two tail bounds against N, beside the true truncation errors and the rounding floor."""

import time
from collections.abc import Hashable
from dataclasses import replace
from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker, HStrip, Line, Plot, VSpan

from spps_core import Tail

from ...plots.scales import TAIL_CURVES, TailScale
from ...state.sampling import tails
from ...style.text import number, power_of_ten
from ...style.theme import GHOST, INK, MUTED, SECOND_INK, new_plot
from ...work.job import Job
from ..base import PlotView
from ..controls import PIECES, Control
from ..drawing import Layer, key, report_gestures, set_range

# A new equation needs twice the series' integrals here, so in a drag this plot skips some steps.
PACE_SECONDS = 0.15


class TailPlot(PlotView):
    title = "Tail against <var>N</var>"
    watches: ClassVar = {"series", "lambda_axis", "pieces", "ghost", "still", "paused"}

    def build(self) -> Plot:
        plot = new_plot("", "error at probe")
        plot.left[0].ticker = FixedTicker(ticks=[0])
        plot.below[0].ticker.min_interval = 1
        self.floor = Layer(plot, "y0 y1", HStrip(fill_color=MUTED, fill_alpha=0.16, line_color=None))
        self.needle = Layer(plot, "x", VSpan(line_color=MUTED, line_width=1.5))
        self.ghost = Layer(plot, "x y", Line(**GHOST))
        self.curves = Layer(
            plot,
            " ".join(["x", *TAIL_CURVES]),
            Line(y="bound_u2", line_color=SECOND_INK, line_width=1.6, line_dash=[6, 4]),
            Line(y="bound_u1", line_color=INK, line_width=1.6, line_dash=[6, 4]),
            Line(y="error_u2", line_color=SECOND_INK, line_width=2),
            Line(y="error_u1", line_color=INK, line_width=2),
        )
        report_gestures(plot, doubletap="fit", rangesupdate="zoom")
        self.remark, self.scale = "", TailScale()
        self.equation: Hashable = None
        self.drawn_at = 0.0
        return plot

    def controls(self) -> list[Control]:
        return [replace(PIECES, remark=self.remark)]

    def update(self, changed: set[str]) -> None:
        results, pieces = self.results, self.state.pieces
        equation, now = self.problem.equation_key, time.monotonic()
        if self.page.motion == "moving" and equation != self.equation and now < self.drawn_at + PACE_SECONDS:
            return
        self.equation, self.drawn_at = equation, now
        kind = results.kind and (results.kind, pieces.bit_length(), results.ghost and results.ghost.digits)
        self.later(
            Job(tails, self.series, results.ghost, results.probe, pieces).options(kind=kind), self._draw
        )

    def _draw(self, found: tuple[Tail, Tail | None]) -> None:
        tail, ghost = found
        self._fit(tail)
        self.curves.show(
            x=tail.orders.astype(np.float32), **{c: self.scale(getattr(tail, c)) for c in TAIL_CURVES}
        )
        self.floor.show(y0=[-1e3], y1=[float(np.nan_to_num(self.scale(tail.floor), nan=-1e3))])
        self.needle.show(x=[self.series.N])
        if ghost:
            self.ghost.show(x=ghost.orders.astype(np.float32), y=self.scale(ghost.error_u1))
        else:
            self.ghost.clear()
        bounds = [] if tail.caveat else [key("dash", "cosh bound"), key("dash", "sinh bound", SECOND_INK)]
        errors = [key("line", "<var>u</var>₁"), key("line", "<var>u</var>₂", SECOND_INK)]
        errors = errors if np.isfinite(tail.error_u2).any() else errors[:1]
        self.legend = "".join([*errors, *bounds, key("area", "rounding", MUTED)])
        if not any((getattr(tail, name) > tail.floor).any() for name in TAIL_CURVES):
            self.message = "No truncation error shows above the rounding at this probe. Move the probe."
        self.note, size = tail.caveat, tail.log10_c
        c = power_of_ten(round(size)) if 300 < size < np.inf else number(10 ** min(size, 300), 3)
        self.remark = "" if tail.caveat else f"c = {c}"

    def _fit(self, tail: Tail) -> None:
        fresh = self.is_fresh()
        if not (fresh or self.may_refit()):
            return
        xs, ys, last = self.body.x_range, self.body.y_range, float(tail.orders[-1])
        if fresh or not 0.7 < last / xs.end <= 1:
            set_range(xs, 0, last)
        knee, self.scale = self.scale.knee, TailScale(self.series.digits or 16)
        low, high = self.scale.span(tail)
        if (
            fresh
            or knee != self.scale.knee
            or not 0 <= ys.end - high + 0.1 < 0.4
            or abs(low - ys.start) > 0.2
        ):
            set_range(ys, low, high)
            labels, axis = self.scale.ticks(low, high), self.body.left[0]
            axis.ticker.ticks, axis.major_label_overrides = list(labels), labels

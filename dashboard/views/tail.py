"""The paper's two tail bounds against N, beside the true truncation errors and the rounding floor."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import CustomJSTickFormatter, HStrip, Line, VSpan

from ..controls import Control
from ..state import MAX_PIECES
from ..text import number, power_of_ten
from ..theme import ACCENT, INK, MUTED, new_plot
from .base import View
from .drawing import Layer, key, report_gestures, set_range

# Not from the eigenvalues' palette: these curves belong to no eigenvalue.
COSH, SINH = INK, "#b5743a"
PIECES = Control(
    "pieces",
    "pieces",
    "slider",
    "Cut [a, b] into this many pieces: c falls with the square of their length, and the bounds with it.",
    min=1,
    max=MAX_PIECES,
    step=1,
    log=True,
)
POWERS_OF_TEN = """
if (tick != Math.round(tick)) return ""
if (tick == 0 || tick == 1) return String(10 ** tick)
return "10" + [...String(tick)].map((c) => c == "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c]).join("")
"""


def tail_of(series: Any, lam: float, pieces: int) -> Any:
    return series.tail(lam, pieces)


class Tail(View):
    title = "Tail against <var>N</var>"
    watches: ClassVar = {"series", "frame", "pieces", "ghost", "still"}
    live = True

    def build(self) -> Any:
        plot = new_plot("", "error at the probe")
        plot.left[0].formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)
        plot.below[0].ticker.min_interval = 1
        self.floor = Layer(plot, "y0 y1", HStrip(fill_color=MUTED, fill_alpha=0.16, line_color=None))
        self.needle = Layer(plot, "x", VSpan(line_color=MUTED, line_width=1.5))
        self.ghost = Layer(
            plot, "x y", Line(line_color=ACCENT, line_alpha=0.55, line_width=2, line_dash=[2, 3])
        )
        self.curves = Layer(
            plot,
            "x bound_u1 bound_u2 error_u1 error_u2",
            Line(y="bound_u2", line_color=SINH, line_width=1.6, line_dash=[6, 4]),
            Line(y="bound_u1", line_color=COSH, line_width=1.6, line_dash=[6, 4]),
            Line(y="error_u2", line_color=SINH, line_width=2),
            Line(y="error_u1", line_color=COSH, line_width=2),
        )
        report_gestures(plot, doubletap="fit", rangesupdate="zoom")
        self.tail: Any = None
        self.zoomed, self.epoch, self.remark = False, -1, ""
        return plot

    def controls(self) -> list[Control]:
        return [Control(**vars(PIECES) | {"remark": self.remark})]

    def update(self, changed: set[str]) -> None:
        results, pieces = self.results, self.state.pieces
        series = results.series
        if changed & {"series", "frame", "pieces"}:
            kind = (results.epoch, series.M.bit_length(), series.N.bit_length())
            heavy = series.digits is not None
            self.later(tail_of, series, results.probe, pieces, then=self._draw, kind=kind, heavy=heavy)
        elif self.tail is not None:
            self._fit()
        if results.ghost is None:
            self.ghost.clear()
        elif changed & {"ghost", "frame"}:
            self.later(tail_of, results.ghost, results.probe, 1, then=self._draw_ghost, lane="ghost")

    def act(self, action: str, value: Any) -> None:
        if action == "zoom":
            self.zoomed = True
        elif action == "fit" and self.tail is not None:
            self.epoch = -1
            self._fit()

    def _draw(self, tail: Any) -> None:
        self.tail = tail
        names = ("bound_u1", "bound_u2", "error_u1", "error_u2")
        self.curves.show(x=_finite(tail.orders), **{name: _finite(getattr(tail, name)) for name in names})
        self.floor.show(
            y0=[-1e4], y1=[float(np.nan_to_num(np.max(tail.floor), nan=-1e4, neginf=-1e4, posinf=1e4))]
        )
        self.needle.show(x=[self.results.series.N])
        bounds = [] if tail.caveat else [key("dash", "cosh bound", COSH), key("dash", "sinh bound", SINH)]
        errors = [key("line", "<var>u</var>₁", COSH), key("line", "<var>u</var>₂", SINH)]
        self.legend = "".join([*errors, *bounds, key("area", "rounding", MUTED)])
        self.note, size = tail.caveat, tail.log10_c
        self.remark = (
            "" if tail.caveat else f"c = {power_of_ten(round(size)) if size > 300 else number(10**size, 3)}"
        )
        self._fit()

    def _draw_ghost(self, tail: Any) -> None:
        if self.results.ghost is not None:
            self.ghost.show(x=_finite(tail.orders), y=_finite(tail.error_u1))

    def _fit(self) -> None:
        force, tail = self.epoch != self.results.epoch, self.tail
        if not force and (self.zoomed or self.page.motion != "still"):
            return
        self.zoomed, self.epoch = False, self.results.epoch
        xs, ys = self.body.x_range, self.body.y_range
        last = float(tail.orders[-1])
        if force or not 0.7 < last / xs.end <= 1:
            set_range(xs, 0, last)
        error = np.nanmax(_finite(np.append(tail.error_u1, tail.error_u2)), initial=0)
        bound = np.nanmax(_finite(np.append(tail.bound_u1, tail.bound_u2)), initial=error)
        low = (
            min(np.nanmin(_finite(np.ravel(tail.floor)), initial=0), -(self.results.series.digits or 15)) - 3
        )
        high = min(bound, error + (error - low)) + 3
        if force or max(abs(low - ys.start), abs(high - ys.end)) > 0.12 * (high - low):
            set_range(ys, low, high)


def _finite(values: Any) -> Any:
    return np.where(np.isfinite(values), np.clip(values, -1e4, 1e4), np.nan).astype(np.float32)

"""The picked eigenvalue's error against N and against M, and its correct digits over both."""

from typing import Any

import numpy as np
from bokeh.models import CustomJSTickFormatter, FixedTicker, Line, Rect, Scatter, VSpan

from spps_core import Series, unstable

from ...style.text import name_of
from ...style.theme import ACCENT, INK, MUTED, PALETTE, POWERS_OF_TEN, colour, new_plot
from ...work.job import Job
from ..drawing import Layer, key, lettering, report_gestures, set_range
from ..study import Answer
from .picked import EigenvalueStudy

# For each rule its colour, its marker, and that marker's key.
RULE_STYLES = {
    "trapezoid": (PALETTE[4], "square", "square"),
    "simpson": (PALETTE[2], "x", "cross"),
    "chebyshev": (PALETTE[0], "circle", "disc"),
}


def against_m(series: Any, index: int, progress: Any = None) -> list[Any]:
    return [unstable.convergence(series, index, "M", rule, progress) for rule in unstable.RULES]


class ErrorPlot(EigenvalueStudy[Answer]):
    def plot(self, label: str) -> Any:
        plot = new_plot(label, "relative error")
        plot.left[0].formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        report_gestures(plot, tap="go")
        return plot

    def fit_errors(self, low: float, high: float, studies: list[Any]) -> None:
        if not any((found.errors < 10).any() for found in studies):
            self.message = "No root comes near this eigenvalue. Pick another, or move the centre toward it."
        set_range(self.body.x_range, low, high, 0.03)
        set_range(self.body.y_range, -max(self.series.digits or 0, 16), 1, 0.03)


class AgainstN(ErrorPlot[unstable.Convergence]):
    title = "Error against <var>N</var>"

    def build(self) -> Any:
        plot = self.plot("degree N")
        self.curve = Layer(
            plot,
            "x y tint",
            Line(line_color=MUTED, line_width=1.5),
            Scatter(size=6, fill_color="tint", line_color=None),
        )
        return plot

    def study(self, series: Series, index: int) -> Job:
        self.legend = self.chips(index, 8)
        self.needle.show(x=[self.series.N])
        return Job(unstable.convergence, series, index)

    def draw(self, found: Any) -> None:
        self.curve.show(
            x=found.values, y=np.log10(found.errors), tint=[colour(found.index)] * len(found.values)
        )
        self.fit_errors(0, found.values[-1], [found])
        self.note = "No steady fall shows here: another error hides it, or it needs a higher N."
        if found.span:
            self.note = f"Near N = {found.span[1]} a term gains {found.order:.1f} digits."
            self.note += " The floor is quadrature or rounding."

    def act(self, action: str, value: Any) -> None:
        if action == "go":
            degree = int(np.clip(round(value["x"]), 1, unstable.limits.MAX_PAGE_N))
            self.state.change({"N": degree, "picked": self.index() if self.results.verdicts else None})
        super().act(action, value)


class AgainstM(ErrorPlot[list[unstable.Convergence]]):
    title = "Error against <var>M</var>"

    def build(self) -> Any:
        plot = self.plot("subintervals M")
        plot.below[0].update(
            ticker=FixedTicker(ticks=list(range(0, 13, 2))),
            formatter=CustomJSTickFormatter(code="return String(2 ** tick)"),
        )
        self.curves = {
            rule: Layer(
                plot,
                "x y",
                Line(line_color=tint, line_width=1.8),
                Scatter(marker=marker, size=6, fill_color=tint, line_color=tint, line_width=1.5),
            )
            for rule, (tint, marker, _) in RULE_STYLES.items()
        }
        self.legend = "".join(
            key(style, rule.capitalize(), tint) for rule, (tint, _, style) in RULE_STYLES.items()
        )
        return plot

    def study(self, series: Series, index: int) -> Job:
        self.needle.show(x=[float(np.log2(self.series.M))])
        return Job(against_m, series, index)

    def draw(self, studies: list[Any]) -> None:
        for found in studies:
            self.curves[found.rule].show(x=np.log2(found.values), y=np.log10(found.errors))
        self.fit_errors(0, np.log2(max(self.series.M, *(found.values[-1] for found in studies))), studies)
        orders = [f"{found.rule.capitalize()} {found.order:.1f}" for found in studies if found.span]
        self.note = f"Observed order: {', '.join(orders)}." if orders else "Another error hides the order."

    def act(self, action: str, value: Any) -> None:
        if action == "go":
            panels = round(2 ** float(np.clip(value["x"], 0, 13)))
            self.state.change({"M": panels, "picked": self.index() if self.results.verdicts else None})


class DigitMap(EigenvalueStudy[unstable.DigitMap]):
    title = "Correct digits over <var>N</var> and <var>M</var>"
    wide = True

    def build(self) -> Any:
        plot = new_plot("degree N", "subintervals M")
        plot.center = []
        plot.toolbar.update(active_scroll=None, active_drag=None)
        self.cells = Layer(
            plot,
            "x y alpha label",
            Rect(width=0.96, height=0.9, fill_color=PALETTE[2], fill_alpha="alpha", line_color=None),
            lettering(12, text="label", text_align="center", text_baseline="middle"),
        )
        self.here = Layer(
            plot, "x y", Rect(width=0.96, height=0.9, fill_color=None, line_color=INK, line_width=2)
        )
        report_gestures(plot, tap="go")
        self.found: Any = None
        self.note = (
            "Click a cell to go there. Where the digits stop growing in both directions, rounding rules."
        )
        return plot

    def study(self, series: Series, index: int) -> Job:
        return Job(unstable.digit_map, series, index)

    def draw(self, found: Any) -> None:
        series, self.found = self.series, found
        rows, columns = np.nonzero(np.isfinite(found.digits))
        digits = found.digits[rows, columns]
        alpha = 0.04 + 0.7 * np.minimum(digits / (series.digits or 15), 1)
        self.cells.show(x=columns, y=rows, alpha=alpha, label=[f"{count:.0f}" for count in digits])
        self.here.show(
            x=[int(abs(found.N - series.N).argmin())], y=[int(abs(np.log(found.M / series.M)).argmin())]
        )
        plot = self.body
        for axis, span, values in [
            (plot.below[0], plot.x_range, found.N),
            (plot.left[0], plot.y_range, found.M),
        ]:
            axis.ticker = FixedTicker(ticks=list(range(len(values))))
            axis.major_label_overrides = {place: str(count) for place, count in enumerate(values)}
            set_range(span, -0.5, len(values) - 0.5)
        self.legend = key(
            "disc", f"{name_of(found.index)}, {series.rule.capitalize()} rule", colour(found.index)
        )
        self.legend += key("square", "nearest to your settings")

    def act(self, action: str, value: Any) -> None:
        found = self.found
        if action == "go" and found:
            column, row = round(value["x"]), round(value["y"])
            if column in range(len(found.N)) and row in range(len(found.M)):
                self.state.change({"N": int(found.N[column]), "M": int(found.M[row]), "picked": found.index})

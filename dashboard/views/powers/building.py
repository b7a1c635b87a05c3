"""The series, step by step: one integral makes the next power, and the partial sums close in."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from bokeh.models import Line, MultiLine, Plot, Scatter, Segment, VArea

from ...plots.diagram import drawable
from ...state.sampling import ClosingSums, Integration, closing_sums, integration
from ...style.text import number
from ...style.theme import ACCENT, INK, MUTED, SECOND_INK
from ...work.job import Job
from ..base import PlotView
from ..controls import Control, probe_control
from ..drawing import Layer, key
from .cards import ORDER, PLAIN, TILDE, PowersView

FAMILY = Control(
    "options.family",
    "Family",
    "switch",
    "X starts with the weight 1/(p u₀²), and X̃ with r u₀².",
    default="plain",
    choices=(("plain", "X"), ("tilde", "X̃")),
    bare=True,
)
SWEPT = Control(
    "options.swept", "% swept", "slider", "How far the integral has got.", 70, 0, 100, 5, play=100
)
EARLIER = 3
NO_SECOND = "X and u₂ do not exist here: 1/(p u₀²) cannot be integrated from the singular end."


class IntegrationView(PowersView):
    watches: ClassVar = {"series", "still", ORDER.name, FAMILY.name, SWEPT.name}
    options = (ORDER, FAMILY, SWEPT)

    def order(self) -> int:
        return max(super().order(), 1)

    def symbol(self, order: int) -> str:
        return f"{TILDE if self.option('family') == 'tilde' else PLAIN}<sup>({order})</sup>"

    def update(self, changed: set[str]) -> None:
        self.sample(Job(integration, self.series, self.order(), self.option("family") == "tilde"), self._take)

    def _take(self, step: Integration) -> None:
        x = step.x
        place = x[0] + np.ptp(x) * self.option("swept") / 100
        low, high = sorted([x[step.base], place])
        swept = np.concatenate([[low], x[(low < x) & (x < high)], [high]])
        self.legend = "real part" if step.power.imag.any() else ""
        self.message = "" if np.isfinite(step.power).any() else NO_SECOND
        self.epoch = -1  # every order has its own scale
        self.draw(step, place, swept, float(np.interp(place, x, step.power.real)))

    def draw(self, step: Integration, place: float, swept: np.ndarray, area: float) -> None:
        raise NotImplementedError


class Integrand(IntegrationView):
    def build(self) -> Plot:
        plot = super().build()
        self.area = Layer(plot, "x y", VArea(x="x", y1=0, y2="y", fill_color=ACCENT, fill_alpha=0.25))
        self.curve = Layer(plot, "x y", Line(line_color=SECOND_INK, line_width=2.4))
        return plot

    def controls(self) -> list[Control]:
        return [replace(ORDER, min=1, max=2 * self.state.N + 1), SWEPT, FAMILY]

    def draw(self, step: Integration, place: float, swept: np.ndarray, area: float) -> None:
        y = np.where(np.isfinite(step.integrand), step.integrand.real, np.nan)
        self.curve.show(x=step.x, y=y)
        self.area.show(x=swept, y=np.nan_to_num(np.interp(swept, step.x, y)))
        weight = "<var>r u</var>₀²" if step.by_r else "1/(<var>p u</var>₀²)"
        self.title = f"Integrate {self.symbol(self.order() - 1)} × {weight} …"
        reach = f"{self.symbols.variable} = {number(place, 3)}"
        self.note = f"The integral as far as {reach}, the shaded area, is {number(area, 3)}."
        if self.problem.form == "textbook" and not step.by_r:
            self.note += " Here p has the paper’s sign: minus the textbook’s."
        self.fit_curves(step.x, y)


class Integral(IntegrationView):
    def build(self) -> Plot:
        plot = super().build()
        self.whole = Layer(plot, "x y", Line(line_color=MUTED, line_width=1.4, line_dash=[5, 4]))
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2.4))
        self.pen = Layer(
            plot,
            "x y",
            Segment(x0="x", x1="x", y0=0, y1="y", line_color=ACCENT, line_width=3),
            Scatter(size=10, fill_color=ACCENT, line_color=None),
        )
        return plot

    def controls(self) -> list[Control]:
        return []

    def draw(self, step: Integration, place: float, swept: np.ndarray, area: float) -> None:
        y = step.power.real.copy()
        self.whole.show(x=step.x, y=y)
        self.curve.show(x=swept, y=np.interp(swept, step.x, y))
        self.pen.show(x=[place], y=[area])
        self.title = f"… to get {self.symbol(self.order())}"
        self.note = (
            f"The dot’s height is that area, {number(area, 3)}. "
            f"The curve is at its true scale, and ends at {number(y[-1], 3)}."
        )
        self.fit_curves(step.x, y)


class FirstSolution(PlotView):
    title = "<var>u</var>₁, from the even powers"
    watches: ClassVar = {"series", "lambda_axis", "still"}
    labels = ("x", "")
    is_first = True

    def build(self) -> Plot:
        plot = super().build()
        self.limit = Layer(plot, "x y", Line(line_color=MUTED, line_alpha=0.4, line_width=7))
        self.earlier = Layer(plot, "xs ys", MultiLine(line_color=SECOND_INK, line_alpha=0.55, line_width=1.2))
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2))
        return plot

    def controls(self) -> list[Control]:
        return [probe_control(self.results)] * self.is_first

    def update(self, changed: set[str]) -> None:
        job = Job(closing_sums, self.series, self.results.probe, self.is_first)
        self.later(job.options(kind=self.results.kind, heavy=self.series.digits is not None), self._draw)

    def _draw(self, found: ClosingSums) -> None:
        x, target = found.limit or (found.x, found.sums[-1])
        exists = bool(np.isfinite(target).any())
        self.message = "" if exists else "This sum does not exist here, or is too large for a double."
        low, high = np.nanmin([0, *target.real]), np.nanmax([0, *target.real])
        *earlier, curve = (drawable(u.real, low, high) for u in found.sums[-EARLIER - 1 :])
        self.limit.show(x=x if found.limit else [], y=target.real.copy() if found.limit else [])
        self.earlier.show(xs=[found.x] * len(earlier), ys=earlier)
        self.curve.show(x=found.x, y=curve)
        self.legend = key("line", f"sum to degree {len(found.sums) - 1}") + key("line", "earlier", SECOND_INK)
        self.legend += key("band", "solution", MUTED) * bool(found.limit)
        part = " Real parts are drawn." if found.sums[-1].imag.any() else ""
        self.note = f"At {self.symbols.eigenvalue} = {number(self.results.probe)}.{part}"
        self.fit(x, [low, high], (0.02, 0.3))


class SecondSolution(FirstSolution):
    title = "<var>u</var>₂, from the odd powers"
    is_first = False

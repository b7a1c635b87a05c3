"""The Hill discriminant, and the band structure that follows from it."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import CustomJSTickFormatter, FixedTicker, HSpan, HStrip, Line, MultiLine, Scatter, VStrip

from spps_core import unstable

from ...style.text import number
from ...style.theme import ACCENT, INK, MUTED, PALETTE, PAPER, SECOND_INK
from ...work.job import Job
from ..controls import Control
from ..drawing import Layer, key
from ..study import REST, Study

BAND = PALETTE[2]
COUNT = Control("options.bands", "bands", "slider", "How many bands to find.", 5, 1, 20, 1)
_SHADE = {"fill_color": BAND, "fill_alpha": 0.16, "line_color": BAND, "line_alpha": 0.3}
_TICKS = """
const size = Math.abs(tick) <= 2 ? Math.abs(tick) : 2 * 10 ** (Math.abs(tick) - 2)
return (tick < 0 ? "−" : "") + (size < 1e5 ? Math.round(size) : size.toExponential(0))
"""


class Bands(Study[unstable.Hill]):
    options = (COUNT,)
    watches: ClassVar = {"problem", COUNT.name, *REST}

    def ask(self) -> Job[unstable.Hill]:
        count = self.option("bands")
        return Job(unstable.hill, self.problem, count).options(kind=count)


class Discriminant(Bands):
    title = "The Hill discriminant <var>D</var>(λ)"
    labels = ("λ", "D, logarithmic beyond ±2")

    def build(self) -> Any:
        plot = super().build()
        plot.left[0].update(ticker=FixedTicker(), formatter=CustomJSTickFormatter(code=_TICKS))
        self.bands = Layer(plot, "x0 x1", VStrip(**_SHADE))
        Layer(plot, "y", HSpan(line_color=MUTED, line_dash=[5, 4])).show(y=[-2, 2])
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2))
        self.periodic = Layer(plot, "x", Scatter(y=2, size=9, fill_color=ACCENT, line_color=PAPER))
        self.antiperiodic = Layer(
            plot, "x", Scatter(y=-2, size=8, fill_color=PAPER, line_color=SECOND_INK, line_width=2)
        )
        return plot

    def draw(self, answer: Any) -> None:
        D = np.clip(answer.discriminant, -1e300, 1e300)
        y = np.where(abs(D) > 2, np.sign(D) * (2 + np.log10(abs(D) / 2)), D)
        self.bands.show(x0=answer.bands[:, 0].copy(), x1=answer.bands[:, 1].copy())
        self.curve.show(x=answer.lam, y=y)
        self.periodic.show(x=answer.periodic)
        self.antiperiodic.show(x=answer.antiperiodic)
        reach = min(max(abs(y[len(y) // (2 * len(answer.bands) + 1) :]).max(), 3.0), 7.0)
        ticks = np.arange(2, reach + 0.5, 1 + (reach > 4.5))
        self.body.left[0].ticker.ticks = [*(-ticks).tolist(), 0, *ticks.tolist()]
        self.fit(answer.lam, [-reach, reach])
        self.legend = (
            key("area", "band", BAND)
            + key("disc", "periodic", ACCENT)
            + key("ring", "antiperiodic", SECOND_INK)
        )
        self.note = (
            "Where |D| ≤ 2, solutions stay bounded for ever. In the gaps they grow from period to period."
        )
        if not self.state.coupling:
            self.note = f"Here [a, b] is taken as one period, and α and β play no part. {self.note}"


class Dispersion(Bands):
    title = "Band structure"
    labels = ("phase gained in one period, over π", "λ")

    def build(self) -> Any:
        plot = super().build()
        self.bands = Layer(plot, "y0 y1", HStrip(**_SHADE))
        self.curves = Layer(plot, "xs ys", MultiLine(line_color=INK, line_width=2))
        return plot

    def controls(self) -> list[Control]:
        return []

    def draw(self, answer: Any) -> None:
        self.bands.show(y0=answer.bands[:, 0].copy(), y1=answer.bands[:, 1].copy())
        phases = answer.band_phase / np.pi
        self.curves.show(xs=[*phases, *-phases], ys=[*answer.band_lam] * 2)
        self.fit([-1, 1], answer.bands.ravel(), (0.02, 0.04))
        gaps = ", ".join(number(gap, 3) if gap else "closed" for gap in answer.gaps[:8])
        self.note = f"The gaps' widths: {gaps}{', …' if len(answer.gaps) > 8 else '.'}"

"""The particular solution u0 and the formal powers built on it."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from bokeh.models import CustomJSTickFormatter, Line, MultiLine, Plot, Scatter, VSpan

from ...plots.diagram import PARTS
from ...state.sampling import particular_solution, power_shapes, power_sizes
from ...style.text import number
from ...style.theme import ACCENT, INK, MUTED, POWERS_OF_TEN, SECOND_INK
from ...work.job import Job
from ..base import PlotView
from ..controls import PART, Control
from ..drawing import Layer, key

TILDE, PLAIN = "<var>X̃</var>", "<var>X</var>"
ORDER = Control("options.order", "order n", "slider", "Which formal power to draw.", 3, 0, 401, 1)

# High powers are tiny, and Bokeh would write 2.500e-5 and 0.000e+0.
SHORT_NUMBERS = """
const largest = Math.max(...ticks.map(Math.abs))
if (Math.abs(tick) < 1e-9 * largest) return "0"
if (largest > 1e-3 && largest < 1e5) return String(Number(tick.toPrecision(10))).replace("-", "−")
const [digits, exponent] = tick.toExponential(6).split("e").map(Number)
const raised = [...String(exponent)].map((c) => c == "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c]).join("")
return `${digits}×10${raised}`.replace("-", "−")
"""


class PowersView(PlotView):
    labels = ("x", "")

    def build(self) -> Plot:
        plot = super().build()
        plot.left[0].formatter = CustomJSTickFormatter(code=SHORT_NUMBERS)
        return plot

    def fit_curves(self, x: np.ndarray, *curves: np.ndarray) -> None:
        self.fit(x, np.concatenate([[0], *curves]))

    def order(self) -> int:
        return min(self.option("order"), 2 * self.series.N + 1)


class ParticularSolution(PowersView):
    title = "The particular solution <var>u</var>₀"
    watches: ClassVar = {"series", "still"}

    def build(self) -> Plot:
        plot = super().build()
        self.curves = Layer(
            plot,
            "x re im size",
            Line(y="size", line_color=MUTED, line_alpha=0.36, line_width=6),
            Line(y="im", line_color=INK, line_width=1.4, line_dash=[6, 3]),
            Line(y="re", line_color=INK, line_width=2),
        )
        return plot

    def update(self, changed: set[str]) -> None:
        self.sample(Job(particular_solution, self.series), self._draw)

    def _draw(self, found: tuple[np.ndarray, np.ndarray]) -> None:
        x, u0 = found
        is_complex = bool(np.any(u0.imag))
        imaginary = u0.imag.copy() if is_complex else np.full(len(u0), np.nan)
        self.curves.show(x=x, re=u0.real.copy(), im=imaginary, size=abs(u0))
        self.legend = key("line", "Re") + key("dash", "Im") * is_complex + key("band", "modulus", MUTED)
        self.note = (
            f"It solves the equation for {self.symbols.eigenvalue} = {number(self.series.center)}. "
            "The integrals divide by it, so it must not vanish."
        )
        self.fit_curves(x, u0.real, u0.imag, abs(u0))


class PowerSizes(PowersView):
    title = "How fast the powers shrink"
    watches: ClassVar = {"series", "still", "options.order"}
    options = (ORDER,)
    labels = ("order n", "largest modulus")

    def build(self) -> Plot:
        plot = super().build()
        plot.left[0].formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.sizes = Layer(
            plot,
            "x tilde plain",
            Scatter(y="plain", marker="diamond", size=9, line_color=SECOND_INK, fill_color=None),
            Scatter(y="tilde", size=5, fill_color=INK, line_color=None),
        )
        self.legend = key("disc", TILDE) + key("diamond", PLAIN, SECOND_INK)
        return plot

    def controls(self) -> list[Control]:
        return []

    def update(self, changed: set[str]) -> None:
        self.needle.show(x=[self.order()])
        if changed != {"options.order"}:
            self.sample(Job(power_sizes, self.series), self._draw)

    def _draw(self, sizes: np.ndarray) -> None:
        orders = np.arange(sizes.shape[1], dtype=float)
        self.sizes.show(x=orders, tilde=sizes[0], plain=sizes[1])
        self.fit_curves(orders, *sizes)
        symbol = self.symbols.eigenvalue
        self.note = f"In the end they fall like 1/n!, which is why the series converges for every {symbol}."


class Powers(PowersView):
    title = "Formal powers"
    watches: ClassVar = {"series", "still", "options.order", "options.part"}
    options = (ORDER, PART)
    labels = ("x", "each scaled to modulus 1")
    wide = True

    def build(self) -> Plot:
        plot = super().build()
        self.earlier = Layer(plot, "xs ys", MultiLine(line_color=MUTED, line_alpha=0.35, line_width=1.2))
        self.curves = Layer(
            plot,
            "x tilde plain",
            Line(y="plain", line_color=SECOND_INK, line_width=2.4, line_dash=[7, 3]),
            Line(y="tilde", line_color=INK, line_width=2.4),
        )
        self.is_complex = False
        self.note = "Each is a weighted integral of the one before. Even X̃ build u₁, and odd X build u₂."
        return plot

    def controls(self) -> list[Control]:
        top = 2 * self.state.N + 1
        return [replace(ORDER, max=top, play=min(top, 12)), *[PART] * self.is_complex]

    def update(self, changed: set[str]) -> None:
        self.sample(Job(power_shapes, self.series, self.order()), self._draw)

    def _draw(self, found: tuple[int, np.ndarray, list[np.ndarray]]) -> None:
        order, x, curves = found
        self.is_complex = any(np.iscomplexobj(curve) for curve in curves)
        part = PARTS[self.option("part") if self.is_complex else "re"]
        *earlier, tilde, plain = (part(curve).astype(np.float32) for curve in curves)
        self.earlier.show(xs=[x] * len(earlier), ys=earlier)
        self.curves.show(x=x, tilde=tilde, plain=plain)
        mark = f"<sup>({order})</sup>"
        self.legend = key("line", TILDE + mark) + key("dash", PLAIN + mark, SECOND_INK)
        self.legend += key("line", f"earlier {TILDE}", MUTED)
        self.message = "" if np.isfinite(tilde).any() else "This power lies outside the range of a double."
        self.fit(x, np.array([-1.0, 1.0]))

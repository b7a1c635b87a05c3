"""The particular solution u0 and the formal powers built on it."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import CustomJSTickFormatter, HSpan, Line, MultiLine, Scatter, VSpan

from ..controls import Control
from ..theme import ACCENT, INK, MUTED, new_plot
from .base import View
from .drawing import Layer, key, report_gestures, set_range
from .eigenfunctions import PART, PARTS
from .tail import POWERS_OF_TEN, SINH

TILDE, PLAIN = "<var>X̃</var>", "<var>X</var>"
ORDER = Control(
    "options.order", "order n", "slider", "Which formal power to draw, up to 2N + 1.", 3, 0, 401, 1
)


class PowersView(View):
    """A plot that fits itself whenever the sliders are at rest."""

    live = True
    labels = ("x", "")

    def build(self) -> Any:
        plot = new_plot(*self.labels)
        Layer(plot, "y", HSpan(line_color=MUTED, line_alpha=0.55)).show(y=[0])
        report_gestures(plot, doubletap="fit", rangesupdate="zoom")
        self.zoomed, self.epoch = False, -1
        return plot

    def act(self, action: str, value: Any) -> None:
        self.zoomed = action == "zoom"
        self.update(set())

    def fit(self, x: Any, *curves: Any) -> None:
        if self.epoch != self.results.epoch or (self.page.motion == "still" and not self.zoomed):
            self.zoomed, self.epoch = False, self.results.epoch
            values = np.concatenate([[0], *curves])
            values = values[np.isfinite(values)]
            set_range(self.body.x_range, x[0], x[-1], 0.02)
            set_range(self.body.y_range, values.min(), values.max(), 0.08)

    def order(self) -> int:
        return min(self.option("order"), 2 * self.results.series.N + 1)


class ParticularSolution(PowersView):
    title = "The particular solution <var>u</var>₀"
    watches: ClassVar = {"series", "still"}

    def build(self) -> Any:
        plot = super().build()
        self.curves = Layer(
            plot,
            "x re im size",
            Line(y="size", line_color=MUTED, line_alpha=0.36, line_width=6),
            Line(y="im", line_color=INK, line_width=1.4, line_dash=[6, 3]),
            Line(y="re", line_color=INK, line_width=2),
        )
        self.note = (
            "It solves the equation at the centre λ₀. The recursion divides by it, so it must not vanish."
        )
        return plot

    def update(self, changed: set[str]) -> None:
        powers = self.results.series.powers
        u0, is_complex = powers.u0, bool(np.any(powers.u0.imag))
        imaginary = u0.imag.copy() if is_complex else np.full(len(u0), np.nan)
        self.curves.show(x=powers.x, re=u0.real.copy(), im=imaginary, size=abs(u0))
        self.legend = key("line", "Re") + key("dash", "Im") * is_complex + key("band", "modulus", MUTED)
        self.fit(powers.x, u0.real, u0.imag, abs(u0))


class PowerSizes(PowersView):
    title = "How fast the powers shrink"
    watches: ClassVar = {"series", "still", "options.order"}
    options = (ORDER,)
    labels = ("order n", "largest modulus")

    def build(self) -> Any:
        plot = super().build()
        plot.left[0].formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.sizes = Layer(
            plot,
            "x tilde plain",
            Scatter(y="plain", marker="diamond", size=7, fill_color=SINH, line_color=None),
            Scatter(y="tilde", size=5, fill_color=INK, line_color=None),
        )
        self.legend = key("disc", TILDE) + key("disc", PLAIN, SINH)
        self.note = "They fall like 1/n!, which is why the series converges for every λ."
        return plot

    def controls(self) -> list[Control]:
        return []

    def update(self, changed: set[str]) -> None:
        series = self.results.series
        orders = list(range(2 * series.N + 2))
        with np.errstate(all="ignore"):
            sizes = np.log10(
                [
                    [abs(family(n)).max() for n in orders]
                    for family in (series.powers.X_tilde, series.powers.X)
                ]
            )
        sizes[~np.isfinite(sizes)] = np.nan
        self.sizes.show(x=orders, tilde=sizes[0], plain=sizes[1])
        self.needle.show(x=[self.order()])
        self.fit(orders, *sizes)


class Powers(PowersView):
    title = "Formal powers"
    watches: ClassVar = {"series", "still", "options.order", "options.part"}
    options = (ORDER, PART)
    labels = ("x", "each scaled to modulus 1")
    wide = True

    def build(self) -> Any:
        plot = super().build()
        self.earlier = Layer(plot, "xs ys", MultiLine(line_color=MUTED, line_alpha=0.35, line_width=1.2))
        self.curves = Layer(
            plot,
            "x tilde plain",
            Line(y="plain", line_color=SINH, line_width=2.4, line_dash=[7, 3]),
            Line(y="tilde", line_color=INK, line_width=2.4),
        )
        self.is_complex = False
        self.note = "Each is a weighted integral of the one before. Even X̃ build u₁, and odd X build u₂."
        return plot

    def controls(self) -> list[Control]:
        top = 2 * self.state.N + 1
        return [Control(**vars(ORDER) | {"max": top, "play": min(top, 12)}), *[PART] * self.is_complex]

    def update(self, changed: set[str]) -> None:
        powers, order = self.results.series.powers, self.order()
        self.is_complex = bool(np.any(np.imag(powers.X(1))) or np.any(np.imag(powers.X_tilde(1))))
        part = PARTS[self.option("part") if self.is_complex else "re"]

        def shape(values: Any) -> Any:
            with np.errstate(all="ignore"):
                return (part(values) / abs(values).max()).astype(np.float32)

        earlier = [shape(powers.X_tilde(n)) for n in range(max(order - 8, 0), order)]
        tilde, plain = shape(powers.X_tilde(order)), shape(powers.X(order))
        self.earlier.show(xs=[powers.x] * len(earlier), ys=earlier)
        self.curves.show(x=powers.x, tilde=tilde, plain=plain)
        mark = f"<sup>({order})</sup>"
        self.legend = (
            key("line", TILDE + mark)
            + key("dash", PLAIN + mark, SINH)
            + key("line", f"earlier {TILDE}", MUTED)
        )
        self.message = "" if np.isfinite(tilde).any() else "This power lies outside the range of a double."
        self.fit(powers.x, np.array([-1.0, 1.0]))

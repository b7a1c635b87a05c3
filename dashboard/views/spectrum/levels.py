"""Eigenfunctions drawn at their levels over the potential."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import HStrip, Line, MultiLine, Patches, VArea, VSpan

from spps_core import unstable

from ...style.text import name_of, number
from ...style.theme import ACCENT, INK, MUTED, colour
from ...work.job import Job
from ..controls import Control
from ..drawing import Layer, key, lettering
from ..study import REST, Study, drawable

COUNT = Control("options.levels", "levels", "slider", "How many states to draw.", 6, 1, 20, 1)
SQUARED = Control(
    "options.density",
    "Curve",
    "switch",
    "Draw each eigenfunction, or its square.",
    default="u",
    choices=(("u", "u"), ("square", "u²")),
    bare=True,
)


class Levels(Study[unstable.Levels]):
    title = "Levels over the potential"
    options = (COUNT, SQUARED)
    watches: ClassVar = {"problem", "picked", COUNT.name, SQUARED.name, *REST}
    labels = ("x", "λ")
    wide = True

    def build(self) -> Any:
        plot = super().build()
        self.continuum = Layer(plot, "y0 y1", HStrip(fill_color=ACCENT, fill_alpha=0.1, line_color=None))
        self.potential = Layer(
            plot,
            "x y floor",
            VArea(y1="floor", y2="y", fill_color=MUTED, fill_alpha=0.16),
            Line(line_color=INK, line_width=2),
        )
        self.cutoff = Layer(plot, "x", VSpan(line_color=MUTED, line_width=1.5, line_dash=[2, 3]))
        self.areas = Layer(plot, "xs ys tint", Patches(fill_color="tint", fill_alpha=0.17, line_color=None))
        self.curves = Layer(plot, "xs ys tint width", MultiLine(line_color="tint", line_width="width"))
        self.names = Layer(plot, "x y text", lettering(text_baseline="middle", x_offset=7))
        return plot

    def ask(self) -> Job[unstable.Levels]:
        count = self.option("levels")
        return Job(unstable.levels, self.problem, count).options(kind=count)

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "tap" and (spectrum := getattr(self.answer, "spectrum", None)):
            nearest = int(np.argmin(abs(spectrum.eigenvalues - value["y"])))
            picked = max(int(spectrum.indices[nearest]), 0)
            self.state.change({"picked": picked, "probe": float(spectrum.eigenvalues[nearest])})

    def draw(self, answer: Any) -> None:
        spectrum, x, up = answer.spectrum, answer.x, answer.direction
        values, indices, edge = spectrum.eigenvalues, spectrum.indices.tolist(), spectrum.continuum
        low, high, heights = _layout(up * values, up * answer.potential, None if edge is None else up * edge)
        bottom, far = up * (low - 30 * (high - low)), up * (high + 30 * (high - low))
        low, high = sorted((up * low, up * high))
        shapes = answer.functions / np.nanmax(abs(answer.functions), axis=1, keepdims=True)
        shapes = np.nan_to_num(shapes**2 if self.option("density") == "square" else shapes)
        curves = list(values[:, None] + heights[:, None] * shapes)
        tints = [colour(index) for index in indices]
        potential = drawable(np.nan_to_num(answer.potential), low, high)
        self.potential.show(x=x, y=potential, floor=np.full(len(x), bottom))
        outlines = [np.append(curve, [level, level]) for curve, level in zip(curves, values)]
        self.areas.show(xs=[np.append(x, x[[-1, 0]])] * len(curves), ys=outlines, tint=tints)
        widths = [3.6 if index == self.state.picked else 1.8 for index in indices]
        self.curves.show(xs=[x] * len(curves), ys=curves, tint=tints, width=widths)
        self.continuum.show(y0=[edge] * (edge is not None), y1=[far] * (edge is not None))
        cuts = [cut for cut, end in zip(spectrum.cutoff or (), spectrum.problem.ends()) if np.isinf(end)]
        self.cutoff.show(x=[cut for cut in cuts if x[0] <= cut <= x[-1]])
        named: list[int] = []
        for k in sorted(range(len(values)), key=lambda k: indices[k] != self.state.picked):
            named += [k] * all(abs(values[k] - values[j]) > 0.03 * (high - low) for j in named)
        texts = [
            f"{name_of(indices[k])} = {number(round(values[k] / (high - low), 12) * (high - low), 5)}"
            for k in named
        ]
        self.names.show(x=[x[-1]] * len(named), y=values[named], text=texts)
        self.fit([x[0], x[-1] + 0.11 * np.ptp(x)], [low, high], (0.005, 0.03))
        self.legend = (
            key("line", "potential <var>q</var>/<var>r</var>")
            + key("area", "continuous spectrum", ACCENT) * (edge is not None)
            + key("dot", "cut-off", MUTED) * any(x[0] <= cut <= x[-1] for cut in cuts)
        )
        cut_note = f"The interval is cut off at x = {' and '.join(number(cut, 3) for cut in cuts)}."
        side = "above" if up > 0 else "below"
        story = f"A state oscillates where its level is {side} the potential, and dies away where it is not."
        self.note = " ".join([*(spectrum.notes or [story]), *[cut_note] * bool(cuts)])


def _layout(values: Any, potential: Any, edge: float | None) -> tuple[float, float, Any]:
    """The range to show and each curve's height, for levels that rise."""
    potential = potential[np.isfinite(potential)]
    top = max(values[-1], -np.inf if edge is None else edge)
    depth = values[0] - potential.min(initial=values[0])
    span = top - values[0] + min(depth, 0.6 * (top - values[0]) or depth) or abs(top) or 1.0
    distances = abs(values[:, None] - values)
    gaps = np.where(distances > 0.03 * span, distances, 0.4 * span).min(axis=1)
    heights = 0.47 * np.maximum(gaps, 0.06 * span)
    return (
        min(top - span, values[0] - heights[0]),
        max(top + 0.12 * span, values[-1] + 1.3 * heights[-1]),
        heights,
    )

"""Small tools for plots that are redrawn by writing to their data sources."""

import json
import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from bokeh.core.properties import value
from bokeh.models import AllIndices, CDSView, CustomJS, Glyph, GlyphRenderer, Plot, Range1d, Text

from ..plots.diagram import Column
from ..state.choices import Json
from ..style.theme import ACCENT, FONT, INK
from .feed import Feed

_GESTURE = """
const action = actions[cb_obj.event_name], plot = cb_obj.origin, view = cb_context.index.get_one(plot)
const {x_range: xs, y_range: ys, inner_width: width, inner_height: height} = plot
const value = {x: cb_obj.x, y: cb_obj.y, x0: xs.start, x1: xs.end, y0: ys.start, y1: ys.end, width, height}
view.el.dispatchEvent(new CustomEvent("gesture", {bubbles: true, composed: true, detail: {action, value}}))
"""


class Gesture(NamedTuple):
    """Where the pointer was, the plot's ranges, and its size in pixels: what `report_gestures` sends."""

    x: float
    y: float
    x0: float
    x1: float
    y0: float
    y1: float
    width: float
    height: float

    @classmethod
    def read(cls, value: Json) -> "Gesture":
        """What is missing is nan: a zoom, for one, has no pointer."""
        given = map(value.get, cls._fields) if isinstance(value, Mapping) else [None] * len(cls._fields)
        return cls(*(number if isinstance(number, int | float) else math.nan for number in given))


class Layer(Feed):
    """Glyphs that share one data source, whose columns are named by the keys of `show`."""

    def __init__(self, plot: Plot, columns: str, *glyphs: Glyph) -> None:
        # Each model costs a millisecond when a page opens, so a plot's layers share those that none uses.
        sibling = next((r for r in plot.renderers if hasattr(r, "data_source")), None)
        unused = ("selected", "selection_policy")
        shared = {name: getattr(sibling.data_source, name) for name in unused} if sibling else {}
        super().__init__(plot, columns.split(), **shared)
        self._glyphs, self._filter = glyphs, sibling.view.filter if sibling else AllIndices()
        self._place(plot)

    @cached_property
    def renderers(self) -> list[GlyphRenderer]:
        plain = {"view": CDSView(filter=self._filter), "selection_glyph": None, "nonselection_glyph": None}
        return [GlyphRenderer(glyph=glyph, data_source=self.source, **plain) for glyph in self._glyphs]

    def _place(self, plot: Plot) -> None:
        plot.renderers.extend(self.renderers)


class RareLayer(Layer):
    """Joins the plot when it first has data: even an empty layer slows the page's opening, and each step."""

    def _place(self, plot: Plot) -> None:
        self._plot, self._behind = plot, list(plot.renderers)
        self._has_joined = False

    def show(self, **columns: Column) -> None:
        super().show(**columns)
        if not self._has_joined and any(map(len, columns.values())):
            self._has_joined, present = True, list(self._plot.renderers)
            place = present.index(self._behind[-1]) + 1 if self._behind else 0
            self._plot.renderers = [*present[:place], *self.renderers, *present[place:]]


def lettering(size: int = 13, **style: Json) -> Text:
    """Text on a plot, in the page's font."""
    return Text(**{"text_color": INK, "text_font": value(FONT), "text_font_size": f"{size}px"} | style)


def set_range(axis_range: Range1d, low: float, high: float, margin: float = 0.0) -> None:
    if not (np.isfinite(low) and np.isfinite(high)):
        return
    pad = (high - low) * margin if high > low else max(abs(low), 1.0) / 2
    axis_range.update(start=float(low - pad), end=float(high + pad))


def report_gestures(plot: Plot, **actions: str) -> None:
    """Pass Bokeh events (`tap="pick"`) to the view's `act`, with the place and the plot's extent."""
    callback = CustomJS(code=f"const actions = {json.dumps(actions)}{_GESTURE}")
    for event in actions:
        plot.js_on_event(event, callback)


def key(style: str, text: str, colour: str = "") -> str:
    """One entry of a legend: `style` is line, dash, dot, band, area, disc, ring, cross or square."""
    colour = {INK: "", ACCENT: "var(--accent)"}.get(colour, colour)
    tint = f' style="color:{colour}"' if colour else ""
    return f'<span class="key"><i class="{style}"{tint}></i><span>{text}</span></span>'

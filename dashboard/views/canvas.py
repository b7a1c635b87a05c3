"""Shows diagrams from plots/ on a card's own axes, at the pace of a slider."""

from collections import Counter
from collections.abc import Hashable
from contextlib import nullcontext

from bokeh.models import GlyphRenderer, Plot

from ..plots.axes import set_ticks
from ..plots.diagram import Diagram, Trace
from ..style.theme import INK, PAPER
from .drawing import key, set_range
from .feed import Feed


class Canvas:
    """A trace gets its glyph from HoloViews when it first has data. After that only its source is written to.

    The axes belong to the card, so a zoom outlasts any update.
    """

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._rendered: dict[Hashable, tuple[GlyphRenderer, Feed]] = {}

    def show(self, diagram: Diagram) -> None:
        traces = {look: trace for look, trace in _by_look(diagram).items() if len(trace)}
        unseen = {look: trace for look, trace in traces.items() if look not in self._rendered}
        if not unseen:
            return self._write(diagram, traces)
        document = self._plot.document
        # Bokeh would go through all the page's models for each one that is added.
        with document.models.freeze() if document else nullcontext():
            self._render(unseen)
            self._write(diagram, traces)

    def fit(self, diagram: Diagram) -> None:
        set_range(self._plot.x_range, diagram.x.low, diagram.x.high)
        set_range(self._plot.y_range, diagram.y.low, diagram.y.high)

    def clear(self) -> None:
        for _, feed in self._rendered.values():
            feed.clear()

    def _render(self, traces: dict[Hashable, Trace]) -> None:
        from ..plots.figure import glyphs_of  # here, since workers import the views and need no HoloViews

        for (look, trace), glyph in zip(traces.items(), glyphs_of(list(traces.values()))):
            feed = Feed(self._plot, trace.columns)
            unselectable = {"selection_glyph": None, "nonselection_glyph": None}
            self._rendered[look] = GlyphRenderer(glyph=glyph, data_source=feed.source, **unselectable), feed

    def _write(self, diagram: Diagram, traces: dict[Hashable, Trace]) -> None:
        from ..plots.figure import source_columns

        for look, (_, feed) in self._rendered.items():
            if look in traces:
                feed.show(**source_columns(traces[look]))
            else:
                feed.clear()
        self._stack([self._rendered[look][0] for look in traces])
        for model, axis in ((self._plot.below[0], diagram.x), (self._plot.left[0], diagram.y)):
            model.axis_label = axis.label or None
            set_ticks(model, axis)

    def _stack(self, wanted: list[GlyphRenderer]) -> None:
        if [renderer for renderer in self._plot.renderers if renderer in wanted] != wanted:
            own = [renderer for renderer, _ in self._rendered.values()]
            idle = [renderer for renderer in own if renderer not in wanted]
            in_front = [renderer for renderer in self._plot.renderers if renderer not in own]
            self._plot.renderers = [*idle, *wanted, *in_front]


def _by_look(diagram: Diagram) -> dict[Hashable, Trace]:
    """Each trace under its look, with a count to tell like traces apart."""
    counts: Counter[Hashable] = Counter()
    traces: dict[Hashable, Trace] = {}
    for trace in diagram.traces:
        counts[trace.look] += 1
        traces[trace.look, counts[trace.look]] = trace
    return traces


def legend_of(diagram: Diagram) -> str:
    """A key for each labelled trace, read from its style so that the two cannot disagree."""
    return "".join(_key(trace) for trace in diagram.traces if trace.label and len(trace))


def _key(trace: Trace) -> str:
    line, fill = trace.options.get("line_color", INK), trace.options.get("fill_color", INK)
    if trace.element in ("Curve", "Contours", "VLines", "HLines"):
        return key(_stroke(trace), trace.label, str(line))
    if trace.element not in ("Scatter", "Rectangles"):
        return key("area", trace.label, str(fill))
    hollow = fill in (PAPER, None)
    shapes = {"x": "cross", "square": "square", "circle": "ring" if hollow else "disc"}
    marker = trace.options.get("marker", "circle") if trace.element == "Scatter" else "square"
    return key(shapes[str(marker)], trace.label, str(line if hollow else fill))


def _stroke(trace: Trace) -> str:
    dashes, width = trace.options.get("line_dash"), trace.options.get("line_width")
    if isinstance(dashes, tuple):
        return "dot" if dashes[0] <= 2 else "dash"
    return "band" if isinstance(width, int | float) and width >= 6 else "line"

"""Diagrams as HoloViews figures. Every option is set on the figure itself, never globally."""

import re
from collections.abc import Hashable, Sequence
from functools import partial
from html import unescape

import holoviews as hv
import numpy as np
from bokeh.core.properties import field, value
from bokeh.core.property.validation import validate
from bokeh.document import Document
from bokeh.models import Glyph, GlyphRenderer
from holoviews.plotting.bokeh import BokehRenderer, ElementPlot

from ..style.theme import FONT, MUTED, PAPER
from .axes import set_ticks
from .diagram import Axis, Column, Diagram, Trace

GROUP = "SPPS"
WIDTH, HEIGHT = 480, 340  # of one of several figures; a lone one is half as wide again

# The columns that place each kind of element. Any other column sets the option of its name, item by item.
_PLACES = {
    "Curve": ["x", "y"],
    "Scatter": ["x", "y"],
    "Labels": ["x", "y", "text"],
    "VLines": ["x"],
    "HLines": ["y"],
    "VSpans": ["x0", "x1"],
    "HSpans": ["y0", "y1"],
    "Rectangles": ["left", "bottom", "right", "top"],
    "Contours": ["xs", "ys"],
    "Polygons": ["xs", "ys"],
    "RGB": ["image", "x", "y", "dw", "dh"],
}
_IN_PIXELS = ("x_offset", "y_offset")  # HoloViews' own offsets are in the data's units
_GLYPHS: dict[Hashable, Glyph] = {}  # by look, of which the page has a few dozen


def figure_of(diagrams: Sequence[Diagram]) -> hv.Overlay | hv.Layout:
    """A figure that stands alone, with titles and legends: one diagram, or several in two columns."""
    if len(diagrams) == 1:
        return _overlay(diagrams[0], WIDTH * 3 // 2)
    layout = hv.Layout([_overlay(diagram, WIDTH) for diagram in diagrams]).cols(2)
    return layout.opts(shared_axes=False, backend="bokeh")


def finish_importing() -> None:
    """HoloViews imports pandas when it makes its first path."""
    hv.Contours([{"x": np.zeros(2), "y": np.zeros(2)}])


def glyphs_of(traces: Sequence[Trace]) -> list[Glyph]:
    """Each trace's glyph as HoloViews renders it, for a card that has its own axes and legend.

    A look is rendered once and then copied, or a class that opens a tab together would stall the server.
    """
    if unseen := [trace for trace in traces if trace.look not in _GLYPHS]:
        for trace, renderer in zip(unseen, render(unseen), strict=True):
            # HoloViews makes a constant of a column whose items are all alike, but they may differ later.
            renderer.glyph.update(**{name: field(name) for name in _varied(trace)})
            _GLYPHS[trace.look] = renderer.glyph
    return [_copy(_GLYPHS[trace.look]) for trace in traces]


def _copy(glyph: Glyph) -> Glyph:
    """Not `clone`, which wraps the plain colours and sizes that `restyle` looks for."""
    names = glyph.properties_with_values(include_defaults=False).keys() - {"tags"}  # those are for `restyle`
    return type(glyph)(**{name: getattr(glyph, name) for name in names})


def render(traces: Sequence[Trace]) -> list[GlyphRenderer]:
    overlay = hv.Overlay([_element(trace) for trace in traces])
    overlay.opts(show_legend=False, default_tools=[], backend="bokeh")
    # In a document of its own, since HoloViews sets the theme of the one that it renders for; and with
    # the validation that the page turns off, since HoloViews counts on its conversions.
    with validate(True):
        figure = BokehRenderer.instance().get_plot(overlay, doc=Document()).state
    return list(figure.renderers)


def _overlay(diagram: Diagram, width: int) -> hv.Overlay:
    elements = [_element(trace, _plain(trace.label)) for trace in diagram.traces if len(trace)]
    # On an element, the frame's options and the scales of its axes survive `figure * another`.
    frame = hv.Curve([], _dimension("x", diagram.x), _dimension("y", diagram.y), group=GROUP).opts(
        title=diagram.title,
        xlabel=diagram.x.label,
        ylabel=diagram.y.label,
        xlim=(diagram.x.low, diagram.x.high),
        ylim=(diagram.y.low, diagram.y.high),
        width=width,
        height=HEIGHT,
        bgcolor=PAPER,
        show_frame=False,
        show_grid=True,
        gridstyle={"grid_line_color": MUTED, "grid_line_alpha": 0.14},
        fontsize={"title": "13px"},
        hooks=[partial(_dress_frame, diagram)],
        backend="bokeh",
    )
    legend = {
        "label_text_font": FONT,
        "label_text_font_size": "11px",
        "border_line_alpha": 0,
        "padding": 2,
        "margin": 2,
        "spacing": 6,
    }
    return hv.Overlay([frame, *elements]).opts(
        legend_position="bottom", legend_opts=legend, legend_cols=width // 150, backend="bokeh"
    )


def _dimension(name: str, axis: Axis) -> hv.Dimension:
    """HoloViews links all axes of one dimension in a layout, so only like axes may have the same one."""
    return hv.Dimension(name, label=f"{axis.label} from {axis.low} to {axis.high}")


def _dress_frame(diagram: Diagram, plot: ElementPlot, element: hv.Element) -> None:
    figure = plot.state
    figure.output_backend = "canvas"  # WebGL leaves specks on thick lines
    for axis, (model,), (grid,) in (
        (diagram.x, figure.xaxis, figure.xgrid),
        (diagram.y, figure.yaxis, figure.ygrid),
    ):
        model.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None)
        model.update(
            axis_label_text_font=FONT, axis_label_text_font_style="normal", major_label_text_font=FONT
        )
        if axis.ticks or axis.scale != "plain":
            set_ticks(model, axis)
            grid.ticker = model.ticker


def _element(trace: Trace, label: str = "") -> hv.Element:
    places, kind = _PLACES[trace.element], getattr(hv, trace.element)
    varied = _varied(trace)
    options = dict(trace.options)
    glyph: dict[str, object] = {f"glyph.{name}": options.pop(name) for name in _IN_PIXELS if name in options}
    if kind is hv.RGB:
        element = _image(trace.columns, label)
    elif issubclass(kind, hv.Path):
        names = ["x", "y", *varied]
        paths = [dict(zip(names, path)) for path in zip(*(trace.columns[name] for name in places + varied))]
        element = kind(paths, vdims=varied, group=GROUP, label=label)
        options["color"] = MUTED  # else HoloViews maps the first value dimension to colours
    else:
        split = len(kind.kdims)
        columns = {name: np.asarray(values) for name, values in trace.columns.items()}
        dimensions = {"kdims": places[:split], "vdims": places[split:] + varied}
        element = kind(columns, **dimensions, datatype=["dictionary"], group=GROUP, label=label)
    if kind is hv.Labels:
        glyph["glyph.text_font"] = value(FONT)  # as an option, it would be taken for a column
    by_item = {name: hv.dim(name) for name in varied}
    return element.opts(
        **options, **by_item, backend_opts=glyph, show_legend=bool(label), apply_ranges=False, backend="bokeh"
    )


def _varied(trace: Trace) -> list[str]:
    return [name for name in trace.columns if name not in _PLACES[trace.element]]


def _image(columns: dict[str, Column], label: str) -> hv.RGB:
    pixels, left, bottom, width, height = (np.asarray(columns[name][0]) for name in _PLACES["RGB"])
    channels = pixels[::-1, :, None].view(np.uint8)  # HoloViews starts with the top row
    bounds = tuple(map(float, (left, bottom, left + width, bottom + height)))
    return hv.RGB(channels, bounds=bounds, vdims=list("RGBA"), group=GROUP, label=label)


def _plain(html: str) -> str:
    return unescape(re.sub("<[^>]*>", "", html.replace("<sub>n</sub>", "ₙ")))


def is_ours(figure: hv.core.Dimensioned) -> bool:
    """Whether any part of a figure came from here."""
    return GROUP in figure.traverse(lambda part: part.group)


def source_columns(trace: Trace) -> dict[str, Column]:
    """The data as HoloViews lays it out in the trace's Bokeh source."""
    if trace.element != "Polygons":
        return dict(trace.columns)
    # Bokeh takes each shape as a list of parts, and each part as a list of rings.
    rings = {name: [[[np.asarray(ring)]] for ring in trace.columns[name]] for name in ("xs", "ys")}
    return {**trace.columns, **rings}

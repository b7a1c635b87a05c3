"""Colours and the house style of plots. The page's own colours are in its style sheets."""

from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    Glyph,
    Grid,
    LinearAxis,
    PanTool,
    Plot,
    Range1d,
    Toolbar,
    WheelZoomTool,
)

# After Okabe and Ito's colour-blind safe palette, adjusted to read on both backgrounds.
PALETTE = ("#2a7fd4", "#e69500", "#0aa378", "#d1669f", "#de5b17", "#45b0e6", "#8d6be0", "#9c9a1c")
INK = "#1b2433"  # what the truncated series gives; turns pale in the dark theme
SECOND_INK = "#b5743a"  # for the second of a pair that belongs to no eigenvalue
MUTED = "#8791a3"  # spurious roots and guides
PAPER = "#ffffff"  # the card behind the plot; turns dark in the dark theme
ACCENT = "#5560e0"
FONT = "Inter, -apple-system, Segoe UI, Roboto, Liberation Sans, Arial, sans-serif"
GHOST = {"line_color": ACCENT, "line_alpha": 0.7, "line_width": 2, "line_dash": [2, 3]}
# For a CustomJSTickFormatter, on an axis that holds logarithms.
POWERS_OF_TEN = """
if (tick != Math.round(tick)) return ""
if (tick == 0 || tick == 1) return String(10 ** tick)
return "10" + [...String(tick)].map((c) => c == "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c]).join("")
"""

_STILL = "overlay"  # a canvas of its own, which Bokeh does not paint again for new data
_DARK = {INK: "#e9edf5", PAPER: "#181d28", ACCENT: "#9aa3ff"}
_LABELS = {"light": "#5a6578", "dark": "#a3adbf"}


def colour(index: int) -> str:
    """The colour of eigenvalue `index`, the same in every view."""
    return PALETTE[index % len(PALETTE)] if index >= 0 else MUTED


def new_plot(x_label: str = "", y_label: str = "", zoom: str = "both") -> Plot:
    """An empty plot whose ranges and margins hold still until told otherwise."""
    pan, wheel = PanTool(dimensions=zoom), WheelZoomTool(dimensions=zoom, maintain_focus=False)
    plot = Plot(
        x_range=Range1d(0, 1),
        y_range=Range1d(0, 1),
        toolbar=Toolbar(tools=[pan, wheel], active_scroll=wheel),
        toolbar_location=None,
        title=None,
        sizing_mode="stretch_both",
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
        min_border_top=6,
        min_border_right=14,
        min_border_bottom=0,
        lod_threshold=None,
    )
    for dimension, (place, label) in enumerate([("below", x_label), ("left", y_label)]):
        axis = LinearAxis(
            level=_STILL,
            axis_label=label or None,
            ticker=BasicTicker(desired_num_ticks=6 - dimension, num_minor_ticks=0),
            formatter=BasicTickFormatter(power_limit_high=5, power_limit_low=-4),
            axis_line_color=None,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_tick_out=0,
            axis_label_standoff=2,
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            major_label_text_font=FONT,
        )
        plot.add_layout(axis, place)
        lines = {"grid_line_color": MUTED, "grid_line_alpha": 0.14}
        plot.add_layout(Grid(dimension=dimension, axis=axis, level=_STILL, **lines))
    return plot


def restyle(plot: Plot, theme: str, presenting: bool) -> None:
    """Dress any plot for the theme: INK, PAPER and ACCENT follow it, and lines thicken to present."""
    size = "17px" if presenting else "12px"
    plot.min_border_left = 84 if presenting else 60
    for axis in [*plot.below, *plot.left, *plot.right]:
        if hasattr(axis, "axis_label"):
            axis.update(axis_label_text_color=_LABELS[theme], axis_label_text_font_size=size)
        if hasattr(axis, "major_label_text_color"):
            axis.update(major_label_text_color=_LABELS[theme], major_label_text_font_size=size)
    for renderer in plot.renderers:
        glyph = getattr(renderer, "glyph", None)
        if glyph is not None:
            glyph.update(**_dressed(glyph, theme, 1.8 if presenting else 1.0))


def _dressed(glyph: Glyph, theme: str, weight: float) -> dict[str, str | float]:
    if not glyph.tags:  # remember the plain style, so that dressing twice does no harm
        names = ("line_color", "fill_color", "text_color", "line_width", "size", "text_font_size")
        values = {name: getattr(glyph, name) for name in names if name in glyph.properties()}
        glyph.tags = [{name: value for name, value in values.items() if isinstance(value, str | int | float)}]
    style: dict[str, str | float] = {}
    for name, value in glyph.tags[0].items():
        if value in _DARK:
            style[name] = _DARK[value] if theme == "dark" else value
        elif not isinstance(value, str):
            style[name] = value * (weight if name == "line_width" else weight**0.7)
        elif name == "text_font_size" and value.endswith("px"):
            style[name] = f"{float(value[:-2]) * weight**0.7:.0f}px"
    return style

"""A diagram's ticks on a Bokeh axis, the same on the page and in a HoloViews figure."""

from bokeh.models import BasicTicker, CustomJSTickFormatter, FixedTicker, LinearAxis

from ..style.theme import POWERS_OF_TEN
from .diagram import Axis


def fix_ticks(model: LinearAxis, labels: dict[float, str]) -> None:
    if not isinstance(model.ticker, FixedTicker):
        model.ticker = FixedTicker()
    model.ticker.ticks, model.major_label_overrides = sorted(labels), dict(labels)


def set_ticks(model: LinearAxis, axis: Axis) -> None:
    """Sends the browser nothing if the ticks are as they were."""
    if axis.ticks:
        return fix_ticks(model, axis.ticks)
    if isinstance(model.ticker, BasicTicker):
        model.ticker.min_interval = 0 if axis.scale == "plain" else 1
        model.ticker.desired_num_ticks = axis.tick_count or model.ticker.desired_num_ticks
    if axis.scale == "log10" and not isinstance(model.formatter, CustomJSTickFormatter):
        model.formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)

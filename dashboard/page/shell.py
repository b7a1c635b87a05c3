"""The one Panel component on the page. Its scripts draw the controls as plain HTML."""

import json
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.models import LayoutDOM, Pane, Spacer
from panel.custom import Children, JSComponent

from .bundle import MAIN_MODULE, MODULE_URLS, stylesheet


def _as_json(data: Mapping[str, object]) -> str:
    try:
        return json.dumps(data, allow_nan=False)
    except ValueError:  # a browser would refuse the whole patch for one NaN
        return json.dumps(json.loads(json.dumps(data), parse_constant=lambda _: None))


def _island(plot: LayoutDOM, owner: str) -> pn.pane.Bokeh:
    """Inside a Pane a plot is laid out on its own, so a change in one does not measure all the others."""
    plot.sizing_mode = "stretch_both"
    filling = {"display": "flex", "flex": "1", "min-width": "0"}
    island = Pane(elements=[plot], styles=filling)
    holder = Spacer(elements=[island], name=owner, styles=filling)  # Panel takes only layouts
    return pn.pane.Bokeh(holder, autodispatch=False)


class Shell(JSComponent):
    """Shows `first`, then applies each patch that is sent to it. Both are JSON, which is quick to send."""

    first = param.String(default="{}")
    bodies = Children(doc="The plot of each view built so far.")

    _esm = f'export {{render}} from "{MAIN_MODULE}"'
    _importmap: ClassVar = {"imports": MODULE_URLS}
    _stylesheets: ClassVar = [stylesheet()]

    def __init__(self, receive: Callable[[dict[str, Any]], None], **params: object) -> None:
        super().__init__(**params)
        self._receive = receive
        self.post: Callable[[str], None] = self._send_msg  # a host may know a shorter way

    def _handle_msg(self, data: object) -> None:
        self.hear(data)

    def hear(self, data: object) -> None:
        if isinstance(data, dict):
            self._receive(data)

    def add(self, plots: Mapping[str, LayoutDOM]) -> None:
        self.bodies = [*self.bodies, *(_island(plot, owner) for owner, plot in plots.items())]

    def start_with(self, data: Mapping[str, object]) -> None:
        self.first = _as_json(data)

    def send(self, patch: Mapping[str, object]) -> None:
        self.post(_as_json(patch))

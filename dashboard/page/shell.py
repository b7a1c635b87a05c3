"""The one Panel component on the page. Its script, assets/lab-*.js, draws the controls as plain HTML."""

import json
import zlib
from collections.abc import Callable
from importlib.resources import files
from typing import Any, ClassVar

import param
from bokeh.models import Pane
from panel.custom import Children, JSComponent
from panel.io.state import set_curdoc
from panel.viewable import Viewable


def _joined(prefix: str, suffix: str) -> str:
    assets = sorted(files("spps_dashboard.assets").iterdir(), key=lambda asset: asset.name)
    wanted = [asset for asset in assets if asset.name.startswith(prefix) and asset.name.endswith(suffix)]
    return "\n".join(asset.read_text(encoding="utf-8") for asset in wanted)


def _as_json(data: dict[str, Any]) -> str:
    try:
        return json.dumps(data, allow_nan=False)
    except ValueError:  # a browser would refuse the whole patch for one NaN
        return json.dumps(json.loads(json.dumps(data), parse_constant=lambda _: None))


class Island(Viewable):
    """A Bokeh plot laid out on its own, so that a change in one does not measure all the others."""

    def __init__(self, plot: Any, owner: str) -> None:
        super().__init__()
        plot.sizing_mode = "stretch_both"
        self._pane = Pane(
            elements=[plot], name=owner, styles={"display": "flex", "flex": "1", "min-width": "0"}
        )

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        self._models[(root or self._pane).ref["id"]] = (self._pane, parent)
        return self._pane


class Shell(JSComponent):
    """Shows `first`, then applies each patch that is sent to it. Both are JSON, which is quick to send."""

    first = param.String(default="{}")
    bodies = Children(doc="The plot of each view built so far.")

    _esm: ClassVar[str] = _joined("lab", ".js")
    _stylesheets: ClassVar[list[str]] = [_joined("lab", ".css")]  # type: ignore[assignment]
    _render_policy = "manual"

    def __init__(self, receive: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(**params)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._receive(data)

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        # Plain JavaScript needs no compiling in the browser, which Panel skips for a named bundle.
        return super()._get_properties(doc) | {"bundle": f"spps-{zlib.crc32(self._esm.encode())}"}

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        with set_curdoc(doc):  # without Panel's busy indicator, which costs a twelfth of a step
            self._process_event(event)

    def add(self, plot: Any, owner: str) -> None:
        self.bodies = [*self.bodies, Island(plot, owner)]

    def start_with(self, data: dict[str, Any]) -> None:
        self.first = _as_json(data)

    def send(self, patch: dict[str, Any]) -> None:
        self._send_msg(_as_json(patch))

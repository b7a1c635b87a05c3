"""The one Panel component on the page. Its script, assets/lab-*.js, draws the controls as plain HTML."""

import json
from collections.abc import Callable
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import Children, JSComponent


def _joined(prefix: str, suffix: str) -> str:
    assets = sorted(files("spps_dashboard.assets").iterdir(), key=lambda asset: asset.name)
    wanted = [asset for asset in assets if asset.name.startswith(prefix) and asset.name.endswith(suffix)]
    return "\n".join(asset.read_text(encoding="utf-8") for asset in wanted)


class Shell(JSComponent):
    """Shows `first`, then applies each patch that is sent to it. Both are JSON, which is quick to send."""

    first = param.String(default="{}")
    bodies = Children(doc="The plot of each view built so far.")
    owners = param.List(default=[], doc="The names of those views.")

    _esm = _joined("lab", ".js")
    _stylesheets: ClassVar[list[str]] = [_joined("lab", ".css")]  # type: ignore[assignment]
    _render_policy = "manual"

    def __init__(self, receive: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(**params)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._receive(data)

    def start_with(self, data: dict[str, Any]) -> None:
        self.first = json.dumps(data)

    def send(self, patch: dict[str, Any]) -> None:
        self._send_msg(json.dumps(patch))

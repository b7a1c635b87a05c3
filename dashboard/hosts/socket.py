"""A visitor's websocket. It speaks Bokeh's protocol, with a short cut for the page's own messages.

Bokeh goes through all of a document's models for each message, in or out, and lets every other visitor take
a turn between two frames. The page's messages name no model but the shell, so they are spared both.
"""

import json
import logging
from collections import deque
from collections.abc import Awaitable, Mapping
from contextlib import suppress
from functools import partial

from bokeh.core.serialization import Deserializer
from bokeh.protocol.message import Message
from bokeh.server.session import ServerSession
from bokeh.server.views.ws import WSHandler
from panel.io.state import set_curdoc
from panel.models.esm import DataEvent, ESMEvent
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from ..page.shell import Shell
from ..state.choices import Json

FRAMES = 3  # of a message: its header, metadata and content
_HEADER = json.dumps({"msgid": "page", "msgtype": "PATCH-DOC"})


class PageSocket(WSHandler):
    _session: ServerSession

    def initialize(self, shells: Mapping[str, Shell], **route: object) -> None:  # type: ignore[override]
        """`shells` are by the id of their session."""
        self._shells = shells
        self._frames: list[str | bytes] = []
        self._outbox: deque[str] = deque()

    def open(self) -> None:
        self.set_nodelay(True)  # or TCP holds a message's last frame back for 40 ms
        super().open()

    async def send_message(self, message: Message) -> None:
        if message.msgtype == "ACK" and self.connection:
            if self.ws_connection is None or self.ws_connection.is_closing():
                return self.on_close()  # or Bokeh keeps for ever the page of one who left while it was built
            self._session = self.connection.session
        await super().send_message(message)

    def on_close(self) -> None:
        super().on_close()
        self.connection = None  # so that closing twice does no harm

    def on_message(self, fragment: str | bytes) -> Awaitable[None] | None:  # type: ignore[override]
        if not (self._frames or (self.connection and _opens_a_patch(fragment))):
            return super().on_message(fragment)
        self._frames.append(fragment)
        if len(self._frames) < FRAMES:
            return None
        frames, self._frames = self._frames, []
        return self._take(frames)

    async def _take(self, frames: list[str | bytes]) -> None:
        if (data := _data_in(frames[-1])) is None:
            for frame in frames:
                await super().on_message(frame)
        else:
            await self._session.with_document_locked(partial(self._answer, data))
            await self._flush()

    def _answer(self, data: Json) -> None:
        shell = self._shells[self._session.id]
        shell.post = self._post
        try:
            with set_curdoc(self._session.document):
                shell.hear(Deserializer().deserialize(data))
        except Exception:
            logging.getLogger(__name__).exception("A message from the page failed")

    def _post(self, patch: str) -> None:
        self._outbox.append(patch)
        self.application.io_loop.add_callback(self._flush)

    async def _flush(self) -> None:
        if self._outbox:
            with suppress(WebSocketClosedError), await self.write_lock.acquire():
                while self._outbox:
                    self._write(self._outbox.popleft())

    def _write(self, patch: str) -> None:
        (root,) = self._session.document.roots
        values = {"type": "map", "entries": [["model", root.ref], ["data", patch]]}
        event = {"type": "event", "name": ESMEvent.event_name, "values": values}
        content = {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        for frame in (_HEADER, "{}", json.dumps(content)):
            sent = WebSocketHandler.write_message(self, frame)
            sent.add_done_callback(lambda sent: sent.cancelled() or sent.exception())  # leaving is no fault


def _opens_a_patch(fragment: str | bytes) -> bool:
    """One with no binary buffers."""
    with suppress(ValueError, AttributeError):
        header = json.loads(fragment) if isinstance(fragment, str) and len(fragment) < 200 else {}
        return header.get("msgtype") == "PATCH-DOC" and not header.get("num_buffers")
    return False


def _data_in(content: str | bytes) -> Json:
    """What the page's script has sent, if the patch holds that and nothing else."""
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        (event,) = json.loads(content)["events"]
        if event["msg_data"]["name"] == DataEvent.event_name:
            return dict(event["msg_data"]["values"]["entries"])["data"]
    return None

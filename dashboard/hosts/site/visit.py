"""One visitor's page in a Web Worker. It stands where Bokeh's server would, and speaks the same patches."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs

from bokeh.document import Document
from bokeh.document.events import DocumentChangedEvent, DocumentPatchedEvent
from bokeh.protocol import Protocol

from spps_core import load

from ...page.linked import linked_page
from ...state import QUERY
from ...state.actions import opening_state
from ...work.job import Backend
from .places import OWN_LESSONS, OWN_PROBLEM, PANEL_URL

PATIENCE_SECONDS = 4  # for the opening page to be whole, as the picture that it replaces is

Post = Callable[[str, str, dict[str, bytes]], None]  # "document" or "patch", JSON, and its buffers by id


class Visit:
    """`root` holds the teacher's own files, and `query` is that of the page's address."""

    def __init__(self, root: Path, query: str, post: Post, backend: Backend | None = None) -> None:
        problem, lessons = root / OWN_PROBLEM, root / OWN_LESSONS
        opening = opening_state(load(problem) if problem.exists() else None)
        link = parse_qs(query.removeprefix("?")).get(QUERY, [""])[0]
        self.page = linked_page(opening, link, backend, lessons if lessons.exists() else None)
        self._post = post
        self._document: Document | None = None
        self._events: list[DocumentPatchedEvent] = []
        self._patience_ends = time.monotonic() + PATIENCE_SECONDS

    def preview(self) -> str:
        """The page as a document that needs no Python, and leaves the window's keys and address alone."""
        self.page.shell.start_with(self.page.sent | {"standalone": False, "preview": True})
        return _as_json(self._new_document())

    def show(self) -> None:
        self._document = self._new_document()
        self._post("document", _as_json(self._document), {})
        self._document.on_change(self._collect)

    def receive(self, patch: str) -> None:
        assert self._document is not None
        with self.one_patch():
            self._document.apply_json_patch(json.loads(patch), setter=self)

    def run(self, callback: Callable[..., None], *arguments: object) -> None:
        """Make a call that may change the page, such as the back end's `hear`."""
        with self.one_patch():
            callback(*arguments)
        is_due = not self.page.sent["working"] or time.monotonic() > self._patience_ends
        if self._document is None and is_due:
            self.show()

    @contextmanager
    def one_patch(self) -> Iterator[None]:
        if self._document is None:
            yield
            return
        self._document.hold("combine")
        try:
            yield
        finally:
            self._document.unhold()
            self._send()

    def _new_document(self) -> Document:
        document = Document(title="SPPS Lab")
        document.template_variables["dist_url"] = PANEL_URL  # or Panel's style sheets come from the internet
        document.add_root(self.page.shell.get_root(document))
        return document

    def _collect(self, event: DocumentChangedEvent) -> None:
        if isinstance(event, DocumentPatchedEvent) and event.setter is not self:
            self._events.append(event)

    def _send(self) -> None:
        events, self._events = self._events, []
        if events:
            message = Protocol().create("PATCH-DOC", events)
            self._post("patch", message.content_json, {part.id: part.to_bytes() for part in message.buffers})


def _as_json(document: Document) -> str:
    return json.dumps(document.to_json(deferred=False), separators=(",", ":"))

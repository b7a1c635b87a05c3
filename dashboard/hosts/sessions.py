"""Bokeh's server, put together from its documented parts: one Page for each websocket."""

from collections.abc import Callable, Sequence
from weakref import WeakSet

import panel as pn
from bokeh.application.application import SessionContext
from bokeh.server.server import BaseServer
from bokeh.server.session import ServerSession
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from panel.io.application import build_applications
from panel.io.liveness import LivenessHandler
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback

from ..page.linked import linked_page
from ..page.shell import Shell
from ..state import QUERY
from ..state.choices import State
from ..teaching import LessonFolder
from ..work.processes import Processes
from .front import PANEL_URL
from .socket import PageSocket


class Sessions(BokehTornado):
    """Only pages from `hosts` get a websocket."""

    def __init__(self, opening: State, lessons: LessonFolder, hosts: Sequence[str]) -> None:
        settings.perform_document_validation.set_value(False)  # a fifth of the cost of each visit
        pn.config.browser_info = False
        self._opening, self._lessons = opening, lessons
        self._shells: dict[str, Shell] = {}
        self._connected: WeakSet[ServerSession] = WeakSet()
        pages = build_applications({"/": self._visit}, title="SPPS Lab", location=False)
        super().__init__(
            pages,
            extra_websocket_origins=hosts,
            extra_patterns=[("/alive", LivenessHandler, {"applications": pages}), *get_static_routes({})],
            check_unused_sessions_milliseconds=1000,
            websocket_max_message_size_bytes=2**23,  # the largest table, in base 64
        )
        route = {"application_context": self.applications["/"], "bokeh_websocket_path": "/ws"}
        self.add_handlers(".*", [("/ws", PageSocket, route | {"shells": self._shells})])

    def run_on(self, server: HTTPServer) -> None:
        BaseServer(IOLoop.current(), self, server).start()
        PeriodicCallback(self._release_closed_tabs, 250).start()

    def visitors(self) -> int:
        return sum(bool(session.connection_count) for session in self.get_sessions("/"))

    def _release_closed_tabs(self) -> None:
        """A reload starts a new session, so one whose connection has gone is never wanted again."""
        for session in self.get_sessions("/"):
            if session.connection_count:
                self._connected.add(session)
            elif session in self._connected:
                session.request_expiration()

    def _visit(self) -> Shell:
        """Bokeh may call this in another thread than the loop's."""
        document = pn.state.curdoc
        assert document is not None and document.session_context is not None

        def dispatch(callback: Callable[[], None]) -> None:
            if document.session_context:  # else the tab has closed
                document.add_next_tick_callback(callback)

        document.template_variables["dist_url"] = PANEL_URL  # or Panel's style sheets come from the internet
        # assets/scripts/share.js sees to a lost connection.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        # By way of the loop: Bokeh loses a callback that another thread adds while the document is held.
        backend = Processes(lambda callback: self.io_loop.add_callback(dispatch, callback))
        link = str(document.session_context.token_payload.get(QUERY, ""))
        page = linked_page(self._opening, link, backend, self._lessons)

        def leave(context: SessionContext) -> None:
            del self._shells[context.id]
            page.close()

        self._shells[document.session_context.id] = page.shell
        document.on_session_destroyed(leave)
        return page.shell

"""Bokeh's server, put together from its documented parts so that it runs on sockets of ours."""

import asyncio
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self
from weakref import WeakSet

from bokeh.server.server import BaseServer
from bokeh.server.session import ServerSession
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.ws import WSHandler
from panel.io.application import build_applications
from panel.io.liveness import LivenessHandler
from panel.io.server import get_static_routes
from panel.viewable import Viewable
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.iostream import IOStream

from .network import with_port

HESITATION_SECONDS = 0.001


class PromptSocket(WSHandler):
    """A step is many small frames, and TCP can hold the last of them back for 40 ms."""

    def open(self) -> None:
        self.set_nodelay(True)
        super().open()


class WebServer(HTTPServer):
    application: BokehTornado

    @classmethod
    def of(cls, visit: Callable[[], Viewable], hosts: Sequence[str]) -> Self:
        """Shows `visit()` at `/`. Only pages from `hosts`, or from our own addresses, get a websocket."""
        pages = build_applications({"/": visit}, title="SPPS Lab", location=False)
        application = BokehTornado(
            pages,
            extra_websocket_origins=hosts,
            extra_patterns=[("/alive", LivenessHandler, {"applications": pages}), *get_static_routes({})],
            unused_session_lifetime_milliseconds=60_000,  # for a browser to connect, when a class arrives
            check_unused_sessions_milliseconds=1000,
            websocket_max_message_size_bytes=2**20,
        )
        route = {"application_context": application.applications["/"], "bokeh_websocket_path": "/ws"}
        application.add_handlers(".*", [("/ws", PromptSocket, route)])
        server = cls(application, max_header_size=2**19)  # so that too long a link gets its message
        server.application = application
        BaseServer(IOLoop.current(), application, server).start()
        connected: WeakSet[ServerSession] = WeakSet()
        PeriodicCallback(lambda: server.release_closed_tabs(connected), 250).start()
        return server

    def handle_stream(self, stream: IOStream, address: tuple[str, int]) -> None:
        # Whatever address a caller reaches is ours, on any interface and after any change of network.
        with suppress(OSError):
            self.application.websocket_origins.add(with_port(*stream.socket.getsockname()[:2]))
        super().handle_stream(stream, address)

    async def share(self, listener: socket.socket) -> None:
        """Among processes on one port, let the one with the fewest visitors take each new connection.

        Left alone, the same process wakes first every time and takes the whole class.
        """
        loop = asyncio.get_running_loop()
        while True:
            knock = asyncio.Event()
            loop.add_reader(listener, knock.set)
            await knock.wait()
            loop.remove_reader(listener)
            visitors = sum(bool(session.connection_count) for session in self.application.get_sessions("/"))
            await asyncio.sleep(visitors * HESITATION_SECONDS)
            with suppress(OSError):  # another process was quicker, or the caller has gone
                connection, address = listener.accept()
                self.handle_stream(IOStream(connection), address)

    def release_closed_tabs(self, connected: WeakSet[ServerSession]) -> None:
        """A reload starts a new session, so one whose connection has gone is never wanted again."""
        for session in self.application.get_sessions("/"):
            if session.connection_count:
                connected.add(session)
            elif session in connected:
                session.request_expiration()

"""The web server: it answers for the front page at once, and for the rest when Bokeh's server is ready."""

import asyncio
import socket
from contextlib import suppress
from typing import TYPE_CHECKING

from tornado.httpserver import HTTPServer
from tornado.httputil import (
    HTTPHeaders,
    HTTPMessageDelegate,
    HTTPServerRequest,
    RequestStartLine,
    ResponseStartLine,
)
from tornado.iostream import IOStream
from tornado.routing import AnyMatches, PathMatches, Router, RuleRouter

from .front import PATHS, front
from .network import with_port
from .siblings import Siblings

if TYPE_CHECKING:
    from .sessions import Sessions

HESITATION_SECONDS = 0.05  # for each visitor too many; longer than a busy process takes to notice a caller
MOST_HESITATIONS = 10


class _Lobby(Router):
    """Where requests wait for the sessions' server."""

    def __init__(self) -> None:
        self.sessions: asyncio.Future[Sessions] = asyncio.get_running_loop().create_future()
        self.reached: set[str] = set()  # the addresses by which callers came

    def find_handler(self, request: HTTPServerRequest, **keywords: object) -> HTTPMessageDelegate:
        return _Waiting(self, request)


class _Waiting(HTTPMessageDelegate):
    def __init__(self, lobby: _Lobby, request: HTTPServerRequest) -> None:
        self._lobby, self._request = lobby, request

    async def headers_received(
        self, line: RequestStartLine | ResponseStartLine, headers: HTTPHeaders
    ) -> None:
        sessions = await self._lobby.sessions
        sessions.websocket_origins.update(self._lobby.reached)
        self._handler = sessions.find_handler(self._request)
        self._handler.headers_received(line, headers)

    def finish(self) -> None:
        self._handler.finish()


class WebServer(HTTPServer):
    def initialize(self) -> None:  # type: ignore[override]
        self._lobby = _Lobby()
        routes = RuleRouter([(PathMatches(PATHS), front()), (AnyMatches(), self._lobby)])
        super().initialize(routes, max_header_size=2**19)  # so that too long a link gets its message

    def open_for(self, sessions: "Sessions") -> None:
        sessions.run_on(self)
        self._lobby.sessions.set_result(sessions)

    def handle_stream(self, stream: IOStream, address: tuple[str, int]) -> None:
        # Whatever address a caller reaches is ours, on any interface and after any change of network.
        with suppress(OSError):
            self._lobby.reached.add(with_port(*stream.socket.getsockname()[:2]))
        super().handle_stream(stream, address)

    async def share(self, listener: socket.socket, siblings: Siblings) -> None:
        """Among processes on one port, let the one with the fewest visitors take each new connection.

        Left alone, the same process wakes first every time and takes the whole class.
        """
        loop, sessions = asyncio.get_running_loop(), self._lobby.sessions
        while True:
            knock = asyncio.Event()
            loop.add_reader(listener, knock.set)
            await knock.wait()
            loop.remove_reader(listener)
            excess = siblings.excess(sessions.result().visitors() if sessions.done() else 0)
            await asyncio.sleep(min(excess, MOST_HESITATIONS) * HESITATION_SECONDS)
            with suppress(OSError):  # another process was quicker, or the caller has gone
                connection, address = listener.accept()
                self.handle_stream(IOStream(connection), address)

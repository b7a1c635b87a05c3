"""Serves the lab, one Page for each visitor."""

import errno
import gc
import ipaddress
import os
import socket
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.document import Document
from panel.io.server import get_server
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id
from tornado.web import OutputTransform

from spps_core import InputError

from . import jobs
from .actions import opening_state
from .page import Page
from .share.link import QUERY
from .share.view import linked_page
from .state import State

DEFAULT_PORT = 5006
SPARE_PORTS = 20
EVERYWHERE = ("0.0.0.0", "::", "")
_BUSY = (errno.EADDRINUSE, getattr(errno, "WSAEADDRINUSE", None))


def serve(
    problem: Any = None,
    port: int = DEFAULT_PORT,
    address: str = "127.0.0.1",
    open_browser: bool = True,
    lessons: Any = None,
    processes: int = 1,
    origins: Sequence[str] = (),
) -> None:
    """Serve at `/` until interrupted. `problem` is a Problem or the name of an example."""
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError(
            "--processes", "is not available on this system; start a server on each of several ports"
        )
    opening, parent = opening_state(problem), os.getpid()
    proxies = [host for origin in origins for host in _hosts_of(origin)]

    def visit() -> Any:
        document: Any = pn.state.curdoc
        document.config.update(reconnect_session=False, notify_connection_status=False)  # see lab-share.js
        link = b"".join(pn.state.session_args.get(QUERY, [])[:1]).decode(errors="replace")
        page = linked_page(opening, link, document.add_next_tick_callback, lessons)
        document.on_session_destroyed(lambda context: page.close())
        return page.shell

    server = _listen(visit, address, port, processes)
    _admit_own_origins(server, address, proxies)
    jobs.LIGHT.warm()
    if os.getpid() != parent:
        PeriodicCallback(lambda: None if os.getppid() == parent else server.io_loop.stop(), 500).start()
    if not task_id():
        url = _announce(address, server.port, port)
        if open_browser:
            server.io_loop.run_in_executor(None, webbrowser.open, url)
    _warm_up(opening)
    server.start()
    with suppress(KeyboardInterrupt):
        server.io_loop.start()


def _listen(visit: Callable[[], Any], address: str, port: int, processes: int) -> Any:
    """A bound server. Only the default port gives way to the next: a chosen one may have a proxy before it."""
    for candidate in range(port, port + (SPARE_PORTS if port == DEFAULT_PORT else 1)):
        try:
            return get_server(
                {"/": visit},
                port=candidate,
                address=address,
                title="SPPS Lab",
                num_procs=processes,
                location=False,
                websocket_origin=["localhost:1"],  # the true port is known only once bound
                unused_session_lifetime_milliseconds=4000,
                check_unused_sessions_milliseconds=1000,
                websocket_max_message_size=2**20,
                http_server_kwargs={"max_header_size": 2**19},  # so that too long a link gets its message
                liveness="alive",
            )
        except (OSError, UnicodeError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise InputError("--port", f"this user may not listen on port {port}; try 8000") from None
            if code not in _BUSY:
                raise InputError("--address", f"{address!r} is not an address of this machine") from None
    raise InputError(
        "--port", f"port {port} is in use, perhaps by another lab; choose another, such as 0 for any"
    )


def _hosts_of(origin: str) -> list[str]:
    """`name`, `name:port` or a URL, as Bokeh's patterns. A bare name stands for the two standard ports."""
    try:
        parts = urlsplit(origin if "//" in origin else f"//{origin}")
        if parts.hostname:
            return [f"{_bracketed(parts.hostname)}:{port}" for port in {parts.port or 80, parts.port or 443}]
    except ValueError:
        pass
    raise InputError("--allow-origin", f"must be a name such as lab.example.edu, not {origin!r}")


def _admit_own_origins(server: Any, address: str, proxies: list[str]) -> None:
    """Accept websockets from pages that this machine served, and from no other site."""
    application, machine = server._tornado, socket.gethostname().lower()
    names = ["localhost", "127.0.0.1", _bracketed(address.lower())]
    if address not in ("127.0.0.1", "localhost", "::1"):
        short = machine.partition(".")[0]
        names += [machine, short, f"{short}.local"]
    allowed = application.websocket_origins
    allowed.clear()
    allowed.update([f"{name}:{server.port}" for name in names], proxies)

    def note_address(request: Any) -> OutputTransform:
        # Whatever address a request arrives at is ours, on any interface and after any change of network.
        with suppress(OSError, AttributeError):
            allowed.add(f"{_bracketed(request.connection.stream.socket.getsockname()[0])}:{server.port}")
        return OutputTransform(request)

    application.add_transform(note_address)


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _announce(address: str, port: int, wanted: int) -> str:
    url = f"http://{'localhost' if address in EVERYWHERE else _bracketed(address)}:{port}/"
    lines = [f"Port {wanted} is in use, so the lab takes {port}."] if wanted not in (0, port) else []
    lines.append(f"SPPS Lab is at {url}")
    if address in EVERYWHERE:
        hosts = [socket.gethostname()]
        with suppress(OSError, UnicodeError):
            hosts += [
                ip for ip in socket.gethostbyname_ex(hosts[0])[2] if not ipaddress.ip_address(ip).is_loopback
            ]
        lines.append(
            "Others on this network can open " + " or ".join(f"http://{host}:{port}/" for host in hosts)
        )
    print(*lines, "Press Ctrl+C to stop.", sep="\n", flush=True)
    return url


def _warm_up(opening: State) -> None:
    """Import the views and fill the caches, then spare the collector from ever scanning them again."""
    page, document = Page(opening.copy(), lambda callback: None), Document()
    page.shell._cleanup(page.shell.get_root(document))
    page.close()
    gc.freeze()

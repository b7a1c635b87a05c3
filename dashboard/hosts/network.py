"""The server's ports, names and sockets."""

import asyncio
import errno
import ipaddress
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from tornado.ioloop import IOLoop
from tornado.web import OutputTransform

from spps_core import InputError

DEFAULT_PORT = 5006
SPARE_PORTS = 20
EVERYWHERE = ("0.0.0.0", "::", "")
LOOPBACK = ("127.0.0.1", "localhost", "::1")
HESITATION_SECONDS = 0.001
_BUSY = (errno.EADDRINUSE, getattr(errno, "WSAEADDRINUSE", -1))


def listen(bind: Callable[[int], Any], address: str, port: int) -> Any:
    """`bind(port)`. Only the default port gives way to the next: a chosen one may have a proxy before it."""
    for candidate in range(port, port + (SPARE_PORTS if port == DEFAULT_PORT else 1)):
        try:
            return bind(candidate)
        except (OSError, UnicodeError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise InputError("--port", f"this user may not listen on port {port}; try 8000") from None
            if code not in _BUSY:
                raise InputError("--address", f"{address!r} is not an address of this machine") from None
    raise InputError("--port", f"port {port} is in use; choose another, or 0 for any that is free")


def hosts_of(origin: str) -> list[str]:
    """`name`, `name:port` or a URL, as Bokeh's patterns. A bare name stands for the two standard ports."""
    with suppress(ValueError):
        parts = urlsplit(origin if "//" in origin else f"//{origin}")
        if parts.hostname:
            return [_host(parts.hostname, port) for port in {parts.port or 80, parts.port or 443}]
    raise InputError("--allow-origin", f"must be a name such as lab.example.edu, not {origin!r}")


def admit_own_origins(application: Any, address: str, port: int, others: Sequence[str]) -> None:
    """Accept websockets from pages that this machine served, or `others`, and from no other site."""
    names = ["localhost", "127.0.0.1", address.lower()]
    if address not in LOOPBACK:
        machine = socket.gethostname().lower()
        short = machine.partition(".")[0]
        names += [machine, short, f"{short}.local"]
    allowed = application.websocket_origins
    allowed.clear()
    allowed.update([_host(name, port) for name in names], others)

    def note_address(request: Any) -> OutputTransform:
        # Whatever address a request arrives at is ours, on any interface and after any change of network.
        with suppress(OSError, AttributeError):
            allowed.add(_host(request.connection.stream.socket.getsockname()[0], port))
        return OutputTransform(request)

    application.add_transform(note_address)


def send_promptly(request: Any) -> OutputTransform:
    """Bokeh writes a step as dozens of small frames: send them in one piece, and without TCP's delay."""
    if request.headers.get("Upgrade", "").lower() == "websocket":
        IOLoop.current().call_later(0.05, _gather_writes, request.connection.stream)  # after the handshake
    return OutputTransform(request)


def _gather_writes(stream: Any) -> None:
    loop, write, frames = asyncio.get_running_loop(), stream.write, list[bytes]()
    written = loop.create_future()
    written.set_result(None)

    def flush() -> None:
        if not stream.closed():
            write(b"".join(frames))
        frames.clear()

    def gather(data: bytes) -> "asyncio.Future[None]":
        if not frames:
            loop.call_soon(flush)
        frames.append(data)
        return written

    stream.set_nodelay(True)
    stream.write = gather


async def share_evenly(server: Any) -> None:
    """Among processes on one port, let the one with the fewest visitors take each new connection.

    Left alone, the same process wakes first every time and takes the whole class.
    """
    http, loop = server._http, asyncio.get_running_loop()

    async def accept(listener: socket.socket) -> None:
        while True:
            knock = asyncio.Event()
            loop.add_reader(listener, knock.set)
            await knock.wait()
            loop.remove_reader(listener)
            visitors = sum(bool(session.connection_count) for session in server.get_sessions("/"))
            await asyncio.sleep(visitors * HESITATION_SECONDS)
            with suppress(OSError):  # another process was quicker, or the caller has gone
                http._handle_connection(*listener.accept())

    for stop_accepting in http._handlers.values():
        stop_accepting()
    await asyncio.gather(*map(accept, http._sockets.values()))


def announcement(address: str, port: int, wanted: int) -> tuple[str, str]:
    """The lab's URL on this machine, and what to print."""
    url = f"http://{_host('localhost' if address in EVERYWHERE else address, port)}/"
    lines = [f"Port {wanted} is in use, so the lab takes {port}."] if wanted not in (0, port) else []
    lines.append(f"SPPS Lab is at {url}")
    if address in EVERYWHERE:
        names = [socket.gethostname()]
        with suppress(OSError, UnicodeError):
            found = socket.gethostbyname_ex(names[0])[2]
            names += [number for number in found if not ipaddress.ip_address(number).is_loopback]
        urls = " or ".join(f"http://{name}:{port}/" for name in names)
        lines.append(f"Others on this network can open {urls}")
    return url, "\n".join([*lines, "Press Ctrl+C to stop."])


def _host(name: str, port: int) -> str:
    return f"[{name}]:{port}" if ":" in name else f"{name}:{port}"

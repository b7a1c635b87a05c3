"""The server's ports, names and sockets."""

import errno
import ipaddress
import socket
import struct
import sys
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from tornado.netutil import bind_sockets

DEFAULT_PORT = 5006
SPARE_PORTS = 20
EVERYWHERE = ("0.0.0.0", "::", "")
LOOPBACK = ("127.0.0.1", "localhost", "::1")
_BUSY = (errno.EADDRINUSE, getattr(errno, "WSAEADDRINUSE", -1))
_SIOCGIFFLAGS, _SIOCGIFADDR, _IFF_RUNNING = 0x8913, 0x8915, 0x40


def refusal(option: str, cause: str) -> ValueError:
    from spps_core import InputError  # only here, since the server listens before it imports the core

    return InputError(option, cause)


def listen(address: str, port: int) -> list[socket.socket]:
    """Only the default port gives way to the next: a chosen one may have a proxy before it."""
    for candidate in range(port, port + (SPARE_PORTS if port == DEFAULT_PORT else 1)):
        try:
            return bind_sockets(candidate, address)
        except (OSError, UnicodeError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise refusal("--port", f"this user may not listen on port {port}; try 8000") from None
            if code not in _BUSY:
                raise refusal("--address", f"{address!r} is not an address of this machine") from None
    raise refusal("--port", f"port {port} is in use; choose another, or 0 for any that is free")


def hosts_of(origin: str) -> list[str]:
    """`name`, `name:port` or a URL, as Bokeh's patterns. A bare name stands for the two standard ports."""
    with suppress(ValueError):
        parts = urlsplit(origin if "//" in origin else f"//{origin}")
        if parts.hostname:
            return [with_port(parts.hostname, port) for port in {parts.port or 80, parts.port or 443}]
    raise refusal("--allow-origin", f"must be a name such as lab.example.edu, not {origin!r}")


def own_hosts(address: str, port: int) -> list[str]:
    """The names under which this machine serves its pages."""
    names = ["localhost", "127.0.0.1", address.lower()]
    if address not in LOOPBACK:
        machine = socket.gethostname().lower()
        short = machine.partition(".")[0]
        names += [machine, short, f"{short}.local"]
    return [with_port(name, port) for name in names]


def announcement(address: str, port: int, wanted: int) -> tuple[str, str]:
    """The lab's URL on this machine, and what to print."""
    url = f"http://{with_port('localhost' if address in EVERYWHERE else address, port)}/"
    lines = [f"Port {wanted} is in use, so the lab takes {port}."] if wanted not in (0, port) else []
    lines.append(f"SPPS Lab is at {url}")
    if address in EVERYWHERE:
        names = [*network_addresses(), socket.gethostname()]
        urls = " or ".join(f"http://{name}:{port}/" for name in names)
        lines.append(f"Others on this network can open {urls}")
    return url, "\n".join([*lines, "Press Ctrl+C to stop."])


def network_addresses() -> list[str]:
    """This machine's IPv4 addresses that others may reach, the likeliest first."""
    found = []
    with suppress(OSError, UnicodeError):
        if sys.platform == "linux":  # where the machine's name often stands for 127.0.1.1
            found = _interface_addresses()
        found = found or socket.gethostbyname_ex(socket.gethostname())[2]
    return [number for number in found if not ipaddress.ip_address(number).is_loopback]


def _interface_addresses() -> list[str]:
    """Of Linux's interfaces that are running, starting with any that leads to a router."""
    import fcntl

    routes = [line.split() for line in Path("/proc/net/route").read_text().splitlines()]
    outward = {name for name, destination, *_ in routes if destination == "00000000"}
    found = []
    with socket.socket() as handle:
        for name in sorted((name for _, name in socket.if_nameindex()), key=lambda name: name not in outward):
            request = name.encode().ljust(40, b"\0")  # a struct ifreq: see netdevice(7)
            with suppress(OSError):  # it has no address
                (flags,) = struct.unpack_from("H", fcntl.ioctl(handle, _SIOCGIFFLAGS, request), 16)
                if flags & _IFF_RUNNING:
                    found.append(socket.inet_ntoa(fcntl.ioctl(handle, _SIOCGIFADDR, request)[20:24]))
    return found


def with_port(name: str, port: int) -> str:
    return f"[{name}]:{port}" if ":" in name else f"{name}:{port}"

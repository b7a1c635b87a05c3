"""Serves the lab, one Page for each visitor."""

import asyncio
import ctypes
import gc
import os
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any
from weakref import WeakSet

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings
from panel.io.server import get_server
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id

from spps_core import InputError

from ..page.linked import linked_page
from ..page.page import Page
from ..state.actions import opening_state
from ..state.choices import State
from ..state.link import QUERY
from ..work.processes import LIGHT, Processes
from . import network

COLLECT_SECONDS = 5
RESTING = 0.2  # share of a core
_OPTIONS: dict[str, Any] = {
    "title": "SPPS Lab",
    "location": False,
    "liveness": "alive",
    "unused_session_lifetime_milliseconds": 60_000,  # for a browser to connect, when a whole class arrives
    "check_unused_sessions_milliseconds": 1000,
    "websocket_max_message_size": 2**20,
    "http_server_kwargs": {"max_header_size": 2**19},  # so that too long a link gets its message
}


def serve(
    problem: Any = None,
    port: int = network.DEFAULT_PORT,
    address: str = "127.0.0.1",
    open_browser: bool = True,
    lessons: Any = None,
    processes: int | None = None,
    origins: Sequence[str] = (),
) -> None:
    """Serve at `/` until interrupted. `problem` is a Problem or the name of an example."""
    processes = processes or processes_for(address)
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError(
            "--processes", "is not available on this system; start a lab on each of several ports"
        )
    opening, parent = opening_state(problem), os.getpid()
    proxies = [host for origin in origins for host in network.hosts_of(origin)]

    def bind(port: int) -> Any:
        pages: Any = {"/": lambda: _visit(opening, lessons)}
        return get_server(pages, port=port, address=address, num_procs=processes, **_OPTIONS)

    server = network.listen(bind, address, port)
    network.admit_own_origins(server._tornado, address, server.port, proxies)
    server._tornado.add_transform(network.send_promptly)
    settings.perform_document_validation.set_value(False)  # a fifth of the cost of each visit
    LIGHT.warm()
    PeriodicCallback(partial(_release_closed_tabs, server, WeakSet()), 250).start()
    if os.getpid() != parent:  # one of several processes, which Tornado would leave behind
        PeriodicCallback(lambda: None if os.getppid() == parent else server.io_loop.stop(), 500).start()
        server.io_loop.add_callback(network.share_evenly, server)
    if not task_id():
        url, text = network.announcement(address, server.port, port)
        print(text, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    _warm_up(opening)
    _tune_memory()
    server.start()
    with suppress(KeyboardInterrupt):
        server.io_loop.start()


def processes_for(address: str) -> int:
    """A lone user's lab starts sooner in one process; a class needs more. Only Linux forks safely."""
    return 1 if address in network.LOOPBACK or sys.platform != "linux" else min(os.cpu_count() or 1, 4)


def _visit(opening: State, lessons: Any) -> Any:
    document: Any = pn.state.curdoc

    def dispatch(callback: Callable[[], None]) -> None:
        if document.session_context:  # else the tab has closed
            document.add_next_tick_callback(callback)

    # assets/lab-share.js sees to a lost connection.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    # By way of the loop: Bokeh loses a callback that another thread adds while the document is held.
    loop = asyncio.get_running_loop()
    backend = Processes(lambda callback: loop.call_soon_threadsafe(dispatch, callback))
    link = b"".join(pn.state.session_args.get(QUERY, [])[:1]).decode(errors="replace")
    page = linked_page(opening, link, backend, lessons)
    document.on_session_destroyed(lambda context: page.close())
    return page.shell


def _release_closed_tabs(server: Any, connected: WeakSet[Any]) -> None:
    """A reload starts a new session, so one whose connection has gone is never wanted again."""
    for session in server.get_sessions("/"):
        if session.connection_count:
            connected.add(session)
        elif session in connected:
            session.request_expiration()


def _warm_up(opening: State) -> None:
    """Import the views and fill the caches before the first visitor comes."""
    page = Page(opening.copy(), Processes(lambda callback: None))
    page.shell._cleanup(page.shell.get_root(Document()))
    page.close()


def _tune_memory() -> None:
    """Collect garbage mostly when the server rests, since a full collection stalls every visitor."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 200)
    trim = None
    with suppress(OSError, AttributeError, TypeError):  # glibc keeps freed memory unless asked to return it
        trim = ctypes.CDLL(None).malloc_trim
    used = time.process_time()

    def collect() -> None:
        nonlocal used
        if time.process_time() - used < RESTING * COLLECT_SECONDS:
            gc.collect()
            if trim:
                trim(0)
        used = time.process_time()

    PeriodicCallback(collect, 1000 * COLLECT_SECONDS).start()

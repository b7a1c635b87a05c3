"""Serves the lab, one Page for each visitor."""

import os
import sys
import threading
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress

import panel as pn
from bokeh.settings import settings
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.process import fork_processes, task_id

from spps_core import InputError, Problem

from ..page.linked import linked_page
from ..page.page import Page
from ..page.shell import Shell
from ..state.actions import opening_state
from ..state.choices import State
from ..state.link import QUERY
from ..teaching import LessonFolder
from ..work.processes import LIGHT, Processes
from . import network
from .web import WebServer


def serve(
    problem: Problem | str | None = None,
    port: int = network.DEFAULT_PORT,
    address: str = "127.0.0.1",
    open_browser: bool = True,
    lessons: LessonFolder = None,
    processes: int | None = None,
    origins: Sequence[str] = (),
) -> None:
    """Serve at `/` until interrupted. `problem` is a Problem or the name of an example."""
    processes = processes or processes_for(address)
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError(
            "--processes", "is not available on this system; start a lab on each of several ports"
        )
    opening = opening_state(problem)
    proxies = [host for origin in origins for host in network.hosts_of(origin)]
    listeners = network.listen(address, port)
    taken = listeners[0].getsockname()[1]
    if processes > 1:
        _fork(processes)
    settings.perform_document_validation.set_value(False)  # a fifth of the cost of each visit
    loop, hosts = IOLoop.current(), [*network.own_hosts(address, taken), *proxies]
    server = WebServer.of(lambda: _visit(opening, lessons, loop), hosts)
    if processes > 1:
        for listener in listeners:
            loop.add_callback(server.share, listener)
    else:
        server.add_sockets(listeners)
    LIGHT.warm()
    if not task_id():
        url, text = network.announcement(address, taken, port)
        print(text, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    Page(opening.copy(), Processes(lambda callback: None)).close()  # imports the views, fills the caches
    with suppress(KeyboardInterrupt):
        loop.start()


def processes_for(address: str) -> int:
    """A lone user's lab starts sooner in one process; a class needs more. Only Linux forks safely."""
    return 1 if address in network.LOOPBACK or sys.platform != "linux" else min(os.cpu_count() or 1, 4)


def _fork(processes: int) -> None:
    """Returns in each child. They end with their parent, though Tornado would leave them behind."""
    parent = os.getpid()
    fork_processes(processes)

    def follow_parent() -> None:
        if os.getppid() != parent:
            IOLoop.current().stop()

    PeriodicCallback(follow_parent, 500).start()


def _visit(opening: State, lessons: LessonFolder, loop: IOLoop) -> Shell:
    """Bokeh may call this in another thread than the loop's."""
    document = pn.state.curdoc
    assert document is not None

    def dispatch(callback: Callable[[], None]) -> None:
        if document.session_context:  # else the tab has closed
            document.add_next_tick_callback(callback)

    # assets/scripts/share.js sees to a lost connection.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    # By way of the loop: Bokeh loses a callback that another thread adds while the document is held.
    backend = Processes(lambda callback: loop.add_callback(dispatch, callback))
    link = b"".join(pn.state.session_args.get(QUERY, [])[:1]).decode(errors="replace")
    page = linked_page(opening, link, backend, lessons)
    document.on_session_destroyed(lambda context: page.close())
    return page.shell

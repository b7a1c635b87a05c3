"""Serves the lab, one Page for each visitor."""

import asyncio
import os
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from tornado.process import fork_processes, task_id

from spps_core import InputError, Problem

from ..state.actions import opening_state
from ..state.choices import State
from ..teaching import LessonFolder
from ..work.cores import usable_cores
from ..work.processes import LIGHT
from . import network
from .web import WebServer

if TYPE_CHECKING:
    from .sessions import Sessions

LULL_SECONDS = 1.5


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
    url, text = network.announcement(address, taken, port)
    load = partial(_sessions, opening, lessons, [*network.own_hosts(address, taken), *proxies])
    parent = None
    if processes > 1:
        parent = os.getpid()
        fork_processes(processes)  # returns in each child
    if not task_id():
        print(text, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        asyncio.run(_run(listeners, load, parent))


async def _run(listeners: list[socket.socket], load: Callable[[], "Sessions"], parent: int | None) -> None:
    """One of several processes ends with its `parent`, though Tornado would leave it behind."""
    server = WebServer()
    if parent is None:
        server.add_sockets(listeners)
    tasks = [asyncio.create_task(server.share(listener)) for listener in listeners if parent]
    server.open_for(sessions := await asyncio.to_thread(load))
    LIGHT.warm()  # only now, since until here the browser has needed the other core
    # A lone user's browser is on its way; a class comes later, and may never leave a lull.
    tasks.append(asyncio.create_task(_prepare_in_a_lull(lambda: bool(parent or sessions.visitors()))))
    while parent in (None, os.getppid()):
        await asyncio.sleep(0.5)


async def _prepare_in_a_lull(may_start: Callable[[], bool]) -> None:
    """Import what the other tabs need while the server is idle, so that opening one holds nobody up."""
    while True:
        is_time, before = may_start(), time.process_time()
        await asyncio.sleep(LULL_SECONDS)
        if is_time and time.process_time() - before < 0.01 * LULL_SECONDS:
            return await asyncio.to_thread(_load_holoviews)


def _sessions(opening: State, lessons: LessonFolder, hosts: Sequence[str]) -> "Sessions":
    from .sessions import Sessions  # here, since Panel takes a second to import

    return Sessions(opening, lessons, hosts)


def _load_holoviews() -> None:
    from ..plots.figure import finish_importing

    finish_importing()


def processes_for(address: str) -> int:
    """A lone user's lab starts sooner in one process; a class needs more. Only Linux forks safely."""
    return 1 if address in network.LOOPBACK or sys.platform != "linux" else min(usable_cores(), 4)

"""Serves the lab, one Page for each visitor.

It listens and opens the browser before it imports anything large, so that the two start side by side.
"""

import asyncio
import os
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from ..teaching import LessonFolder
from ..work.cores import usable_cores
from . import network
from .siblings import Siblings

if TYPE_CHECKING:
    from spps_core import Problem


def serve(
    problem: "Problem | str | None" = None,
    port: int = network.DEFAULT_PORT,
    address: str = "127.0.0.1",
    open_browser: bool = True,
    lessons: LessonFolder = None,
    processes: int | None = None,
    origins: Sequence[str] = (),
) -> None:
    """Serve at `/` until interrupted. `problem` is a Problem or the name of an example."""
    if not 0 <= port <= 65535:
        raise network.refusal("--port", "must be from 0 to 65535")
    processes = processes_for(address) if processes is None else processes
    if not 1 <= processes <= 64:
        raise network.refusal("--processes", "must be from 1 to 64")
    if processes > 1 and not hasattr(os, "fork"):
        cause = "is not available on this system; start a lab on each of several ports"
        raise network.refusal("--processes", cause)
    opening = None
    if problem:  # which may be refused, and so comes before any address is announced
        from ..state.actions import opening_state

        opening = opening_state(problem)
    proxies = [host for origin in origins for host in network.hosts_of(origin)]
    listeners = network.listen(address, port)
    taken = listeners[0].getsockname()[1]
    url, text = network.announcement(address, taken, port)
    siblings = Siblings(processes) if processes > 1 else None
    if not siblings or siblings.is_last:  # since Python drops a Ctrl+C that comes during a fork
        print(text, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        from .running import run

        asyncio.run(
            run(listeners, opening, lessons, [*network.own_hosts(address, taken), *proxies], siblings)
        )


def processes_for(address: str) -> int:
    """A lone user's lab starts sooner in one process; a class needs more. Only Linux forks safely."""
    return 1 if address in network.LOOPBACK or sys.platform != "linux" else min(usable_cores(), 4)

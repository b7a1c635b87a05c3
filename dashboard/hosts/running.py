"""What a server process does once it listens. It serves the front page while a thread imports the rest."""

import asyncio
import socket
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ..teaching import LessonFolder
from .siblings import Siblings
from .web import WebServer

if TYPE_CHECKING:
    from ..state.choices import State
    from .sessions import Sessions

LULL_SECONDS = 1.5


async def run(
    listeners: list[socket.socket],
    opening: "State | None",
    lessons: LessonFolder,
    hosts: Sequence[str],
    siblings: Siblings | None,
) -> None:
    """One of `siblings` ends with its parent, though Tornado would leave it behind."""

    def load() -> "Sessions":
        from ..state.actions import opening_state
        from .sessions import Sessions

        return Sessions(opening or opening_state(), lessons, hosts)

    server = WebServer()
    if siblings is None:
        server.add_sockets(listeners)
    tasks = [asyncio.create_task(server.share(listener, siblings)) for listener in listeners if siblings]
    server.open_for(sessions := await asyncio.to_thread(load))
    # A lone user's browser is on its way, and needs the other core. A class may never leave a lull.
    asyncio.get_running_loop().call_later(0 if siblings else LULL_SECONDS, _start_workers)
    tasks.append(asyncio.create_task(_prepare_in_a_lull(lambda: bool(siblings or sessions.visitors()))))
    while not (siblings and siblings.is_orphaned):
        await asyncio.sleep(0.5)


async def _prepare_in_a_lull(may_start: Callable[[], bool]) -> None:
    """Import what the other tabs need while the server is idle, so that opening one holds nobody up."""
    while True:
        is_time, before = may_start(), time.process_time()
        await asyncio.sleep(LULL_SECONDS)
        if is_time and time.process_time() - before < 0.01 * LULL_SECONDS:
            return await asyncio.to_thread(_load_holoviews)


def _start_workers() -> None:
    from ..work.processes import LIGHT

    LIGHT.warm()


def _load_holoviews() -> None:
    from ..plots.figure import finish_importing

    finish_importing()

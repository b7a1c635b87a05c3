"""The lab in a notebook cell."""

import asyncio
import queue
from collections.abc import Callable

import panel as pn
from panel.models.esm import DataEvent

from spps_core import Problem

from ..page.page import Page
from ..state.actions import opening_state
from ..work.processes import Processes
from .jupyter import LAB, PANEL, notebook_shell


def open_lab(problem: Problem | str | None, height: int) -> Page:
    state, shell = opening_state(problem), notebook_shell()
    if shell is None:
        pn.extension(inline=True)
        return Page(state, height=height)
    PANEL.send(shell)
    LAB.send(shell)
    relay = _Relay()
    page = Page(state, Processes(relay.dispatch), height=height)
    page.shell.on_msg(relay.follow)
    return page


class _Relay:
    """Runs callbacks where the cell's messages arrive, which may be a thread of its own.

    They wait for the first message: until then, a change to a plot would never reach the browser.
    """

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._waiting: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

    def follow(self, message: DataEvent) -> None:
        self._loop = asyncio.get_running_loop()
        self._loop.call_soon(self._run)

    def dispatch(self, callback: Callable[[], None]) -> None:
        self._waiting.put(callback)
        if self._loop:
            self._loop.call_soon_threadsafe(self._run)

    def _run(self) -> None:
        while not self._waiting.empty():
            self._waiting.get()()

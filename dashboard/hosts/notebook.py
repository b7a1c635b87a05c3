"""The lab in a notebook cell."""

import asyncio
import queue
import sys
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import panel as pn

from ..page.page import Page
from ..state.actions import opening_state
from ..work.processes import Processes

# The parameter hides the notebook's own MathJax, which this one would try to extend.
_ONCE_BOKEH_IS_THERE = """(function load() {
  if (!window.Bokeh) return setTimeout(load, 10);
  (function (MathJax) { SCRIPT
  }).call(window);
})();"""


def open_lab(problem: Any, height: int) -> Page:
    state = opening_state(problem)
    pn.extension(inline=True)  # so that it works offline
    if ipython := sys.modules.get("IPython.display"):
        # Bokeh's own typesetter: Panel's "mathjax" extension clashes with the notebook's MathJax.
        script = files("bokeh").joinpath("server/static/js/bokeh-mathjax.min.js").read_text(encoding="utf-8")
        ipython.display(ipython.Javascript(_ONCE_BOKEH_IS_THERE.replace("SCRIPT", script)))
    relay = _Relay()
    page = Page(state, Processes(relay.dispatch) if ipython else None, height=height)
    page.shell.on_msg(relay.follow)
    return page


class _Relay:
    """Runs callbacks where the cell's messages arrive, which may be a thread of its own.

    They wait for the first message: until then, a change to a plot would never reach the browser.
    """

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._waiting: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

    def follow(self, message: Any) -> None:
        self._loop = asyncio.get_running_loop()
        self._loop.call_soon(self._run)

    def dispatch(self, callback: Callable[[], None]) -> None:
        self._waiting.put(callback)
        if self._loop:
            self._loop.call_soon_threadsafe(self._run)

    def _run(self) -> None:
        while not self._waiting.empty():
            self._waiting.get()()

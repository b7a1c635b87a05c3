"""The lab in a notebook cell."""

import asyncio
import sys
from importlib.resources import files
from typing import Any

import panel as pn

from .actions import opening_state
from .page import Page

_ONCE_BOKEH_IS_THERE = """(function load() {
  if (!window.Bokeh) return setTimeout(load, 10);
  (function () { SCRIPT
  }).call(window);
})();"""


def open_lab(problem: Any, height: int) -> Page:
    state = opening_state(problem)
    pn.extension(inline=True)  # so that it works offline
    if ipython := sys.modules.get("IPython.display"):
        # Bokeh's own typesetter: Panel's "mathjax" extension clashes with the notebook's MathJax.
        script = files("bokeh").joinpath("server/static/js/bokeh-mathjax.min.js").read_text(encoding="utf-8")
        ipython.display(ipython.Javascript(_ONCE_BOKEH_IS_THERE.replace("SCRIPT", script)))
    try:
        dispatch = asyncio.get_running_loop().call_soon_threadsafe
    except RuntimeError:
        dispatch = None
    return Page(state, dispatch, height=height)

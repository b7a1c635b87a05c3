"""The lab in a notebook cell."""

import asyncio
from typing import Any

import panel as pn

from .actions import opening_state
from .page import Page


def open_lab(problem: Any, height: int) -> Page:
    pn.extension("mathjax", inline=True)  # inline, so that it works offline
    try:
        dispatch = asyncio.get_running_loop().call_soon_threadsafe
    except RuntimeError:
        dispatch = None
    return Page(opening_state(problem), dispatch, height=height)

"""Serves the lab, one Page for each visitor."""

from collections.abc import Sequence
from typing import Any

import panel as pn

from .actions import opening_state
from .page import Page


def serve(
    problem: Any = None,
    port: int = 5006,
    address: str = "127.0.0.1",
    open_browser: bool = True,
    lessons: Any = None,
    processes: int = 1,
    origins: Sequence[str] = (),
) -> None:
    """Serve at `/` until interrupted. `problem` is a Problem or the name of an example."""
    opening = opening_state(problem)

    def visit() -> Any:
        document: Any = pn.state.curdoc
        page = Page(opening.copy(), document.add_next_tick_callback, lessons)
        document.on_session_destroyed(lambda context: page.close())
        return page.shell

    hosts = [f"{host}:{port}" for host in ("localhost", "127.0.0.1", address)]
    pn.serve(
        {"/": visit},
        port=port,
        address=address,
        show=open_browser,
        title="SPPS Lab",
        num_procs=processes,
        websocket_origin=[*hosts, *origins],
        location=False,
    )

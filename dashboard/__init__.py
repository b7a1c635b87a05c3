"""The SPPS Lab dashboard and command line."""

from typing import Any

__all__ = ["lab"]


def lab(problem: Any = None, height: int = 760) -> Any:
    """The lab for a notebook cell, open on a Problem or on the example of that name."""
    from .hosts.notebook import open_lab  # here, so that the command line starts without Panel

    return open_lab(problem, height)

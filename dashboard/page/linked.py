"""The page that a link describes."""

from spps_core import InputError, unstable

from ..state import link
from ..state.choices import State
from ..state.examples import DEFAULT
from ..teaching import LessonFolder
from ..work.job import Backend
from .page import Page


def linked_page(
    opening: State, text: str, backend: Backend | None = None, lessons: LessonFolder = None
) -> Page:
    """For an empty or faulty link, the page is open on `opening`."""
    state, ghost, fault = opening.copy(), None, ""
    try:
        if text:
            snapshot, pinned = link.decode(text)
            ghost = unstable.from_dict(pinned) if pinned else None
            state.restore(snapshot)
    except InputError as error:
        cause = error.cause if error.field == "link" else f"holds a faulty setting ({error})"
        ghost, fault = None, f"This link {cause}. The lab shows its opening problem instead."
    page = Page(state, backend, lessons, is_eager=not text and opening.example == DEFAULT)
    if fault:
        page.header.say(fault, fault=True)
    if ghost:
        page.header.pin(ghost)
    return page

"""What the page's own buttons and keys do to the state."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from spps_core import InputError, Problem
from spps_core.unstable import Formula, limits

from ..style.text import as_typed
from .choices import State, read_number
from .definition import EQUATION_NAMES, end_of, open_problem, parameters_of
from .examples import DEFAULT, example, examples

if TYPE_CHECKING:
    from ..page.page import Page

_UNTITLED = {"example": "", "title": "", "description": "", "look_for": "", "window": None, "probe": None}


def opening_state(problem: Problem | str | None = None) -> State:
    """A State open on a problem, on the example of that name, or on the default example."""
    state = State()
    if isinstance(problem, Problem):
        name = next((name for name, known in examples().items() if known == problem), "")
        open_problem(state, problem, name)
    else:
        open_problem(state, example(problem or DEFAULT), problem or DEFAULT)
    return state


def set_value(state: State, name: str, value: Any) -> None:
    """Change what a control names, along with what that makes untrue."""
    changes = {name: value}
    if name == "form" and {state.form, str(value)} == {"spps", "textbook"}:
        changes["p"] = _negated(state.p)  # the same equation, written the other way
    elif name == "form" and {state.form, str(value)} == {"rotating-film", "textbook"}:
        # Behind the film, p waits in the paper's form, so that either way back gives the same equation.
        changes |= _UNTITLED | {"p": _negated(state.p)}
    elif name in EQUATION_NAMES and value != getattr(state, name):
        changes |= _UNTITLED
    elif name == "center" and value != state.center:
        changes |= {"window": None, "probe": None}
    elif name.startswith("parameters.") and (entry := parameters_of(state).get(name.partition(".")[2])):
        changes[name] = entry | {"value": value}  # so that a new slider keeps its range
    elif name == "section":
        changes |= {"enlarged": ""} | (
            {} if value == "lessons" else {"only_views": None, "only_controls": None}
        )
    state.change(changes)


def _negated(text: str) -> str:
    text = text.strip()
    if not any(sign in text[1:] for sign in "+-−<>="):
        return text[1:].strip() if text.startswith(("-", "−")) else f"-{text}"
    inner = text[2:-1]
    if text.startswith("-(") and text.endswith(")") and _is_formula(inner):
        return inner
    return f"-({text})"


def _is_formula(text: str) -> bool:
    try:
        return bool(Formula(text))
    except InputError:
        return False


def center_at(state: State, place: complex) -> None:
    """Move the centre of the series to a short decimal near `place`."""
    state.change({"center": as_typed(place, 6), "window": None, "probe": None})


def _open_example(page: "Page", name: Any) -> None:
    open_problem(page.state, example(str(name)), name)


def _adopt(page: "Page", _: Any) -> None:
    ends = zip(("left", "right"), page.results.ends)
    page.state.change({side: end_of(end.suggestion) for side, end in ends if end.suggestion})


def _step(page: "Page", step: Any) -> None:
    page.state.N = min(max(page.state.N + read_number("N", step, whole=True), 1), limits.MAX_PAGE_N)


def _pick_next(page: "Page", step: Any) -> None:
    roots, picked = page.results.roots, page.state.picked
    indices = np.unique(roots.indices[roots.indices >= 0]).tolist()
    if indices:
        place = indices.index(picked) + read_number("picked", step, whole=True) if picked in indices else 0
        index = indices[place % len(indices)]
        page.state.change({"picked": index, "probe": roots.values[roots.indices == index][0].real})


def _enlarge_nth(page: "Page", place: Any) -> None:
    name = dict(enumerate(page.offered())).get(read_number("enlarged", place), "")
    page.state.enlarged = "" if name == page.state.enlarged else name


def _present(page: "Page", _: Any) -> None:
    state = page.state
    enlarged = "" if state.presenting else state.enlarged or next(iter(page.offered()), "")
    state.change({"presenting": not state.presenting, "enlarged": enlarged})


def _center_on_picked(page: "Page", _: Any) -> None:
    if (position := page.results.picked) is not None:
        center_at(page.state, page.results.roots.values[position])


def _fit(page: "Page", _: Any) -> None:
    for name in page.on_show():
        page.views[name].act("fit", None)


ACTIONS: dict[str, Callable[["Page", Any], None]] = {
    "example": _open_example,
    "adopt": _adopt,
    "step": _step,
    "pick-next": _pick_next,
    "enlarge-nth": _enlarge_nth,
    "present": _present,
    "fit": _fit,
    "tab": lambda page, name: page.state.change({"tab": name, "enlarged": ""}),
    "theme": lambda page, _: page.state.change({"theme": "dark" if page.state.theme == "light" else "light"}),
    "center": _center_on_picked,
    "pin": lambda page, _: page.results.pin(),
    "cancel": lambda page, _: page.results.cancel(),
}

"""What the page's own buttons and keys do."""

from collections.abc import Callable

import numpy as np

from spps_core.unstable import limits

from ..state.actions import center_at, set_equation
from ..state.choices import DEFAULTS, Json, read_integer
from ..state.definition import end_of, open_problem
from ..state.examples import example
from ..views import offered
from ..views.base import ViewContext


def _open_example(page: ViewContext, name: Json) -> None:
    open_problem(page.state, example(str(name)), str(name))


def _adopt(page: ViewContext, _: Json) -> None:
    ends = zip(("left", "right"), page.results.ends)
    changes: dict[str, Json] = {side: end_of(end.suggestion) for side, end in ends if end.suggestion}
    if page.state.coupling == "stated" and (problem := page.results.typed):
        changes = {"coupling": "", "left": end_of(problem.left), "right": end_of(problem.right), **changes}
    page.state.change(changes)


def _as_equation(page: ViewContext, field: Json) -> None:
    """Move what was pasted into a coefficient to the Equation field."""
    if field in ("p", "q", "r"):
        set_equation(page.state, {"equation": page.state.get(str(field)), str(field): DEFAULTS[str(field)]})


def _step(page: ViewContext, step: Json) -> None:
    page.state.N = min(max(page.state.N + read_integer("N", step), 1), limits.MAX_PAGE_N)


def _pick_next(page: ViewContext, step: Json) -> None:
    roots, picked = page.results.roots, page.state.picked
    indices = np.unique(roots.indices[roots.indices >= 0]).tolist()
    if indices:
        place = indices.index(picked) + read_integer("picked", step) if picked in indices else 0
        index = indices[place % len(indices)]
        page.state.change({"picked": index, "probe": roots.values[roots.indices == index][0].real})


def _enlarge_nth(page: ViewContext, place: Json) -> None:
    name = dict(enumerate(offered(page.state))).get(read_integer("enlarged", place), "")
    page.state.enlarged = "" if name == page.state.enlarged else name


def _present(page: ViewContext, _: Json) -> None:
    state = page.state
    enlarged = "" if state.presenting else state.enlarged or next(iter(offered(page.state)), "")
    state.change({"presenting": not state.presenting, "enlarged": enlarged})


def _center_on_picked(page: ViewContext, _: Json) -> None:
    if (position := page.results.picked) is not None:
        center_at(page.state, page.results.roots.values[position])


ACTIONS: dict[str, Callable[[ViewContext, Json], None]] = {
    "example": _open_example,
    "adopt": _adopt,
    "as-equation": _as_equation,
    "step": _step,
    "pick-next": _pick_next,
    "enlarge-nth": _enlarge_nth,
    "present": _present,
    "fit": lambda page, _: page.fit_plots(),
    "tab": lambda page, name: page.state.change({"tab": name, "enlarged": ""}),
    "theme": lambda page, _: page.state.change({"theme": "dark" if page.state.theme == "light" else "light"}),
    "center": _center_on_picked,
    "pin": lambda page, _: page.results.toggle_ghost(),
    "cancel": lambda page, _: page.results.cancel(),
}

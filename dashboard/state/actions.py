"""Changes to the state that bring others with them."""

from spps_core import InputError, Problem
from spps_core.unstable import FIXED_FORMS, Formula

from ..style.text import as_typed
from .choices import Json, State
from .definition import EQUATION_NAMES, open_problem, parameters_of
from .examples import DEFAULT, example, examples

_UNTITLED: dict[str, Json] = {
    "example": "",
    "title": "",
    "description": "",
    "look_for": "",
    "window": None,
    "probe": None,
}


def opening_state(problem: Problem | str | None = None) -> State:
    """A State open on a problem, on the example of that name, or on the default example."""
    state = State()
    if isinstance(problem, Problem):
        name = next((name for name, known in examples().items() if known == problem), "")
        open_problem(state, problem, name)
    else:
        open_problem(state, example(problem or DEFAULT), problem or DEFAULT)
    return state


def set_value(state: State, name: str, value: Json) -> None:
    """Change what a control names, along with what that makes untrue."""
    changes: dict[str, Json] = {name: value}
    if name == "form" and {state.form, str(value)} == {"spps", "textbook"}:
        changes["p"] = _negated(state.p)  # the same equation, written the other way
    elif (
        name == "form"
        and {state.form, str(value)} - FIXED_FORMS.keys() == {"textbook"}
        and value != state.form
    ):
        # Behind a fixed equation p waits in the paper's form, so either way back gives the same equation.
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

"""Changes to the state that bring others with them."""

from collections.abc import Mapping
from itertools import chain

from spps_core import InputError, Problem
from spps_core.unstable import FIXED_FORMS

from ..style.text import as_typed
from .choices import END, TABLE, Json, State, read_text
from .definition import END_FIELDS, EQUATION_NAMES, open_problem, parameters_of
from .examples import DEFAULT, example, examples
from .own import columns_in, defined_names, names_for, names_of, table_of
from .rewriting import as_coefficients, as_conditions, as_equation, negated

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
    if name == "form" and value != state.form:
        changes |= _for_form(state, str(value))
    elif name in EQUATION_NAMES and value != getattr(state, name):
        return set_equation(state, changes)
    elif name == "coupling" and value == "stated" != state.coupling:
        changes |= as_conditions(state)
    elif name in ("left.kind", "right.kind") and value != state.get(name):
        changes |= _in_own_eigenvalue(state, name.partition(".")[0])
    elif name == "conditions":
        changes["coupling"] = "stated"
    elif name == "center" and value != state.center:
        changes |= {"window": None, "probe": None}
    elif name.startswith("parameters.") and (entry := parameters_of(state).get(name.partition(".")[2])):
        changes[name] = entry | {"value": value}  # so that a new slider keeps its range
    elif name == "section":
        changes |= {"enlarged": ""} | (
            {} if value == "lessons" else {"only_views": None, "only_controls": None}
        )
    state.change(changes)


def set_equation(state: State, changes: Mapping[str, Json]) -> None:
    """Change several parts of the equation at once."""
    if "equation" in changes:
        changes = {
            "form": "equation",
            **names_for(state, read_text("equation", changes["equation"])),
            **changes,
        }
    elif changes.keys() & {"p", "q", "r"}:
        changes = {"equation": "", **changes}  # it is written afresh when its form is chosen
    # A lesson's text speaks of the λ that its step has set.
    kept = {"window": state.window, "probe": state.probe} if "lesson" in state.options else {}
    state.change(_UNTITLED | kept | dict(changes))


def _for_form(state: State, form: str) -> dict[str, Json]:
    """The same equation, written the other way. Behind other forms p waits in the paper's form."""
    changes: dict[str, Json] = {"p": negated(state.p)} if "textbook" in (state.form, form) else {}
    if FIXED_FORMS.keys() & {state.form, form}:
        changes |= _UNTITLED
    elif state.form == "equation":
        changes |= as_coefficients(state, form) or _UNTITLED
    return changes | (as_equation(state) if form == "equation" and not state.equation else {})


def _in_own_eigenvalue(state: State, side: str) -> dict[str, Json]:
    """An end's untouched formulas. Where the eigenvalue has another name, lambda would become a slider."""
    end, (_, eigenvalue) = getattr(state, side), names_of(state)
    unused = END.keys() - {"kind", *END_FIELDS[end["kind"]]}
    return {f"{side}.{key}": END[key].replace("lambda", eigenvalue) for key in unused if end[key] == END[key]}


def add_table(state: State, text: str) -> str:
    """Under a free name, which is returned; or in place of a table that is faulty."""
    first, second = list(columns_in(text))[:2]
    taken = {
        *parameters_of(state),
        *names_of(state),
        *state.tables,
        *defined_names(state),
    }
    free = (name for name in ("V", "W", *(f"V{k}" for k in range(2, 200))) if name not in taken)
    name = next(chain(filter(lambda name: _is_faulty(state, name), state.tables), free))
    table = TABLE | {"text": text, "x": str(first), "y": str(second)}
    state.change({f"tables.{name}": table, "options.table": name, "tab": "data", "enlarged": ""})
    return name


def _is_faulty(state: State, table: str) -> bool:
    try:
        return not table_of(state, table)
    except InputError:
        return True


def center_at(state: State, place: complex) -> None:
    """Move the centre of the series to a short decimal near `place`."""
    state.change({"center": as_typed(place, 6), "window": None, "probe": None})

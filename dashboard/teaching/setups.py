"""From a lesson's `key: value` lines to a state of the lab."""

import re
from collections.abc import Iterable

from spps_core import InputError
from spps_core.unstable import Formula

from ..state.choices import END, State
from ..state.definition import (
    EQUATION_NAMES,
    PROBLEM_NAMES,
    SERIES_NAMES,
    open_problem,
    parameters_of,
    problem_of,
)
from ..state.examples import NAMES, example
from ..state.own import scope_in
from ..views import PAGE_VIEW, TABS, VIEWS, view_class
from ..views.controls import Control
from ..views.sidebar import sidebar
from .expressions import Expression
from .lesson import KeyValue, Setup
from .mistakes import Mistake, at_line, proper_name
from .quantities import Reading, settings_of

_DEFINING = PROBLEM_NAMES | SERIES_NAMES
_PLAIN = sorted(
    _DEFINING - {"left", "right", "parameters", "tables"} | {"probe", "window", "picked", "pieces", "title"}
)
_ENDS = [f"{side}.{key}" for side in ("left", "right") for key in END]
REVEAL = "reveal"
_KEYS = ["example", "views", "controls", REVEAL, *_PLAIN, *_ENDS]
_CHOICES = ("form", "rule", "coupling", "left.kind", "right.kind")
_FORMULAS = ("p", "q", "r", "a", "b", "u0", "center", "x0", *_ENDS)
_MODES = {"equation": {"form": "equation"}, "conditions": {"coupling": "stated"}}  # what each key implies
_TYPOGRAPHY = str.maketrans("“”„‘’−–\xa0", '"""\'\'-- ')
_RANGE = re.compile(r"(?i)(.+?)\s+from\s+(.+?)\s+to\s+(.+)")

BLANK = Setup(1, State(section="lessons", only_views=list(TABS[0].views), only_controls=[]).snapshot())


def straightened(text: str) -> str:
    """Without a word processor's quotes and dashes."""
    return text.translate(_TYPOGRAPHY).strip()


def unquoted(text: str) -> str:
    quoted = re.fullmatch(r"""(["'])([^"']*)\1""", straightened(text))
    return text.strip()[1:-1] if quoted else text.strip()


def listed(text: str) -> list[str]:
    words = [unquoted(word) for word in text.strip().removeprefix("[").removesuffix("]").split(",")]
    return [word for word in words if word and word.lower() != "none"]


def changed_by(base: Setup, text: str, line: int, must_stand: bool = True) -> Setup:
    """`base` after changes on one line, such as `N = 20; center = 66`."""
    parts = [part.partition("=") for part in text.split(";") if part.strip()]
    if not parts or not all(sign for _, sign, _ in parts):
        raise Mistake(line, "write changes as name = value, with semicolons between: N = 20; center = 66")
    return changed(base, [KeyValue(line, key.strip(), value) for key, _, value in parts], line, must_stand)


def changed(base: Setup, entries: list[KeyValue], line: int, must_stand: bool = True) -> Setup:
    """`base` with the entries applied. Unless `must_stand`, it may be a problem that the lab refuses."""
    state, lines = State(**base.state), {}
    # An example replaces all that it defines, and parameters and options depend on formulas and views.
    for entry in sorted(
        entries,
        key=lambda entry: (entry.key.lower() != "example", not _is_early(entry.key), _is_late(entry.key)),
    ):
        name = _key(entry, state)
        if name in lines:
            raise Mistake(entry.line, f"{name} is given twice")
        lines[name] = entry.line
        with at_line(entry.line):
            _apply(state, name, entry)
    if lines.keys() & EQUATION_NAMES:
        state.change({"example": "", "description": ""} | ({} if "title" in lines else {"title": ""}))
    state.change({"parameters": parameters_of(state), "look_for": ""}, fresh=True)
    window, probe = state.window, state.probe
    if window and "probe" not in lines and (probe is None or not window[0] <= probe <= window[1]):
        state.change({"probe": float(f"{0.7 * window[0] + 0.3 * window[1]:.3g}")})
    try:
        if must_stand and any(name.partition(".")[0] in PROBLEM_NAMES for name in lines):
            problem_of(state)
    except InputError as error:
        raise Mistake(lines.get(error.field, line), str(error)) from None
    return Setup(line, state.snapshot())


def nameable(setup: Setup) -> list[str]:
    """The settings that an expression may name."""
    state = setup.state
    paths = [*_PLAIN, *_ENDS, *(f"parameters.{name}" for name in state["parameters"])]
    return [*paths, *(f"options.{name}" for name in state["options"])]


def expression_in(setup: Setup, text: str, line: int) -> Expression:
    return Expression(straightened(text), line, nameable(setup))


def fixed_in(setup: Setup, kept: Iterable[str]) -> dict[str, Reading]:
    """What a task holds still: the problem and the series, less the controls on show, and also `kept`."""
    free = set(setup.state["only_controls"])
    return {
        path: value
        for path, value in settings_of(setup.state).items()
        if path in kept or (path.partition(".")[0] in _DEFINING and not free & {path, path.partition(".")[0]})
    }


def _is_early(key: str) -> bool:
    """Whether it gives a name that formulas may use."""
    return key.lower().startswith(("variable", "eigenvalue", "definitions", "tables."))


def _is_late(key: str) -> bool:
    return key.lower().startswith(("parameters.", "options.", "controls"))


def _key(entry: KeyValue, state: State) -> str:
    late = [f"parameters.{name}" for name in parameters_of(state)]
    if entry.key.startswith("tables."):
        return entry.key
    if entry.key.lower().startswith("options."):
        return proper_name(entry.key, _options(state), "a control of the views on show", entry.line)
    if f"parameters.{entry.key}" in late and entry.key not in _KEYS:
        raise Mistake(entry.line, f"write the parameter {entry.key} as parameters.{entry.key}")
    return proper_name(entry.key, [*_KEYS, *late], "a setting of this lab", entry.line)


def _options(state: State) -> dict[str, Control]:
    views = [view_class(name) for name in state.only_views or ()]
    # A control whose choices depend on the problem is known only by the view's watching it.
    watched = [name for view in views for name in sorted(view.watches) if name.startswith("options.")]
    declared = {control.name: control for view in views for control in view.options}
    return {name: Control(name, name, "text", "") for name in watched} | declared


def _apply(state: State, name: str, entry: KeyValue) -> None:
    text = unquoted(entry.text if name == "title" else straightened(entry.text))
    if name == "example":
        text = proper_name(text, NAMES, "an example", entry.line)
        open_problem(state, example(text), text)
    elif name == "views":
        known = [view for view in VIEWS if view != PAGE_VIEW]
        state.only_views = [proper_name(view, known, "a view", entry.line) for view in listed(text) or [""]]
    elif name == REVEAL:
        raise Mistake(
            entry.line, f"{REVEAL} belongs, once, in the lab block of a step with a prediction or a question"
        )
    elif name == "controls":
        state.only_controls = None
        known = [control.name for group in sidebar(state) for control in group.controls]
        known += dict.fromkeys(path.partition(".")[0] for path in known if "." in path)
        what = "a sidebar control of this problem"
        state.only_controls = [proper_name(control, known, what, entry.line) for control in listed(text)]
    elif name.startswith("options."):
        control = _options(state)[name]
        choices = {str(value): value for value, _ in control.choices}
        value = choices[proper_name(text, choices, "a choice", entry.line)] if choices else text
        state.change({name: control.accept(value)})
    elif name.startswith("parameters.") and (parts := _RANGE.fullmatch(text)):
        state.change({name: dict(zip(("value", "min", "max"), parts.groups()))})
    elif name.startswith("tables."):
        state.change({name: text if name.count(".") > 1 else {"text": text.replace(";", "\n")}})
    elif name in _MODES:
        state.change({name: text, **_MODES[name]})
    elif name == "window":
        state.change({name: listed(text) or None})
    elif name in _CHOICES:
        state.change({name: text.lower()})
    else:
        state.change({name: text})
        if name in _FORMULAS and text:  # the State takes faulty ones
            Formula(text, name, "lambda" if name in _ENDS else "x", scope_in(state))

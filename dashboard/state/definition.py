"""From the State to a Problem, and back."""

from functools import lru_cache

from spps_core import Boundary, InputError, Parameter, Problem
from spps_core.unstable import (
    FIXED_FORMS,
    BoundaryValues,
    Formula,
    InitialValues,
    Settings,
    View,
    limits,
    to_dict,
)

from .choices import DEFAULTS, END, MAX_PAGE_M, ParameterRange, Snapshot, State, with_range

EQUATION_NAMES = {"form", "p", "q", "r", "a", "b"}
PROBLEM_NAMES = EQUATION_NAMES | {"u0", "coupling", "left", "right", "parameters"}
SERIES_NAMES = {"N", "M", "rule", "center", "digits", "x0"}
END_FIELDS = {
    "angle": ("angle",),
    "formula": ("u", "du"),
    "paper": ("beta1", "beta2", "beta1_prime", "beta2_prime", "phi"),
    "bounded": (),
}
GIVEN: dict[str, tuple[type[InitialValues | BoundaryValues], tuple[str, ...]]] = {
    "ivp": (InitialValues, ("lam", "u", "du")),
    "bvp": (BoundaryValues, ("lam", "left", "right")),
}


def problem_of(state: State) -> Problem:
    """The mathematical problem alone. Raises InputError."""
    parameters = {name: Parameter(entry["value"]) for name, entry in parameters_of(state).items()}
    if state.form in FIXED_FORMS:
        return Problem(form=state.form, parameters=parameters)
    left, right = (Boundary() if state.coupling else boundary_of(state, side) for side in ("left", "right"))
    return Problem(
        state.p,
        state.q,
        state.r,
        (state.a, state.b),
        form=state.form,
        parameters=parameters,
        coupling=state.coupling or None,
        u0=state.u0.strip() or None,
        left=left,
        right=right,
    )


def document_of(state: State) -> Problem:
    """The problem with its title, slider ranges, settings and view: what a problem file holds."""
    settings = {name: getattr(state, name) for name in SERIES_NAMES}
    settings.update(center=state.center.strip() or None, x0=state.x0.strip() or None)
    return problem_of(state).replace(
        title=state.title,
        description=state.description,
        parameters={name: Parameter(**entry) for name, entry in parameters_of(state).items()},
        settings=Settings(**settings),
        view=View(window_of(state), state.probe, state.look_for),
        **{table: given_in(state, table) for table in GIVEN},
    )


def window_of(state: State) -> tuple[float, float] | None:
    return (state.window[0], state.window[1]) if state.window else None


def given_in(state: State, table: str) -> InitialValues | BoundaryValues:
    """The [ivp] or [bvp] table, from the options named after it."""
    kind, keys = GIVEN[table]
    texts = {key: str(state.options.get(f"{table}_{key}", "")).strip() or None for key in keys}
    return kind(**texts, pieces=state.pieces if any(texts.values()) and state.pieces > 1 else None)


def boundary_of(state: State, side: str) -> Boundary:
    end = getattr(state, side)
    fields = {key: end[key] for key in END_FIELDS[end["kind"]]}
    if end["kind"] == "paper":
        return Boundary.from_paper(**fields, side=side)
    return Boundary(**fields, kind=end["kind"], side=side)


def parameters_of(state: State) -> dict[str, ParameterRange]:
    """Each parameter that a formula uses. One that is new starts at 1."""
    if state.form in FIXED_FORMS:
        return {"epsilon": state.parameters.get("epsilon") or with_range(0.5, min=0.01, max=1.99)}
    texts = [(getattr(state, name), "x") for name in ("p", "q", "r", "a", "b", "u0")]
    for end in [] if state.coupling else [state.left, state.right]:
        texts += [(end[key], "lambda") for key in END_FIELDS[end["kind"]]]
    # A name that has a slider, or needs one in any formula, is a parameter in all of them.
    declared = frozenset(state.parameters).union(*(_names_in(*text, frozenset()) for text in texts))
    names = [name for text in texts for name in _names_in(*text, declared)]
    return {
        name: state.parameters.get(name) or with_range(1.0) for name in names[: limits.MAX_PARAMETERS + 1]
    }


@lru_cache(maxsize=512)
def _names_in(text: str, variable: str, declared: frozenset[str]) -> tuple[str, ...]:
    try:
        return Formula(text, variable=variable, declared=declared).parameters
    except InputError:
        return ()


def end_of(boundary: Boundary) -> dict[str, str]:
    texts = {key: formula.text for key, formula in boundary.formulas.items()}
    return END | texts | {"kind": "paper" if boundary.paper else boundary.kind}


def values_of(problem: Problem, example: str = "") -> Snapshot:
    """The changes that open `problem` in a State. Theme, section and tab are left alone."""
    data = to_dict(problem)
    values = {name: DEFAULTS[name] for name in PROBLEM_NAMES | SERIES_NAMES | {"picked", "pieces"}}
    values |= {name: data[name] for name in ("form", "p", "q", "r", "u0", "coupling") if name in data}
    values |= dict(zip("ab", data.get("interval", ()))) | data.get("series", {})
    return values | {
        "example": example,
        "title": problem.title,
        "description": problem.description,
        "left": end_of(problem.left),
        "right": end_of(problem.right),
        "parameters": {name: dict(vars(parameter)) for name, parameter in problem.parameters.items()},
        "N": min(values["N"], limits.MAX_PAGE_N),
        "M": min(values["M"], MAX_PAGE_M),
        "center": str(values["center"]).removesuffix(".0"),
        "window": problem.view.window,
        "probe": problem.view.probe,
        "look_for": problem.view.look_for,
    }


def open_problem(state: State, problem: Problem, example: str = "") -> None:
    options = {name: value for name, value in state.options.items() if name.partition("_")[0] not in GIVEN}
    for table, (_, keys) in GIVEN.items():
        options |= {f"{table}_{key}": text for key in keys if (text := getattr(getattr(problem, table), key))}
    pieces = problem.ivp.pieces or problem.bvp.pieces or DEFAULTS["pieces"]
    state.change(values_of(problem, example) | {"options": options, "pieces": pieces}, fresh=True)

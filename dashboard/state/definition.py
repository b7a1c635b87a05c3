"""From the State to a Problem, and back."""

from functools import lru_cache

from spps_core import Boundary, InputError, Parameter, Problem
from spps_core.unstable import (
    FIXED_FORMS,
    BoundaryValues,
    Formula,
    InitialValues,
    Scope,
    Settings,
    View,
    limits,
    to_dict,
)

from .choices import DEFAULTS, END, MAX_PAGE_M, ParameterRange, Snapshot, State, with_range
from .own import (
    conditions_of,
    definitions_of,
    equation_of,
    names_of,
    own_parameters,
    own_values,
    scope_in,
    tables_of,
)

EQUATION_NAMES = {"form", "p", "q", "r", "a", "b", "equation", "variable", "eigenvalue", "definitions"}
PROBLEM_NAMES = EQUATION_NAMES | {"u0", "coupling", "left", "right", "conditions", "parameters", "tables"}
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
    left, right = (None if state.coupling else boundary_of(state, side) for side in ("left", "right"))
    equation, (variable, eigenvalue) = equation_of(state), names_of(state)
    p, q, r = (state.p, state.q, state.r) if equation is None else (None, "0", "1")
    return Problem(
        p,
        q,
        r,
        (state.a, state.b),
        form=state.form if equation is None else "textbook",
        parameters=parameters,
        coupling=None if state.coupling in ("", "stated") else state.coupling,
        u0=state.u0.strip() or None,
        left=left,
        right=right,
        equation=equation,
        variable=variable,
        eigenvalue=eigenvalue,
        conditions=conditions_of(state),
        definitions=definitions_of(state),
        tables=tables_of(state),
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
    return _boundary(side, end["kind"], *(end[key] for key in END_FIELDS[end["kind"]]))


@lru_cache(maxsize=256)
def _boundary(side: str, kind: str, *texts: str) -> Boundary:
    fields = dict(zip(END_FIELDS[kind], texts))
    return (
        Boundary.from_paper(**fields, side=side)
        if kind == "paper"
        else Boundary(**fields, kind=kind, side=side)
    )


def parameters_of(state: State) -> dict[str, ParameterRange]:
    """Each parameter that a formula uses. One that is new starts at 1."""
    if state.form in FIXED_FORMS:
        return {"epsilon": state.parameters.get("epsilon") or with_range(0.5, min=0.01, max=1.99)}
    fields = ("a", "b", "u0") if state.form == "equation" else ("p", "q", "r", "a", "b", "u0")
    texts: list[tuple[str, str | None]] = [(getattr(state, name), "x") for name in fields]
    for end in [] if state.coupling else [state.left, state.right]:
        texts += [(end[key], None if key == "angle" else "lambda") for key in END_FIELDS[end["kind"]]]

    def names_in(scope: Scope) -> list[str]:
        return own_parameters(state, scope) + [name for text in texts for name in _names_in(*text, scope)]

    try:  # A name that has a slider, or needs one in any formula, is a parameter in all of them.
        sliders = frozenset(state.parameters)
        names = names_in(scope_in(state, sliders))
        if not sliders.issuperset(names):
            names = names_in(scope_in(state, sliders.union(names)))
    except InputError:
        names = []
    return {
        name: state.parameters.get(name) or with_range(1.0) for name in names[: limits.MAX_PARAMETERS + 1]
    }


@lru_cache(maxsize=512)
def _names_in(text: str, variable: str | None, declared: Scope) -> tuple[str, ...]:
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
    return (
        values
        | own_values(problem)
        | {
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
    )


def open_problem(state: State, problem: Problem, example: str = "") -> None:
    options = {name: value for name, value in state.options.items() if name.partition("_")[0] not in GIVEN}
    for table, (_, keys) in GIVEN.items():
        options |= {f"{table}_{key}": text for key in keys if (text := getattr(getattr(problem, table), key))}
    pieces = problem.ivp.pieces or problem.bvp.pieces or DEFAULTS["pieces"]
    state.change(values_of(problem, example) | {"options": options, "pieces": pieces}, fresh=True)

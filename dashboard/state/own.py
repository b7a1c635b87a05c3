"""What a visitor brings beyond p, q and r: a whole equation, its names, definitions and tables."""

import re
from contextlib import suppress
from functools import lru_cache

from spps_core import InputError, Problem
from spps_core.unstable import (
    Scope,
    Sheet,
    Table,
    checked_name,
    condition_texts,
    read_conditions,
    read_equation,
    scope_of,
    table_in,
    variable_in,
)

from .choices import TABLE, Json, State

_USUAL_VARIABLES = ("x", "r", "t", "z", "theta", "θ")


def equation_of(state: State) -> str | None:
    return state.equation if state.form == "equation" else None


def conditions_of(state: State) -> tuple[str, ...]:
    return condition_texts(state.conditions) if state.coupling == "stated" else ()


def names_of(state: State) -> tuple[str, str]:
    """The variable and the eigenvalue."""
    return state.variable.strip() or "x", state.eigenvalue.strip() or "lambda"


def definitions_of(state: State) -> dict[str, str]:
    """From `name = formula`, with semicolons or new lines between."""
    definitions: dict[str, str] = {}
    for line in filter(str.strip, re.split(r"(?<!\\);|\n", state.definitions)):
        name, equals, text = line.partition("=")
        name = name.strip().removesuffix(":").strip()
        if not equals or name in definitions:
            cause = f"{name} is defined twice" if equals else "write each as name = formula, with ; between"
            raise InputError("definitions", cause)
        definitions[name] = text
    return definitions


def defined_names(state: State) -> list[str]:
    """Even while a definition is faulty."""
    return re.findall(r"(\w+)[^=;\n]*=[^;\n]*", state.definitions)


def tables_of(state: State) -> dict[str, Table]:
    return {name: table_of(state, name) for name in state.tables}


def table_of(state: State, name: str) -> Table:
    return _table(name, *(state.tables[name][key] for key in TABLE))


@lru_cache(maxsize=16)
def _table(name: str, text: str, x: str, y: str, interpolation: str) -> Table:
    columns = (int(column) if column.isdecimal() and len(column) < 5 else column or None for column in (x, y))
    return table_in(name, text, next(columns), next(columns), interpolation)


@lru_cache(maxsize=16)
def columns_in(text: str) -> dict[int, str]:
    return Sheet(text, "table").labels


def scope_in(state: State, parameters: frozenset[str] = frozenset()) -> Scope:
    """The names on the page. A slider gives way to anything else of its name."""
    variable, eigenvalue = names_of(state)
    if (variable, eigenvalue) != ("x", "lambda"):
        variable, eigenvalue = checked_name(variable, "variable"), checked_name(eigenvalue, "eigenvalue")
    own = variable, eigenvalue, definitions_of(state), tables_of(state)
    return scope_of(parameters - scope_of((), *own).names - {variable, eigenvalue}, *own)


def own_parameters(state: State, scope: Scope) -> list[str]:
    """Those of the equation, the conditions and the definitions, as far as these can be read."""
    names, inner = [], scope
    with suppress(InputError):
        if (text := equation_of(state)) is not None:
            equation = read_equation(text, scope)
            names, inner = sorted(equation.parameters), equation.scope
    for definition in scope.definitions:
        names += sorted(scope.parameters_in(definition.tree))
    with suppress(InputError):
        if texts := conditions_of(state):
            names += sorted(read_conditions(texts, inner).parameters)
    return names


def own_values(problem: Problem) -> dict[str, Json]:
    """The changes that open these parts of a problem in a State."""
    values: dict[str, Json] = {
        "variable": problem.variable,
        "eigenvalue": problem.eigenvalue,
        "definitions": "\n".join(
            f"{name} = {' '.join(text.split())}" for name, text in problem.definitions.items()
        ),
        "tables": {name: _entry(table, problem.variable, name) for name, table in problem.tables.items()},
    }
    if problem.equation:
        values |= {"form": "equation", "equation": problem.equation}
    if problem.conditions or len(problem.unstated) == 2:
        values |= {"coupling": "stated", "conditions": ", ".join(problem.conditions)}
    return values


def _entry(table: Table, *headings: str) -> dict[str, str]:
    rows = "".join(f"{x!r},{y!r}\n" for x, y in zip(table.x, table.y))
    return {"text": f"{','.join(headings)}\n{rows}", "x": "1", "y": "2", "interpolation": table.interpolation}


def names_for(state: State, equation: str) -> dict[str, Json]:
    """The variable and the eigenvalue that an equation suggests, where it lacks the present ones."""
    text = f"{equation} {state.definitions}".replace("λ", " lambda ").replace("\\[Lambda]", " lambda ")

    def first_among(*names: str) -> str:
        return next(
            (name for name in names if re.search(rf"(?<![A-Za-z]){re.escape(name)}(?![a-z_\d]{{2}})", text)),
            names[0],
        )

    variable, eigenvalue = names_of(state)
    holds_x = variable == "x" and "x" in text.replace("exp", "")
    return {
        "variable": variable_in(equation) or ("x" if holds_x else first_among(variable, *_USUAL_VARIABLES)),
        "eigenvalue": "lambda"
        if eigenvalue == "lambda" and "lam" in text.lower()
        else first_among(eigenvalue, "lambda", "E"),
    }

"""Problems as TOML files, and as the plain dictionaries that files and links hold."""

import difflib
import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from ..errors import InputError
from .boundary import PAPER_KEYS, Boundary
from .decoding import decode, read_text
from .formula import Formula
from .formula.tokens import spelling
from .limits import shown
from .problem import Problem
from .settings import BoundaryValues, FirstView, InitialValues, Parameter, Settings
from .toml_text import read_toml, write_toml

FORMAT = 1
_EQUATION_KEYS = ("p", "q", "r", "interval", "coupling", "u0", "left", "right")
_TABLES = ("parameters", "series", "view", "ivp", "bvp")
_TOP_KEYS = ("format", "title", "description", "form", *_EQUATION_KEYS, *_TABLES)
_BOUNDARY_KEYS = ("kind", "angle", "u", "du", *PAPER_KEYS)


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file."""
    return from_dict(read_toml(read_text(path), str(path)))


def loads(text: str | bytes) -> Problem:
    """The problem in the text of a file."""
    return from_dict(read_toml(decode(text)))


def dumps(problem: Problem) -> str:
    """The text of a problem file that `loads` reads back as an equal problem."""
    data = to_dict(problem)
    for name, parameter in problem.parameters.items():
        if parameter.exact:
            data["parameters"][name] = _stated(parameter) | {"value": parameter.exact}
    return write_toml(data)


def _table(data: Any, known: Iterable[str], name: str = "") -> dict[str, Any]:
    """`data` with its keys in their proper case. An unknown key is refused."""
    if not isinstance(data, Mapping):
        raise InputError(name or "file", f"must be a table of keys and values, not {shown(data)}")
    proper = {key.lower(): key for key in known}
    table = {}
    for typed, value in data.items():
        key = str(typed).strip().lower().replace("centre", "center").replace("-", "_")
        field = f"{name}.{typed}"[:80] if name else str(typed)[:80]
        if key not in proper:
            close = difflib.get_close_matches(key, proper, 1)
            if name and key in _TOP_KEYS:
                raise InputError(field, f"belongs at the top of the file, above [{name}]")
            hint = (
                f"did you mean {proper[close[0]]}?" if close else f"the keys are {', '.join(proper.values())}"
            )
            raise InputError(field, f"is not a known key; {hint}")
        if proper[key] in table:
            raise InputError(field, "is given twice")
        table[proper[key]] = value
    return table


def _record(kind: Any, data: Any, name: str) -> Any:
    return kind(**_table(data, [field.name for field in fields(kind)], name))


def _values(kind: Any, data: Any, name: str) -> Any:
    """The table of an initial or boundary value problem, whose key lambda cannot name a field."""
    if isinstance(data, Mapping):
        data = {"lambda" if key == "λ" else key: value for key, value in data.items()}
    table = _table(data, ["lambda", *(field.name for field in fields(kind)[1:])], name)
    try:
        return kind(table.pop("lambda", None), **table)
    except InputError as error:
        raise InputError(f"{name}.{error.field}", error.cause) from None


def _boundary(data: Any, side: str) -> Boundary:
    table = _table(data, _BOUNDARY_KEYS, side)
    if table.keys().isdisjoint(PAPER_KEYS):
        return Boundary(**table, side=side)
    if table.keys() != set(PAPER_KEYS):
        raise InputError(side, f"the paper's form takes exactly the keys {', '.join(PAPER_KEYS)}")
    return Boundary.from_paper(**table, side=side)


def _parameter(name: str, value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = _table(value, ("value", "min", "max"), f"parameters.{name}")
    if "value" not in table:
        raise InputError(f"parameters.{name}", "needs a value, as in { value = 1, min = 0, max = 2 }")
    return Parameter(**table)


def from_dict(data: Mapping[str, Any]) -> Problem:
    """The problem that a file with these keys describes."""
    version = data.get("format", FORMAT) if isinstance(data, Mapping) else FORMAT
    if isinstance(version, int) and version > FORMAT:  # before its new keys are taken for misspellings
        raise InputError("format", f"this is format {shown(version)}, from a newer SPPS Lab; please upgrade")
    table = _table(data, _TOP_KEYS)
    if not table:
        raise InputError("file", "is empty")
    if (version := table.pop("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        raise InputError("format", f"must be {FORMAT}, not {shown(version)}")
    given = set(table)
    for side in given & {"left", "right"}:
        table[side] = _boundary(table[side], side)
    parameters = table.get("parameters", {})
    if not isinstance(parameters, Mapping):
        raise InputError("parameters", "must be a table: [parameters], then lines such as beta = 20")
    for name in parameters.keys() & {"interval", "coupling", "form", "title", "description"}:
        raise InputError(f"parameters.{name}", "belongs at the top of the file, above [parameters]")
    table["parameters"] = {name: _parameter(name, value) for name, value in parameters.items()}
    table["settings"] = _record(Settings, table.pop("series", {}), "series")
    table["view"] = _record(FirstView, table.get("view", {}), "view")
    for name, kind in (("ivp", InitialValues), ("bvp", BoundaryValues)):
        table[name] = _values(kind, table.get(name, {}), name)
    problem = Problem(**table)
    if fixed := problem.fixed:
        for key in sorted(given.intersection(_EQUATION_KEYS)):
            cause = f"does not apply to {fixed.title}, which takes only the parameter {fixed.parameter}"
            raise InputError(key, cause)
    elif "interval" not in given:
        raise InputError("interval", 'is missing; add a line such as interval = [0, "pi"]')
    if problem.coupling and given & {"left", "right"}:
        raise InputError("coupling", "replaces [left] and [right]; give one or the other")
    for name in parameters:
        if spelling(str(name)) not in problem.parameters:
            raise InputError(
                f"parameters.{name}", "is used by no formula; is it misspelt, or in the wrong table?"
            )
    return problem


def _stated(record: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, complex):
            return Formula(value).text
        return list(value) if isinstance(value, tuple) else value

    return {key: plain(value) for key, value in vars(record).items() if value not in (None, "")}


def to_dict(problem: Problem) -> dict[str, Any]:
    """The keys of the problem's file, holding only text, numbers, lists and dictionaries.

    Parameters are floats here, as sliders hold them.
    """
    data: dict[str, Any] = {"format": FORMAT, "title": problem.title, "description": problem.description}
    data["form"] = problem.form
    if not problem.fixed:
        for key in ("p", "q", "r", "u0"):
            if (formula := getattr(problem, key)) and formula.function:
                raise InputError(key, "is a Python function, which cannot be saved; give it as a formula")
            data[key] = formula and formula.text
        data |= {"interval": [end.text for end in problem.interval], "coupling": problem.coupling}
    data["parameters"] = {
        name: parameter.value if parameter.min is parameter.max is None else _stated(parameter)
        for name, parameter in problem.parameters.items()
    }
    if not problem.fixed and not problem.coupling:
        for side, boundary in (("left", problem.left), ("right", problem.right)):
            data[side] = {key: formula.text for key, formula in boundary.formulas.items()} or {
                "kind": "bounded"
            }
    data |= {"series": _stated(problem.settings), "view": _stated(problem.view)}
    for name, given in (("ivp", problem.ivp), ("bvp", problem.bvp)):
        data[name] = {"lambda" if key == "lam" else key: value for key, value in _stated(given).items()}
    return {key: value for key, value in data.items() if value}

"""Problems as TOML files, and as the plain dictionaries that files and links hold."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..errors import InputError
from .boundary import PAPER_KEYS, Boundary
from .decoding import decode, known_keys, read_bytes
from .formula import Formula
from .formula.tokens import spelling
from .limits import MAX_FILE_BYTES, MAX_TABLE_BYTES, shown
from .names import checked_name, entries
from .problem import USUAL_NAMES, Problem
from .settings import BoundaryValues, FirstView, InitialValues, Parameter, Settings
from .table import TABLE_KEYS, table_in_file
from .toml_text import read_toml, write_toml

FORMAT = 1
_OWN_KEYS = ("equation", "variable", "eigenvalue", "conditions", "definitions", "tables")
_EQUATION_KEYS = ("p", "q", "r", "interval", "coupling", "u0", "left", "right", *_OWN_KEYS)
_SECTIONS = ("parameters", "series", "view", "ivp", "bvp")
_TOP_KEYS = ("format", "title", "description", "form", *_EQUATION_KEYS, *_SECTIONS)
_NO_INTERVAL = 'is missing; add a line such as interval = [0, "pi"]'
_BOUNDARY_KEYS = ("kind", "angle", "u", "du", *PAPER_KEYS)


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file. The files of its tables lie beside it."""
    data = _parsed(read_bytes(path, MAX_TABLE_BYTES), str(path))
    return from_dict(data, lambda name: read_bytes(Path(path).parent / name, MAX_TABLE_BYTES))


def loads(text: str | bytes) -> Problem:
    """The problem in the text of a file. No other file is read, so its tables must be embedded."""
    return from_dict(_parsed(text, "file"))


def loads_with(text: bytes, files: Mapping[str, bytes]) -> Problem:
    """The same, when the files of its tables came with it."""
    return from_dict(_parsed(text, "file"), lambda name: files.get(Path(name).name) or _not_at_hand(name))


def _parsed(data: str | bytes, field: str) -> dict[str, Any]:
    has_tables = ("tables" in data) if isinstance(data, str) else b"tables" in data.replace(b"\0", b"")
    return read_toml(decode(data, field, MAX_TABLE_BYTES if has_tables else MAX_FILE_BYTES), field)


def _not_at_hand(name: str) -> bytes:
    raise InputError(name, "is a file of its own; open the two files together, or embed x and y as lists")


def dumps(problem: Problem) -> str:
    """The text of a problem file that `loads` reads back as an equal problem."""
    data = to_dict(problem)
    for name, parameter in problem.parameters.items():
        if parameter.exact:
            data["parameters"][name] = _stated(parameter) | {"value": parameter.exact}
    return write_toml(data)


def _section(data: object, known: Iterable[str], name: str = "") -> dict[str, Any]:
    return known_keys(data, known, name, _TOP_KEYS)


def _tabulated(name: str, data: object, read: Callable[[str], bytes]) -> object:
    """Here, and not in `Problem`, a table's file is read: so only `read` decides what can be reached."""
    keys = _section(data, TABLE_KEYS, f"tables.{checked_name(name, 'tables')}")
    return table_in_file(name, keys, lambda: read(str(keys["file"]))) if "file" in keys else keys


def _record(kind: Any, data: Any, name: str) -> Any:
    return kind(**_section(data, [field.name for field in fields(kind)], name))


def _values(kind: Any, data: Any, name: str) -> Any:
    """The table of an initial or boundary value problem, whose key lambda cannot name a field."""
    if isinstance(data, Mapping):
        data = {"lambda" if key == "λ" else key: value for key, value in data.items()}
    table = _section(data, ["lambda", *(field.name for field in fields(kind)[1:])], name)
    try:
        return kind(table.pop("lambda", None), **table)
    except InputError as error:
        raise InputError(f"{name}.{error.field}", error.cause) from None


def _boundary(data: Any, side: str) -> Boundary:
    table = _section(data, _BOUNDARY_KEYS, side)
    if table.keys().isdisjoint(PAPER_KEYS):
        return Boundary(**table, side=side)
    if table.keys() != set(PAPER_KEYS):
        raise InputError(side, f"the paper's form takes exactly the keys {', '.join(PAPER_KEYS)}")
    return Boundary.from_paper(**table, side=side)


def _parameter(name: str, value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = _section(value, ("value", "min", "max"), f"parameters.{name}")
    if "value" not in table:
        raise InputError(f"parameters.{name}", "needs a value, as in { value = 1, min = 0, max = 2 }")
    return Parameter(**table)


def from_dict(data: Mapping[str, Any], read: Callable[[str], bytes] = _not_at_hand) -> Problem:
    """The problem that a file with these keys describes; `read` gives the files that its tables name."""
    version = data.get("format", FORMAT) if isinstance(data, Mapping) else FORMAT
    if isinstance(version, int) and version > FORMAT:  # before its new keys are taken for misspellings
        raise InputError("format", f"this is format {shown(version)}, from a newer SPPS Lab; please upgrade")
    table = _section(data, _TOP_KEYS)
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
    for section in ("parameters", "definitions"):
        at_top = {"interval", "coupling", "form", "title", "description"}
        at_top |= set(_OWN_KEYS) if section == "definitions" else {"equation", "conditions"}
        for name in at_top.intersection(table[section] if isinstance(table.get(section), Mapping) else ()):
            if name not in _OWN_KEYS or isinstance(table[section][name], str | list):
                raise InputError(f"{section}.{name}", f"belongs at the top of the file, above [{section}]")
    for key in sorted(given & {"form", "p", "q", "r"}) if "equation" in given else ():
        raise InputError(key, "cannot go with equation, which stands instead of form, p, q and r")
    tables = entries(table.get("tables", {}), "tables")
    table["tables"] = {name: _tabulated(name, keys, read) for name, keys in tables.items()}
    table["parameters"] = {name: _parameter(name, value) for name, value in parameters.items()}
    table["settings"] = _record(Settings, table.pop("series", {}), "series")
    table["view"] = _record(FirstView, table.get("view", {}), "view")
    for name, kind in (("ivp", InitialValues), ("bvp", BoundaryValues)):
        table[name] = _values(kind, table.get(name, {}), name)
    if "conditions" in given and given & {"left", "right", "coupling"}:
        raise InputError("conditions", "replace [left], [right] and coupling; give one or the other")
    if "equation" in given and "interval" not in given:
        raise InputError("interval", _NO_INTERVAL)
    problem = Problem(**table)
    if fixed := problem.fixed:
        for key in sorted(given.intersection(_EQUATION_KEYS)):
            cause = f"does not apply to {fixed.title}, which takes only the parameter {fixed.parameter}"
            raise InputError(key, cause)
    elif "interval" not in given:
        raise InputError("interval", _NO_INTERVAL)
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
    data |= {"equation": problem.equation} if problem.equation else {"form": problem.form}
    data |= {key: name for key, usual in USUAL_NAMES.items() if (name := getattr(problem, key)) != usual}
    if not problem.fixed:
        for key in ("u0",) if problem.equation else ("p", "q", "r", "u0"):
            if (formula := getattr(problem, key)) and formula.function:
                raise InputError(key, "is a Python function, which cannot be saved; give it as a formula")
            data[key] = formula and formula.text
        data |= {"interval": [end.text for end in problem.interval]}
        data |= (
            {"conditions": list(problem.conditions)} if problem.conditions else {"coupling": problem.coupling}
        )
    data["definitions"] = dict(problem.definitions)
    data["parameters"] = {
        name: parameter.value if parameter.min is parameter.max is None else _stated(parameter)
        for name, parameter in problem.parameters.items()
    }
    if not (problem.fixed or problem.coupling or problem.conditions):
        for side in (side for side in ("left", "right") if side not in problem.unstated):
            boundary = getattr(problem, side)
            data[side] = {key: formula.text for key, formula in boundary.formulas.items()} or {
                "kind": "bounded"
            }
    data |= {"series": _stated(problem.settings), "view": _stated(problem.view)}
    for name, given in (("ivp", problem.ivp), ("bvp", problem.bvp)):
        data[name] = {"lambda" if key == "lam" else key: value for key, value in _stated(given).items()}
    data["tables"] = {
        name: {"interpolation": table.interpolation, "x": list(table.x), "y": list(table.y)}
        for name, table in problem.tables.items()
    }
    return {key: value for key, value in data.items() if value}

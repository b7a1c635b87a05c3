"""Problems as TOML files, and as the plain dictionaries that files and links hold."""

import difflib
import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from decimal import Decimal
from typing import Any

from .boundary import PAPER_KEYS, Boundary
from .decoding import decode, read_text
from .errors import InputError
from .formula import Formula
from .formula.tokens import spelling
from .limits import shown
from .problem import Problem
from .settings import BoundaryValues, InitialValues, Parameter, Settings, View

FORMAT = 1
_EQUATION_KEYS = ("p", "q", "r", "interval", "coupling", "u0", "left", "right")
_TOP_KEYS = (
    "format",
    "title",
    "description",
    "form",
    *_EQUATION_KEYS,
    "parameters",
    "series",
    "view",
    "ivp",
    "bvp",
)
_BOUNDARY_KEYS = ("kind", "angle", "u", "du", *PAPER_KEYS)
# A string or a comment, which is kept; or what a word processor made of quotes, spaces and minus signs.
_TYPOGRAPHY = re.compile(
    r'''(?P<kept>"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)'''
    r"""|[“”„«](?P<double>[^“”»"\n]*)[“”»"]|[‘’‚](?P<single>[^‘’'\n]+)[‘’']|(?P<minus>[−–])|(?P<key>\b\w{0,30}[α-ωΑ-Ωϵϕħ₀-₉]\w*)|[^\S\n]|\u200b"""
)


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file."""
    return from_dict(read_toml(read_text(path), str(path)))


def loads(text: str | bytes) -> Problem:
    return from_dict(read_toml(decode(text)))


def dumps(problem: Problem) -> str:
    """The text of a problem file that `loads` reads back as an equal problem."""
    data = to_dict(problem)
    lines = [f"{key} = {_toml(value)}" for key, value in data.items() if not isinstance(value, dict)]
    for name, table in data.items():
        if isinstance(table, dict):
            lines += ["", f"[{name}]", *(f"{key} = {_toml(value)}" for key, value in table.items())]
    return "\n".join(lines) + "\n"


def read_toml(text: str, field: str = "file") -> dict[str, Any]:
    """TOML, even with curly quotes. A float too long for a double comes back as a Decimal."""

    def straighten(match: re.Match[str]) -> str:
        quoted = match["key"] or match["single"] or match["double"]
        return match["kept"] or (f'"{quoted}"' if quoted is not None else "-" if match["minus"] else " ")

    def number(literal: str) -> float | Decimal:
        return float(literal) if Decimal(literal) == Decimal(repr(float(literal))) else Decimal(literal)

    try:
        return tomllib.loads(_TYPOGRAPHY.sub(straighten, text), parse_float=number)
    except (ValueError, ArithmeticError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
    if place := re.search(r" \(at line (\d+), column \d+\)", cause):
        line = text.split("\n")[int(place[1]) - 1].strip()
        hint = ""
        if "\\" in line:
            hint = "; put text with backslashes in 'single quotes'"
        elif re.search(r"=\s*-?\d+,\d", line):
            hint = "; write decimals with a point"
        elif "overwrite" in cause or "twice" in cause:
            hint = "; it is given twice"
        elif "=" in line and '"' not in line:
            hint = '; formulas and words need "quotes"'
        raise InputError(
            field, f"line {place[1]}, {shown(line)}, is not valid TOML: {cause[: place.start()]}{hint}"
        )
    raise InputError(field, f"is not valid TOML: {cause}")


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
    table["view"] = _record(View, table.get("view", {}), "view")
    for name, kind in (("ivp", InitialValues), ("bvp", BoundaryValues)):
        table[name] = _values(kind, table.get(name, {}), name)
    problem = Problem(**table)
    if problem.form == "rotating-film":
        for key in sorted(given.intersection(_EQUATION_KEYS)):
            raise InputError(
                key, "does not apply to the rotating film, which takes only the parameter epsilon"
            )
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
        return (
            Formula(value).text
            if isinstance(value, complex)
            else list(value)
            if type(value) is tuple
            else value
        )

    return {key: plain(value) for key, value in vars(record).items() if value not in (None, "")}


def to_dict(problem: Problem) -> dict[str, Any]:
    """The keys of the problem's file, holding only text, numbers, lists and dictionaries."""
    data: dict[str, Any] = {"format": FORMAT, "title": problem.title, "description": problem.description}
    data["form"] = problem.form
    if problem.form != "rotating-film":
        for key in ("p", "q", "r", "u0"):
            if (formula := getattr(problem, key)) and formula.function:
                raise InputError(key, "is a Python function, which cannot be saved; give it as a formula")
            data[key] = formula and formula.text
        data |= {"interval": [end.text for end in problem.interval], "coupling": problem.coupling}
    data["parameters"] = {
        name: parameter.value if parameter == Parameter(parameter.value) else _stated(parameter)
        for name, parameter in problem.parameters.items()
    }
    if problem.form != "rotating-film" and not problem.coupling:
        for side, boundary in (("left", problem.left), ("right", problem.right)):
            data[side] = {key: formula.text for key, formula in boundary.formulas.items()} or {
                "kind": "bounded"
            }
    data |= {"series": _stated(problem.settings), "view": _stated(problem.view)}
    for name, given in (("ivp", problem.ivp), ("bvp", problem.bvp)):
        data[name] = {"lambda" if key == "lam" else key: value for key, value in _stated(given).items()}
    return {key: value for key, value in data.items() if value}


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(value).removesuffix(".0")

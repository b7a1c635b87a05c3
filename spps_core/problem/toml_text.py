"""TOML as people type it, and as we write it."""

import json
import re
import tomllib
from decimal import Decimal
from typing import Any

from ..errors import InputError
from .limits import shown

# A string or a comment, which is kept; or what a word processor made of quotes, spaces and minus signs.
_TYPOGRAPHY = re.compile(
    r'''(?P<kept>"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)'''
    r"""|[“”„«](?P<double>[^“”»"\n]*)[“”»"]|[‘’‚](?P<single>[^‘’'\n]+)[‘’']|(?P<minus>[−–])|(?P<key>\b\w{0,30}[α-ωΑ-Ωϵϕħ₀-₉]\w*)|[^\S\n]|\u200b"""
)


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


def write_toml(data: dict[str, Any]) -> str:
    """Plain keys first, then one table for each dictionary."""
    lines = [f"{key} = {_toml(value)}" for key, value in data.items() if not isinstance(value, dict)]
    sections = {name: table for name, table in data.items() if isinstance(table, dict)}
    sections |= {f"tables.{name}": table for name, table in sections.pop("tables", {}).items()}
    for name, table in sections.items():
        lines += ["", f"[{name}]", *(f"{_key(key)} = {_toml(value)}" for key, value in table.items())]
    return "\n".join(lines) + "\n"


def _key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else _toml(key)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        rows = [", ".join(map(_toml, value[k : k + 8])) for k in range(0, len(value), 8)]
        return "[" + ",\n  ".join(rows) + "]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(value).removesuffix(".0")

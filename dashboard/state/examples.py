"""The gallery: the problem files in assets/examples, in the order of the menu."""

import difflib
import os
import tomllib
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from spps_core import InputError, Problem, load, loads

DEFAULT = "mathieu"
NAMES = (
    "mathieu",
    "string",
    "robin",
    "tapered-string",
    "layered-string",
    "bead",
    "square-well",
    "delta-well",
    "double-well",
    "oscillator",
    "hydrogen",
    "airy",
    "poschl-teller",
    "paine",
    "coffey-evans",
    "mass-on-string",
    "quadratic-boundary",
    "bessel",
    "rotating-film",
    "legendre",
    "drum",
    "chebyshev",
    "ring",
    "mathieu-periodic",
    "kronig-penney",
    "pt-symmetric",
    "complex-absorber",
    "indefinite-weight",
    "bessel-as-printed",
    "bloch-waves",
    "ocean-modes",
)


@cache
def example(name: str) -> Problem:
    if name not in NAMES:
        raise InputError("example", f"there is no example named {name!r}{_suggestion(name)}")
    return loads(_file(name).read_bytes())


def examples() -> dict[str, Problem]:
    """Every example by name. Those with the same `view.group` are next to each other."""
    return {name: example(name) for name in NAMES}


@cache
def menu() -> list[list[str]]:
    """Each example's name, title and group, without the wait for every problem to be checked."""
    tables = {name: tomllib.loads(_file(name).read_text(encoding="utf-8")) for name in NAMES}
    return [
        [name, table["title"], table.get("view", {}).get("group", "Examples")]
        for name, table in tables.items()
    ]


def _file(name: str) -> Traversable:
    return files("spps_dashboard.assets").joinpath("examples", f"{name}.toml")


def find_problem(source: str) -> Problem:
    """The problem in the file `source`, or else the example of that name."""
    if source.lower() in NAMES and not os.path.isfile(source):
        return example(source.lower())
    if os.path.exists(source):
        return load(source)
    hint = _suggestion(Path(source).stem) or "; `spps examples` lists them"
    raise InputError(source, f"is neither a file nor an example{hint}")


def _suggestion(name: str) -> str:
    close = difflib.get_close_matches(name.lower(), NAMES, 1)
    return f"; did you mean {close[0]}?" if close else ""

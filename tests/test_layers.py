"""The shape of the source. Imports inside functions and under TYPE_CHECKING count too."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"spps_core": "spps_core", "spps_dashboard": "dashboard"}
# Each folder or file of a package may use only itself and those before it.
LAYERS = {
    "spps_core": "errors arithmetic method memo numerals problem domain solver truncated equations "
    "results studies display unstable __init__",
    "spps_dashboard": "work style state plots views teaching page hosts cli __init__",
}


def modules_of(package):
    """The files by dotted name, in which a package's own file is `__init__`."""
    folder = ROOT / FOLDERS[package]
    paths = folder.rglob("*.py")
    return {".".join([package, *path.relative_to(folder).with_suffix("").parts]): path for path in paths}


def names_imported(module, source):
    """Each import as the names that it may mean, best first. A registry's ".module:Class" is one too."""
    home = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(aliases):
                yield from ([alias.name] for alias in aliases)
            case ast.ImportFrom(name, aliases, level):
                origin = resolve_name("." * level + (name or ""), home)
                yield from ([f"{origin}.{alias.name}", origin] for alias in aliases)
            case ast.Constant(str(text)) if entry := re.fullmatch(r"(\.[\w.]+):\w+", text):
                if resolve_name(entry[1], home).startswith(f"{home}."):
                    continue  # its own modules, loaded on first use
                yield [resolve_name(entry[1], home)]


def imports_within(package):
    modules = modules_of(package)
    graph = {module: set() for module in modules}
    for module, path in modules.items():
        for names in names_imported(module, path.read_text(encoding="utf-8")):
            files = [file for name in names for file in (name, f"{name}.__init__") if file in modules]
            graph[module].update(files[:1])
    return graph


@pytest.mark.parametrize("package", LAYERS)
def test_each_folder_uses_only_those_below_it_and_there_is_no_circle(package):
    graph, layers = imports_within(package), LAYERS[package].split()
    height = {module: layers.index(module.split(".")[1]) for module in graph}
    uses = [(module, used) for module in graph for used in graph[module]]
    assert uses and [(module, used) for module, used in uses if height[used] > height[module]] == []
    TopologicalSorter(graph).prepare()  # raises CycleError, which lists the circle


def test_the_method_stands_on_arithmetic_and_errors_alone():
    graph = imports_within("spps_core")
    used = {name.split(".")[1] for module in graph if ".method." in module for name in graph[module]}
    assert used == {"method", "arithmetic", "errors"}

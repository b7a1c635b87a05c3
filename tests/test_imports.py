"""Who may import what."""

import ast
import sys
from pathlib import Path

import spps_core
from spps_core import unstable

ROOT = Path(__file__).parents[1]


def names_used(folder):
    """Each file's absolute imports, and what it takes from the core by attribute, as dotted names."""
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                module = {"spps_core": "spps_core", "unstable": "spps_core.unstable"}.get(node.value.id)
                if module:
                    yield path.name, f"{module}.{node.attr}"


def test_the_core_imports_only_its_numerical_libraries():
    used = {name.partition(".")[0] for _, name in names_used("spps_core")}
    assert used - sys.stdlib_module_names == {"flint", "mpmath", "numpy"}


def test_the_dashboard_reaches_into_no_private_module_of_the_core():
    allowed = {"spps_core", "spps_core.unstable", *(f"spps_core.{name}" for name in spps_core.__all__)}
    allowed |= {f"spps_core.unstable.{name}" for name in unstable.__all__}
    used = [(file, name) for file, name in names_used("dashboard") if name.startswith("spps_core")]
    assert used and [(file, name) for file, name in used if name not in allowed] == []

"""What a wheel holds and needs. An editable install hides a file or a dependency that was left out."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SETUP = PYPROJECT["tool"]["setuptools"]
FROM_THE_NOTEBOOK = {"IPython", "ipykernel"}  # imported only inside one, which has brought them


def nodes_in(folder):
    for path in (ROOT / folder).rglob("*.py"):
        yield from ((path.name, node) for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def canonical(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")


def test_every_package_is_listed_under_a_name_of_ours():
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in SETUP["package-dir"].items()
        for path in (ROOT / folder).rglob("*.py")
    }
    assert found == set(SETUP["packages"])
    assert {name.split(".")[0] for name in found} == {"spps_core", "spps_dashboard"}


def test_every_lesson_example_and_asset_is_shipped():
    for name in ("spps_dashboard.assets", "spps_dashboard.lessons"):
        folder = ROOT / SETUP["package-dir"][name]
        shipped = {path for pattern in SETUP["package-data"][name] for path in folder.glob(pattern)}
        needed = {path for path in folder.rglob("*.*") if path.suffix not in (".py", ".pyc", ".png", ".json")}
        assert shipped >= {path for path in needed if not path.name.startswith(".")}


@pytest.mark.parametrize("folder", ["spps_core", "dashboard"])
def test_every_library_that_is_imported_is_declared(folder):
    imported = set()
    for _, node in nodes_in(folder):
        if isinstance(node, ast.Import):
            imported |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module.partition(".")[0])
    libraries = imported - sys.stdlib_module_names - set(SETUP["packages"]) - FROM_THE_NOTEBOOK
    declared, owners = set(map(canonical, PYPROJECT["project"]["dependencies"])), packages_distributions()
    assert "numpy" in libraries
    assert [name for name in libraries if not declared & set(map(canonical, owners.get(name, [])))] == []


def test_the_dashboard_touches_no_private_attribute_of_a_library():
    ours = {node.name for _, node in nodes_in("dashboard") if isinstance(node, ast.FunctionDef)}
    allowed = ours | {"_asdict", "_exit", "_fields", "_replace"}  # Python documents these
    touched = [
        f"{file}: {ast.unparse(node)}"
        for file, node in nodes_in("dashboard")
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr) and node.attr not in allowed
        if ast.unparse(node.value) not in ("self", "cls", "super()")
        if node.attr != "_repr_mimebundle_"  # Jupyter's protocol for display
    ]
    assert touched == []


def test_one_script_holds_every_use_of_bokehs_inner_modules():
    scripts = (ROOT / "assets" / "scripts").glob("*.js")
    reaching = [path.name for path in scripts if "Bokeh.require" in path.read_text(encoding="utf-8")]
    assert reaching == ["bokeh-internals.js"]

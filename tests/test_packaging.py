"""What a wheel will hold. An editable install hides a folder or a file that was left out."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]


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

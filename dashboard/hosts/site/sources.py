"""Lays out, in one folder, everything that the site's Python might import or read.

Pure Python comes from this installation, so that the site runs the very versions that the server does.
"""

import shutil
import zipfile
from collections.abc import Iterator
from importlib import metadata
from importlib.resources import files
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from .supplies import Supplies

OUR_PACKAGES = ("spps_core", "spps_dashboard", "spps_dashboard.assets", "spps_dashboard.lessons")
_EXTENSIONS = (".so", ".pyd", ".dylib")
_WORK_WITHOUT_EXTENSIONS = ("markupsafe", "pyyaml")
_NOT_FOR_PYTHON = (*_EXTENSIONS, ".pyc", ".pyi", ".map", ".ts", ".tsx", ".png")
_SKIPPED_FOLDERS = {"..", "__pycache__", "tests", "test", "bundled", "static", "wheels"}


def lay_out(root: Path, supplies: Supplies) -> None:
    for archive in (supplies.runtime / "python_stdlib.zip", *supplies.wheels.values()):
        with zipfile.ZipFile(archive) as content:
            names = [name for name in content.namelist() if not {"test", "tests"} & set(Path(name).parts)]
            content.extractall(root, names)
    for library in _libraries():
        if canonicalize_name(library.name) not in supplies.wheels:
            _copy_if_pure(library, root)
    ignored = shutil.ignore_patterns("__pycache__", ".*", "*.png", "node_modules")
    for package in OUR_PACKAGES:
        shutil.copytree(
            str(files(package)), root.joinpath(*package.split(".")), ignore=ignored, dirs_exist_ok=True
        )


def _libraries() -> Iterator[metadata.Distribution]:
    """All that the lab requires, directly or not."""
    seen, pending = set(), [metadata.distribution("spps-lab")]
    while pending:
        for requirement in map(Requirement, pending.pop().requires or []):
            needed = not requirement.marker or requirement.marker.evaluate({"extra": ""})
            if needed and canonicalize_name(requirement.name) not in seen:
                seen.add(canonicalize_name(requirement.name))
                try:
                    pending.append(metadata.distribution(requirement.name))
                except metadata.PackageNotFoundError:
                    continue  # if the lab imports it, the rehearsal says so
                yield pending[-1]


def _copy_if_pure(library: metadata.Distribution, root: Path) -> None:
    paths = library.files or []
    is_compiled = any(path.suffix in _EXTENSIONS for path in paths)
    if is_compiled and canonicalize_name(library.name) not in _WORK_WITHOUT_EXTENSIONS:
        return
    for path in paths:
        skipped = path.suffix in _NOT_FOR_PYTHON or _SKIPPED_FOLDERS & set(path.parts)
        if not skipped and Path(path.locate()).is_file():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path.locate(), root / path)


def modules_in(root: Path) -> dict[str, str]:
    """The file of each module, by its dotted name. An extension wins over the others, as in Python."""
    modules = {}
    for path in (path for kind in ("*.py", "*.pyc", "*.cpython-*.so") for path in sorted(root.rglob(kind))):
        *folders, file = path.relative_to(root).parts
        stem = file.partition(".")[0]
        if all(map(str.isidentifier, folders)):
            modules[".".join(folders if stem == "__init__" else [*folders, stem])] = "/".join(
                [*folders, file]
            )
    return modules

"""Writes the site: index.html, offline.js, and a folder of files whose names change with their content."""

import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

from spps_core import InputError, Problem, dumps
from spps_core.unstable import Progress

from ...teaching.catalogue import lesson_files
from ...teaching.reader import read_lesson
from . import packs
from .node import Rehearsed, find_node, rehearse
from .places import FILES, OWN_LESSONS, OWN_PROBLEM, PANEL_URL
from .sources import lay_out, modules_in
from .supplies import Supplies, gather

PAGE, OFFLINE = "index.html", "offline.js"
MARK = "Written by `spps site`"  # in both of those
BOKEH_SCRIPTS = ("bokeh", "bokeh-widgets", "bokeh-tables", "bokeh-api")
OUR_SCRIPTS = ("start", "python", "page-worker", "job-worker")


class Site:
    """The files to be written, by their addresses."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def add(self, name: str, content: bytes) -> str:
        return self.add_folder({name: content}) + name

    def add_folder(self, contents: Mapping[str, bytes]) -> str:
        """For files that find each other by name. Gives the folder's address."""
        folder = f"{FILES}/{_digest(contents)}/"
        self.files |= {folder + name: content for name, content in contents.items()}
        return folder


def build_site(
    folder: Path,
    problem: Problem | None = None,
    lessons: Path | None = None,
    runtime: Path | None = None,
    wheels: Sequence[Path] = (),
    report: Progress = lambda fraction, text: None,
) -> None:
    """Replaces an earlier site in `folder`, and leaves its other files alone."""
    _check_target(folder)
    own = _own_files(problem, lessons)
    node, supplies = find_node(), gather(runtime, wheels, report)
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch, "lab")
        report(0.0, "Collecting the libraries")
        lay_out(root, supplies)
        _write(root, own)
        report(0.0, "Running the lab under Pyodide")
        rehearsed = rehearse(node, supplies.runtime, root)
        report(0.0, "Compressing")
        site = _assemble(root, supplies, rehearsed)
    try:
        _publish(folder, site)
    except OSError as error:
        raise InputError("DIR", f"{folder} cannot be written: {error.strerror}") from None


def _check_target(folder: Path) -> None:
    if any(place.exists() and not place.is_dir() for place in (folder, *folder.parents)):
        raise InputError("DIR", f"{folder} is not a folder")
    for path in (folder / PAGE, folder / OFFLINE):
        if path.exists() and not (path.is_file() and MARK.encode() in path.read_bytes()):
            raise InputError(
                "DIR", f"{path} is not from an earlier site, and would be lost; choose another folder"
            )


def _own_files(problem: Problem | None, lessons: Path | None) -> dict[str, bytes]:
    own = {OWN_PROBLEM: dumps(problem).encode()} if problem else {}
    if lessons and not lesson_files(lessons):
        raise InputError("--lessons", f"{lessons} holds no lesson")
    for path in lesson_files(lessons) if lessons else []:
        read_lesson(path)  # a fault is for the teacher to see, not the class
        own[f"{OWN_LESSONS}/{path.name}"] = path.read_bytes()
    return own


def _assemble(root: Path, supplies: Supplies, rehearsed: Rehearsed) -> Site:
    site = Site()
    python = _add_python(site, root, supplies, rehearsed)
    libraries = _add_libraries(site, rehearsed.preview)
    scripts = site.add_folder({f"{name}.js": _asset(f"{name}.js").encode() for name in OUR_SCRIPTS})
    preview = site.add("preview.json", rehearsed.preview.encode())
    site.add("licences.txt", _licences(root))
    build = _digest(site.files | {name: _asset(name).encode() for name in (PAGE, OFFLINE)})
    plan = {"build": build, "preview": preview, "python": python}
    blanks = {"START": f"{scripts}start.js", "PREVIEW": preview, "PLAN": plan, "FILES": sorted(site.files)}
    blanks["BUILD"] = build
    tags = "\n".join(f'<script defer src="{address}"></script>' for address in libraries)
    for name in (OFFLINE, PAGE):
        text = re.sub(r'"@([A-Z]+)@"', lambda blank: json.dumps(blanks[blank[1]]), _asset(name))
        site.files[name] = text.replace("<!-- libraries -->", tags).encode()
    return site


def _add_python(site: Site, root: Path, supplies: Supplies, rehearsed: Rehearsed) -> dict[str, object]:
    """Gives what assets/site/python.js needs to know."""
    runtime = supplies.runtime
    sorted_files = packs.sort_files(root, rehearsed.stages, runtime / "python_stdlib.zip")
    start = packs.starting_zip(root, sorted_files.pop("start"))
    with ThreadPoolExecutor() as threads:
        packed = list(threads.map(lambda names: packs.parts_of(root, names), sorted_files.values()))
    # Hosts differ over what .mjs, .wasm, .gz and .xz mean, and agree on .js and .bin.
    parts = {
        name: [site.add(f"{name}.bin", part) for part in group] for name, group in zip(sorted_files, packed)
    }
    name_of = {file: name for name, file in modules_in(root).items()}
    index = [
        {"parts": parts[pack], "modules": {name_of[file]: file for file in names if file in name_of}}
        for pack, names in sorted_files.items()
    ]
    whole = {
        "wasm": (runtime / "pyodide.asm.wasm").read_bytes(),
        "stdlib": start,
        "index": json.dumps(index).encode(),
    }
    addresses = {name: site.add(f"{name}.bin", packs.for_scripts(content)) for name, content in whole.items()}
    first = [*addresses.values(), *parts["work"], *parts["page"]]
    scripts = {f"{name}.js": (runtime / f"{name}.mjs").read_bytes() for name in ("pyodide", "pyodide.asm")}
    return {
        **addresses,
        "runtime": site.add_folder(scripts),
        "lock": {"info": json.loads((runtime / "pyodide-lock.json").read_bytes())["info"], "packages": {}},
        "first": {address: len(site.files[address]) for address in first},
        "later": parts["later"],
    }


def _add_libraries(site: Site, preview: str) -> list[str]:
    """BokehJS and Panel. Gives the scripts that the page loads, in order."""
    bokeh, panel = files("bokeh") / "server/static/js", Path(str(files("panel")), "dist")
    # The page loads MathJax itself, from beside bokeh.min.js.
    names = [f"{name}.min.js" for name in (*BOKEH_SCRIPTS, "bokeh-mathjax")]
    folder = site.add_folder({name: (bokeh / name).read_bytes() for name in names})
    for sheet in re.finditer(rf'{PANEL_URL}([^"?]+)', preview):
        site.files[sheet[0]] = (panel / sheet[1]).read_bytes()
    scripts = [*sorted(panel.rglob("es-module-shims.min.js"))[:1], panel / "panel.min.js"]
    return [folder + name for name in names[:-1]] + [
        site.add(path.name, path.read_bytes()) for path in scripts
    ]


def _licences(root: Path) -> bytes:
    """A site hands the libraries on, so their terms go with it."""
    paths = [path for path in sorted(root.glob("*.dist-info/**/*")) if path.is_file()]
    terms = [path for path in paths if re.search("licen[sc]e|copying", str(path.relative_to(root)), re.I)]
    texts = [f"==== {path.relative_to(root).as_posix()}\n\n".encode() + path.read_bytes() for path in terms]
    return b"\n\n".join([b"Pyodide is under the MPL 2.0, and Python under the PSF licence.", *texts])


def _asset(name: str) -> str:
    return files("spps_dashboard.assets").joinpath("site", name).read_text(encoding="utf-8")


def _digest(contents: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in sorted(contents.items()):
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()[:12]


def _write(folder: Path, contents: Mapping[str, bytes]) -> None:
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _publish(folder: Path, site: Site) -> None:
    """The page is written last and old files go after it, so a folder that is being served stays whole."""
    _write(folder, site.files)
    kept = {(folder / name).relative_to(folder / FILES).parts[0] for name in site.files if "/" in name}
    for path in (folder / FILES).iterdir():
        if path.is_dir() and path.name not in kept:
            shutil.rmtree(path)

"""Python's imports in the browser. Each module lies in a pack, which is opened when one is first wanted.

This file goes beside the part of the standard library that starts Python, and imports nothing else.
"""

import json
import lzma
import os
import pickle
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from types import ModuleType

ROOT = "/lab"


class Finder:
    """`locate` gives the file of a module, within ROOT, or None."""

    def __init__(self, locate: Callable[[str], str | None]) -> None:
        self._locate = locate
        self._link_flags = sys.getdlopenflags()

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        file = self._locate(name)
        if file and file.endswith(".so"):
            # Linked privately, each of FLINT's forty modules gets its own copy of all the library's symbols.
            sys.setdlopenflags(self._link_flags | (os.RTLD_GLOBAL if name.startswith("flint.") else 0))
        return spec_from_file_location(name, f"{ROOT}/{file}") if file else None


def install(locate: Callable[[str], str | None]) -> None:
    sys.meta_path.insert(sys.meta_path.index(PathFinder), Finder(locate))
    sys.path.append(ROOT)  # where libraries look up their own versions
    sys.dont_write_bytecode = True
    # Without this package Panel imports pandas, to let it read URLs. The lab reads none.
    stand_in = sys.modules["pyodide_http"] = ModuleType("pyodide_http")
    vars(stand_in)["patch_all"] = lambda: None


def import_from_packs(index: str, fetch: Callable[[str], bytes]) -> None:
    """`index` is JSON: the `packs` in order, each with its `parts` and `modules`. `fetch` gives a part."""
    closed = json.loads(index)
    places = {name: (pack, file) for pack in closed for name, file in pack["modules"].items()}

    def locate(name: str) -> str | None:
        if name not in places:
            return None
        pack, file = places[name]
        while any(pack is other for other in closed):  # it may read the data files of those before it
            for part in closed[0]["parts"]:
                _unpack(fetch(part))
            del closed[0]
        return file

    install(locate)


def _unpack(part: bytes) -> None:
    files = pickle.loads(lzma.decompress(part))
    for folder in {os.path.dirname(name) for name in files}:
        os.makedirs(f"{ROOT}/{folder}", exist_ok=True)
    for name, content in files.items():
        with open(f"{ROOT}/{name}", "wb", buffering=0) as file:
            file.write(content)

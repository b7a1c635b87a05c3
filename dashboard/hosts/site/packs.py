"""Sorts the traced files into packs, and compresses them as loader.py expects."""

import gzip
import hashlib
import io
import lzma
import pickle
import zipfile
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from .sources import modules_in
from .supplies import cache_folder

LOADER = "spps_dashboard/hosts/site/loader"
SLOW_BYTES = 2**24  # above this, compressing takes long enough to keep the result


def sort_files(root: Path, stages: Mapping[str, list[str]], stdlib: Path) -> dict[str, list[str]]:
    """Each file in the first stage that used it. "rest" has the other modules of the packages in use."""
    everything = [path.relative_to(root).as_posix() for path in sorted(root.rglob("*")) if path.is_file()]
    wanted = dict(stages)
    wanted["work"] = stages["work"] + [file for file in everything if _is_untraced(file)]
    in_use = {_top(file) for files in wanted.values() for file in files}
    with zipfile.ZipFile(stdlib) as archive:
        in_use |= set(map(_top, archive.namelist()))
    wanted["rest"] = [file for file in modules_in(root).values() if _top(file) in in_use]
    packs, placed = {}, set[str]()
    for name, files in wanted.items():
        packs[name] = sorted(set(files) - placed)
        placed.update(files)
    return packs


def _top(file: str) -> str:
    return file.partition("/")[0].partition(".")[0]


def _is_untraced(file: str) -> bool:
    """A library that the dynamic linker opens, or a data file of ours, which any visitor may want."""
    if file.partition("/")[0].endswith(".libs"):
        return True
    return file.startswith(("spps_", "own/")) and not file.endswith((".py", ".pyc"))


def starting_zip(root: Path, files: Iterable[str]) -> bytes:
    """What Pyodide takes for its standard library, with the loader as `spps_loader`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in files:
            archive.writestr(zipfile.ZipInfo(file), (root / file).read_bytes())
        archive.writestr(zipfile.ZipInfo("spps_loader.pyc"), (root / f"{LOADER}.pyc").read_bytes())
    return buffer.getvalue()


def for_scripts(content: bytes) -> bytes:
    """Compressed in the one way that a browser undoes, since a plain host may compress nothing."""
    return gzip.compress(content, 9, mtime=0)


def parts_of(root: Path, files: list[str]) -> list[bytes]:
    """Compiled extensions go apart: they outlast many builds, in our cache and in the visitors'."""
    groups = [[file for file in files if file.endswith(".so") == compiled] for compiled in (True, False)]
    plain = [
        pickle.dumps({file: (root / file).read_bytes() for file in group}, 4) for group in groups if group
    ]
    with ThreadPoolExecutor() as threads:
        return list(threads.map(_compressed, plain))


def _compressed(content: bytes) -> bytes:
    if len(content) < SLOW_BYTES:
        return lzma.compress(content)
    kept = cache_folder() / f"{hashlib.sha256(content).hexdigest()}.xz"
    with suppress(OSError, lzma.LZMAError):
        if lzma.decompress(packed := kept.read_bytes()) == content:
            return packed
    packed = lzma.compress(content)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(packed)
    return packed

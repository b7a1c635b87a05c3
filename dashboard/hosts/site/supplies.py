"""What a site needs beyond this installation: Pyodide, and the compiled libraries as built for it."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from packaging.utils import canonicalize_name

from spps_core import InputError, SppsError
from spps_core.unstable import Progress

PYODIDE = "314.0.8"
PYTHON, ABI = "3.14", "2026_0"
PLATFORM = f"pyemscripten_{ABI}_wasm32"
DISTRIBUTION = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE}/full/"
MIRROR_VARIABLE, CACHE_VARIABLE = "SPPS_PYODIDE_URL", "SPPS_CACHE"


@dataclass(frozen=True)
class Pin:
    name: str
    sha256: str
    requirement: str = ""  # for pip; without one, the file is in Pyodide's distribution


RUNTIME = (
    Pin("pyodide.mjs", "1bb8cc14f9405aaa7cd4e00c12edd0a8539de9cc026618d6ee5a9663f367dc70"),
    Pin("pyodide.asm.mjs", "22514b8be6980e28a02c8b1d6387ce8dfe666fc4edf8d547cff5dce29ff4d972"),
    Pin("pyodide.asm.wasm", "e14d49ceca9b4a0e274ea918f3a898de2d3880b6e5573a6cfe1a2267ecc70329"),
    Pin("python_stdlib.zip", "2bd3394a145bfbbe5bbc9d9d6ab9136abbb986c6fef6c142b3a2962227aa5c28"),
    Pin("pyodide-lock.json", "5dc2fc119108bc148c7457dc86e7675b5c87e1cafd420b9c34c1eaef7b36c010"),
)
WHEELS = (
    Pin(
        f"numpy-2.4.6-cp314-cp314-{PLATFORM}.whl",
        "a292c1f5d7d8a2208cd5e94fc467604c131cabcd2fc14fed6eefde121e7fabdf",
    ),
    Pin(
        f"python_flint-0.9.0-cp314-cp314-{PLATFORM}.whl",
        "b31f5c00e0e36040ab58d00b3025156e20869b990d776e4bf90f870b1ee11ad3",
        "python-flint==0.9.0",
    ),
)


@dataclass(frozen=True)
class Supplies:
    runtime: Path
    wheels: dict[str, Path]  # by the name of the package


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(os.environ.get(CACHE_VARIABLE) or Path(home, "spps-lab")) / f"pyodide-{PYODIDE}"


def gather(runtime: Path | None, wheels: Sequence[Path], report: Progress) -> Supplies:
    """Fetches what is neither given nor cached. If that fails, one error names all that is missing."""
    if runtime:
        _check_runtime(runtime)
    found = {_package_of(wheel.name): _checked_wheel(wheel) for wheel in wheels}
    wanted = [] if runtime else list(RUNTIME)
    for pin in WHEELS:
        if _package_of(pin.name) in found:
            continue
        home = runtime if runtime and _is_intact(runtime / pin.name, pin) else cache_folder()
        found[_package_of(pin.name)] = home / pin.name
        if home != runtime:
            wanted.append(pin)
    _fetch_all([pin for pin in wanted if not _is_intact(cache_folder() / pin.name, pin)], report)
    return Supplies(runtime or cache_folder(), found)


def _package_of(wheel: str) -> str:
    return canonicalize_name(wheel.partition("-")[0])


def _check_runtime(folder: Path) -> None:
    for pin in RUNTIME:
        if not (folder / pin.name).is_file():
            raise InputError(
                "--runtime", f"{folder} is not an unpacked Pyodide {PYODIDE}: it has no {pin.name}"
            )
    try:
        abi = json.loads((folder / "pyodide-lock.json").read_bytes())["info"]["abi_version"]
    except (ValueError, KeyError, TypeError):
        abi = "unknown"
    if abi != ABI:
        raise InputError("--runtime", f"has ABI {abi}, and the wheels need {ABI}, as in Pyodide {PYODIDE}")


def _checked_wheel(wheel: Path) -> Path:
    if wheel.suffix != ".whl" or not zipfile.is_zipfile(wheel):
        raise InputError("--wheel", f"{wheel} is not a wheel" if wheel.exists() else f"there is no {wheel}")
    if not wheel.stem.endswith((PLATFORM, "none-any")):
        raise InputError("--wheel", f"{wheel.name} is neither pure Python nor built for {PLATFORM}")
    return wheel


def _is_intact(path: Path, pin: Pin) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == pin.sha256


def _fetch_all(pins: Sequence[Pin], report: Progress) -> None:
    causes: dict[Pin, str] = {}
    for pin in pins:
        # One failure speaks for its source: without a network, each try would wait for its timeout.
        alike = [cause for other, cause in causes.items() if other.requirement == pin.requirement]
        try:
            if alike:
                causes[pin] = "not tried"
            else:
                _fetch(pin, report)
        except (OSError, HTTPException, ValueError) as error:
            causes[pin] = str(getattr(error, "reason", None) or error)
    if causes:
        raise SppsError(_advice(causes))


def _fetch(pin: Pin, report: Progress) -> None:
    """Only a whole and right file reaches the cache."""
    report(0.0, f"Fetching {pin.name}")
    cache_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache_folder()) as scratch:
        path = Path(scratch, pin.name)
        if pin.requirement:
            _ask_pip(pin, path.parent)
        else:
            _download(_distribution() + pin.name, path, report)
        if not _is_intact(path, pin):
            raise ValueError("what arrived does not have the pinned checksum, and was thrown away")
        path.replace(cache_folder() / pin.name)


def _distribution() -> str:
    return (os.environ.get(MIRROR_VARIABLE) or DISTRIBUTION).rstrip("/") + "/"


def _download(url: str, path: Path, report: Progress) -> None:
    with urlopen(url, timeout=30) as response, path.open("wb") as file:
        size = int(response.headers.get("Content-Length") or 0)
        while chunk := response.read(2**17):
            file.write(chunk)
            report(file.tell() / size if size else 0.0, f"Fetching {path.name}")


def _pip_arguments(pin: Pin) -> str:
    target = f"--only-binary :all: --platform {PLATFORM} --python-version {PYTHON}"
    return f"download {pin.requirement} --no-deps {target}"


def _ask_pip(pin: Pin, folder: Path) -> None:
    """pip knows the user's own index and proxy."""
    command = [sys.executable, "-m", "pip", *_pip_arguments(pin).split(), "--dest", str(folder)]
    command += ["--retries", "1", "--no-input", "--disable-pip-version-check"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if run.returncode:
        raise OSError(f"pip says: {run.stderr.strip().rpartition(chr(10))[2]}")


def _advice(causes: dict[Pin, str]) -> str:
    lines = ["The site needs files that could not be fetched:"]
    lines += [f"  {pin.name}: {cause}" for pin, cause in causes.items()]
    lines.append("Try again with a network, or bring them from another machine:")
    if any(pin in RUNTIME for pin in causes):
        lines.append(
            f"  --runtime DIR, with Pyodide {PYODIDE} unpacked, as from `npm pack pyodide@{PYODIDE}`"
        )
    for pin in causes:
        if pin not in RUNTIME:
            source = f"`pip {_pip_arguments(pin)}`" if pin.requirement else _distribution() + pin.name
            lines.append(f"  --wheel FILE, from {source}")
    return "\n".join(lines)

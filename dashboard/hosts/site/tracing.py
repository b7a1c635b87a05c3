"""Runs under Pyodide at build time: compiles each module as it is imported, and notes every file in use.

Only the site's own Python can write its bytecode, and only a run can tell what the libraries import.
"""

import json
import logging
import marshal
import os
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from pathlib import Path

Locate = Callable[[str], str | None]


class Tracer:
    def __init__(self, root: str, modules: dict[str, str]) -> None:
        self.root, self.modules = root, modules
        self.used: list[str] = []

    def locate(self, name: str) -> str | None:
        """The source gives way to its bytecode, so that the rehearsal runs what the site will."""
        if (file := self.modules.get(name)) is None:
            return None
        if file.endswith(".py"):
            source = Path(self.root, file)
            # Docstrings are a third of the libraries' bytecode. Our own assertions stay.
            level = 0 if name.startswith("spps_") else 2
            code = compile(source.read_bytes(), file, "exec", dont_inherit=True, optimize=level)
            source.with_suffix(".pyc").write_bytes(MAGIC_NUMBER + bytes(12) + marshal.dumps(code))
            source.unlink()
            file = self.modules[name] = f"{file}c"
        self.used.append(file)
        return file

    def watch_files(self) -> None:
        """Some libraries insist that a file is there, and never open it."""
        plain_stat = os.stat

        def stat(path: str, *, dir_fd: int | None = None, follow_symlinks: bool = True) -> os.stat_result:
            self._note(path)
            return plain_stat(path, dir_fd=dir_fd, follow_symlinks=follow_symlinks)

        def audit(event: str, arguments: tuple[object, ...]) -> None:
            if event == "open":
                self._note(arguments[0])

        vars(os)["stat"] = stat
        sys.addaudithook(audit)

    def _note(self, path: object) -> None:
        if isinstance(path, str | Path) and (file := os.path.normpath(path)).startswith(f"{self.root}/"):
            self.used.append(file.removeprefix(f"{self.root}/"))

    def take(self) -> list[str]:
        """The files used since the last call."""
        used = [file for file in sorted(set(self.used)) if Path(self.root, file).is_file()]
        self.used = []
        return used


class _Fatal(logging.Handler):
    """A page shows a fault of ours as a message, and goes on. A build must not."""

    def emit(self, record: logging.LogRecord) -> None:
        raise SystemExit(self.format(record))


def main(root: str, install: Callable[[Locate], None], started_with: list[str], modules: str) -> str:
    """`started_with` names the modules that Python and the loader need. The answer is JSON."""
    trace = Tracer(root, json.loads(modules))
    for name in started_with:
        trace.locate(name)
    stages = {"start": trace.take()}
    trace.watch_files()
    install(trace.locate)
    logging.getLogger("spps_dashboard").addHandler(_Fatal(logging.ERROR))
    rehearsal = import_module("spps_dashboard.hosts.site.rehearsal")
    for name, stage in rehearsal.STAGES.items():
        stage()
        stages[name] = trace.take()
    return json.dumps({"stages": stages, "preview": rehearsal.preview()})

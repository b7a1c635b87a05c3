"""The header's buttons: undo, the link, files and exports. Their other half is a script."""

import base64
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import ClassVar

import spps_core
from spps_core import InputError, Problem, SppsError, unstable
from spps_core.unstable import Settings, limits

from ...state import QUERY, actions, link
from ...state.choices import NAMES, Json, Snapshot
from ...state.definition import document_of, open_problem, problem_of
from ...state.examples import DEFAULT, example
from ...state.examples import NAMES as EXAMPLES
from ...state.history import LOOKS, History
from ...work.job import Job
from ...work.runner import as_refusal
from ..base import View
from . import exports
from .converged import eigenfunctions_csv, eigenvalues_csv
from .report import file_name, report_of

WRITERS = {"csv": exports.as_csv, "tex": exports.as_latex, "html": exports.as_html, "py": exports.as_python}
CONVERGED = ("eigenvalues", "eigenfunctions")
LEAST_EXPORTED, MOST_EXPORTED = 10, 100
_ICONS = {
    "undo": ("Undo (Ctrl+Z)", "M8.5 5 4 9.5 8.5 14M4 9.5h10.5a5 5 0 0 1 0 10H11"),
    "redo": ("Redo (Ctrl+Shift+Z)", "M15.5 5 20 9.5 15.5 14M20 9.5H9.5a5 5 0 0 0 0 10H13"),
    "copy": (
        "Copy a link to exactly this",
        "M9.5 14.5l5-5M11 6.5 12.7 4.8a4.5 4.5 0 0 1 6.5 6.5L17.5 13"
        "M13 17.5l-1.7 1.7a4.5 4.5 0 0 1-6.5-6.5L6.5 11",
    ),
    "menu": ("Open, save and export", "M12 4v11M7.5 10.5 12 15l4.5-4.5M5 16v3.5h14V16"),
}


class Share(View):
    watches: ClassVar = {*NAMES, "still", "ghost"}

    def build(self) -> None:
        self._history = History()
        self._link: str | None = None
        self._records = 0
        self._origin = example(DEFAULT), DEFAULT
        with suppress(InputError):
            self._origin = document_of(self.state), ""

    def update(self, changed: set[str]) -> None:
        if self.state.example in EXAMPLES:
            self._origin = example(self.state.example), self.state.example
        snapshot = self.state.snapshot()
        self._publish(snapshot)
        if self.page.motion == "still":
            # Views may answer a change with another. A state that the browser never saw is no step to undo.
            self._history.record(snapshot, amend=not self.page.has_sent(self))
            self._draw()

    def act(self, action: str, value: Json) -> None:
        try:
            if action in ("undo", "redo"):
                looks = {name: getattr(self.state, name) for name in LOOKS}
                self.state.restore(self._history.move(-1 if action == "undo" else 1) | looks)
                self._draw()
            elif action == "reset":
                self._reset()
            elif action == "open" and isinstance(value, dict):
                self._open(str(value.get("name"))[:80], _content(value), _companions(value))
            elif action == "export":
                self._export(str(value))
        except SppsError as error:
            self.say(str(error), fault=True)

    def say(self, text: str, fault: bool = False) -> None:
        self.page.tell("notice", {"text": text, "fault": fault})

    def pin(self, problem: Problem) -> None:
        """Compute a link's ghost again."""
        job = Job(spps_core.series, problem).options(heavy=problem.settings.digits is not None)
        self.later(job, self.results.set_ghost)

    def fail(self, error: Exception) -> None:
        self.say(str(as_refusal(error)), fault=True)

    def _publish(self, snapshot: Snapshot) -> None:
        ghost, pinned = self.results.ghost, None
        if ghost is not None:
            settings = Settings(ghost.N, ghost.M, ghost.rule, ghost.center, ghost.digits, ghost.x0)
            pinned = unstable.to_dict(ghost.problem.replace(settings=settings))
        try:
            text = link.encode(snapshot, pinned)
        except InputError as error:
            text = ""
            if self._link != "" and self.state.tables:
                self.say("A link cannot hold so large a table; a saved problem file embeds it.")
            elif self._link != "":
                self.say(f"A link {error.cause}.", fault=True)
        if text != self._link:
            self.page.tell("link", {"query": QUERY, "text": text, "changed": self._link is not None})
            self._link = text

    def _draw(self) -> None:
        self._records += 1
        flags = {
            "undo": 'data-action="undo"' + " disabled" * (not self._history.can_move(-1)),
            "redo": 'data-action="redo"' + " hidden" * (not self._history.can_move(1)),
        }
        self.html = f'<span hidden data-record="{self._records}"></span>' + "".join(
            f'<button class="icon" data-share="{name}" {flags.get(name, "")} title="{label}" '
            f'aria-label="{label}"><svg viewBox="0 0 24 24"><path d="{path}"/></svg></button>'
            for name, (label, path) in _ICONS.items()
        )

    def _reset(self) -> None:
        open_problem(self.state, *self._origin)
        self.results.set_ghost(None)

    def _take_table(self, name: str, data: bytes) -> None:
        try:
            called = actions.add_table(self.state, unstable.table_text(data, "table"))
        except InputError as error:
            raise SppsError(f"{name} was not read as a table: it {error.cause}.") from None
        self.say(f"{name} is the table {called}.")

    def _open(self, name: str, data: bytes, companions: dict[str, bytes]) -> None:
        if _is_table(name, data):
            return self._take_table(name, data)
        try:
            problem = unstable.loads_with(data, companions)
            open_problem(self.state, problem)
        except ValueError as error:
            raise SppsError(f"{name} was not opened. {error}") from None
        self._origin = problem, ""
        lowered = [
            f" The page takes {key} up to {getattr(self.state, key):,}."
            for key in ("N", "M")
            if getattr(problem.settings, key) not in (None, getattr(self.state, key))
        ]
        self.say(f"Opened {name}." + "".join(lowered), fault=bool(lowered))

    def _export(self, kind: str) -> None:
        if kind in CONVERGED:
            return self._export_converged(kind)
        if kind == "toml":
            text = spps_core.dumps(document_of(self.state))
        elif kind in WRITERS:
            text = WRITERS[kind](report_of(self.results))
        else:
            return
        self.page.tell("download", {"name": file_name(self.state.title, f".{kind}"), "text": text})

    def _export_converged(self, kind: str) -> None:
        """The first ten, or as many as reach the last that the page shows."""
        count = max(LEAST_EXPORTED, int(self.results.roots.indices.max(initial=0)) + 1)
        name, digits = file_name(self.state.title, f"-{kind}.csv"), self.state.digits

        def send(written: tuple[str, tuple[str, ...]]) -> None:
            self.page.tell("download", {"name": name, "text": written[0]})
            if written[1]:
                self.page.tell("notice", {"text": " ".join(written[1]), "lasting": True})

        job = Job(_converged_text, problem_of(self.state), kind, count, digits)
        self.later(job.options(heavy=digits is not None), send)


def _converged_text(
    problem: Problem, kind: str, count: int, digits: int | None
) -> tuple[str, tuple[str, ...]]:
    start = max(count - MOST_EXPORTED, 0)
    spectrum = spps_core.solve(problem, count - start, start=start or None, digits=digits)
    return eigenvalues_csv(spectrum) if kind == "eigenvalues" else eigenfunctions_csv(
        spectrum
    ), spectrum.notes


def _content(file: Json) -> bytes:
    try:
        return base64.b64decode(
            str(file.get("data") if isinstance(file, Mapping) else "")[: 2 * limits.MAX_TABLE_BYTES]
        )
    except ValueError:
        raise SppsError("The file was not opened. It did not arrive whole.") from None


def _companions(file: Mapping[str, Json]) -> dict[str, bytes]:
    """The files that were opened together with a problem file: all that its tables can reach."""
    others = file.get("others")
    return {
        str(other.get("name")): _content(other)
        for other in (others if isinstance(others, list) else ())
        if isinstance(other, dict)
    }


def _is_table(name: str, data: bytes) -> bool:
    has_keys = re.search(rb"(?im)^\W*(interval|form)\s*=", data[: limits.MAX_FILE_BYTES].replace(b"\0", b""))
    return not name.lower().endswith(".toml") and not has_keys

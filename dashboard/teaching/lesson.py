"""A lesson as read from its file. Text is held as safe HTML, and line numbers count from 1."""

import difflib
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .expressions import Expression

FORMAT = 1
Snapshot = dict[str, Any]


class Mistake(Exception):
    """Something wrong at one line of a lesson file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


def proper_name(typed: str, known: Collection[str], what: str, line: int) -> str:
    """`typed` as `known` spells it, whatever its case."""
    typed = typed.strip()
    folded = {name.lower(): name for name in known}
    key = typed.lower().replace("centre", "center")
    if typed in known or key in folded:
        return typed if typed in known else folded[key]
    close = difflib.get_close_matches(key, folded, 1)
    hint = f"did you mean {folded[close[0]]}?" if close else f"choose from {', '.join(known)}"
    raise Mistake(line, f"{typed[:60]!r} is not {what}" + (f"; {hint}" if known else ""))


@dataclass(frozen=True)
class Entry:
    """One `key: value` line."""

    line: int
    key: str
    text: str


@dataclass(frozen=True)
class Setup:
    """A state of the lab, and the line that describes it."""

    line: int
    state: Snapshot


@dataclass(frozen=True)
class Claim:
    """Words or a number in the text, and the computation that must bear them out."""

    shown: str
    expression: "Expression"
    setup: Setup


@dataclass(frozen=True)
class Choice:
    html: str
    right: bool
    feedback: str


@dataclass(frozen=True)
class Prediction:
    html: str
    choices: tuple[Choice, ...]
    withheld: tuple[str, ...]  # views that would give the answer away


@dataclass(frozen=True)
class Task:
    html: str
    goals: tuple["Expression", ...]
    fixed: dict[str, Any]  # the settings that must stay as they are
    feedback: tuple[tuple["Expression", str], ...]
    hints: tuple[str, ...]
    solution: Setup
    wrong: tuple[Setup, ...]


@dataclass(frozen=True)
class Step:
    title: str
    start: Setup
    html: str
    prediction: Prediction | None
    task: Task | None
    explanation: str


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    goal: str
    minutes: int | None
    introduction: str
    steps: tuple[Step, ...]
    summary: str
    notes: str  # for the teacher
    claims: tuple[Claim, ...]
    unchecked: tuple[tuple[int, str], ...]  # numbers that look like results, with their lines

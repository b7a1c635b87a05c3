"""A lesson as read from its file. Text is held as safe HTML, and line numbers count from 1."""

from dataclasses import dataclass

from ..state.choices import Snapshot
from .expressions import Expression
from .quantities import Reading

FORMAT = 1


@dataclass(frozen=True)
class KeyValue:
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
    expression: Expression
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
    goals: tuple[Expression, ...]
    fixed: dict[str, Reading]  # the settings that must stay as they are
    feedback: tuple[tuple[Expression, str], ...]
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

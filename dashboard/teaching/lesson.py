"""A lesson as read from its file. Text is held as safe HTML, and line numbers count from 1."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from ..state.choices import Snapshot
from .expressions import Expression
from .quantities import Reading, settings_of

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


@dataclass(frozen=True)
class Task:
    html: str
    goals: tuple[Expression, ...]
    fixed: dict[str, Reading]  # the settings that must stay as they are
    feedback: tuple[tuple[Expression, str], ...]
    hints: tuple[str, ...]
    solution: Setup
    wrong: tuple[Setup, ...]
    landing: Expression | None  # where the probe goes once it is near enough


@dataclass(frozen=True)
class Question:
    """`answer` is computed in the lab of `solution`. With a `curve`, it is the number in its brackets."""

    html: str
    answer: Expression
    curve: str
    variable: str | None  # of a formula; None for a number
    model: str  # a right answer, as a student would type it
    tolerance: float
    slips: tuple[tuple[str, str], ...]  # likely wrong answers, and the replies to them
    hints: tuple[str, ...]
    solution: Setup


@dataclass(frozen=True)
class Step:
    title: str
    start: Setup
    html: str
    prediction: Prediction | None
    task: Task | None
    explanation: str
    withheld: tuple[str, ...]  # views that would give the answer away
    question: Question | None
    claims: tuple[Claim, ...]
    draws: int = 1  # how many sets of numbers a question has
    redraw: Callable[[int], "Step"] | None = field(default=None, compare=False)

    @cached_property
    def held(self) -> tuple[str, ...]:
        """The settings that wait for the prediction: those that solve the task would also answer it."""
        if not (self.prediction and self.task):
            return ()
        start, end = settings_of(self.start.state), settings_of(self.task.solution.state)
        return tuple(path for path, value in end.items() if value != start.get(path))

    def with_numbers(self, draw: int) -> "Step":
        return self.redraw(draw % self.draws) if self.redraw else self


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

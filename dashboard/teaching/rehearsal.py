"""Plays a lesson without a page, to find the tasks and the numbers that the core does not bear out."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from spps_core import InputError, SppsError

from ..state.choices import State
from ..state.results import Results
from ..style.console import printable
from .answers import judge_answer, truth_of
from .catalogue import BUILT_IN, lesson_files
from .lesson import Claim, Lesson, Setup, Step, Task
from .marking import mark
from .mistakes import Mistake
from .prose import Line, quoted_number
from .quantities import LabReadings
from .reader import read_lesson

MOST_DRAWS = 30


class Rehearsal:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self._readings: dict[str, tuple[LabReadings, str]] = {}

    def readings(self, setup: Setup) -> LabReadings:
        return self._run(setup)[0]

    def faults(self, most_draws: int = MOST_DRAWS) -> list[Line]:
        """Of a question with more sets of numbers, `most_draws` are played, evenly spread."""
        found = [fault for claim in self.lesson.claims for fault in self._check(claim)]
        for step in self.lesson.steps:
            if refusal := self._run(step.start)[1]:
                found.append((step.start.line, f"the lab refuses this step's settings: {refusal}"))
            elif step.task:
                found += self._play(step.task, step.start)
            elif step.question:
                for draw in np.unique(np.linspace(0, step.draws - 1, most_draws, dtype=int)).tolist():
                    found += self._ask(step, draw)
        return sorted(set(found))

    def _ask(self, step: Step, draw: int) -> Iterator[Line]:
        try:
            step = step.with_numbers(draw)
        except Mistake as mistake:
            yield mistake.line, mistake.cause
            return
        assert step.question
        question, line = step.question, step.question.answer.line
        yield from (fault for claim in step.claims for fault in self._check(claim))
        lab, refusal = self._run(question.solution)
        try:
            truth_of(question, lab)
        except (SppsError, ValueError):
            yield line, f"{question.answer.text} cannot be computed{f' ({refusal})' * bool(refusal)}"
            return
        if question.model and not judge_answer(question, question.model, lab).is_right:
            yield line, f"the solver does not bear out the model {question.model}"
        for slip, _ in question.slips:
            if judge_answer(question, slip, lab).is_right:
                yield line, f"the wrong answer {slip} passes"

    def _run(self, setup: Setup) -> tuple[LabReadings, str]:
        key = json.dumps(setup.state, sort_keys=True)
        if key not in self._readings:
            results = Results(State(**setup.state))
            refusal = "; ".join(f"{field}: {cause}" for field, cause in results.errors.items())
            self._readings[key] = LabReadings.of(results), refusal
        return self._readings[key]

    def _play(self, task: Task, start: Setup) -> Iterator[Line]:
        if mark(task, self.readings(start)).passed:
            yield task.goals[0].line, "the task is already solved when the step starts"
        lab, refusal = self._run(task.solution)
        if refusal:
            yield task.solution.line, f"the lab refuses the solution: {refusal}"
        elif mark(task, lab).strayed:
            yield task.solution.line, "the solution changes a setting that is not among the step's controls"
        else:
            unmet = [goal for goal in task.goals if not goal.holds(lab)]
            yield from ((goal.line, f"the solution does not meet the goal {goal.text}") for goal in unmet)
        for attempt in task.wrong:
            result = mark(task, self.readings(attempt))
            if result.passed or not result.feedback:
                yield attempt.line, f"this wrong answer {'passes' if result.passed else 'gets no feedback'}"

    def _check(self, claim: Claim) -> Iterator[Line]:
        lab, refusal = self._run(claim.setup)
        expression, reason = claim.expression, f" ({refusal})" * bool(refusal)
        if expression.is_condition:
            if not expression.holds(lab) or (refusal and "refused" not in expression.names):
                yield expression.line, f"{expression.text} does not hold{reason}"
        elif quoted := quoted_number(claim.shown):
            value = expression(lab)
            if isinstance(value, str) or not abs(value - quoted[0]) <= 0.5001 * quoted[1]:
                yield (
                    expression.line,
                    f"the text says {claim.shown}, but {expression.text} is {value}{reason}",
                )


def check_lessons(source: Path | None) -> None:
    """`spps lessons`: read and play a file, a folder or the lab's own lessons, and print what is wrong."""
    source = source or BUILT_IN
    paths = [source] if source.is_file() else lesson_files(source)
    if not paths:
        raise InputError(str(source), "holds no lessons; their names end in .md")
    failed = sum(not _report(path) for path in paths)
    if failed:
        raise InputError(str(source), f"{failed} of {len(paths)} lesson{'s' * (len(paths) > 1)} failed")


def _report(path: Path) -> bool:
    try:
        lesson = read_lesson(path)
    except InputError as error:
        print(printable(f"FAILED {error}"))
        return False
    faults = Rehearsal(lesson).faults()
    for line, cause in faults:
        print(printable(f"FAILED {path}, line {line}: {cause}"))
    if not faults:
        tasks = sum(step.task is not None for step in lesson.steps)
        counts = f"steps: {len(lesson.steps)}, tasks: {tasks}, checked claims: {len(lesson.claims)}"
        if questions := sum(step.question is not None for step in lesson.steps):
            counts += f", questions: {questions}"
        print(printable(f"ok     {path.name}: {lesson.title} ({counts})"), flush=True)
    for line, number in sorted(lesson.unchecked):
        print(printable(f"note   {path.name}, line {line}: {number} is quoted without a check"))
    return not faults

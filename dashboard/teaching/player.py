"""The view beside the plots: the catalogue, or one step of a lesson."""

import re
from contextlib import suppress
from functools import partial
from typing import ClassVar

from spps_core import InputError, Series

from ..state.actions import opening_state
from ..state.choices import NAMES, Json, Snapshot, State
from ..views.base import View, ViewContext
from ..work.job import Job
from . import LessonFolder, panels
from .catalogue import catalogue
from .lesson import Lesson, Setup, Step
from .marking import Mark, computes, mark
from .progress import LessonProgress
from .quantities import LabReadings, Reading, settings_of

KEPT_LOOKS = ("theme", "presenting")  # no lesson changes these


class Player(View):
    """The place in a lesson is in the State, so links and undo keep it; progress stays in the browser."""

    title = "Lessons"
    watches: ClassVar = {*NAMES, "verdicts", "status", "still"}

    def __init__(self, page: ViewContext, folder: LessonFolder) -> None:
        self._folder = folder
        super().__init__(page)

    def build(self) -> None:
        self.catalogue = catalogue(self._folder)
        self.progress = LessonProgress()
        self.mark = Mark()
        self._marked: tuple[dict[str, Reading], bool] | None = None  # what `mark` is for
        self._own: Snapshot | None = None  # the student's lab, put aside
        self._own_ghost: Series | None = None
        self.results.subscribe(self._hear)
        self.page.tell("lessons-recall", None)

    @property
    def lesson(self) -> Lesson | None:
        return self.catalogue.lessons.get(str(self.state.options.get("lesson")))

    @property
    def place(self) -> int:
        """The step on show; one past the last is the summary."""
        place = self.state.options.get("lesson_step")
        return place if self.lesson and type(place) is int and 0 <= place <= len(self.lesson.steps) else 0

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.place] if self.lesson and self.place < len(self.lesson.steps) else None

    def update(self, changed: set[str]) -> None:
        if "lesson" in self.state.options and not self.lesson:
            self.page.tell("notice", {"text": "That lesson is not offered here.", "fault": True})
            self._leave()
        self._reveal()
        self._check()
        self._draw()

    def act(self, action: str, value: Json) -> None:
        lesson, step = self.lesson, self.step
        number = int(str(value)) if re.fullmatch(r"[0-9]{1,5}", str(value)) else -1
        if action == "recall" and isinstance(value, dict):
            self._recall(value.get("progress"), value.get("own"))
        elif action == "open" and (wanted := self.catalogue.lessons.get(str(value))):
            self._go(wanted, self.progress.next_place(wanted))
        elif action == "leave" and lesson:
            self._leave()
            self._show("top")
        elif action == "go" and lesson and 0 <= number <= len(lesson.steps):
            self._go(lesson, number)
        elif action == "forget" and lesson:
            self.page.tell("lessons-progress", self.progress.forget(lesson))
            self._go(lesson, 0)
        elif lesson and step:
            self._answer(lesson, step, action, number)
        self.update(set())

    def _answer(self, lesson: Lesson, step: Step, action: str, number: int) -> None:
        if action == "choose" and step.prediction and 0 <= number < len(step.prediction.choices):
            if self.progress.choice(lesson, step) is None:
                self._note(lesson, step, choice=number)
                self._show("try" if step.task else "explain")
        elif action == "mend":
            self._set_up(lesson, self.place, step.start)
            self._show("try")
        elif action == "help" and step.task and self.progress.is_trying(lesson, step):
            hints = self.progress.hints(lesson, step)
            if hints < len(step.task.hints):
                self._note(lesson, step, hints=hints + 1)
                self._show("help", focus=False)
            else:
                self._set_up(lesson, self.place, step.task.solution)

    def _go(self, lesson: Lesson, place: int) -> None:
        if "lesson" not in self.state.options:
            self._own, self._own_ghost = self.state.snapshot(), self.results.ghost
            self.page.tell("lessons-own", self._own)
        self.results.set_ghost(None)
        last = lesson.steps[-1]
        setup = last.task.solution if last.task else last.start
        self._set_up(lesson, place, lesson.steps[place].start if place < len(lesson.steps) else setup)
        self._show("top")

    def _set_up(self, lesson: Lesson, place: int, setup: Setup) -> None:
        self.mark, self._marked = Mark(), None
        options = setup.state["options"] | {"lesson": lesson.name, "lesson_step": place}
        self._restore(setup.state | {"options": options})
        if not self.state.window:
            self.page.fit_plots()

    def _leave(self) -> None:
        own = self._own or opening_state().snapshot()
        options = {name: value for name, value in own["options"].items() if name != "lesson"}
        self._restore(own | {"section": self.state.section, "options": options})
        self.results.set_ghost(self._own_ghost)
        self.catalogue = catalogue(self._folder)

    def _restore(self, snapshot: Snapshot) -> None:
        self.state.restore(snapshot | {name: getattr(self.state, name) for name in KEPT_LOOKS})

    def _hear(self, changed: set[str]) -> None:
        # Outside its section this view is not updated, and yet it must give the lab back.
        if "section" in changed and self.state.section != "lessons" and "lesson" in self.state.options:
            self._leave()

    def _recall(self, progress: Json, own: Json) -> None:
        self.progress.load(progress)
        if self._own is None and isinstance(own, dict):
            with suppress(InputError):
                state = State()
                state.restore(own)
                self._own = state.snapshot()

    def _reveal(self) -> None:
        lesson, step = self.lesson, self.step
        if lesson and step and step.prediction and step.prediction.withheld:
            withheld = step.prediction.withheld if self.progress.choice(lesson, step) is None else ()
            self.state.only_views = [name for name in step.start.state["only_views"] if name not in withheld]

    def _check(self) -> None:
        lesson, step, results = self.lesson, self.step, self.results
        if not (lesson and step and step.task and self.progress.is_trying(lesson, step)):
            return
        if self.progress.is_done(lesson, step):
            return
        waiting = results.busy or not (results.verdicts or results.errors)
        if waiting or self.page.motion != "still":
            return
        lab = LabReadings.of(results)
        if (asked := (lab.settings, lab.refused)) != self._marked:
            self._marked = asked
            heavy = self.state.digits is not None and computes(step.task)
            then = partial(self._take, lesson, step)
            self.later(Job(mark, step.task, lab).options(kind=(lesson.name, step.title), heavy=heavy), then)

    def _take(self, lesson: Lesson, step: Step, result: Mark) -> None:
        if result.passed:
            self._note(lesson, step, solved=1)
        if step is self.step:
            now = settings_of(self.state.snapshot())
            start = settings_of(step.start.state) | {name: now[name] for name in (*KEPT_LOOKS, "enlarged")}
            self.mark = Mark() if start.items() <= now.items() else result  # no reply before an attempt
            if result.passed or self.mark.feedback:
                self._show("explain" if result.passed else "help", focus=False)
            self._draw()

    def _note(self, lesson: Lesson, step: Step, **facts: int) -> None:
        self.page.tell("lessons-progress", self.progress.note(lesson, step, **facts))

    def _show(self, part: str, focus: bool = True) -> None:
        self.page.tell("lessons-show", {"part": part, "focus": focus})

    def _draw(self) -> None:
        lesson, step = self.lesson, self.step
        if not lesson:
            self.html = panels.catalogue_html(self.catalogue, self.progress)
        elif not step:
            lessons = [*self.catalogue.lessons.values(), None]
            following = lessons[list(self.catalogue.lessons).index(lesson.name) + 1]
            self.html = panels.ending_html(lesson, following, self.progress)
        else:
            if not (step.prediction or step.task or self.progress.is_done(lesson, step)):
                self._note(lesson, step, solved=1)
            current = self._marked and self._marked[0].get("options.lesson_step") == self.place
            self.html = panels.step_html(lesson, self.place, self.progress, self.mark if current else Mark())

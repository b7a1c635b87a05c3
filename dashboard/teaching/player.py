"""The view beside the plots: the catalogue, or one step of a lesson."""

import random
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
from .answers import Judgement, answer_in_words, judge_answer
from .catalogue import catalogue
from .lesson import Lesson, Question, Setup, Step
from .marking import Mark, computes, mark
from .panels import Attempt
from .progress import LessonProgress
from .quantities import LabReadings, Reading, settings_of
from .record import record_html

KEPT_LOOKS = ("theme", "presenting")  # no lesson changes these
# A link of release 0.1.0 gives only a step's number. It does not count questions, or these steps.
UNCOUNTED = {"02-formal-powers": ("Closing in", "Take out the potential")}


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
        self.mark, self.attempt = Mark(), Attempt()
        self._worded: Question | None = None  # whose answer has been asked for
        self._marked: tuple[dict[str, Reading], bool] | None = None  # what `mark` is for
        self._waiting: tuple[Step, Snapshot] | None = None  # for a prediction, with the lab as last allowed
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
        lesson, options = self.lesson, self.state.options
        if not lesson:
            return 0
        titles = [*(step.title for step in lesson.steps), ""]
        if options.get("lesson_title") in titles:
            return titles.index(options["lesson_title"])
        uncounted = [*UNCOUNTED.get(lesson.name, ()), *(step.title for step in lesson.steps if step.question)]
        places = [at for at, title in enumerate(titles) if title not in uncounted]
        number = options.get("lesson_step")
        return places[number] if type(number) is int and 0 <= number < len(places) else 0

    @property
    def draw(self) -> int:
        """Which of a question's sets of numbers is on show."""
        draw = self.state.options.get("lesson_draw")
        return draw if type(draw) is int and draw >= 0 else 0

    @property
    def step(self) -> Step | None:
        lesson, place = self.lesson, self.place
        return lesson.steps[place].with_numbers(self.draw) if lesson and place < len(lesson.steps) else None

    def update(self, changed: set[str]) -> None:
        if "lesson" in self.state.options and not self.lesson:
            self.page.tell("notice", {"text": "That lesson is not offered here.", "fault": True})
            self._leave()
        self._follow_question()
        self._reveal()
        self._hold()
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
        elif action == "record":
            text = record_html(self.catalogue.lessons.values(), self.progress, str(value or "")[:200].strip())
            self.page.tell("download", {"name": "spps-lab-record.html", "text": text, "isFinished": True})
        elif action == "answer" and lesson and step and step.question and isinstance(value, str):
            self._submit(lesson, step, step.question, value.strip())
        elif lesson and step:
            self._act_in_step(lesson, step, action, number)
        self.update(set())

    def _act_in_step(self, lesson: Lesson, step: Step, action: str, number: int) -> None:
        work, is_over = step.task or step.question, bool(self.progress.present_grade(lesson, step))
        if action == "choose" and step.prediction and 0 <= number < len(step.prediction.choices):
            if self.progress.choice(lesson, step) is None:
                self._note(lesson, step, choice=number)
                self._show("try" if step.task else "explain")
        elif action == "mend":
            self._set_up(lesson, self.place, step.start)
            self._show("try")
        elif action == "again" and step.question and is_over:
            draw = (self.draw + random.randrange(1, max(step.draws, 2))) % step.draws
            tries = self.progress.record(lesson, step).get("tries", 1) + 1
            self._note(lesson, step, draw=draw, tries=tries, hints=0, solved=0, shown=0)
            self._go(lesson, self.place)
        elif (
            action == "help"
            and work
            and not is_over
            and (step.question or self.progress.is_trying(lesson, step))
        ):
            hints = self.progress.hints(lesson, step)
            if hints < len(work.hints):
                self._note(lesson, step, hints=hints + 1)
                self._show("help", focus=False)
            elif step.question:
                self._finish(lesson, step, step.question, shown=1)
            else:
                self._note(lesson, step, shown=1)
                self._set_up(lesson, self.place, work.solution)

    def _submit(self, lesson: Lesson, step: Step, question: Question, text: str) -> None:
        def take(judgement: Judgement) -> None:
            if step is not self.step or self.progress.present_grade(lesson, step):
                return
            self.attempt = Attempt(text, judgement)
            if judgement.is_right:
                self._finish(lesson, step, question, shown=0)
            else:
                misses = self.progress.record(lesson, step).get("misses", 0)
                self._note(lesson, step, misses=misses + judgement.is_legible)
                self._show("answer")
            self.update(set())

        if text and text != self.attempt.text:
            self.later(Job(judge_answer, question, text), take)

    def _finish(self, lesson: Lesson, step: Step, question: Question, shown: int) -> None:
        self._note(lesson, step, solved=1, shown=shown)
        self._set_up(lesson, self.place, question.solution)
        self._show("explain")

    def _go(self, lesson: Lesson, place: int) -> None:
        if "lesson" not in self.state.options:
            self._own, self._own_ghost = self.state.snapshot(), self.results.ghost
            self.page.tell("lessons-own", self._own)
        self.results.set_ghost(None)
        if place == len(lesson.steps):
            last = next((step for step in reversed(lesson.steps) if not step.question), lesson.steps[-1])
            self._set_up(lesson, place, last.task.solution if last.task else last.start)
        else:
            step = lesson.steps[place]
            is_same = lesson is self.lesson and place == self.place
            draw = self.progress.record(lesson, step).get(
                "draw", self.draw if is_same else random.randrange(step.draws)
            )
            step = step.with_numbers(draw)
            question = step.question if self.progress.present_grade(lesson, step) else None
            self._set_up(lesson, place, question.solution if question else step.start, draw)
        self._show("top")

    def _set_up(self, lesson: Lesson, place: int, setup: Setup, draw: int | None = None) -> None:
        self.mark, self._marked, self.attempt, self._worded = Mark(), None, Attempt(), None
        title = lesson.steps[place].title if place < len(lesson.steps) else ""
        where = {"lesson": lesson.name, "lesson_step": place, "lesson_title": title}
        options = setup.state["options"] | where | {"lesson_draw": self.draw if draw is None else draw}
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
        self._waiting = None
        self.state.restore(snapshot | {name: getattr(self.state, name) for name in KEPT_LOOKS})

    def _hear(self, changed: set[str]) -> None:
        # Outside its section this view is not updated, and yet it must give the lab back.
        if "section" in changed and self.state.section != "lessons" and "lesson" in self.state.options:
            self._leave()
        elif self._waiting:
            self._hold()  # at once, so that no plot draws the change

    def _hold(self) -> None:
        """Until the prediction is made, take back what would answer it: by a control, a key or a plot."""
        lesson, step = self.lesson, self.step
        if not (lesson and step and step.held) or self.progress.is_trying(lesson, step):
            self._waiting = None
            return
        allowed = self.state.snapshot()
        if self._waiting and self._waiting[0] is step:
            before, now = settings_of(self._waiting[1]), settings_of(allowed)
            if any(before.get(path) != now.get(path) for path in step.held):
                allowed = self._waiting[1]
                self._restore(allowed)
                self.page.tell("notice", {"text": "Predict first, then try it."})
        self._waiting = step, allowed

    def _recall(self, progress: Json, own: Json) -> None:
        self.progress.load(progress)
        if self._own is None and isinstance(own, dict):
            with suppress(InputError):
                state = State()
                state.restore(own)
                self._own = state.snapshot()

    def _reveal(self) -> None:
        lesson, step = self.lesson, self.step
        if not (lesson and step):
            return
        is_answered = self.progress.choice(lesson, step) is not None or self.progress.present_grade(
            lesson, step
        )
        views = [name for name in step.start.state["only_views"] if is_answered or name not in step.withheld]
        self.state.change({"only_views": views or ["curtain"]})

    def _follow_question(self) -> None:
        """A link or an undo may hold other numbers than those that the student's record is for."""
        lesson, step = self.lesson, self.step
        if not (lesson and step and step.question):
            return
        if self.progress.record(lesson, step).get("draw", self.draw) != self.draw:
            self._go(lesson, self.place)
            return self._follow_question()

        def take(answer: str) -> None:
            if step is self.step:
                self.attempt = Attempt(answer=answer)
                self._draw()

        if self.progress.present_grade(lesson, step) and step.question is not self._worded:
            self._worded, self.attempt = step.question, Attempt()
            self.later(Job(answer_in_words, step.question), take)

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
            self._note(lesson, step, solved=1, shown=self.progress.record(lesson, step).get("shown", 0))
        if step is self.step:
            if result.probe is not None:
                self.state.change({"probe": result.probe})
            now = settings_of(self.state.snapshot())
            start = settings_of(step.start.state) | {name: now[name] for name in (*KEPT_LOOKS, "enlarged")}
            self.mark = Mark() if start.items() <= now.items() else result  # no reply before an attempt
            if result.passed or self.mark.feedback:
                self._show("explain" if result.passed else "help", focus=False)
            self._draw()

    def _note(self, lesson: Lesson, step: Step, **facts: int) -> None:
        facts = {"draw": self.draw} | facts if step.question else facts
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
            if not (step.prediction or step.task or step.question or self.progress.is_done(lesson, step)):
                self._note(lesson, step, solved=1)
            where = self.state.options.get("lesson_step")
            mark = (
                self.mark if self._marked and self._marked[0].get("options.lesson_step") == where else Mark()
            )
            self.html = panels.step_html(lesson, self.place, step, self.progress, mark, self.attempt)

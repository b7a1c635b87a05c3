"""What a student has done in each step. The browser stores it."""

from ..state.choices import Json
from .lesson import Lesson, Step

MAX_RECORDS = 2000
Record = dict[str, int]  # "choice" (its place), "hints" (how many were shown), "solved"


class LessonProgress:
    """Records go by a step's title, so they outlast the adding or moving of steps."""

    def __init__(self) -> None:
        self.records: dict[str, Record] = {}

    def load(self, stored: Json) -> None:
        """Take what is sound of the browser's records. Those of this visit win."""
        for key, record in list(stored.items())[:MAX_RECORDS] if isinstance(stored, dict) else ():
            if isinstance(record, dict) and len(self.records) < MAX_RECORDS:
                numbers = {name: record.get(name) for name in ("choice", "hints", "solved")}
                sound = {name: n for name, n in numbers.items() if type(n) is int and n >= 0}
                self.records[key] = sound | self.records.get(key, {})

    def note(self, lesson: Lesson, step: Step, **facts: int) -> dict[str, Record]:
        """Add to a step's record, and return the change for the browser."""
        key = _key(lesson, step)
        self.records[key] = self.records.get(key, {}) | facts
        return {key: self.records[key]}

    def forget(self, lesson: Lesson) -> dict[str, None]:
        keys = [_key(lesson, step) for step in lesson.steps]
        self.records = {key: record for key, record in self.records.items() if key not in keys}
        return dict.fromkeys(keys)

    def choice(self, lesson: Lesson, step: Step) -> int | None:
        place = self._record(lesson, step).get("choice")
        return place if step.prediction and place in range(len(step.prediction.choices)) else None

    def hints(self, lesson: Lesson, step: Step) -> int:
        return self._record(lesson, step).get("hints", 0)

    def is_trying(self, lesson: Lesson, step: Step) -> bool:
        """Whether the task is on show: it waits for the prediction."""
        return bool(step.task) and (not step.prediction or self.choice(lesson, step) is not None)

    def is_done(self, lesson: Lesson, step: Step) -> bool:
        if step.prediction and self.choice(lesson, step) is None:
            return False
        return bool(self._record(lesson, step).get("solved") or (step.prediction and not step.task))

    def next_place(self, lesson: Lesson) -> int:
        """The first step that is not done, or else the first of all."""
        return next((at for at, step in enumerate(lesson.steps) if not self.is_done(lesson, step)), 0)

    def _record(self, lesson: Lesson, step: Step) -> Record:
        return self.records.get(_key(lesson, step), {})


def _key(lesson: Lesson, step: Step) -> str:
    return f"{lesson.name}/{step.title}"

"""What a student has done in each step. The browser stores it."""

from ..state.choices import Json
from .lesson import Lesson, Step

MAX_RECORDS = 2000
# "choice" is a place among the choices, and "hints" how many were seen. A question also has "draw" (which
# numbers), "tries" (how many sets of them), "misses" (wrong answers) and "best" (a place in GRADES).
FACTS = ("choice", "hints", "solved", "shown", "draw", "tries", "misses", "best")
Record = dict[str, int]

GRADES = {
    "": "not done",
    "shown": "shown",
    "helped": "solved with hints, or shown",  # a stored record without "shown" cannot tell which
    "hinted": "solved with hints",
    "alone": "solved alone",
    "read": "read",
}


class LessonProgress:
    """Records go by a step's title, so they outlast the adding or moving of steps."""

    def __init__(self) -> None:
        self.records: dict[str, Record] = {}

    def load(self, stored: Json) -> None:
        """Take what is sound of the browser's records. Those of this visit win."""
        for key, record in list(stored.items())[:MAX_RECORDS] if isinstance(stored, dict) else ():
            if isinstance(record, dict) and len(self.records) < MAX_RECORDS:
                numbers = {name: record.get(name) for name in FACTS}
                sound = {name: n for name, n in numbers.items() if type(n) is int and n >= 0}
                self.records[key] = sound | self.records.get(key, {})

    def note(self, lesson: Lesson, step: Step, **facts: int) -> dict[str, Record]:
        """Add to a step's record, and return the change for the browser."""
        key = _key(lesson, step)
        self.records[key] = self.records.get(key, {}) | facts
        if step.question:
            self.records[key]["best"] = list(GRADES).index(self.grade(lesson, step))
        return {key: self.records[key]}

    def forget(self, lesson: Lesson) -> dict[str, None]:
        keys = [_key(lesson, step) for step in lesson.steps]
        self.records = {key: record for key, record in self.records.items() if key not in keys}
        return dict.fromkeys(keys)

    def record(self, lesson: Lesson, step: Step) -> Record:
        return self.records.get(_key(lesson, step), {})

    def choice(self, lesson: Lesson, step: Step) -> int | None:
        place = self.record(lesson, step).get("choice")
        return place if step.prediction and place in range(len(step.prediction.choices)) else None

    def hints(self, lesson: Lesson, step: Step) -> int:
        return self.record(lesson, step).get("hints", 0)

    def is_trying(self, lesson: Lesson, step: Step) -> bool:
        """Whether the task is on show: it waits for the prediction."""
        return bool(step.task) and (not step.prediction or self.choice(lesson, step) is not None)

    def present_grade(self, lesson: Lesson, step: Step) -> str:
        """A key of GRADES; of a question, for its present numbers."""
        record, work = self.record(lesson, step), step.task or step.question
        if step.prediction and self.choice(lesson, step) is None:
            return ""
        if not work:
            return "read" if step.prediction or record.get("solved") else ""
        if not record.get("solved"):
            return ""
        if "shown" not in record and self.hints(lesson, step) >= len(work.hints):
            return "helped"
        return "shown" if record.get("shown") else "hinted" if self.hints(lesson, step) else "alone"

    def grade(self, lesson: Lesson, step: Step) -> str:
        """The best of all tries."""
        grades = list(GRADES)
        best = self.record(lesson, step).get("best", 0) if step.question else 0
        present = grades.index(self.present_grade(lesson, step))
        return grades[max(present, best if best < grades.index("read") else 0)]

    def is_done(self, lesson: Lesson, step: Step) -> bool:
        return bool(self.grade(lesson, step))

    def unaided(self, lesson: Lesson) -> int:
        """How many steps were done without help."""
        return sum(self.grade(lesson, step) in ("alone", "read") for step in lesson.steps)

    def tally(self, lesson: Lesson) -> str:
        """Such as "3 alone, 1 shown"."""
        grades = [self.grade(lesson, step) for step in lesson.steps]
        counts = {grade: grades.count(grade) for grade in ("alone", "hinted", "helped", "shown")}
        return ", ".join(f"{n} {GRADES[grade].removeprefix('solved ')}" for grade, n in counts.items() if n)

    def next_place(self, lesson: Lesson) -> int:
        """The first step that is not done, or else the first of all."""
        return next((at for at, step in enumerate(lesson.steps) if not self.is_done(lesson, step)), 0)


def _key(lesson: Lesson, step: Step) -> str:
    return f"{lesson.name}/{step.title}"

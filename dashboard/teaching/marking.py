"""Marks a task against the lab as it stands."""

import math
from dataclasses import dataclass
from html import escape

from .lesson import Task
from .quantities import LabReadings, Reading

_LABELS = {"center": "the centre", "probe": "the probe", "rule": "the rule", "digits": "the digits"}
_LABELS |= {"left": "the condition at a", "right": "the condition at b", "coupling": "the conditions"}


@dataclass(frozen=True)
class Mark:
    passed: bool = False
    feedback: str = ""  # HTML
    strayed: bool = False  # something that the task holds still has been changed
    probe: float | None = None  # the exact place that a solved task was aiming at


def mark(task: Task, lab: LabReadings) -> Mark:
    if moved := [path for path, value in task.fixed.items() if not _same(value, lab.settings.get(path))]:
        labels = list(dict.fromkeys(map(_label, moved)))
        what = " and ".join(labels) if len(labels) <= 2 else "the problem"
        return Mark(feedback=f"You have changed {escape(what)}, which this task keeps fixed.", strayed=True)
    if not lab.refused and all(goal.holds(lab) for goal in task.goals):
        place = task.landing(lab) if task.landing else None
        return Mark(passed=True, probe=place if isinstance(place, float) and math.isfinite(place) else None)
    return Mark(feedback=next((reply for condition, reply in task.feedback if condition.holds(lab)), ""))


def computes(task: Task) -> bool:
    """Whether marking does more than look results up."""
    return any(part.computes for part in (*task.goals, *(condition for condition, _ in task.feedback)))


def _same(wanted: Reading, found: Reading) -> bool:
    if isinstance(wanted, str) and isinstance(found, str):
        return wanted.split() == found.split()
    return wanted == found


def _label(path: str) -> str:
    name, _, key = path.partition(".")
    return _LABELS.get(name) or key or name

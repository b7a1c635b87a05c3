"""The one page that a student can hand in."""

from collections.abc import Iterable
from datetime import date
from html import escape

from .lesson import Lesson, Step
from .progress import GRADES, LessonProgress

SIGNS = {"alone": "●", "hinted": "◐", "helped": "◔", "shown": "○", "read": "✓", "": "·"}
STYLE = """
body { max-width: 48em; margin: 2em auto; padding: 0 1em; font: 10pt/1.3 system-ui, sans-serif; }
h1 { font-size: 1.5em; } table { width: 100%; border-collapse: collapse; } small { color: #5a6578; }
th, td { padding: .25em .8em .25em 0; border-bottom: 1px solid #ccd; text-align: left; vertical-align: top; }
td { white-space: nowrap; } @page { margin: 15mm; } @media print { body { margin: 0; } }
"""


def record_html(lessons: Iterable[Lesson], progress: LessonProgress, student: str) -> str:
    rows = "".join(_row(lesson, progress) for lesson in lessons)
    signs = [grade for grade, sign in SIGNS.items() if sign in rows or grade not in ("helped", "read")]
    legend = "; ".join(f"{SIGNS[grade]} {GRADES[grade]}" for grade in signs)
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>SPPS Lab record</title>'
        f"<style>{STYLE}</style><h1>SPPS Lab: a record of lessons</h1>"
        f"<p><b>{escape(student) or 'Name: ' + '_' * 30}</b>, {date.today().isoformat()}</p>"
        "<table><tr><th>Lesson<th>Predicted<th>Tasks<th>Questions<th>Tries<th>Wrong answers</tr>"
        f"{rows}</table><p>{legend}. A question has its best mark; each try has new numbers.</p>"
        "<p><small>This is the student’s own word. It comes from their browser, and nobody has checked it."
        "</small></p></html>"
    )


def _row(lesson: Lesson, progress: LessonProgress) -> str:
    def signs(steps: list[Step]) -> str:
        return " ".join(SIGNS[progress.grade(lesson, step)] for step in steps)

    questions = [step for step in lesson.steps if step.question]
    records = [record for step in questions if (record := progress.record(lesson, step))]
    predictions = [
        step.prediction.choices[choice].right
        for step in lesson.steps
        if step.prediction and (choice := progress.choice(lesson, step)) is not None
    ]
    cells = [
        f"{escape(lesson.title)}<br><small>{progress.tally(lesson)}</small>",
        f"{sum(predictions)} of {len(predictions)}" if predictions else "",
        signs([step for step in lesson.steps if not step.question]),
        signs(questions),
        sum(record.get("tries", 1) for record in records) if records else "",
        sum(record.get("misses", 0) for record in records) if records else "",
    ]
    return f"<tr>{''.join(f'<td>{cell}' for cell in cells)}</tr>"

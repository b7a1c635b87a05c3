"""The HTML of the catalogue, of a step and of a lesson's last page."""

from html import escape
from typing import NamedTuple

from .answers import Judgement
from .catalogue import CLASS_PREFIX, Catalogue
from .lesson import Lesson, Prediction, Question, Setup, Step, Task
from .marking import Mark
from .progress import GRADES, LessonProgress


def _button(action: str, text: str, value: object = "", style: str = "button", extra: str = "") -> str:
    data = f'data-action="{action}" data-value="{escape(str(value))}"'
    return f'<button class="{style}" {data} {extra}>{text}</button>'


def _part(name: str, label: str, html: str) -> str:
    return f'<section class="lesson-{name}" data-part="{name}" tabindex="-1"><h3>{label}</h3>{html}</section>'


def _heading(title: str) -> str:
    return f'<h2 data-part="top" tabindex="-1">{escape(title)}</h2>'


def _form(action: str, label: str, text: str, button: str) -> str:
    return (
        f'<form class="lesson-form" data-submit="{action}"><input type="text" data-part="{action}" '
        f'value="{escape(text)}" placeholder="{label}" aria-label="{label}" maxlength="200" '
        'spellcheck="false" autocomplete="off" autocapitalize="off">'
        f'<button class="button primary">{button}</button></form>'
    )


def catalogue_html(found: Catalogue, progress: LessonProgress) -> str:
    parts = [
        _heading("Lessons"),
        '<p class="lesson-lead">Predict, try it in the lab, then read why. Your own problem is put aside '
        "while you work, and comes back when you leave.</p>",
        *(f'<div class="notice fault"><span>{escape(str(fault))}</span></div>' for fault in found.faults),
    ]
    own = [lesson for name, lesson in found.lessons.items() if name.startswith(CLASS_PREFIX)]
    course = [lesson for name, lesson in found.lessons.items() if not name.startswith(CLASS_PREFIX)]
    for title, lessons in (("For your class", own), ("The course", course)):
        numbered = enumerate(lessons, 0 if lessons is course else 1)  # the course opens with a lesson 0
        entries = "".join(_entry(number, lesson, progress) for number, lesson in numbered)
        parts += [f"<h3>{title}</h3>" * bool(own), f'<ol class="lesson-list">{entries}</ol>' * bool(lessons)]
    about = (
        '<p class="lesson-lead">One page to hand in: what you solved alone, with hints, or were shown.</p>'
    )
    parts.append(_part("record", "Your record", about + _form("record", "Your name", "", "Save my record")))
    return f'<div class="lesson catalogue"><div class="scroll">{"".join(parts)}</div></div>'


def _entry(number: int, lesson: Lesson, progress: LessonProgress) -> str:
    done, steps = sum(progress.is_done(lesson, step) for step in lesson.steps), len(lesson.steps)
    length = f"{lesson.minutes} min" if lesson.minutes else ""
    unaided = progress.unaided(lesson)
    status = f"{done} of {steps}" if done else length
    badge = "✓" if unaided == steps else number
    tally = progress.tally(lesson)
    shares = f"--own:{unaided / steps:.2f};--done:{done / steps:.2f}"
    text = (
        f'<span class="lesson-ring" style="{shares}">{badge}</span>'
        f"<b>{escape(lesson.title)}</b><small>{status}</small>"
        f"<span>{lesson.goal}{f'<em>{tally}</em>' * bool(tally)}</span>"
    )
    return f"<li>{_button('open', text, lesson.name, 'lesson-entry')}</li>"


def _dot(step: Step, at: int, place: int, grade: str) -> str:
    style = "lesson-dot" + " asks" * bool(step.question) + f" done {grade}" * bool(grade)
    words = f'title="{escape(step.title)}: {GRADES[grade]}" aria-label="Step {at + 1}, {GRADES[grade]}"'
    return _button(
        "go", str(at + 1), at, style, f'{words} aria-current="{"step" if at == place else "false"}"'
    )


def _framed(lesson: Lesson, place: int, progress: LessonProgress, body: str, foot: str) -> str:
    dots = [_dot(step, at, place, progress.grade(lesson, step)) for at, step in enumerate(lesson.steps)]
    back = _button("leave", "‹ Lessons", style="link")
    return (
        f'<div class="lesson"><header>{back}<b>{escape(lesson.title)}</b></header>'
        f'<div class="scroll lesson-text">{body}</div>'
        f'<footer><nav aria-label="Steps">{"".join(dots)}</nav>{foot}</footer></div>'
    )


class Attempt(NamedTuple):
    """What was last typed as the answer to a question, how it fared, and the right answer once it is out."""

    text: str = ""
    judgement: Judgement = Judgement()
    answer: str = ""


def step_html(
    lesson: Lesson, place: int, step: Step, progress: LessonProgress, mark: Mark, attempt: Attempt
) -> str:
    """`step` is the one at `place`, with its present numbers."""
    grade, choice = progress.present_grade(lesson, step), progress.choice(lesson, step)
    hints, done = progress.hints(lesson, step), progress.is_done(lesson, step)
    parts = [_heading(step.title), step.html]
    if place == 0:
        parts[1:1] = [f'<p class="lesson-goal"><b>Goal.</b> {lesson.goal}</p>', lesson.introduction]
    if step.prediction:
        parts.append(_part("predict", "Predict", _choices(step.prediction, choice, step.held)))
    if step.task and progress.is_trying(lesson, step):
        parts.append(_part("try", "Try it", _task(step.task, hints, grade, mark)))
    if step.question:
        parts.append(
            _part("ask", "Check yourself", _question(step.question, step.start, hints, grade, attempt))
        )
    again = _button("again", "Try other numbers" if step.draws > 1 else "Try again")
    why = (
        _outcome(step, choice)
        + step.explanation
        + f'<p class="lesson-help">{again}</p>' * bool(step.question)
    )
    if grade and why:
        parts.append(_part("explain", "Why", why))
    onward = "Skip" if not done else "Next" if place + 1 < len(lesson.steps) else "Finish"
    foot = _button("go", "Reset step", place, "link", 'title="Put the lab back as this step began"')
    foot += _button("go", f"{onward} ›", place + 1, "button lesson-next" + " primary" * done)
    return _framed(lesson, place, progress, "".join(parts), foot)


def _choices(prediction: Prediction, chosen: int | None, held: tuple[str, ...]) -> str:
    if chosen is not None:
        answer = prediction.choices[chosen].html
        return f'{prediction.html}<p class="lesson-choice chosen"><span>{answer}</span></p>'
    buttons = "".join(
        _button("choose", f"<span>{choice.html}</span>", at, "lesson-choice")
        for at, choice in enumerate(prediction.choices)
    )
    return f'{prediction.html}<div data-held="{escape(" ".join(held))}">{buttons}</div>'


def _graded(grade: str, more: str = "") -> str:
    if grade == "shown":
        return f'<p class="lesson-mark shown">Shown to you.{more}</p>'
    return f'<p class="lesson-mark passed">✓ {GRADES[grade].capitalize()}.{more}</p>'


def _help(hints: tuple[str, ...], seen: int, feedback: str, buttons: str = "") -> str:
    shown = "".join(f'<p class="lesson-hint"><b>Hint.</b> {hint}</p>' for hint in hints[:seen])
    reply = f'<p class="lesson-mark">{feedback}</p>' * bool(feedback)
    more = _button("help", "Show me" if seen >= len(hints) else "Another hint" if seen else "Hint")
    return f'{shown}{reply}<p class="lesson-help" data-part="help">{more}{buttons}</p>'


def _task(task: Task, hints: int, grade: str, mark: Mark) -> str:
    mend = _button("mend", "Put it back") * mark.strayed
    return task.html + (_graded(grade) if grade else _help(task.hints, hints, mark.feedback, mend))


def _question(question: Question, start: Setup, hints: int, grade: str, attempt: Attempt) -> str:
    if grade:
        return question.html + _graded(grade, f" The answer is {attempt.answer}." * bool(attempt.answer))
    if question.variable:
        wanted = f"A formula in {question.variable}"
    else:
        wanted = f"A number, to within {100 * question.tolerance:g}%" if question.tolerance else "A number"
    changed = {name for name, value in question.solution.state.items() if value != start.state[name]}
    later = " The plots will show this case once you have answered." * bool(changed - {"picked", "N"})
    how = f'<p class="lesson-how">{wanted}. You may write pi, sqrt(2) or 3^2/4.{later}</p>'
    form = _form("answer", "Your answer", attempt.text, "Check")
    return question.html + form + how + _help(question.hints, hints, attempt.judgement.feedback)


def _outcome(step: Step, chosen: int | None) -> str:
    if not step.prediction or chosen is None:
        return ""
    choice = step.prediction.choices[chosen]
    if choice.right:
        return f'<p class="lesson-mark passed"><b>You predicted it.</b> {choice.feedback}</p>'
    right = next(other for other in step.prediction.choices if other.right)
    reply = f"<b>Not as you predicted.</b> {choice.feedback}<br><b>The answer:</b> {right.html}"
    return f'<p class="lesson-mark">{reply}</p>'


def ending_html(lesson: Lesson, following: Lesson | None, progress: LessonProgress) -> str:
    left = [str(at) for at, step in enumerate(lesson.steps, 1) if not progress.is_done(lesson, step)]
    status = f"Still to do: step{'s' * (len(left) > 1)} {', '.join(left)}." if left else "Lesson complete."
    tally = progress.tally(lesson)
    is_unaided = progress.unaided(lesson) == len(lesson.steps)
    parts = [
        _heading("What to take away"),
        lesson.summary or f"<p>{lesson.goal}</p>",
        f'<p class="lesson-mark{" passed" * is_unaided}">{status}{f" Your work: {tally}." * bool(tally)}</p>',
        _part("notes", "For the teacher", lesson.notes) * bool(lesson.notes),
    ]
    foot = _button("forget", "Start over", style="link", extra='title="Forget your answers to this lesson"')
    onward = ("open", "Next lesson ›", following.name) if following else ("leave", "All lessons", "")
    foot += _button(*onward, "button primary lesson-next")
    return _framed(lesson, len(lesson.steps), progress, "".join(parts), foot)

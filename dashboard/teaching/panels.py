"""The HTML of the catalogue, of a step and of a lesson's last page."""

from html import escape

from .catalogue import CLASS_PREFIX, Catalogue
from .lesson import Lesson, Prediction, Step, Task
from .marking import Mark
from .progress import LessonProgress


def _button(action: str, text: str, value: object = "", style: str = "button", extra: str = "") -> str:
    data = f'data-action="{action}" data-value="{escape(str(value))}"'
    return f'<button class="{style}" {data} {extra}>{text}</button>'


def _part(name: str, label: str, html: str) -> str:
    return f'<section class="lesson-{name}" data-part="{name}" tabindex="-1"><h3>{label}</h3>{html}</section>'


def _heading(title: str) -> str:
    return f'<h2 data-part="top" tabindex="-1">{escape(title)}</h2>'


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
        entries = "".join(_entry(number, lesson, progress) for number, lesson in enumerate(lessons, 1))
        parts += [f"<h3>{title}</h3>" * bool(own), f'<ol class="lesson-list">{entries}</ol>' * bool(lessons)]
    return f'<div class="lesson catalogue"><div class="scroll">{"".join(parts)}</div></div>'


def _entry(number: int, lesson: Lesson, progress: LessonProgress) -> str:
    done, steps = sum(progress.is_done(lesson, step) for step in lesson.steps), len(lesson.steps)
    length = f"{lesson.minutes} min" if lesson.minutes else ""
    status = "Done" if done == steps else f"{done} of {steps}" if done else length
    badge = "✓" if done == steps else number
    text = (
        f'<span class="lesson-ring" style="--done:{done / steps:.2f}">{badge}</span>'
        f"<b>{escape(lesson.title)}</b><small>{status}</small><span>{lesson.goal}</span>"
    )
    return f"<li>{_button('open', text, lesson.name, 'lesson-entry')}</li>"


def _framed(lesson: Lesson, place: int, progress: LessonProgress, body: str, foot: str) -> str:
    dots = [
        _button(
            "go",
            str(at + 1),
            at,
            "lesson-dot" + " done" * progress.is_done(lesson, step),
            f'title="{escape(step.title)}" aria-current="{"step" if at == place else "false"}" '
            f'aria-label="Step {at + 1}{", done" * progress.is_done(lesson, step)}"',
        )
        for at, step in enumerate(lesson.steps)
    ]
    back = _button("leave", "‹ Lessons", style="link")
    return (
        f'<div class="lesson"><header>{back}<b>{escape(lesson.title)}</b></header>'
        f'<div class="scroll lesson-text">{body}</div>'
        f'<footer><nav aria-label="Steps">{"".join(dots)}</nav>{foot}</footer></div>'
    )


def step_html(lesson: Lesson, place: int, progress: LessonProgress, mark: Mark) -> str:
    step = lesson.steps[place]
    done, choice = progress.is_done(lesson, step), progress.choice(lesson, step)
    parts = [_heading(step.title), step.html]
    if place == 0:
        parts[1:1] = [f'<p class="lesson-goal"><b>Goal.</b> {lesson.goal}</p>', lesson.introduction]
    if step.prediction:
        parts.append(_part("predict", "Predict", _question(step.prediction, choice)))
    if step.task and progress.is_trying(lesson, step):
        parts.append(_part("try", "Try it", _task(step.task, progress.hints(lesson, step), done, mark)))
    if done and (why := _outcome(step, choice) + step.explanation):
        parts.append(_part("explain", "Why", why))
    onward = "Skip" if not done else "Next" if place + 1 < len(lesson.steps) else "Finish"
    foot = _button("go", "Reset step", place, "link", 'title="Put the lab back as this step began"')
    foot += _button("go", f"{onward} ›", place + 1, "button lesson-next" + " primary" * done)
    return _framed(lesson, place, progress, "".join(parts), foot)


def _question(prediction: Prediction, chosen: int | None) -> str:
    if chosen is not None:
        answer = prediction.choices[chosen].html
        return f'{prediction.html}<p class="lesson-choice chosen"><span>{answer}</span></p>'
    choices = enumerate(prediction.choices)
    return prediction.html + "".join(
        _button("choose", f"<span>{choice.html}</span>", at, "lesson-choice") for at, choice in choices
    )


def _task(task: Task, hints: int, done: bool, mark: Mark) -> str:
    if done:
        return f'{task.html}<p class="lesson-mark passed">✓ Solved</p>'
    shown = "".join(f'<p class="lesson-hint"><b>Hint.</b> {hint}</p>' for hint in task.hints[:hints])
    feedback = f'<p class="lesson-mark">{mark.feedback}</p>' * bool(mark.feedback)
    more = "Another hint" if hints else "Hint"
    buttons = _button("help", more if hints < len(task.hints) else "Show me")
    buttons += _button("mend", "Put it back") * mark.strayed
    return f'{task.html}{shown}{feedback}<p class="lesson-help" data-part="help">{buttons}</p>'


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
    status = f"Still to do: step{'s' * (len(left) > 1)} {', '.join(left)}." if left else "✓ Lesson complete"
    parts = [
        _heading("What to take away"),
        lesson.summary or f"<p>{lesson.goal}</p>",
        f'<p class="lesson-mark{" passed" * (not left)}">{status}</p>',
        _part("notes", "For the teacher", lesson.notes) * bool(lesson.notes),
    ]
    foot = _button("forget", "Start over", style="link", extra='title="Forget your answers to this lesson"')
    onward = ("open", "Next lesson ›", following.name) if following else ("leave", "All lessons", "")
    foot += _button(*onward, "button primary lesson-next")
    return _framed(lesson, len(lesson.steps), progress, "".join(parts), foot)

"""Describes everything round the plots for the browser: layout, equation, notices and cards."""

from functools import lru_cache
from html import escape

from spps_core import Problem
from spps_core.unstable import has_second_derivative

from ..state.choices import Json
from ..state.examples import menu
from ..style.text import about_the_ends
from ..views import SECTIONS, TABS, on_show
from ..views.base import View, ViewContext
from ..views.controls import Control
from ..work.job import JobProgress
from ..work.runner import Runner

HEADER_VIEW = "share"  # always in the header
ASIDE_VIEW = "lessons"  # stands beside the plots, in the section of that name
_FIELDS_WITHIN = {"definitions": "definitions", "left": "conditions", "right": "conditions"}
_NAVIGATION: dict[str, Json] = {
    "sections": [[name, title] for name, title in SECTIONS.items()],
    "tabs": [[tab.name, tab.title, tab.group or tab.title] for tab in TABS],
}


def describe(
    page: ViewContext, refused: dict[str, str], controls: dict[str, Control], views: list[View]
) -> dict[str, Json]:
    state, results = page.state, page.results
    errors = results.errors | refused
    for side, end in zip(("left", "right"), results.ends):
        if end.suggestion:  # its notice says the same, and offers the cure
            errors.pop(side, None)
    controls_at_fault = {field: _control_for(field, controls) for field in errors}
    placed = {name: errors[field] for field, name in controls_at_fault.items() if name}
    unplaced = {field: errors[field] for field, name in controls_at_fault.items() if not name}
    runners = [runner for view in views for runner in view.runners]
    return {
        "layout": _layout(page),
        **_NAVIGATION,
        "examples": menu(),
        "example": {
            "name": state.example,
            "title": state.title or "Your own problem",
            "about": state.description,
        },
        **({} if page.motion == "moving" else {"equation": _equation(results.typed)}),  # see main.js
        "errors": placed,
        "notices": _notices(page, unplaced),
        "outdated": bool(results.errors.keys() - {"verdicts"}),
        "moving": page.motion == "moving",
        "busy": results.series_runner.busy,
        "working": results.busy or any(runner.busy for runner in runners),
        "progress": _progress(results.series_runner),
    }


def card(view: View, controls: list[Control]) -> dict[str, Json]:
    busy = [runner for runner in view.runners if runner.busy]
    return {
        **{part: getattr(view, part) for part in ("title", "legend", "html", "note", "message")},
        **view.scene,
        "controls": [control.description for control in controls],
        "busy": bool(busy),
        "progress": next((_progress(runner) for runner in busy if runner.progress), None),
    }


def _progress(runner: Runner) -> Json:
    return [*(runner.progress or JobProgress(0.0, "Computing the series"))] if runner.busy else None


def _control_for(field: str, controls: dict[str, Control]) -> str | None:
    names = (
        field,
        f"{field}.kind",
        {"interval": "b"}.get(field),
        _FIELDS_WITHIN.get(field.partition(".")[0]),
    )
    return next((name for name in names if name in controls), None)


def _layout(page: ViewContext) -> dict[str, Json]:
    state, names = page.state, on_show(page.state)
    return {
        **{name: getattr(state, name) for name in ("section", "tab", "theme", "presenting")},
        "enlarged": state.enlarged if state.enlarged in names else "",
        "views": [[name, page.views[name].wide, page.views[name].short] for name in names],
        "aside": ASIDE_VIEW if state.section == "lessons" else "",
        "header": HEADER_VIEW,
        "ghost": page.results.ghost is not None,
        "guided": state.only_views is not None,
    }


@lru_cache(maxsize=64)
def _equation(problem: Problem | None) -> str:
    lines = [problem.equation_latex(), problem.conditions_latex()] if problem else []
    html = "".join(f'<div class="tex display">{escape(line)}</div>' for line in lines)
    if not (step := problem.reduction_latex() if problem else []):
        return html
    factor, form, *coefficients = (f'<span class="tex">{escape(part)}</span>' for part in step)
    lead = "In the form" if step[0] == "1" else f"Times {factor} it is"
    return f'{html}<div class="reduction"><p>{lead} {form}</p><p>{"".join(coefficients)}</p></div>'


def _notice(style: str, text: str, button: str = "") -> str:
    return f'<div class="notice {style}"><span>{escape(text)}</span>{button}</div>'


def _notices(page: ViewContext, errors: dict[str, str]) -> str:
    results = page.results
    notices = [
        _notice("fault", text if field == "series" else f"{field}: {text}")
        for field, text in errors.items()
        if field != "verdicts"
    ]
    for field in "pqr":
        if field in results.errors and has_second_derivative(getattr(page.state, field)):
            action = f'data-action="as-equation" data-value="{field}"'
            button = f'<button class="button primary" {action}>Use it as the equation</button>'
            notices.append(_notice("warning", f"What stands in {field} looks like a whole equation.", button))
    if unfit := about_the_ends(end.note for end in results.ends if end.suggestion):
        button = '<button class="button primary" data-action="adopt">Use the condition that fits</button>'
        notices.append(_notice("warning", " ".join(unfit), button))
    return "".join(notices)

"""What is read from stored things, as JSON values. The release and today's code both run this file."""

import inspect

import spps_core
from spps_core import Boundary, Problem, unstable


def problem(problem):
    spectrum = spps_core.solve(problem, 3)
    return {
        "holds": unstable.to_dict(problem),
        "eigenvalues": [[complex(value).real, complex(value).imag] for value in spectrum.eigenvalues],
    }


def lesson(lesson):
    texts = ("title", "goal", "minutes", "introduction", "summary", "notes")
    return {name: getattr(lesson, name) for name in texts} | {"steps": [_step(one) for one in lesson.steps]}


def _step(step):
    return {
        "texts": [step.title, step.html, step.prediction.html, step.task.html, step.explanation],
        "choices": [[choice.html, choice.right, choice.feedback] for choice in step.prediction.choices],
        "hints": list(step.task.hints),
        "start": step.start.state,
        "solution": step.task.solution.state,
    }


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        [one.name, one.kind.name, "" if one.default is one.empty else repr(one.default)] for one in parameters
    ]


def results():
    """One of each thing that `spps_core.unstable` returns."""
    series = spps_core.series(Problem(), 12, 8)
    return {
        "BoundaryValues": unstable.BoundaryValues(),
        "Formula": unstable.Formula("a*x"),
        "InitialValues": unstable.InitialValues(),
        "Settings": unstable.Settings(),
        "View": unstable.View(),
        "classify_ends": unstable.classify_ends(Problem(q="2/x^2", left=Boundary(kind="bounded")))[0],
        "convergence": unstable.convergence(series, 0),
        "digit_map": unstable.digit_map(series, 0),
        "error_budget": unstable.error_budget(series, 0),
        "hill": unstable.hill(Problem(q="cos(2*x)", coupling="periodic"), 2),
        "levels": unstable.levels(Problem(), 2),
        "next_shift": unstable.next_shift(series),
        "phase_portrait": unstable.phase_portrait(series, -1 - 1j, 5 + 1j, (4, 6)),
    }

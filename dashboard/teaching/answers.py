"""Marks a typed answer, a number or a formula, against what the solver computes."""

from dataclasses import dataclass
from html import escape

import numpy as np

from spps_core import InputError, SolverError
from spps_core.unstable import Formula

from ..state.choices import State
from ..state.results import Results
from ..style.text import number
from .lesson import Question
from .quantities import CURVES, LabReadings

EXACTLY = 1e-6  # the tolerance of a formula, and the least of a number


@dataclass(frozen=True)
class Judgement:
    is_right: bool = False
    feedback: str = ""  # HTML
    is_legible: bool = True  # one that cannot be read is not counted as wrong


def truth_of(question: Question, lab: LabReadings | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Points, and the answer's values there. A number has one."""
    lab = lab or LabReadings.of(Results(State(**question.solution.state)))
    value = question.answer(lab)
    if lab.refused or isinstance(value, str) or not np.isfinite(value):
        raise SolverError("The lab cannot compute the answer to this question.")
    return CURVES[question.curve](lab, value.real) if question.curve else (np.zeros(1), np.array([value]))


def answer_in_words(question: Question) -> str:
    """As HTML: the model formula, or the solver's number."""
    if question.curve:
        return f'<span class="tex">\\displaystyle {escape(_formula(question, question.model).latex)}</span>'
    value = truth_of(question)[1][0]
    return number(value.real if abs(value.imag) < EXACTLY * abs(value) else value, 5)


def judge_answer(question: Question, text: str, lab: LabReadings | None = None) -> Judgement:
    try:
        typed = _formula(question, text)
    except InputError as error:
        return Judgement(feedback=f"That cannot be read: {escape(error.cause)}.", is_legible=False)
    points, truth = truth_of(question, lab)
    values = typed(points)
    if _agree(question, values, truth):
        return Judgement(is_right=True)
    for slip, reply in question.slips:
        if _agree(question, values, _formula(question, slip)(points)):
            return Judgement(feedback=reply)
    if question.curve:
        is_multiple = _distance(_fitted(values, truth), truth) <= EXACTLY
        return Judgement(
            feedback="The shape is right, but not the factor." if is_multiple else "Not this one."
        )
    if _agree(question, -values, truth):
        return Judgement(feedback="Look at the sign.")
    is_close = _distance(values, truth) < 3 * question.tolerance
    return Judgement(feedback="Close, but not close enough." if is_close else "Not this one.")


def _formula(question: Question, text: str) -> Formula:
    formula = Formula(text, "answer", question.variable)
    if formula.parameters:
        wanted = f"a formula in {question.variable}" if question.variable else "a number"
        raise InputError("answer", f"{formula.parameters[0]} has no value here; give {wanted}")
    return formula


def _agree(question: Question, values: np.ndarray, truth: np.ndarray) -> bool:
    values = _fitted(values, truth) if question.curve == "eigenfunction" else values
    return _distance(values, truth) <= max(question.tolerance, EXACTLY)


def _fitted(values: np.ndarray, truth: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return values * (np.vdot(values, truth) / np.vdot(values, values))


def _distance(values: np.ndarray, truth: np.ndarray) -> float:
    """Relative, unless the truth is 0 but for rounding."""
    size = abs(truth).max()
    with np.errstate(all="ignore"):
        return float(abs(values - truth).max() / (size if size > 1e-13 else 1))

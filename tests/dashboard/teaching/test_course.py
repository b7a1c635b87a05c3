"""Plays every built-in lesson against the core."""

from dataclasses import replace

import pytest

from spps_dashboard.teaching.catalogue import BUILT_IN, lesson_files
from spps_dashboard.teaching.marking import mark
from spps_dashboard.teaching.reader import read_lesson
from spps_dashboard.teaching.rehearsal import Rehearsal


@pytest.fixture(scope="module", params=lesson_files(BUILT_IN), ids=lambda path: path.stem)
def rehearsal(request):
    return Rehearsal(read_lesson(request.param))


def test_tasks_fail_at_the_start_pass_when_solved_and_quoted_numbers_hold(rehearsal):
    assert rehearsal.faults() == []


def test_no_result_is_quoted_without_a_check(rehearsal):
    assert rehearsal.lesson.claims
    assert rehearsal.lesson.unchecked == ()


def test_each_step_predicts_tries_and_explains(rehearsal):
    lesson = rehearsal.lesson
    assert 10 <= lesson.minutes <= 15 and len(lesson.steps) >= 3 and lesson.summary and lesson.notes
    for step in lesson.steps:
        assert step.html and step.explanation and step.task.hints and step.task.wrong, step.title
        assert all(choice.feedback for choice in step.prediction.choices), step.title


def noisier(lab, digits):
    """As if another machine's rounding cost that many digits."""
    verdicts = lab.verdicts
    errors = verdicts.errors * 10.0**digits
    return replace(
        lab, results=(lab.series, replace(verdicts, digits=verdicts.digits - digits, errors=errors))
    )


def test_one_digit_either_way_flips_no_task(rehearsal):
    for step in rehearsal.lesson.steps:
        assert mark(step.task, noisier(rehearsal.readings(step.task.solution), 1)).passed, step.title
        assert not mark(step.task, noisier(rehearsal.readings(step.start), -1)).passed, step.title


def test_no_task_passes_on_another_problem(rehearsal):
    for step in rehearsal.lesson.steps:
        solved = rehearsal.readings(step.task.solution)
        for change in ({"q": "x^3"}, {"b": 7.0}, {"coupling": "periodic"}):
            result = mark(step.task, replace(solved, settings=solved.settings | change))
            assert result.strayed and not result.passed, step.title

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


def tasks(rehearsal):
    return [step for step in rehearsal.lesson.steps if step.task]


def test_tasks_fail_at_the_start_pass_when_solved_and_quoted_numbers_hold(rehearsal):
    assert rehearsal.faults(most_draws=2) == []


def test_no_result_is_quoted_without_a_check(rehearsal):
    assert rehearsal.lesson.claims
    assert rehearsal.lesson.unchecked == ()


def test_each_step_predicts_tries_and_explains(rehearsal):
    lesson = rehearsal.lesson
    is_opening = lesson.name == "00-start-here"
    assert lesson.minutes == 2 if is_opening else 10 <= lesson.minutes <= 15
    assert len(tasks(rehearsal)) >= 3 and lesson.summary and lesson.notes
    for step in tasks(rehearsal):
        assert step.html and step.explanation and step.task.hints and step.task.wrong, step.title
        assert is_opening or all(choice.feedback for choice in step.prediction.choices), step.title


def test_each_lesson_ends_with_questions_whose_numbers_vary(rehearsal):
    questions = rehearsal.lesson.steps[len(tasks(rehearsal)) :]
    assert 2 <= len(questions) <= 3
    for step in questions:
        assert step.question.hints and step.explanation and step.draws >= 3, step.title
        assert step.with_numbers(1).question.html != step.question.html, step.title


def test_a_task_that_aims_the_probe_ends_on_the_root(rehearsal):
    for step in tasks(rehearsal):
        if any(goal.text.startswith("abs(probe - ") for goal in step.task.goals):
            lab = rehearsal.readings(step.task.solution)
            assert mark(step.task, lab).probe in lab.verdicts.roots, step.title


def noisier(lab, digits):
    """As if another machine's rounding cost that many digits."""
    verdicts = lab.verdicts
    errors = verdicts.errors * 10.0**digits
    return replace(
        lab, results=(lab.series, replace(verdicts, digits=verdicts.digits - digits, errors=errors))
    )


def test_one_digit_either_way_flips_no_task(rehearsal):
    for step in tasks(rehearsal):
        assert mark(step.task, noisier(rehearsal.readings(step.task.solution), 1)).passed, step.title
        assert not mark(step.task, noisier(rehearsal.readings(step.start), -1)).passed, step.title


def test_no_task_passes_on_another_problem(rehearsal):
    for step in tasks(rehearsal):
        solved = rehearsal.readings(step.task.solution)
        for change in ({"q": "x^3"}, {"b": 7.0}, {"coupling": "periodic"}):
            result = mark(step.task, replace(solved, settings=solved.settings | change))
            assert result.strayed and not result.passed, step.title

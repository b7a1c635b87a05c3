import gc
from types import SimpleNamespace

import pytest

from spps_core import SolverError
from spps_dashboard.work.job import Job, JobProgress
from spps_dashboard.work.runner import ANSWERS_KEPT, Runner


class HeldJobs:
    """Keeps jobs until the test lets one finish."""

    def __init__(self):
        self.waiting = []

    def start(self, job, reply):
        held = SimpleNamespace(job=job, reply=reply, cancelled=False)
        self.waiting.append(held)
        return lambda: setattr(held, "cancelled", True)

    def finish(self):
        held = self.waiting.pop(0)
        if not held.cancelled:
            held.reply(held.job.run(held.reply))


@pytest.fixture
def setup():
    jobs, answers = HeldJobs(), []
    runner = Runner(jobs, lambda: None)

    def ask(value, function=abs, **options):
        runner.run(Job(function, value).options(**options), answers.append, answers.append)

    return jobs, runner, ask, answers


def test_overtaken_requests_are_dropped_and_the_last_is_answered(setup):
    jobs, runner, ask, answers = setup
    for value in range(5):
        ask(value)
    assert len(jobs.waiting) == 1
    jobs.finish()
    assert answers == [] and runner.busy
    jobs.finish()
    assert answers == [4] and not runner.busy and not jobs.waiting


def test_only_work_known_to_be_quick_is_done_on_the_spot(setup):
    jobs, _, ask, answers = setup
    ask(0, kind="known")
    jobs.finish()
    ask(1, kind="known")
    assert answers == [0, 1]
    ask(2, kind="known", heavy=True)
    ask(3, kind="new")
    assert answers == [0, 1]
    assert [job.cancelled for job in jobs.waiting] == [True, False]


def test_a_pause_to_collect_garbage_says_nothing_of_a_jobs_cost(setup, monkeypatch):
    jobs, _, ask, answers = setup

    def work(value):
        if value == "interrupted":
            gc.collect()
        return value

    ask("quick", work, kind="any")
    jobs.finish()
    monkeypatch.setattr("spps_dashboard.work.runner.QUICK_SECONDS", -1)
    for value in ("interrupted", "slow", "sent away"):
        ask(value, work, kind="any")
    assert answers == ["quick", "interrupted", "slow"] and len(jobs.waiting) == 1


def test_a_late_answer_never_replaces_a_newer_one(setup):
    jobs, _, ask, answers = setup
    ask(1)
    ask(2, quick=True)
    jobs.finish()
    assert answers == [2]


def test_a_refusal_is_passed_on(setup):
    _, runner, ask, answers = setup

    def refuse(value):
        raise SolverError("too hard")

    ask(1, refuse, quick=True)
    assert [str(answer) for answer in answers] == ["too hard"] and not runner.busy


def halves(value, progress):
    progress(0.5, "half")
    return value / 2


def test_only_the_latest_job_shows_progress(setup):
    jobs, runner, ask, answers = setup
    ask(2, halves, progress=True)
    overtaken = jobs.waiting[0]
    overtaken.reply(JobProgress(0.1, "begun"))
    assert runner.progress == (0.1, "begun")
    ask(6, halves, progress=True)
    overtaken.reply(JobProgress(0.2, "late"))
    assert runner.progress is None
    jobs.finish()
    jobs.finish()
    assert answers == [3] and runner.progress is None


def test_a_cancelled_job_is_never_answered(setup):
    jobs, runner, ask, answers = setup
    ask(1)
    runner.cancel()
    jobs.finish()
    assert answers == [] and not runner.busy


def test_jobs_are_equal_if_they_make_the_same_call():
    assert Job(round, 1.5, ndigits=1) == Job(round, 1.5, ndigits=1).options(heavy=True)
    assert Job(round, 1.5, ndigits=1) not in [
        Job(round, 1.5),
        Job(round, 2.5, ndigits=1),
        Job(abs, 1.5),
        None,
    ]


def test_an_answer_is_shared_while_anyone_shows_it_and_few_others_are_kept(setup):
    jobs, runner, ask, answers = setup
    ask(-1)
    jobs.finish()
    other = Runner(jobs, lambda: None)
    for value in range(2, 2 + 3 * ANSWERS_KEPT):
        other.run(Job(abs, value).options(quick=True), lambda _: None, answers.append)
    other.run(Job(abs, -1), answers.append, answers.append)
    assert answers == [1, 1] and not jobs.waiting
    ask(2)
    assert len(jobs.waiting) == 1 and runner.busy

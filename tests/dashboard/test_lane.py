import pytest

from spps_core import SolverError
from spps_dashboard.work.lane import Lane, Request


class HeldJobs:
    """Keeps jobs until the test lets one finish."""

    def __init__(self):
        self.waiting = []

    def submit(self, job):
        self.waiting.append(job)

    def finish(self):
        job = self.waiting.pop(0)
        if not job.cancelled.is_set():
            job.on_result(job.function(*job.args))


@pytest.fixture
def setup():
    jobs, answers = HeldJobs(), []
    lane = Lane(jobs, lambda: None)

    def ask(value, function=abs, **options):
        lane.run(Request(function, (value,), answers.append, answers.append, **options))

    return jobs, lane, ask, answers


def test_overtaken_requests_are_dropped_and_the_last_is_answered(setup):
    jobs, lane, ask, answers = setup
    for value in range(5):
        ask(value)
    assert len(jobs.waiting) == 1
    jobs.finish()
    assert answers == [] and lane.busy
    jobs.finish()
    assert answers == [4] and not lane.busy and not jobs.waiting


def test_only_work_known_to_be_quick_is_done_on_the_spot(setup):
    jobs, _, ask, answers = setup
    ask(0, kind="known")
    jobs.finish()
    ask(1, kind="known")
    assert answers == [0, 1]
    ask(2, kind="known", heavy=True)
    ask(3, kind="new")
    assert answers == [0, 1]
    assert [job.cancelled.is_set() for job in jobs.waiting] == [True, False]


def test_a_late_answer_never_replaces_a_newer_one(setup):
    jobs, _, ask, answers = setup
    ask(1)
    ask(2, quick=True)
    jobs.finish()
    assert answers == [2]


def test_a_refusal_is_passed_on(setup):
    _, lane, ask, answers = setup

    def refuse(value):
        raise SolverError("too hard")

    ask(1, refuse, quick=True)
    assert [str(answer) for answer in answers] == ["too hard"] and not lane.busy

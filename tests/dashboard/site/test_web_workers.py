"""The site's back end, with workers that do their job when the test says so."""

import math
import operator
import random

import pytest

from spps_core import SolverError
from spps_dashboard.work.child import answer
from spps_dashboard.work.job import Done, Job, JobProgress
from spps_dashboard.work.web_workers import GRACE_SECONDS, IDLE_SECONDS, MOST_WORKERS, WebWorkers


def halfway(progress):
    progress(0.5, "Halfway")
    return "whole"


class Browser:
    def __init__(self):
        self.now, self.starting, self.workers = 0.0, [], {}
        self.backend = WebWorkers(self, lambda: self.now)

    def hire(self, number):
        self.starting.append(number)

    def send(self, number, request):
        assert self.workers[number] is None
        self.workers[number] = request

    def dismiss(self, number):
        self.starting.remove(number) if number in self.starting else self.workers.pop(number)

    def boot(self):
        while self.starting:
            self.workers[number := self.starting.pop()] = None
            self.backend.hear(number, b"")

    def finish(self, number):
        request, self.workers[number] = self.workers[number], None
        self.backend.hear(number, answer(request, lambda progress: self.backend.hear(number, progress)))

    def busy(self):
        return [number for number, request in self.workers.items() if request]

    def wait(self, seconds):
        self.now += seconds
        self.backend.tick()

    def ask(self, job):
        replies = []
        return replies, self.backend.start(job, replies.append)


@pytest.fixture
def tab():
    return Browser()


def test_progress_comes_before_the_value_and_an_error_comes_as_itself(tab):
    replies, _ = tab.ask(Job(halfway).options(progress=True))
    tab.boot()
    tab.finish(0)
    assert replies[-2] == JobProgress(0.5, "Halfway") and replies[-1].value == "whole"
    replies, _ = tab.ask(Job(math.sqrt, -1))
    tab.finish(0)
    assert isinstance(replies[0], ValueError)
    assert isinstance(tab.ask(Job(lambda: "cannot be pickled"))[0][0], Exception)


def test_light_work_never_waits_for_long_work(tab):
    for _ in range(5):
        tab.ask(Job(abs, 0).options(heavy=True))
    tab.boot()
    replies, _ = tab.ask(Job(abs, -3))
    tab.finish(tab.busy()[-1])
    assert replies[0].value == 3 and len(tab.workers) == MOST_WORKERS


def test_a_cancelled_job_loses_its_worker_only_if_it_goes_on(tab):
    for seconds, kept in ((GRACE_SECONDS / 2, True), (GRACE_SECONDS * 2, False)):
        replies, cancel = tab.ask(Job(abs, 0))
        tab.boot()
        cancel()
        tab.wait(seconds)
        assert (0 in tab.workers) == kept
        if kept:
            tab.finish(0)
        assert replies == []
    assert tab.starting == [1]


def test_a_worker_that_cannot_start_fails_the_job_and_is_tried_again_for_the_next(tab):
    replies, _ = tab.ask(Job(abs, 0))
    tab.backend.lose(0, "out of memory")
    tab.wait(10)
    assert isinstance(replies[0], SolverError) and "out of memory" in str(replies[0]) and not tab.starting
    tab.ask(Job(abs, 0))
    assert tab.starting == [1]


@pytest.mark.parametrize("seed", range(20))
def test_whatever_happens_each_job_gets_its_own_answer_once_unless_cancelled(tab, seed):
    chance, asked, cancelled = random.Random(seed), [], {}
    for _ in range(150):
        match chance.choice(["ask", "ask", "cancel", "finish", "finish", "boot", "wait", "crash"]):
            case "ask":
                asked.append(tab.ask(Job(operator.neg, len(asked)).options(heavy=chance.random() < 0.3)))
            case "cancel" if asked:
                replies, cancel = asked[place := chance.randrange(len(asked))]
                cancel()
                cancelled[place] = len(replies)
            case "finish" if tab.busy():
                tab.finish(chance.choice(tab.busy()))
            case "crash" if tab.busy():
                tab.backend.lose(chance.choice(tab.busy()), "a crash")
            case "boot":
                tab.boot()
            case _:
                tab.wait(chance.random())
        assert len(tab.workers) + len(tab.starting) <= MOST_WORKERS
    while tab.boot() or tab.busy():
        tab.finish(tab.busy()[0])
    for place, (replies, _) in enumerate(asked):
        assert len(replies) == cancelled.get(place, 1)
        assert all(reply.value == -place for reply in replies if isinstance(reply, Done))
    tab.wait(IDLE_SECONDS + 1)
    assert len(tab.workers) == 1

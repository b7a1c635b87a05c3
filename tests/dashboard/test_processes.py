import os
import pickle
import queue
import sys
import time

import numpy as np
import psutil
import pytest

import spps_core
from spps_core import unstable
from spps_dashboard.state.sampling import series_and_ends
from spps_dashboard.work import processes
from spps_dashboard.work.job import Done, Job, JobProgress
from spps_dashboard.work.packed import PackedSeries
from spps_dashboard.work.pool import Pool


class Visitor:
    def __init__(self):
        self.inbox, self.answers, self.reports = queue.Queue(), [], []
        self.backend = processes.Processes(self.inbox.put)

    def start(self, function, *args, heavy=False, progress=False):
        return self.backend.start(Job(function, *args).options(heavy=heavy, progress=progress), self.hear)

    def hear(self, reply):
        heard = self.reports if isinstance(reply, JobProgress) else self.answers
        heard.append(reply.value if isinstance(reply, Done) else reply)

    def answer(self):
        while not self.answers:
            self.inbox.get(timeout=60)()
        return self.answers.pop(0)

    def ask(self, *call, **options):
        self.start(*call, **options)
        return self.answer()

    def occupy(self, heavy=False):
        """A job that never ends nor reports, and the process that is running it."""
        pool, process = (
            processes.HEAVY if heavy else processes.LIGHT,
            psutil.Process(self.ask(os.getpid, heavy=heavy)),
        )
        cancel = self.start(time.sleep, 600, heavy=heavy)
        eventually(lambda: any(w._running and w.process.pid == process.pid for w in pool.workers))
        return cancel, process


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(autouse=True, scope="module")
def pools():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processes, "LIGHT", Pool(size=2, share=1, spare=0, niceness=0, seconds=60))
        patch.setattr(processes, "HEAVY", Pool(size=1, share=1, spare=0, niceness=1, seconds=60))
        yield
        processes.LIGHT.close()
        processes.HEAVY.close()


@pytest.fixture
def visitor():
    visitor = Visitor()
    yield visitor
    visitor.backend.close()


def test_a_worker_is_another_process_without_panel_or_bokeh(visitor):
    assert visitor.ask(os.getpid) != os.getpid()
    assert visitor.ask(eval, "{'panel', 'bokeh'} & set(__import__('sys').modules)") == set()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has priority classes instead")
def test_heavy_work_gives_way(visitor):
    assert visitor.ask(os.nice, 0, heavy=True) == min(os.nice(0) + 1, 19)


def test_many_digits_report_progress_and_stay_packed_until_needed(visitor):
    problem, settings = spps_core.Problem(), {"N": 12, "M": 4, "digits": 30}
    series, _ = visitor.ask(series_and_ends, problem, settings, heavy=True, progress=True)
    assert visitor.reports and all(0 <= fraction <= 1 for fraction, _ in visitor.reports)
    assert isinstance(series, PackedSeries) and series.digits == 30 and abs(series.roots[0] - 1) < 1e-9
    assert visitor.ask(spps_core.judge, series, heavy=True).kinds[0] == "eigenvalue"
    assert "_series" not in vars(series)
    assert series.kappa(0.25) == pytest.approx(2) and isinstance(
        pickle.loads(pickle.dumps(series)), spps_core.Series
    )


def test_errors_come_back_whole_and_stray_output_does_no_harm(visitor):
    error = visitor.ask(unstable.Formula, "2 +", "q")
    assert isinstance(error, spps_core.InputError) and error.field == "q"
    assert "local object" in str(visitor.ask(lambda: 1))
    assert visitor.ask(print, "noise") is None
    assert visitor.ask(np.ones, 300_000).sum() == 300_000


def test_cancelling_ends_the_process_and_no_callback_follows(visitor):
    cancel, process = visitor.occupy()
    cancel()
    eventually(lambda: not process.is_running())
    assert visitor.ask(abs, -3) == 3 and not visitor.answers


def test_closing_ends_running_and_waiting_jobs(visitor):
    _, process = visitor.occupy(heavy=True)
    visitor.start(time.sleep, 600, heavy=True)
    visitor.backend.close()
    eventually(lambda: not process.is_running())
    assert Visitor().ask(abs, -3, heavy=True) == 3 and visitor.inbox.empty()


def test_one_visitor_cannot_take_every_worker(visitor):
    for heavy in (True, True, False, False, False):
        visitor.start(time.sleep, 600, heavy=heavy)
    assert Visitor().ask(abs, -3) == 3
    assert len(processes.LIGHT.workers) == 2 and len(processes.HEAVY.workers) == 1


def test_a_crash_is_reported_and_the_next_job_runs(visitor):
    assert "ended unexpectedly" in str(visitor.ask(os._exit, 1))
    idle = psutil.Process(visitor.ask(os.getpid))
    idle.kill()
    eventually(
        lambda: not idle.is_running() or (idle.status() == psutil.STATUS_ZOMBIE and idle.num_threads() == 1)
    )
    assert visitor.ask(abs, -3) == 3


def test_a_job_is_stopped_at_the_time_limit(visitor, monkeypatch):
    monkeypatch.setattr(processes.LIGHT, "seconds", 0.2)
    assert "stopped after 0.2 seconds" in str(visitor.ask(time.sleep, 600))

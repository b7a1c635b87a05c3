"""Runs jobs so that the latest wins, and learns which are quick enough to do on the spot."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Generic
from weakref import WeakValueDictionary

from spps_core import SppsError

from .job import Backend, Cancel, Done, Job, JobProgress, Reply, Value

QUICK_SECONDS = 0.04
# An overtaken job younger than this is left to finish: stopping a worker costs more.
PATIENCE_SECONDS = 1.5
KINDS_REMEMBERED = 2000
ANSWERS_KEPT = 64  # about a dozen slider steps' worth

# Shared by all visitors, so that a class opening one example learns its costs once.
_QUICK_KINDS: dict[Hashable, None] = {}
# So are the answers, by the key of their job: each visitor's present ones, and the last few besides.
_ANSWERS: WeakValueDictionary[Hashable, Done] = WeakValueDictionary()
_RECENT: deque[Done] = deque(maxlen=ANSWERS_KEPT)


def runs_on_the_spot(job: Job[Value]) -> bool:
    return job.quick or (not job.heavy and (job.function, job.kind) in _QUICK_KINDS)


def _learn_cost(job: Job[Value], outcome: Done[Value] | Exception) -> None:
    seconds = outcome.seconds if isinstance(outcome, Done) else math.inf
    if seconds is None:  # or one pause would send a whole class's steps to the workers
        return
    _QUICK_KINDS.pop((job.function, job.kind), None)
    if job.kind is not None and seconds < QUICK_SECONDS:
        _QUICK_KINDS[job.function, job.kind] = None
        if len(_QUICK_KINDS) > KINDS_REMEMBERED:
            del _QUICK_KINDS[next(iter(_QUICK_KINDS))]


def _share(job: Job[Value], key: Hashable, outcome: Done[Value] | Exception) -> None:
    if key is not None and isinstance(outcome, Done):
        _ANSWERS[key] = outcome
        if not job.heavy:  # those are large
            _RECENT.append(outcome)


def as_refusal(error: Exception) -> SppsError:
    if isinstance(error, SppsError):
        return error
    logging.getLogger(__name__).error("A computation failed", exc_info=error)
    return SppsError(f"The computation failed ({type(error).__name__}: {error}).")


@dataclass(frozen=True, eq=False)
class _Wanted(Generic[Value]):
    job: Job[Value]
    key: Hashable
    then: Callable[[Value], None]
    failed: Callable[[SppsError], None]


@dataclass
class _Running:
    patience_ends: float
    cancel: Cancel = lambda: None


class Runner:
    """At most one job is with the back end, and one waits. Only the latest is answered.

    `on_status` is called when the back end has changed `busy` or `progress`.
    """

    def __init__(self, backend: Backend, on_status: Callable[[], None]) -> None:
        self.progress: JobProgress | None = None
        self._backend = backend
        self._on_status = on_status
        self._latest: _Wanted | None = None
        self._running: _Running | None = None
        self._answer: Done | None = None  # held, so that it can be found again

    @property
    def busy(self) -> bool:
        return self._latest is not None

    def run(
        self, job: Job[Value], then: Callable[[Value], None], failed: Callable[[SppsError], None]
    ) -> None:
        self.cancel()
        self._latest = _Wanted(job, job.key, then, failed)
        self._start(self._latest)

    def cancel(self) -> None:
        """Forget the job that is wanted."""
        self._latest = self.progress = None
        if self._running and time.monotonic() >= self._running.patience_ends:
            self._running.cancel()
            self._running = None

    def _start(self, wanted: _Wanted[Value]) -> None:
        job = wanted.job
        if known := _ANSWERS.get(wanted.key):
            self._deliver(wanted, known)
        elif runs_on_the_spot(job):
            self._finish(wanted, job.run(lambda progress: None))
        elif self._running is None:
            self._running = running = _Running(time.monotonic() + (0 if job.heavy else PATIENCE_SECONDS))
            running.cancel = self._backend.start(job, partial(self._hear, wanted))

    def _hear(self, wanted: _Wanted[Value], reply: Reply[Value]) -> None:
        if not isinstance(reply, JobProgress):
            self._running = None
            self._finish(wanted, reply)
            self._on_status()
        elif wanted is self._latest:
            self.progress = reply
            self._on_status()

    def _finish(self, wanted: _Wanted[Value], outcome: Done[Value] | Exception) -> None:
        _learn_cost(wanted.job, outcome)
        _share(wanted.job, wanted.key, outcome)
        self._deliver(wanted, outcome)

    def _deliver(self, wanted: _Wanted[Value], outcome: Done[Value] | Exception) -> None:
        if wanted is self._latest:
            self._latest = self.progress = None
            if isinstance(outcome, Done):
                self._answer = outcome
                wanted.then(outcome.value)
            else:
                wanted.failed(as_refusal(outcome))
        elif self._latest is not None:
            self._start(self._latest)

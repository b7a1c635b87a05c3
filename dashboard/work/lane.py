"""A queue in which the latest request wins, and which learns what is quick enough to do on the spot."""

import logging
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

from spps_core import SppsError

from .jobs import Job, Jobs

QUICK_SECONDS = 0.04
# An overtaken job younger than this is left to finish: stopping a worker costs more.
PATIENCE_SECONDS = 1.5
KINDS_REMEMBERED = 2000

# Shared by all visitors, so that a class opening one example learns its costs once.
_QUICK_KINDS: dict[Hashable, None] = {}


@dataclass(frozen=True)
class Request:
    function: Callable[..., Any]
    args: tuple[Any, ...]
    then: Callable[[Any], None]
    failed: Callable[[SppsError], None]
    kind: Hashable = None  # requests of one kind cost about the same; None never runs on the spot
    heavy: bool = False
    progress: bool = False
    quick: bool = False  # known to be quick without a trial

    def runs_on_the_spot(self) -> bool:
        return self.quick or (not self.heavy and (self.function, self.kind) in _QUICK_KINDS)


def timed(function: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[Any, float]:
    start = time.thread_time()
    return function(*args, **keywords), time.thread_time() - start


def as_refusal(error: Exception) -> SppsError:
    if isinstance(error, SppsError):
        return error
    logging.getLogger(__name__).error("A computation failed", exc_info=error)
    return SppsError(f"The computation failed ({type(error).__name__}: {error}).")


class Lane:
    """At most one job running and one waiting. Only the latest request is answered."""

    def __init__(self, jobs: Jobs, on_status: Callable[[], None]) -> None:
        self.progress: tuple[float, str] | None = None
        self._jobs = jobs
        self._on_status = on_status
        self._latest: Request | None = None
        self._job: Job | None = None
        self._started = 0.0

    @property
    def busy(self) -> bool:
        return self._latest is not None

    def run(self, request: Request) -> None:
        self.drop()
        self._latest = request
        if request.runs_on_the_spot():
            try:
                outcome = timed(request.function, *request.args)
            except Exception as error:
                self._answer(request, error)
            else:
                self._answer(request, outcome)
        elif self._job is None:
            self._submit(request)

    def drop(self) -> None:
        """Forget the present request."""
        self._latest = self.progress = None
        if self._job and (self._job.heavy or time.monotonic() - self._started > PATIENCE_SECONDS):
            self._job.cancel()
            self._job = None

    def _submit(self, request: Request) -> None:
        finish = partial(self._finish, request)
        report = partial(self._report, request) if request.progress else None
        self._job = Job(timed, (request.function, *request.args), finish, finish, report, request.heavy)
        self._started = time.monotonic()
        self._jobs.submit(self._job)

    def _report(self, request: Request, fraction: float, text: str) -> None:
        if request is self._latest:
            self.progress = (fraction, text)
            self._on_status()

    def _finish(self, request: Request, outcome: tuple[Any, float] | Exception) -> None:
        self._job = None
        if request is self._latest:
            self._answer(request, outcome)
            self._on_status()
        elif self._latest is not None:
            self._learn(request, outcome)
            self.run(self._latest)
            self._on_status()

    def _learn(self, request: Request, outcome: tuple[Any, float] | Exception) -> None:
        _QUICK_KINDS.pop((request.function, request.kind), None)
        if request.kind is not None and not isinstance(outcome, Exception) and outcome[1] < QUICK_SECONDS:
            _QUICK_KINDS[request.function, request.kind] = None
            if len(_QUICK_KINDS) > KINDS_REMEMBERED:
                del _QUICK_KINDS[next(iter(_QUICK_KINDS))]

    def _answer(self, request: Request, outcome: tuple[Any, float] | Exception) -> None:
        self._latest = self.progress = None
        self._learn(request, outcome)
        if isinstance(outcome, Exception):
            request.failed(as_refusal(outcome))
        else:
            request.then(outcome[0])

"""Background work, done in worker processes so that it can be stopped and never holds up a page."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .packed import PackedSeries
from .pool import Pool, Task

Dispatch = Callable[[Callable[[], None]], Any]

_CORES = os.cpu_count() or 2
# Heavy jobs have workers of their own, so that light ones never queue behind them.
LIGHT = Pool(size=min(max(_CORES, 4), 8), share=2, spare=2, niceness=2, seconds=120)
HEAVY = Pool(size=min(max(_CORES // 2, 4), 6), share=2, spare=0, niceness=19, seconds=900)


@dataclass(eq=False)
class Job:
    """`function(*args)`, both picklable; given `on_progress`, it is also passed `progress=`."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    on_result: Callable[[Any], None]
    on_error: Callable[[Exception], None]
    on_progress: Callable[[float, str], None] | None = None
    heavy: bool = False
    cancelled: threading.Event = field(default_factory=threading.Event)
    stop: Callable[[], None] | None = field(default=None, init=False)

    def cancel(self) -> None:
        """Stop the work; none of the callbacks is called after this."""
        self.cancelled.set()
        if self.stop:
            self.stop()


def _pool_for(job: Job) -> Pool:
    return HEAVY if job.heavy or any(isinstance(argument, PackedSeries) for argument in job.args) else LIGHT


class Jobs:
    """One visitor's jobs. `dispatch`, which any thread may call, runs a callback on that visitor's thread.

    Without a `dispatch`, each job is done before `submit` returns, which suits scripts and tests.
    """

    def __init__(self, dispatch: Dispatch | None = None) -> None:
        self._dispatch = dispatch
        self._open: dict[Job, Task] = {}
        self._closed = False

    def submit(self, job: Job) -> None:
        if self._closed:
            return
        if self._dispatch is None:
            return self._run_here(job)
        reply = partial(self._reply, self._dispatch, job)
        self._open[job] = task = Task(job.function, job.args, job.on_progress is not None, id(self), reply)
        job.stop = partial(self._end, job)
        _pool_for(job).submit(task)

    def close(self) -> None:
        self._closed = True
        for job in reversed(list(self._open)):  # those that wait go first, or they would start
            job.cancel()

    def _end(self, job: Job) -> None:
        job.stop = None
        if task := self._open.pop(job, None):
            _pool_for(job).cancel(task)

    def _run_here(self, job: Job) -> None:
        def progress(fraction: float, text: str) -> None:
            self._deliver(job, "progress", (fraction, text))

        try:
            result = job.function(*job.args, **({"progress": progress} if job.on_progress else {}))
        except Exception as error:
            self._deliver(job, "error", (error,))
        else:
            self._deliver(job, "result", (result,))

    def _reply(self, dispatch: Dispatch, job: Job, kind: str, values: tuple[Any, ...]) -> None:
        with suppress(RuntimeError, AttributeError):  # the visitor's loop or document has just gone
            dispatch(partial(self._deliver, job, kind, values))

    def _deliver(self, job: Job, kind: str, values: tuple[Any, ...]) -> None:
        if kind != "progress":
            self._end(job)
        if not job.cancelled.is_set():
            getattr(job, f"on_{kind}")(*values)

"""Heavy work, kept off the thread that serves the page."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

Dispatch = Callable[[Callable[[], None]], Any]

_THREADS = ThreadPoolExecutor(max_workers=2, thread_name_prefix="spps")


class _Cancelled(Exception):
    pass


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

    def cancel(self) -> None:
        """Stop the work; none of the callbacks is called after this."""
        self.cancelled.set()


class Jobs:
    """One visitor's jobs. `dispatch` runs a callback on that visitor's thread.

    Without a `dispatch`, each job is done before `submit` returns, which suits scripts and tests.
    """

    def __init__(self, dispatch: Dispatch | None = None) -> None:
        self._dispatch = dispatch
        self._open: set[Job] = set()

    def submit(self, job: Job) -> None:
        self._open.add(job)
        if self._dispatch is None:
            self._run(job)
        else:
            _THREADS.submit(self._run, job)

    def close(self) -> None:
        for job in list(self._open):
            job.cancel()

    def _run(self, job: Job) -> None:
        def progress(fraction: float, text: str) -> None:
            if job.cancelled.is_set():
                raise _Cancelled
            self._deliver(job, job.on_progress, fraction, text)

        try:
            if job.cancelled.is_set():
                return
            result = job.function(*job.args, **({"progress": progress} if job.on_progress else {}))
        except Exception as error:
            self._deliver(job, job.on_error, error)
        else:
            self._deliver(job, job.on_result, result)
        finally:
            self._open.discard(job)

    def _deliver(self, job: Job, callback: Any, *values: Any) -> None:
        def unless_cancelled(call: Callable[[], None]) -> None:
            if not job.cancelled.is_set():
                call()

        if self._dispatch is None:
            unless_cancelled(partial(callback, *values))
        elif not job.cancelled.is_set():
            self._dispatch(partial(unless_cancelled, partial(callback, *values)))

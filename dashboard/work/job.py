"""A piece of work, the replies to it, and what a back end must offer."""

import gc
import time
from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass
from typing import Generic, NamedTuple, ParamSpec, Protocol, Self, TypeAlias, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

processor_time = getattr(time, "thread_time", time.perf_counter)  # a browser has only the wall clock


def _full_collections() -> int:
    return gc.get_stats()[-1]["collections"]


class JobProgress(NamedTuple):
    fraction: float
    text: str


@dataclass(frozen=True)
class Done(Generic[Value]):
    value: Value
    seconds: float | None  # of processor time; None if a full collection of garbage fell within it


Reply: TypeAlias = JobProgress | Done[Value] | Exception
Cancel: TypeAlias = Callable[[], None]


class Job(Generic[Value]):
    """A call, to be made elsewhere: the function, its arguments and its value must pickle.

    Two jobs are equal if they make the same call.
    """

    kind: Hashable = None
    heavy = quick = progress = False

    def __init__(
        self, function: Callable[Arguments, Value], /, *args: Arguments.args, **keywords: Arguments.kwargs
    ) -> None:
        self.function: Callable[..., Value] = function
        self.args: tuple[object, ...] = args
        self.keywords: dict[str, object] = keywords

    def __eq__(self, other: object) -> bool:
        call = self.function, self.args, self.keywords
        return isinstance(other, Job) and call == (other.function, other.args, other.keywords)

    @property
    def key(self) -> Hashable:
        """The same for equal jobs; None if an argument, such as an array, cannot be part of a key."""
        call = self.function, self.args, tuple(self.keywords.items())
        try:
            hash(call)
        except TypeError:
            return None
        return call

    def options(
        self, *, kind: Hashable = None, heavy: bool = False, quick: bool = False, progress: bool = False
    ) -> Self:
        """The same call, with what is known of its cost.

        Jobs of one function and `kind` cost about the same, so one that proves quick lets the next run on
        the spot. A `quick` job does so without a trial, and a `heavy` one never. With `progress`, the
        function is also passed `progress=`, to call with a fraction and a few words.
        """
        job = copy(self)
        job.kind, job.heavy, job.quick, job.progress = kind, heavy, quick, progress
        return job

    def run(self, report: Callable[[JobProgress], None]) -> Done[Value] | Exception:
        def progress(fraction: float, text: str) -> None:
            report(JobProgress(float(fraction), text))

        keywords = self.keywords | ({"progress": progress} if self.progress else {})
        start, collections = processor_time(), _full_collections()
        try:
            value = self.function(*self.args, **keywords)
        except Exception as error:
            return error
        return Done(value, processor_time() - start if _full_collections() == collections else None)


class Backend(Protocol):
    """Does one visitor's jobs."""

    def start(self, job: Job[Value], reply: Callable[[Reply[Value]], None]) -> Cancel:
        """Reply on the visitor's thread: any progress, then the outcome. Nothing follows a cancel."""

    def close(self) -> None:
        """Cancel every job, and start no more."""


class OnTheSpot:
    """The back end of scripts and tests: a job is done before `start` returns."""

    def start(self, job: Job[Value], reply: Callable[[Reply[Value]], None]) -> Cancel:
        reply(job.run(reply))
        return lambda: None

    def close(self) -> None:
        pass

"""The back end of the static site: Web Workers, each with a Python of its own.

A busy worker hears nothing, and sharing memory with it needs special headers. So a job is stopped by ending
its worker, and since a new one takes seconds to start, one is kept free of long work.
"""

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Protocol

from spps_core import SolverError

from .job import Cancel, Job, JobProgress, Reply, Value
from .packed import is_heavy

MOST_WORKERS = 3
GRACE_SECONDS = 1.5  # a cancelled job may yet finish, which saves its worker and the caches
LONG_SECONDS = 2.0  # a job that has run this long is long work, whatever it claimed
IDLE_SECONDS = 120


class Crew(Protocol):
    """The browser's side. Whatever a worker says goes to `hear`, and its end to `lose`."""

    def hire(self, number: int) -> None: ...

    def send(self, number: int, request: bytes) -> None: ...

    def dismiss(self, number: int) -> None: ...


@dataclass(eq=False)
class _Order:
    job: Job
    reply: Callable[[Reply], None]
    cancelled: float | None = None  # when

    @property
    def is_long(self) -> bool:
        return self.job.progress or is_heavy(self.job)


@dataclass
class _Hand:
    since: float  # it last took or finished an order
    ready: bool = False
    order: _Order | None = None


class WebWorkers:
    """The host calls `tick` a few times a second."""

    def __init__(self, crew: Crew, clock: Callable[[], float] = time.monotonic) -> None:
        self._crew, self._clock = crew, clock
        self._hands: dict[int, _Hand] = {}
        self._numbers = count()
        self._waiting: list[_Order] = []
        self._closed = self._cannot_hire = False

    def start(self, job: Job[Value], reply: Callable[[Reply[Value]], None]) -> Cancel:
        order = _Order(job, reply)
        if not self._closed:
            self._waiting.append(order)
            self._cannot_hire = False
            self._assign()
        if order in self._waiting and job.progress:
            reply(JobProgress(0.0, "Waiting for a worker"))
        return partial(self._cancel, order)

    def close(self) -> None:
        self._closed = True
        self._waiting.clear()
        for number in list(self._hands):
            self._dismiss(number)

    def hear(self, number: int, message: bytes) -> None:
        """A worker's first message says that it is ready. The others are pickled replies."""
        if (hand := self._hands.get(number)) is None:
            return
        order, hand.ready = hand.order, True
        reply = _unpickled(message) if order else None
        if not isinstance(reply, JobProgress):
            hand.order, hand.since = None, self._clock()
            self._assign()
        if order and reply is not None and order.cancelled is None:
            order.reply(reply)

    def lose(self, number: int, cause: str) -> None:
        """A worker has crashed, or could not start."""
        if (hand := self._hands.get(number)) is None:
            return
        self._dismiss(number)
        lost = [hand.order] if hand.order else []
        self._cannot_hire = not hand.ready  # until the next job, or it would be tried without end
        if self._cannot_hire and not self._hands:
            lost, self._waiting = self._waiting, []
        self._assign()
        text = f"The computation ended unexpectedly ({cause}). Change a setting, or reload, to try again."
        for order in lost:
            if order.cancelled is None:
                order.reply(SolverError(text))

    def tick(self) -> None:
        now = self._clock()
        for number, hand in list(self._hands.items()):
            if hand.order is None:
                unwanted = hand.ready and len(self._hands) > 1 and now - hand.since > IDLE_SECONDS
                unwanted &= all(other.order is None for other in self._hands.values())
            else:
                unwanted = hand.order.cancelled is not None and now - hand.order.cancelled > GRACE_SECONDS
            if unwanted:
                self._dismiss(number)
        self._assign()

    def _cancel(self, order: _Order) -> None:
        if order.cancelled is None:
            order.cancelled = self._clock()
        if order in self._waiting:
            self._waiting.remove(order)

    def _dismiss(self, number: int) -> None:
        del self._hands[number]
        self._crew.dismiss(number)

    def _assign(self) -> None:
        while pair := self._next_pair():
            self._give(*pair)
        if self._closed or self._cannot_hire or len(self._hands) >= MOST_WORKERS:
            return
        if all(map(self._is_tied_up, self._hands.values())):
            number = next(self._numbers)
            self._hands[number] = _Hand(self._clock())
            self._crew.hire(number)

    def _next_pair(self) -> tuple[int, _Order] | None:
        """The first idle worker, whose caches are the warmest, and the oldest order that it may take."""
        idle = [number for number, hand in self._hands.items() if hand.ready and hand.order is None]
        room_for_long = sum(map(self._is_tied_up, self._hands.values())) < MOST_WORKERS - 1
        orders = [order for order in self._waiting if room_for_long or not order.is_long]
        return (idle[0], orders[0]) if idle and orders else None

    def _is_tied_up(self, hand: _Hand) -> bool:
        return hand.order is not None and (hand.order.is_long or self._clock() - hand.since > LONG_SECONDS)

    def _give(self, number: int, order: _Order) -> None:
        self._waiting.remove(order)
        try:
            request = pickle.dumps(order.job)
        except Exception as error:
            return order.reply(error)
        self._hands[number] = _Hand(self._clock(), True, order)
        self._crew.send(number, request)


def _unpickled(message: bytes) -> Reply:
    try:
        return pickle.loads(message)
    except Exception as error:
        return error

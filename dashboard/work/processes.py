"""The back end of a server or a notebook: worker processes, which can be stopped and hold up no page."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from .cores import usable_cores
from .job import Cancel, Job, JobProgress, Reply, Value
from .packed import is_heavy
from .pool import Pool, Ticket

Dispatch = Callable[[Callable[[], None]], object]

_CORES = usable_cores()
# Heavy jobs have workers of their own, so that light ones never queue behind them.
LIGHT = Pool(size=min(max(_CORES, 4), 8), share=2, spare=2, niceness=2, seconds=120)
# At this niceness each still gets a quarter of a core that a class keeps busy.
HEAVY = Pool(size=min(max(_CORES // 2, 4), 6), share=2, spare=0, niceness=5, seconds=900)


class Processes:
    """One visitor's share of the pools. `dispatch`, called from any thread, runs a callback on theirs."""

    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch = dispatch
        self._open: dict[Ticket, Pool] = {}
        self._closed = False

    def start(self, job: Job[Value], reply: Callable[[Reply[Value]], None]) -> Cancel:
        ticket = Ticket(job, id(self), partial(self._relay, reply))
        if not self._closed:
            self._open[ticket] = pool = HEAVY if is_heavy(job) else LIGHT
            pool.submit(ticket)
        return partial(self._end, ticket)

    def close(self) -> None:
        self._closed = True
        for ticket in reversed(list(self._open)):  # those that wait go first, or they would start
            self._end(ticket)

    def _end(self, ticket: Ticket) -> None:
        if pool := self._open.pop(ticket, None):
            pool.cancel(ticket)

    def _relay(self, reply: Callable[[Reply[Value]], None], ticket: Ticket, message: Reply[Value]) -> None:
        def deliver() -> None:
            if ticket in self._open:
                if not isinstance(message, JobProgress):
                    self._end(ticket)
                reply(message)

        with suppress(RuntimeError, AttributeError):  # the visitor's loop or document has just gone
            self._dispatch(deliver)

"""A bounded pool of worker processes, shared fairly among visitors.

Each worker is a fresh interpreter on two pipes. Unlike multiprocessing's spawn, this never imports the
caller's main module again, so it needs no guard in a script and works from a notebook.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from spps_core import SolverError

from .child import receive, send
from .job import Done, Job, JobProgress, Reply

IDLE_SECONDS = 120
GRACE_SECONDS = 0.5  # a cancelled job may yet finish, which saves its worker and the caches
_START = f"import sys; sys.path[:] = sys.argv[2:]; import {__package__}.child as c; c.main(int(sys.argv[1]))"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(eq=False)
class Ticket:
    """A job's place in a pool. `on_reply` is called from another thread."""

    job: Job
    owner: int
    on_reply: Callable[["Ticket", Reply], None]

    def reply(self, message: Reply) -> None:
        self.on_reply(self, message)


class Pool:
    """At most `size` workers, of which one owner holds at most `share`; `spare` stay when idle."""

    def __init__(self, size: int, share: int, spare: int, niceness: int, seconds: float) -> None:
        self.size, self.share, self.spare, self.niceness, self.seconds = size, share, spare, niceness, seconds
        self.lock = threading.RLock()
        self.workers: list[Worker] = []
        self._waiting: list[Ticket] = []
        atexit.register(self.close)

    def warm(self) -> None:
        with self.lock:
            self.workers += [Worker(self) for _ in range(self.spare - len(self.workers))]

    def submit(self, ticket: Ticket) -> None:
        with self.lock:
            self._waiting.append(ticket)
            self.assign()
            if ticket in self._waiting and ticket.job.progress:
                ticket.reply(JobProgress(0.0, "Waiting for other work to finish"))

    def cancel(self, ticket: Ticket) -> None:
        with self.lock:
            if ticket in self._waiting:
                self._waiting.remove(ticket)
            for worker in self.workers:
                worker.abandon(ticket)

    def close(self) -> None:
        with self.lock:
            self._waiting.clear()
            while self.workers:
                self.workers.pop().retire()

    def assign(self) -> None:
        """Hand out waiting tickets, oldest first. The caller holds the lock."""
        for ticket in list(self._waiting):
            idle = [worker for worker in self.workers if worker.ticket is None]
            if sum(worker.owner == ticket.owner for worker in self.workers if worker.ticket) >= self.share:
                continue
            if not idle and len(self.workers) >= self.size:
                return
            if not idle:
                self.workers.append(Worker(self))
            worker = max(idle or self.workers[-1:], key=lambda one: one.readiness(ticket.owner))
            self._waiting.remove(ticket)
            worker.take(ticket)


class Worker:
    """A thread that keeps one process going, and replaces it when it is stopped or crashes."""

    def __init__(self, pool: Pool) -> None:
        self.ticket: Ticket | None = None
        self.owner: int | None = None
        self.ready = False
        self.process: subprocess.Popen[bytes] | None = None
        self._pool = pool
        self._inbox: queue.SimpleQueue[Ticket | None] = queue.SimpleQueue()
        self._running: Ticket | None = None
        threading.Thread(target=self._serve, name="spps-worker", daemon=True).start()

    def readiness(self, owner: int) -> tuple[bool, bool]:
        """An owner's last worker still has their integrals in its cache."""
        return self.ready and self._running is None, self.owner == owner

    def take(self, ticket: Ticket) -> None:
        self.ticket, self.owner = ticket, ticket.owner
        self._inbox.put(ticket)

    def abandon(self, ticket: Ticket) -> None:
        def stop() -> None:
            with self._pool.lock:
                if ticket is self._running:
                    self._kill()

        if ticket is self._running:
            _after(GRACE_SECONDS, stop)
        if ticket is self.ticket:
            self.ticket = None
            self._pool.assign()

    def retire(self) -> None:
        self.ticket = None
        self._inbox.put(None)
        self._kill()

    def _kill(self) -> None:
        self.ready = False
        if self.process:
            self.process.kill()

    def _serve(self) -> None:
        while True:
            with self._pool.lock:
                wanted = self in self._pool.workers
            if wanted:
                with suppress(OSError, EOFError):  # the next job tries again, and reports it
                    self._start()
            try:
                ticket = self._inbox.get(timeout=IDLE_SECONDS)
            except queue.Empty:
                with self._pool.lock:
                    if self.ticket is None and self in self._pool.workers[self._pool.spare :]:
                        self._pool.workers.remove(self)
                        self.retire()
                continue
            if ticket is None:
                return self._bury()
            self._finish(ticket, self._outcome(ticket))
            del ticket

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        assert self.process and self.process.stdin and self.process.stdout
        return self.process.stdin, self.process.stdout

    def _start(self) -> None:
        if self.ready and self.process and self.process.poll() is None:
            return
        self._bury()
        # Its own process group keeps Ctrl+C, and a notebook's interrupt, for the server alone.
        flags = ("BELOW_NORMAL_PRIORITY_CLASS", "CREATE_NEW_PROCESS_GROUP")
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, str(self._pool.niceness), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
            process_group=0 if os.name == "posix" else None,
        )
        _, replies = self._pipes()
        receive(replies)
        self.ready = True

    def _bury(self) -> None:
        self._kill()
        if self.process:
            self.process.wait()
            for pipe in self._pipes():
                with suppress(OSError):
                    pipe.close()

    def _outcome(self, ticket: Ticket) -> Done | Exception:
        late = threading.Event()

        def expire() -> None:
            late.set()
            self._kill()

        limit = _after(self._pool.seconds, expire)
        try:
            if ticket is self.ticket:
                self._start()
            with self._pool.lock:
                if ticket is not self.ticket:
                    return SolverError("Cancelled.")
                self._running = ticket
            requests, replies = self._pipes()
            send(requests, pickle.dumps(ticket.job))
            while isinstance(reply := pickle.loads(receive(replies)), JobProgress):
                ticket.reply(reply)
            return reply
        except (OSError, EOFError):
            self._kill()
            stopped = f"The computation was stopped after {self._pool.seconds:g} seconds. Ask for less."
            crashed = "The computation ended unexpectedly. Change a setting, or reload, to try again."
            return SolverError(stopped if late.is_set() else crashed)
        except Exception as error:  # it could not be pickled
            return error
        finally:
            limit.cancel()

    def _finish(self, ticket: Ticket, outcome: Done | Exception) -> None:
        with self._pool.lock:
            self._running = None
            if ticket is not self.ticket:
                return
            self.ticket = None
            self._pool.assign()
        ticket.reply(outcome)


def _after(seconds: float, callback: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, callback)
    timer.daemon = True
    timer.start()
    return timer

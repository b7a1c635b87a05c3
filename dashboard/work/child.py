"""A worker process: it does one job after another, and ends when its server does."""

import os
import pickle
import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import IO

from .job import JobProgress
from .packed import pack

PROGRESS_SECONDS = 0.15


def send(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(len(data).to_bytes(8, "big"))
    pipe.write(data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8), "big")
    data = pipe.read(size)
    if not size or len(data) < size:
        raise EOFError
    return data


def main(niceness: int) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a stray print must not pass for a reply
    sys.stdout = sys.stderr
    if hasattr(os, "nice"):
        os.nice(niceness)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    try:
        send(replies, b"ready")
        while True:
            send(replies, answer(inbox.get(), partial(send, replies)))
    except OSError:
        os._exit(0)


def _listen(requests: IO[bytes], inbox: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            inbox.put(receive(requests))
    finally:  # the system closes the pipe however the server ends
        os._exit(0)


def answer(request: bytes, tell: Callable[[bytes], None]) -> bytes:
    """The pickled outcome of a pickled job. `tell` hears its progress."""
    reported = -PROGRESS_SECONDS

    def report(progress: JobProgress) -> None:
        nonlocal reported
        if time.monotonic() - reported >= PROGRESS_SECONDS:
            reported = time.monotonic()
            tell(pickle.dumps(progress))

    try:
        outcome = pickle.loads(request).run(report)
        if isinstance(outcome, Exception):
            raise outcome
        return pack(outcome)
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return pickle.dumps(error)

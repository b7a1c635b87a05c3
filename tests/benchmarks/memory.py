"""The server's memory: for each visitor, after a class has left, and over a long drag.

Run: python tests/benchmarks/memory.py [--visitors 30] [--seconds 30] [--steps 2000] [--processes 2]
"""

import asyncio
import random
import sys

from beside import parser_for, processor_ms, running_lab
from classroom import Classroom, moves

VISITOR_BUDGET_MB, GROWTH_BUDGET_MB = 30, 5
STARTING_SECONDS = 8  # the server imports Panel, and then HoloViews
CLOSING_SECONDS = 14  # the server lets a session go, then collects its garbage


def megabytes_of(processes):
    return sum(process.memory_info().rss for process in processes) / 1e6


def verdict(met, text):
    print("ok  " if met else "MISS", text, flush=True)
    return met


async def with_a_class(room, options):
    """The megabytes of the server and of its workers, just before the class leaves."""
    await room.start_research()
    await room.lecture(options.visitors, options.seconds)
    sizes = megabytes_of(room.pages()), megabytes_of(room.workers())
    room.dismiss()
    await asyncio.sleep(CLOSING_SECONDS)
    return sizes


async def long_drag(room, steps):
    (visitor,), rng, sizes = await room.seat(1), random.Random(0), []
    for count in (steps // 2, steps):  # the first stretch fills the bounded caches
        for step in range(count):
            name, value = rng.choice(moves(rng))
            await visitor.send(set=name, value=value, motion="moving" if step % 10 else "still")
        await visitor.settle()
        await asyncio.sleep(CLOSING_SECONDS)
        sizes.append(megabytes_of(room.pages()))
    growth = sizes[1] - sizes[0]
    return verdict(growth <= GROWTH_BUDGET_MB, f"{growth:+.1f} MB over {steps} slider steps")


async def measure(room, options):
    await asyncio.sleep(STARTING_SECONDS)
    empty = megabytes_of(room.pages())
    full, workers = await with_a_class(room, options)
    each = (full - empty) / (options.visitors + 1)
    met = verdict(
        each <= VISITOR_BUDGET_MB,
        f"{each:.1f} MB a visitor: the server grew from {empty:.0f} to {full:.0f} MB, "
        f"beside {workers:.0f} MB of workers",
    )
    after = megabytes_of(room.pages())
    # An allocator may keep freed pages, so the proof of release is that a second class needs no more.
    again, _ = await with_a_class(room, options)
    met &= verdict(
        again - full <= 0.25 * (full - empty),
        f"{after:.0f} MB after the class left; {again:.0f} MB with a second class",
    )
    before = processor_ms(workers := room.workers())
    await asyncio.sleep(1)
    busy = processor_ms(workers) - before
    met &= verdict(
        busy < 50, f"workers used {max(busy, 0):.0f} ms of processor in a second once all had left"
    )
    return met & await long_drag(room, options.steps)


def main():
    parser = parser_for(__doc__)
    for name, default in (("visitors", 30), ("seconds", 30), ("steps", 2000), ("processes", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    outcomes = []
    for python in options.pythons:
        print(python)
        with running_lab("--processes", str(options.processes), python=python) as lab:
            met = asyncio.run(measure(Classroom(lab), options))
            outcomes.append(met & verdict("Traceback" not in lab.log(), f"the log: {lab.log()[-400:]!r}"))
    return 0 if outcomes[0] else 1


if __name__ == "__main__":
    sys.exit(main())

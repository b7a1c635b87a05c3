"""A class on one server: real websocket clients on loopback, while one visitor computes with 100 digits.

Run: python tests/benchmarks/load.py [--visitors 30] [--seconds 30] [--steps 2000] [--processes 2]
With `--against PYTHON`, another installation then gets the same class.
Two processes are what `spps serve --address 0.0.0.0` starts on two cores.
"""

import asyncio
import random
import statistics
import sys
import time

import psutil
from beside import Visitor, parser_for, running_lab

from spps_dashboard.state import link

UPDATE_BUDGET_MS, VISITOR_BUDGET_MB, GROWTH_BUDGET_MB = 300, 30, 5
CLOSING_SECONDS = 14  # the server lets a session go, then collects its garbage


class Server:
    """The processes that serve pages, and their workers."""

    def __init__(self, pid):
        self._first = psutil.Process(pid)

    def workers(self):
        command = self._first.cmdline()  # which a forked server keeps
        return [one for one in self._first.children(recursive=True) if one.cmdline() != command]

    def pages(self):
        return {self._first, *self._first.children()} - set(self.workers())


def seconds_of(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def megabytes_of(processes):
    return sum(process.memory_info().rss for process in processes) / 1e6


def move(rng):
    """A slider and a value that no other visitor has, but for N and M."""
    return rng.choice(
        [
            ("N", rng.randint(10, 60)),
            ("M", rng.randint(16, 100)),
            ("left.angle", f"{rng.uniform(0.2, 0.9):.6f}*pi"),
            ("right.angle", f"{rng.uniform(0.2, 0.9):.6f}*pi"),
            ("parameters.s", round(rng.uniform(0, 10), 6)),
        ]
    )


async def student(visitor, rng, seconds):
    """Milliseconds from each move until every plot and verdict has arrived; and what went wrong."""
    times, faults, mine = [], [], {}
    due = time.perf_counter() + rng.random()
    for _ in range(seconds):
        await asyncio.sleep(due - time.perf_counter())
        name, value = move(rng)
        mine[name] = value
        await visitor.send(set=name, value=value, motion="moving")
        await visitor.send(motion="still")
        await visitor.settle()
        times.append(1000 * (time.perf_counter() - due))
        due += 1
        faults += [f"{key} is not mine" for key in mine if visitor.value(key) != mine[key]]
        faults += visitor.faults()
    if link.decode(visitor.told["link"]["text"])[0]["digits"] is not None:
        faults.append("the digits are not mine")
    return times, faults


async def researcher(visitor, done):
    """Keeps a degree-180 series at 100 digits on the go, and counts those that arrive."""
    await visitor.send(set="digits", value=100)
    await visitor.send(set="N", value=180)
    for step in range(1000):  # a new equation each time, so that no cache helps
        await visitor.send(set="parameters.s", value=3 + step / 1000)
        await visitor.settle(600)
        done.append(visitor.faults())


async def arrive(url, count):
    visitors = [await Visitor.open(url) for _ in range(count)]
    for visitor in visitors:
        await visitor.settle()
    return visitors


async def leave(visitors):
    for visitor in visitors:
        visitor.close()
    await asyncio.sleep(CLOSING_SECONDS)


def verdict(met, text):
    print("ok  " if met else "MISS", text, flush=True)
    return met


async def lecture(url, server, count, seconds):
    visitors, done = await arrive(url, count + 1), []
    heavy = asyncio.create_task(researcher(visitors[0], done))
    before = seconds_of(server.pages())
    outcomes = await asyncio.gather(
        *(student(visitor, random.Random(seed), seconds) for seed, visitor in enumerate(visitors[1:]))
    )
    work = 1000 * (seconds_of(server.pages()) - before) / (count * seconds)
    if heavy.done():
        heavy.result()
    heavy.cancel()
    times = sorted(value for values, _ in outcomes for value in values)
    faults = [fault for found in [*(found for _, found in outcomes), *done] for fault in found]
    slow = times[int(0.95 * len(times))]
    met = verdict(
        slow <= UPDATE_BUDGET_MS,
        f"{len(times)} updates: median {statistics.median(times):.0f} ms, 95% within {slow:.0f} ms, "
        f"worst {times[-1]:.0f} ms; {work:.1f} ms of server processor each; "
        f"{len(done)} series at 100 digits finished meanwhile",
    )
    return visitors, met & verdict(not faults, f"{len(faults)} faults {sorted(set(faults))[:3]}")


async def long_drag(url, megabytes, steps):
    (visitor,), rng, sizes = await arrive(url, 1), random.Random(0), []
    for count in (steps // 4, steps):  # the first stretch fills the bounded caches
        for step in range(count):
            name, value = move(rng)
            await visitor.send(set=name, value=value, motion="moving" if step % 10 else "still")
        await visitor.settle()
        await asyncio.sleep(CLOSING_SECONDS)
        sizes.append(megabytes())
    growth = sizes[1] - sizes[0]
    return verdict(growth <= GROWTH_BUDGET_MB, f"{growth:+.1f} MB over {steps} slider steps")


async def measure(url, server, options):
    def megabytes():
        return megabytes_of(server.pages())

    empty = megabytes()
    visitors, met = await lecture(url, server, options.visitors, options.seconds)
    full, workers = megabytes(), megabytes_of(server.workers())
    each = (full - empty) / len(visitors)
    met &= verdict(
        each <= VISITOR_BUDGET_MB,
        f"{each:.1f} MB a visitor: the server grew from {empty:.0f} to {full:.0f} MB, "
        f"beside {len(server.workers())} workers of {workers:.0f} MB in all",
    )
    await leave(visitors)
    after = megabytes()
    # An allocator may keep freed pages, so the proof of release is that a second class needs no more.
    visitors, again = await lecture(url, server, options.visitors, options.seconds)
    met &= again & verdict(
        megabytes() - full <= 0.25 * (full - empty),
        f"{after:.0f} MB after the class left; {megabytes():.0f} MB with a second class",
    )
    await leave(visitors)
    busy = seconds_of(server.workers())
    await asyncio.sleep(1)
    busy = seconds_of(server.workers()) - busy
    met &= verdict(
        busy < 0.05, f"workers used {max(busy, 0):.2f} s of processor in a second once all had left"
    )
    return met & await long_drag(url, megabytes, options.steps)


def main():
    parser = parser_for(__doc__)
    for name, default in (("visitors", 30), ("seconds", 30), ("steps", 2000), ("processes", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    outcomes = []
    for python in options.pythons:
        print(python)
        with running_lab("--processes", str(options.processes), python=python) as lab:
            met = asyncio.run(measure(lab.url, Server(lab.process.pid), options))
            outcomes.append(met & verdict("Traceback" not in lab.log(), f"the log: {lab.log()[-400:]!r}"))
    return 0 if outcomes[0] else 1


if __name__ == "__main__":
    sys.exit(main())

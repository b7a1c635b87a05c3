"""A class of real websocket clients on loopback, and one researcher who computes with 100 digits."""

import asyncio
import random
import statistics
import time
from dataclasses import dataclass

from beside import Visitor, family, processor_ms

from spps_dashboard.state import link

UPDATE_BUDGET_MS = 300


def moves(rng):
    """A value for each slider. No other visitor has the same, but for N and M."""
    return [
        ("N", rng.randint(10, 60)),
        ("M", rng.randint(16, 100)),
        ("left.angle", f"{rng.uniform(0.2, 0.9):.6f}*pi"),
        ("right.angle", f"{rng.uniform(0.2, 0.9):.6f}*pi"),
        ("parameters.s", round(rng.uniform(0, 10), 6)),
    ]


@dataclass
class Round:
    count: int
    times: list  # in milliseconds, from each move until every plot and verdict has arrived
    work: float  # milliseconds of processor for each update that was made
    faults: list
    remark: str

    @property
    def slow(self):
        return sorted(self.times)[int(0.95 * len(self.times))]

    @property
    def holds(self):
        return self.slow <= UPDATE_BUDGET_MS and not self.faults

    def __str__(self):
        return (
            f"{self.count} visitors: median {statistics.median(self.times):.0f} ms, 95% within "
            f"{self.slow:.0f} ms, worst {max(self.times):.0f} ms; {self.work:.1f} ms of processor an update; "
            f"{self.remark}" + (f"; FAULTS {sorted(set(self.faults))[:3]}" if self.faults else "")
        )


class Classroom:
    def __init__(self, lab, name="this lab"):
        self.lab, self.name, self.students, self.researcher = lab, name, [], None
        self.finished = []  # the faults of each 100-digit series that has arrived
        self._seeds = random.Random(0)

    def workers(self):
        first, *others = family(self.lab)
        return [one for one in others if one.cmdline() != first.cmdline()]  # a forked server keeps it

    def pages(self):
        return list(set(family(self.lab)) - set(self.workers()))

    async def seat(self, count):
        while len(self.students) < count:
            self.students.append(await Visitor.open(self.lab.url))
            await self.students[-1].settle()
        return self.students[:count]

    async def start_research(self):
        self.researcher = await Visitor.open(self.lab.url)
        await self.researcher.settle()
        self._research = asyncio.create_task(self._keep_computing())

    def dismiss(self):
        self._research.cancel()
        for visitor in [self.researcher, *self.students]:
            visitor.close()
        self.students = []

    async def lecture(self, count, seconds, shared=False):
        """Each student moves a slider once a second: all to the same values, or each to their own."""
        students, common = await self.seat(count), self._seeds.random()
        rngs = [random.Random(common if shared else self._seeds.random()) for _ in students]
        await asyncio.gather(*map(_prepare, students, rngs))
        return await self._round(
            [_follow(one, rng, self._seeds.random(), seconds) for one, rng in zip(students, rngs)]
        )

    async def stampede(self, count, seconds):
        """All drag at once, far past what the server can follow. The times run from letting go."""
        students = await self.seat(count)
        return await self._round(
            [_drag(one, random.Random(self._seeds.random()), seconds) for one in students]
        )

    async def _round(self, activities):
        everyone = family(self.lab)
        heavy = [worker for worker in self.workers() if worker.nice() >= everyone[0].nice() + 5]
        others, done = list(set(everyone) - set(heavy)), len(self.finished)
        start, before, heavy_before = time.perf_counter(), processor_ms(others), processor_ms(heavy)
        times, updates, faults = zip(*await asyncio.gather(*activities))
        share = (processor_ms(heavy) - heavy_before) / (1000 * (time.perf_counter() - start))
        if self._research.done():
            self._research.result()
        return Round(
            len(times),
            [value for values in times for value in values],
            (processor_ms(others) - before) / sum(updates),
            [fault for found in [*faults, *self.finished[done:]] for fault in found],
            f"the 100-digit job had {share:.0%} of a core, and finished {len(self.finished) - done} times",
        )

    async def _keep_computing(self):
        await self.researcher.send(set="digits", value=100)
        await self.researcher.send(set="N", value=180)
        for step in range(1000):  # a new equation each time, so that no cache helps
            await self.researcher.send(set="parameters.s", value=3 + step / 1000)
            await self.researcher.settle(900)
            self.finished.append(self.researcher.faults())


async def _prepare(student, rng):
    for name, value in moves(rng):
        await student.send(set=name, value=value, motion="still")
    await student.settle()


async def _update(student, name, value):
    await student.send(set=name, value=value, motion="moving")
    await student.send(motion="still")
    await student.settle()


def _faults(student, mine):
    faults = [f"{name} is not mine" for name in mine if student.value(name) != mine[name]]
    if link.decode(student.told["link"]["text"])[0]["digits"] is not None:
        faults.append("the digits are not mine")
    return faults + student.faults()


async def _follow(student, rng, phase, seconds):
    """A move that is overtaken before it can be sent is dropped, as in a browser, and waits for the next."""
    times, waiting, updates, faults, mine = [], [], 0, [], {}
    start = time.perf_counter() + phase
    for second in range(seconds):
        await asyncio.sleep(start + second - time.perf_counter())
        name, value = rng.choice(moves(rng))
        waiting.append(start + second)
        if time.perf_counter() < start + second + 1 or second == seconds - 1:
            mine[name] = value
            await _update(student, name, value)
            times += [1000 * (time.perf_counter() - due) for due in waiting]
            waiting, updates, faults = [], updates + 1, faults + _faults(student, mine)
    return times, updates, faults


async def _drag(student, rng, seconds):
    """As assets/scripts/connection.js: one step in flight, and the last value goes with the letting go."""
    slider, end, updates = rng.randrange(5), time.perf_counter() + seconds, 1
    while time.perf_counter() < end:
        name, value = moves(rng)[slider]
        await student.send(set=name, value=value, motion="moving")
        updates += 1
    name, value = moves(rng)[slider]
    await student.send(set=name, value=value, motion="still")
    await student.settle()
    return [1000 * (time.perf_counter() - end)], updates, _faults(student, {name: value})

"""A class on one server: each visitor moves a slider once a second, while one more computes with 100 digits.

Run: python tests/benchmarks/load.py [--visitors 30] [--seconds 10] [--processes 2] [--search]

`--search` goes on from that many visitors to the most for whom 95% of updates take under 300 ms.
`--against` finds that number for another installation too, and then gives this one 2.5 times as many.
The labs take turns, a round each, since a machine's speed drifts.
Two processes are what `spps serve --address 0.0.0.0` starts on two cores.
"""

import asyncio
import math
import sys
from contextlib import ExitStack, suppress

import psutil
from beside import family, parser_for, running_lab
from classroom import Classroom

GAIN = 2.5
MOST_ROUNDS, MOST_VISITORS = 6, 240
DRAG_SECONDS = 3
TURN = asyncio.Lock()


def tell_all(lab, order):
    for process in family(lab):
        with suppress(psutil.NoSuchProcess):
            order(process)


async def in_its_turn(room, activity, title=""):
    """Between its turns a lab is suspended, or its 100-digit job would slow the others."""
    async with TURN:
        tell_all(room.lab, psutil.Process.resume)
        outcome = await activity
        tell_all(room.lab, psutil.Process.suspend)
    if title:
        print(f"{room.name}, {title}, {outcome}", flush=True)
    return outcome


async def capacity(room, count, seconds):
    """From `count`, step by a quarter until one round holds and another fails; then bisect."""
    held, failed = 0, math.inf
    for _ in range(MOST_ROUNDS):
        last = await in_its_turn(room, room.lecture(count, seconds), "different values")
        held, failed = (count, failed) if last.holds else (held, count)
        count = round(1.25 * held if failed == math.inf else (held + failed) / 2 if held else 0.8 * failed)
        if failed <= 1.13 * held or count in (held, failed) or count > MOST_VISITORS:
            break
    print(f"{room.name} holds {held} visitors" + (f", and not {failed}" if failed < math.inf else " or more"))
    return held


async def measure(rooms, options):
    """Whether the first room holds as many visitors as are wanted."""
    ours, seconds = rooms[0], options.seconds
    await asyncio.gather(*(in_its_turn(room, room.start_research()) for room in rooms))
    searched = [room for room in rooms if options.search or room is not ours]
    found = await asyncio.gather(*(capacity(room, options.visitors, seconds) for room in searched))
    held = dict(zip(searched, found))
    wanted = round(GAIN * max((held[room] for room in rooms[1:]), default=0)) or options.visitors
    count = min(wanted, MOST_VISITORS)
    last = await in_its_turn(ours, ours.lecture(count, seconds), "different values")
    await in_its_turn(ours, ours.lecture(count, seconds, shared=True), "shared values")
    await in_its_turn(ours, ours.stampede(count, DRAG_SECONDS), "after all dragged")
    for room in rooms:
        print(f"{room.name} finished {len(room.finished)} series at 100 digits")
        room.dismiss()
    return max(held.get(ours, 0), count * last.holds) >= wanted


def main():
    parser = parser_for(__doc__)
    for name, default in (("visitors", 30), ("seconds", 10), ("processes", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--search", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        rooms = []
        for place, python in enumerate(options.pythons):
            lab = stack.enter_context(running_lab("--processes", str(options.processes), python=python))
            stack.callback(tell_all, lab, psutil.Process.resume)  # so that it can end
            rooms.append(Classroom(lab, f"other {place}" if place else "this lab"))
        holds = asyncio.run(measure(rooms, options))
        for room in rooms:
            assert "Traceback" not in room.lab.log(), room.lab.log()
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())

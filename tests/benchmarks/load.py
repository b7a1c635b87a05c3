"""A class on one server: each visitor moves a slider once a second, while one more computes with 100 digits.

Run: python tests/benchmarks/load.py [--visitors 30] [--seconds 10] [--processes 2] [--search]

`--search` goes on from that many visitors to the most for whom 95% of updates take under 300 ms.
`--against` first finds that number for another installation, and gives this one 2.5 times as many.
Two processes are what `spps serve --address 0.0.0.0` starts on two cores.
"""

import asyncio
import math
import sys

from beside import parser_for, running_lab
from classroom import Classroom

GAIN = 2.5
MOST_ROUNDS, MOST_VISITORS = 6, 240
DRAG_SECONDS = 3


async def capacity(room, last, seconds):
    """From the `last` round, step by a quarter until one round holds and another fails; then bisect."""
    held, failed = 0, math.inf
    for turn in range(MOST_ROUNDS):
        held, failed = (last.count, failed) if last.holds else (held, last.count)
        count = round(1.25 * held if failed == math.inf else (held + failed) / 2 if held else 0.8 * failed)
        if (
            failed <= 1.13 * held
            or count in (held, failed)
            or count > MOST_VISITORS
            or turn == MOST_ROUNDS - 1
        ):
            break
        print("  different values,", last := await room.lecture(count, seconds), flush=True)
    print(f"  it holds {held} visitors" + (f", and not {failed}" if failed < math.inf else " or more"))
    return held


async def measure(lab, seconds, search_from, wanted):
    """The most visitors that were held: in a search, if there is one, and in a class of `wanted`."""
    room, held = Classroom(lab), 0
    await room.start_research()
    if search_from:
        print("  different values,", first := await room.lecture(search_from, seconds), flush=True)
        held = await capacity(room, first, seconds)
    if wanted:
        print("  different values,", last := await room.lecture(wanted, seconds), flush=True)
        print("  shared values,   ", await room.lecture(wanted, seconds, shared=True), flush=True)
        print("  after all dragged,", await room.stampede(wanted, DRAG_SECONDS), flush=True)
        held = max(held, wanted * last.holds)
    print(f"  {len(room.finished)} series at 100 digits finished in all")
    room.dismiss()
    return held


def main():
    parser = parser_for(__doc__)
    for name, default in (("visitors", 30), ("seconds", 10), ("processes", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--search", action="store_true")
    options = parser.parse_args()

    def held_by(python, search_from, wanted):
        print(python, flush=True)
        with running_lab("--processes", str(options.processes), python=python) as lab:
            held = asyncio.run(measure(lab, options.seconds, search_from, min(wanted, MOST_VISITORS)))
            assert "Traceback" not in lab.log(), lab.log()
        return held

    ours, *others = options.pythons
    theirs = max((held_by(python, options.visitors, 0) for python in others), default=0)
    wanted = round(GAIN * theirs) or options.visitors
    return 0 if held_by(ours, (theirs or options.visitors) * options.search, wanted) >= wanted else 1


if __name__ == "__main__":
    sys.exit(main())

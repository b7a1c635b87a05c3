"""Time a slider step on the default problem: the server's work, and from slider to picture in Chromium.

Run: python tests/benchmarks/slider.py [--against PYTHON]
"""

import asyncio
import statistics
import sys
from contextlib import ExitStack
from itertools import pairwise

from beside import Lab, Visitor, chromium, family, in_turn, parser_for, processor_ms, report, run, running_lab

SERVER_BUDGET_MS, PICTURE_BUDGET_MS = 25, 150
STEPS = 30
VALUES = {
    "N": lambda step: 10 + step + (step >= 10),  # the page opens with 20
    "M": lambda step: 33 + step,
    "left.angle": lambda step: f"{(30 + step) / 100}*pi",
    "right.angle": lambda step: f"{(30 + step) / 100}*pi",
    "parameters.s": lambda step: 2.1 + step / 10,
    "probe": lambda step: 3.3 + step,
}
AVERAGED = ("N", "M", "left.angle", "parameters.s")

# Moves a slider, then waits for the answer and for the frame after Bokeh has painted it.
STEP = """async (range, position) => {
  const lab = range.closest(".lab").lab, frame = () => new Promise(requestAnimationFrame)
  const start = performance.now()
  const draw = lab.draw
  await new Promise((resolve) => {
    lab.draw = (patch) => { draw(patch); if (!lab.inFlight && !lab.data.working) resolve() }
    range.value = position
    range.dispatchEvent(new Event("input"))
  })
  lab.draw = draw
  await frame()
  await frame()
  return performance.now() - start
}"""


async def server_times(servers, name):
    """Processor time for all of a step, with its verdicts and the writing of its message."""
    visitors = [await Visitor.open(server.url) for server in servers]
    await asyncio.sleep(5 if name == AVERAGED[0] else 0.3)  # at first, for the labs to finish starting
    readings = [[processor_ms(family(server))] for server in servers]
    for step in range(STEPS):
        for place, visitor in in_turn(visitors, step):
            await visitor.send(set=name, value=VALUES[name](step), motion="moving")
            await visitor.settle()
            assert not visitor.faults()
            readings[place].append(processor_ms(family(servers[place])))
    return [[after - before for before, after in pairwise(column)] for column in readings], visitors


async def all_server_times(servers):
    # Every visitor stays to the end: tidying up after one would count as the next one's work.
    measured = {name: await server_times(servers, name) for name in VALUES}
    return {name: times for name, (times, _) in measured.items()}


def picture_times(browser, servers, name):
    labs = [Lab(browser, server.url) for server in servers]
    times = step_times(labs, name)
    for lab in labs:
        lab.context.close()
    return times


def step_times(labs, name):
    sliders = [lab.control(name).locator('input[type="range"]') for lab in labs]
    low, high = (float(sliders[0].get_attribute(end)) for end in ("min", "max"))
    for lab, slider in zip(labs, sliders):
        lab.page.locator(".equation svg").first.wait_for()
        slider.dispatch_event("pointerdown")
    times = [[] for _ in labs]
    for stretch in range(0, STEPS, 10):  # within a stretch the drag never rests
        for place, slider in in_turn(sliders, stretch // 10):
            for step in range(stretch, stretch + 10):
                times[place].append(slider.evaluate(STEP, low + (high - low) * (0.3 + step / 100)))
            labs[place].page.wait_for_timeout(500)
    return times


def with_average(rows, middle):
    columns = zip(*(rows[name] for name in AVERAGED))
    return rows | {"N, M, α and s": [[statistics.mean(map(middle, column))] for column in columns]}


def main():
    pythons = parser_for(__doc__).parse_args().pythons
    with ExitStack() as stack:
        servers = [stack.enter_context(running_lab(python=python)) for python in pythons]
        met = report(
            "Server work, mean",
            with_average(run(all_server_times(servers)), statistics.mean),
            SERVER_BUDGET_MS,
            statistics.mean,
        )
        browser = stack.enter_context(chromium())
        times = {name: picture_times(browser, servers, name) for name in VALUES}
    met &= report("Slider to picture, median", with_average(times, statistics.median), PICTURE_BUDGET_MS)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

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
STEPS, STRETCH = 30, 10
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
    families = list(map(family, servers))  # one visitor needs no more workers than stand ready
    readings = [[processor_ms(processes)] for processes in families]
    for step in range(STEPS):
        for place, visitor in in_turn(visitors, step):
            await visitor.send(set=name, value=VALUES[name](step), motion="moving")
            await visitor.settle()
            assert not visitor.faults()
            readings[place].append(processor_ms(families[place]))
    return [[after - before for before, after in pairwise(column)] for column in readings], visitors


async def all_server_times(servers):
    # Every visitor stays to the end: tidying up after one would count as the next one's work.
    measured = {name: await server_times(servers, name) for name in VALUES}
    return {name: times for name, (times, _) in measured.items()}


def busy_clock(lab):
    """Reads the milliseconds of processor that the tab's main thread has used."""
    tools = lab.context.new_cdp_session(lab.page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read():
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    return read


def picture_times(labs, name):
    """For each lab, the times from slider to picture; and the browser's processor time for a step."""
    sliders = [lab.control(name).locator('input[type="range"]') for lab in labs]
    low, high = (float(sliders[0].get_attribute(end)) for end in ("min", "max"))
    clocks, before = list(map(busy_clock, labs)), sliders[0].input_value()
    times, work = [[] for _ in labs], [[] for _ in labs]
    for lab, slider in zip(labs, sliders):
        lab.page.locator(".equation svg").first.wait_for()
        slider.dispatch_event("pointerdown")
    for stretch in range(0, STEPS, STRETCH):  # within a stretch the drag never rests
        for place, slider in in_turn(sliders, stretch // STRETCH):
            start = clocks[place]()
            for step in range(stretch, stretch + STRETCH):
                times[place].append(slider.evaluate(STEP, low + (high - low) * (0.3 + step / 100)))
            work[place].append((clocks[place]() - start) / STRETCH)
            labs[place].page.wait_for_timeout(400)
    for lab, slider in zip(labs, sliders):  # back to the opening problem
        slider.evaluate(STEP, before)
        slider.dispatch_event("pointerup")
        lab.settle()
    return times, work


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
        labs = [Lab(browser, server.url) for server in servers]
        measured = {name: picture_times(labs, name) for name in VALUES}
    times, work = ({name: pair[part] for name, pair in measured.items()} for part in (0, 1))
    report(
        "The browser's work, mean", with_average(work, statistics.mean), PICTURE_BUDGET_MS, statistics.mean
    )
    met &= report("Slider to picture, median", with_average(times, statistics.median), PICTURE_BUDGET_MS)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

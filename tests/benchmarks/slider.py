"""Time a slider step on the default problem: the server's work, and from slider to picture in Chromium.

Run: python tests/benchmarks/slider.py
"""

import statistics
import sys
import time
from pathlib import Path

from bokeh.document import Document
from bokeh.protocol import Protocol
from playwright.sync_api import sync_playwright

from spps_dashboard.page.page import Page

sys.path.insert(0, str(Path(__file__).parents[1] / "browser"))
from conftest import FLAGS, Lab, find_chromium, serving

SERVER_BUDGET_MS, PICTURE_BUDGET_MS = 25, 150
STEPS = 30
VALUES = {
    "N": lambda step: 10 + step,
    "M": lambda step: 33 + step,
    "left.angle": lambda step: f"{(30 + step) / 100}*pi",
    "right.angle": lambda step: f"{(30 + step) / 100}*pi",
    "parameters.s": lambda step: 2.1 + step / 10,
    "probe": lambda step: 3.3 + step,
}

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

# Notes the moment at which Bokeh has painted all four plots.
OPENING = """(function look() {
  const plots = window.Bokeh ? [...Bokeh.index.all_views()].filter((view) => view.model.type == "Plot") : []
  if (plots.length == 4 && plots.every((view) => view.has_finished())) window.firstPicture = performance.now()
  else setTimeout(look, 20)
})()"""


def opening_time(browser, url):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.add_init_script(OPENING)
        page = context.new_page()
        time.sleep(1)  # for the new browser window to finish starting
        page.goto(url)
        return page.wait_for_function("window.firstPicture", polling=200).json_value()


def server_times(name):
    """Processor time for all of a step, slow path included, up to the bytes of its message."""
    page, document, events = Page(), Document(), []
    document.add_root(page.shell.get_root(document))
    document.to_json()
    document.on_change(events.append)
    page.receive({"hello": True})
    times = []
    for step in range(STEPS):
        events.clear()
        start = time.process_time()
        page.receive({"set": name, "value": VALUES[name](step), "motion": "moving"})
        assert Protocol().create("PATCH-DOC", events).content_json and not page.sent["errors"]
        times.append(1000 * (time.process_time() - start))
    return times


def picture_times(lab, name):
    slider = lab.control(name).locator('input[type="range"]')
    low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
    slider.dispatch_event("pointerdown")
    times = [slider.evaluate(STEP, low + (high - low) * (0.3 + step / 100)) for step in range(STEPS)]
    slider.dispatch_event("pointerup")
    lab.settle()
    return times


def report(title, times, budget):
    print(f"{title} (budget {budget} ms)")
    for name, values in times.items():
        median, mean = statistics.median(values), statistics.mean(values)
        print(f"  {name:14} median {median:6.1f} ms, mean {mean:6.1f} ms, worst {max(values):6.1f} ms")
    return all(statistics.median(values) <= budget for values in times.values())


def main():
    met = report("Server work", {name: server_times(name) for name in VALUES}, SERVER_BUDGET_MS)
    with serving() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        times = {}
        for name in VALUES:
            lab = Lab(browser, url)
            lab.page.locator(".equation svg").first.wait_for()
            times[name] = picture_times(lab, name)
            lab.context.close()
        openings = [opening_time(browser, url) for _ in range(5)]
    met &= report("Slider to picture", times, PICTURE_BUDGET_MS)
    met &= report("Opening the page, with an empty cache", {"first picture": openings}, 2000)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

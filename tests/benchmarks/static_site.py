"""Time the static site beside the local server in Chromium, in turns, and count what a first visit fetches.

Run: python tests/benchmarks/static_site.py SITE, where SITE is a folder that `spps site` wrote.
"""

import argparse
import statistics
import sys
import time

from beside import Lab, chromium, in_turn, running_lab
from conftest import hosting
from slider import picture_times
from startup import PAINTED, first_picture

PICTURE_SECONDS, MEGABYTES, START_RATIO, STEP_RATIO = 2, 15, 3, 2
SLIDERS = ("N", "left.angle", "parameters.s")


def first_visit(browser, host):
    """Seconds to the opening picture and to a lab that answers, and the megabytes before that."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    host.sent.clear()
    start = time.perf_counter()
    page.goto(host.url, wait_until="commit")
    page.wait_for_function(PAINTED, polling=20)
    picture = time.perf_counter() - start
    page.locator("#status").wait_for(state="hidden", timeout=180_000)
    page.locator('.lab[data-settled="true"]').wait_for(timeout=180_000)
    live = time.perf_counter() - start
    page.close()
    names = [name.rpartition("/")[2] for name, _ in host.sent]
    afterwards = min(map([*names, "later.bin", "offline.js"].index, ("later.bin", "offline.js")))
    return picture, live, sum(size or 0 for _, size in host.sent[:afterwards]) / 1e6


def from_the_command(browser):
    start = time.perf_counter()
    with running_lab() as lab:
        return first_picture(browser, lab.url) - start


def judge(name, value, budget, detail=""):
    print(f"{name:44} {value:6.2f} (budget {budget}) {detail}", flush=True)
    return value <= budget


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with hosting(options.site, compress=True) as host, chromium() as browser:
        measures = [lambda: first_visit(browser, host), lambda: from_the_command(browser)]
        visits, commands = results = [], []
        for turn in range(options.runs):
            for place, measure in in_turn(measures, turn):
                results[place].append(measure())
        picture, live, megabytes = map(statistics.median, zip(*visits))
        local = statistics.median(commands)
        met = judge("Opening picture, s", picture, PICTURE_SECONDS)
        met &= judge("Before the first drag, MB", megabytes, MEGABYTES)
        met &= judge("Live lab, against `spps`", live / local, START_RATIO, f"{live:.1f} s, {local:.1f} s")
        with running_lab() as server:
            labs = [Lab(browser, url) for url in (host.url, server.url)]
            times = {name: picture_times(labs, name)[0] for name in SLIDERS}
        for name, columns in times.items():
            ours, served = map(statistics.median, columns)
            detail = f"{ours:.0f} ms, {served:.0f} ms"
            met &= judge(f"A step of {name}, against the server", ours / served, STEP_RATIO, detail)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

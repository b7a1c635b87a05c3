"""Time the first picture in Chromium, with an empty cache: from the command, and on a running server.

Run: python tests/benchmarks/startup.py
"""

import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "browser"))
sys.path.insert(0, str(Path(__file__).parents[1] / "dashboard"))
from conftest import FLAGS, find_chromium
from visitors import running_lab

BUDGETS = {"the command": 6, "opening the page": 2}
RUNS = 5
PAINTED = "() => window.Bokeh?.documents?.[0]?.is_idle"


def first_picture(browser, url):
    """The moment at which Bokeh has painted every plot."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url, wait_until="commit")
    page.wait_for_function(PAINTED, polling=20)
    moment = time.perf_counter()
    assert page.locator('.card[data-view="kappa"] canvas').first.is_visible()
    page.close()
    return moment


def main():
    times = {name: [] for name in BUDGETS}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        for _ in range(RUNS):
            start = time.perf_counter()
            with running_lab() as lab:
                times["the command"].append(first_picture(browser, lab.url) - start)
                start = time.perf_counter()
                times["opening the page"].append(first_picture(browser, lab.url) - start)
    for name, values in times.items():
        median = statistics.median(values)
        print(f"From {name}: median {median:.2f} s, worst {max(values):.2f} s (budget {BUDGETS[name]} s)")
    return int(any(statistics.median(values) > BUDGETS[name] for name, values in times.items()))


if __name__ == "__main__":
    sys.exit(main())

"""Time the first picture in Chromium, with an empty cache: from the command, and on a running server.

Run: python tests/benchmarks/startup.py [--against PYTHON]
"""

import sys
import time

from beside import chromium, in_turn, parser_for, report, running_lab

COMMAND_BUDGET_MS, PAGE_BUDGET_MS = 6000, 2000
RUNS = 8
STARTING_SECONDS = 6  # in which a lab starts its workers, and imports what its other tabs need
# Bokeh calls its document idle before the page is even built, so ask the plots themselves.
PAINTED = """() => {
  const plots = window.Bokeh ? [...Bokeh.index.all_views()].filter((view) => view.model.type == "Plot") : []
  return plots.length == 4 && plots.every((view) => view.el.isConnected && view.has_finished())
}"""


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
    pythons = parser_for(__doc__).parse_args().pythons
    from_command, from_page = [[] for _ in pythons], [[] for _ in pythons]
    with chromium() as browser:
        for turn in range(RUNS):
            for place, python in in_turn(pythons, turn):
                start = time.perf_counter()
                with running_lab(python=python) as lab:
                    from_command[place].append(1000 * (first_picture(browser, lab.url) - start))
                    time.sleep(STARTING_SECONDS)
                    start = time.perf_counter()
                    from_page[place].append(1000 * (first_picture(browser, lab.url) - start))
    met = report("From the command, median", {"first picture": from_command}, COMMAND_BUDGET_MS)
    met &= report("From opening the page, median", {"first picture": from_page}, PAGE_BUDGET_MS)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

"""What only the static site does. `.ci/run site` builds it, and also runs other files' flows against it."""

import json
import os
import pickle
import re
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import spps_core
from spps_dashboard.page.linked import linked_page
from spps_dashboard.page.page import Page
from spps_dashboard.state import link
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.examples import examples
from spps_dashboard.teaching.catalogue import catalogue
from spps_dashboard.views import TABS
from spps_dashboard.work.job import Job

SITE, TEACHERS_SITE = os.environ.get("SPPS_SITE"), os.environ.get("SPPS_TEACHERS_SITE")
pytestmark = pytest.mark.skipif(not SITE, reason="no site is built; `.ci/run site` builds and tests one")

SOLVE_IN_A_WORKER = """async (requests) => {
  const plan = {...JSON.parse(document.getElementById("plan").textContent).python, base: location.href}
  const files = new Map()
  for (const name in plan.first) files.set(name, new Uint8Array(await (await fetch(name)).arrayBuffer()))
  const script = new URL("job-worker.js", document.querySelector("script[type=module]").src)
  const worker = new Worker(script, {type: "module"})
  const ask = (message) => new Promise((resolve, reject) => {
    worker.onmessage = ({data}) => {
      if (data.failure) reject(new Error(data.failure))
      else if (data.reply) resolve(data.reply)
    }
    worker.postMessage(message)
  })
  await ask({plan, files})
  const replies = []
  for (const request of requests) replies.push((await ask(Uint8Array.fromHex(request))).toHex())
  return replies
}"""
KEPT_BUILDS = """async () => {
  const whole = async (cacheName) => await caches.match(new URL(".", location.href), {cacheName})
  const names = await caches.keys()
  return Promise.all(names.map(async (name) => (await whole(name)) ? name.slice(-12) : "part"))
}"""


@pytest.fixture
def page(browser):
    """A tab that has opened nothing yet."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    yield context.new_page()
    context.close()


def act(lab, *arguments):
    lab.page.locator(".lab").evaluate("(root, given) => root.lab.act(...given)", list(arguments))
    lab.settle()


def shown(lab):
    return lab.page.locator(".lab").evaluate("(root) => root.lab.data")


def wait_until_only_kept(page, site):
    build = re.search(r'"build": "(\w+)"', Path(site, "index.html").read_text(encoding="utf-8"))[1]
    for _ in range(600):
        if page.evaluate(KEPT_BUILDS) == [build] and page.evaluate("!!navigator.serviceWorker.controller"):
            return
        page.wait_for_timeout(200)
    pytest.fail(f"{page.evaluate(KEPT_BUILDS)} are kept, and {build} alone should be")


def test_the_opening_picture_needs_no_python_and_a_link_does_not_show_it(page, server):
    page.route("**/page-worker.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    page.goto(server)
    page.locator('.card[data-view="kappa"] canvas').first.wait_for()
    expect(page.locator("td.root").first).to_have_text("−1.390677")  # Mathieu's b₁ at s = 2
    expect(page.locator("#status")).to_contain_text("once Python has started")
    with page.expect_request("**/page-worker.js"):
        page.goto(f"{server}?lab={link.encode(opening_state('string').snapshot())}")
    assert page.locator(".lab").count() == 0


@pytest.mark.parametrize(
    ("fault", "words"),
    [("delete window.WebAssembly", "It has no WebAssembly"), ("**/wasm.bin", "could not start")],
)
def test_a_lab_that_cannot_start_says_so(page, server, fault, words):
    if fault.startswith("**"):
        page.context.route(fault, lambda route: route.fulfill(status=404))
    else:
        page.add_init_script(fault)
    page.goto(server)
    expect(page.locator("#status")).to_contain_text(words, timeout=60_000)
    page.goto(Path(SITE, "index.html").resolve().as_uri())
    expect(page.locator("#status")).to_contain_text("needs a web host")


def test_every_tab_and_lesson_opens_as_it_does_natively(lab, server):
    native, complaints = Page(), []
    lab.page.on(
        "console", lambda line: re.search("Traceback|Error", line.text) and complaints.append(line.text)
    )

    def do(view, action, value):
        native.receive({"view": view, "action": action, "value": value})
        act(lab, view, action, value)
        data, names = shown(lab), native.on_show()
        assert [name for name, *_ in data["layout"]["views"]] == names, value
        assert [data[f"{name}:message"] for name in names] == [native.views[name].message for name in names]

    for tab in TABS:
        do("", "tab", tab.name)
    native.receive({"set": "section", "value": "lessons"})
    lab.page.locator('.sections [data-section="lessons"]').click()
    lab.settle()
    for name, lesson in catalogue().lessons.items():
        do("lessons", "open", name)
        assert lesson.title in lab.card("lessons").inner_text()
    assert complaints == []
    assert [url for url in lab.requests if not url.startswith((server, "data:", "blob:"))] == []


def test_long_work_shows_progress_and_the_lab_outlives_its_cancelling(lab):
    lab.type("N", "200")
    lab.page.locator(".lab").evaluate("(root) => root.lab.set('digits', 30)")
    progress = lab.page.locator("main > .progress")
    expect(progress).to_contain_text(re.compile("Formal powers: order [1-9]"), timeout=180_000)
    busy = lab.page.workers[1]
    lab.page.locator(".icon.theme").click()
    expect(lab.page.locator(".lab")).to_have_attribute("data-theme", "dark")
    with busy.expect_event("close"):
        progress.get_by_role("button", name="Cancel").click()
    expect(lab.page.locator(".notices")).to_contain_text("Cancelled")
    lab.open_example("hydrogen")
    expect(lab.card("roots").locator("tbody tr").first).to_contain_text("eigenvalue")


def test_the_gallerys_eigenvalues_are_the_native_ones(page, server):
    jobs = {name: Job(spps_core.solve, problem, count=4) for name, problem in examples().items()}
    jobs["30 digits"] = Job(spps_core.solve, examples()["paine"], count=2, digits=30)
    page.route("**/start.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    page.goto(server)
    replies = page.evaluate(SOLVE_IN_A_WORKER, [pickle.dumps(job).hex() for job in jobs.values()])
    gaps = {}
    for (name, job), reply in zip(jobs.items(), replies):
        ours, native = pickle.loads(bytes.fromhex(reply)).value, job.run(print).value
        assert list(ours.indices) == list(native.indices), name
        gap = np.array([float(abs(a - b)) for a, b in zip(ours.eigenvalues, native.eigenvalues)])
        gaps[name] = max(gap / np.maximum(1, np.abs(native.eigenvalues).astype(float)))
        assert all(gap <= ours.errors + native.errors), name
    print(json.dumps(gaps))
    assert max(gaps.values()) < 1e-9 and gaps["30 digits"] < 1e-30


def test_a_servers_link_opens_on_a_phone_and_its_own_link_on_a_server(open_lab, server):
    state = opening_state("string")
    state.change({"q": "x^2", "N": 24})
    lab = open_lab(
        f"{server}?lab={link.encode(state.snapshot())}", width=390, height=844, has_touch=True, is_mobile=True
    )
    assert (lab.value("q"), lab.value("N")) == ("x^2", 24)
    assert lab.page.evaluate("document.documentElement.scrollWidth") == 390
    slider = lab.control("N").locator('input[type="range"]')
    slider.tap(position={"x": 20, "y": slider.bounding_box()["height"] / 2})
    lab.settle()
    lab.page.wait_for_timeout(500)  # the address is written at most this often
    served = linked_page(opening_state(), urlsplit(lab.page.url).query.removeprefix("lab="))
    assert served.state.q == "x^2" and served.state.N == lab.value("N") < 24


@pytest.mark.skipif(not TEACHERS_SITE, reason="no second site is built")
def test_it_works_offline_until_a_teachers_new_build_replaces_it(open_lab, web_host):
    """The new build opens on `string`, and has the lesson in tests/released/lessons."""
    with web_host(SITE) as host:
        lab = open_lab(host.url)
        wait_until_only_kept(lab.page, SITE)
        lab.context.new_cdp_session(lab.page).send("Network.clearBrowserCache")
        host.folder = None
        lab.page.reload()
        lab.settle()
        act(lab, "", "tab", "levels")
        expect(lab.card("levels").locator(".legend")).to_contain_text("potential")

        host.folder = TEACHERS_SITE
        host.sent.clear()
        lab.page.goto(host.url)
        lab.settle()
        assert shown(lab)["example"]["name"] == "string"
        lab.page.locator('.sections [data-section="lessons"]').click()
        lab.settle()
        own = catalogue(Path(__file__).parents[1] / "released" / "lessons").lessons["class/stiffer"]
        assert own.title in lab.card("lessons").inner_text()
        wait_until_only_kept(lab.page, TEACHERS_SITE)
        assert [name for name, size in host.sent if size is None or name.endswith("wasm.bin")] == []

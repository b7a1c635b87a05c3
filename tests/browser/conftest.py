"""Fixtures that drive the real page in Chromium: `server` (its URL), `open_lab` and `lab`.

With SPPS_SITE set to a folder that `spps site` wrote, the same tests drive that site instead of a server.
"""

import os
import runpy
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
SITE = os.environ.get("SPPS_SITE")
hosting = runpy.run_path(str(Path(__file__).with_name("web_host.py")))["hosting"]


@contextmanager
def listening(command_at, **options):
    """The URL of a server that `command_at(port)` starts on a free port. `options` go to Popen."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    process = subprocess.Popen(command_at(port), **options)
    try:
        deadline = time.monotonic() + 90
        while not _is_listening(port):
            assert process.poll() is None and time.monotonic() < deadline, "the server did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/"
    finally:
        process.terminate()
        process.wait()


def _lab_at(port):
    code = f"from spps_dashboard.hosts.server import serve; serve(port={port}, open_browser=False)"
    return [sys.executable, "-Pc", code]


def _is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def find_chromium():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        yield browser
        browser.close()


class Lab:
    """One open tab. `page` is Playwright's; `errors` and `requests` record what the browser saw."""

    def __init__(self, browser, url, width=1366, height=768, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        if SITE:
            self.context.set_default_timeout(120_000)
        self.page = self.context.new_page()
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(url)
        self.settle()

    def settle(self, timeout=180_000 if SITE else 60_000):
        """Wait until every change is answered and nothing is being computed."""
        self.page.locator('.lab[data-settled="true"]').wait_for(timeout=timeout)

    def control(self, name):
        return self.page.locator(f'.control[data-name="{name}"]:visible')

    def card(self, name):
        return self.page.locator(f'.card[data-view="{name}"]')

    def value(self, name):
        """The server's value for a control on show."""
        return self.page.locator(".lab").evaluate("(root, name) => root.lab.data[`value:${name}`][0]", name)

    def type(self, name, text):
        field = self.control(name).locator('input[type="text"]')
        field.fill(text)
        field.press("Enter")
        self.settle()

    def choose(self, name, label):
        self.control(name).locator("select").select_option(label=label)
        self.settle()

    def open_example(self, name):
        self.page.locator("select.examples").select_option(name)
        self.settle()

    def press(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def drag(self, target, start, end, steps=12, release=True):
        """Drag across a locator with the mouse, between two fractions of its width."""
        box = target.bounding_box()
        y = box["y"] + box["height"] / 2
        self.page.mouse.move(box["x"] + start * box["width"], y)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + end * box["width"], y, steps=steps)
        if release:
            self.page.mouse.up()
            self.settle()

    def slide(self, name, start, end, **options):
        self.drag(self.control(name).locator('input[type="range"]'), start, end, **options)

    def plot(self, view, expression):
        """The value of a JavaScript expression in `plot`, the Bokeh model of that view."""
        script = f"(card) => {{ const plot = card.plot(); return {expression} }}"
        return self.card(view).evaluate(script)


@pytest.fixture(scope="session")
def browser():
    lacking = pytest.fail if os.environ.get("CI") else pytest.skip
    if not find_spec("playwright"):
        lacking("the browser tests need the playwright package")
    if not find_chromium():
        lacking("the browser tests need Chromium on PATH, or its path in CHROMIUM")
    if SITE:  # whose Python is slower, and starts afresh in each worker
        from playwright.sync_api import expect

        expect.set_options(timeout=60_000)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    if SITE:
        with hosting(SITE) as host:
            yield host.url
    else:
        with listening(_lab_at, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}) as url:
            yield url


@pytest.fixture
def web_host():
    return hosting


@pytest.fixture
def start_server():
    return listening


@pytest.fixture
def open_lab(browser, server):
    """Opens tabs: `open_lab(url=server, width=1366, height=768)`. A script error fails the test."""
    labs = []

    def open_one(url=server, **options):
        labs.append(Lab(browser, url, **options))
        return labs[-1]

    yield open_one
    for lab in labs:
        lab.context.close()
    assert [error for lab in labs for error in lab.errors] == []


@pytest.fixture
def lab(open_lab):
    return open_lab()

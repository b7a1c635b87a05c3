"""The notebook of docs/notebooks.md in a real JupyterLab, with no network."""

import json
import os
import re
import sys
from pathlib import Path

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
pytest.importorskip("jupyterlab", reason="this test needs the jupyterlab package")

PAGE = (Path(__file__).parents[2] / "docs/notebooks.md").read_text(encoding="utf-8")
CELLS = re.findall(r"```python\n(.*?)```", PAGE.partition("## What")[0], re.S)
SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
WAIT = 60_000


def notebook_of(sources):
    blank = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    cells = [blank | {"id": f"cell{k}", "source": source} for k, source in enumerate(sources)]
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    return json.dumps(
        {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    )


@pytest.fixture
def jupyter(tmp_path, start_server):
    """The URL of a JupyterLab that serves `tmp_path`, and reads and writes nothing in the user's home."""
    for plugin, values in SETTINGS.items():
        path = tmp_path / f"config/lab/user-settings/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
        "IPYTHONDIR": str(tmp_path / "ipython"),
        # Jupyter's files are installed beside its library, which another environment may lend to this one.
        "JUPYTER_PATH": str(shared_files()),
    }
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    command += ["--ip=127.0.0.1", "--IdentityProvider.token=test", "--log-level=ERROR"]
    command += [f"--app-dir={shared_files() / 'lab'}", "--LabApp.extension_manager=readonly"]
    with start_server(lambda port: [*command, f"--port={port}"], cwd=tmp_path, env=environment) as url:
        yield url


def shared_files():
    library = Path(sys.modules["jupyterlab"].__file__)
    return next(path for folder in library.parents if (path := folder / "share/jupyter").is_dir())


class OpenNotebook:
    def __init__(self, page, path):
        self.page, self.path = page, path

    def wait_for_kernel(self):
        status = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
        self.page.wait_for_function(f"{status} == 'idle'", timeout=WAIT)

    def command(self, name):
        self.page.evaluate("async (name) => { await jupyterapp.commands.execute(name) }", name)

    def run(self, place):
        self.page.evaluate("(k) => { jupyterapp.shell.currentWidget.content.activeCellIndex = k }", place)
        self.command("notebook:run-cell")
        return self.page.locator(".jp-Notebook .jp-Cell").nth(place)

    def saved_sizes(self):
        """Of each cell in the file, in MB."""
        self.command("docmanager:save")
        return [
            len(json.dumps(cell)) / 1e6 for cell in json.loads(self.path.read_text(encoding="utf-8"))["cells"]
        ]


def check_lab(cell):
    """It typesets, its worker processes answer, and Enter reaches it and not the notebook."""
    cell.locator('.lab[data-settled="true"]').wait_for(timeout=WAIT)
    expect(cell.locator(".equation svg").first).to_be_visible(timeout=WAIT)
    field = cell.locator('.control[data-name="N"] .number')
    field.fill("7")
    field.press("Enter")
    expect(cell.locator('.card[data-view="kappa"] .legend')).to_contain_text("degree 7", timeout=WAIT)
    expect(cell.locator('.card[data-view="roots"]')).to_contain_text("spurious", timeout=WAIT)


def test_the_documented_notebook_runs_offline_stays_small_and_survives_a_reload(browser, jupyter, tmp_path):
    path, again = tmp_path / "lab.ipynb", len(CELLS)
    path.write_text(notebook_of([*CELLS, "lab('string')"]))
    with browser.new_context(viewport={"width": 1500, "height": 1000}) as context:
        context.route(lambda url: not url.startswith(jupyter), lambda route: route.abort())
        page = context.new_page()
        notebook = OpenNotebook(page, path)
        page.goto(f"{jupyter}lab/tree/lab.ipynb?token=test")
        notebook.wait_for_kernel()

        expect(notebook.run(0).locator("table")).to_contain_text("1.0007", timeout=WAIT)
        expect(notebook.run(1).locator(".bk-Figure")).to_have_count(4, timeout=WAIT)
        expect(notebook.run(2).locator(".bk-Figure")).to_have_count(2, timeout=WAIT)
        first = notebook.run(3)
        check_lab(first)
        first.locator('button[data-tab="sweep"]').click()
        expect(first.locator('.card[data-view="sweep"] .legend')).to_contain_text("present", timeout=WAIT)
        notebook.run(again).locator('.lab[data-settled="true"]').wait_for(timeout=WAIT)
        sizes = notebook.saved_sizes()
        assert sizes[2] < 0.5 and sizes[again] < 0.5 and sum(sizes) < 7

        # With no output left to bring them, the scripts must come with the cell that is run.
        notebook.command("notebook:clear-all-cell-outputs")
        assert sum(notebook.saved_sizes()) < 0.01
        page.reload()
        notebook.wait_for_kernel()
        assert page.evaluate("window.Bokeh") is None
        check_lab(notebook.run(again))

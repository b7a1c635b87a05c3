"""What the dashboard's parts promise each other."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bokeh.models import Line

from spps_core import Series
from spps_dashboard.page.page import Page
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.choices import NAMES
from spps_dashboard.state.results import TOPICS
from spps_dashboard.style.theme import INK
from spps_dashboard.views import VIEWS, view_class
from spps_dashboard.views.base import MOTIONS, PlotView
from spps_dashboard.views.drawing import Layer
from spps_dashboard.work.job import Job


@pytest.mark.parametrize("name", VIEWS)
def test_a_view_watches_only_what_is_ever_announced(name):
    unknown = view_class(name).watches - {*NAMES, *TOPICS, *MOTIONS}
    assert [topic for topic in unknown if not topic.startswith("options.")] == []


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from spps_dashboard.cli import main; main(['solve', 'string'])", ["panel", "bokeh"]),
        ("from spps_dashboard.cli import main; main(['paper', 'no-such-table'])", ["panel", "bokeh"]),
        (
            "from spps_dashboard.page.page import Page; Page()",
            ["holoviews", "spps_dashboard.teaching.player", "spps_dashboard.work.pool"],
        ),
    ],
)
def test_nothing_is_imported_before_it_is_needed(code, absent):
    script = f"{code}; import sys; print([name for name in {absent} if name in sys.modules])"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert run.stdout.splitlines()[-1] == "[]"


def test_the_view_in_the_docs_draws():
    text = (Path(__file__).parents[2] / "docs/architecture.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(class Trial.*?)```", text, re.DOTALL)[1]
    names = {"PlotView": PlotView, "Layer": Layer, "Line": Line, "INK": INK, "Job": Job, "Series": Series}
    exec(code, names)
    page = Page(opening_state("string"))
    page.state.change({"probe": 4})
    view = names["Trial"](page)
    view.update(view.watches)
    data = view.curve.source.data
    assert abs(data["y"]) == pytest.approx(np.sqrt(2 / np.pi) * abs(np.sin(2 * data["x"])), abs=1e-6)

"""What the dashboard's parts promise each other."""

import subprocess
import sys

import pytest

from spps_dashboard.state.choices import NAMES
from spps_dashboard.state.results import TOPICS
from spps_dashboard.views import VIEWS, view_class
from spps_dashboard.views.base import MOTIONS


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

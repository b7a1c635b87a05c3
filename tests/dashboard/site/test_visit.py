"""The site's side of Bokeh's protocol, without a browser. tests/browser/test_site.py has the real thing."""

import json
import re

from spps_core import Problem, dumps
from spps_dashboard.hosts.site.places import OWN_PROBLEM, PANEL_URL
from spps_dashboard.hosts.site.visit import Visit
from spps_dashboard.state import link
from spps_dashboard.state.actions import opening_state


def test_a_message_from_the_page_is_answered_with_one_patch(tmp_path):
    posted = []
    visit = Visit(tmp_path, "", lambda kind, text, buffers: posted.append((kind, text)))
    visit.run(lambda: None)
    [(kind, text)] = posted
    assert kind == "document" and PANEL_URL in text and "//cdn." not in text
    shell = {"id": json.loads(text)["roots"][0]["id"]}
    for serial, message in enumerate([{"hello": True}, {"action": "tab", "value": "powers"}]):
        data = {"type": "map", "entries": list((message | {"serial": serial}).items())}
        values = {"type": "map", "entries": [["model", shell], ["data", data]]}
        event = {"type": "event", "name": "data_event", "values": values}
        posted.clear()
        visit.receive(
            json.dumps({"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})
        )
        [(kind, text)] = posted
        assert kind == "patch" and re.search(rf"answered\W+{serial}", text)
    assert '"power-sizes"' in text  # the new tab's plots come in the same patch


def test_a_link_wins_over_the_teachers_problem_and_a_damaged_one_does_not(tmp_path):
    (tmp_path / OWN_PROBLEM).parent.mkdir()
    (tmp_path / OWN_PROBLEM).write_text(dumps(Problem(p=-1, q="x^3", interval=(0, 1))), encoding="utf-8")
    good = link.encode(opening_state("string").snapshot())
    for query, q in [("", "x^3"), (f"?from=mail&lab={good}", "0"), (f"?lab={good[:-9]}", "x^3")]:
        assert Visit(tmp_path, query, print).page.state.q == q

"""The links and routes of release 0.1.0, on a real server. See record.py."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import pytest

from spps_dashboard.state import link

HERE = Path(__file__).parent
LINKS = json.loads((HERE / "links.json").read_text(encoding="utf-8"))
helpers = SimpleNamespace(**runpy.run_path(str(HERE.parent / "dashboard" / "visitors.py")))


@pytest.fixture(scope="module")
def lab():
    with helpers.running_lab() as lab:
        yield lab
        assert "Traceback" not in lab.log()


@pytest.mark.parametrize("name", LINKS)
def test_a_link_opens_whole(lab, name):
    released = LINKS[name]

    async def visit():
        visitor = await helpers.Visitor.open(lab.url, f"?lab={released['link']}")
        await visitor.settle()
        visitor.close()
        return visitor

    visitor = helpers.run(visit())
    state, ghost = link.decode(visitor.told["link"]["text"])
    assert not visitor.faults() and "notice" not in visitor.told
    assert {key: state[key] for key in released["state"]} == released["state"]
    assert ghost == released["ghost"]
    assert [view for view, *_ in visitor.data["layout"]["views"]] == released["views"]
    for option, value in released["state"]["options"].items():
        assert option.startswith("lesson") or visitor.value(f"options.{option}") == value


@pytest.mark.parametrize("route", ["", "alive", "favicon.ico"])
def test_a_route_answers(lab, route):
    with build_opener(ProxyHandler({})).open(lab.url + route) as answer:
        assert answer.status == 200 and answer.read()

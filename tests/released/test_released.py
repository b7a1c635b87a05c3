"""What users stored with release 0.1.0 opens whole, and what they wrote against it runs. See record.py."""

import json
import re
import runpy
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import spps_core
from spps_core import InputError, Problem, unstable
from spps_dashboard.cli import main
from spps_dashboard.page.page import Page
from spps_dashboard.teaching.catalogue import catalogue

HERE = Path(__file__).parent
READINGS = runpy.run_path(str(HERE / "readings.py"))
PROBLEMS, LESSONS, NAMES, COMMANDS = (
    json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))
    for name in ("problems", "lessons", "names", "commands")
)


def held(today, released):
    """`today` without the keys that later versions have added."""
    if isinstance(today, dict) and isinstance(released, dict):
        return {key: held(today[key], released[key]) for key in released if key in today}
    if isinstance(today, list | tuple) and isinstance(released, list) and len(today) == len(released):
        return list(map(held, today, released))
    return today


def named(path):
    return reduce(getattr, path.split("."), unstable)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_file_holds_the_same_problem(name):
    problem = spps_core.load(HERE / "problems" / f"{name}.toml")
    today, released = READINGS["problem"](problem), PROBLEMS[name]
    assert held(today["holds"], released["holds"]) == released["holds"]
    np.testing.assert_allclose(today["eigenvalues"], released["eigenvalues"], rtol=1e-10, atol=1e-10)
    assert spps_core.loads(spps_core.dumps(problem)) == problem
    assert (
        held(unstable.to_dict(unstable.from_dict(released["holds"])), released["holds"]) == released["holds"]
    )


def test_a_lesson_reads_the_same_and_plays():
    today = READINGS["lesson"](catalogue(HERE / "lessons").lessons["class/stiffer"])
    assert held(today, LESSONS["lesson"]) == LESSONS["lesson"]
    assert main(["lessons", str(HERE / "lessons")]) == 0


def test_every_step_keeps_the_title_under_which_progress_is_stored():
    offered = catalogue(HERE / "lessons").lessons
    for name, titles in LESSONS["steps"].items():
        assert set(titles) <= {step.title for step in offered[name].steps}


def test_stored_progress_comes_back_and_so_does_the_lab_that_was_put_aside():
    (progress,), (own,) = LESSONS["localStorage"].values(), LESSONS["sessionStorage"].values()
    page = Page(lessons=HERE / "lessons")
    page.receive({"set": "section", "value": "lessons"})
    page.receive({"set": "options", "value": {"lesson": "class/stiffer", "lesson_step": 0}})
    assert "Solved" not in page.sent["lessons:html"]
    page.receive({"view": "lessons", "action": "recall", "value": {"progress": progress, "own": own}})
    assert all(words in page.sent["lessons:html"] for words in ("Solved", "That is the frequency"))
    page.receive({"view": "lessons", "action": "leave"})
    assert held(page.state.snapshot(), own) == own


@pytest.mark.parametrize("name", NAMES["names"])
def test_a_name_in_unstable_takes_the_same_arguments(name):
    thing = named(name)
    assert "." in name or name in unstable.__all__
    if released := NAMES["signatures"].get(name):
        today = READINGS["signature"](thing)
        assert today[: len(released)] == released
        assert all(default for _, _, default in today[len(released) :])


def test_results_of_unstable_keep_their_attributes():
    lost = [
        f"{name}.{attribute}"
        for name, result in READINGS["results"]().items()
        for attribute in NAMES["attributes"][name]
        if not hasattr(result, attribute)
    ]
    assert lost == []


def test_no_limit_is_tighter():
    assert [name for name, most in NAMES["limits"].items() if named(f"limits.{name}") < most] == []


def test_the_small_functions_of_unstable_work():
    limits, path = unstable.limits, HERE / "problems" / "parameters.toml"
    assert set(unstable.RULES) == set(limits.NODES_PER_PANEL) >= {"trapezoid", "simpson", "chebyshev"}
    assert (limits.check_integer("N", " 12"), limits.check_rule("Simpson ")) == (12, "simpson")
    assert limits.shown("a") == "'a'"
    with pytest.raises(InputError, match="too much work"):
        limits.check_series(1000, 100_000, "chebyshev", 200)
    assert unstable.finite_number(2 + 1j, "center", True) == 2 + 1j
    assert unstable.read_text(path) == path.read_text(encoding="utf-8")
    assert unstable.Formula("2^3").value() == 8 and unstable.Formula("a*x").parameters == ("a",)
    region = unstable.trusted_region(spps_core.series(Problem(), 12, 8))
    assert region.real.min() < 1 < region.real.max()


@pytest.mark.parametrize("command", COMMANDS["flags"])
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(COMMANDS["flags"][command]) <= set(re.findall(r"-[-\w]+", capsys.readouterr().out))


@pytest.mark.parametrize("line", COMMANDS["printed"])
def test_a_command_line_prints_the_same_keys(line, capsys):
    assert main(line.split()) == 0
    assert set(COMMANDS["printed"][line]) <= set(json.loads(capsys.readouterr().out))

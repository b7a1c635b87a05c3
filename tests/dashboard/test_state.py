import json

import pytest

from spps_core import Boundary, InputError, Problem, dumps, loads
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.choices import State
from spps_dashboard.state.definition import document_of, open_problem, parameters_of, problem_of
from spps_dashboard.state.examples import NAMES, example


def test_a_snapshot_survives_json_and_restores_everything():
    state = opening_state()
    state.change({"N": 33, "left.angle": "pi/4", "parameters.s": 3.5, "window": (0, 9), "options.part": "im"})
    other = opening_state("coffey-evans")
    other.change({"options.order": 5, "picked": 2})
    other.restore(json.loads(json.dumps(state.snapshot())))
    assert other.snapshot() == state.snapshot()


def test_visitors_share_nothing():
    first = opening_state()
    second = first.copy()
    second.change({"left.angle": "1", "parameters.s": 9, "options.part": "im"})
    assert first.snapshot() == opening_state().snapshot()
    assert State().left["angle"] == "0"


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("N", 0),
        ("N", 201),
        ("N", 2.5),
        ("N", "many"),
        ("N", None),
        ("N", True),
        ("M", 10**400),
        ("digits", 201),
        ("rule", "gauss"),
        ("probe", float("nan")),
        ("probe", "i"),
        ("window", [2, 1]),
        ("window", 3),
        ("q", ["x"]),
        ("q", "x" * 5000),
        ("left.kind", "loose"),
        ("left.angel", "0"),
        ("parameters.s", "inf"),
        ("parameters.t", {"min": 0}),
        ("options.part", float("inf")),
        ("colour", "red"),
    ],
)
def test_a_bad_value_names_its_field_and_changes_nothing(path, value):
    state = opening_state()
    before = state.snapshot()
    with pytest.raises(InputError) as refusal:
        state.change({"p": "-2", path: value})
    assert refusal.value.field == path
    assert state.snapshot() == before


def test_numbers_may_be_typed_as_formulas():
    state = opening_state()
    state.change({"N": "2^4", "M": "1e3", "parameters.s": "1/4", "digits": ""})
    assert (state.N, state.M, state.get("parameters.s"), state.digits) == (16, 1000, 0.25, None)


def test_a_typed_parameter_stretches_its_slider():
    state = opening_state()
    state.change({"parameters.s": 25})
    assert state.parameters["s"] == {"value": 25, "min": 0, "max": 25}


def test_watchers_hear_one_change_once():
    state, heard = State(), []
    state.watch(heard.append)
    state.change({"N": 5, "M": state.M, "options.order": 2})
    assert heard == [{"N", "options", "options.order"}]


def test_every_name_in_a_formula_becomes_a_parameter():
    state = State()
    state.change({"q": "k*x", "b": "L", "right.kind": "formula", "right.u": "-m*lambda", "left.u": "unused"})
    assert list(parameters_of(state)) == ["k", "L", "m"]
    assert problem_of(state).ends() == (0, 1)


PAPER_FORM = Problem(q="x", right=Boundary.from_paper(1, "i", 3, 4, "exp(lambda)"), u0=None)


@pytest.mark.parametrize("problem", [*map(example, NAMES), PAPER_FORM], ids=[*NAMES, "paper-form"])
def test_a_problem_survives_the_state_and_a_file(problem):
    again = loads(dumps(document_of(opening_state(problem))))
    assert again.equation_key == problem.equation_key
    assert (again.left, again.right, again.coupling) == (problem.left, problem.right, problem.coupling)
    assert (again.title, again.view.window) == (problem.title, problem.view.window)


def test_a_letter_with_a_slider_is_a_parameter_in_every_formula():
    state = State()
    state.change({"q": "2J", "r": "J"})
    assert problem_of(state).is_real
    open_problem(state, Problem(q="e*E^(-x)", parameters={"e": 2, "E": 3}))
    assert problem_of(state).q.parameters == ("E", "e")

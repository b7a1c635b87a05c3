"""A parameter such as pi or 1/3 keeps all its digits."""

import pickle

import mpmath
import pytest

from spps_core import Boundary, InputError, Parameter, Problem, dumps, loads, series, solve

WITH_A_POLE = Boundary(u="(lambda - a)/lambda", du=0)  # which makes λ = a an eigenvalue


@pytest.mark.parametrize(
    ("arguments", "value", "exact"),
    [
        ({"q": "a"}, "1/3", "4/3"),
        ({"q": "a"}, "0.1234567890123456789012345", "1.1234567890123456789012345"),
        ({"interval": (0, "a")}, "pi", "1"),
        ({"p": "-where(x < a, 1, 4)", "r": "where(x < a, 1, 1/4)", "interval": (0, "4pi - 1")}, "1/3", "1"),
        ({"right": WITH_A_POLE}, "1/3", "1/3"),
    ],
)
def test_many_digits_see_the_value_as_typed(arguments, value, exact):
    problem = Problem(**arguments, parameters={"a": Parameter(value, 0, 4)})
    rounded = problem.with_parameters(a=problem.parameters["a"].value)
    assert loads(dumps(problem)) == pickle.loads(pickle.dumps(problem)) == problem != rounded
    with mpmath.workdps(40):
        misses = [abs(solve(p, 1, digits=25).eigenvalues[0] - mpmath.mpf(exact)) for p in (rounded, problem)]
        assert misses[0] > 1e-20 and misses[1] < 1e-25
        assert abs(series(problem, 24, 8, digits=25).roots[0] - mpmath.mpf(exact)) < 1e-21


@pytest.mark.parametrize("value", [2, "2", "1/2", "0.1", "3/10"])
def test_a_short_decimal_needs_no_text(value):
    parameter = Problem(q="a", parameters={"a": value}).parameters["a"]
    assert parameter == Parameter(parameter.value)


def test_the_film_refuses_digits_that_its_epsilon_cannot_give():
    film = Problem(form="rotating-film", parameters={"epsilon": "1/3"})
    with pytest.raises(InputError, match="at most 15 digits"):
        solve(film, 1, digits=30)

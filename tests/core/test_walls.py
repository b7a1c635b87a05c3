"""Where u0 would overflow there is a series all the same, or advice that gives one."""

import re

import numpy as np
import pytest

from spps_core import Problem, SolverError, characteristic, initial_value, judge, series


def found(result):
    verdicts = judge(result)
    return verdicts.roots[verdicts.kinds == "eigenvalue"].real


@pytest.mark.parametrize("interval", [(0, "inf"), ("-inf", "inf"), (0, 10)])
@pytest.mark.parametrize(("c", "D", "a", "x0"), [(0.2657, 12547, 1.857, 2.666), (17.2, 37255, 1.868, 1.275)])
def test_a_morse_molecule_in_wavenumbers_and_angstroms(interval, c, D, a, x0):
    result = series(Problem(-c, f"{D}*(1 - exp(-{a}*(x - {x0})))^2", 1, interval))
    v = np.array([0.5, 1.5])
    assert found(result)[:2] == pytest.approx(2 * a * np.sqrt(c * D) * v - c * (a * v) ** 2, 1e-8)
    assert 0 < result.cutoff[0] < x0 < result.cutoff[1] < 10


@pytest.mark.parametrize("digits", [None, 20])
def test_the_converged_kappa_is_cut_where_the_series_is(digits):
    problem = Problem(q="x^2", interval=(-60, 60))
    result = series(problem, 24, digits=digits, x0=-50)
    assert found(result)[0] == pytest.approx(1, 1e-9)
    assert result.kappa(0.5) == pytest.approx(characteristic(problem, 0.5, 0, digits), 1e-4)


@pytest.mark.parametrize(
    ("problem", "center"),
    [
        (Problem(q="1e12"), 0),
        (Problem(), -1e6),
        (Problem(), 1e7j),
        (Problem(q="x^2 + 1e7", interval=(-60, 60)), 0),
        (Problem(q="x^2", interval=("-inf", "inf")), -1e5),
        (Problem(q="1e7*(x^2 - 1)^2", interval=(-2, 2)), 0),
        (Problem(q="1e7*cos(2x)", coupling="periodic"), 0),
    ],
)
def test_the_advice_works(problem, center):
    with pytest.raises(SolverError, match="overflows") as refusal:
        series(problem, center=center)
    advice = str(refusal.value)
    if ends := re.search(r"set a = (\S+) and b = (\S+)", advice):
        problem = problem.replace(interval=ends.groups(), coupling=None)
    assert len(found(series(problem, center=re.search(r"centre to ([^,]+)", advice)[1]))) >= 3


def test_the_advice_for_a_value_problem_works():
    with pytest.raises(SolverError, match="set the centre to the λ"):
        initial_value(Problem(q="1e8"), 1e8 + 4)
    assert initial_value(Problem(q="1e8"), 1e8 + 4, center=1e8 + 4).errors[-1] < 1e-6

"""Coefficients that doubles cannot sample naively: 0/0, and a steep p at an end."""

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, expand, series, solve


@pytest.mark.parametrize(
    ("name", "typed", "plain", "interval"),
    [
        ("q", "sin(2x)/sin(x)", "2cos(x)", (-1, 4)),
        ("q", "(x^2 - 1)/(x - 1)", "x + 1", (-1, 2)),
        ("q", "x/abs(x)", "sign(x)", (-1, 2)),
        ("q", "(1 - cos(2x))/sin(x)^2", "2", (-1, 2)),
        ("p", "(exp(2x) - 1)/(exp(x) - 1)", "exp(x) + 1", (-1, 2)),
        ("p", "(exp(2x) - 1)/(exp(x) - 1)", "exp(x) + 1", (0, 2)),
        ("r", "(exp(2i*x) - 1)/(exp(i*x) - 1)", "exp(i*x) + 1", (-1, 0)),
    ],
)
def test_a_removable_singularity_takes_its_limit(name, typed, plain, interval):
    found, known = (Problem(**{name: f}, interval=interval, left=Boundary(1)) for f in (typed, plain))
    assert solve(found, 3).eigenvalues == pytest.approx(solve(known, 3).eigenvalues, rel=1e-13)
    assert series(found).roots[0] == pytest.approx(series(known).roots[0], rel=1e-11)


def test_a_removable_singularity_with_many_digits():
    value = solve(Problem(q="(1 - cos(2x - 2))/sin(x - 1)^2"), 1, digits=30).eigenvalues[0]
    assert abs(value - 3) < 1e-30


def test_a_function_with_a_removable_singularity_can_be_expanded():
    found = expand(Problem(), "sin(x)*(x - 1)/(x - 1)", 2).coefficients
    assert found == pytest.approx([np.sqrt(np.pi / 2), 0], abs=1e-13)


def test_a_robin_condition_where_a_function_p_is_steep():
    problem = Problem(lambda x: -x * x, interval=(1e-6, 1e6), left=Boundary(u=5e5, du=1))
    assert solve(problem, 1).eigenvalues[0] == pytest.approx(
        0.25 + (np.pi / 2 / np.log(1e12)) ** 2, rel=1e-13
    )


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(("p", "interval"), [("-x^2", ("1e-6", "1e6")), ("-(x + 1e-6)^2", (0, "1e6 - 1e-6"))])
def test_a_robin_condition_where_p_is_steep(p, interval, digits):
    # Euler's equation: u = cos(k log(x/a))/√x meets the left condition, and λ = k² + 1/4.
    spectrum = solve(Problem(p, interval=interval, left=Boundary(u="5e5", du=1)), 1, digits=digits)
    with mpmath.workdps(40):
        exact = 0.25 + (mpmath.pi / 2 / mpmath.log(10**12)) ** 2
        assert abs(spectrum.eigenvalues[0] - exact) <= spectrum.errors[0] < 10.0 ** -(digits or 13)


def test_a_condition_takes_p_from_the_thinnest_outer_layer():
    # There u + 5u' is u + flux, so exp(-x) meets both conditions.
    problem = Problem("-where(x < 1e-18, 5, 1)", left=Boundary(u=1, du=5), right=Boundary(u=1, du=1))
    assert solve(problem, 3).eigenvalues == pytest.approx([-1, 1, 4], rel=1e-13)

"""Causes of error that are the same on every mesh, so that no second discretisation can show them."""

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, characteristic, initial_value, series, solve

# Each shape in y = (x - c)/w, with its antiderivative in y.
SHAPES = {
    "exp(-y^2)": lambda y: mpmath.sqrt(mpmath.pi) / 2 * mpmath.erf(y),
    "1/(1 + y^2)": mpmath.atan,
    "1/cosh(y)^2": mpmath.tanh,
    "tanh(y)": lambda y: mpmath.log(mpmath.cosh(y)),
    "cos(y)": mpmath.sin,
}


def assert_within_estimates(spectrum, truths, digits=None):
    """`truths` gives eigenvalue n at the present precision."""
    with mpmath.workdps(60):
        for n, (value, error) in enumerate(zip(spectrum.eigenvalues, spectrum.errors)):
            assert abs(value - truths(n)) <= error <= 10.0 ** -(digits or 10) * abs(value)


@pytest.mark.parametrize(
    ("shape", "height", "width", "digits"),
    [
        *((shape, "1e-9", "3e-4", None) for shape in SHAPES),
        *((shape, "1e-7", "1e-4", None) for shape in SHAPES),
        *((shape, "1e-14", "1e-4", 30) for shape in list(SHAPES)[:-1]),
        ("exp(-y^2)", "1e-22", "1e-7", 30),
    ],
)
def test_a_faint_feature_is_neither_missed_nor_taken_for_noise(shape, height, width, digits):
    """With r = 1/p, the string is uniform in the variable ∫ r."""
    r = f"1 + x/2 + {height}*{shape}"
    problem = Problem(f"1/({r})", 0, r, (0, 1), form="textbook", definitions={"y": f"(x - 0.37)/{width}"})

    def eigenvalue(n):
        c, w, h = map(mpmath.mpf, ("0.37", width, height))
        length = 1.25 + h * w * (SHAPES[shape]((1 - c) / w) - SHAPES[shape](-c / w))
        return ((n + 1) * mpmath.pi / length) ** 2

    assert_within_estimates(solve(problem, 3 if digits else 20, digits=digits), eigenvalue, digits)


@pytest.mark.parametrize("angle", ["3.13", "3.1", "3141.5"])
def test_a_far_eigenvalue_keeps_the_digits_that_its_angle_would_lose(angle):
    spectrum = solve(Problem(right=Boundary(angle), interval=(0, 30)), 1)
    assert_within_estimates(spectrum, lambda n: -(mpmath.cot(mpmath.mpf(angle)) ** 2))


@pytest.mark.parametrize(
    ("given", "eigenvalue"),
    [
        ({"r": "1/(1 - v^2)", "parameters": {"v": 0.99999}}, lambda k: k**2 * mpmath.mpf("1.99999e-5")),
        ({"q": "1e4*sin(3.14159)"}, lambda k: k**2 + 10**4 * mpmath.sin(mpmath.mpf("3.14159"))),
        ({"q": "1e17*(1 - cos(1e-9))"}, lambda k: k**2 + 10**17 * (1 - mpmath.cos(mpmath.mpf("1e-9")))),
        ({"q": "sqrt(abs(sin(pi)))"}, lambda k: k**2),
        ({"r": "v^100000", "parameters": {"v": 0.99999}}, lambda k: k**2 / mpmath.mpf("0.99999") ** 100000),
        ({"r": "1 + x - 0.99999 - x"}, lambda k: k**2 * 10**5),
        ({"interval": (0, "1.001 - 1")}, lambda k: (1000 * mpmath.pi * k) ** 2),
        (
            {"p": "-1/where(x < 1.001 - 1, 1000, 1)", "r": "where(x < 1.001 - 1, 1000, 1)"},
            lambda k: (k * mpmath.pi / (mpmath.pi + mpmath.mpf("0.999"))) ** 2,
        ),
    ],
)
def test_a_formula_that_cancels_keeps_its_digits(given, eigenvalue):
    assert_within_estimates(solve(Problem(**given), 3), lambda n: eigenvalue(n + 1))


def test_an_end_and_the_coefficient_that_vanishes_there_cancel_alike():
    ends = {"interval": ("-sqrt(1 - v^2)", "sqrt(1 - v^2)"), "conditions": ["u(a) bounded", "u(b) bounded"]}
    spectrum = solve(Problem(p="1 - x^2 - v^2", form="textbook", parameters={"v": 0.9999}, **ends), 3)
    assert (abs(spectrum.eigenvalues - [0, 2, 6]) <= spectrum.errors).all() and spectrum.errors.max() < 1e-10


def test_a_tie_that_cancels_keeps_its_digits():
    ties = [f"{u}(pi) = exp(i*1e5*(1 - 0.99999^2)) {u}(0)" for u in ("u", "u'")]
    spectrum = solve(Problem(conditions=ties), 2)
    assert_within_estimates(spectrum, lambda n: (mpmath.mpf("1.99999") / mpmath.pi - 2 * n) ** 2)


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize("interval", [("1 - v", "2 - v"), ("-v", "1 - v"), ("-0.5", "0.5")])
@pytest.mark.parametrize(("v", "q"), [(0.98, "delta(x - 1 + v)"), (0.9997, "3 delta(3 exp(x - 1 + v) - 3)")])
def test_a_delta_whose_place_cancels_is_not_lost(v, q, interval, digits):
    ring = Problem(q=q, form="textbook", interval=interval, coupling="periodic", parameters={"v": v})
    assert_within_estimates(
        solve(ring, 1, digits=digits),
        lambda n: mpmath.findroot(lambda k: 2 * k * mpmath.tan(k / 2) - 1, 1) ** 2,
        digits,
    )


@pytest.mark.parametrize("k", [1, 30, 100])
def test_a_solution_far_from_the_origin_allows_for_the_rounding_of_x(k):
    found = initial_value(Problem(interval=("1000.1", "1001.2")), k**2, 0, 1, at=["1000.5"])
    assert abs(found.values[0] - np.sin(2 * k / 5) / k) <= found.error < 1e-9
    assert abs(found.slopes[0] - np.cos(2 * k / 5)) <= found.slope_errors[0] < 1e-9


def test_a_series_owes_nothing_to_an_earlier_one_with_another_angle():
    def surface(angle):
        return Problem(interval=(0, "inf"), parameters={"a": angle}, left=Boundary("a"))

    series(surface(0.2))
    assert abs(series(surface(1)).roots + np.tan(1) ** -2).min() < 1e-8
    plain = Problem(interval=(0, "inf"), left=Boundary(1))
    assert characteristic(surface(1), 1.0) == pytest.approx(characteristic(plain, 1.0))


@pytest.mark.parametrize("N", [80, 100, 160])
@pytest.mark.parametrize(
    "problem",
    [
        Problem(left=Boundary("pi/2"), right=Boundary("pi/2")),
        Problem(q="4*cos(2x)"),
        Problem(q="x^2", interval=("-inf", "inf")),
    ],
)
def test_every_root_of_a_long_series_is_a_zero_of_its_polynomial(problem, N):
    result = series(problem, N)
    roots = result.roots[result.roots != 0]
    assert (abs(result.kappa(roots)) < 10 * result.rounding(roots)).all()

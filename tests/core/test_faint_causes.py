"""Causes of error that are the same on every mesh, so that no second discretisation can show them."""

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, SolverError, initial_value, solve
from spps_core.unstable import Formula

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


@pytest.mark.parametrize("digits", [None, 25])
def test_a_constant_that_lies_exactly_on_a_step_takes_its_side(digits):
    for k in range(1, 41):
        values = {"v": k / 10, "w": (k + 1) / 10}
        truths = {"floor(10 v)": k, "mod(10 v, 1)": 0, "(v + 0.1 >= w)": 1, "(v + 0.1 < w)": 0}
        truths |= {"sign(w - v - 0.1)": 0, "floor(10 v - 1e-20)": k - 1, "floor(-10 v)": -k}
        for text, truth in truths.items():
            assert abs(float(Formula(text, variable=None).value(values, digits)) - truth) < 1e-14, (text, k)
    spectrum = solve(Problem(q="floor(10 v)", parameters={"v": 0.9}), 1, digits=digits)
    assert_within_estimates(spectrum, lambda n: 10, digits)


@pytest.mark.parametrize("place", ["sin(pi*(x - 1))/pi", "x + 0.3 - 3*0.1", "x - cos(pi/2)", "x - 1 + 1"])
def test_a_delta_at_a_blurred_zero_counts_once(place):
    spectrum = solve(Problem(q=f"delta({place})", form="textbook", interval=(-0.5, 0.5)), 1)
    assert_within_estimates(
        spectrum, lambda n: mpmath.findroot(lambda k: 2 * k + mpmath.tan(k / 2), 3.4) ** 2
    )


@pytest.mark.parametrize("c", [0.3, 0.37, 0.5])
@pytest.mark.parametrize(
    "given", [{"q": "abs(x - c)^-0.5 + 3 delta(x - d)"}, {"p": "abs(x - c)^0.25", "q": "3 delta(x - d)"}]
)
def test_a_delta_on_a_singular_point_is_the_limit_of_one_beside_it(given, c):
    on, beside = (
        solve(Problem(**given, form="textbook", interval=(0, 1), parameters={"c": c, "d": d}), 3).eigenvalues
        for d in (c, c + 1e-9)
    )
    np.testing.assert_allclose(on, beside, rtol=1e-6)


@pytest.mark.parametrize("given", [{"q": "abs(y)^-0.5"}, {"p": "-abs(y)^0.5"}, {"r": "abs(y)^-0.25"}])
def test_a_singular_point_is_found_where_cancelling_terms_blur_it(given):
    blurred = Problem(**given, definitions={"y": "(3x + 3*17.1 - 0.27)/0.9"}, interval=(-17.1, -16.8))
    plain = Problem(**given, definitions={"y": "x/0.3"}, interval=(-0.09, 0.21))
    np.testing.assert_allclose(solve(blurred, 2).eigenvalues, solve(plain, 2).eigenvalues, rtol=1e-11)


@pytest.mark.parametrize(
    ("given", "v", "shift"),
    [
        ({"left": Boundary("pi - v")}, np.pi, 0),
        ({"left": Boundary(f"pi - {np.pi}")}, 0, 0),
        ({"left": Boundary(u=1, du="1 - 3v")}, 1 / 3, 0),
        ({"left": Boundary("v - pi/2"), "right": Boundary("v - pi/2")}, np.pi / 2, 0),
        ({"q": "10 (v >= pi)"}, np.pi, 10),
        ({"q": "floor(1/v)"}, 1 / 11, 11),
        ({"q": "mod(v, 2 pi) x"}, 2 * np.pi, 0),
        ({"q": "where(v == 1/3, 10, 0)"}, 1 / 3, 10),
        ({"q": "(x - 1)^(30 v - 20)"}, 2 / 3, 1),
    ],
)
def test_a_rounded_double_is_not_read_as_a_decimal_beside_what_it_stands_for(given, v, shift):
    assert_within_estimates(solve(Problem(**given, parameters={"v": v}), 2), lambda n: (n + 1) ** 2 + shift)


def test_the_teeth_of_a_tiny_comb_are_not_taken_for_one():
    comb, written_out = (
        solve(Problem("6.1e-39", f"-1e-28*({q})", 1, (0, "inf"), form="textbook"), 2).eigenvalues
        for q in ("delta(mod(x, 3e-10) - 1.5e-10)*(x < 6e-10)", "delta(x - 1.5e-10) + delta(x - 4.5e-10)")
    )
    assert len(comb) == 2
    np.testing.assert_allclose(comb, written_out, rtol=1e-10)


@pytest.mark.parametrize("half", ["0.3", "0.37", "0.5", "0.98", "2.3"])
def test_a_square_well_may_have_any_width(half):
    spectrum = solve(Problem(q=f"-50 (abs(x) < {half})", interval=("-inf", "inf"), form="textbook"), 1)

    def ground(n):
        a = mpmath.mpf(half)
        return mpmath.findroot(lambda k: k - mpmath.sqrt(50) * mpmath.cos(k * a), 1.2 / a) ** 2 - 50

    assert_within_estimates(spectrum, ground)


@pytest.mark.parametrize("k", [1, 30, 100])
def test_a_solution_far_from_the_origin_allows_for_the_rounding_of_x(k):
    found = initial_value(Problem(interval=("1000.1", "1001.2")), k**2, 0, 1, at=["1000.5"])
    assert abs(found.values[0] - np.sin(2 * k / 5) / k) <= found.error < 1e-9
    assert abs(found.slopes[0] - np.cos(2 * k / 5)) <= found.slope_errors[0] < 1e-9


def test_a_coefficient_that_is_only_noise_far_out_is_refused_in_words():
    with pytest.raises(SolverError, match=r"b: .* rounding noise"):
        solve(Problem(q="(x + 1)^2 - x^2 - 2x - 1", r="exp(-x)", interval=(0, "inf"), form="textbook"), 1)

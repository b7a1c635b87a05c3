import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, series
from spps_core.unstable import RULES, convergence, digit_map, error_budget, next_shift

STRING = Problem()
TAPERED = Problem(r="1/(1 + x)^2", interval=(0, 1))


def tapered(n):
    return 0.25 + ((n + 1) * np.pi / np.log(2)) ** 2


def miss(expansion, exact):
    return min(float(abs(root - exact)) for root in expansion.roots)


@pytest.mark.parametrize(
    ("limit", "index", "settings"),
    [
        ("truncation", 3, {"N": 18}),
        ("quadrature", 1, {"rule": "simpson"}),
        ("quadrature", 1, {"rule": "trapezoid", "M": 200}),
        ("rounding", 8, {"N": 70}),
    ],
)
def test_the_largest_part_accounts_for_the_error(limit, index, settings):
    expansion = series(TAPERED, **settings)
    budget, true = error_budget(expansion, index), miss(expansion, tapered(index))
    assert budget.limit == limit and budget.advice.lower().startswith(limit)
    assert budget.error == pytest.approx(true, rel=1e-3)
    assert budget.parts[limit] == pytest.approx(true, rel=30 if limit == "rounding" else 0.01)


def test_truncation_is_that_of_the_exact_taylor_polynomial():
    terms = np.cumprod([1.0] + [-(np.pi**2) / (2 * k * (2 * k + 1)) for k in range(1, 13)])
    exact = abs(np.roots(terms[::-1]) - 4).min()
    budget = error_budget(series(STRING, N=12), 1)
    assert budget.parts["truncation"] == pytest.approx(exact, rel=1e-4)
    assert budget.hidden == ("quadrature",)


def test_the_cutoff_is_a_source_on_an_infinite_interval():
    hydrogen = Problem(q="2/x^2 - 2/x", interval=(0, "inf"), left=Boundary(kind="bounded"))
    budget = error_budget(series(hydrogen, N=60, center=-0.07), 5)
    assert budget.limit == "cutoff"
    assert (
        miss(series(hydrogen, **{"N": 60, "center": -0.07} | budget.settings), -1 / 49) < budget.error / 100
    )


def test_following_the_advice_helps():
    random = np.random.default_rng(3)
    cases = [
        (TAPERED, tapered),
        (Problem(q="3*i"), lambda n: (n + 1) ** 2 + 3j),
        (Problem(interval=(0, "2*pi"), coupling="periodic"), lambda n: ((n + 1) // 2) ** 2),
        (Problem(q="x^2", interval=("-inf", "inf")), lambda n: 2 * n + 1),
    ]
    limits = set()
    for trial in range(32):
        (problem, exact), index = cases[trial % len(cases)], int(random.integers(1, 10))
        N, M = int(random.integers(4, 60)), int(2 ** random.uniform(2, 7))
        settings = {"N": N, "M": M, "rule": str(random.choice(RULES))}
        before = series(problem, **settings)
        budget = error_budget(before, index)
        after = series(problem, **settings | budget.settings)
        assert miss(after, exact(index)) < miss(before, exact(index)) / 2.9, (trial, budget)
        assert miss(after, exact(index)) <= 10.0 ** -(budget.promised or 0) * abs(exact(index))
        limits.add(budget.limit)
    assert limits >= {"truncation", "quadrature", "rounding"}


def test_at_the_end_of_doubles_the_advice_is_more_digits():
    budget = error_budget(series(STRING, N=20, M=8), 0)
    sharper = series(STRING, **{"N": 20, "M": 8} | budget.settings)
    assert sharper.digits == 30 and error_budget(sharper, 0).digits > 25


@pytest.mark.parametrize(("rule", "order"), [("trapezoid", 2), ("simpson", 4)])
def test_the_observed_order_is_the_rules(rule, order):
    assert convergence(series(TAPERED), 2, "M", rule).order == pytest.approx(order, abs=0.1)


def test_each_term_gains_what_the_sine_series_says():
    found = convergence(series(STRING), 2)
    N = np.mean(found.span)
    assert found.order == pytest.approx(np.log10((2 * N + 3) ** 2 / (9 * np.pi**2)), abs=0.1)


def test_the_map_agrees_with_the_closed_form():
    found = digit_map(series(TAPERED, rule="simpson"), 1)
    for row, column in [(2, 5), (4, 2), (4, 10)]:
        error = miss(series(TAPERED, int(found.N[column]), int(found.M[row]), rule="simpson"), tapered(1))
        assert found.digits[row, column] == np.floor(np.log10(tapered(1) / error))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_walk_visits_each_eigenvalue_in_turn(sign):
    center = 0
    for n in range(20):
        shift = next_shift(series(Problem(p=-sign), N=14, center=center))
        assert (shift.index, shift.center) == (n, sign * (n + 1) ** 2)
        center = shift.center


def test_the_walk_leaps_passes_double_eigenvalues_and_stops():
    assert next_shift(series(STRING, N=20), leap=True).center == 16
    assert next_shift(series(Problem(interval=(0, "2*pi"), coupling="periodic"), center=1)).center == 4
    assert next_shift(series(STRING, N=2)) is None


def test_bad_requests_name_their_field():
    well = Problem(q="-2/cosh(x)^2", interval=("-inf", "inf"))
    with pytest.raises(InputError, match="no eigenvalue 3"):
        error_budget(series(well), 3)
    with pytest.raises(InputError, match="N or M"):
        convergence(series(STRING), 0, "x")

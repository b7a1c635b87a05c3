"""The paper's bounds and the sharp ones, against the true truncation error."""

import math

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, series
from spps_core.method.tails import log_tail
from spps_dashboard.state.examples import NAMES, example


def test_the_bounds_are_never_below_the_true_error():
    random = np.random.default_rng(2010)
    for case in range(24):
        a, b, c, lam = (random.normal(size=(4, 2)) @ [1, 1j * (case % 2)]).tolist()
        problem = Problem(f"exp({a}*x/3)", f"5*{b}*sin(2x)", f"1 + {c}*x", (0, 1.5))
        x0, N = random.uniform(0, 1.5), int(random.integers(1, 6))
        short, long = series(problem, N, x0=x0), series(problem, 60, x0=x0).powers
        tail = short.tail(8 * lam)
        for bound, sharp, error, name in (
            (tail.bound_u1, tail.sharp_u1, tail.error_u1, "u1"),
            (tail.bound_u2, tail.sharp_u2, tail.error_u2, "u2"),
        ):
            true = abs(getattr(long, name)(8 * lam)[0] - getattr(short.powers, name)(8 * lam)[0]).max()
            assert true <= 10 ** sharp[N] <= 10 ** bound[N] * (1 + 1e-8)
            assert true == pytest.approx(10 ** error[N], rel=0.01, abs=1e-13)
            assert not (error > bound).any()


def test_the_bounds_are_attained_for_constant_coefficients():
    random = np.random.default_rng(3)
    for p, r, length, lam in random.uniform(0.5, 3, (10, 4)).tolist():
        tail = series(Problem(p, 0, r, (0, length), u0=1)).tail(lam)
        c = lam * r / p * length**2
        assert tail.log10_c == pytest.approx(math.log10(c))
        assert 10 ** tail.bound_u1[1] == pytest.approx(math.cosh(c**0.5) - 1 - c / 2)
        assert 10 ** tail.bound_u2[0] == pytest.approx(length / p * (math.sinh(c**0.5) / c**0.5 - 1))
        assert tail.error_u1[:10] == pytest.approx(tail.bound_u1[:10], abs=1e-9)
        assert tail.error_u2[:10] == pytest.approx(tail.bound_u2[:10], abs=1e-9)


@pytest.mark.parametrize("c", [1e-30, 2.0, 1e4, 1e12, 1e300])
@pytest.mark.parametrize("odd", [0, 1])
def test_the_tail_neither_cancels_nor_overflows(c, odd):
    with mpmath.workdps(1500):
        root = mpmath.sqrt(c)
        whole = mpmath.sinh(root) / root if odd else mpmath.cosh(root)
        expected = mpmath.log(
            whole - sum(mpmath.mpf(c) ** k / mpmath.factorial(2 * k + odd) for k in range(31))
        )
    assert log_tail(math.log(c), 30, odd)[30] == pytest.approx(float(expected), 1e-12)


def test_subdivision_makes_c_and_the_bound_fall():
    string = series(Problem())
    whole, quarters = string.tail(50), string.tail(50, pieces=4)
    assert whole.log10_c - quarters.log10_c == pytest.approx(math.log10(16))
    assert (quarters.bound_u1 < whole.bound_u1).all() and quarters.error_u1[10] < whole.error_u1[10] - 9


def test_the_true_error_falls_like_a_factorial_beside_a_singular_end():
    drum = Problem(p="-x", q="1/x", r="x", interval=(0, 1), left=Boundary(kind="bounded"))
    errors = series(drum, 20).tail(800).error_u1
    # The terms of J₁(√λ x) shrink by λ / (4 k (k + 1)), about a sixth from k = 30 to 40.
    assert errors[40] - errors[30] == pytest.approx(-8, abs=1)


@pytest.mark.parametrize("name", NAMES)
def test_every_example_has_a_sharp_bound_above_its_true_error(name):
    result = series(example(name))
    for lam, pieces in ((0.9, 1), (-2.3, 1), (9.0, 2), (3 + 4j, 3)):
        tail = result.tail(lam, pieces)
        assert np.isfinite(tail.sharp_u1).all() and np.isfinite(tail.error_u1).any()
        assert np.isfinite(tail.sharp_u2).all() == (name != "rotating-film")
        assert not (tail.error_u1 > tail.sharp_u1).any() and not (tail.error_u2 > tail.sharp_u2).any()


@pytest.mark.parametrize(
    ("name", "lam", "N"), [("mathieu", 13, 20), ("double-well", 9, 26), ("legendre", 4.2, 15)]
)
def test_the_sharp_bound_is_within_a_factor_of_two(name, lam, N):
    tail = series(example(name)).tail(lam)
    assert 0 < tail.sharp_u1[N] - tail.error_u1[N] < math.log10(2)


@pytest.mark.parametrize("seed", range(30))
def test_the_sharp_bound_holds_on_random_problems(seed):
    random = np.random.default_rng(seed)
    a, b, c = (random.normal(size=(3, 2)) @ [1, 1j * (seed % 2)]).tolist()
    left = Boundary(kind="bounded") if seed % 3 == 0 else Boundary()
    problem = Problem(
        f"-x^{int(seed % 3 == 0)}*exp({a}*x/3)", f"20*{b}*sin(3x)", f"1 + 2*{c}*x", (0, 2), left=left
    )
    result = series(problem, 30, x0=random.choice([None, 0.01, 1.3, 2]), center=3 * random.normal())
    lam = 10 ** random.uniform(-2, 3.5) * random.choice([1, -1, 1j])
    tail = result.tail(lam, int(random.choice([1, 1, 2, 7])))
    assert np.isfinite([tail.sharp_u1, tail.sharp_u2]).all()
    assert not (tail.error_u1 > tail.sharp_u1).any() and not (tail.error_u2 > tail.sharp_u2).any()


@pytest.mark.parametrize(("lam", "digits"), [(-30, None), (-30, 60), (-1e4, None), (-1e7, None)])
def test_the_sharp_bound_holds_past_the_terms_that_are_computed(lam, digits):
    """The drum's u1 is I₀(√-λ x), whose terms are all positive: the bound has nothing to spare."""
    drum = Problem("-x", 0, "x", (0, 1), left=Boundary(kind="bounded"), u0=1)
    tail = series(drum, 150, 4, digits=digits).tail(lam)
    logs = [k * math.log(-lam / 4) - 2 * math.lgamma(k + 1) for k in range(1, 4000)]
    true = np.logaddexp.accumulate(logs[::-1])[::-1][:161] / math.log(10)
    assert (tail.sharp_u1 >= true).all() and (lam < -1e6 or tail.sharp_u1[15] < true[15] + 0.01)


def test_the_orders_that_an_accuracy_takes():
    tail = series(Problem(u0=1), 10).tail(25)
    assert tail.orders_for(1e-10)[0] == np.argmax(tail.bound_u1 < -10) == 29
    far = series(Problem(u0=1), 10).tail(400).orders_for(1e-10)[0]
    assert far == np.argmax(log_tail(math.log(400 * math.pi**2), 200, 0) < math.log(1e-10)) > tail.orders[-1]
    assert series(Problem()).tail(1e9).orders_for(1e-10) == (None, None)
    with pytest.raises(InputError, match="accuracy"):
        tail.orders_for(0)


def test_each_solution_has_its_own_floor():
    tail = series(example("bessel")).tail(79)
    assert tail.floor_u1 < -13 and tail.floor == tail.floor_u2 > -3

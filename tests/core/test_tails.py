"""The cosh and sinh bounds, against the true truncation error."""

import math

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, series
from spps_core.method.tails import log_tail


def test_the_bounds_are_never_below_the_true_error():
    random = np.random.default_rng(2010)
    for case in range(24):
        a, b, c, lam = (random.normal(size=(4, 2)) @ [1, 1j * (case % 2)]).tolist()
        problem = Problem(f"exp({a}*x/3)", f"5*{b}*sin(2x)", f"1 + {c}*x", (0, 1.5))
        x0, N = random.uniform(0, 1.5), int(random.integers(1, 6))
        short, long = series(problem, N, x0=x0), series(problem, 60, x0=x0).powers
        tail = short.tail(8 * lam)
        for bound, error, name in (
            (tail.bound_u1, tail.error_u1, "u1"),
            (tail.bound_u2, tail.error_u2, "u2"),
        ):
            true = abs(getattr(long, name)(8 * lam)[0] - getattr(short.powers, name)(8 * lam)[0]).max()
            assert true <= 10 ** bound[N]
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

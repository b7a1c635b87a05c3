"""The method on plain arrays, and the one rule for right digits."""

import re
from pathlib import Path

import numpy as np
import pytest

from spps_core.arithmetic import epsilon, exact, lift, precision, to_double
from spps_core.method.kappa import coupled_kappa
from spps_core.method.polynomial import Polynomial
from spps_core.method.quadrature import Grid, lobatto_rule
from spps_core.method.roots import roots_of
from spps_core.method.subdivision import march
from spps_core.solver.refinement import local_solutions
from spps_core.unstable import right_digits


def test_the_manuals_use_of_the_method_runs():
    manual = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert "assert " in example and example.count("\n") <= 30
    exec(example, {})


def test_a_march_past_the_largest_double_keeps_its_logarithm():
    boost = np.array([[np.cosh(2), np.sinh(2)], [np.sinh(2), np.cosh(2)]])
    states, logs = march(np.array([boost] * 1000), np.array([1.0, 0.0]))
    assert (np.log(states[:, 0]) + logs)[20:] == pytest.approx(2 * np.arange(20, 1001) - np.log(2), rel=1e-13)


@pytest.mark.parametrize("count", [2, 3, 8, 9])
@pytest.mark.parametrize("digits", [None, 18, 60])
def test_integrals_of_polynomials_are_exact_from_any_base(count, digits):
    with precision(digits):
        grid = Grid.between(lift(np.array([-1, 0, 0.5, 2, 3]), digits), lobatto_rule(count, digits))
        x = grid.nodes
        for base, start in ((0, -1), (2, 0.5), (4, 3), (None, grid.left[:, None])):
            integral = grid.integral(x ** (count - 2) * lift(1 + 2j, digits), base)(x)
            truth = (x**count - lift(start, digits) ** count) / count * lift(1 + 2j, digits)
            assert abs(to_double(integral - truth)).max() < 20 * 3**count * epsilon(digits)


def test_roots_closer_than_doubles_can_tell_are_parted():
    with precision(60), np.errstate(all="ignore"):
        gap = lift(2, 60) ** -70
        roots = roots_of(Polynomial.of(lift(np.array([1 + gap, -2 - gap, 1]), 60)))
        assert sorted(to_double((roots - 1) / gap).real) == pytest.approx([0, 1], abs=1e-9)


def test_roots_that_doubles_lose_are_found():
    """Wilkinson's 1, 2, 3 and so on; and with them a pair that is exactly imaginary."""
    with precision(150), np.errstate(all="ignore"):
        squares = np.polynomial.polynomial.polyfromroots(lift([-2, *np.arange(1, 41) ** 2], 150))
        even = exact(np.ravel([squares, 0 * squares], order="F"))
        roots = roots_of(Polynomial.of(even))
        assert abs(to_double(roots**2 - np.repeat([1, -2, *np.arange(2, 41) ** 2], 2))).max() < 1e-100
        assert not to_double(roots[2:4]).real.any()


@pytest.mark.parametrize(
    ("digits", "wavenumber"), [(13, 2.9), (52, 2.9j), (60, 2 + 2j), (130, 2.9), (330, 2.9j)]
)
def test_corrections_in_doubles_reach_every_digit(digits, wavenumber):
    with precision(digits):
        grid = Grid.between(lift(np.arange(2), digits), lobatto_rule(16 + digits // 2, digits))
        k, one = lift(wavenumber, digits), lift(np.ones(grid.nodes.shape), digits)
        found = local_solutions(grid, np.array([one, 0 * one, one]), k * k, abs(wavenumber) ** 2)
        cosh, sinh = np.cosh(k * grid.nodes), np.sinh(k * grid.nodes)
        errors = (found - np.array([[cosh, sinh / k], [sinh * k, cosh]])) * lift(10, digits) ** digits
        assert abs(to_double(errors)).max() < 100


def test_kappa_is_the_determinant_for_any_conditions():
    random = np.random.default_rng(7)
    A, B, T = random.normal(size=(3, 40, 2, 2)) + 1j * random.normal(size=(3, 40, 2, 2))
    T[20:, 0] *= 30
    T /= np.sqrt(np.linalg.det(T))[:, None, None]
    found = coupled_kappa(*(np.moveaxis(m, 0, -1) for m in (A, B, T / np.e)), np.ones(40))
    assert found * np.e == pytest.approx(np.linalg.det(A + B @ T), rel=1e-11)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456, 5e-4, "1.235"),
        (1.23456, 5.1e-4, "1.23"),
        (-1e-9, 1e-4, "0.000"),
        (2 - 3j, 0.01, "2.0 - 3.0i"),
    ],
)
def test_right_digits(value, error, text):
    assert str(right_digits(value, error)) == text

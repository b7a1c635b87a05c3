"""The truncated series against closed forms."""

import math
import pickle

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, SolverError, characteristic, series, solve
from spps_core.method.quadrature import Grid

PAINE = Problem(q="1/(x + 0.1)^2")


@pytest.mark.parametrize("x0", [0, 0.7, 2])
def test_formal_powers_of_constant_coefficients(x0):
    p, r = 2 - 1j, 3j
    powers = series(Problem(p, 0, r, (0, 2), u0=1), N=6, x0=x0).powers
    for n in range(14):
        monomial = (powers.x - x0) ** n / math.factorial(n)
        assert powers.X(n) == pytest.approx(monomial * r ** (n // 2) / p ** (n - n // 2), abs=1e-13)
        assert powers.X_tilde(n) == pytest.approx(monomial * r ** (n - n // 2) / p ** (n // 2), abs=1e-13)


@pytest.mark.parametrize("digits", [None, 25])
def test_u1_and_u2_with_their_derivatives(digits):
    powers = series(Problem(u0=1), N=30, M=8, x0=1, digits=digits).powers
    t = 2 * (powers.x - 1)
    assert np.array(powers.u1(4)) == pytest.approx(np.array([np.cos(t), -2 * np.sin(t)]), abs=1e-12)
    assert np.array(powers.u2(4)) == pytest.approx(np.array([-np.sin(t) / 2, -np.cos(t)]), abs=1e-12)


def test_the_wronskian_of_random_complex_problems():
    random = np.random.default_rng(1910)
    for _ in range(12):
        a, b, c, lam, center = (random.normal(size=(5, 2)) @ [1, 1j]).tolist()
        problem = Problem(f"exp({a}*x/2)", f"10*{b}*cos(3x)", f"1 + {c}*x", (0, 1))
        powers = series(problem, center=center, x0=random.uniform()).powers
        (u1, du1), (u2, du2) = powers.u1(lam), powers.u2(lam)
        assert abs(powers.u0).min() > 0.02 * abs(powers.u0).max()
        assert (u1 * du2 - u2 * du1) * np.exp(a * powers.x / 2) == pytest.approx(1, abs=1e-10)


def test_coefficients_reach_below_the_smallest_double():
    coefficients = series(Problem(), N=200, M=200).coefficients
    for k in (0, 1, 50, 200):
        expected = (-1) ** k * mpmath.pi ** (2 * k + 1) / mpmath.factorial(2 * k + 1)
        assert abs(coefficients[k] / expected - 1) < 1e-11


def test_kappa_for_any_angles():
    random = np.random.default_rng(5)
    for alpha, beta, k in random.uniform(0, 3, (10, 3)).tolist():
        u = -math.sin(alpha) * math.cos(k * math.pi) + math.cos(alpha) * math.sin(k * math.pi) / k
        du = math.sin(alpha) * k * math.sin(k * math.pi) + math.cos(alpha) * math.cos(k * math.pi)
        result = series(Problem(left=Boundary(alpha), right=Boundary(beta)))
        assert result.kappa(k * k) == pytest.approx(u * math.cos(beta) + du * math.sin(beta), abs=1e-11)


def test_kappa_depends_on_neither_u0_nor_the_base_point():
    problem = Problem(q=-4, left=Boundary(1), right=Boundary(u="lambda", du=1))
    first, *others = (
        np.array(result.coefficients, complex)
        for result in (
            series(problem, 8),
            series(problem.replace(u0="exp(2i*x)"), 8),
            series(problem, 8, x0=2),
        )
    )
    assert all(other == pytest.approx(first, rel=1e-9) for other in others)
    assert not first.imag.any()


@pytest.mark.parametrize(("rule", "order"), [("trapezoid", 2), ("simpson", 4)])
def test_the_order_of_a_low_rule(rule, order):
    problem = Problem(r="1/(1 + x)^2", interval=(0, "e - 1"))  # λ = 1/4 + π² n²
    coarse, fine = (abs(series(problem, 30, M, rule=rule).roots[0] - 0.25 - np.pi**2) for M in (40, 80))
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.05)


def test_the_order_of_chebyshev_panels_is_their_number_of_nodes():
    problem = Problem(r="1/(1 + x)^2", interval=(0, "e - 1"))
    with mpmath.workdps(80):
        coarse, fine = (abs(series(problem, 45, M, digits=60).roots[0] - 0.25 - mpmath.pi**2) for M in (4, 8))
        assert 24 < mpmath.log(coarse / fine, 2) < 30  # 28 nodes at 60 digits


@pytest.mark.parametrize("rule", ["trapezoid", "simpson", "chebyshev"])
@pytest.mark.parametrize(("N", "M"), [(1, 1), (7, 3), (200, 2), (200, 50)])
def test_every_root_is_a_root(N, M, rule):
    result = series(PAINE, N, M, rule=rule)
    assert len(result.roots) == N
    with mpmath.workdps(30):
        for root in result.roots[:: 1 + N // 10]:
            terms = [a * mpmath.mpc(root) ** k for k, a in enumerate(result.coefficients)]
            assert abs(sum(terms)) < 1e-10 * sum(map(abs, terms))


@pytest.mark.parametrize("N", [60, 100, 130, 197])
def test_a_root_lies_where_the_curve_crosses_although_its_terms_cancel(N):
    found = series(Problem(q="1/(x + 0.1)^2"), N)
    assert found.kappa(122).real * found.kappa(125).real < 0
    assert [root.imag for root in found.roots if abs(root - 123.5) < 1.5] == [0]


def test_a_shift_reaches_high_eigenvalues():
    assert abs(series(PAINE, center=146).roots[0] - 146.55960608) < 1e-8  # Pryce (1993)
    oscillator = Problem(q="x^2", interval=("-inf", "inf"))
    assert series(oscillator, 50, center=5).roots[:3].real.sum() == pytest.approx(15, 1e-12)


def test_a_condition_that_is_no_polynomial():
    problem = Problem(left=Boundary(u=1, du="exp(-lambda)/3"), right=Boundary(u="1/(lambda + 4)", du=1))
    assert series(problem, 60).roots[0] == pytest.approx(solve(problem, 1).eigenvalues[0], 1e-11)


def test_the_papers_bessel_example():
    result = series(Problem("x", "-1/x", "-x", (0, 1), left=Boundary(kind="bounded"), u0="x/2"))
    expected = [float(mpmath.besselj(1, 3 * x)) / 3 for x in result.x]
    assert result.powers.u1(9)[0] == pytest.approx(expected, abs=1e-11)
    assert result.roots[0] == pytest.approx(float(mpmath.besseljzero(1, 1) ** 2), 1e-12)
    assert "singular" in result.tail(9).caveat and np.isnan(result.tail(9).bound_u1).all()


@pytest.mark.parametrize(
    ("u0", "words"), [("cos(x)", "vanishes"), ("sin(x)", "vanishes"), ("1 + x", "not solve")]
)
def test_a_given_u0_is_checked(u0, words):
    with pytest.raises(InputError, match=words) as refusal:
        series(Problem(q=-1, u0=u0))
    assert refusal.value.field == "u0"


def test_an_overflow_is_reported():
    with pytest.raises(SolverError, match="overflows"):
        series(Problem(q="1e12"))


def test_eigenfunctions_are_normalised_and_never_flip():
    result = series(Problem())
    assert result.eigenfunction(9) == pytest.approx(np.sqrt(2 / np.pi) * np.sin(3 * result.x), abs=1e-10)
    shapes = []
    for alpha in np.linspace(0.6, np.pi, 40):
        result = series(Problem(q="x", left=Boundary(alpha)))
        shapes.append(result.eigenfunction(np.sort(result.roots[:4].real)[1]))
    assert abs(np.diff(shapes, axis=0)).max() < 0.2


def test_the_trial_solution_misses_by_exactly_kappa():
    result = series(PAINE.replace(left=Boundary(u="lambda", du=2), right=Boundary(1)), N=5, x0=1)
    u, du = result.trial(7.0)
    assert u[-1] * math.cos(1) + du[-1] * math.sin(1) == pytest.approx(result.kappa(7.0), 1e-10)


def test_angles_and_a_lower_N_need_no_new_integrals(monkeypatch):
    first = series(PAINE, N=30, M=37)
    monkeypatch.setattr(Grid, "integral", None)
    assert series(PAINE.replace(left=Boundary(1)), N=20, M=37).roots[0] != first.roots[0]


@pytest.mark.parametrize("digits", [None, 20])
def test_a_series_survives_pickling(digits):
    result = series(PAINE, N=8, M=4, digits=digits)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.kappa(2.0) == result.kappa(2.0)
    assert (copy.powers.X_tilde(17) == result.powers.X_tilde(17)).all()
    assert copy.tail(2.0).log10_c == result.tail(2.0).log10_c


def test_many_digits_survive_the_journey_between_processes():
    found = series(Problem(p=-1, interval=(0, "pi")), 25, digits=30)
    arrived = pickle.loads(pickle.dumps((found.roots, found.roots[0].real)))
    assert list(arrived[0]) == list(found.roots) and arrived[1] == found.roots[0].real
    assert abs(arrived[1] - 1) < 1e-25 and pickle.loads(pickle.dumps(found)).roots[3] == found.roots[3]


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

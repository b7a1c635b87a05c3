"""Eigenfunctions of the converged spectrum: right, orthonormal, and with the right zeros."""

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, solve

BOUNDED = Boundary(kind="bounded")


def coffey_evans(beta):
    return Problem(q=f"-2*{beta}*cos(2x) + {beta}^2*sin(2x)^2", interval=("-pi/2", "pi/2"))


def gauss_grid(a, b):
    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges = np.linspace(a, b, 301)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


PROBLEMS = {
    "robin": Problem("(2 + x)^2", "x^2", "exp(x)", (0, 1), left=Boundary(0.3), right=Boundary(2)),
    "layers": Problem("-where(x < 1/3, 1, 4)", 0, "where(x < 1/3, 2, 1)", (0, 1)),
    "six wells": Problem(q="5*cos(x)", interval=(0, 40)),
    "a close triple": coffey_evans(30),
    "a triple beyond doubles": coffey_evans(50),
    "wells walled apart": Problem(q="2e4*(x^2 - 1)^2", interval=(-1.5, 1.5)),
    "a ring": Problem(coupling="periodic"),
    "narrow gaps": Problem(q="0.01*cos(2x + 1)", coupling="antiperiodic"),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_orthonormal_with_as_many_zeros_as_the_index(name):
    problem = PROBLEMS[name]
    spectrum, (x, weights) = solve(problem, 6), gauss_grid(*problem.ends())
    p, q, r = problem.sample(x)
    u = np.array([spectrum.eigenfunction(index)(x) for index in range(6)])
    assert (u * abs(r) * weights) @ u.T == pytest.approx(np.eye(6), abs=1e-8)
    if not problem.coupling:
        clear = [row[abs(row) > (1e-13 if "walled" in name else 0)] for row in u]
        assert [np.count_nonzero(np.diff(np.sign(row))) for row in clear] == list(range(6))
    if name != "robin":  # Rayleigh's quotient, where no boundary term enters
        du = np.array([spectrum.eigenfunction(index)(x, derivative=True) for index in range(6)])
        assert (q * u**2 - p * du**2) @ weights == pytest.approx(spectrum.eigenvalues, rel=1e-9, abs=1e-9)


def test_index_1000():
    x = np.linspace(0, np.pi, 77)
    u = solve(Problem(), 1, start=1000).eigenfunction(1000)
    assert u(x) == pytest.approx(np.sqrt(2 / np.pi) * np.sin(1001 * x), abs=1e-10)


def test_special_functions_up_to_their_singular_ends():
    x = np.linspace(-1, 1, 41)
    legendre = solve(Problem("x^2 - 1", interval=(-1, 1), left=BOUNDED, right=BOUNDED), 5).eigenfunction(4)
    assert legendre(x) == pytest.approx(np.sqrt(4.5) * np.polynomial.Legendre.basis(4)(x), abs=1e-11)

    slope = np.sqrt(4.5) * np.polynomial.Legendre.basis(4).deriv()(x)
    assert legendre(x, derivative=True) == pytest.approx(slope, abs=1e-8)

    zero, x = mpmath.besseljzero(1, 2), np.linspace(0, 1, 21)
    expected = [float(mpmath.besselj(1, zero * t) * 2**0.5 / abs(mpmath.besselj(2, zero))) for t in x]
    bessel = solve(Problem("x", "-1/x", "-x", (0, 1), left=BOUNDED), 2).eigenfunction(1)
    assert bessel(x) == pytest.approx(expected, abs=1e-11)

    x = np.array([-1e9, -30, -2, 0.5, 4, 1e3])
    oscillator = solve(Problem(q="x^2", interval=("-inf", "inf")), 2).eigenfunction(1)
    assert oscillator(x) == pytest.approx(-(2**0.5) * np.pi**-0.25 * x * np.exp(-(x**2) / 2), abs=1e-12)


def test_a_complex_eigenfunction():
    spectrum, x = solve(Problem(q="2i"), 3), np.linspace(0, np.pi, 9)
    assert spectrum.eigenfunction(2)(x) == pytest.approx(np.sqrt(2 / np.pi) * np.sin(3 * x), abs=1e-12)


def test_points_and_indices_are_checked():
    spectrum = solve(Problem(), 2)
    assert np.ndim(spectrum.eigenfunction(0)(1.0)) == 0
    with pytest.raises(InputError, match="must lie in"):
        spectrum.eigenfunction(0)(4.0)
    with pytest.raises(InputError, match="index"):
        spectrum.eigenfunction(2)


def test_a_periodic_system_that_is_singular_to_the_last_bit():
    u = solve(Problem(q="68*cos(4x)", coupling="periodic"), 6).eigenfunction(4)
    assert u(0) == pytest.approx(u(np.pi), abs=1e-11)

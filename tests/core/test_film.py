"""The rotating film, against a Frobenius computation, its Fourier recurrence and its own equation."""

import pickle

import mpmath
import numpy as np
import pytest

from spps_core import InputError, Problem, characteristic, film_residuals, series, solve

# Frobenius series about 0 and π, matched in 300-bit arithmetic.
KNOWN = {
    0.5: {1: "1.1672345030601248764", 2: "2.9684447822260975946", 10: "43.167738954934922958"},
    0.01: {1: "1.0000999650334498641", 11: "11.129665470235101152", 15: "15.322060387244288866"},
}


def film(epsilon):
    return Problem(form="rotating-film", parameters={"epsilon": epsilon})


def miss(result, value):
    return abs(np.array(result.roots, complex) - float(value)).min()


@pytest.mark.parametrize("epsilon", KNOWN)
def test_eigenvalues_lie_within_their_errors(epsilon):
    spectrum = solve(film(epsilon), 15)
    assert spectrum.indices.tolist() == list(range(1, 16))
    for n, value in KNOWN[epsilon].items():
        assert abs(spectrum.eigenvalues[n - 1] - float(value)) <= spectrum.errors[n - 1] < 1e-12


def test_many_digits():
    spectrum, result = solve(film(0.5), 2, digits=20), series(film(0.5), N=30, digits=25)
    with mpmath.workdps(30):
        known = mpmath.mpf(KNOWN[0.5][2])
        assert abs(spectrum.eigenvalues[1] - known) < 1e-19
        assert abs(result.roots - known).min() < 1e-18


@pytest.mark.parametrize("epsilon", [1e-4, 1e-9])
def test_a_thin_film_follows_perturbation_theory(epsilon):
    n = np.arange(1, 6)
    assert solve(film(epsilon), 5).eigenvalues == pytest.approx(n + epsilon**2 * n**3, abs=1e-11)


def test_none_is_missed_beside_the_fourier_matrix():
    n = np.arange(1, 301)
    for epsilon in np.random.default_rng(1).uniform(0.1, 0.25, 3):
        coupling = epsilon / 2 * n[:-1] * n[1:]
        matrix = np.diag(n) + np.diag(coupling, -1) - np.diag(coupling, 1)
        values = np.linalg.eigvals(matrix)
        assert solve(film(epsilon), 5).eigenvalues == pytest.approx(values[np.argsort(abs(values))[:5]], 1e-6)


@pytest.mark.parametrize("epsilon", [1e-4, 0.3, 1, 1.999])
def test_eigenfunctions_solve_the_equation(epsilon):
    spectrum = pickle.loads(pickle.dumps(solve(film(epsilon), 3)))
    lam, u = spectrum.eigenvalues[2], spectrum.eigenfunction(3)
    x, h = np.array([-3, -1.3, -0.01, 0.2, 1.6, 2.9]), 1e-5
    flux = [epsilon * np.sin(t) * u(t, derivative=True) + u(t) for t in (x - h, x + h)]
    assert (flux[1] - flux[0]) / (2 * h) == pytest.approx(1j * lam * u(x), abs=1e-6)
    assert (u(x + h) - u(x - h)) / (2 * h) == pytest.approx(u(x, derivative=True), abs=1e-6)
    assert u(0, derivative=True) == pytest.approx(1j * lam * u(0) / (1 + epsilon), 1e-8)
    assert u(np.pi) == pytest.approx(u(-np.pi), abs=1e-6)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    angles = np.pi / 2 * nodes  # x = π sin(angle) smooths the cusps at ±π
    squares = abs(u(np.pi * np.sin(angles))) ** 2 * np.cos(angles)
    assert np.pi**2 / 2 * weights @ squares == pytest.approx(1, 1e-9)
    result = series(film(epsilon), N=50)
    assert miss(result, lam) < 1e-9
    assert result.eigenfunction(lam) == pytest.approx(u(result.x), abs=1e-3)


def test_ranges_and_high_indices():
    found = solve(film(0.5), between=(-3, 1.2))
    assert found.indices.tolist() == [-2, -1, 0, 1]
    assert found.eigenvalues == pytest.approx([-2.9684447822261, -1.1672345030601, 0, 1.1672345030601])
    assert len(solve(film(0.5), between=(1.5, 2))) == 0
    growth = 2 * np.pi**2 / (mpmath.gamma(0.25) ** 2 / mpmath.sqrt(2 * np.pi)) ** 2
    assert solve(film(1.999), 1, start=300).eigenvalues[0] == pytest.approx(growth * 1.999 * 300**2, 3e-3)


@pytest.mark.parametrize(("rule", "order"), [("trapezoid", 2), ("simpson", 4)])
def test_each_rule_has_its_order(rule, order):
    coarse, fine = (miss(series(film(0.5), 30, M, rule=rule), KNOWN[0.5][2]) for M in (100, 200))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize("center", [0, 4, -4, 3 + 1j])
def test_every_centre_gives_the_same_kappa(center):
    lam = center + np.array([0.3, -1.1, 1 + 0.5j])
    result = pickle.loads(pickle.dumps(series(film(0.5), N=40, center=center)))
    assert result.kappa(lam) == pytest.approx(characteristic(film(0.5), lam), 1e-10)
    assert result.is_real == (not center.imag)


def test_a_shift_reaches_what_the_same_degree_cannot():
    assert miss(series(film(0.5), N=20, center=42), KNOWN[0.5][10]) < 1e-8
    assert miss(series(film(0.5), N=20), KNOWN[0.5][10]) > 1


def test_the_first_coefficient_and_the_tail():
    result = series(film(0.7), N=8)
    assert float(result.coefficients[1]) == pytest.approx(np.pi, 1e-14)
    left_out = abs(series(film(0.7), N=40).trial(2.0)[0] - result.trial(2.0)[0]).max()
    tail = result.tail(2.0)
    assert tail.caveat and np.isnan(tail.bound_u1).all()
    assert 10 ** tail.error_u1[8] == pytest.approx(left_out, 1e-6)


def test_residuals_measure_the_equation_and_the_condition():
    result, lam = series(film(0.5), N=6, M=40), 2.0
    x, u = result.x, result.trial(lam)[0]
    half = np.linspace(0, np.pi, 4001)
    integral = np.pi * np.interp((half[1:] + half[:-1]) / 2, x, u).mean()
    expected = abs(u[-1] - 1 - 1j * lam * integral), abs(u[-1] - u[0])
    assert film_residuals(result, lam) == pytest.approx(expected, 5e-3)


def test_refusals_name_their_field():
    for field, call in {
        "x0": lambda: series(film(0.5), x0=1),
        "center": lambda: series(film(0.5), center=5j),
        "series": lambda: film_residuals(series(Problem()), 1),
        "x": lambda: solve(film(0.5), 1).eigenfunction(1)(4),
    }.items():
        with pytest.raises(InputError) as refusal:
            call()
        assert refusal.value.field == field

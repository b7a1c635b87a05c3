import math

import mpmath
import numpy as np
import pytest

import spps_core
from spps_core import Boundary, InputError, Problem, SolverError, expand, sweep
from spps_core.unstable import hill, levels, phase_portrait

STRING = Problem()
BOUNDED = Boundary(kind="bounded")
OSCILLATOR = Problem(q="x^2", interval=("-inf", "inf"))
WELL = Problem(q="-nu*(nu + 1)/cosh(x)^2", interval=("-inf", "inf"), parameters={"nu": 2.5})


def test_a_sweep_follows_each_eigenvalue():
    result = sweep(Problem(interval=(0, "L"), parameters={"L": 1}), "L", -1, 3, 3, steps=8)
    assert [branch.index for branch in result.branches] == [0, 1, 2] and "left out" in result.notes[0]
    for branch in result.branches:
        assert branch.eigenvalues == pytest.approx(((branch.index + 1) * np.pi / branch.values) ** 2)


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (STRING, "left.angle"),
        (STRING, "right.angle"),
        (Problem(p=1, left=Boundary(u=1, du="h"), parameters={"h": 1}), "h"),
    ],
)
@pytest.mark.parametrize("steps", [10, 11])
def test_no_branch_crosses_the_dive(problem, name, steps):
    branches = sweep(problem, name, -0.5, 0.5, 4, steps=steps).branches
    (diver,) = (branch for branch in branches if abs(branch.eigenvalues).max() > 1e3)
    assert (diver.values > 0).all() or (diver.values < 0).all()
    assert all(abs(np.diff(b.eigenvalues)).max(initial=0) < 2 for b in branches if b is not diver)
    assert sum(branch.values[0] <= 0 <= branch.values[-1] for branch in branches) >= 3


def test_a_pair_merges_and_turns_complex():
    problem = Problem(q="i*g*x", interval=(-1, 1), parameters={"g": 1})
    pair = sweep(problem, "g", 8, 16, 2, steps=8).branches
    assert len(pair) == 2 and pair[0].eigenvalues[-1] == pytest.approx(pair[1].eigenvalues[-1].conjugate())
    # The known threshold of this problem is g = 12.31.
    assert pair[0].values[abs(pair[0].eigenvalues.imag) > 1e-6][0] == pytest.approx(12.31, abs=0.07)


def test_a_branch_keeps_the_index_with_which_it_started():
    problem = Problem(q="i*g*x", interval=(-1, 1), parameters={"g": 1})
    branches = sweep(problem, "g", 0, 20, 3, steps=5).branches
    assert [b.eigenvalues[0] for b in branches] == pytest.approx(
        [((b.index + 1) * np.pi / 2) ** 2 for b in branches]
    )


def test_bound_states_leave_the_continuum():
    for branch in sweep(WELL, "nu", 0.5, 2.4, steps=2).branches:
        assert branch.eigenvalues == pytest.approx(-((branch.values - branch.index) ** 2), abs=1e-9)


def test_the_kronig_penney_discriminant():
    result = hill(Problem(q="where(x < 1, 0, 9)", interval=(0, 1.5)), 4)

    def truth(lam):
        k, m = np.sqrt(lam + 0j), np.sqrt(lam - 9 + 0j)
        return (2 * np.cos(k) * np.cos(m / 2) - (k / m + m / k) * np.sin(k) * np.sin(m / 2)).real

    assert result.discriminant == pytest.approx(truth(result.lam), abs=1e-10)
    assert 2 * np.cos(result.band_phase) == pytest.approx(truth(result.band_lam), abs=1e-10)
    assert truth(result.periodic) == pytest.approx(2) and truth(result.antiperiodic) == pytest.approx(-2)
    assert (result.gaps > 0).all()


def test_a_uniform_ring_has_no_gaps():
    result = hill(STRING, 3)
    assert (
        result.bands == pytest.approx(np.array([[0, 1], [1, 4], [4, 9]]), abs=1e-11) and not result.gaps.any()
    )


def test_levels_of_the_oscillator():
    result = levels(OSCILLATOR, 3)
    assert result.potential == pytest.approx(result.x**2) and 3.5 < result.x[-1] < 10
    assert result.functions[0] == pytest.approx(np.exp(-(result.x**2) / 2) / np.pi**0.25, abs=1e-11)


N = np.arange(1, 13)
ZEROS = [mpmath.besseljzero(0, k) for k in range(1, 13)]


@pytest.mark.parametrize(
    ("problem", "f", "sizes", "square"),
    [
        (STRING, "where(x < 1, 1, 0)", (1 - np.cos(N)) / N * np.sqrt(2 / np.pi), 1),
        (
            STRING,
            "exp(-((x - 1)/1e-5)^2)",
            np.sin(N) * 2**0.5 * 1e-5 * np.exp(-(N**2) / 4e10),
            1e-5 * (np.pi / 2) ** 0.5,
        ),
        (
            Problem("x", 0, "x", (0, 1), form="textbook", left=BOUNDED),
            1,
            [2**0.5 / float(j) for j in ZEROS],
            0.5,
        ),
        (
            Problem(
                "sqrt(1 - x^2)", 0, "1/sqrt(1 - x^2)", (-1, 1), form="textbook", left=BOUNDED, right=BOUNDED
            ),
            "sign(x)",
            [(n % 2) * np.sqrt(8 / np.pi) / max(n, 1) for n in range(12)],
            np.pi,
        ),
        (
            OSCILLATOR,
            "exp(-(x - 2)^2/2)",
            [np.pi**0.25 / math.e * math.sqrt(2**n / math.factorial(n)) for n in range(12)],
            np.pi**0.5,
        ),
    ],
)
def test_coefficients_and_errors(problem, f, sizes, square):
    result = expand(problem, f, 12)
    assert abs(result.coefficients) == pytest.approx(np.abs(sizes), abs=1e-11)
    assert result.errors**2 == pytest.approx(square - np.cumsum(np.square(sizes)), abs=1e-11)
    assert not result.notes


@pytest.mark.parametrize(
    ("problem", "f", "square"),
    [(OSCILLATOR, "1/sqrt(1 + x^2)", np.pi), (Problem(interval=(0, 1)), "log(x)", 2)],
)
def test_the_norm_takes_in_slow_tails_and_singular_ends(problem, f, square):
    assert expand(problem, f, 3).norm ** 2 == pytest.approx(square, rel=1e-10)


@pytest.mark.parametrize(
    ("problem", "note"),
    [
        (Problem(coupling="periodic"), None),
        (Problem(q="3*i*x"), "not self-adjoint"),
        (Problem(r="x - 1"), "not self-adjoint"),
        (Problem(right=Boundary(u="-lambda", du=1)), "depends on λ"),
    ],
)
def test_other_expansions_converge_too(problem, note):
    # Flat at the ends and where r vanishes, so that the coefficients fall fast.
    result = expand(problem, "(sin(x)*(x - 1))^6", 40)
    assert result.errors[-1] < 1e-3 and (note in result.notes[0] if note else not result.notes)


def test_bound_states_are_not_complete():
    result = expand(WELL, "exp(-9*x^2)")
    assert len(result.coefficients) == 3 and result.errors[-1] > 0.1 and "not complete" in result.notes[0]


@pytest.mark.parametrize(
    ("problem", "f"), [(OSCILLATOR, "1"), (STRING, "1/x"), (STRING, "1/(x - 1)"), (STRING, "c*x")]
)
def test_a_function_that_cannot_be_expanded(problem, f):
    with pytest.raises(InputError, match=r"^f"):
        expand(problem, f, 3)


@pytest.mark.parametrize(
    "call", [lambda: hill(OSCILLATOR), lambda: hill(Problem(q="i")), lambda: levels(Problem(q="i"))]
)
def test_a_picture_that_does_not_apply(call):
    with pytest.raises(SolverError):
        call()


@pytest.mark.parametrize("converged", [False, True])
def test_the_phase_portrait_of_a_string(converged):
    result = phase_portrait(spps_core.series(STRING), -3 - 4j, 12 + 5j, (6, 9), converged)
    kappa = np.exp(result.log_modulus + 1j * result.phase)
    assert kappa == pytest.approx(np.sin(np.pi * np.sqrt(result.lam)) / np.sqrt(result.lam), rel=1e-9)
    assert not result.noise.any()

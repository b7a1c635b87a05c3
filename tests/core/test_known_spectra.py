"""`solve` and `series` against eigenvalues that were computed another way."""

import tomllib
from pathlib import Path

import mpmath
import numpy as np
import pytest

from spps_core import loads, series, solve

CASES = tomllib.loads(Path(__file__).with_name("known_spectra.toml").read_text(encoding="utf-8"))
NEED_A_SHIFT_OR_MORE_DIGITS = ("coffey", "six-", "hydrogen", "three-", "airy", "log-", "ring")


def known(name):
    with mpmath.workdps(60):
        return {
            int(index): mpmath.mpc(*value) if isinstance(value, list) else mpmath.mpf(value)
            for index, value in CASES[name]["eigenvalues"].items()
        }


@pytest.mark.parametrize("name", CASES)
def test_eigenvalues_are_right_and_their_errors_honest(name):
    case, truth = CASES[name], known(name)
    problem = loads(case["problem"])
    runs = [solve(problem, 25 if max(truth) > 10 else 10)]
    runs += [solve(problem, 1, start=index) for index in truth if index >= 25]
    found = {n: pair for run in runs for n, *pair in zip(run.indices, run.eigenvalues, run.errors)}
    for index, expected in truth.items():
        (value, estimate), size = found[index], max(1, abs(complex(expected)))
        error = abs(value - complex(expected))
        assert error <= case["tolerance"] * size
        assert error <= estimate + size * 10.0 ** (1 - case["known_digits"])
        assert estimate <= 1e-11 * size


@pytest.mark.parametrize(
    "name",
    ["paine", "layered-string", "robin-variable", "drum", "ring", "complex-potential", "quadratic-boundary"],
)
def test_many_digits(name):
    spectrum, truth = solve(loads(CASES[name]["problem"]), 3, digits=25), known(name)
    with mpmath.workdps(60):
        for index, value, estimate in zip(spectrum.indices, spectrum.eigenvalues, spectrum.errors):
            size = max(1, abs(truth[index]))
            assert abs(value - truth[index]) <= estimate + 1e-29 * size
            assert estimate < 1e-25 * size


def test_forty_digits_separate_the_coffey_evans_triple():
    spectrum = solve(loads(CASES["coffey-evans-50"]["problem"]), 3, start=2, digits=40)
    truth = known("coffey-evans-50")
    with mpmath.workdps(60):
        assert all(abs(value - truth[n]) < 1e-39 for n, value in zip((2, 3, 4), spectrum.eigenvalues))
        assert all(1e-16 < gap < 1e-15 for gap in np.diff(spectrum.eigenvalues))


@pytest.mark.parametrize(
    "name",
    [name for name in CASES if not name.startswith(NEED_A_SHIFT_OR_MORE_DIGITS)],
)
def test_the_first_roots_of_the_series_are_eigenvalues(name):
    roots, truth = series(loads(CASES[name]["problem"]), N=50, M=64).roots, known(name)
    for index in (0, 1):
        assert abs(roots - complex(truth[index])).min() < 1e-8 * max(1, abs(truth[index]))


def test_the_series_keeps_many_digits():
    result = series(loads(CASES["paine"]["problem"]), N=50, M=48, digits=45)
    with mpmath.workdps(60):
        assert abs(result.roots[0] - known("paine")[0]) < 1e-27

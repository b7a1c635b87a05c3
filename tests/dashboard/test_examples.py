"""Each example opens on a good picture, and what its text claims is true."""

import itertools
from importlib.resources import files

import mpmath
import numpy as np
import pytest

from spps_core import series, solve
from spps_dashboard.state.examples import DEFAULT, NAMES, example, examples, menu

n = np.arange(3)


def test_the_menu_holds_every_file_once_in_unbroken_groups():
    stored = [file.name for file in files("spps_dashboard.assets").joinpath("examples").iterdir()]
    assert sorted(stored) == sorted(f"{name}.toml" for name in NAMES)
    groups = [group for group, _ in itertools.groupby(p.view.group for p in examples().values())]
    assert len(groups) == len(set(groups))
    assert DEFAULT in NAMES


@pytest.mark.parametrize("name", NAMES)
def test_opens_with_some_roots_settled_and_many_spurious(name):
    problem = example(name)
    assert all([problem.title, problem.description, problem.view.look_for, problem.view.group])
    roots, eigenvalues = series(problem).roots, solve(problem, count=10).eigenvalues
    errors = np.abs(roots[:, None] - eigenvalues) / np.maximum(np.abs(eigenvalues), 0.01)
    assert np.sum(errors.min(axis=0) < 1e-6) >= 2
    assert np.sum(errors.min(axis=1) > 1e-2) >= 3


@pytest.mark.parametrize("name", [name for name in NAMES if example(name).parameters])
def test_both_ends_of_every_slider_can_be_solved(name):
    for key, parameter in example(name).parameters.items():
        for value in (parameter.min, parameter.max):
            spectrum = solve(example(name).with_parameters(**{key: value}), count=2)
            assert len(spectrum.eigenvalues) > 0
            assert np.all(spectrum.errors < 1e-6 * np.maximum(1, np.abs(spectrum.eigenvalues)))


@pytest.mark.parametrize(
    ("name", "values", "truth"),
    [
        ("string", {}, (n + 1) ** 2),
        ("robin", {"h": 0}, ((n + 0.5) * np.pi) ** 2),
        ("tapered-string", {"k": 3}, 9 / 4 + (3 * np.pi * (n + 1) / np.log(4)) ** 2),
        ("oscillator", {"omega": 2}, 2 * (2 * n + 1)),
        ("hydrogen", {"l": 2}, -1 / (n + 3) ** 2),
        ("airy", {"F": 1}, [-float(mpmath.airyaizero(k)) for k in (1, 2, 3)]),
        ("poschl-teller", {"nu": 3.5}, -((3.5 - n) ** 2)),
        ("bessel", {}, [float(mpmath.besseljzero(1, k)) ** 2 for k in (1, 2, 3)]),
        ("drum", {"m": 2}, [float(mpmath.besseljzero(2, k)) ** 2 for k in (1, 2, 3)]),
        ("legendre", {"m": 2}, (n + 2) * (n + 3)),
        ("chebyshev", {}, n**2),
        ("ring", {}, [0, 1, 1]),
    ],
)
def test_quoted_closed_forms(name, values, truth):
    assert np.allclose(solve(example(name).with_parameters(**values), count=3).eigenvalues, truth, rtol=1e-8)


def test_quoted_thresholds():
    def lowest(name, **values):
        return solve(example(name).with_parameters(**values), count=1).eigenvalues[0]

    assert abs(lowest("pt-symmetric", g=12.25).imag) < 1e-8 < abs(lowest("pt-symmetric", g=12.35).imag)
    assert lowest("robin", h=-1.01) < 0 < lowest("robin", h=-0.99)


def test_the_menu_says_what_the_problems_do():
    assert menu() == [[name, one.title, one.view.group or "Examples"] for name, one in examples().items()]

"""Files of format 1 must mean the same for ever."""

from pathlib import Path

import numpy as np
import pytest

from spps_core import Parameter, boundary_value, dumps, initial_value, load, loads, series, solve

FROZEN = load(Path(__file__).with_name("format_1.toml"))


def test_the_eigenvalues():
    # With t = log x, u = exp(-t/2) (cos kt - sin kt / 2k) meets the left condition, and λ = k² + 9/4.
    lam = solve(FROZEN, 5).eigenvalues
    k = np.sqrt(lam - 2.25 + 0j)
    w, slope = np.cos(1.5 * k) - np.sin(1.5 * k) / (2 * k), -k * np.sin(1.5 * k) - np.cos(1.5 * k) / 2
    assert len(set(lam.round(3))) == 5 and slope - w / 2 == pytest.approx(lam * w, rel=1e-10)


def test_the_settings():
    found, view = series(FROZEN), FROZEN.view
    assert (found.N, found.M, found.rule, found.center, found.digits, found.x0) == (
        24,
        12,
        "chebyshev",
        0,
        20,
        2,
    )
    assert found.powers.u0 == pytest.approx(found.x)
    assert (view.window, view.probe, view.look_for, view.group) == (
        (-5, 60),
        3.5,
        "The first crossing.",
        "Tests",
    )
    assert FROZEN.parameters == {"shift": Parameter(2), "L": Parameter(1.5, 0.5, 3)}
    assert FROZEN.title == "Every table of format 1" and "λ" in FROZEN.description
    assert loads(dumps(FROZEN)) == FROZEN


@pytest.mark.parametrize(("method", "pieces"), [(initial_value, 2), (boundary_value, 3)])
def test_the_value_problems(method, pieces):
    solution = method(FROZEN)
    assert abs(solution.values - solution.points).max() < 1e-18 and len(solution.cuts) == pieces - 1


@pytest.mark.parametrize(
    ("text", "lowest"),
    [
        ('interval = [0, "pi"]\ncoupling = "periodic"', 0),
        ('interval = [0, "pi"]\ncoupling = "antiperiodic"', 1),
        ('interval = [0, "pi"]\n[left]\nkind = "dirichlet"\n[right]\nkind = "neumann"', 0.25),
        ('interval = [0, "inf"]\n[left]\nu = 2\ndu = 1\n[right]\nkind = "bounded"', -4),
        ('form = "spps"\np = 1\ninterval = [0, "pi"]', -1),
        ('form = "rotating-film"\n[parameters]\nepsilon = 1e-9', 1),
    ],
)
def test_the_keys_that_exclude_those_of_the_frozen_file(text, lowest):
    assert solve(loads(f"format = 1\n{text}"), 1).eigenvalues[0] == pytest.approx(lowest, abs=1e-12)

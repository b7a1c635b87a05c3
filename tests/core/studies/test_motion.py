"""The modes, summed as the browser sums them, against solutions that owe nothing to an expansion."""

import numpy as np
import pytest

from spps_core import Boundary, Problem, SppsError
from spps_core.unstable import normal_modes


def string(**changes):
    return Problem(**{"form": "textbook", "p": "1", "q": "0", "r": "1", "interval": ("0", "pi")} | changes)


def at_time(modes, factors):
    return (modes.coefficients * factors) @ modes.shapes


@pytest.mark.parametrize("problem", [string(p="4"), string(form="spps", p="4"), string(p="-4", r="-1")])
def test_a_bump_splits_and_reflects_as_dalembert_says(problem):
    modes = normal_modes(problem, "exp(-25*(x - 1.4)^2)", 60)

    def odd_and_periodic(x):
        x = (x + np.pi) % (2 * np.pi) - np.pi
        return np.sign(x) * np.exp(-25 * (abs(x) - 1.4) ** 2)

    for t in (0, 0.3, 1.1, 7):
        expected = (odd_and_periodic(modes.x - 2 * t) + odd_and_periodic(modes.x + 2 * t)) / 2
        assert at_time(modes, np.cos(np.sqrt(modes.rates) * t)) == pytest.approx(expected, abs=1e-9)


def test_a_hot_spot_spreads_round_a_ring_as_the_heat_kernel_says():
    modes = normal_modes(string(interval=("0", "2*pi"), coupling="periodic"), "exp(-4*(x - 3)^2)", 60)
    for t in (0.01, 0.5, 20):
        images = modes.x - 3 + 2 * np.pi * np.arange(-20, 21)[:, None]
        expected = np.exp(-4 * images**2 / (1 + 16 * t)).sum(axis=0) / np.sqrt(1 + 16 * t)
        assert at_time(modes, np.exp(-modes.rates * t)) == pytest.approx(expected, abs=1e-9)


def test_a_coherent_state_swings_without_spreading_and_stays_in_the_picture():
    modes = normal_modes(string(q="x^2", interval=("-inf", "inf")), "exp(-(x - 2)^2/2 + i*x)", 30)
    for t in (0, 0.4, 1.5, 9):
        expected = np.exp(-((modes.x - 2 * np.cos(2 * t) - np.sin(2 * t)) ** 2))
        assert abs(at_time(modes, np.exp(-1j * modes.rates * t))) ** 2 == pytest.approx(expected, abs=1e-7)
        assert expected[[0, -1]].max() < 1e-4


def test_a_broken_line_gets_its_fourier_coefficients_and_its_norm():
    modes = normal_modes(string(), terms=60)
    place, m = modes.x[200], np.arange(1, 61)
    y = np.minimum(modes.x / place, (np.pi - modes.x) / (np.pi - place))
    expected = np.sqrt(2 * np.pi) * np.sin(m * place) / (m**2 * place * (np.pi - place))
    assert modes.projection @ y == pytest.approx(expected, abs=2e-5)
    square = modes.overlaps[0] @ y**2 + 2 * modes.overlaps[1][:-1] @ (y[:-1] * y[1:])
    assert square == pytest.approx(np.pi / 3, abs=2e-5)


def test_a_bead_at_the_end_counts_in_the_norm_and_starts_where_it_is_put():
    modes = normal_modes(string(interval=("0", "1"), right=Boundary(u="-3*lambda", du="1")), "x", 40)
    assert modes.beads.tolist() == [1] and modes.norm**2 == pytest.approx(1 / 3 + 3)
    assert at_time(modes, 1)[-1] == pytest.approx(1, abs=1e-6)


def test_a_bead_in_the_middle_bends_the_even_modes_and_a_spring_is_no_bead():
    modes = normal_modes(string(r="1 + 2*delta(x - pi/2)"), "sin(x)", 40)
    k = np.sqrt(modes.rates)
    assert k[::2] * np.tan(k[::2] * np.pi / 2) == pytest.approx(1) and k[1::2] == pytest.approx(
        range(2, 41, 2)
    )
    assert modes.beads == pytest.approx([np.pi / 2]) and modes.norm**2 == pytest.approx(np.pi / 2 + 2)
    assert at_time(modes, 1) == pytest.approx(np.sin(modes.x), abs=0.01)
    assert modes.projection @ np.sin(modes.x) == pytest.approx(modes.coefficients, abs=1e-4)
    sprung = normal_modes(string(q="-2*delta(x - 1)"), terms=4)
    assert not len(sprung.beads) and sprung.spikes.tolist() == [[1, -1]]


def test_bound_states_miss_the_share_of_the_continuum():
    modes = normal_modes(string(q="-2/cosh(x)^2", interval=("-inf", "inf")), "1/cosh(x)^2", 5)
    assert (modes.coefficients**2).sum() / modes.norm**2 == pytest.approx(3 * np.pi**2 / 32)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (string(q="i*x"), "complex"),
        (string(r="x - 1"), "changes sign"),
        (string(right=Boundary(u="1", du="lambda")), "not orthogonal|complex"),
        (string(right=Boundary(u="0.1*lambda", du="1")), "not orthogonal|complex"),
        (Problem(form="rotating-film", parameters={"epsilon": 0.5}), "not orthogonal"),
    ],
)
def test_what_cannot_move_is_refused_with_the_cause(problem, cause):
    with pytest.raises(SppsError, match=cause):
        normal_modes(problem, terms=6)

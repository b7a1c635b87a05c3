"""At a root that is an eigenvalue, the curve of a series is within 2% of the eigenfunction."""

import pickle

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, Problem, judge, series, unstable
from spps_dashboard.state.examples import NAMES, example


def miss(u, truth):
    """In the max norm, up to a sign or phase."""
    overlap = np.vdot(u, truth)
    return abs(u * overlap / abs(overlap) - truth).max() / abs(truth).max()


def curves(result):
    """For each root that is an eigenvalue: its index, then the curves of the API and of the page."""
    result = pickle.loads(pickle.dumps(result))
    verdicts = judge(result)
    for position in np.flatnonzero((verdicts.kinds == "eigenvalue") & (verdicts.indices > -1)):
        shape = unstable.root_shape(result, verdicts, position)
        assert not shape.is_doubtful
        yield verdicts.indices[position], result.eigenfunction(result.roots[position]), shape.u


def worst_miss(result):
    """Where doubles cannot tell eigenvalues apart, any function of their common eigenspace is true."""
    spectrum, misses = judge(result).spectrum, [0.0]
    values = np.array(spectrum.eigenvalues, complex)
    for index, *both in curves(result):
        if index in spectrum.indices:
            place = list(spectrum.indices).index(index)
            alike = spectrum.indices[abs(values - values[place]) <= 4 * spectrum.errors[place]]
            space = np.array([spectrum.eigenfunction(int(member))(result.x) for member in alike]).T
            for u in both:
                truth = space[:, 0] if len(alike) == 1 else space @ np.linalg.lstsq(space, u)[0]
                misses.append(miss(u, truth))
    return np.max(misses)


def random_series(seed):
    random = np.random.default_rng(seed)
    depth, tilt = 10 ** random.uniform(0.5, 2.3), random.choice([0, 1e-6, 1e-3, 1]) * random.normal()
    alpha, beta = random.uniform(0, np.pi, 2)
    problem = [
        Problem(q=f"{depth}*(x - {alpha})^2", left=Boundary(beta)),
        Problem(q=f"{depth}*(x^2 - 1)^2 + {tilt}*x", interval=(-2, 2)),
        Problem(q=f"{depth}*cos(6x) + {tilt}*x"),
        Problem(q=f"{tilt}*x", left=Boundary(alpha / 8 + 0.08), right=Boundary(np.pi - alpha / 8 - 0.08)),
        Problem(q=f"{depth / 2}*cos(4x) + {tilt}*sin(2x)", coupling="periodic"),
        Problem(q=f"{depth}*x", right=Boundary(u="-lambda", du=1 + beta)),
        Problem(q=f"{depth}*x^2 + {beta}*i*x", interval=(-2, 2)),
        Problem(q=f"{beta + 0.1}*x^2 + {alpha}*x^4 - {depth / 10}*exp(-x^2)", interval=("-inf", "inf")),
    ][seed % 8]
    rule, M = [("chebyshev", 32), ("chebyshev", 4), ("simpson", 150), ("trapezoid", 900)][random.integers(4)]
    return series(problem, int(random.integers(12, 70)), M, rule=rule, x0=random.choice([None, None, 1.0]))


@pytest.mark.parametrize("name", NAMES)
def test_every_example(name):
    assert worst_miss(series(example(name))) < 0.02


def test_a_root_that_is_exact_on_a_grid_too_coarse_for_the_norm():
    assert worst_miss(series(example("chebyshev"), M=1)) < 0.02


@pytest.mark.parametrize("digits", [None, 30])
def test_each_root_of_a_tight_pair_gets_its_own_function(digits):
    result = series(Problem(q="100*(x^2 - 1)^2", interval=(-1.7, 1.7)), 20, 24, center=15, digits=digits)
    found = {index: both for index, *both in curves(result)}
    for index, parity in ((0, 1), (1, -1)):
        for u in found[index]:
            assert np.interp(-result.x, result.x, u) == pytest.approx(parity * u, abs=0.02)


@pytest.mark.parametrize("seed", range(32))
def test_random_wells(seed):
    assert worst_miss(random_series(seed)) < 0.02


def test_a_state_that_clings_to_the_left_end():
    result = series(Problem(left=Boundary("0.03*pi")), 36)
    rate = 1 / np.tan(0.03 * np.pi)
    ((_, *both),) = (found for found in curves(result) if found[0] == 0)
    for u in both:
        assert u == pytest.approx(-np.sqrt(2 * rate) * np.exp(-rate * result.x), abs=1e-6)


@pytest.mark.parametrize("digits", [None, 25])
def test_airy_functions_far_from_the_right_end(digits):
    result = series(Problem(q="x", interval=(0, 16)), 40, 16, digits=digits)
    found = list(curves(result))
    assert len(found) >= 2
    for index, *both in found:
        zero = mpmath.airyaizero(index + 1)
        truth = [float(mpmath.airyai(x + zero) / mpmath.airyai(zero, 1)) for x in result.x[::4]]
        for u in both:
            assert u[::4] == pytest.approx(truth, abs=2e-3)


def test_off_a_root_the_trial_solution_misses():
    result = series(Problem())
    assert abs(result.eigenfunction(4.02)[-1]) > 0.01
    assert abs(series(Problem(), 6).eigenfunction(16)[-1]) > 0.5  # an eigenvalue that κ_N does not have


def test_a_root_that_is_still_converging_is_doubtful():
    result = series(Problem(), 20)
    verdicts = judge(result)
    position = list(verdicts.kinds).index("converging")
    assert unstable.root_shape(result, verdicts, position).is_doubtful


def test_the_sign_holds_while_a_well_tilts():
    before = None
    for tilt in np.linspace(0.5, 14, 10):
        result = series(Problem(q=f"20*(x^2 - 1)^2 - {tilt}*x", interval=(-2, 2)), 50)
        (u,) = (u for index, u, _ in curves(result) if index == 0)
        assert u.max() > 0.5 and (before is None or u @ before > 0)
        before = u

"""Deltas in q and r, against closed forms and exact transfer matrices."""

import mpmath
import numpy as np
import pytest

from spps_core import (
    Boundary,
    InputError,
    Problem,
    boundary_value,
    dumps,
    expand,
    judge,
    loads,
    series,
    solve,
)
from spps_core.unstable import levels

LINE, BOUNDED = ("-inf", "inf"), Boundary(kind="bounded")


def textbook(p=1, q=0, r=1, interval=(0, 1), **more):
    return Problem(p, q, r, interval, form="textbook", **more)


def transfer(lam, places, q, r, end=1):
    """Of (u, u') across the plain string from 0 to `end`, with these deltas on it."""
    k, matrix = np.sqrt(lam + 0j), np.eye(2)
    for length, jump in zip(np.diff([0, *places, end]), [*(np.array(q) - lam * np.array(r)), 0]):
        c, s = np.cos(k * length), np.sin(k * length)
        matrix = np.array([[1, 0], [jump, 1]]) @ np.array([[c, s / k], [-k * s, c]]) @ matrix
    return matrix


def assert_roots(function, values, tolerance=1e-11):
    for lam in values:
        assert abs(function(lam)) < tolerance * abs(function(lam * 1.001) - function(lam * 0.999)) * 500


@pytest.mark.parametrize(
    "q",
    [
        "-2*delta(x)",
        "-4δ(2x - 6)",
        r"-2\delta\left(x + 1\right)",
        r"-2δ\big(x + 1\big)",
        "-2 DiracDelta[x]",
        "delta(x) - 3 delta(x)",
        "-(4 delta(x))/(2 + x^2)",
        "where(2 < 1, delta(x), -2 delta(x))",
        "-exp(x)*delta(x - log(2))",
    ],
)
def test_a_delta_well_has_one_state_with_a_kink(q):
    whole = Problem(equation=f"-u'' + ({q}) u = lambda u", interval=LINE)
    assert solve(whole, 3).eigenvalues == pytest.approx([-1], rel=1e-13)
    problem = textbook(q=q, interval=LINE)
    spectrum, (c,) = solve(problem, 3), problem.break_points()
    assert spectrum.eigenvalues == pytest.approx([-1], rel=1e-13) and loads(dumps(problem)) == problem
    u, x = spectrum.eigenfunction(0), np.array([-2, -1e-9, 1e-9, 0.5])
    assert u(c + x) == pytest.approx(np.exp(-abs(x)), abs=1e-12) and u(c) == pytest.approx(1)
    assert u(c + x, derivative=True) == pytest.approx(-np.sign(x) * np.exp(-abs(x)), abs=1e-11)


@pytest.mark.parametrize("seed", range(10))
def test_random_beads_and_wells(seed):
    random = np.random.default_rng(seed)
    places, q, r = np.sort(random.uniform(0, 1, 3)), random.uniform(-25, 25, 3), random.uniform(0, 1, 3)
    q, r = q * [1, seed % 2, 1] * (1 + 0.3j * (seed == 9)), r * [0, 1, seed % 3]
    terms = [" + ".join(f"({w})*delta(x - {c})" for w, c in zip(row, places)) for row in (q, r)]
    problem = textbook(q=terms[0], r="1 + " + terms[1])
    spectrum, result = solve(problem, 8), series(problem, 40, 160)  # between deep wells, u0 dips
    assert_roots(lambda lam: transfer(lam, places, q, r)[0, 1], spectrum.eigenvalues)
    assert result.kappa(7.0) == pytest.approx(transfer(7.0, places, q, r)[0, 1], rel=1e-8)
    verdicts = judge(result)
    good = (verdicts.kinds == "eigenvalue") & (verdicts.indices < 8)
    assert good.sum() >= 2
    for root, index in zip(verdicts.roots[good], verdicts.indices[good]):
        true = spectrum.eigenfunction(index)(result.x)
        assert abs(result.eigenfunction(root)) == pytest.approx(abs(true), abs=0.02 * abs(true).max())
    if spectrum.ordered:
        u = spectrum.eigenfunction(5)(np.linspace(0, 1, 4001)[1:-1])
        assert (np.diff(np.sign(u)) != 0).sum() == 5
    tail = result.tail(30.0)
    assert tail.caveat and not (tail.error_u1 > tail.sharp_u1).any()


def test_a_bead_with_many_digits_at_a_parameter():
    problem = textbook(r="1 + 2*delta(x - s)", parameters={"s": "1/3"})
    with mpmath.workdps(50):
        for lam in (
            solve(problem, 1, digits=35).eigenvalues[0],
            series(problem, 24, 8, digits=40).roots[0].real,
        ):
            k = mpmath.sqrt(lam)
            assert abs(mpmath.sin(k) - 2 * k * mpmath.sin(k / 3) * mpmath.sin(2 * k / 3)) < 1e-33


@pytest.mark.parametrize("q", ["3*delta(x)", "3*delta(x - 0.4)", "3*delta(x - 1)"])
def test_the_kronig_penney_comb(q):
    bloch = ["u(1) = exp(i) u(0)", "u'(1) = exp(i) u'(0)"]
    for ends, phase in (({"coupling": "antiperiodic"}, np.pi), ({"conditions": bloch}, 1)):
        values = solve(textbook(q=q, **ends), 5).eigenvalues
        k = np.sqrt(values)
        assert np.cos(k) + 1.5 * np.sin(k) / k == pytest.approx(np.cos(phase), abs=1e-12) and (k < 17).all()


@pytest.mark.parametrize("q", ["pi*delta(sin(pi*x - pi/2))", "delta(mod(x, 1) - 0.5)"])
def test_a_comb_from_one_term(q):
    values = solve(textbook(q=q, interval=(0, 6)), 8).eigenvalues
    assert_roots(lambda lam: transfer(lam, np.arange(6) + 0.5, [1] * 6, [0] * 6, 6)[0, 1], values)


def test_beads_on_a_weightless_string():
    problem = textbook(r="delta(x - 1) + delta(x - 2) + delta(x - 3)", interval=(0, 4))
    spectrum = solve(problem, 10)
    assert (
        spectrum.eigenvalues == pytest.approx([2 - 2**0.5, 2, 2 + 2**0.5], rel=1e-13)
        and "3 in all" in spectrum.notes[-1]
    )
    assert spectrum.eigenfunction(0)(np.array([0.5, 1, 2])) == pytest.approx([0.25, 0.5, 0.5**0.5])
    assert (judge(series(problem, 5)).kinds == "eigenvalue").sum() == 3


def test_a_delta_in_a_whole_equation_beside_a_singular_end():
    # u = sin(k x)/x inside the shell, so x u is the plain string's solution.
    problem = Problem(equation="-u'' - (2/x) u' + 5 delta(x - 1/2) u = lambda u", interval=(0, 1))
    assert_roots(lambda lam: transfer(lam, [0.5], [5], [0])[0, 1], solve(problem, 3).eigenvalues)
    legendre = textbook("1 - x^2", "4*delta(x)", interval=(-1, 1), left=BOUNDED, right=BOUNDED)
    assert solve(legendre, 4).eigenvalues[1::2] == pytest.approx([2, 12], rel=1e-12)  # odd states miss it


def test_expansions_and_value_problems_count_the_bead():
    problem = textbook(r="1 + 2*delta(x - 0.5)")
    expansion = expand(problem, "x*(1 - x)", 12)
    assert expansion.norm**2 == pytest.approx(1 / 30 + 2 / 16) and expansion.errors[-1] < 1e-3
    result = boundary_value(problem, 3, 0, 1, pieces=3, at=[0.25])
    assert result.values[0] == pytest.approx(np.sin(3**0.5 / 4) / 3**0.5 / transfer(3, [0.5], [0], [2])[0, 1])
    assert (abs(result.partial_sums - result.u) <= result.bounds).all() and result.errors[-1] < 1e-11


def test_levels_show_a_delta_as_a_spike():
    drawn = levels(textbook(q="-9*delta(x - 0.3) + delta(x - 0.8)"), 2)
    spikes = np.isinf(drawn.potential)
    assert drawn.x[spikes].tolist() == [0.3, 0.8] and drawn.potential[spikes].tolist() == [-np.inf, np.inf]


def test_a_declared_delta_is_a_parameter():
    problem = textbook(q="delta(1 + 1)", parameters={"delta": 3})
    assert solve(problem, 1).eigenvalues[0] == pytest.approx(np.pi**2 + 6)


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({"p": "1 + delta(x - 0.5)"}, "p", "cannot hold a delta"),
        ({"q": "delta(x - 0.5)^2"}, "q", "only be a term"),
        ({"q": "exp(delta(x - 0.5))"}, "q", "only be a term"),
        ({"q": "delta'(x - 0.5)"}, "q", "derivative of a delta is not treated"),
        ({"q": "2 delta(x - 0.5)'"}, "q", "derivative of a delta is not treated"),
        ({"q": "DiracDelta''[x - 0.5]"}, "q", "derivative of a delta is not treated"),
        ({"r": "1 + δ′(x - 0.5)"}, "r", "derivative of a delta is not treated"),
        ({"q": "delta(x)"}, "q", "at an end"),
        ({"q": "delta(2)"}, "q", "must hold the variable"),
        ({"q": "delta((x - 0.5)^2)"}, "q", "no finite weight"),
        ({"q": "delta(x) + delta(x - 1)", "coupling": "periodic"}, "q", "twice"),
        ({"q": "delta(sin(x))", "interval": LINE}, "q", "one period"),
    ],
)
def test_refusals(given, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        textbook(**given)
    assert refusal.value.field == field


@pytest.mark.parametrize("term", ["delta'(x - 1)", "2δ'(x - 1)", r"\delta'(x - 1)"])
def test_a_primed_delta_is_no_second_unknown(term):
    with pytest.raises(InputError, match="equation: the derivative of a delta is not treated"):
        Problem(equation=f"-u'' + {term} u = λ u")

"""The converged spectrum on hard problems with closed forms."""

import gc
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, SolverError, characteristic, solve
from spps_core.unstable import classify_ends

BOUNDED, NEUMANN = Boundary(kind="bounded"), Boundary("pi/2")
LINE, HALF_LINE = ("-inf", "inf"), (0, "inf")
n = np.arange(5.0)


def textbook(p=1, q=0, r=1, interval=(0, "pi"), **more):
    return Problem(p, q, r, interval, form="textbook", **more)


def bounded(p, q, r, interval):
    return textbook(p, q, r, interval, left=BOUNDED, right=BOUNDED)


def bessel_squares(order):
    return np.array([float(mpmath.besseljzero(mpmath.mpf(order), k + 1) ** 2) for k in range(5)])


def well_levels(depth):
    def mismatch(j):
        return lambda k: k - (j + 1) * mpmath.pi / 2 + mpmath.asin(k / mpmath.sqrt(depth))

    return np.array([float(mpmath.findroot(mismatch(j), j + 1) ** 2) for j in range(5)])


CLOSED_FORMS = {
    "a nanometre": (textbook(interval=(0, "1e-9*pi")), (n + 1) ** 2 * 1e18),
    "absurd units": (textbook("1e-30", 0, "1e20", (0, "1e12*pi")), (n + 1) ** 2 * 1e-74),
    "a large offset in q": (textbook(q="1e9"), (n + 1) ** 2 + 1e9),
    "negative r": (textbook(r=-1), -((n + 1) ** 2)),
    "negative p and r": (textbook(-1, 0, -1), (n + 1) ** 2),
    "a steep p": (textbook("exp(40x)", 0, "exp(40x)", (0, 1)), 400 + ((n + 1) * np.pi) ** 2),
    "a deep well": (textbook(q="where(abs(x) < 1, 0, 1e14)", interval=(-3, 3)), well_levels(1e14)),
    "a stiff spring": (textbook(q="1e8*x^2", interval=(-5, 5)), (2 * n + 1) * 1e4),
    "a narrow well": (textbook(q="-2e12*sech(1e6*(x - 0.3))^2", interval=(0, 1)), [-1e12]),
    "far Robin, left": (textbook(left=Boundary("1e-6")), [-1 / math.tan(1e-6) ** 2]),
    "far Robin, right": (textbook(right=Boundary("pi - 1e-9")), [-1e18]),
    "antiperiodic": (textbook(coupling="antiperiodic"), [1, 1, 9, 9, 25]),
    "r = 1/x": (textbook(r="1/x", interval=(0, 1)), bessel_squares(1) / 4),
    "the critical 1/x²": (textbook(q="-1/(4x^2)", interval=(0, 1)), bessel_squares(0)),
    "Bessel 20": (textbook("x", "400/x", "x", (0, 1)), bessel_squares(20)),
    "a hanging chain": (textbook("1 - x", 0, 1, (0, 1), right=BOUNDED), bessel_squares(0) / 4),
    "associated Legendre": (bounded("1 - x^2", "4/(1 - x^2)", 1, (-1, 1)), (n + 2) * (n + 3)),
    "Legendre in the angle": (bounded("sin(x)", 0, "sin(x)", (0, "pi")), n * (n + 1)),
    "Chebyshev, u = 0": (textbook("sqrt(1 - x^2)", 0, "1/sqrt(1 - x^2)", (-1, 1)), (n + 1) ** 2),
    "Hermite": (bounded("exp(-x^2)", 0, "exp(-x^2)", LINE), 2 * n),
    "Laguerre": (bounded("x*exp(-x)", 0, "exp(-x)", HALF_LINE), n),
    "hydrogen s": (textbook(q="-2/x", interval=HALF_LINE), -1 / (n + 1) ** 2),
    "plane hydrogen": (bounded("x", -2, "x", HALF_LINE), -1 / (n + 0.5) ** 2),
    "mirrored hydrogen": (Problem(1, "2/(5 - x) - 3", 1, ("-inf", 5)), 1 / (n + 1) ** 2 - 3),
    "an oscillator in SI": (textbook("6e-39", "6e-3*x^2", 1, LINE), (2 * n + 1) * 6e-21),
    "a distant oscillator": (textbook(q="(x - 1000)^2", interval=LINE), 2 * n + 1),
    "a finite well": (textbook(q="where(abs(x) < 1, 0, 100)", interval=LINE), well_levels(100)),
    "Morse": (textbook(q="25*(1 - exp(-x))^2", interval=LINE), 25 - (4.5 - n) ** 2),
    "complex q": (textbook(q="3i"), (n + 1) ** 2 + 3j),
    "complex p": (textbook("1 + i"), (n + 1) ** 2 * (1 + 1j)),
    "a complex oscillator": (textbook(q="i*x^2", interval=LINE), (2 * n + 1) * 1j**0.5),
    "a root of λ": (
        textbook(interval=(0, 1), right=Boundary(u="sqrt(lambda)", du=1)),
        ((n + 0.75) * np.pi) ** 2,
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    problem, expected = CLOSED_FORMS[name]
    spectrum = solve(problem, len(expected))
    assert spectrum.indices.tolist() == list(range(len(expected)))
    assert (abs(spectrum.eigenvalues - expected) <= spectrum.errors + 4e-16 * np.abs(expected)).all()
    assert (spectrum.errors < 1e-10 * np.abs(expected).max()).all()


def test_random_smooth_problems_agree_with_pyslise():
    pyslise = pytest.importorskip("pyslise", reason="pyslise is a development dependency")
    random = np.random.default_rng(2008)
    for _ in range(25):
        a, b, c, d = (random.uniform(-1, 1, 4) * (30, 10, 3, 6)).tolist()
        alpha, beta = random.uniform(0.2, 2.9, 2).tolist()
        length = random.uniform(1, 5)
        ours = solve(
            textbook(
                q=f"({a})*cos(({d})*x) + ({b})*x + ({c})*x^2",
                interval=(0, length),
                left=Boundary(alpha),
                right=Boundary(beta),
            ),
            15,
        )
        peer = pyslise.Pyslise(lambda x: a * math.cos(d * x) + b * x + c * x * x, 0, length, 1e-12)  # noqa: B023
        sides = [(-math.sin(angle), math.cos(angle)) for angle in (alpha, beta)]
        theirs = dict(peer.eigenvaluesByIndex(0, 15, *sides))
        assert len(theirs) == 15
        assert ours.eigenvalues == pytest.approx([theirs[k] for k in range(15)], rel=1e-9, abs=1e-9)


def test_a_change_of_variable_leaves_the_spectrum_alone():
    random = np.random.default_rng(7)
    for _ in range(8):
        height, wave, bend = (random.uniform(0.1, 1, 3) * (200, 9, 3)).tolist()
        y, speed = f"((exp({bend}*x) - 1)/{bend})", f"exp({bend}*x)"
        plain = textbook(q=f"{height}*sin({wave}*x)", interval=(0, f"(exp({bend}) - 1)/{bend}"))
        bent = textbook(f"1/{speed}", f"{height}*sin({wave}*{y})*{speed}", speed, (0, 1))
        first, second = solve(plain, 12), solve(bent, 12)
        assert (abs(first.eigenvalues - second.eigenvalues) <= 3 * (first.errors + second.errors)).all()


@pytest.mark.parametrize("spike", ["exp(-((x - 1)/1e-6)^2)*1e6/sqrt(pi)", "1e-7/pi/((x - 1)^2 + 1e-14)"])
def test_a_narrow_spike_acts_as_a_point_mass(spike):
    def mismatch(k):
        return k * mpmath.sin(k * mpmath.pi) + mpmath.sin(k) * mpmath.sin(k * (mpmath.pi - 1))

    assert solve(textbook(q=spike), 1).eigenvalues[0] == pytest.approx(
        mpmath.findroot(mismatch, 1.2) ** 2, 1e-5
    )


def test_a_high_power_is_a_spike_too():
    lift = solve(textbook(q="sin(x + 0.2)^10000000"), 1).eigenvalues[0] - 1
    assert lift == pytest.approx(2 / math.pi * math.cos(0.2) ** 2 * math.sqrt(2 * math.pi / 1e7), 1e-3)


def test_callables_may_jump_and_hide_features():
    for function, formula in [
        (lambda x: np.where(x < 1 / 3, 0, 40), "where(x < 1/3, 0, 40)"),
        (lambda x: 1e3 * np.exp(-(((x - 1.234) / 1e-3) ** 2)), "1e3*exp(-((x - 1.234)/1e-3)^2)"),
    ]:
        assert solve(textbook(q=function)).eigenvalues == pytest.approx(
            solve(textbook(q=formula)).eigenvalues, 1e-12
        )


@pytest.mark.parametrize("q", ["sqrt(x)", "x^2.5 + abs(x - 1/3)", "i*tanh((x - 0.83)/0.001)"])
def test_many_digits_see_roughness_that_doubles_do_not(q):
    spectrum = solve(textbook(q=q, interval=(0, 1)), 1, digits=25)
    assert not spectrum.notes and spectrum.errors[0] < 1e-25


@pytest.mark.parametrize(("p", "angle"), [("exp(-1.13*(x - 0.5)^2)", 0.0034), ("exp(-2.4*x)", 0.00031)])
def test_a_far_robin_eigenvalue_feels_p_at_the_very_end(p, angle):
    problem = textbook(p, interval=(0, 1), right=Boundary(f"pi - {angle}"))
    doubles, precise = solve(problem, 1), solve(problem, 1, digits=20)
    assert abs(doubles.eigenvalues[0] - precise.eigenvalues[0]) <= doubles.errors[0]


@pytest.mark.parametrize("seed", range(4))
def test_clusters_of_any_width_keep_all_their_digits(seed):
    """Equal wells: cos(2x) is even about each wall, so Dirichlet's problem on one well gives a member."""
    rng = np.random.default_rng(seed)
    q, wells = f"{rng.uniform(40, 180):.2f}*cos(2x)", 3 + seed
    row, one = solve(Problem(q=q, interval=(0, f"{wells}*pi")), 2 * wells), solve(Problem(q=q), 2, digits=20)
    last = slice(wells - 1, None, wells)
    assert (abs(row.eigenvalues[last] - one.eigenvalues.astype(float)) <= row.errors[last]).all()
    assert row.errors.max() < 1e-10


def test_the_estimate_of_a_cluster_stays_inside_its_bracket():
    for beta in (39.73, *np.random.default_rng(0).uniform(15, 60, 30).round(2)):
        q = f"-2*{beta}*cos(2x) + {beta}^2*sin(2x)^2"
        assert solve(Problem(q=q, interval=("-pi/2", "pi/2")), 12).errors.max() < 1e-9


@pytest.mark.parametrize("beta", [56, 57.5, 59])
def test_the_middle_of_a_triple_is_not_taken_for_its_neighbour(beta):
    """Three wells in a row: to first order, tunnelling splits their level evenly."""
    problem = Problem(q=f"-2*{beta}*cos(2x) + {beta}^2*sin(2x)^2", interval=("-pi/2", "pi/2"))
    triple = solve(problem, 3, start=2, digits=20)
    lower, upper = np.diff(triple.eigenvalues).astype(float)
    assert triple.errors.max() < 1e-22 and lower / upper == pytest.approx(1, abs=1e-3)


def test_a_singular_end_keeps_the_digits_asked_for():
    spectrum = solve(textbook(q="1/sqrt(x)"), 8, digits=24)
    assert spectrum.errors.max() < 1e-24 and not spectrum.notes


def test_fifty_digits_at_a_singular_end_are_those_of_the_frobenius_series():
    def at_one(lam):
        """u(1) for -u'' + u/√x = λu, as a series in √x that starts with x."""
        a = {2: mpmath.mpf(1)}
        for k in range(3, 400):
            a[k] = 4 * (a.get(k - 3, 0) - lam * a.get(k - 4, 0)) / (k * (k - 2))
        return sum(a.values())

    spectrum = solve(textbook(q="1/sqrt(x)", interval=(0, 1)), 3, digits=50)
    with mpmath.workdps(80):
        for value, error in zip(spectrum.eigenvalues, spectrum.errors):
            assert abs(value - mpmath.findroot(at_one, value)) <= error < 1e-50 * value
    assert not spectrum.notes


def test_nodes_that_prove_too_few_for_the_digits_are_added_to():
    """Beside a small hole in a drum, the eigenvalue is a zero of Bessel's cross product."""
    spectrum = solve(textbook("x", 0, "x", ("1e-6", 1)), 3, digits=80)
    with mpmath.workdps(110):
        J, Y, hole = mpmath.besselj, mpmath.bessely, mpmath.mpf("1e-6")
        value, error = spectrum.eigenvalues[-1], spectrum.errors[-1]
        k = mpmath.findroot(lambda k: J(0, k) * Y(0, k * hole) - Y(0, k) * J(0, k * hole), mpmath.sqrt(value))
        assert abs(value - k**2) <= error < 1e-80 * value and not spectrum.notes


def test_a_range_of_lambda():
    assert solve(textbook(), between=(4, 30)).indices.tolist() == [1, 2, 3, 4]
    assert solve(Problem(p=1), between=(-30, -5)).eigenvalues == pytest.approx([-9, -16, -25])
    assert len(solve(textbook(), between=(-50, 0.5))) == 0
    assert solve(textbook(q="3i"), between=(2, 20)).eigenvalues == pytest.approx([4 + 3j, 9 + 3j, 16 + 3j])
    wells = textbook(q="-12*sech(x)^2", interval=LINE)
    assert solve(wells, between=(-5, 5)).eigenvalues == pytest.approx([-4, -1])


@pytest.mark.parametrize(
    ("problem", "levels", "edge"),
    [
        (textbook(q="-12*sech(x - 100)^2", interval=LINE), [-9, -4, -1], 0),
        (textbook(q="-12*sech(x)^2 + 2*tanh(x)", interval=LINE), [-9 - 1 / 9, -4.25], -2),
        (textbook(q="-0.001001*sech(x)^2", interval=LINE), [-1e-6], 0),
        (textbook(interval=HALF_LINE, left=Boundary("pi/4")), [-1], 0),
        (textbook(q=3, interval=HALF_LINE, left=NEUMANN), [], 3),
    ],
)
def test_only_the_bound_states_that_exist_are_given(problem, levels, edge):
    spectrum = solve(problem, 6)
    assert spectrum.eigenvalues == pytest.approx(levels, rel=1e-10)
    assert spectrum.continuum == pytest.approx(edge)
    assert "bound state" in spectrum.notes[0] and "continuous spectrum begins" in spectrum.notes[0]


@pytest.mark.parametrize(
    ("problem", "field", "words"),
    [
        (textbook(q="-1/x^2", interval=(0, 1), left=BOUNDED), "a", "oscillate"),
        (textbook(q="-x", interval=HALF_LINE), "b", "oscillate"),
        (textbook(q="sin(x)", interval=HALF_LINE), "b", "no limit"),
        (textbook("1 - x^2", interval=(-1, 1)), "left", "bounded"),
        (textbook("x", "1/x", "x", left=NEUMANN), "left", "bounded"),
        (textbook("x", interval=(0, 1), coupling="periodic"), "coupling", "singular"),
    ],
)
def test_an_end_that_cannot_be_treated_is_refused(problem, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        solve(problem)
    assert refusal.value.field == field


def test_ends_are_classified_and_a_condition_is_offered():
    def kinds(problem):
        return [end.kind for end in classify_ends(problem)]

    assert kinds(textbook(q="sin(x)/x + sqrt(pi - x)")) == ["regular", "regular"]
    assert kinds(textbook(q="log(x) + x^2", interval=HALF_LINE)) == ["integrable", "infinite"]
    assert kinds(textbook(q="2/x^2 - x", interval=HALF_LINE)) == ["singular", "oscillatory"]
    assert [end.suggestion for end in classify_ends(textbook("x", 0, "x", (0, 1)))] == [BOUNDED, None]


def test_what_cannot_be_resolved_is_said():
    with pytest.raises(SolverError, match="too fast"):
        solve(textbook(q="sin(1e7*x)"))
    defective = solve(textbook(q="exp(2i*x)", coupling="periodic"), 3)  # Gasymov: 0, 4, 4
    assert "fall short" in defective.notes[0]
    assert (abs(defective.eigenvalues - [0, 4, 4]) <= defective.errors).all()


@pytest.mark.parametrize("phi", ["exp(-lambda)", "1/(lambda - 2)", "sin(lambda)", "i*lambda^2"])
def test_no_zero_of_a_condition_in_lambda_is_missed(phi):
    """For a plain string κ has a closed form, and a winding number counts its zeros independently."""
    problem = textbook(right=Boundary.from_paper(0, -1, -1, 0, phi))
    values = solve(problem, 9).eigenvalues

    def kappa(lam):
        k = np.sqrt(lam + 0j)
        weight_u, weight_du = problem.right.weights(lam)
        return weight_u * np.sin(k * np.pi) / k + weight_du * np.cos(k * np.pi)

    assert (abs(kappa(values)) < 1e-9 * abs(kappa(values + 0.05))).all()
    last = np.flatnonzero(np.diff(abs(values)) > 0.1)[-1]
    rim = abs(values[last : last + 2]).mean() * np.exp(2j * np.pi * np.linspace(0, 1, 20001))
    assert round(np.angle(kappa(rim[1:]) / kappa(rim[:-1])).sum() / (2 * np.pi)) == last + 1


def test_a_weight_of_both_signs():
    def mismatch(k):
        return mpmath.tan(k) + mpmath.tanh(k)

    roots = [float(mpmath.findroot(mismatch, (j + 0.75) * math.pi) ** 2) for j in range(3)]
    values = solve(textbook(r="sign(x)", interval=(-1, 1)), 6).eigenvalues
    assert values == pytest.approx(np.outer(roots, [1, -1]).ravel(), 1e-12)


def test_the_converged_kappa():
    k = np.array([0.3, 2.5, 7.1 + 0.2j])
    assert characteristic(textbook(), k**2) == pytest.approx(np.sin(k * np.pi) / k, 1e-12)
    ring = textbook(coupling="periodic")
    assert characteristic(ring, k**2) == pytest.approx(2 * np.cos(k * np.pi) - 2, 1e-12)


def test_requests_that_cannot_be_met_are_refused_before_any_work():
    for arguments in ({"start": 5000}, {"between": (0, 1e9)}):
        with pytest.raises(InputError, match="first 300"):
            solve(textbook(q="i*x"), **arguments)
    with pytest.raises(InputError, match="must be a Problem"):
        solve("paine")
    with pytest.raises(InputError, match="together"):
        solve(textbook(), start=2, between=(0, 9))


def test_a_constant_that_cancels_only_in_doubles_keeps_all_its_digits():
    spectrum = solve(textbook(q="0.1"), 1, digits=100)
    with mpmath.workdps(120):
        assert abs(spectrum.eigenvalues[0] - mpmath.mpf("1.1")) <= spectrum.errors[0] < 1e-100


def test_precision_does_not_leak_between_threads():
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda digits: solve(textbook(q="0.1"), 2, digits=digits), [20, 45, 30]))
    assert mpmath.mp.dps == 15
    with mpmath.workdps(60):
        for result in pickle.loads(pickle.dumps(results)):
            assert abs(result.eigenvalues[1] - mpmath.mpf("4.1")) < 10.0**-result.digits


@pytest.mark.parametrize(
    "arguments", [{"count": 0}, {"start": -1}, {"digits": 201}, {"between": (2, 1)}, {"between": (0, 1e12)}]
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError) as refusal:
        solve(textbook(), **arguments)
    assert refusal.value.field == next(iter(arguments))


@pytest.mark.parametrize(
    ("problem", "exact"),
    [
        (textbook(r="1/(1 + x)^2", interval=(0, "e - 1")), lambda n: 0.25 + (np.pi * (n + 1)) ** 2),
        (Problem(1, left=NEUMANN), lambda n: -((n + 0.5) ** 2)),
        (textbook(q="x^2", interval=("-inf", "inf")), lambda n: 2 * n + 1),
    ],
)
def test_many_eigenvalues_on_merged_panels(problem, exact):
    spectrum = solve(problem, 500)
    assert spectrum.indices.tolist() == list(range(500))
    assert (abs(spectrum.eigenvalues - exact(spectrum.indices)) <= spectrum.errors).all()
    assert (spectrum.errors < 1e-12 * abs(spectrum.eigenvalues)).all()


def test_merging_gives_way_where_eigenvalues_come_in_close_pairs():
    spectrum = solve(textbook(q="1e12*(abs(x) < 1e-3)", interval=(-1, 1)), 120, start=200)
    pairs = (np.pi * (spectrum.indices // 2 + 1) / (0.999 + 1e-6)) ** 2  # the wall lets u in by 1e-6
    assert spectrum.eigenvalues == pytest.approx(pairs, rel=1e-12)


def test_a_search_leaves_nothing_for_the_collector():
    """A server stands still during each full collection, and garbage in cycles brings those on."""
    solve(textbook(q="x"), 3)
    gc.collect()
    gc.disable()
    try:
        solve(textbook(q="x"), 5)
        assert gc.collect() == 0
    finally:
        gc.enable()

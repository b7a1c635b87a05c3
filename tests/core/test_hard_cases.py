"""Problems that invite a wrong number, a misreading, a false refusal or a long silence.

Values without a closed form are from the project's reference set, computed without SPPS.
"""

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, SolverError, dumps, judge, loads, series, solve
from spps_core.unstable import right_digits

BOUNDED, NEUMANN = Boundary(kind="bounded"), Boundary(kind="neumann")
LINE, HALF_LINE = ("-inf", "inf"), (0, "inf")


def textbook(p=1, q=0, r=1, interval=(0, 1), **more):
    return Problem(p, q, r, interval, form="textbook", **more)


def assert_spectrum(problem, expected, tolerance=1e-11, count=None):
    spectrum = solve(problem, count or len(expected))
    assert spectrum.eigenvalues == pytest.approx(expected, rel=tolerance, abs=tolerance)
    return spectrum


@pytest.mark.parametrize(("shift", "count"), [(2, 10), (3, 8), (1 + 0.5j, 8)])
def test_the_error_counts_the_conditioning(shift, count):
    spectrum = solve(textbook(q=f"x^2 + 2i*{shift}*x", interval=LINE), count)
    exact = 2 * np.arange(count) + 1 + shift**2
    misses = abs(spectrum.eigenvalues[:, None] - exact).min(axis=1)
    assert (misses <= spectrum.errors).all() and spectrum.errors.max() < 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_every_printed_digit_of_complex_and_indefinite_problems(seed):
    a, b, c, d = np.random.default_rng(seed).uniform(-1, 1, 4).round(2).tolist()
    problem = [
        textbook(q=f"{900 * a}i*x + {30 * b}*x^2", interval=(-1, 1)),
        textbook(q=f"{40 * a}*cos(3x)", r=f"x + {b / 2}", interval=(-1, 1), left=Boundary(c)),
        textbook(
            f"exp({a}i*x)",
            f"{200 * b}i*sin(2x)",
            f"1 + {c}i*x",
            (0, 2),
            right=Boundary(u=f"lambda*{d}", du=1),
        ),
        textbook(q=f"{60 * a}i*sin(2pi*x) + {9 * b}*cos(2pi*x)", coupling="periodic"),
    ][seed % 4]
    found, known = solve(problem, 4), solve(problem, 6, digits=16)
    with mpmath.workdps(30):
        for value, error in zip(found.eigenvalues, found.errors):
            truth, printed = min(known.eigenvalues, key=lambda z: abs(z - value)), right_digits(value, error)
            assert abs(truth - value) <= error < 1e-6 * abs(value)
            for part, exact in ((printed.real, truth.real), (printed.imag, truth.imag)):
                assert abs(mpmath.mpf(str(part)) - exact) <= 10.0**printed.place


@pytest.mark.parametrize(
    ("q", "parameters", "value"),
    [
        ("2J*(J + 1)", {"J": 3}, 24),
        ("2J", {"J": 3}, 6),
        ("2j", {"j": 3}, 6),
        ("E^(2x - 2x + 1) + 0*E", {"E": 3}, 3),
        ("E^(-k)", {"E": 2, "k": 1}, 0.5),
        ("e^2 + exp(0)", {"e": 3}, 10),
        ("E*I", {"E": 2, "I": 3}, 6),
        ("gamma(1 + 2)", {"gamma": 5}, 15),
        ("kx", {"kx": 4}, 4),
    ],
)
def test_a_declared_name_wins(q, parameters, value):
    problem = textbook(q=q, parameters=parameters)
    assert loads(dumps(problem)) == problem
    assert not assert_spectrum(problem, [np.pi**2 + value]).notes


def test_a_declared_name_wins_in_the_ends_and_the_conditions():
    paper = Boundary.from_paper("e", "I", 0, 0, "lambda")  # e u - I u' = 0
    problem = textbook(
        interval=(0, "2e"), right=paper, left=Boundary("0J"), parameters={"e": 0.5, "I": 0, "J": 1}
    )
    assert_spectrum(problem, [np.pi**2])


@pytest.mark.parametrize(
    ("q", "words"),
    [("2J", "J is read as the imag"), ("E^(-x)", "exponential"), ("e^2*x", "2.718"), ("I*x", "imag")],
)
def test_an_undeclared_letter_with_two_likely_readings_is_remarked_on(q, words):
    assert words in solve(textbook(q=q), 1).notes[0]
    assert not solve(textbook(q="e^(-x) + 2i*x + 3j"), 1).notes


@pytest.mark.parametrize("a", ["1e-12", "1e-6", "0.001", "0.01"])
@pytest.mark.parametrize("as_function", [False, True])
def test_bounded_just_short_of_an_axis(a, as_function):
    x = (lambda x: x) if as_function else "x"
    spectrum = assert_spectrum(
        textbook(x, 0, x, (a, 1), left=BOUNDED), [float(mpmath.besseljzero(0, 1)) ** 2]
    )
    assert "just short of the singular point 0" in spectrum.notes[0]


@pytest.mark.parametrize("b", ["3.14", "3.14159", np.pi])
@pytest.mark.parametrize("sine", ["sin(x)", np.sin])
def test_bounded_at_a_rounded_pi(b, sine):
    problem = textbook(sine, 0, sine, (0, b), left=BOUNDED, right=BOUNDED)
    assert_spectrum(problem, [0, 2, 6], 1e-9)
    assert np.sort(series(problem).roots[:3].real) == pytest.approx([0, 2, 6], abs=1e-8)


def test_bounded_short_of_a_pole_of_q_keeps_many_digits():
    problem = textbook(q="2/cos(x)^2", interval=(-1.5707, 1.5707), left=BOUNDED, right=BOUNDED)
    assert abs(solve(problem, 1, digits=20).eigenvalues[0] - 4) < 1e-19


def test_bounded_at_a_regular_end_says_that_it_means_zero():
    assert "u = 0 is used" in assert_spectrum(textbook(right=BOUNDED), [np.pi**2]).notes[0]


def test_a_level_start_on_an_axis_means_bounded():
    graetz = textbook("x", 0, "x*(1 - x^2)", left=NEUMANN)
    assert "picks out" in assert_spectrum(graetz, [7.313586915526584724, 44.609461101361315134]).notes[0]
    assert_spectrum(textbook("x^2", 0, "x^2", left=NEUMANN), [np.pi**2])
    with pytest.raises(InputError, match="bounded"):  # Legendre's polynomials do not level off at 1
        solve(textbook("1 - x^2", left=NEUMANN, right=NEUMANN))


@pytest.mark.parametrize("q", ["-5/x^2", "7 - 5/x^2", "-0.3/x^2"])
def test_endless_bound_states_are_not_counted(q):
    note = solve(textbook(q=q, interval=(1, "inf")), 200).notes[-1]
    assert "infinitely many" in note and "only" not in note


def test_slow_tails_and_overflowing_spellings_lose_no_state():
    assert_spectrum(textbook(q="-x^(-0.2)", interval=HALF_LINE), [-0.6715070567, -0.5633785322], 1e-9)
    slowest = solve(textbook(q="3 - (1 + x)^(-0.05)", interval=HALF_LINE), 6)
    assert len(slowest) == 6 and slowest.continuum == pytest.approx(3)
    assert_spectrum(textbook(q="-6*(1 - sinh(x)^2/cosh(x)^2)", interval=LINE), [-4, -1], count=3)
    well = "-51.05*(1 - 5*exp((x - 7)/0.6)/(3*(1 + exp((x - 7)/0.6))))/(1 + exp((x - 7)/0.6))"
    spectrum = solve(textbook(q=well, interval=HALF_LINE), 20)
    assert len(spectrum) == 15 and "only 15 bound states" in spectrum.notes[0]


def test_a_nearly_inverse_square_end():
    assert_spectrum(textbook(q="-x^(0.05 - 2)"), [-7937531519897461.15, -16917179929.8343085], 1e-12, count=2)


@pytest.mark.parametrize("strength", [0, 3, 40])
def test_no_weight_on_a_stretch(strength):
    spectrum = solve(textbook(q=-strength, r="x < 1", interval=(0, 3)), 3)
    k, m = np.emath.sqrt(spectrum.eigenvalues + strength), np.sqrt(strength + 1e-30)
    assert np.sin(k) / k * np.cos(2 * m) + np.cos(k) * np.sin(2 * m) / m == pytest.approx(0, abs=1e-12)
    assert spectrum.indices.tolist() == [0, 1, 2] and abs(k[0]) < np.pi


def test_no_weight_out_to_infinity():
    k = np.sqrt(solve(textbook(q=1, r="abs(x) < 1", interval=LINE), 1).eigenvalues[0] - 1)
    assert k * np.tan(k) == pytest.approx(1, rel=1e-12)


def test_an_integrable_singularity_inside():
    for centre in ("0", "pi/3"):
        problem = textbook(q=f"1/sqrt(abs(x - {centre}))", interval=(f"{centre} - 1", f"{centre} + 1"))
        spectrum = assert_spectrum(problem, [5.115875187, 11.377284805], 1e-9)
        assert judge(series(problem, M=64)).digits[0] > 8
    x = np.pi / 3 + np.array([0.0, 1e-9, 0.1, 0.7])
    assert spectrum.eigenfunction(1)(x) == pytest.approx(
        -spectrum.eigenfunction(1)(2 * np.pi / 3 - x), abs=1e-11
    )
    # With t = 2√|x|, the equation is that of a string of length 4.
    bent = textbook("sqrt(abs(x - 1))", 0, "1/sqrt(abs(x - 1))", (0, 2))
    with mpmath.workdps(30):
        assert abs(solve(bent, 1, digits=20).eigenvalues[0] - mpmath.pi**2 / 16) < 1e-19


def test_kinks_without_end():
    polygon = "floor(abs(x))^2 + (2*floor(abs(x)) + 1)*(abs(x) - floor(abs(x)))"
    assert_spectrum(textbook(q=polygon, interval=LINE), [1.16652166593197779, 3.16660599010490284])


def test_lambda_in_a_condition_beside_a_continuum():
    problem = textbook(q="-1/(4x^2)", interval=(1, "inf"), left=Boundary(u="lambda", du=1))
    spectrum = assert_spectrum(problem, [-0.022298994868438103], 1e-14, count=3)
    assert spectrum.continuum == 0 and judge(series(problem)).indices.max() == 0
    # exp(-k x) with k² - 3k + c = 0, and λ = 5 - k².
    for c, roots in ((2, [1, 4]), (3, [3.5 + 1.5j * 3**0.5, 3.5 - 1.5j * 3**0.5])):
        found = solve(textbook(q=5, interval=HALF_LINE, left=Boundary(u=f"5 - lambda + {c}", du=3)), 3)
        assert np.sort_complex(found.eigenvalues.round(9)) == pytest.approx(np.sort_complex(roots))


def test_a_square_root_in_a_condition():
    bottom = Boundary(u="sqrt(lambda - (2*pi*50/1800)^2)/1.5", du=1)
    ocean = Problem(1, "(2*pi*50/1500)^2", 1, (0, 100), right=bottom)
    assert_spectrum(ocean, [0.031378448104949646801, 0.036782015213523988932], 1e-14)
    # u = cosh(k x) with k = √(-λ), whose cut runs the other way: k tanh k = 2 - k.
    k = np.sqrt(-solve(textbook(left=NEUMANN, right=Boundary(u="sqrt(-lambda) - 2", du=1)), 1).eigenvalues[0])
    assert k * np.tanh(k) == pytest.approx(2 - k, rel=1e-13)


def test_a_hopeless_search_ends_with_its_cause(monkeypatch):
    monkeypatch.setattr("spps_core.solver.contour.FRUITLESS_WORK", 1e7)
    with pytest.raises(SolverError, match="ill-conditioned"):
        solve(textbook(q="x^2 + 14i*x", interval=LINE), 3)


def test_conjugate_roots_share_their_verdict():
    pairs = 0
    for problem in (Problem(), Problem(q="40*cos(2x)"), textbook(r="x", interval=(-1, 1), q=-9)):
        for N in range(3, 30):
            verdicts = judge(series(problem, N))
            kinds = dict(zip(verdicts.roots, verdicts.kinds))
            assert all(kinds[root.conjugate()] == kind for root, kind in kinds.items())
            pairs += sum(kind != "spurious" for root, kind in kinds.items() if root.imag > 0)
    assert pairs

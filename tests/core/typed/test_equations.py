"""Whole equations and conditions as text, against closed forms."""

import pickle
from pathlib import Path

import mpmath
import numpy as np
import pytest

import spps_core
from spps_core import InputError, Problem, SolverError, solve
from spps_core.unstable import hill

n = np.arange(4)
PI = np.pi
J1 = np.array([float(mpmath.besseljzero(1, k + 1)) for k in n]) ** 2
LINE, HALF_LINE = ("-inf", "inf"), (0, "inf")


def assert_spectrum(problem, expected, tolerance=1e-11):
    found = solve(problem, len(expected)).eigenvalues
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize(
    "text",
    [
        "x^2 y'' + x y' + (lambda x^2 - 1) y = 0",
        "x²y″+xy′+(λx²−1)y=0",
        "x^2y''+xy'+(λx^2-1)y = 0.",
        "x^2 y''[x] + x y'[x] + (\\[Lambda] x^2 - 1) y[x] == 0",
        "x^2 D[y[x], {x, 2}] + x D[y[x], x] + (lambda x^2 - 1) y[x] == 0",
        "D[x y'[x], x] - y[x]/x == -lambda x y[x]",
        "x^2*diff(y(x), x$2) + x*diff(y(x), x) + (lambda*x^2 - 1)*y(x) = 0",
        "x**2*y(x).diff(x, 2) + x*y(x).diff(x) + (lam*x**2 - 1)*y(x)",
        "x^2 d^2y/dx^2 + x dy/dx + (lambda x^2 - 1) y = 0",
        "x² d²y/dx² + x (dy/dx) + (λx² − 1)y = 0",
        "(d^2 y)/(dx^2) + 1/x (dy)/(dx) + (lambda - 1/x^2) y = 0",
        r"x^{2}\frac{d^{2}y}{dx^{2}}+x\frac{dy}{dx}+\left(\lambda x^{2}-1\right)y=0",
        r"$$\frac{1}{x}\frac{\mathrm{d}}{\mathrm{d}x}\left(x\frac{\mathrm{d}y}{\mathrm{d}x}\right)"
        r" - \frac{y}{x^2} = -\lambda y$$",
        r"x^2 y^{\prime\prime}(x) + x y^\prime(x) + (\lambda x^2 - 1)\,y(x) &= 0",
        "-(xy')' + y/x = λxy",
        "d/dx(x dy/dx) + (lambda x - 1/x) y = 0",
        "d(x y')/dx + (lambda x - 1/x) y = 0",
        "(-d^2/dx^2 - (1/x) d/dx + 1/x^2) psi = lambda psi",
        r"\left[-\frac{1}{x}\frac{d}{dx} x \frac{d}{dx} + \frac{1}{x^2}\right]\phi(x) = \lambda \phi(x)",
        "u_xx + u_x/x - u/x^2 + lambda u = 0",
        "X''(x) + X'(x)/x + (λ - 1/x²) X(x) = 0",
        "J'' = -J'/x + J/x^2 - lambda J",
        "f’’ + f’/x + (λ - x^-2) f = 0",
        "y_n'' + y_n'/x + (lambda - 1/x^2) y_n = 0",
        "(x^2 w)'' - 3 x w' + (lambda x^2 - 3) w = 0",
    ],
)
def test_bessel_in_every_habit(text):
    problem = Problem(equation=text, interval=(0, 1))
    x = np.array([0.3, 0.8])
    np.testing.assert_allclose(problem.sample(x), [-x, 1 / x, x], rtol=1e-14)
    assert problem.left.kind == "bounded" and problem.right.kind == "angle"


KNOWN = {
    "bessel": ("x^2 y'' + x y' + (lambda x^2 - 1) y = 0", (0, 1), {}, J1),
    "legendre": ("(1 - x^2) y'' - 2x y' + lambda y = 0", (-1, 1), {}, n * (n + 1)),
    "legendre, signs turned": ("(x^2 - 1) y'' + 2x y' = lambda y", (-1, 1), {}, n * (n + 1)),
    "legendre in the angle": (
        "1/sin(θ) d/dθ (sin(θ) dΘ/dθ) + (λ - m^2/sin(θ)^2) Θ = 0",
        (0, "pi"),
        {"variable": "θ", "parameters": {"m": 2}},
        (n + 2) * (n + 3),
    ),
    "cotangent": ("y'' + cot(x) y' + lambda y = 0", (0, "pi"), {}, n * (n + 1)),
    "a curly unknown": (r"\varrho'' + \lambda \varrho = 0", (0, "pi"), {}, (n + 1) ** 2),
    "an unknown called delta": ("delta'' + lambda delta = 0", (0, "pi"), {}, (n + 1) ** 2),
    "tangent": ("y'' - 2 tan(x) y' + lambda y = 0", (0, 1), {}, (np.pi * (n + 1)) ** 2 - 1),  # y = v/cos x
    "hyperbolic tangent": ("y'' + 2 tanh(x) y' + lambda y = 0", (0, "pi"), {}, (n + 1) ** 2 + 1),
    "chebyshev": ("(1 - x^2) y'' - x y' + lambda y = 0", (-1, 1), {}, n**2),
    "gegenbauer": (
        "(1-x^2) y'' - (2a+1) x y' + lambda y = 0",
        (-1, 1),
        {"parameters": {"a": 1.5}},
        n * (n + 3),
    ),
    "jacobi": (
        "(1 - x^2) y'' + (β - α - (α + β + 2) x) y' + λ y = 0",
        (-1, 1),
        {"parameters": {"α": 0.5, "β": 2}},
        n * (n + 3.5),
    ),
    "hypergeometric": ("x(1-x) y'' + (1 - 2x) y' + lambda y = 0", (0, 1), {}, n * (n + 1)),
    "legendre, multiplied out": ("x y'' - x^2 y'' + y' - 2x y' + lambda y = 0", (0, 1), {}, n * (n + 1)),
    "no rule, at double exponents": (
        "x (L - x) y'' + (L - 2x) y' + lambda y = 0",
        (0, "L"),
        {"parameters": {"L": 3}},
        n * (n + 1),
    ),
    "no rule, at singular ends": (
        "y'' + (1/sin(x) + 4 cot(x)) y' + lambda y = 0",
        (0, "pi"),
        {},
        n * (n + 4),
    ),
    "laguerre": (
        "x y'' + (a + 1 - x) y' + n y = 0",
        HALF_LINE,
        {"eigenvalue": "n", "parameters": {"a": 0.5}},
        n,
    ),
    "hermite": ("H'' - 2x H' + 2 nu H = 0", LINE, {"eigenvalue": "ν"}, n),
    "euler": ("x^2 y'' + 3x y' + lambda y = 0", (1, "e"), {}, 1 + (PI * (n + 1)) ** 2),
    "strong drift": ("u'' + 100 u' + lambda u = 0", (20, 21), {}, 2500 + (PI * (n + 1)) ** 2),
    "dots": (r"\ddot{x} + \lambda x = 0", (0, "pi"), {"variable": "t"}, (n + 1) ** 2),
    "oscillator": (
        r"-\frac{\hbar^2}{2m}\frac{d^2\psi}{dx^2} + \frac{1}{2} m \omega^2 x^2 \psi = E\psi",
        LINE,
        {"eigenvalue": "E", "parameters": {"hbar": 1, "m": 2, "omega": 3}},
        3 * n + 1.5,
    ),
    "lambda as a parameter": (
        "-1/2 psi'' - lambda (lambda + 1) sech(x)^2/2 psi = Epsi",
        LINE,
        {"eigenvalue": "E", "parameters": {"lambda": 4}},
        -((4 - n) ** 2) / 2,
    ),
    "hydrogen": (
        "-1/(2r) d^2/dr^2 (r R) - R/r = E R",
        HALF_LINE,
        {"variable": "r", "eigenvalue": "E"},
        -0.5 / (n + 1) ** 2,
    ),
    "half a line": ("-u'' + x^2 u = lambda u", HALF_LINE, {}, 4 * n + 3),
    "eigenvalue in a definition": (
        "psi'' + k2 psi = 0",
        LINE,
        {"eigenvalue": "E", "definitions": {"V(s)": "s^2", "k2": "E - V(x - 1)"}},
        2 * n + 1,
    ),
    "partner": ("-u'' + (W^2 - W') u = lambda u", LINE, {"definitions": {"W": "x"}}, 2 * n),
    # y = exp(-∫ g) v turns y'' + 2g y' + (g' + g² + λ) y = 0 into v'' + λ v = 0.
    "no rule": (
        "y'' + 2g y' + (g' + g^2 + lambda) y = 0",
        (0, "pi"),
        {"definitions": {"g": "exp(-x^2) + abs(x - 1)^3"}},
        (n + 1) ** 2,
    ),
    "no rule, on the line": (
        "y'' + 2g y' + (g' + g^2 + lambda - x^2) y = 0",
        LINE,
        {"definitions": {"g": "1/(1 + x^2) - x/2"}},
        2 * n + 1,
    ),
    "tabulated drift": (
        "y'' + 2g(x) y' + (g'(x) + g(x)^2 + lambda) y = 0",
        (0, 3),
        {"tables": {"g": ([0, 0.4, 1, 2.2, 3], [1, -1, 0.5, 2, 0])}},
        (PI * (n + 1) / 3) ** 2,
    ),
    "no rule, and growing": (
        "y'' - 2g y' + lambda y = 0",
        LINE,
        {"definitions": {"g": "sign(x) |x|"}},
        2 * n,
    ),
    "complex drift": ("u'' + 2i u' + lambda u = 0", (0, "pi"), {}, (n + 1) ** 2 - 1),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_spectra(name):
    text, interval, more, expected = KNOWN[name]
    problem = Problem(equation=text, interval=interval, **more)
    assert_spectrum(problem, expected)
    assert spps_core.loads(spps_core.dumps(problem)) == problem == pickle.loads(pickle.dumps(problem))


@pytest.mark.parametrize("name", ["no rule", "tabulated drift"])
def test_a_numerical_factor_has_many_digits(name):
    text, interval, more, expected = KNOWN[name]
    found = solve(Problem(equation=text, interval=interval, **more), 2, digits=25).eigenvalues[1]
    with mpmath.workdps(40):
        assert abs(found - ((2 * mpmath.pi / 3) ** 2 if "tables" in more else expected[1])) < 1e-24


def test_high_hermite_states_are_right_or_refused():
    hermite = Problem(equation="y'' - 2x y' + λ y = 0", interval=LINE)
    assert solve(hermite, 1, start=150).eigenvalues[0] == pytest.approx(300, rel=1e-12)
    with pytest.raises(SolverError):
        solve(hermite, 1, start=2000)


def test_a_jump_keeps_the_flux_or_the_slope_as_the_equation_says():
    offset = {"definitions": {"k": "where(x < 1, 1, 4)"}, "interval": (0, 2)}
    for text, ratio in (("(k u')' + lambda u = 0", 2), ("k u'' + lambda u = 0", 0.5)):
        w = np.sqrt(solve(Problem(equation=text, **offset), 3).eigenvalues)
        np.testing.assert_allclose(
            np.cos(w) * np.sin(w / 2) + ratio * np.sin(w) * np.cos(w / 2), 0, atol=1e-11
        )


def test_a_numerical_factor_has_many_digits_at_a_singular_end():
    text = "y'' + (1/sin(x) + 4 cot(x)) y' + lambda y = 0"
    problem = Problem(equation=text, interval=(0, "acos(-1/5)"))  # up to the zero of 5 cos x + 1
    assert abs(solve(problem, 1, digits=20).eigenvalues[0] - 5) < 1e-19


def test_bounded_just_short_of_a_singular_point():
    keys = {"equation": KNOWN["bessel"][0].replace("- 1", ""), "interval": (1e-6, 1)}
    first = float(mpmath.besseljzero(0, 1)) ** 2
    assert_spectrum(Problem(**keys, conditions="y(1e-6) bounded"), [first])
    assert solve(Problem(**keys), 1).eigenvalues[0] > first + 0.1  # unnamed and regular, so u = 0


def test_a_drift_that_jumps():
    problem = Problem(equation="u'' + 2 sign(x) u' + lambda u = 0", interval=(-1, 1))
    assert solve(problem, 2).eigenvalues[1] == pytest.approx(1 + PI**2, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("u'''' = lambda u", "fourth order"),
        ("d^4u/dx^4 = lambda u", "fourth order"),
        ("u^{(4)} = lambda u", "fourth order"),
        ("(x u'')'' = lambda u", "fourth order"),
        ("i u' = lambda u", "first order"),
        ("u'' + lambda sin(u) = 0", "nonlinear in u"),
        ("u'' + u u' + lambda u = 0", "nonlinear in u"),
        ("-u'' + |u|^2 u = lambda u", "nonlinear in u"),
        ("u'' + lambda^2 u = 0", "nonlinear in the eigenvalue"),
        ("u'' + u/(lambda - x) = 0", "nonlinear in the eigenvalue"),
        ("u'' + lambda u' + u = 0", "multiplies a derivative"),
        ("u'' + lambda u = sin(x)", "inhomogeneous"),
        ("u'' + v' = lambda u", "systems"),
        (r"u'' + \int_0^1 u dx = lambda u", "integral"),
        ("u'' + lambda u(x - 1) = 0", "other points"),
        ("-u'' = E u", "set eigenvalue"),
        ("d^2u/dt^2 + lambda u = 0", "set variable"),
        ("u''(t) + lambda u(t) = 0", "set variable"),
        ("u'' + lambda u = 0 = u", "more than one equals"),
        ("(x - 1) u'' + lambda u = 0", "infinite at x = 1"),
        ("(sign(x - 1) u)'' + lambda u = 0", "jumps"),
        ("u'' + u'/(x^2 - 2) + lambda u = 0", "integrating factor"),
        ("u'' + 3000 u' + lambda u = 0", "range of doubles"),
        ("u'' + k u = lambda u", "k has no value"),
        ("", "needs an unknown"),
    ],
)
def test_what_is_out_of_scope_is_named(text, named):
    with pytest.raises(InputError, match=named) as refusal:
        Problem(equation=text)
    assert refusal.value.field == "equation"


def string(conditions, b=1, **more):
    return Problem(equation="-u'' = lambda u", interval=(0, b), conditions=conditions, **more)


@pytest.mark.parametrize(
    "conditions",
    [
        ["u(0) = 0", "u'(1) = 0"],
        ["u'(1) = 0"],
        "u'(1)=0,u(0)=0",
        "u(0) = u'(1) = 0",
        "{u[0] == 0, u'[1] == 0}",
        "u(a) = 0 and du/dx(b) = 0",
        r"u(0) = 0, \quad u^\prime\left(1\right) = 0.",
        "u(0+) = 0, ((1 + x) u')(1) = 0",
        "u = 0 at x = 0; u' = 0 at x = 1",
        ["u(0) + u'(1) = 0", "u(0) = u'(1)"],
    ],
)
def test_conditions_in_every_habit(conditions):
    assert_spectrum(string(conditions), (PI * (n + 0.5)) ** 2)


@pytest.mark.parametrize(
    "conditions",
    [
        "y(±1) bounded",
        "y bounded",
        "y, y' bounded as |x| → 1",
        r"\lim_{x \to \pm 1} y(x) < \infty",
        "|y(-1)| < ∞, y is finite as x -> 1",
        r"y \text{ bounded at } x = \pm 1",
    ],
)
def test_bounded_in_every_habit(conditions):
    problem = Problem(equation="((1-x^2) y')' + λy = 0", interval=(-1, 1), conditions=conditions)
    assert (problem.left.kind, problem.right.kind) == ("bounded", "bounded")


def test_conditions_go_with_p_q_and_r_and_hold_the_eigenvalue():
    stated = Problem(interval=(0, "L"), conditions=["y'(L) = E y(L)"], eigenvalue="E", parameters={"L": 2})
    w = np.sqrt(solve(stated, 3).eigenvalues)
    np.testing.assert_allclose(w * np.tan(2 * w), 1, rtol=1e-9)


@pytest.mark.parametrize(
    ("conditions", "named"),
    [
        (["u(0) = 0", r"\int_0^1 u dx = 0"], "integral conditions"),
        (["u(0) = 0", "u(1) = u(0.5)"], "inner points"),
        (["u(0) = 1"], "bvp"),
        (["u(0) = u(1)^2"], "nonlinear"),
        (["u(0) = 0", "u'(0) = 0"], "one at each end"),
        (["u(0) = u(1)"], "must be two"),
        (["u(0) = u(1)", "2u(1) = 2u(0)"], "not independent"),
        (["u''(0) = 0"], "only u and u'"),
        (["y(0) = 0"], "y is not a known function|does not appear"),
        (["periodic"], "coupling"),
    ],
)
def test_faulty_conditions_are_named(conditions, named):
    with pytest.raises(InputError, match=named) as refusal:
        string(conditions)
    assert refusal.value.field == "conditions"


BLOCH = ["u(1) = exp(ik) u(0)", "u'(1) = e^(i k) u'(0)"]


@pytest.mark.parametrize("k", [0, 1e-6, 1, -2.5, PI])
def test_bloch_waves_are_counted_in_order(k):
    problem = string(BLOCH, parameters={"k": k})
    spectrum = solve(problem, 7)
    np.testing.assert_allclose(
        spectrum.eigenvalues, np.sort((k + 2 * PI * np.arange(-4, 5)) ** 2)[:7], atol=1e-10
    )
    assert spectrum.ordered
    assert spps_core.series(problem).kappa(2.0) == pytest.approx(2 * np.cos(2**0.5) - 2 * np.cos(k))


def test_bloch_waves_in_every_study():
    problem, x = string(BLOCH, parameters={"k": 1}), np.linspace(0, 1, 7)
    wave = solve(problem, 1).eigenfunction(0)(x)
    np.testing.assert_allclose(wave / wave[0], np.exp(1j * x), atol=1e-10)
    trial = spps_core.series(problem).trial(1.0)[0]
    assert trial[-1] / trial[0] == pytest.approx(np.exp(1j))
    assert spps_core.expand(problem, "exp(i x)", 3).errors[0] < 1e-10
    branch = spps_core.sweep(problem, "k", 0.5, 2, 1, steps=3).branches[0]
    np.testing.assert_allclose(branch.eigenvalues, branch.values**2)
    u = spps_core.boundary_value(problem, 3, 1, 2, at=[0, 1])
    assert (u.values[1] - np.exp(1j) * u.values[0], u.slopes[1] - np.exp(1j) * u.slopes[0]) == pytest.approx(
        (1, 2)
    )
    assert abs(solve(problem, 1, digits=30).eigenvalues[0] - 1) < 1e-29


def test_periodic_conditions_as_text_are_the_coupling():
    keys = {"q": "4 cos(2 pi x)", "p": "2 + cos(2 pi x)", "form": "textbook", "interval": (0, 1)}
    stated = solve(Problem(**keys, conditions="u(0) = u(1), u'(0) = u'(1)"), 5)
    assert stated.ordered
    np.testing.assert_allclose(stated.eigenvalues, solve(Problem(**keys, coupling="periodic"), 5).eigenvalues)
    with pytest.raises(InputError, match="as text"):
        Problem(equation="u'' + u' + lambda u = 0", coupling="periodic")
    with pytest.raises(SolverError, match="periodic p"):
        hill(Problem(equation="u'' + u' + lambda u = 0"))


def test_a_defective_eigenvalue_is_listed_twice_with_one_eigenfunction():
    """Ionkin's problem."""
    problem, x = string(["u(0) = 0", "u'(0) = u'(1)"]), np.linspace(0, 1, 9)
    spectrum = solve(problem, 5)
    expected = (2 * PI * np.array([0, 1, 1, 2, 2])) ** 2
    assert (abs(spectrum.eigenvalues - expected) <= np.minimum(10 * spectrum.errors + 1e-14, 1e-4)).all()
    for index in (1, 2):
        np.testing.assert_allclose(spectrum.eigenfunction(index)(x), 2**0.5 * np.sin(2 * PI * x), atol=1e-6)
    with pytest.raises(SolverError, match="no expansion"):
        spps_core.expand(problem, "x")


def test_ties_with_the_eigenvalue():
    """A ring with a bead: the odd modes do not feel it, and the even have 2 tan(w/2) = -w."""
    problem = string(["u(0) = u(1)", "u'(1) - u'(0) = lambda u(0)"])
    found = solve(problem, 5).eigenvalues
    w = np.sqrt(abs(found))
    np.testing.assert_allclose(np.sin(w / 2) * (2 * np.sin(w / 2) + w * np.cos(w / 2)), 0, atol=1e-7)
    np.testing.assert_allclose(np.array(spps_core.series(problem).roots[:4], complex), found[:4], atol=1e-7)


def test_replacing_conditions_sets_the_others_aside():
    problem = string(BLOCH, parameters={"k": 1})
    assert_spectrum(problem.replace(right=spps_core.Boundary("pi/2")), (PI * (n + 0.5)) ** 2)
    assert_spectrum(Problem(interval=(0, 1)).replace(conditions=["u'(1) = 0"]), (PI * (n + 0.5)) ** 2)


@pytest.mark.parametrize(
    ("keys", "field", "named"),
    [
        ({"definitions": {"A": "B", "B": "x"}}, "definitions.A", "above it"),
        ({"definitions": {"A": "A + 1"}}, "definitions.A", "above it"),
        ({"definitions": {"x": "1"}}, "definitions.x", "choose another"),
        ({"definitions": {"V": "x"}, "parameters": {"V": 1}}, "parameters.V", "choose another"),
        ({"definitions": {"V": "x"}, "q": "V(x - 1)"}, "q", "ambiguous"),
        ({"definitions": {"V": "lambda x"}, "q": "V"}, "q", "not on lambda"),
        ({"definitions": {f"d{k}_": 1 for k in range(2)}}, "definitions.d0_", "one name"),
        (
            {"definitions": {"A0": "x"} | {f"A{k + 1}": f"A{k}*A{k}" for k in range(25)}},
            "definitions.A11",
            "operations",
        ),
        ({"eigenvalue": "k^2"}, "eigenvalue", "square"),
        ({"equation": "u'' = lambda u", "q": "x"}, "equation", "instead of"),
    ],
)
def test_faulty_names(keys, field, named):
    with pytest.raises(InputError, match=named) as refusal:
        Problem(**keys)
    assert refusal.value.field == field


def test_the_manual_opens_with_a_file_that_solves():
    manual = (Path(__file__).parents[3] / "docs" / "your-own-problem.md").read_text(encoding="utf-8")
    assert len(solve(spps_core.loads(manual.split("```")[1].removeprefix("toml")), 2)) == 2


def test_a_declared_name_wins():
    problem = Problem(q="e + I*gamma(1 - gamma)", definitions={"e": "2x", "I": "3", "gamma": "x^2"})
    assert problem.sample(np.array([2.0]))[1] == 4 + 3 * 4 * (1 - 4)


@pytest.mark.parametrize("name", ["pi2", "pipi"])
def test_a_declared_name_may_start_with_pi(name):
    for declared in ({"definitions": {name: "3"}}, {"parameters": {name: 3}}):
        assert solve(Problem(q=name, **declared), 1).eigenvalues[0] == pytest.approx(4)

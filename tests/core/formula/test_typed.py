"""Formulas as people type and paste them, against Python's own arithmetic."""

import random
import re
from cmath import asin, atan, cos, cosh, exp, log, pi, sin, sinh, sqrt, tan, tanh
from math import erf, floor, gamma

import numpy as np
import pytest

from spps_core import InputError, Problem
from spps_core.arithmetic import lift, precision, to_double
from spps_core.unstable import Formula, limits

X = np.array([0.3, 0.9, 1.7, 2.6])
VALUES = {
    "a": 1.5,
    "k": 2.5,
    "l": 3,
    "m": 4,
    "beta": 7,
    "gamma": 0.6,
    "V0": 9,
    "V_0": 9,
    "epsilon": 0.1,
    "depth": 5,
}
VALUES |= {"E": 11, "omega": 3, "x0": 0.2, "Vmax": 2, "alpha": 1.2}

MEANINGS = [
    (
        lambda x: x * x,
        "x**2",
        "x²",
        "x^{2}",
        "𝑥²",
        "pow(x, 2)",
        "Power[x,2]",
        "x.^2",
        "ｘ＾２",
        "xˆ2",
        "$x^2$",
        "x x",
    ),
    (
        lambda x: x * x * sin(x),
        "x.^2.*sin(x)",
        "x^2sin(x)",
        "x² sin x",
        r"x^2\sin x",
        r"x^{2}\,\sin\left(x\right)",
    ),
    (
        lambda x: 2 * x,
        "2x",
        "2 x",
        "2·x",
        "2×x",
        "2∗x",
        "2.*x",
        "2.x",
        r"2\cdot x",
        r"2 \times x",
        "2\u00a0x",
        "+2x",
    ),
    (lambda x: 3 * (x + 1), "3(x+1)", "3[x+1]", "3{x+1}", r"3\left(x+1\right)"),
    (lambda x: x * x - 1, "(x+1)(x-1)", "(x+1) (x−1)"),
    (
        lambda x: 2 * cos(2 * x),
        "2cos(2x)",
        "2 cos 2x",
        r"2\cos2x",
        "2 COS(2X)",
        "2 Cos[2 x]",
        "2*math.cos(2*x)",
    ),
    (lambda x: -x, "−x", "–x", "- x"),
    (
        lambda x: sin(pi * x),
        "sin(πx)",
        "sin(pix)",
        "sin πx",
        r"\sin(\pi x)",
        r"Sin[\[Pi] x]",
        "np.sin(np.pi*x)",
    ),
    (lambda x: sqrt(x + 1), "√(x+1)", r"\sqrt{x+1}", "Sqrt[x+1]", "(x+1)^(1/2)", "(x+1)^0,5", "(x+1)^½"),
    (lambda x: sqrt(x), "√x", "sqrt x", "x¹⁄²", "1_000 √x/1e3"),
    (lambda x: x ** (1 / 3), r"\sqrt[3]{x}", "∛x", "cbrt(x)"),
    (lambda x: sin(2 * pi * x), "Sin[2 Pi x]"),
    (
        lambda x: exp(-x),
        "np.exp(-x)",
        "e^(-x)",
        "e^-x",
        "E^-x",
        "e⁻ˣ",
        "Exp[-x]",
        r"\mathrm{e}^{-x}",
        "e**-x",
    ),
    (lambda x: exp(-x * x), "e^-x^2", "exp(-x²)", "e^{-x^2}"),
    (lambda x: x * exp(x), "xe^x", "x e^x", "xexp(x)", "e^x x"),
    (lambda x: log(1 + x), "ln(1+x)", "Log[1+x]", r"\ln(1+x)"),
    (lambda x: log(x, 10), "log10(x)", "lg x", r"\log_{10} x", "log₁₀(x)"),
    (lambda x: sin(x) ** 2, "sin^2(x)", "sin²x", "sin^2 x", r"\sin^{2}(x)", "sin(x)^2", "sin(x)²"),
    (
        lambda x: sin(x) * cos(x),
        "sin x cos x",
        "sinxcosx",
        "SinxCosx",
        "SINX COSX",
        "sin(x)cos(x)",
        "sin x * cos x",
    ),
    (lambda x: abs(x - 1), "|x-1|", "Abs[x-1]", r"\left|x-1\right|", r"\lvert x-1\rvert", "||x|-1|"),
    (lambda x: 2 * x * abs(x - 1), "2|x||x-1|"),
    (lambda x: -(x * x), "-x^2", "-x**2"),
    (lambda x: 512 * x, "2^3^2*x"),
    (lambda x: x / 10, "1e-1x", "1E-1*x", "1*^-1 x", "10⁻¹x", "x÷10", "1×10^-1*x"),
    (
        lambda x: x / 2,
        ".5*X",
        "0,5*x",
        "½x",
        r"\frac12 x",
        r"\frac{x}{2}",
        r"\tfrac{1}{2}x",
        "(1/2)x",
        "1/2*x",
    ),
    (lambda x: 1 / cosh(x), "sech(x)", r"\operatorname{sech} x", "1./cosh(x)"),
    (lambda x: 10 * (x > 1), "10*(x>1)", "10(x≥1)", "If[x>1,10,0]", "10 if x > 1 else 0", "10 UnitStep[x-1]"),
    (lambda x: x > 1, "np.heaviside(x-1,1)", "not x < 1", "~(x<1)", "np.where(x>1,1,0)"),
    (lambda x: 0.5 < x < 2, "0.5<x<2", "(x>0.5)&(x<2)", "x>0.5 && x<2", "x>.5 and x<2", "(x>.5).*(x<2)"),
    (lambda x: not 0.5 < x < 2, "(x<0.5)|(x>2)", "x<0.5 || x>2", "x<.5 or x>2"),
    (lambda x: x, "q(x) = x", "V = x", "q[x_] := x", "@(x) x", "lambda x: x", "=x", "x;", "q = @(x) x;"),
    (lambda x: 20j * x, "20i x", "20ix", "20 I x", "20j*x", "20*1i*x", "20*sqrt(i^2)*x"),
    (lambda x: exp(2j * x), "exp(2ix)", "E^(2 I x)", "e^{2ix}"),
    (lambda x: 12 / x**2, "l(l+1)/x^2", r"\frac{\ell(\ell+1)}{x^2}", "3m/x²"),
    (lambda x: 49 * x, "beta^2*x", "β²x", r"\beta^2 x", r"\[Beta]^2 x"),
    (lambda x: 0.6 * x, "gamma*x", "γx", "gamma x", r"\gamma x", "γ(x+0)", r"\gamma(x+0)", "α x/2"),
    (lambda x: 9 * x, "V0*x", "V₀x", "V_{0} x", "V0x"),
    (lambda x: 0.1 * x, "epsilon x", "ϵx", r"\varepsilon x"),
    (lambda x: cos(2.5 * x), "cos(kx)", "cos kx", "coskx"),
    (lambda x: 55 * x, "depth*E*x", "depth E x"),
    (lambda x: 2 * (x - 0.2), "Vmax*(x - x0)"),
    (lambda x: x * pi / 6, "x*30°"),
    (lambda x: gamma(x) + erf(x), "gamma(x) + erf(x)", "Γ(x) + 1 - erfc(x)"),
    (lambda x: min(x, 1) + max(x, 2), "min(x,1) + Max[x,2]"),
    (lambda x: x % 1, "mod(x,1)", "x % 1", "x - floor(x)", "x + ceil(-x)"),
    (lambda x: floor(2 * x), "floor(2x)"),
    (lambda x: asin(x / 3) + atan(x), "arcsin(x/3) + ArcTan[x]"),
    (lambda x: 1 / tan(x) + 1 / tanh(x) + 1 / sinh(x), "cot x + coth x + csch x"),
]

REFUSALS = {
    "1/2x": "x/2 or 1/(2*x)",
    "1/2 x": "x/2 or 1/(2*x)",
    "3/2(x+1)": "ambiguous",
    "e^2x": "e^(2*x) or (e^2)*x",
    "e^ix": "e^(i*x)",
    "e^-kx": "e^(-k*x)",
    "x^1/2": "x^(1/2)",
    "sin x/2": "sin(x/2) or sin(x)/2",
    "sin 2*x": "sin(2*x)",
    "sin2x": "sin(2*x) or sin(x)^2",
    "sin2(x)": "ambiguous",
    "sin^-1(x)": "asin(x) or 1/sin(x)",
    "sin⁻¹x": "asin(x) or 1/sin(x)",
    "√2x": "sqrt(2x) or sqrt(2)*x",
    "x2": "x^2",
    "(x+1)2": "(x+1)^2",
    "2 3": "2*3",
    "ex": "e^x",
    "xex": "e^x",
    "e−x": "e^(-x) or e - x",
    "e2x": "e^(2x)",
    "x^-1/2": "x^(-1/2)",
    "sin x(1-x)": "ambiguous",
    "x[0]": "no index",
    "abx": "a*b*x",
    "Acos(x)": "A*cos",
    "1,000*x": "1000 or 1.000",
    "1½": "ambiguous",
    "1d-3": "1e-3",
    "1.2.3": "dot",
    "2j+j": "imaginary",
    "gamma*gamma(x)": "both",
    "sin(x": "'(' is not closed",
    "(x]": "'(' is not closed",
    "x<0 | x>1 | x>2": "'or'",
    "x)": "closes nothing",
    "|x": "not closed",
    "sni(x)": "sni is not a known function; did you mean sin?",
    "f(x)": "not a known function",
    "J0(2x)": "not a known function",
    "H(x-1)": "heaviside",
    "sinc(x)": "sin(x)/x",
    "log(2,10)": "log(x)/log(b)",
    "where(x<0,5,1,2)": "takes 3",
    "where(x,1,2)": "comparison",
    "x +": "operand is missing",
    "*x": "operand is missing",
    "": "empty",
    "sin": "needs an argument",
    "x.real": "dot",
    "x = 1": "'='",
    "x//2": "floor",
    "x'": "derivatives",
    'open("f")': "open",
    "__import__('os')": "'_'",
    "<b>x</b>": "operand",
    r"\int x": r"\int",
    "lambda*x": "not on lambda",
    "9^9^9^9": "too large",
    "1e999": "too large",
    "1e-999": "too small",
    "x + 1/0": "divides by zero",
    "x*tan(pi/2)": "divides by zero",
    "sqrt(-1)": "with i",
    "x + inf": "inf",
    "nan": "not a number",
    "x+" * 1001 + "x": "longer than",
    "x+" * 900 + "x": "in a row",
    "(" * 900 + "x" + ")" * 900: "nested",
    "-" * 1900 + "x": "nested",
    "max(" * 25 + "x" + ",1)" * 25: "operations",
}


@pytest.mark.parametrize(("truth", "text"), [(row[0], text) for row in MEANINGS for text in row[1:]])
def test_means(truth, text):
    expected = np.array([truth(x) for x in X.tolist()], dtype=complex)
    formula = Formula(text)
    assert np.allclose(formula(X, VALUES), expected, rtol=1e-13, atol=1e-15)
    with precision(30):
        assert np.allclose(to_double(formula(lift(X, 30), VALUES)), expected, rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize("text", REFUSALS, ids=lambda text: text[:20])
def test_is_refused_with_its_cause(text):
    with pytest.raises(InputError, match=re.escape(REFUSALS[text])) as refusal:
        Formula(text, field="q")
    assert refusal.value.field == "q"


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("1/(x + 0.1)^2", r"\frac{1}{(x + 0.1)^{2}}"),
        ("-2*beta*cos(2*x) + sin(x)^2", r"-2 \beta \cos(2 x) + \sin^{2}(x)"),
        ("a - (x - 1)", "a - (x - 1)"),
        ("a + (x - 1)", "a + x - 1"),
        ("(-x)^2*3", r"(-x)^{2} \cdot 3"),
        ("a*-x", "a (-x)"),
        ("(x^2)^3", r"\left(x^{2}\right)^{3}"),
        ("2.5e-3*V0*exp(-x)", r"2.5 \cdot 10^{-3} V_{0} e^{-x}"),
        ("depth*(x > 1)", r"\mathrm{depth} \left[x > 1\right]"),
        ("where(x<1, 0, 5)", r"\begin{cases}0 & x < 1 \\ 5 & \text{otherwise}\end{cases}"),
    ],
)
def test_latex(text, latex):
    assert Formula(text).latex == latex


def test_literals_and_parameters_are_decimals_with_many_digits():
    assert abs(float(Formula("0.1 + a - 3/10", variable=None).value({"a": 0.2}, digits=60))) < 1e-59


def random_formula(rng, depth):
    """Text that Python reads as we do."""
    if depth == 0:
        return rng.choice(["x", "x", "a", "2", "0.5", "pi"])
    a, b = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    shapes = [
        f"{a} + {b}",
        f"{a} - {b}",
        f"{a}*{b}",
        f"{a}/({b} + 9.7)",
        f"-{a}",
        f"({a})**2",
        f"({a})*({b})",
    ]
    return rng.choice([*shapes, f"sin({a})", f"tanh({a})", f"cos({a})"])


@pytest.mark.parametrize("seed", range(4))
def test_random_formulas_their_latex_and_slopes_agree_with_python(seed):
    rng = random.Random(seed)
    for _ in range(100):
        text = random_formula(rng, 4)
        names = {"sin": sin, "cos": cos, "tanh": tanh, "pi": pi, "a": VALUES["a"]}
        truth = np.array([complex(eval(text, names | {"x": x + 1e-30j})) for x in X])
        formula = Formula(text)
        assert np.allclose(formula(X, VALUES), truth.real), text
        assert np.allclose(formula.slope(X, VALUES), truth.imag * 1e30), text
        assert np.allclose(Formula(formula.latex)(X, VALUES), truth.real), formula.latex


@pytest.mark.parametrize("seed", range(4))
def test_fuzzed_text_gives_a_problem_or_a_refusal(seed):
    rng = random.Random(seed)
    texts = [text for row in MEANINGS for text in row[1:]] + [t for t in REFUSALS if len(t) < 30]
    scraps = [
        *"()[]{}|^*/+-<>=,.;\\_&%~ ²₀½√°'\0\ud800٣é",
        "x",
        "i",
        "0",
        "1e300",
        "tan",
        "log",
        "floor",
        "if",
        "1/x",
    ]
    accepted = 0
    for _ in range(500):
        text = rng.choice(texts)
        for _ in range(rng.randrange(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(rng.choice([scraps, scraps, texts])) + text[at + rng.randrange(3) :]
        try:
            parameters = dict.fromkeys(Formula(text).parameters, 1.5)
            problem = Problem(**{rng.choice("pqr"): text}, interval=(-1, 2), parameters=parameters)
        except InputError as error:
            assert error.cause and len(error.cause) < limits.MAX_FORMULA_LENGTH
            continue
        accepted += 1
        assert problem.latex().count("{") == problem.latex().count("}")
        assert len(problem.break_points(20)) == len(problem.break_points())
        with precision(20):
            assert all(values.shape == X.shape for values in problem.sample(lift(X / 2, 20)))
    assert accepted > 30

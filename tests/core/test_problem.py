import math
import pickle
import re

import mpmath
import numpy as np
import pytest
from flint import acb, arb

from spps_core import Boundary, InputError, Parameter, Problem
from spps_core.arithmetic import lift, precision, to_double
from spps_core.unstable import Settings, limits

LINE = ("-inf", "inf")


@pytest.mark.parametrize(
    ("given", "field", "cause"),
    [
        ({"q": "1/(x-1)^2"}, "q", "infinite at x = 1, inside [0, 3.14159]"),
        ({"q": "1/(x - 1e-7)"}, "q", "infinite at x = 1e-07"),
        ({"q": "1/(x^2 - 0.6x + 0.09)"}, "q", "infinite at x = 0.3"),
        ({"q": "1/(x^2 - 2)^2"}, "q", "infinite at x = 1.41421"),
        ({"q": "tan(x)"}, "q", "infinite at x = 1.5708"),
        ({"q": "1/(1 + cos(3x))"}, "q", "infinite at x = 1.0472"),
        ({"q": "log(|x - pi/3|)/(x - pi/3)"}, "q", "infinite at x = 1.0472"),
        ({"q": "|x - 1.1|^-1.1"}, "q", "infinite at x = 1.1"),
        ({"q": "1/log(x)"}, "q", "infinite at x = 1,"),
        ({"q": "i/(x - 1.1)"}, "q", "infinite at x = 1.1"),
        ({"q": "1/(exp(i*x) - i)"}, "q", "infinite at x = 1.5708"),
        ({"q": "where(x > 1.1, 1/(x - 1.1), 0)"}, "q", "infinite at x = 1.1"),
        ({"q": "gamma(x - 0.7)"}, "q", "infinite at x = 0.7"),
        ({"q": "-1/|x|", "interval": LINE}, "q", "infinite at x = 0"),
        ({"q": "1/(x - 5000)", "interval": (0, "inf")}, "q", "infinite at x = 5000"),
        ({"q": "sin(x)/x^2", "interval": (-1, 2)}, "q", "undefined at x = 0"),
        ({"q": "sin(x)/x + 1e-9/x", "interval": (-1, 2)}, "q", "no finite limit"),
        ({"q": "sin(x)/x + 1/(x - 0.001)", "interval": (-1, 2)}, "q", "infinite at x = 0.001"),
        ({"p": "sin(x)^2/abs(x)", "interval": (-1, 2)}, "p", "no finite, non-zero limit"),
        ({"q": "sqrt(x - 1)"}, "q", "not real"),
        ({"q": "sqrt(x)", "interval": LINE}, "q", "not real"),
        ({"q": "log(x - 0.01)"}, "q", "not real at x = 0.00"),
        ({"q": "sqrt((x - 1.1)^2 - 1e-12)"}, "q", "not real at x = 1.1"),
        ({"q": "exp(1000x)"}, "q", "overflows"),
        ({"q": "1/a", "parameters": {"a": 0}}, "q", "infinite"),
        ({"q": "floor(1000x)"}, "q", "jumps"),
        ({"p": "x - 1"}, "p", "vanishes at x = 1,"),
        ({"p": "(x - 1.234)^2"}, "p", "vanishes at x = 1.234"),
        ({"p": "1 - sin(x)"}, "p", "vanishes at x = 1.5708"),
        ({"p": "1 - exp(-((x - 1.1)/1e-7)^2)"}, "p", "vanishes at x = 1.1"),
        ({"p": "where(x < 1, -1, 1)"}, "p", "changes sign at x = 1,"),
        ({"p": "max(x - 1, 0)"}, "p", "vanishes"),
        ({"p": 0}, "p", "vanishes"),
        ({"p": lambda x: x - 1}, "p", "changes sign"),
        ({"r": "x - x"}, "r", "zero everywhere"),
        ({"interval": (1, 1)}, "b", "a < b"),
        ({"interval": (0, "x")}, "b", "constant"),
        ({"interval": ("i", 1)}, "a", "real"),
        ({"interval": "01"}, "interval", "two ends"),
        ({"interval": LINE, "coupling": "periodic"}, "coupling", "finite"),
        ({"q": "beta*x", "parameters": {"bta": 1}}, "q", "beta has no value; is it bta?"),
        ({"q": "pi*x", "parameters": {"pi": 1}}, "parameters.pi", "fixed meaning"),
        ({"q": "a", "parameters": {"a": math.nan}}, "parameters.a", "finite"),
        ({"form": "rotating-film", "parameters": {"epsilon": 2}}, "parameters.epsilon", "between 0 and 2"),
        ({"form": "text"}, "form", "textbook"),
        ({"left": Boundary("i")}, "left.angle", "real"),
        ({"right": Boundary(u=0, du="0*lambda")}, "right.u", "both zero"),
    ],
)
def test_faults_are_named(given, field, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as refusal:
        Problem(**given)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    "given",
    [
        {"q": "1/sin(x)^2"},
        {"q": "tan(x)^2", "interval": ("-pi/2", "pi/2")},
        {"q": "1/(1 + cos(x))"},
        {"q": "1/(x^2 - 0.6x + 0.09)", "interval": (0.3, 1)},
        {"q": "1/((x - 1.1)^2 + 1e-20)"},
        {"q": "exp(1/x)"},
        {"p": "exp(-1/x)"},
        {"p": "exp(-x^2)", "r": "exp(-x^2)", "interval": LINE},
        {"p": "x exp(-x)", "r": "exp(-x)", "interval": (0, "inf")},
        {"q": "exp(-2x) - 2exp(-x)", "interval": LINE},
        {"q": "sinh(x)^2/cosh(x)^2 + 1/(1 + exp(x))", "interval": LINE},
        {"q": "1/(exp(x) - 1)", "interval": (0, "inf")},
        {"q": "1/(1 - exp(-x)) + 1/(cosh(x) - 1)", "interval": (0, "inf")},
        {"p": "1 - tanh(x)^2", "interval": LINE},
        {"p": lambda x: np.exp(-x * x), "interval": LINE},
        {"p": "1 - cos(x)"},
        {"p": "2 + sin(x)", "interval": (0, "inf")},
        {"p": "(x < 1) + 2(x > 1)"},
        {"p": "exp(3ix)"},
        {"q": "where(x > 2, 1/(x - 1), sqrt(2 - x))"},
        {"q": "where(x == 0, 1, sin(x)/x)", "interval": (-1, 2)},
        {"q": "exp(-1/x^2)", "interval": (-1, 2)},
    ],
)
def test_what_happens_only_at_an_end_or_in_an_unused_branch_is_no_fault(given):
    assert all(np.isfinite(values).all() for values in Problem(**given).sample(np.array([0.5, 0.7])))


@pytest.mark.parametrize(
    ("q", "points"),
    [
        ("where(x < 1/3, 1, 4)", ["1/3"]),
        ("where(|x - 2| < 1/3, 0, 50)", ["5/3", "7/3"]),
        ("where(|x - 1.1| < 1e-9, 1, 0)", ["1.1 - 1e-9", "1.1 + 1e-9"]),
        ("(x - 1.1)^2 < 1e-18", ["1.1 - 1e-9", "1.1 + 1e-9"]),
        ("|x^2 - 2| + sign(cos(x))", ["sqrt(2)", "pi/2"]),
        ("sqrt((x - 0.1)^2)", ["0.1"]),
        ("mod(x, 1.1)", ["1.1", "2.2"]),
        ("floor(x) < 2", ["2"]),
        ("max(x, 1) > 1", ["1"]),
        ("|sin(x)| + |x|", []),
        ("sign(sin(300x))", [f"{k}*pi/300" for k in range(1, 300)]),
    ],
)
def test_break_points(q, points):
    problem = Problem(q=q)
    truth = [Problem(interval=(0, point)).ends(50)[1] for point in points]
    assert np.allclose(problem.break_points(), [float(x) for x in truth], rtol=1e-15, atol=0)
    with precision(50):
        assert len(problem.break_points(50)) == len(truth)
        assert all(abs(found - x) < 1e-48 for found, x in zip(problem.break_points(50), truth))


@pytest.mark.parametrize(
    "q",
    [
        "exp(-((x - 0.3)/1e-7)^2)",
        "1/((x - 0.3)^2 + 1e-14)",
        "sech(1e8(x - 0.3))",
        "exp(1e9(cos(x - 0.3) - 1))",
    ],
)
def test_a_narrow_feature_is_a_landmark(q):
    assert np.abs(Problem(q=q).landmarks - 0.3).min() < 1e-7


@pytest.mark.parametrize(
    ("r", "sign"),
    [("x", 1), ("-(x - 1)^2", -1), ("x - 1", 0), ("1 + i", 0), ("(x - 1.1)^2 - 1e-12", 0), ("1 + 0i", 1)],
)
def test_weight_sign(r, sign):
    assert Problem(r=r).weight_sign == sign


def test_the_textbook_form_negates_p_and_each_coefficient_keeps_its_type():
    problem = Problem(p="1 + x", q="where(x > 2, i, 0)", form="textbook")
    p, q, r = problem.sample(np.array([[0.0, 1.0]]))
    assert (p.tolist(), q.dtype, r.tolist()) == ([[-1, -2]], complex, [[1, 1]])
    with precision(30):
        assert [type(values[0]) for values in problem.sample(lift([1.0], 30))] == [arb, acb, arb]


def test_callables():
    x = np.array([0.5, 1.0])
    problem = Problem(p=lambda x: -1, q=lambda x: math.sin(x) if x < 2 else 0, u0=np.exp)
    assert np.allclose(problem.sample(x)[1], np.sin(x))
    assert np.allclose(problem.sample_u0(x)[1], np.exp(x), rtol=1e-10)
    with precision(40):
        assert abs(Problem(q=mpmath.exp).sample(lift(x, 40))[1][1] - arb(1).exp()) < 1e-38
        with pytest.raises(InputError, match="doubles"):
            problem.sample(lift(x, 40))


def test_a_problem_is_a_value():
    problem = Problem(q="β x", parameters={"β": Parameter(2, 0, 5), "k": 1}, left=Boundary("k"))
    assert len({problem, pickle.loads(pickle.dumps(problem)), problem.replace()}) == 1
    assert problem.with_parameters(beta=3).parameters["beta"] == Parameter(3, 0, 5)
    assert problem.with_parameters(k=2).equation_key == problem.equation_key
    assert problem.with_parameters(beta=3).equation_key != problem.equation_key
    with pytest.raises(InputError, match="not a parameter"):
        problem.with_parameters(bta=1)


def test_latex():
    problem = Problem(
        "x", "-1/x", "-x", (0, 1), left=Boundary(kind="bounded"), right=Boundary(u="-lambda", du=1)
    )
    assert problem.equation_latex() == r"\left(x\,u'\right)' - \frac{1}{x}\,u = -\lambda\,x\,u"
    assert problem.conditions_latex() == r"u \text{ bounded at } 0,\quad - \lambda\,u(1) + u'(1) = 0"
    assert Problem(form="textbook").latex() == Problem(p=-1).latex()
    assert Problem(r=3).equation_latex().endswith(r"= 3\,\lambda\,u")


@pytest.mark.parametrize(
    ("angle", "weights"), [("pi/2", (0, 1)), (math.pi, (-1, 0)), ("-90°", (0, -1)), (0, (1, 0))]
)
def test_right_angles_are_exact(angle, weights):
    assert Boundary(angle).weights(0.0) == weights
    with precision(50):
        assert Boundary(angle).weights(lift(0.0, 50)) == weights


@pytest.mark.parametrize(
    ("u", "du", "cleared"),
    [
        ("1/lambda", "1", lambda z: (1, z)),
        ("1/(lambda - 1)", "1/(1 - lambda^2)", lambda z: (z + 1, -1)),
        ("1/lambda + 1/lambda^2", "lambda^-1", lambda z: (z + 1, z)),
        ("1 + c/lambda", "1", lambda z: (1, 1)),
        ("tan(lambda)", "1/cos(lambda)", lambda z: (np.sin(z), 1)),
        ("lambda*cot(lambda)", "1", lambda z: (np.cos(z), np.sin(z) / z)),
        ("sqrt(lambda)*coth(sqrt(lambda))", "1", lambda z: (np.cosh(z**0.5), np.sinh(z**0.5) / z**0.5)),
        ("lambda", "lambda", lambda z: (z, z)),
    ],
)
def test_denominators_are_cleared_and_no_zero_is_gained(u, du, cleared):
    z = np.array([0.3, -2.5, 1 + 2j, 1e-9, 1 + 1e-9])
    boundary = Boundary(u=u, du=du)
    found, truth = np.array(boundary.weights(z, {"c": 0})), np.broadcast_arrays(*cleared(z), z)[:2]
    assert np.allclose(found / found[0, 0], np.array(truth) / truth[0][0])
    with precision(30):
        assert np.allclose([to_double(w) for w in boundary.weights(lift(z, 30), {"c": 0})], found)


@pytest.mark.parametrize(
    "phi",
    ["lambda^2 + 3i", "exp(-lambda)", "sqrt(lambda)", "2^lambda", "tanh(lambda)/lambda", "asin(lambda/4)"],
)
def test_taylor_coefficients_sum_to_the_papers_weights(phi):
    boundary = Boundary.from_paper(1, 2, 3, "1/2", phi)
    with precision(30):
        A, B = (np.polyval([complex(c) for c in reversed(w)], 0.2) for w in boundary.taylor(1.5, 30))
    assert np.allclose((A, B), boundary.weights(1.7), rtol=1e-12)
    value = Boundary(u=phi).u(1.7)
    assert np.isclose(A / B, (1 - 3 * value) / (value / 2 - 2))


def test_taylor_refuses_a_branch_point():
    with precision(30), pytest.raises(InputError, match="center"):
        Boundary(u="sqrt(lambda)", du=1).taylor(0, 5)


def test_limits_admit_the_papers_settings_and_refuse_absurd_ones():
    limits.check_series(180, 10_000, "simpson", 100)
    limits.check_series(200, 10_000, "chebyshev")
    with pytest.raises(InputError, match="too much work"):
        limits.check_series(200, 10_000, "chebyshev", 200)
    for bad in ({"N": 0}, {"N": 2.5}, {"M": 10**9}, {"digits": 201}, {"rule": "gauss"}, {"N": True}):
        with pytest.raises(InputError, match=f"^{next(iter(bad))}:"):
            Settings(**bad)

"""Whatever is typed is read or refused, and what is read means what it says."""

import random
from contextlib import suppress

import numpy as np

from spps_core import InputError, Problem
from spps_core.problem.table import table_in

PIECES = [
    r"u",
    r"u",
    r"u'",
    r"u''",
    r"u''",
    r"u(0)",
    r"u'(1)",
    r"u(1)",
    r"x",
    r"x",
    r"λ",
    r"lambda",
    r"=",
    r"=",
    r"+",
    r"+",
    r"-",
    r"*",
    r"/",
    r"^",
    r"2",
    r"0",
    r"1",
    r"(",
    r")",
    r"(",
    r")",
    r"[",
    r"]",
    r"{",
    r"}",
    r"'",
    r",",
    r"|",
    r"d/dx",
    r"d^2u/dx^2",
    r"\frac",
    r"D[",
    r"diff(",
    r"sin",
    r"V",
    r"V(x)",
    r"W",
    r"W'",
    r"T(x)",
    r"i",
    r"inf",
    r"bounded",
    r"±",
    r"at",
    r"∂",
    r"_xx",
    r".",
    r"<",
    r"where",
    r"k",
    r"delta",
]
NAMES = {
    "definitions": {"V": "x + 1", "W(s)": "s^2"},
    "tables": {"T": ([0, 1], [1, 2])},
    "parameters": {"k": 1},
}
SEEDS = {
    "equation": ["- u'' + V u = λ u", "( T(x) u' ) ' + x u' + λ u = 0", "( - d/dx d/dx + W ) u = λ u"],
    "conditions": ["u(0) = k u(1) , u'(1) = λ u(0)", "u(0) bounded , u'(1) + V ( 1 ) u(1) = 0"],
}


def test_damaged_text_is_read_or_refused(count=400):
    generator = random.Random(13)
    for _ in range(count):
        key = generator.choice(list(SEEDS))
        words = generator.choice(SEEDS[key]).split()
        for _ in range(generator.randint(1, 3)):
            place = generator.randrange(len(words))
            words[place : place + generator.randint(0, 1)] = generator.choices(
                PIECES, k=generator.randint(0, 2)
            )
        with suppress(InputError):
            problem = Problem(interval=(0, 1), **{key: generator.choice([" ", " ", ""]).join(words)}, **NAMES)
            assert problem.latex().count("{") == problem.latex().count("}")


def test_damaged_tables_are_read_or_refused(count=400):
    generator = random.Random(13)
    for _ in range(count):
        text = list(generator.choice(["x,y\n0,1\n1,2.5\n2,3\n", "t\n0;1,5\n1;2\n", "# a b\n0 1\n1 2\n"]))
        for _ in range(generator.randint(1, 4)):
            place = generator.randrange(len(text))
            text[place : place + generator.randint(0, 1)] = generator.choice([*',;\t \n"#.-e19a', ""])
        with suppress(InputError):
            table = table_in("V", "".join(text), None, None, None)
            assert np.isfinite(table(table.knots)).all()


def test_the_reduced_form_is_the_same_equation(count=25):
    """For a y'' + b y' + (c + λ w) y: p'/p = b/a, q/p = c/a and r/p = -w/a in the paper's form."""
    generator, x = random.Random(13), np.linspace(1.1, 1.9, 5)
    parts = [
        "x",
        "(1 + x)",
        "(x - 3)",
        "(1 + x^2)",
        "exp(-x/3)",
        "cosh(x/2)",
        "sin(x)",
        "k",
        "0.3",
        "(-2)",
        "sqrt(x)",
    ]
    for _ in range(count):
        a, b, b2, c, w = (
            "*".join(generator.choices(parts, k=2)) + "/" + generator.choice(parts) for _ in range(5)
        )
        keys = {"interval": (1, 2), "parameters": {"k": 0.7}}
        problem = Problem(equation=f"{a}*y'' + ({b} - {b2})*y' + {c}*y = -lambda*{w}*y", **keys)
        a, b, c, w = (Problem(q=text, **keys).sample(x)[1] for text in (a, f"{b} - {b2}", c, w))
        p, q, r = problem.sample(x)
        drift = np.log(problem.sample(x + 1e-5)[0] / problem.sample(x - 1e-5)[0]) / 2e-5
        np.testing.assert_allclose([drift, q / p, -r / p], [b / a, c / a, w / a], rtol=1e-7, atol=1e-8)
        again = Problem(q=problem.q.text if "G" not in problem.q.text else problem.q, **keys)
        np.testing.assert_allclose(again.sample(x)[1], q, rtol=1e-13)

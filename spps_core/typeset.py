"""A problem's equation and conditions in LaTeX."""

from typing import TYPE_CHECKING

from .formula.latex import split_sign, term
from .formula.tree import Node

if TYPE_CHECKING:
    from .problem import Problem


def equation_latex(problem: "Problem") -> str:
    if problem.form == "rotating-film":
        return r"-i\varepsilon\,\left(\sin(x)\,u'\right)' - i\,u' = \lambda u"
    p, q, r = (
        Node("name", text=f.field) if f.function else f.typed for f in (problem.p, problem.q, problem.r)
    )
    negative, p = split_sign(p)
    flux = term(p, "u''")[3:] if problem.p.is_constant else r"\left(" + term(p, "u'")[3:] + r"\right)'"
    minus = "-" * (negative != (problem.form == "textbook"))
    negative, r = split_sign(r)
    return rf"{minus}{flux}{term(q, 'u')} = {'-' * negative}\lambda\,{term(r, 'u')[3:]}"


def conditions_latex(problem: "Problem") -> str:
    a, b = (end.latex for end in problem.interval)
    if problem.form == "rotating-film":
        return r"u(-\pi) = u(\pi)"
    if problem.coupling:
        sign = "" if problem.coupling == "periodic" else "-"
        return rf"u({b}) = {sign}u({a}),\quad (pu')({b}) = {sign}(pu')({a})"
    return rf"{problem.left.latex(a, problem.parameters)},\quad {problem.right.latex(b, problem.parameters)}"

"""A problem's equation and conditions as LaTeX."""

from collections.abc import Sequence

from .formula import Formula
from .formula.latex import split_sign, symbol, term
from .formula.tree import Node


def sturm_liouville(coefficients: Sequence[Formula], is_textbook: bool, unknown: str, eigenvalue: str) -> str:
    u, lam = symbol(unknown), symbol(eigenvalue)
    p, q, r = (Node("name", text=f.field) if f.function else f.typed for f in coefficients)
    (minus_p, p), (minus_r, r) = split_sign(p), split_sign(r)
    is_constant = coefficients[0].is_constant
    flux = term(p, u + "''")[3:] if is_constant else r"\left(" + term(p, u + "'")[3:] + r"\right)'"
    minus = "-" * (minus_p != is_textbook)
    weighted = term(r, rf"{lam}\,{u}")[3:] if r.op == "number" else rf"{lam}\,{term(r, u)[3:]}"
    return f"{minus}{flux}{term(q, u)} = {'-' * minus_r}{weighted}"


def named_form(coefficients: Sequence[Formula], weight: str, unknown: str, eigenvalue: str) -> list[str]:
    """The textbook form in letters, and then what each letter stands for."""
    u = symbol(unknown)
    form = rf"-(p\,{u}')' + q\,{u} = {symbol(eigenvalue)}\,{weight}\,{u}"
    return [form, *(f"{letter} = {f.latex}" for letter, f in zip(("p", "q", weight), coefficients))]


def periodic(multiplier: int, a: str, b: str, unknown: str) -> str:
    u, sign = symbol(unknown), "-" * (multiplier < 0)
    return rf"{u}({b}) = {sign}{u}({a}),\quad (p{u}')({b}) = {sign}(p{u}')({a})"

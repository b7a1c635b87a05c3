"""A tree as LaTeX, with only the brackets that it needs."""

import re

from .tree import ONE, ZERO, Node, apply
from .vocabulary import COMPARISONS, GREEK_NAMES

_LOGIC, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_RELATIONS |= {"and": r"\text{ and }", "or": r"\text{ or }"}
_CONSTANTS = {"pi": r"\pi", "inf": r"\infty", "e": "e", "i": "i"}
_FENCES = {
    "sqrt": r"\sqrt{%s}",
    "cbrt": r"\sqrt[3]{%s}",
    "abs": r"\left|%s\right|",
    "floor": r"\left\lfloor %s\right\rfloor",
    "ceil": r"\left\lceil %s\right\rceil",
}
_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch")
_FUNCTIONS = {name: "\\" + name for name in (*_TRIGONOMETRIC[:-2], "min", "max", "exp")}
_FUNCTIONS |= {
    "log": r"\ln",
    "log10": r"\log_{10}",
    "log2": r"\log_{2}",
    "gamma": r"\Gamma",
    "delta": r"\delta",
}
_FUNCTIONS |= {"asin": r"\arcsin", "acos": r"\arccos", "atan": r"\arctan", "sign": r"\operatorname{sgn}"}


def latex(node: Node) -> str:
    return _at_least(node, _SUM)


def as_factor(node: Node) -> str:
    return _at_least(node, _PRODUCT)


def split_sign(node: Node) -> tuple[bool, Node]:
    """Whether a product begins with a minus sign, and the product without it."""
    if node.op not in ("neg", "*", "/"):
        return False, node
    negative, first = split_sign(node.args[0])
    return (not negative, first) if node.op == "neg" else (negative, apply(node.op, first, node.args[1]))


def term(weight: Node, unknown: str) -> str:
    """` + weight unknown` or ` - weight unknown`; nothing if the weight is 0."""
    negative, weight = split_sign(weight)
    factor = "" if weight == ONE else as_factor(weight) + r"\,"
    return "" if weight == ZERO else f" {'-' if negative else '+'} {factor}{unknown}"


def symbol(name: str) -> str:
    stem, index = re.fullmatch(r"([A-Za-z]+)_?(\w*)", name).groups()  # type: ignore[union-attr]
    if stem in GREEK_NAMES:
        stem = r"\varepsilon" if stem == "epsilon" else "\\" + stem
    elif len(stem) > 1:
        stem = rf"\mathrm{{{stem}}}"
    index = index.replace("_", ",")
    if len(index) > 1 and not index.isdigit():
        index = rf"\mathrm{{{index}}}"
    return f"{stem}_{{{index}}}" if index else stem


def _at_least(node: Node, level: int) -> str:
    text, own = _typeset(node)
    return text if own >= level else _enclosed(text, own)


def _enclosed(text: str, level: int) -> str:
    """A condition that stands for 0 or 1 has square brackets."""
    return rf"\left[{text}\right]" if level == _LOGIC else _bracket(text)


def _bracket(text: str) -> str:
    return rf"\left({text}\right)" if re.search(r"\\frac|\^|\\begin|\\left", text) else f"({text})"


def _call(node: Node, power: str = "") -> str:
    function = _FUNCTIONS.get(node.op, rf"\operatorname{{{node.op}}}")
    return function + power + _bracket(", ".join(map(latex, node.args)))


def _exponential(exponent: Node) -> tuple[str, int]:
    text = latex(exponent)
    return (
        (rf"\exp{_bracket(text)}", _ATOM) if r"\frac" in text or len(text) > 30 else (f"e^{{{text}}}", _POWER)
    )


def _cases(node: Node) -> str:
    rows = []
    while node.op == "where":
        rows.append(f"{latex(node.args[1])} & {_typeset(node.args[0])[0]}")
        node = node.args[2]
    return r"\begin{cases}" + r" \\ ".join([*rows, rf"{latex(node)} & \text{{otherwise}}"]) + r"\end{cases}"


def _typeset(node: Node) -> tuple[str, int]:
    """The LaTeX, and how tightly it binds."""
    op, args = node.op, node.args
    match op:
        case "number":
            digits, _, exponent = node.text.partition("e")
            digits = re.sub(r"^\.", "0.", digits).removesuffix(".")
            if not exponent:
                return digits, _ATOM
            return ("" if digits == "1" else rf"{digits} \cdot ") + f"10^{{{int(exponent)}}}", _PRODUCT
        case "name":
            return symbol(node.text), _ATOM
        case "constant":
            return _CONSTANTS[node.text], _ATOM
        case "+" | "-":
            right = _at_least(args[1], _SUM if op == "+" else _PRODUCT)
            return f"{_at_least(args[0], _SUM)} {op} {_bracket(right) if right[0] == '-' else right}", _SUM
        case "neg":
            return "-" + as_factor(args[0]), _SUM
        case "*":
            left, level = _typeset(args[0])
            if level == _LOGIC or args[0].op in ("+", "-", "where"):
                left, level = _enclosed(left, level), _PRODUCT
            right = as_factor(args[1])
            joint = r" \cdot " if re.match(r"\d|\\frac(?!\{d[\^}])", right) else " "
            return left + joint + right, min(level, _PRODUCT)
        case "/":
            if args[0].op == "neg":
                return rf"-\frac{{{latex(args[0].args[0])}}}{{{latex(args[1])}}}", _SUM
            return rf"\frac{{{latex(args[0])}}}{{{latex(args[1])}}}", _PRODUCT
        case "^":
            if args[0].op in _TRIGONOMETRIC and args[1].text.isdigit():
                return _call(args[0], f"^{{{args[1].text}}}"), _POWER
            return f"{_at_least(args[0], _ATOM)}^{{{latex(args[1])}}}", _POWER
        case "exp":
            return _exponential(args[0])
        case "call" | "curve" | "defined":
            stem = node.text.rstrip("'")
            called = symbol(stem) + node.text.removeprefix(stem)
            return called + _bracket(latex(args[0])) * (op != "defined"), _ATOM
        case "prime":
            return (latex(args[0]) if args[0].op == "prime" else _at_least(args[0], _ATOM)) + "'", _ATOM
        case "at":
            return _at_least(args[0], _ATOM) + _bracket(latex(args[1])), _ATOM
        case "d":
            power = f"^{node.text}" * (node.text != "1")
            return rf"\frac{{d{power}}}{{d{latex(args[0])}{power}}}", _PRODUCT
        case "where":
            return _cases(node), _SUM
        case "not":
            return rf"\text{{not }}{_bracket(_typeset(args[0])[0])}", _LOGIC
    if op in _RELATIONS:
        sides = [_typeset(a)[0] if op not in COMPARISONS and a.op in COMPARISONS else latex(a) for a in args]
        return f" {_RELATIONS[op]} ".join(sides), _LOGIC
    return (_FENCES[op] % latex(args[0]) if op in _FENCES else _call(node)), _ATOM

"""From text, as typed or pasted, to tokens in one spelling."""

import re
import unicodedata
from typing import NamedTuple

from .scope import Scope
from .vocabulary import CONSTANTS, FUNCTIONS, GREEK, GREEK_NAMES, VARIABLES


class FormulaError(Exception):
    """What is wrong with a formula; `Formula` adds the name of the field."""


class Token(NamedTuple):
    kind: str  # "number", "name", "symbol" or "end"
    text: str
    spaced: bool = False  # white space comes before it


def ambiguous(typed: str, *readings: str) -> FormulaError:
    return FormulaError(f"{typed} is ambiguous: write {' or '.join(readings)}")


_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("·⋅×∗∙•⨯\u2062", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\xad$", "")
    | {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "∣": "|", "ˆ": "^", "∧": "&", "∨": " or "}
    | {"√": "\\sqrt ", "∛": "\\cbrt ", "∞": "\\inf ", "Γ": "Gamma"}
)

SIZING = r"\\(?:left|right|[bB]igg?[lr]?|q?quad)(?![a-zA-Z])"
# What only sets sizes, gaps and the shapes of letters. An equation loses it early, to show its derivatives.
LAYOUT = [
    (r"\\\[(\w+)\]", lambda m: f"\\{m[1].lower().removeprefix('curly')} "),  # Mathematica's \[CurlyPhi]
    (rf"(\\delta|δ)\s*(?:\\!\s*)?{SIZING}\s*\(", r"\1("),  # a gap would make it a parameter
    (rf"{SIZING}|\\[,;:! ]", " "),
    (r"\\[dt]frac", r"\\frac"),
    (r"\\var(?=epsilon|phi|theta|rho)", r"\\"),
]
_REWRITES = [
    (r"^=|^@\(\w+\)|^lambda\s+\w+\s*:|[;,]$", ""),  # a spreadsheet's, MATLAB's and Python's wrapping
    *LAYOUT,
    (r"^\\[(\[]|\\[)\]]$", ""),
    (r"\\[lr]?vert(?![a-z])", "|"),
    (r"\\displaystyle(?![a-zA-Z])", " "),
    (r"\\(?:mathrm|mathit|operatorname|text)\s*\{\s*(\w+)\s*\}", r"\\\1 "),
    (r"\\([{}])", r"\1"),
    (r"\\(cdot|times|ast)(?![a-z])", "*"),
    (r"\\div(?![a-z])", "/"),
    (r"\\leq?(?![a-z])", "<="),
    (r"\\geq?(?![a-z])", ">="),
    (r"\\frac\s*(\d)\s*(\d)", r"\\frac{\1}{\2}"),
    (r"_\{\s*\\?(\w+)\s*\}", r"_\1 "),
    (r"\b(?:np|numpy|math|Math|cmath|mp|mpmath|sp|sympy|scipy\.special|special)\.(?=[A-Za-z])", ""),
    (r"(?<=[\d.])\*\^(?=[-+]?\d)", "e"),  # Mathematica's 1.5*^-3
    (r"\.(?=[*/^])", ""),  # MATLAB's elementwise operators
    (r"\*\*", "^"),
    (r"~=|<>", "!="),
    (r"(?<=\d)_(?=\d{3}(?!\d))", ""),
    (r"&&", "&"),
    (r"([<>][^|]*)\|\|(?=[^|]*[<>])", r"\1 or "),
]
_IMAGINARY_SUFFIX = re.compile(r"(?<![\w.])(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)([jJ])\b")
# What a letter after a number becomes, unless the problem declares that letter.
IMAGINARY_SUFFIXES = {"j": "\\jmath", "J": "\\Jmath"}
_LEFT_SIDE = re.compile(r"\\?([^\W\d]\w*)\s*(\(\s*\\?\w+\s*\)|\[\s*\w+\s*\])?\s*:?=(?!=)")
_TOKEN = re.compile(
    r"(?P<space>\s*)(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    rf"|(?P<greek>[{''.join(GREEK)}](?:_[A-Za-z0-9]+|\d+)?)"
    r"|(?P<word>\\?[A-Za-z][A-Za-z0-9_]*)"
    r"|(?P<symbol><=|>=|==|!=|\S))",
    re.ASCII,
)


def plain_characters(text: str) -> str:
    """Unicode's raised, lowered, fractional and styled characters, spelt out."""
    pieces, raised = [], False
    for character in re.sub("(?<=[⁰¹²³⁴-⁹])[/⁄](?=[⁰¹²³⁴-⁹])", "ᐟ", text).translate(_SIGNS):
        style = unicodedata.decomposition(character).partition(" ")[0]
        plain = unicodedata.normalize("NFKC", character).translate(_SIGNS)
        if character in "ºª":
            raise FormulaError(f"{character} has no meaning here; for degrees write °")
        if character == "ᐟ":
            style, plain = "<super>", "/"
        if raised != (style == "<super>"):
            raised = not raised
            pieces.append("^(" if raised else ")")
        if style == "<fraction>":
            if pieces and pieces[-1].isdigit():
                raise ambiguous(pieces[-1] + character, f"({pieces[-1]} + {plain})", f"{pieces[-1]}*{plain}")
            plain = f"({plain})"
        elif style == "<sub>" and pieces and (pieces[-1] in "xX" or not plain.isdigit()):
            plain = "_" + plain
        pieces.append(plain)
    return "".join(pieces) + ")" * raised


def _is_known(word: str) -> bool:
    return word in VARIABLES or word in CONSTANTS or word in GREEK_NAMES or word.lower() in FUNCTIONS


_GLUED = sorted({*FUNCTIONS, *GREEK_NAMES, "x"} - {"min", "max", "mod", "if", "tg", "lg", "xi"}, key=len)[
    ::-1
]
_CAPITALISED = [case(f) for f in _GLUED if f in FUNCTIONS and f[0] != "a" for case in (str.upper, str.title)]
_PIECE = re.compile("|".join([*_GLUED, *_CAPITALISED, "[A-Za-z]"]))


def _unglue(word: str, declared: frozenset[str]) -> list[str]:
    """The factors in kx, 2pix or xsinx; a word such as depth stays one name."""
    if word in declared:
        return [word]
    if re.fullmatch(r"A(sin|cos|tan)h?", word):
        raise ambiguous(word, f"A*{word[1:]}", word.lower())
    if _is_known(word):
        return [word]
    if (found := re.fullmatch(r"([A-Za-z]+)(\d+)([A-Za-z]*)", word)) and found[1] in FUNCTIONS:
        function, digits, rest = found.groups()
        raise ambiguous(
            word, f"{function}({digits}{'*' * bool(rest)}{rest})", f"{function}({rest or 'x'})^{digits}"
        )
    if found := re.fullmatch(r"(e|pi)([2-9]\d*)([A-Za-z]*)", word):
        raise ambiguous(word, f"{found[1]}^({found[2]}{found[3]})", f"{found[1]}*{found[2]}{found[3]}")
    if found := re.fullmatch(r"([A-Za-z]*[xX])([2-9]|\d\d+)([A-Za-z]\w*)?", word):
        stem, digits = found[1], found[2]
        raise ambiguous(stem + digits, f"{stem}^{digits}", f"{stem}*{digits}", f"{stem}_{digits} for a name")
    if found := re.fullmatch(r"([A-Za-z]+_?\d+)([A-Za-z]\w*)", word):  # V0x, a_1sin
        return [found[1], *_unglue(found[2], declared)]
    pieces = _PIECE.findall(word)
    letters = "".join("?" if len(piece) == 1 and piece not in "xXi" else "." for piece in pieces)
    if pieces[-2:] == ["e", "x"] and "??" not in letters:
        raise ambiguous("ex", "e^x", "e*x")
    if "i" in pieces and letters.count("?") > 1:
        return [word]
    is_product = "".join(pieces) == word and "??" not in letters and (letters[-1] == "." or word[-2:] == "xe")
    if is_product and any(
        piece in ("x", "X", "pi", "lambda") or piece.lower() in FUNCTIONS for piece in pieces
    ):
        return pieces
    if re.fullmatch(r"[A-Za-z]{2}x|x[A-Za-z]", word):
        raise ambiguous(word, "*".join(word), f"{word[0]}_{word[1:]} for a name")
    return [word]


def _factors(word: str, scope: Scope) -> list[str]:
    """The same, with the problem's own names: kr, xy or Epsi; in an equation or a condition also ikL."""
    declared, own = scope.names, scope.own_names
    if own and word not in declared and not _is_known(word):
        known = sorted({*declared, *_GLUED}, key=len, reverse=True)
        pieces = re.findall(rf"(?:{'|'.join(known)}|[A-Za-z])(?:_?\d+)?", word)
        strangers = [piece for piece in pieces if piece not in known]
        is_phase = pieces[0] == "i" and len(pieces) < 4
        is_product = (len(strangers) < 2 and not own.isdisjoint(pieces)) or (
            scope.unknown and (is_phase or not strangers)
        )
        if "".join(pieces) == word and is_product:
            return pieces
    return _unglue(word, declared)


def spelling(name: str) -> str:
    """A parameter's name as formulas report it: β₀ is beta0."""
    return "".join(GREEK.get(character, character) for character in plain_characters(name.strip()))


def tokenize(text: str, variable: str | None, scope: Scope, is_relation: bool = False) -> list[Token]:
    text, declared = " ".join(plain_characters(text).split()), scope.names
    left = None if is_relation else _LEFT_SIDE.match(text)
    if left and (variable is None or scope.variable_named(left[1]) != variable):
        text = text[left.end() :].strip()
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    text = _IMAGINARY_SUFFIX.sub(
        lambda m: m[0] if m[2] in declared else f"{m[1]}{IMAGINARY_SUFFIXES[m[2]]} ", text
    )
    if found := re.search(r"(?<![\w.])(\d+\.?\d*)([dD])([-+]?\d+)", text):
        raise ambiguous(found[0], f"{found[1]}e{found[3]}", f"{found[1]}*{found[2]}{found[3]}")
    tokens = []
    for match in _TOKEN.finditer(text):
        spaced = bool(match["space"])
        if match["word"]:
            word = match["word"]
            if command := re.fullmatch(r"\\([A-Za-z]+)(\d+)([A-Za-z]\w*)?", word):  # a digit ends a command
                tokens += [Token("name", command[1], spaced), Token("number", command[2])]
                tokens += (
                    [Token("name", piece) for piece in _unglue(command[3], declared)] if command[3] else []
                )
            elif word in ("\\frac", "\\gamma", *IMAGINARY_SUFFIXES.values()):
                tokens.append(Token("name", word, spaced))
            elif word[0] == "\\" and not _is_known(word[1:].partition("_")[0]) and word != "\\ell":
                raise FormulaError(f"the LaTeX command {word} is not supported")
            else:
                pieces = _factors("l" if word == "\\ell" else word.lstrip("\\"), scope)
                tokens += [Token("name", piece, spaced and not k) for k, piece in enumerate(pieces)]
        elif match["greek"]:
            word = spelling(match["greek"])
            if found := re.fullmatch(r"(pi|lambda)(\d+)", word):
                raise ambiguous(match["greek"], f"{found[1]}^{found[2]}", f"{found[1]}*{found[2]}")
            # The letter γ is always a parameter; the function is gamma or Γ.
            tokens.append(Token("name", "\\gamma" if word == "gamma" else word, spaced))
        else:
            kind = "number" if match["number"] else "symbol"
            tokens.append(Token(kind, match[kind], spaced))
    words = {"and": "&", "or": "or", "not": "~", "else": "else"}
    tokens = [Token("symbol", words[t.text], t.spaced) if t.text in words else t for t in tokens]
    return [*tokens, Token("end", "")]

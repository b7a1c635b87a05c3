"""From tokens to a tree, by recursive descent. Whatever has two readings is refused with both."""

import difflib
import re
from collections.abc import Callable

from ..limits import MAX_CHAIN, MAX_NESTING
from .scope import ARGUMENT, Definition, Scope
from .tokens import IMAGINARY_SUFFIXES, FormulaError, Token, ambiguous, tokenize
from .tree import IMAGINARY_UNIT, ONE, PI, E, Node, apply, constant, name, number
from .vocabulary import ARITY, COMPARISONS, CONSTANTS, FUNCTIONS, GREEK_NAMES, LOGIC

BRACKETS = {"(": ")", "[": "]", "{": "}"}
PRIMED_DELTA = "the derivative of a delta is not treated"
_PRIMES = ("'", "′", "’")
_STRAY = {
    ".": "a dot belongs only in a number, such as 0.5",
    ",": "a comma belongs only between a function's arguments; for a decimal point write 0.5",
    "=": "'=' does not belong here: give only the right-hand side",
    "!": "'!' is not supported: for n! write gamma(n + 1)",
    **dict.fromkeys(_PRIMES, "derivatives cannot be typed here: give only the coefficient, or use equation"),
}
_AS_TYPED = {token: letter for letter, token in IMAGINARY_SUFFIXES.items()}
# Elsewhere these take a second argument, so a comma in them is never a decimal comma.
_TAKE_COMMAS = {"log", "atan", "heaviside", *(function for function, count in ARITY.items() if count > 1)}
_LOOKS_LIKE_FUNCTION = re.compile(r"[fguH]|theta|Theta|delta|[HIJKLPTY]_?\d+")


def parse(text: str, variables: tuple[str, ...], scope: Scope) -> tuple[Node, tuple[str, ...]]:
    """The tree, and remarks on letters that have been given their built-in meaning but often have another."""
    parser = Parser(tokenize(text, variables[0] if variables else None, scope), variables, scope)
    node = parser.formula()
    if own := node.names & {"E", "J"} - scope.names:  # a parameter in one place is one throughout
        return parse(text, variables, scope._replace(parameters=scope.parameters | own))
    return node, tuple(dict.fromkeys(parser.remarks))


def not_allowed(variable: str, allowed: str | None) -> FormulaError:
    rule = f"may depend on {allowed} but not" if allowed else "is a constant, so cannot depend"
    return FormulaError(f"{rule} on {variable}")


def _is_condition(node: Node) -> bool:
    return node.op in COMPARISONS + LOGIC or (node.op == "*" and all(map(_is_condition, node.args)))


def _condition(node: Node) -> Node:
    if not _is_condition(node):
        raise FormulaError("a condition must be a comparison, such as x < 1")
    return node


class Parser:
    """`variables` are those of the scope that the text may depend on."""

    def __init__(self, tokens: list[Token], variables: tuple[str, ...], scope: Scope) -> None:
        self.tokens, self.variables, self.scope, self.declared = tokens, variables, scope, scope.names
        self.variable = variables[0] if variables else None
        self.remarks: list[str] = []
        self.at = self.nesting = 0
        self.in_bars = self.in_arguments = False

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> str:
        """Step over the next token if it is one of `texts`, and say which."""
        if self.next.text not in texts:
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def count(self, text: str) -> int:
        """Step over a run of one token."""
        start = self.at
        while self.take(text):
            pass
        return self.at - start

    def is_unknown(self, node: Node) -> bool:
        """Nothing is divided by an equation's unknown or raised to it, which settles 1/2 y and m^2y."""
        return False

    def since(self, start: int, stop: int | None = None) -> str:
        tokens = self.tokens[start : self.at if stop is None else stop]
        return "".join(" " * t.spaced + _AS_TYPED.get(t.text, t.text) for t in tokens).strip()

    def unexpected(self) -> FormulaError:
        text = self.next.text
        if text in BRACKETS.values():
            return FormulaError(f"the bracket '{text}' closes nothing")
        return FormulaError(_STRAY.get(text, f"{text!r} does not belong here"))

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise FormulaError(f"is nested more than {MAX_NESTING} deep")
        node = rule()
        self.nesting -= 1
        return node

    def remark(self, typed: str, meaning: str, letter: str = "") -> None:
        self.remarks.append(
            f"{typed} is read as {meaning}; declare a parameter {letter or typed} to change that."
        )

    def formula(self) -> Node:
        if self.next.kind == "end":
            raise FormulaError("is empty")
        return self.finished(self.choice())

    def finished(self, node: Node) -> Node:
        if self.next.kind != "end":
            raise self.unexpected()
        if node.depth > MAX_CHAIN:
            raise FormulaError(f"has more than {MAX_CHAIN} operations in a row")
        texts = {token.text for token in self.tokens}
        if "\\jmath" in texts and "j" in node.names:
            raise ambiguous("a number followed by j", "2*j for the parameter", "2*i for the imaginary unit")
        return node

    def choice(self) -> Node:
        node = self.disjunction()
        if not self.take("if"):
            return node
        condition = _condition(self.disjunction())
        if not self.take("else"):
            raise FormulaError("'if' needs an 'else'; or write where(condition, a, b)")
        return apply("where", condition, node, self.nested(self.choice))

    def disjunction(self) -> Node:
        node = self.conjunction()
        while self.take("or") or (not self.in_bars and _is_condition(node) and self.take("|")):
            self.take("|")
            node = apply("or", _condition(node), _condition(self.conjunction()))
        return node

    def conjunction(self) -> Node:
        node = self.comparison()
        while self.take("&"):
            node = apply("and", _condition(node), _condition(self.comparison()))
        return node

    def comparison(self) -> Node:
        if self.take("~"):
            return apply("not", _condition(self.nested(self.comparison)))
        node = left = self.sum()
        first = True
        while op := self.take(*COMPARISONS):
            right = self.sum()
            link = apply(op, left, right)
            node, left, first = link if first else apply("and", node, link), right, False
        return node

    def sum(self) -> Node:
        node = self.product()
        while op := self.take("+", "-"):
            node = apply(op, node, self.product())
        return node

    def starts_factor(self, after: Node) -> bool:
        if self.next.text == "|":
            return not self.in_bars and not _is_condition(after)
        return self.next.text != "if" and (self.next.kind in ("number", "name") or self.next.text in BRACKETS)

    def product(self) -> Node:
        start, slash = self.at, 0
        node = last = self.signed()
        while True:
            here = self.at
            if op := self.take("*", "/", "%"):
                if op == "/" and self.next.text == "/":
                    raise FormulaError("'//' is not supported: write floor(a/b)")
                slash = here if op != "*" else 0
                last = self.signed()
                node = apply("mod" if op == "%" else op, node, last)
            elif self.starts_factor(last):
                is_number = self.next.kind == "number"
                last = self.power()
                left, right = self.since(start, here), self.since(here)
                if is_number and right.startswith(".") and not self.tokens[here].spaced:
                    raise FormulaError(f"{self.since(start)} has a stray dot")
                if is_number:
                    raise ambiguous(self.since(start), f"{left}*{right}", f"{left}^{right}")
                if slash and not self.is_unknown(last):
                    top, bottom = self.since(start, slash), self.since(slash + 1, here)
                    raised = right if top == "1" else f"{top}*{right}"
                    raise ambiguous(self.since(start), f"{raised}/{bottom}", f"{top}/({bottom}*{right})")
                node, slash = apply("*", node, last), 0
            else:
                return node

    def signed(self) -> Node:
        if sign := self.take("-", "+"):
            node = self.nested(self.signed)
            return apply("neg", node) if sign == "-" else node
        return self.power()

    def power(self) -> Node:
        start = self.at
        base = self.atom()
        if self.take("°", "deg", "Degree", "degrees"):
            return apply("/", apply("*", base, PI), number(180))
        caret = self.at
        if not self.take("^"):
            return base
        exponent = self.nested(self.signed)
        if base == name("E") and exponent.op != "number" and "E" not in self.declared:  # Mathematica's E^x
            base = E
            self.remark("E^…", "the exponential", "E")
        if self.tokens[self.at - 1].text not in BRACKETS.values():
            self.check_end_of_exponent(start, caret, base, exponent)
        return apply("^", base, exponent)

    def check_end_of_exponent(self, start: int, caret: int, base: Node, exponent: Node) -> None:
        """Refuse e^2x and x^1/2, whose writer may have meant the exponent to go on."""
        after = self.next
        goes_on = (
            after.kind == "name"
            and after.text.lower() not in FUNCTIONS
            and after.text != self.scope.unknown
            and self.variable not in exponent.names
        )
        if base != E:
            is_imaginary = after.text in ("i", *_AS_TYPED)
            goes_on &= not after.spaced and (is_imaginary or self.variable not in base.names)
        if goes_on or (after.text == "/" and exponent in (ONE, apply("neg", ONE))):
            low, high = self.since(start, caret), self.since(caret + 1)
            rest = f"*{self.since(self.at, self.at + 1)}" if goes_on else self.since(self.at, self.at + 2)
            raise ambiguous(
                f"{low}^{high}{rest.lstrip('*')}", f"{low}^({high}{rest})", f"({low}^{high}){rest}"
            )

    def atom(self) -> Node:
        token = self.next
        if token.text in BRACKETS or token.text == "|":
            return self.bracketed()[0]
        if token.kind == "number":
            return self.number()
        if token.kind == "name":
            self.at += 1
            return self.word(token.text)
        if self.at and (token.kind == "end" or token.text in ")]}*/^+-<=>=,"):
            raise FormulaError(f"an operand is missing after '{self.since(self.at - 1)}'")
        if token.text in "*/^<=>=":
            raise FormulaError(f"an operand is missing before '{token.text}'")
        raise self.unexpected()

    def number(self) -> Node:
        whole, comma, part = (self.tokens[self.at : self.at + 3] + [self.tokens[-1]] * 2)[:3]
        self.at += 1
        joined = comma.text == "," and part.kind == "number" and not (comma.spaced or part.spaced)
        if not joined or self.in_arguments or not whole.text.isdigit() or "." in part.text:
            return number(whole.text.lower())
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed := f"{whole.text},{part.text}"):
            raise ambiguous(typed, whole.text + part.text, f"{whole.text}.{part.text}")
        self.at += 2
        return number(f"{whole.text}.{part.text.lower()}")

    def bracketed(self, commas: bool = False) -> list[Node]:
        opening = self.take(*BRACKETS, "|")
        outside = self.in_bars, self.in_arguments
        self.in_bars, self.in_arguments = opening == "|", commas
        items = [self.nested(self.choice)]
        while commas and self.take(",", ";"):
            items.append(self.nested(self.choice))
        if not self.take(BRACKETS.get(opening, "|")):
            if self.next.kind == "end" or self.next.text in BRACKETS.values():
                raise FormulaError(f"the bracket '{opening}' is not closed")
            raise self.unexpected()
        self.in_bars, self.in_arguments = outside
        if opening == "|" and _is_condition(items[0]):
            raise FormulaError("'|' is ambiguous here: between conditions write 'or'")
        return [apply("abs", items[0])] if opening == "|" else items

    def word(self, word: str) -> Node:
        called = self.next.text in ("(", "[")
        if word == "\\frac":
            return apply("/", self.braced("\\frac"), self.braced("\\frac"))
        if variable := self.scope.variable_named(word.lstrip("\\")):
            return self.variable_node(variable)
        if definition := self.scope.definition(word.lstrip("\\")):
            return self.defined(definition)
        if word in self.declared:
            if called and word.lower() not in (*FUNCTIONS, "delta"):
                self.check_is_factor(word)
            return name(word)
        if word in ("I", "\\Jmath"):
            self.remark(_AS_TYPED.get(word, word), "the imaginary unit")
        if word == "e" and (self.next.text != "^" or self.tokens[self.at + 1].text == "2"):
            self.remark("e", "2.718…")
        if word in _AS_TYPED:
            return IMAGINARY_UNIT
        if word == "e" and self.next == Token("symbol", "-") and not self.tokens[self.at + 1].spaced:
            rest = self.since(self.at + 1, self.at + 2)  # a PDF drops the raising of an exponent
            raise ambiguous(f"e-{rest}", f"e^(-{rest})", f"e - {rest}")
        if word in CONSTANTS:
            return constant(CONSTANTS[word])
        if word == "delta" and ((called and not self.next.spaced) or self.next.text in _PRIMES):
            return self.call(word)
        function = FUNCTIONS.get(word.lower())
        if function and (called or word.lower() not in ("gamma", "step", "power")):
            return self.call(function)
        word = word.lstrip("\\")
        if called:
            self.check_is_factor(word)
        if word.lower() in ("nan", "none", "true", "false") or word.endswith("_"):
            raise FormulaError(f"{word} is not a number or a name")
        return name(word)

    def variable_node(self, variable: str) -> Node:
        if variable not in self.variables:
            raise not_allowed(variable, self.variable)
        if self.next.text == "[" and self.tokens[self.at + 2 :][:1] == [Token("symbol", "]")]:
            raise FormulaError(f"{variable} is one number, and takes no index")
        return name(variable)

    def defined(self, definition: Definition) -> Node:
        """V, V(x), V'(x) or V(2x). Unless V was defined as a function, V(1 - x) could be a product."""
        called, variable = definition.name + "'" * self.count("'"), name(self.scope.variable)
        if ARGUMENT not in definition.tree.names:
            if self.since(self.at, self.at + 3) == f"({variable.text})":
                self.at += 3
            return apply("defined", ONE)._replace(text=called)
        start, spaced = self.at, self.next.spaced
        if self.next.text in ("(", "["):
            argument = self.bracketed()[0]
            is_plain = argument == variable or self.variable != variable.text
            if is_plain or definition.is_function or (argument.op == "number" and not spaced):
                return apply("call", argument)._replace(text=called)
            if not spaced and all(token.text != definition.name for token in self.tokens[start : self.at]):
                typed = self.since(start)
                as_function = f"its definition as {called}({variable.text}) = ..."
                raise ambiguous(called + typed, f"{called}*{typed}", as_function)
            self.at = start
        return apply("defined", variable)._replace(text=called)

    def check_is_factor(self, word: str) -> None:
        """l(l + 1) is a product, but sni(x) and V(x) are calls of functions that we do not have."""
        stem = re.split(r"[\d_]", word)[0]
        lone = [self.scope.variable_named(t.text) or t.text for t in self.tokens[self.at + 1 : self.at + 3]]
        is_short = len(stem) == 1 or stem in GREEK_NAMES
        if is_short and lone != [self.variable, ")"] and self.next.text == "(":
            if self.next.spaced or not _LOOKS_LIKE_FUNCTION.fullmatch(word):
                return
        elif self.next.spaced and not difflib.get_close_matches(word.lower(), ARITY, 1):
            return
        hint = f"for a parameter times a bracket, write {word}*(...)"
        if word.lower() == "sinc":
            hint = "write sin(x)/x or sin(pi*x)/(pi*x)"
        elif word.lower() == "piecewise":
            hint = "write where(condition, a, b)"
        elif word in ("H", "u", "theta", "Theta"):
            hint = f"for a step write heaviside(...); {hint}"
        elif not is_short and (close := difflib.get_close_matches(word.lower(), ARITY, 3)):
            swapped = [function for function in close if sorted(function) == sorted(word.lower())]
            hint = f"did you mean {(swapped or close)[0]}? (For a product, write {word}*(...).)"
        raise FormulaError(f"{word} is not a known function; {hint}")

    def braced(self, command: str) -> Node:
        if self.next.text != "{":
            raise FormulaError(f"{command} needs its arguments in braces")
        return self.bracketed()[0]

    def call(self, function: str) -> Node:
        start, exponent = self.at - 1, None
        self.check_is_not_primed_delta(function)
        if self.take("^"):
            negative = self.take("-")
            exponent = self.nested(self.atom)
            if negative or exponent.op == "neg":
                inverse = [f"a{function}(x)"] if f"a{function}" in ARITY else []
                raise ambiguous(self.since(start), *inverse, f"1/{function}(x)")
        if self.next.text in BRACKETS:
            opening = self.next.text
            args = self.bracketed(commas=function in _TAKE_COMMAS)
            if function == "sqrt" and opening == "[" and self.next.text == "{":  # LaTeX's \sqrt[3]{x}
                return apply("^", self.braced("\\sqrt"), apply("/", ONE, args[0]))
        else:
            args = [self.nested(lambda: self.bare_argument(function))]
        self.check_is_not_primed_delta(function)
        if function == "heaviside":
            args = args[:1] if len(args) == 2 else args  # NumPy's value at the step itself changes nothing
        if len(args) != ARITY[function]:
            usage = {"where": ": where(condition, a, b)", "log": "; for base b write log(x)/log(b)"}
            wanted = f"{ARITY[function]} argument{'s' * (ARITY[function] > 1)}"
            raise FormulaError(f"{function} takes {wanted}, not {len(args)}{usage.get(function, '')}")
        if function == "where":
            _condition(args[0])
        node = apply("^" if function == "pow" else function, *args)
        return node if exponent is None else apply("^", node, exponent)

    def check_is_not_primed_delta(self, function: str) -> None:
        """Refuse delta'(x) and delta(x)'."""
        if function == "delta" and self.next.text in _PRIMES:
            raise FormulaError(PRIMED_DELTA)

    def bare_argument(self, function: str) -> Node:
        """The 2x of sin 2x: factors side by side, up to the next function or operator."""
        start = self.at
        if self.next.kind not in ("number", "name") and self.next.text != "|":
            raise FormulaError(f"{function} needs an argument in brackets, as in {function}(x)")
        node = self.power()
        first = self.at
        while self.next.kind == "name" and self.next.text.lower() not in FUNCTIONS:
            if self.next.text == self.scope.unknown:
                break
            node = apply("*", node, self.power())
        typed = self.since(start)
        if function in ("sqrt", "cbrt") and self.at > first:
            outside = f"{function}({self.since(start, first)})*{self.since(first)}"
            raise ambiguous(f"{function} {typed}", f"{function}({typed})", outside)
        doubtful = ("(", "/") if self.variable in node.names else ("(", "/", "*")
        if self.next.text in doubtful and function != "sqrt":
            rest = "(...)" if self.next.text == "(" else self.since(self.at, self.at + 2)
            raise ambiguous(
                f"{function} {typed}{rest}", f"{function}({typed}{rest})", f"{function}({typed}){rest}"
            )
        return node

"""The names that a problem gives to things: its variables, parameters, definitions and tables."""

from typing import NamedTuple

from .tree import Node, name, substitute
from .vocabulary import VARIABLES

ARGUMENT = "_"  # stands for the argument in the tree of a definition


class Definition(NamedTuple):
    """A named formula, or a table. One that `is_function` always takes an argument in brackets."""

    name: str
    tree: Node
    is_function: bool


class Scope(NamedTuple):
    """A name in a scope wins over any built-in meaning."""

    parameters: frozenset[str] = frozenset()
    variable: str = "x"
    eigenvalue: str = "lambda"
    definitions: tuple[Definition, ...] = ()
    unknown: str = ""  # only in an equation or a condition

    @property
    def own_names(self) -> frozenset[str]:
        """Those chosen in place of u, x and lambda."""
        return frozenset({self.variable, self.eigenvalue} - {"x", "lambda"} | {self.unknown} - {""})

    @property
    def names(self) -> frozenset[str]:
        return self.parameters | self.own_names | {definition.name for definition in self.definitions}

    def definition(self, word: str) -> Definition | None:
        return next((definition for definition in self.definitions if definition.name == word), None)

    def variable_named(self, word: str) -> str | None:
        """The variable or the eigenvalue, if `word` is a spelling of one."""
        spelt = word if word in self.names else VARIABLES.get(word)
        return spelt if spelt in (self.variable, self.eigenvalue) else None

    def called(self, role: str | None) -> str | None:
        """The problem's own name for "x" or "lambda"."""
        return {"x": self.variable, "lambda": self.eigenvalue}.get(role or "", role)

    def standardised(self, tree: Node) -> Node:
        """In the names x and lambda, which the numerics use. A parameter of such a name gives way."""
        if (self.variable, self.eigenvalue) == ("x", "lambda"):
            return tree
        renamed = {"x": "x_", "lambda": "lambda_", self.variable: "x", self.eigenvalue: "lambda"}
        return substitute(tree, {old: name(new) for old, new in renamed.items()})

    def parameters_in(self, tree: Node) -> frozenset[str]:
        return tree.names - {self.variable, self.eigenvalue, self.unknown, ARGUMENT}

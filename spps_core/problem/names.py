"""A problem's own names, checked and gathered into the scope in which its formulas are read."""

import difflib
import re
from collections.abc import ItemsView, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Generic, TypeVar

from ..errors import InputError
from .formula.algebra import lower
from .formula.formula import as_text
from .formula.parser import parse
from .formula.scope import ARGUMENT, Definition, Scope
from .formula.tokens import FormulaError, spelling
from .formula.tree import curve_at, name, substitute
from .formula.vocabulary import RESERVED
from .limits import MAX_DEFINITIONS, MAX_PARAMETERS, shown
from .settings import Parameter
from .table import Table

Value = TypeVar("Value")
_FUNCTION = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")


class Named(Mapping[str, Value], Generic[Value]):
    """A read-only, hashable dictionary."""

    def __init__(self, items: dict[str, Value]) -> None:
        self._items = items

    def __getitem__(self, name: str) -> Value:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def items(self) -> ItemsView[str, Value]:
        return self._items.items()

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@contextmanager
def blaming(field: str, subject: str = "") -> Iterator[None]:
    """Give the name of the field to what a formula's reader refuses."""
    try:
        yield
    except FormulaError as error:
        raise InputError(field, f"{subject}{error}") from None


def checked_name(typed: object, field: str) -> str:
    with blaming(field):
        word = spelling(str(typed)).lstrip("\\")
    if not isinstance(typed, str) or not re.fullmatch(r"[A-Za-z](\w{0,40}[A-Za-z0-9])?", word, re.ASCII):
        advice = "; give the square itself a name, and use that in the equation" * ("^" in word)
        raise InputError(field, f"must be one name, such as r, E or V0, not {shown(typed)}{advice}")
    return word


def entries(given: object, field: str) -> dict[str, object]:
    if not isinstance(given, Mapping):
        raise InputError(field, f"must be a table of names, not {shown(given)}")
    if len(given) > MAX_DEFINITIONS:
        raise InputError(field, f"there are more than {MAX_DEFINITIONS}")
    return dict(given)


def definitions_from(given: object) -> Named[str]:
    texts = entries(given, "definitions").items()
    return Named({str(key).strip(): as_text(text, f"definitions.{key}"[:80]) for key, text in texts})


def used_parameters(
    users: Mapping[str, str], given: Mapping[str, Any], variable: str, is_whole: bool
) -> Named[Parameter]:
    """`users` names, for each parameter that is needed, a field that needs it."""
    if len(users) > MAX_PARAMETERS:
        raise InputError("parameters", f"there are more than {MAX_PARAMETERS}")
    for missing in sorted(users.keys() - given.keys()):
        spare = {other.lower(): other for other in given.keys() - users.keys()}
        hint = ""
        if close := difflib.get_close_matches(missing.lower(), spare, 1):
            hint = f"; is it {spare[close[0]]}?"
        elif missing in ("t", "x") or (is_whole and missing in ("r", "z", "s", "theta")):
            hint = f"; the variable is {variable}"
        raise InputError(users[missing], f"the parameter {missing} has no value{hint}")
    used = {key: v if isinstance(v, Parameter) else Parameter(v) for key, v in given.items() if key in users}
    return Named({key: value.checked(f"parameters.{key}") for key, value in used.items()})


def scope_of(
    parameters: Iterable[str],
    variable: str,
    eigenvalue: str,
    definitions: Mapping[str, str],
    tables: Mapping[str, Table],
) -> Scope:
    return _scope(
        frozenset(parameters), variable, eigenvalue, tuple(definitions.items()), tuple(tables.items())
    )


@lru_cache(maxsize=64)
def _scope(
    parameters: frozenset[str],
    variable: str,
    eigenvalue: str,
    definitions: tuple[tuple[str, str], ...],
    tables: tuple[tuple[str, Table], ...],
) -> Scope:
    meanings = dict.fromkeys(RESERVED, "has a fixed meaning in formulas")

    def claim(typed: str, field: str, meaning: str) -> str:
        word = typed if meaning == "a parameter" else checked_name(typed, field)
        if word in meanings:
            raise InputError(field, f"{word} {meanings[word]}; choose another name")
        meanings[word] = f"has a fixed meaning in formulas, as {meaning}"
        return word

    scope = Scope(
        parameters,
        claim(variable, "variable", "the variable"),
        claim(eigenvalue, "eigenvalue", "the eigenvalue"),
    )
    for label, table in tables:
        word = claim(label, f"tables.{label}", "a table")
        known = Definition(word, curve_at(table, word, name(ARGUMENT)), is_function=True)
        scope = scope._replace(definitions=(*scope.definitions, known))
    heads = [found.groups() if (found := _FUNCTION.fullmatch(key)) else (key, None) for key, _ in definitions]
    words = [claim(head, f"definitions.{head}"[:80], "a definition") for head, _ in heads]
    for word, (_, argument), (_, text) in zip(words, heads, definitions):
        field = f"definitions.{word}"
        local = checked_name(argument, field) if argument else scope.variable
        later = frozenset(words[words.index(word) :])
        inner = scope._replace(parameters=parameters | later | {local} - {scope.variable})
        with blaming(field):
            tree = lower(parse(text, (scope.variable, scope.eigenvalue), inner)[0], inner)
        for used in tree.names & later - {local}:
            raise InputError(field, f"uses {used}, which must be defined above it")
        known = Definition(word, substitute(tree, {local: name(ARGUMENT)}), is_function=bool(argument))
        scope = scope._replace(definitions=(*scope.definitions, known))
    for word in sorted(parameters):
        claim(word, f"parameters.{word}", "a parameter")
    return scope

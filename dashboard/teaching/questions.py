"""Reads a step's `question` block, and writes the step out for each set of its numbers."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from spps_core.unstable import Formula

from .lesson import KeyValue, Question, Setup
from .mistakes import Mistake, at_line, proper_name
from .outline import Part, Section, grouped
from .prose import Prose
from .quantities import CURVES
from .setups import changed_by, expression_in, listed, straightened

KEYS = ("answer", "curve", "model", "within", "solution", "hint", "vary NAME", "near ANSWER")
SINGLE = KEYS[:5]
MOST_DRAWS = 10_000
_BLANK = re.compile(r"\{\{([\w +*/^()-]+)\}\}")
_NAME = re.compile(r"[^\W\d]\w*")


def _grouped(entries: list[KeyValue]) -> dict[str, list[KeyValue]]:
    return grouped(entries, KEYS, "a key of a question", SINGLE)


def varied_in(section: Section) -> dict[str, list[str]]:
    """The values that each name may take."""
    line, entries = section.blocks["question"]
    varied = {}
    for entry in _grouped(entries)["vary NAME"]:
        if not entry.key.isidentifier() or entry.key in varied or not listed(entry.text):
            raise Mistake(entry.line, "give each name its values once, as in vary L: 2, 3, 4")
        varied[entry.key] = listed(straightened(entry.text))
    if math.prod(map(len, varied.values())) > MOST_DRAWS:
        raise Mistake(line, f"a question may have at most {MOST_DRAWS:,} sets of numbers")
    return varied


def _worked_out(blank: str, values: Mapping[str, str], line: int) -> str:
    """A varied name's value as it is written, or the result of arithmetic on such names."""

    def value_of(name: str) -> str:
        return values[proper_name(name, values, "a varied name", line)]

    if blank.isidentifier():
        return value_of(blank)
    arithmetic = _NAME.sub(lambda name: f"({value_of(name[0])})", blank)
    with at_line(line):
        (result,) = Formula(arithmetic, f"{{{{{blank}}}}}", None)(np.zeros(1))
    return f"{result.real:.12g}"


def drawn(section: Section, varied: Mapping[str, list[str]], draw: int) -> Section:
    """The section with every {{name}} filled in from that set of numbers."""
    values = {}
    for name, choices in varied.items():
        draw, place = divmod(draw, len(choices))
        values[name] = choices[place]

    def filled(text: str, line: int) -> str:
        return _BLANK.sub(lambda blank: _worked_out(blank[1].strip(), values, line), text)

    def entry(old: KeyValue) -> KeyValue:
        return KeyValue(old.line, filled(old.key, old.line), filled(old.text, old.line))

    parts = {
        name: Part(part.line, [(line, filled(text, line)) for line, text in part.text])
        for name, part in section.parts.items()
    }
    blocks = {kind: (line, list(map(entry, entries))) for kind, (line, entries) in section.blocks.items()}
    return replace(section, parts=parts, blocks=blocks)


def read_question(part: Part, line: int, entries: list[KeyValue], start: Setup, prose: Prose) -> Question:
    groups = _grouped(entries)
    answer, curve, model, within, solution = (next(iter(groups[key]), None) for key in SINGLE)
    asked = answer or curve
    if not asked or (curve and (answer or not model)):
        raise Mistake(line, "a question needs an answer, or else a curve and its model")
    end = changed_by(start, solution.text, solution.line) if solution else start
    name, text = _curve(curve) if curve else ("", asked.text)
    expression = expression_in(end, text, asked.line)
    if expression.is_condition:
        raise Mistake(asked.line, "an answer is a number, not a condition")
    variable = {"": None, "kappa": "lambda"}.get(name, "x")

    def formula(text: str, line: int) -> str:
        with at_line(line):
            unknown = Formula(straightened(text), "formula", variable).parameters
        if unknown:
            raise Mistake(line, f"{unknown[0]} has no value; a varied name is written {{{{{unknown[0]}}}}}")
        return straightened(text)

    return Question(
        prose.html(part.text, start),
        expression,
        name,
        variable,
        formula(model.text, model.line) if model else "",
        _tolerance(within) if within else 0.0 if curve else 0.01,
        tuple((formula(slip.key, slip.line), prose.remark(slip, start)) for slip in groups["near ANSWER"]),
        tuple(prose.remark(hint, start) for hint in groups["hint"]),
        end,
    )


def _curve(entry: KeyValue) -> tuple[str, str]:
    call = re.fullmatch(r"(\w+)\s*\((.+)\)", entry.text)
    if not call:
        raise Mistake(entry.line, "write a curve with its number, such as X(3) or eigenfunction(2)")
    return proper_name(call[1], CURVES, "a curve", entry.line), call[2]


def _tolerance(entry: KeyValue) -> float:
    if not (share := re.fullmatch(r"([0-9]{1,2}(?:\.[0-9]+)?)\s*%", entry.text)):
        raise Mistake(
            entry.line, "write the tolerance as a percentage, such as 5%; 0% asks for an exact answer"
        )
    return float(share[1]) / 100

"""Reads a lesson file. docs/lesson-format.md describes the format."""

import difflib
import math
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from spps_core import InputError
from spps_core.unstable import read_text

from .expressions import Expression
from .lesson import FORMAT, Choice, KeyValue, Lesson, Prediction, Setup, Step, Task
from .mistakes import Mistake, proper_name
from .outline import Part, Section, grouped, outline
from .prose import Line, Prose
from .questions import drawn, read_question, varied_in
from .setups import BLANK, REVEAL, changed, changed_by, expression_in, fixed_in, listed, nameable, unquoted

HEADER_KEYS = ("format", "title", "goal", "minutes")
TASK_KEYS = ("goal", "keep", "hint", "solution", "wrong", "land", "if CONDITION")
SUMMARY, NOTES = "summary", "for the teacher"
_CHOICE = re.compile(r"\s*[-*+•–]\s*\[([ xX]?)\]\s*(.*)")


def read_lesson(path: Path) -> Lesson:
    """Raises InputError, naming the file and the line."""
    text = read_text(path)
    try:
        return _lesson(path.stem, text)
    except Mistake as mistake:
        raise InputError(f"{path}, line {mistake.line}", mistake.cause) from None


def _lesson(name: str, text: str) -> Lesson:
    entries, (opening, *sections) = outline(text)
    header, prose = _header(entries), Prose()
    closing = {part.title.lower(): part for part in sections if part.title.lower() in (SUMMARY, NOTES)}
    for section in (opening, *closing.values()):
        strays = [part.line for key, part in section.parts.items() if key]
        strays += [line for kind, (line, _) in section.blocks.items() if kind != "lab"]
        if strays:
            raise Mistake(min(strays), "this belongs in a step, under a ## heading of its own")
    base = _set_up(BLANK, opening)

    def passage(section: Section | None) -> str:
        prose.settings = _blocks_of(opening, *sections)
        setup = _set_up(base, section) if section and section is not opening else base
        return prose.html(section.parts[""].text, setup) if section else ""

    goal = prose.html([(header["goal"].line, unquoted(header["goal"].text))], base, inline=True)
    introduction, steps = passage(opening), []
    for section in sections:
        if section.title.lower() not in closing:
            if meant := difflib.get_close_matches(section.title.lower(), (SUMMARY, NOTES), 1, 0.8):
                raise Mistake(section.line, f"did you mean ## {meant[0].capitalize()}?")
            prose.settings = _blocks_of(opening, section)
            steps.append((_varied_step if "question" in section.blocks else _step)(section, base, prose))
    if not steps:
        raise Mistake(opening.line, "a lesson needs at least one step, under a ## heading")
    summary, notes = passage(closing.get(SUMMARY)), passage(closing.get(NOTES))
    minutes = int(unquoted(header["minutes"].text)) if "minutes" in header else None
    title, checks = unquoted(header["title"].text), (tuple(prose.claims), tuple(prose.unchecked))
    return Lesson(name, title, goal, minutes, introduction, tuple(steps), summary, notes, *checks)


def _header(entries: list[KeyValue]) -> dict[str, KeyValue]:
    header = {}
    # The version comes first: a newer file may have keys that are unknown here.
    for entry in sorted(entries, key=lambda entry: entry.key.lower() != "format"):
        key = proper_name(entry.key, HEADER_KEYS, "a key of the header", entry.line)
        if key in header:
            raise Mistake(entry.line, f"{key} is given twice")
        if key in ("format", "minutes") and not re.fullmatch(r"[1-9][0-9]{0,2}", unquoted(entry.text)):
            raise Mistake(entry.line, f"{key} must be a whole number from 1 to 999")
        if key == "format" and int(unquoted(entry.text)) > FORMAT:
            raise Mistake(entry.line, f"format {entry.text} is from a newer SPPS Lab; please upgrade")
        header[key] = entry
    for key in HEADER_KEYS[:3]:
        if key not in header or not header[key].text:
            raise Mistake(1, f"the header needs a line '{key}: {FORMAT if key == 'format' else '...'}'")
    return header


def _blocks_of(*sections: Section) -> str:
    entries = [entry for section in sections for _, block in section.blocks.values() for entry in block]
    return " ".join(
        entry.key if _is_feedback(entry) else entry.text for entry in entries if entry.key.lower() != "hint"
    )


def _is_feedback(entry: KeyValue) -> bool:
    return entry.key.lower().startswith("if ")


def _set_up(base: Setup, section: Section) -> Setup:
    line, entries = section.blocks.get("lab", (section.line, []))
    return changed(base, entries, line)


def _varied_step(section: Section, base: Setup, prose: Prose) -> Step:
    """With its first set of numbers. The others are read when they are drawn."""
    varied = varied_in(section)

    @lru_cache(maxsize=32)
    def redraw(draw: int) -> Step:
        return replace(_step(drawn(section, varied, draw), base, Prose()), draws=draws)

    draws = math.prod(map(len, varied.values()))
    return replace(_step(drawn(section, varied, 0), base, prose), draws=draws, redraw=redraw)


def _step(section: Section, base: Setup, prose: Prose) -> Step:
    parts, (line, entries) = section.parts, section.blocks.get("lab", (section.line, []))
    asks, earlier = parts.keys() & {"Predict", "Ask"}, len(prose.claims)
    reveal = next((entry for entry in entries if entry.key.lower() == REVEAL and asks), None)
    start = changed(base, [entry for entry in entries if entry is not reveal], line)
    for part, block in (("Try", "task"), ("Ask", "question")):
        if (part in parts) != (block in section.blocks):
            line = parts[part].line if part in parts else section.blocks[block][0]
            raise Mistake(line, f"### {part} and a {block} block go together; this step has only one of them")
    if "Ask" in parts and parts.keys() & {"Predict", "Try"}:
        raise Mistake(parts["Ask"].line, "a question needs a step of its own, with no Predict or Try")
    task = _task(parts["Try"], *section.blocks["task"], start, prose) if "Try" in parts else None
    question = (
        read_question(parts["Ask"], *section.blocks["question"], start, prose) if "Ask" in parts else None
    )
    end = work.solution if (work := task or question) else start
    return Step(
        section.title,
        start,
        prose.html(parts[""].text, start),
        _prediction(parts["Predict"], start, end, prose) if "Predict" in parts else None,
        task,
        prose.html(parts["Explain"].text, end) if "Explain" in parts else "",
        _withheld(reveal, start.state["only_views"]) if reveal else (),
        question,
        tuple(prose.claims[earlier:]),
    )


def _withheld(reveal: KeyValue, views: list[str]) -> tuple[str, ...]:
    if reveal.text.lower() == "all":
        return tuple(views)
    what = "one of this step's views"
    return tuple(proper_name(name, views, what, reveal.line) for name in listed(reveal.text))


def _prediction(part: Part, start: Setup, end: Setup, prose: Prose) -> Prediction:
    question: list[Line] = []
    drafts: list[tuple[bool, list[Line], list[Line]]] = []
    for number, line in part.text:
        if choice := _CHOICE.fullmatch(line):
            drafts.append((choice[1].lower() == "x", [(number, choice[2])], []))
        elif not drafts:
            question.append((number, line))
        elif line.strip().startswith(">") or (drafts[-1][2] and line.startswith(" ") and line.strip()):
            drafts[-1][2].append((number, line.strip().removeprefix(">").strip()))
        elif line.strip():
            raise Mistake(number, "after the question come only choices, '- [ ] ...', and replies, '> ...'")
    if len(drafts) < 2 or not any(right for right, _, _ in drafts):
        raise Mistake(
            part.line, "a prediction needs two or more choices, '- [ ] ...', with a right one, '- [x]'"
        )
    choices = [
        Choice(prose.html(text, end, inline=True, asserted=right), right, prose.html(reply, end, inline=True))
        for right, text, reply in drafts
    ]
    return Prediction(prose.html(question, start), tuple(choices))


def _task(part: Part, line: int, entries: list[KeyValue], start: Setup, prose: Prose) -> Task:
    groups = grouped(entries, TASK_KEYS, "a key of a task")
    goals, keeps, hints, solutions, wrongs, landings, replies = groups.values()
    if not goals or len(solutions) != 1:
        raise Mistake(line, "a task needs at least one goal, and exactly one solution")

    def condition(text: str, line: int) -> Expression:
        expression = expression_in(start, text, line)
        if not expression.is_condition:
            raise Mistake(line, f"{expression.text!r} is not a condition; compare it with <, <=, =, >= or >")
        return expression

    names = nameable(start)
    kept = [proper_name(name, names, "a setting", keep.line) for keep in keeps for name in listed(keep.text)]
    if "probe" in kept and start.state["probe"] is None:
        raise Mistake(keeps[0].line, "to keep the probe, set it in the lab block")
    return Task(
        prose.html(part.text, start),
        tuple(condition(goal.text, goal.line) for goal in goals),
        fixed_in(start, kept),
        tuple((condition(reply.key, reply.line), prose.remark(reply, start)) for reply in replies),
        tuple(prose.remark(hint, start) for hint in hints),
        changed_by(start, solutions[0].text, solutions[0].line),
        tuple(changed_by(start, entry.text, entry.line, must_stand=False) for entry in wrongs),
        next((expression_in(start, entry.text, entry.line) for entry in landings), None),
    )

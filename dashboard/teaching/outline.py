"""Splits a lesson file into its header, sections, parts and blocks, keeping the line numbers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from .lesson import KeyValue
from .mistakes import Mistake, proper_name
from .prose import Line

PARTS = ("Predict", "Try", "Ask", "Explain")
BLOCKS = ("lab", "task", "question")
LISTINGS = ("text", "python", "toml", "sh")
# A word processor turns three hyphens into a dash.
_RULE = re.compile(r"\s*(-{3,}|[–—]-?)\s*")
_FENCE = re.compile(r" {0,3}(`{3,}|~{3,})\s*([^`]*)")
_HEADING = re.compile(r" {0,3}(#{1,3})(?!#)\s*(.*?)[\s#]*")


@dataclass
class Part:
    line: int
    text: list[Line] = field(default_factory=list)


@dataclass
class Section:
    """The text under a `##` heading. Its opening is the part named ""."""

    line: int
    title: str
    parts: dict[str, Part]
    blocks: dict[str, tuple[int, list[KeyValue]]] = field(default_factory=dict)


def outline(text: str) -> tuple[list[KeyValue], list[Section]]:
    """The header's entries, and the sections; the first, untitled, comes before any heading."""
    lines = list(enumerate(text.split("\n"), 1))
    rules = [number for number, line in lines if _RULE.fullmatch(line)]
    if len(rules) < 2 or any(line.strip() for _, line in lines[: rules[0] - 1]):
        raise Mistake(1, "a lesson starts with its header (format, title and goal) between two lines of ---")
    part = Part(rules[1])
    sections = [Section(rules[1], "", {"": part})]
    rest = iter(lines[rules[1] :])
    for number, line in rest:
        if fence := _FENCE.fullmatch(line):
            body = []
            for inner in rest:
                if inner[1].strip().startswith(fence[1]):
                    break
                body.append(inner)
            if _is_unclosed(body, lines, number, fence[1]):
                raise Mistake(number, f"this block is not closed by {fence[1]}")
            kind = proper_name(fence[2].strip() or "text", BLOCKS + LISTINGS, "a kind of block", number)
            if kind in LISTINGS:
                part.text += [(number, "```"), *body, (number, "```")]
            elif kind in sections[-1].blocks:
                raise Mistake(number, f"a step has only one {kind} block; is a ## heading missing?")
            else:
                sections[-1].blocks[kind] = number, _entries(body)
        elif heading := _HEADING.fullmatch(line):
            part = Part(number)
            _open(sections, len(heading[1]), heading[2], part)
        else:
            part.text.append((number, line))
    return _entries(lines[rules[0] : rules[1] - 1]), sections


def grouped(
    entries: list[KeyValue], keys: Collection[str], what: str, single: Collection[str] = ()
) -> dict[str, list[KeyValue]]:
    """A block's entries under each of `keys`. Under one such as "vary NAME", an entry's key is that NAME."""
    groups: dict[str, list[KeyValue]] = {key: [] for key in keys}
    for entry in entries:
        word, _, rest = entry.key.partition(" ")
        key = next((key for key in keys if rest and key.startswith(f"{word.lower()} ")), entry.key)
        key = proper_name(key, keys, what, entry.line)
        if key in single and groups[key]:
            raise Mistake(entry.line, f"{key} is given twice")
        groups[key].append(replace(entry, key=rest.strip()))
    return groups


def _is_unclosed(body: list[Line], lines: list[Line], opening: int, fence: str) -> bool:
    """Whether a block ran to the end of the file, or into the opening of another."""
    closing = lines[opening + len(body) :][:1]
    return not closing or bool(closing[0][1].strip().strip(fence[0]))


def _open(sections: list[Section], level: int, title: str, part: Part) -> None:
    if level == 1 or not title:
        raise Mistake(part.line, "start a step with ## and its title; the lesson's title goes in the header")
    if level == 2:
        if any(section.title.lower() == title.lower() for section in sections):
            raise Mistake(part.line, f"there are two sections named {title!r}")
        sections.append(Section(part.line, title, {"": part}))
        return
    name, parts = proper_name(title, PARTS, "a part of a step", part.line), sections[-1].parts
    if parts.keys() & PARTS[PARTS.index(name) :]:
        raise Mistake(part.line, f"a step has at most one each of {', '.join(PARTS)}, in that order")
    parts[name] = part


def _entries(lines: list[Line]) -> list[KeyValue]:
    """`key: value` lines. A line indented further continues the one above, and # starts a comment line."""
    entries: list[KeyValue] = []
    margin = 0
    for number, line in lines:
        indent = len(line) - len(line.lstrip())
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if entries and indent > margin:
            last = entries.pop()
            entries.append(KeyValue(last.line, last.key, f"{last.text} {line.strip()}"))
            continue
        key, colon, text = line.partition(":")
        if not colon:
            raise Mistake(number, f"write {line.strip()[:60]!r} as key: value, or indent it to go on a line")
        entries.append(KeyValue(number, key.strip(), text.strip()))
        margin = indent
    return entries

"""A lesson's Markdown as safe HTML, and the numbers that it quotes."""

import re
from collections.abc import Sequence
from html import escape

from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from markdown_it.utils import EnvType, OptionsDict
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .lesson import Claim, KeyValue, Setup
from .mistakes import Mistake
from .setups import changed_by, expression_in, straightened

Line = tuple[int, str]

GIVEN = "given"
_CLAIM = re.compile(r"\[\[([^\[\]|]*)\|([^\[\]]*)\]\]")
_CODE = re.compile(r"(?s)```.*?```|`[^`\n]*`")
_MATHEMATICS = re.compile(r"(?s)\\\$|\$\$.+?\$\$|\$[^$]+\$")
# These commands would put a file's own styles, links or fetches into the page.
_UNSAFE_TEX = re.compile(
    r"\\(href|style|class|cssId|data|bbox|require|unicode|mmlToken)(?![a-zA-Z])|url\s*\("
)
# A line may otherwise break between a formula and its comma.
_PUNCTUATED = re.compile(r'<span class="tex">[^<]*</span>[.,;:?!)]+')
_WORDS = "two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|thirteen|fourteen|fifteen|sixteen"
_POWER = re.compile(r"10\^\{?(-?\d+)")
_RESULT_LIKE = re.compile(
    rf"(?i){_POWER.pattern}|(?<![\w.])(?:\d+\.\d+|\d\d+)"
    rf"|\b(?:\d|{_WORDS})(?=\$? (?:correct |more |true |real )?(?:digits|eigenvalues|terms))"
)


def _tex(source: str, display: bool) -> str:
    return f'<span class="tex{" display" * display}">{escape(source)}</span>'


def _link(
    renderer: RendererHTML, tokens: Sequence[Token], at: int, options: OptionsDict, environment: EnvType
) -> str:
    tokens[at].attrs |= {"target": "_blank", "rel": "noopener noreferrer"}
    return renderer.renderToken(tokens, at, options, environment)


def _markdown() -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    dollarmath_plugin(markdown, allow_labels=False, double_inline=True)
    for rule in ("math_inline", "math_inline_double", "math_block"):
        markdown.add_render_rule(
            rule, lambda _, tokens, at, *rest: _tex(tokens[at].content, tokens[at].type != "math_inline")
        )
    markdown.add_render_rule("link_open", _link)
    return markdown


_MARKDOWN = _markdown()


def quoted_number(shown: str) -> tuple[float, float] | None:
    """The value of a quoted number, and one unit of its last place."""
    parts = re.fullmatch(r"-?\d+(?:\.(\d+))?", straightened(shown))
    return parts and (float(parts[0]), 10.0 ** -len(parts[1] or ""))


class Prose:
    """Renders the passages of one lesson, and gathers their claims and their unchecked numbers."""

    def __init__(self) -> None:
        self.claims: list[Claim] = []
        self.unchecked: list[Line] = []
        self.settings = ""  # the blocks in force: a number that stands in them is no result

    def html(self, lines: list[Line], setup: Setup, inline: bool = False, asserted: bool = True) -> str:
        """Claims are checked in `setup`. Text that is not `asserted`, a wrong choice, may hold any number."""
        if not lines:
            return ""
        text = "\n".join(line for _, line in lines)
        bare = _CODE.sub(lambda code: re.sub(r"[^\n]", " ", code[0]), text)

        def line_at(place: int) -> int:
            return lines[bare.count("\n", 0, place)][0]

        for claim in reversed(list(_CLAIM.finditer(bare))):
            self._note(claim[1].strip(), claim[2], line_at(claim.start()), setup)
            words = re.sub(r"^-(?=\d)", "−", claim[1].strip())
            text = text[: claim.start()] + words + text[claim.end() :]
        shown = _MATHEMATICS.findall(_CODE.sub("", text))
        rest = _blanked(_CLAIM, bare)
        if (place := rest.find("[[")) >= 0:
            raise Mistake(line_at(place), "write a checked number as [[4.94 | eigenvalue(1)]]")
        if (place := _blanked(_MATHEMATICS, rest).find("$")) >= 0:
            raise Mistake(line_at(place), r"a $ is not closed in this passage; write \$ for a dollar")
        if unsafe := _UNSAFE_TEX.search("$".join(shown)):
            raise Mistake(line_at(max(bare.find(unsafe[0]), 0)), f"{unsafe[0]} is not allowed in a formula")
        if asserted:
            known = {abs(float(number)) for number in re.findall(r"\d+\.?\d*(?:e-?\d+)?", self.settings)}
            found = [match for match in _RESULT_LIKE.finditer(rest) if _size(match) not in known]
            self.unchecked += [(line_at(match.start()), match[0]) for match in found]
        html = _MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text)
        return _PUNCTUATED.sub(r'<span class="lesson-unbroken">\g<0></span>', html).strip()

    def remark(self, entry: KeyValue, setup: Setup) -> str:
        """A hint or a reply."""
        return self.html([(entry.line, entry.text)], setup, inline=True)

    def _note(self, shown: str, check: str, line: int, setup: Setup) -> None:
        text, *changes = re.split(r"(?i)\bwith\b", " ".join(straightened(check).split()), maxsplit=1)
        if text.lower() == GIVEN:
            return
        if changes:
            setup = changed_by(setup, changes[0], line, must_stand=False)
        expression = expression_in(setup, text, line)
        if not expression.is_condition and not quoted_number(shown):
            raise Mistake(line, f"{shown!r} is not a plain number, so it needs a condition, such as N < 9")
        self.claims.append(Claim(shown, expression, setup))


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda match: " " * len(match[0]), text)


def _size(match: re.Match[str]) -> float | None:
    return float(f"1e{match[1]}") if match[1] else float(match[0]) if match[0][0].isdigit() else None

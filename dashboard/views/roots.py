"""One sentence on what the plots show, and the table of roots."""

from html import escape
from typing import Any, ClassVar

from ..actions import center_on
from ..text import KAPPA_N, number, rounded
from ..theme import colour
from .base import View
from .markers import SHAPES, RootMarkers

VERDICTS = {"eigenvalue": "eigenvalue", "converging": "still converging", "spurious": "spurious"}
ROWS_IN_A_DRAG = 14
HEAD = (
    f"<thead><tr><th><var>n</var></th><th>Root of {KAPPA_N}</th><th>Verdict</th>"
    "<th>Digits that are right</th><th></th></tr></thead>"
)


class RootTable(View):
    title = "What you see"
    watches: ClassVar = {"verdicts", "picked", "look_for", "still", "paused"}
    live = wide = short = True

    def update(self, changed: set[str]) -> None:
        roots = self.results.roots
        order = sorted(range(len(roots.values)), key=lambda i: (roots.indices[i] < 0, roots.indices[i]))
        if self.page.motion == "moving" and not self.state.enlarged:
            order = order[:ROWS_IN_A_DRAG]
        table = f'<table class="data">{HEAD}<tbody>{"".join(map(self._row, order))}</tbody></table>'
        reading = "".join(f"<p>{_with_symbols(text)}</p>" for text in self._sentences() if text)
        self.html = f'<div class="reading">{reading}</div><div class="scroll">{table}</div>'

    def act(self, action: str, value: Any) -> None:
        if (
            action in ("root", "center")
            and str(value).isdigit()
            and int(value) < len(self.results.roots.values)
        ):
            if action == "root":
                RootMarkers.pick(self.results, int(value))
            else:
                center_on(self.page, int(value))

    def _sentences(self) -> list[str]:
        results = self.results
        if results.verdicts is None:
            failure = results.errors.get("verdicts")
            waiting = "Checking the roots against the converged spectrum…"
            return [f"No root could be checked. {failure}" if failure else waiting, self.state.look_for]
        spectrum = results.verdicts.spectrum
        return [
            results.verdicts.summary,
            self.state.look_for,
            *dict.fromkeys([*spectrum.notes, *(end.note for end in results.ends)]),
        ]

    def _row(self, position: int) -> str:
        results, roots = self.results, self.results.roots
        index, kind = int(roots.indices[position]), str(roots.kinds[position])
        verdict, right = VERDICTS.get(kind, "not checked"), ""
        if digits := int(roots.digits[position]):
            right = rounded(results.series.roots[position], float(results.verdicts.errors[position]), digits)
            verdict += f", {digits} digit{'s' * (digits != 1)}"
        picked = " picked" if index == self.state.picked else ""
        root = roots.values[position]
        root = root if abs(root) > 1e-20 * (results.window[1] - results.window[0]) else 0j
        short = number(root.real, 7) if abs(root.imag) <= 1e-9 * abs(root) else number(root, 5)
        marker = f'<i class="{SHAPES[kind]}" style="color:{colour(index)}"></i>'
        center = f'<button class="link" data-action="center" data-value="{position}">centre here</button>'
        return (
            f'<tr class="{kind}{picked}" tabindex="0" data-action="root" data-value="{position}">'
            f'<td>{marker}{index if index >= 0 else ""}</td><td class="root">{short}</td>'
            f'<td>{verdict}</td><td class="digits"><b>{right}</b></td><td>{center}</td></tr>'
        )


def _with_symbols(text: str) -> str:
    return escape(text).replace("κ_N", KAPPA_N)

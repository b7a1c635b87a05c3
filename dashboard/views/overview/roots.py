"""One sentence on what the plots show, and the table of roots."""

import math
import time
from html import escape
from typing import ClassVar

from ...state.actions import center_at
from ...state.choices import Json
from ...style.text import KAPPA_N, NEGLIGIBLE, about_the_ends, number, rounded
from ...style.theme import colour
from ..base import PACE_SECONDS, View
from ..markers import SHAPES, RootMarkers

ROWS_IN_A_DRAG = 10
WORDY = 130  # notes with more characters get a wider column
FEW = 3  # with fewer eigenvalues than this among the roots, the table adds those that were missed
MISSED = "To reach an eigenvalue that has no root, raise N or move the centre there."
HEAD = (
    f"<thead><tr><th><var>n</var></th><th>Root of {KAPPA_N}</th><th>Verdict</th>"
    "<th>Digits that are right</th><th></th></tr></thead>"
)


class RootTable(View):
    title = "What you see"
    watches: ClassVar = {"verdicts", "picked", "look_for", "only_views", "lambda_axis", "still", "paused"}
    live = wide = short = True
    drawn_at = 0.0  # when it last showed verdicts

    def is_due(self) -> bool:
        return time.monotonic() >= self.drawn_at + PACE_SECONDS

    def update(self, changed: set[str]) -> None:
        self.drawn_at = time.monotonic() if self.results.verdicts else 0.0
        roots = self.results.roots
        order = roots.by_index()
        if self.page.motion == "moving" and not self.state.enlarged:
            order = order[:ROWS_IN_A_DRAG]
        indices, window, picked = roots.indices.tolist(), self.results.window, self.state.picked
        rows = [(indices[i] if indices[i] >= 0 else math.inf, self._row(i, window, picked)) for i in order]
        rows += [(index, self._missed_row(index, *found)) for index, found in self._missed().items()]
        body = "".join(row for _, row in sorted(rows, key=lambda pair: pair[0]))
        table = f'<table class="data">{HEAD}<tbody>{body}</tbody></table>'
        summary, *notes = self._sentences()
        rest = " ".join(filter(None, notes))
        reading = "".join(f"<p>{_with_symbols(text)}</p>" for text in (summary, rest) if text)
        style = "reading wordy" if len(rest) > WORDY else "reading"
        self.html = f'<div class="{style}">{reading}</div><div class="scroll">{table}</div>'

    def act(self, action: str, value: Json) -> None:
        if action == "seek":
            for index, (eigenvalue, _) in self._missed().items():
                if str(index) == str(value):
                    center_at(self.state, eigenvalue)
        elif str(value).isdecimal() and (position := int(str(value))) < len(self.results.roots.values):
            if action == "root":
                RootMarkers.pick(self.results, position)
            elif action == "center":
                center_at(self.state, self.results.roots.values[position])

    def _sentences(self) -> list[str]:
        results = self.results
        if results.verdicts is None:
            failure = results.errors.get("verdicts")
            waiting = "Checking the roots against the converged spectrum…"
            return [f"No root could be checked. {failure}" if failure else waiting, self.state.look_for]
        spectrum = results.verdicts.spectrum
        return [
            results.verdicts.summary,
            self.state.look_for or (MISSED if self._missed() else ""),
            *dict.fromkeys([*spectrum.notes, *about_the_ends(end.note for end in results.ends)]),
        ]

    def _missed(self) -> dict[int, tuple[complex, float]]:
        """The first converged eigenvalues on show that no root stands for, with their errors."""
        results, roots = self.results, self.results.roots
        in_a_lesson = self.state.only_views is not None  # where they would give the answers away
        if results.verdicts is None or in_a_lesson or (roots.kinds == "eigenvalue").sum() >= FEW:
            return {}
        spectrum, (low, high) = results.verdicts.spectrum, results.window
        found = zip(
            map(int, spectrum.indices), map(complex, spectrum.eigenvalues), map(float, spectrum.errors)
        )
        first = [entry for entry in found if low <= entry[1].real <= high][: FEW + 2]
        return {index: (value, error) for index, value, error in first if index not in roots.indices}

    def _missed_row(self, index: int, eigenvalue: complex, error: float) -> str:
        center = f'<button class="link" data-action="seek" data-value="{index}">centre here</button>'
        return (
            f'<tr class="missed"><td><i></i>{index}</td><td class="root">none yet</td>'
            f'<td>the converged value is</td><td class="digits">{rounded(eigenvalue, error, 10)}</td>'
            f"<td>{center}</td></tr>"
        )

    def _row(self, position: int, window: tuple[float, float], picked: int | None) -> str:
        results, roots = self.results, self.results.roots
        index, kind = int(roots.indices[position]), str(roots.kinds[position])
        verdict, right = roots.verdict(position), ""
        if results.verdicts and (digits := int(roots.digits[position])):
            right = rounded(self.series.roots[position], float(results.verdicts.errors[position]), digits)
            verdict += f", {digits} digit{'s' * (digits != 1)}"
        root, (low, high) = complex(roots.values[position]), window
        root = root if abs(root) > 1e-20 * (high - low) else 0j
        short = number(root.real, 7) if abs(root.imag) <= NEGLIGIBLE * abs(root) else number(root, 5)
        style = kind + " picked" * (index == picked)
        marker = f'<i class="{SHAPES[kind]}" style="color:{colour(index)}"></i>'
        center = f'<button class="link" data-action="center" data-value="{position}">centre here</button>'
        return (
            f'<tr class="{style}" tabindex="0" data-action="root" data-value="{position}">'
            f'<td>{marker}{index if index >= 0 else ""}</td><td class="root">{short}</td>'
            f'<td>{verdict}</td><td class="digits"><b>{right}</b></td><td>{center}</td></tr>'
        )


def _with_symbols(text: str) -> str:
    return escape(text).replace("κ_N", KAPPA_N)

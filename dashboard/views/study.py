"""A card that draws the answer to one costly question, which neighbouring cards may share."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from bokeh.models import HSpan

from spps_core import InputError, SppsError

from ..style.theme import MUTED, new_plot
from ..work.lane import Request
from .base import PlotView
from .drawing import Layer, report_gestures, set_range

REST = {"paused", "still"}


@dataclass(frozen=True)
class Question:
    function: Any
    args: tuple[Any, ...]
    heavy: bool = False
    progress: bool = False
    size: Hashable = None  # what the cost depends on, besides the equation


class Study(PlotView):
    """During a drag it redraws the last answer, and asks anew only if that has proved quick."""

    watches: ClassVar = {"problem", *REST}
    labels = ("", "")
    question_shown: Question | None = None
    question_pending: Question | None = None
    answer: Any = None  # a result, or a refusal
    shape: Any = None  # of the equation that was answered

    def ask(self) -> Question:
        raise NotImplementedError

    def draw(self, answer: Any) -> None:
        raise NotImplementedError

    def build(self) -> Any:
        plot = new_plot(*self.labels)
        Layer(plot, "y", HSpan(line_color=MUTED, line_alpha=0.55)).show(y=[0])
        report_gestures(plot, tap="tap", doubletap="fit", rangesupdate="zoom")
        return plot

    def update(self, changed: set[str]) -> None:
        try:
            question = self.ask()
        except SppsError as refusal:
            self._lane("").drop()
            return self._take(None, refusal)
        lane, peers = self._lane(""), self._peers()
        self.question_pending, waited_for = question, self.question_pending
        if knowing := [peer for peer in peers if peer.question_shown == question]:
            lane.drop()
            return self._take(question, knowing[0].answer)
        if waited_for != question:
            lane.drop()
        self._show()

        def share(answer: Any) -> None:
            for peer in self._peers():
                if peer.question_pending == question:
                    peer._take(question, answer)

        kind = None if question.progress else (self.state.shape(), question.size)
        request = Request(
            question.function, question.args, share, share, kind, question.heavy, question.progress
        )
        asked = any(peer.question_pending == question and peer._lane("").busy for peer in peers)
        if not asked and (self.page.motion != "moving" or request.runs_on_the_spot()):
            lane.run(request)

    def _peers(self) -> list["Study"]:
        return [view for view in self.page.views.values() if isinstance(view, Study)]

    def _take(self, question: Question | None, answer: Any) -> None:
        self.question_shown = self.question_pending = question
        self.answer, self.shape = answer, self.state.shape()
        self._show()

    def _show(self) -> None:
        waiting = self.answer is None or self.shape != self.state.shape()
        if waiting or isinstance(self.answer, SppsError):
            for renderer in self.body.renderers:
                renderer.visible = False
            self.legend = self.note = ""
            self.message = "Computing…" if waiting else self.explain(self.answer)
            return
        for renderer in self.body.renderers:
            renderer.visible = True
        self.message = ""
        with np.errstate(all="ignore"):
            self.draw(self.answer)

    def is_cheap(self) -> bool:
        """Whether both ends are regular, so that many eigenvalues cost little."""
        return all(end.kind == "regular" for end in self.results.ends)

    def explain(self, refusal: SppsError) -> str:
        if not isinstance(refusal, InputError):
            return str(refusal)
        name = {"lambda": "λ", "du": "u′", "a": "At a", "b": "At b"}.get(refusal.field, refusal.field)
        cause = refusal.cause.removeprefix(f"{name} ")
        if name in ("form", "interval"):
            return f"{cause[0].upper()}{cause[1:]}."
        return f"{name}{' ' if cause.startswith(('is ', 'must ', 'lies ', 'varies ')) else ': '}{cause}."

    def fit(self, x: Any, y: Any, margins: tuple[float, float] = (0.02, 0.08)) -> None:
        """Take in these values, unless the visitor has zoomed or is dragging."""
        if self.is_fresh() or self.may_refit():
            for axis, values, margin in zip((self.body.x_range, self.body.y_range), (x, y), margins):
                values = np.asarray(values, float)
                if len(values := values[np.isfinite(values)]):
                    set_range(axis, values.min(), values.max(), margin)


def drawable(values: Any, low: float, high: float) -> Any:
    """Values kept within a few plot heights of the range, beyond which a canvas goes wrong."""
    reach = 30 * (high - low) or 1.0
    return np.clip(values, low - reach, high + reach)


def choices(lead: str, action: str, links: list[tuple[Any, str]]) -> str:
    """A row of small buttons, from values and labels that no visitor typed."""
    buttons = (
        f'<button class="button" data-action="{action}" data-value="{v}">{text}</button>' for v, text in links
    )
    return f'<div class="choices">{lead}{"".join(buttons)}</div>'

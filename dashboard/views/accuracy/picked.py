"""What the views of one eigenvalue's accuracy share."""

from html import escape
from typing import ClassVar

import numpy as np

from spps_core import Series, SppsError

from ...state.choices import Json
from ...style.theme import colour
from ...work.job import Job
from ..study import Answer, Study

CHIPS = 12
TELLING_DIGITS = 9


def button(action: str, label: str, style: str = "", enabled: bool = True) -> str:
    state = "" if enabled else " disabled"
    return f'<button class="button {style}" data-action="{action}"{state}>{escape(label)}</button>'


class EigenvalueStudy(Study[Answer]):
    """Studies the picked eigenvalue in the background, once the hand has paused."""

    watches: ClassVar = {"verdicts", "picked"}
    live = False

    def ask(self) -> Job[Answer] | None:
        if failure := self.results.errors.get("verdicts"):
            raise SppsError(failure)
        if self.results.verdicts is None:
            return None
        if (index := self.index()) is None:
            raise SppsError("There is no converged eigenvalue to compare the roots with.")
        return self.study(self.series, index).options(heavy=self.series.digits is not None, progress=True)

    def study(self, series: Series, index: int) -> Job[Answer]:
        raise NotImplementedError

    def clear(self) -> None:
        self.set_visible(False)  # the legend stays, for picking another

    def may_refit(self) -> bool:
        return not self.zoomed  # nothing is drawn while the hand moves

    def index(self) -> int | None:
        """The picked eigenvalue; failing that one whose error is plain to see but leaves room to vary."""
        if self.state.picked is not None:
            return self.state.picked
        roots = self.results.roots
        good = np.flatnonzero((roots.kinds == "eigenvalue") & (roots.indices >= 0))
        if len(good):
            return int(roots.indices[good[abs(roots.digits[good] - TELLING_DIGITS).argmin()]])
        return next(iter(self._nearest()), None)

    def _nearest(self) -> list[int]:
        if self.results.verdicts is None:
            return []
        spectrum = self.results.verdicts.spectrum
        offsets = abs(np.array(spectrum.eigenvalues, complex) - self.series.center)
        return spectrum.indices[np.argsort(offsets)].tolist()

    def chips(self, picked: int, count: int = CHIPS) -> str:
        """A button for each eigenvalue near the centre."""
        others = [index for index in self._nearest() if index != picked]
        return "".join(
            f'<button class="chip" data-action="pick" data-value="{index}" style="--tint:{colour(index)}" '
            f'aria-pressed="{str(index == picked).lower()}">{self.symbols.name_of(index)}</button>'
            for index in sorted([picked, *others[: count - 1]])
        )

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "pick":
            self.state.change({"picked": value})

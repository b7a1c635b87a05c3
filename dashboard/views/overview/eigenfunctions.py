"""The eigenfunctions of the series, and the trial solution at the probe."""

import time
from collections.abc import Hashable
from typing import ClassVar

import numpy as np
from bokeh.core.properties import field
from bokeh.models import Line, MultiLine, Plot, Scatter, Segment

from spps_core import Series, Verdicts

from ...plots.diagram import PARTS, Column, ComplexPart
from ...plots.naming import Symbols
from ...state.choices import Json
from ...state.sampling import RootCurves, TrialCurve, root_curves, trial_curve
from ...style.text import greek, number, subscript
from ...style.theme import ACCENT, GHOST, INK, colour
from ...work.job import Job
from ...work.runner import Runner
from ..base import PlotView
from ..controls import PART, Control
from ..drawing import Gesture, Layer, RareLayer, key, set_range

CURVES = 4
TALLEST_TRIAL = 3.2  # times the eigenfunctions' height
DRAG_SHARE = 0.06  # of a drag's time that the roots' curves may take; costly ones skip some steps
NO_CURVES = RootCurves(np.zeros(0), {})


class Eigenfunctions(PlotView):
    title = "Eigenfunctions"
    watches: ClassVar = {"verdicts", "lambda_axis", "picked", "ghost", "still", "paused", "options.part"}
    options = (PART,)
    labels = ("x", "u")

    def build(self) -> Plot:
        plot = super().build()
        self.ghost = RareLayer(plot, "x y", Line(**GHOST))
        style = {"line_color": "tint", "line_alpha": "alpha", "line_dash": field("dash"), "line_width": 1.6}
        self.curves = Layer(plot, "xs ys tint alpha dash", MultiLine(**style))
        self.chosen = RareLayer(
            plot, "xs ys tint", MultiLine(line_color="tint", line_alpha=0.6, line_width=6)
        )
        self.trial = Layer(plot, "x y", Line(line_color=INK, line_width=2, line_join="round"))
        self.slopes = RareLayer(
            plot,
            "b start x y end",
            Segment(x0="b", y0="start", x1="x", y1="y", line_color=ACCENT, line_width=2),
            Segment(x0="b", y0="start", x1="x", y1="end", line_color=INK, line_width=1.5, line_dash=[2, 3]),
        )
        self.target = Layer(
            plot,
            "x y end hit",
            Segment(x0="x", x1="x", y0="y", y1="end", line_color=ACCENT, line_dash=[3, 3]),
            Scatter(size=14, line_color=ACCENT, line_width=2, fill_color=ACCENT, fill_alpha="hit"),
            Scatter(y="end", size=6, line_color=None, fill_color=INK),
        )
        # The roots' curves may take a while, and the trial solution must follow the probe meanwhile.
        self.curves_runner = Runner(self.results.backend, self.page.refresh)
        self.runners.append(self.curves_runner)
        self.asked: tuple[Verdicts, tuple[int, ...]] | None = None
        self.found_for: tuple[Verdicts, tuple[int, ...]] | None = None
        self.found, self.found_epoch = NO_CURVES, -1
        self.asked_at = self.rest_until = 0.0
        self.look: Hashable = None
        self.drawn: dict[int, np.ndarray] = {}
        self.is_complex = False
        return plot

    def controls(self) -> list[Control]:
        return [PART] if self.is_complex else []

    def update(self, changed: set[str]) -> None:
        """Until the verdicts and their curves come, the last curves stay: faintly, once the hand rests."""
        results, verdicts = self.results, self.results.verdicts
        if self.found_epoch != results.epoch or "verdicts" in results.errors:
            self.found, self.found_for = NO_CURVES, None
        if verdicts is None:
            self.curves_runner.cancel()
            self.asked = None
        elif self._still_holds(asked := (verdicts, self._positions())):
            self.curves_runner.cancel()
            if np.array_equal(self.found.x, self.series.x):  # else they are sampled anew at the next pause
                self.found_for = asked
        elif self._is_due(asked):
            self.asked, self.asked_at = asked, time.monotonic()
            job = Job(root_curves, self.series, *asked, self.found if self.problem.coupling else None)
            job = job.options(kind=results.kind, heavy=self.series.digits is not None)
            self.curves_runner.run(job, self._take, self.fail)
            if not self.curves_runner.busy:
                return
        self._sample_trial()

    def act(self, action: str, value: Json) -> None:
        at = Gesture.read(value)
        if action == "pick":
            self.state.change({"picked": value})
        elif action == "tap" and self.drawn:
            gaps = {index: abs(np.interp(at.x, self.found.x, u) - at.y) for index, u in self.drawn.items()}
            nearest = min(gaps, key=gaps.__getitem__)
            self.state.picked = nearest if gaps[nearest] < 0.06 * (at.y1 - at.y0) else None
        else:
            super().act(action, value)

    def _positions(self) -> tuple[int, ...]:
        """The roots to draw: those nearest the centre, the picked one, and the one under the probe."""
        named = np.flatnonzero(self.results.roots.indices >= 0).tolist()
        special = self.results.picked, self._hit()
        return (*named[:CURVES], *(at for at in named[CURVES:] if at in special))

    def _hit(self) -> int | None:
        """The position of the root that the probe is on."""
        results = self.results
        low, high = results.window
        (on,) = (abs(results.roots.values - results.probe) <= 1e-9 * (high - low)).nonzero()
        return None if not len(on) else results.picked if results.picked in on else int(on[0])

    def _is_current(self) -> bool:
        return self.found_for is not None and self.found_for[0] is self.results.verdicts

    def _still_holds(self, asked: tuple[Verdicts, tuple[int, ...]]) -> bool:
        """A true eigenfunction is the same for any N and M, so a drag of those need not find it again."""
        (verdicts, positions), shapes = asked, self.found.shapes
        return (
            self.page.motion == "moving"
            and self.found_for is not None
            and self.found_for[0].spectrum.problem == verdicts.spectrum.problem
            and {verdicts.indices[at] for at in positions} == shapes.keys()
            and all(verdicts.kinds[at] == "eigenvalue" for at in positions)
            and not any(shape.is_doubtful for shape in shapes.values())
        )

    def _is_due(self, asked: tuple[Verdicts, tuple[int, ...]]) -> bool:
        if asked == self.found_for or (asked == self.asked and self.curves_runner.busy):
            return False
        return self.page.motion != "moving" or self.found_for is None or time.monotonic() >= self.rest_until

    def _take(self, found: RootCurves) -> None:
        self.found, self.found_for, self.found_epoch = found, self.asked, self.results.epoch
        self.rest_until = self.asked_at + min((time.monotonic() - self.asked_at) / DRAG_SHARE, 0.8)
        self._sample_trial()

    def _sample_trial(self) -> None:
        results, hit = self.results, self._hit()
        index = int(results.roots.indices[hit]) if hit is not None and self._is_current() else None
        self.sample(
            Job(trial_curve, self.series, results.ghost, results.probe, self.found, index), self._draw
        )

    def _draw(self, trial: TrialCurve) -> None:
        shapes, hit = self.found.shapes, self._hit() is not None
        self.is_complex &= self.page.motion != "still"  # in a drag its switch stays, or the plot would jump
        self.is_complex |= any(np.iscomplexobj(u) for u in [trial.u, *(shape.u for shape in shapes.values())])
        part = PARTS[self.option("part") if self.is_complex else "re"]
        self._draw_curves(part)
        self.trial.show(x=trial.x, y=_finite(part(trial.u)))
        if trial.ghost:
            self.ghost.show(x=trial.ghost[0], y=_finite(part(trial.ghost[1])))
        else:
            self.ghost.clear()
        self._aim(trial, part, hit)
        self._fit(trial)
        keys = [_pickable_key(self.symbols, index, shape.is_doubtful) for index, shape in shapes.items()]
        self.legend = "".join(keys) + key("line", f"trial: {'hits' if hit else 'misses'}")
        doubts = "Dashed curves are doubtful." * any(s.is_doubtful for s in shapes.values())
        self.note = f"{_trial_note(trial, hit, self.series.N)} {doubts or _cutoff_note(self.series)}".rstrip()

    def _draw_curves(self, part: ComplexPart) -> None:
        x, shapes, picked = self.found.x, self.found.shapes, self.state.picked
        is_stale = not self._is_current() and self.page.motion != "moving"
        if (look := (self.found, part, picked, is_stale)) == self.look:
            return
        self.look = look
        self.drawn = drawn = {index: _finite(part(shape.u)) for index, shape in shapes.items()}
        alpha = 0.35 if is_stale or picked in drawn else 0.85

        def columns(indices: list[int]) -> dict[str, Column]:
            return {
                "xs": [x] * len(indices),
                "ys": [drawn[i] for i in indices],
                "tint": list(map(colour, indices)),
            }

        doubts = {index: shape.is_doubtful for index, shape in shapes.items()}
        self.curves.show(
            **columns(list(shapes)),
            alpha=[0.85 if is_doubtful and i == picked else alpha for i, is_doubtful in doubts.items()],
            dash=["dashed" if is_doubtful else "solid" for is_doubtful in doubts.values()],
        )
        self.chosen.show(
            **columns([i for i, shape in shapes.items() if i == picked and not shape.is_doubtful])
        )

    def _aim(self, trial: TrialCurve, part: ComplexPart, hit: bool) -> None:
        if trial.aim is None or not trial.aim.run:
            self.slopes.clear()
        if trial.aim is None:
            return self.target.clear()
        b = float(trial.x[-1])
        heights = part(np.array([trial.u[-1], trial.aim.arrives, trial.aim.wanted]))
        start, end, wanted = heights.clip(-1e30, 1e30).tolist()
        mark = {"x": [b + trial.aim.run], "y": [wanted], "end": [end]}
        self.target.show(**mark, hit=[0.5 * hit])
        if trial.aim.run:
            self.slopes.show(**mark, b=[b], start=[start])

    def _fit(self, trial: TrialCurve) -> None:
        """Take in the eigenfunctions, and the trial solution as far as that leaves them readable."""
        fresh = self.is_fresh()
        if fresh or self.may_refit():
            set_range(self.body.x_range, trial.x[0], trial.x[-1] + trial.room, 0.03)
            reach = _height(np.append(trial.u, trial.aim[1:] if trial.aim else []))
            top = max((_height(shape.u) for shape in self.found.shapes.values()), default=trial.height)
            top = max(top, reach if reach < TALLEST_TRIAL * top else trial.height)
            if fresh or not 0.55 < top / self.body.y_range.end < 1:
                set_range(self.body.y_range, -top, top, 0.1)


def _height(values: np.ndarray) -> float:
    sizes = abs(values)
    return float(sizes.max(initial=0, where=sizes < 1e30))


def _trial_note(trial: TrialCurve, hit: bool, N: int) -> str:
    scale = "at its true scale" if trial.factor == 1 else f"scaled by {number(trial.factor, 3)}"
    how = "" if trial.aim is None else " in slope" if trial.aim.run else " in height"
    miss = f"; it misses{how}: κ{subscript(N)} = {number(trial.kappa, 3)}"
    return f"Trial {scale}{'' if hit else miss}."


def _pickable_key(symbols: Symbols, index: int, is_doubtful: bool) -> str:
    symbol = symbols.name_of(index).removesuffix(subscript(index))
    entry = key("dash" if is_doubtful else "line", f"<var>{symbol}</var><sub>{index}</sub>", colour(index))
    return f'<button data-action="pick" data-value="{index}">{entry}</button>'


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(abs(values) < 1e30, values, np.nan).astype(np.float32)


def _cutoff_note(series: Series) -> str:
    """Only of cuts that can be seen: one beside a singular end cannot."""
    ends = zip(series.cutoff or (), series.problem.ends())
    places = [number(cut, 3) for cut, end in ends if abs(cut - end) > 1e-3 * (series.x[-1] - series.x[0])]
    return f"Cut off at {greek(series.problem.variable)} = {' and '.join(places)}." if places else ""

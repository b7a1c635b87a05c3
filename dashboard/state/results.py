"""One visitor's computed results, kept in step with their State."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from spps_core import InputError, Problem, Series, SppsError, Verdicts, judge
from spps_core.unstable import End, limits, trusted_region

from ..work.job import Backend, Job, OnTheSpot
from ..work.runner import Runner
from .choices import State
from .definition import PROBLEM_NAMES, SERIES_NAMES, problem_of, window_of
from .roots import ShownRoots
from .sampling import SeriesAndEnds, series_and_ends
from .window import AutoWindow, window_around

# Above this many (terms × nodes), a series is never computed on the page's own thread.
QUICK_WORK = 150_000

TOPICS = {"problem", "series", "verdicts", "region", "lambda_axis", "ghost", "status"}


class Results:
    """Subscribers hear the changed names of the state, and TOPICS. Bad input changes only `errors`.

    "verdicts" also goes with every "series", "lambda_axis" stands for `window` and `probe`, and "status"
    for errors and progress.
    """

    def __init__(self, state: State, backend: Backend | None = None) -> None:
        self.state = state
        self.backend = backend or OnTheSpot()
        self.problem: Problem | None = None  # the problem of `series`
        self.typed: Problem | None = None  # the last well-formed problem, perhaps ahead of `problem`
        self.series: Series | None = None
        self.ends: Sequence[End] = ()
        self.verdicts: Verdicts | None = None
        self.region: np.ndarray | None = None
        self.region_waits = False  # for a drag that changes the problem to pause
        self.roots = ShownRoots.unchecked([])
        self.ghost: Series | None = None
        self.errors: dict[str, str] = {}  # by field; "series" and "verdicts" for the solver's refusals
        self.epoch = 0  # counts the equations seen; plots fit themselves afresh when it changes
        self.series_runner = Runner(self.backend, lambda: self.publish("status"))
        self.verdicts_runner = Runner(self.backend, lambda: self.publish("status"))
        self._in_a_drag = False
        self._auto = AutoWindow((0.0, 1.0), 0.5)
        self._typed_is_current = False
        self._shape: Hashable = None
        self._window_settled = False
        self._subscribers: list[Callable[[set[str]], None]] = []
        self._changed: set[str] = set()
        self._holding = False
        self._watcher = state.watch(self._follow)
        self._follow(set(PROBLEM_NAMES))

    @property
    def window(self) -> tuple[float, float]:
        """The stretch of real λ on show."""
        return window_of(self.state) or self._auto.window

    @property
    def probe(self) -> float:
        return self._auto.probe if self.state.probe is None else self.state.probe

    @property
    def kind(self) -> Hashable:
        """Work on series of one kind costs about the same. Many digits are never counted quick."""
        return None if self.series is None or self.series.digits else (self._shape, self.series.N > 60)

    @property
    def picked(self) -> int | None:
        """Where the picked eigenvalue stands in `roots`, if κ_N has a root for it."""
        found = np.flatnonzero(self.roots.indices == self.state.picked)
        return int(found[0]) if len(found) else None

    @property
    def busy(self) -> bool:
        """Whether the results may still belong to earlier settings."""
        return self.series_runner.busy or self.verdicts_runner.busy

    def subscribe(self, callback: Callable[[set[str]], None]) -> None:
        self._subscribers.append(callback)

    def publish(self, *topics: str) -> None:
        self._changed.update(topics)
        if self._changed and not self._holding:
            changed, self._changed = self._changed, set()
            for callback in self._subscribers:
                callback(changed)

    def set_ghost(self, ghost: Series | None) -> None:
        if ghost is not self.ghost:
            self.ghost = ghost
            self.publish("ghost")

    def toggle_ghost(self) -> None:
        """Keep the present series as a ghost, or let the ghost go."""
        self.set_ghost(self.series if self.ghost is None else None)

    def cancel(self) -> None:
        self.series_runner.cancel()
        self.errors["series"] = "Cancelled. The plots show the last settings that were computed."
        self.publish("status")

    def set_dragging(self, in_a_drag: bool) -> None:
        self._in_a_drag = in_a_drag
        if self.region_waits and not in_a_drag:
            self.region_waits = False
            self._find_region()

    def refit_window(self, force: bool = False) -> None:
        """Move the automatic window if the eigenvalues no longer suit it."""
        if self.series is None or (self.verdicts is None and not force):
            return
        spectrum = self.verdicts.spectrum if self.verdicts else None
        suited = window_around(complex(self.series.center), self.roots, spectrum)
        if force or not self._auto.resembles(suited):
            self._auto = suited
            self.publish("lambda_axis")

    def close(self) -> None:
        self.state.param.unwatch(self._watcher)
        self._subscribers.clear()
        self.backend.close()

    def _follow(self, changed: set[str]) -> None:
        self._changed |= changed | ({"lambda_axis"} if changed & {"window", "probe"} else set())
        if changed & PROBLEM_NAMES:
            self._typed_is_current = False
        if changed & (PROBLEM_NAMES | SERIES_NAMES):
            self._changed.add("status")
            with self._holding_news():
                self._start()
        self.publish()

    @contextmanager
    def _holding_news(self) -> Iterator[None]:
        outer, self._holding = self._holding, True
        try:
            yield
        finally:
            self._holding = outer

    def _start(self) -> None:
        state = self.state
        self.errors = {name: text for name, text in self.errors.items() if name == "verdicts"}
        try:
            problem = self.typed if self.typed and self._typed_is_current else problem_of(state)
        except InputError as error:
            self.series_runner.cancel()
            self.ends = ()
            return self._refuse(error)
        self.typed, self._typed_is_current = problem, True
        settings = {name: getattr(state, name) for name in SERIES_NAMES}
        settings.update(center=state.center.strip() or 0, x0=state.x0.strip() or None)
        shape = state.shape()
        panels = max([state.M, *(len(table.x) for table in problem.tables.values())])  # each row is an edge
        small = state.N * panels * limits.NODES_PER_PANEL[state.rule] <= QUICK_WORK and state.digits is None
        # A page arrives with its first picture, if that looks cheap.
        quick = small and self.series is None and bool(np.isfinite(problem.ends()).all())

        def accept(result: SeriesAndEnds) -> None:
            with self._holding_news():
                self._accept(shape, *result)
            self.publish()

        job = Job(series_and_ends, problem, tuple(settings.items())).options(
            kind=shape if small else None, heavy=state.digits is not None, quick=quick, progress=not small
        )
        self.series_runner.run(job, accept, self._refuse)

    def _refuse(self, error: SppsError) -> None:
        field, cause = (error.field, error.cause) if isinstance(error, InputError) else ("series", str(error))
        self.errors[field] = cause
        self.publish("status")

    def _accept(self, shape: Hashable, series: Series | SppsError, ends: Sequence[End]) -> None:
        self.ends = ends
        if isinstance(series, SppsError):
            return self._refuse(series)
        same_problem = self.problem is series.problem or self.problem == series.problem
        self.problem, self.series = series.problem, series
        self.verdicts = self.region = None
        self.region_waits = self._in_a_drag and (self.region_waits or not same_problem)
        self.roots = ShownRoots.unchecked(series.roots)
        self.errors.pop("verdicts", None)
        if shape != self._shape:
            self._shape, self._window_settled = shape, False
            self.epoch += 1
            self.refit_window(force=True)
        self.publish("series", "verdicts", *([] if same_problem else ["problem"]))
        job = Job(judge, series).options(kind=self.kind, heavy=series.digits is not None)
        self.verdicts_runner.run(job, self._judged, self._unjudged)

    def _judged(self, verdicts: Verdicts) -> None:
        self.verdicts, self.roots = verdicts, ShownRoots.judged(verdicts)
        self._changed.add("verdicts")
        if not self._window_settled:
            self._window_settled = True
            self.epoch += 1
            self.refit_window(force=True)
        self._find_region()
        self.publish()

    def _find_region(self) -> None:
        if self.series and self.verdicts and not self.region_waits:
            job = Job(trusted_region, self.series, self.verdicts)
            job = job.options(kind=self.kind, heavy=self.series.digits is not None)
            self.verdicts_runner.run(job, self._take_region, lambda error: self._take_region(np.zeros(0)))

    def _take_region(self, region: np.ndarray) -> None:
        self.region = region
        self.publish("region")

    def _unjudged(self, error: SppsError) -> None:
        self.errors["verdicts"] = str(error)
        self.publish("verdicts", "status")

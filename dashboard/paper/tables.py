"""What the paper prints, and the settings with which we recompute it. No result of ours is stored.

The figures are from V. V. Kravchenko and R. M. Porter, "Spectral parameter power series for
Sturm-Liouville problems", as are those that it quotes from other authors.
"""

from dataclasses import dataclass
from functools import cached_property

from spps_core import InputError, Problem, Settings

from ..examples import example

PANELS = 32


@dataclass(frozen=True)
class Entry:
    index: int
    printed: str
    quoted: tuple[str, ...]  # one for each of the table's sources; "" where it gives none
    residuals: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    example: str
    parameters: dict[str, float]
    settings: Settings
    sources: tuple[str, ...]
    figures: str  # a line a row: n, the paper's value, each source's or "-", then any residuals

    @cached_property
    def entries(self) -> list[Entry]:
        rows, count = map(str.split, self.figures.strip().splitlines()), len(self.sources)
        return [
            Entry(int(n), printed, tuple(text.rstrip("-") for text in rest[:count]), tuple(rest[count:]))
            for n, printed, *rest in rows
        ]

    @property
    def problem(self) -> Problem:
        problem = example(self.example).with_parameters(**self.parameters)
        return problem.replace(title=self.title, settings=self.settings)

    @property
    def method(self) -> str:
        chosen = self.settings
        return (
            f"N = {chosen.N}, centre {chosen.center:g}, {chosen.digits} digits, {chosen.M} Chebyshev panels"
        )


def _paine(center: int, N: int, figures: str) -> Table:
    name, title = (f"paine-{center}", f"shifted to {center}") if center else ("paine", "unshifted")
    settings = Settings(N, PANELS, "chebyshev", center, 100)
    return Table(name, f"Paine's problem, {title}", "paine", {}, settings, ("Pryce",), figures)


def _coffey_evans(beta: int, N: int, source: str, figures: str) -> Table:
    title, settings = f"Coffey-Evans, β = {beta}", Settings(N, PANELS, "chebyshev", 0, 100)
    return Table(f"coffey-evans-{beta}", title, "coffey-evans", {"beta": beta}, settings, (source,), figures)


def _film(epsilon: float, N: int, sources: tuple[str, ...], figures: str) -> Table:
    title, settings = f"The rotating film, ε = {epsilon}", Settings(N, PANELS, "chebyshev", 0, 50)
    return Table(f"film-{epsilon}", title, "rotating-film", {"epsilon": epsilon}, settings, sources, figures)


_ALL = (
@@TABLES@@
)
TABLES = {table.name: table for table in _ALL}


def table_named(name: object) -> Table:
    if str(name) not in TABLES:
        raise InputError("TABLE", f"must be one of {', '.join(TABLES)}; not {str(name)[:40]!r}")
    return TABLES[str(name)]

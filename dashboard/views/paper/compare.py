"""Recompute a table, and set what the paper prints against the converged eigenvalues."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context, Decimal
from itertools import pairwise

import mpmath

import spps_core
from spps_core.unstable import Progress

from ...state.examples import example
from ...style.text import name_of, number
from .tables import PrintedLine, table_named

CONVERGED_DIGITS = 24  # more than the paper ever prints, and enough to part the tightest triple
STRAY = Decimal("0.15")  # a value this share of a gap from both its ends stands for no eigenvalue
SLIP = 10  # units of the last printed place; less than this is not worth a note
_WIDE = Context(prec=60)


@dataclass(frozen=True)
class CheckedLine:
    entry: PrintedLine
    series: Decimal  # the real part of the root of κ_N that stands for this eigenvalue
    series_imaginary: float
    converged: Decimal
    error: float  # of the converged value
    verdict: str  # on the printed value: "agrees", "differs" or "no eigenvalue"
    residuals: tuple[float, ...]

    @property
    def difference(self) -> Decimal:
        return Decimal(self.entry.printed) - self.converged


@dataclass(frozen=True)
class Comparison:
    name: str
    rows: list[CheckedLine]
    notes: list[str]


def recompute(name: str, progress: Progress | None = None) -> Comparison:
    table = table_named(name)

    def stage(start: float, share: float) -> Progress | None:
        return progress and (lambda done, text: progress(start + share * done, f"{table.title}. {text}"))

    problem, last = table.problem, table.entries[-1].index
    series = spps_core.series(problem, progress=stage(0, 0.6))
    spectrum = spps_core.solve(problem, last + 2, digits=CONVERGED_DIGITS, progress=stage(0.6, 0.4))
    values = dict(zip(spectrum.indices.tolist(), map(_decimal, spectrum.eigenvalues)))
    errors = dict(zip(spectrum.indices.tolist(), spectrum.errors.tolist()))
    roots, rows = [(_decimal(root.real), float(root.imag), root) for root in series.roots], []
    for entry in table.entries:
        value = values[entry.index]
        nearest = min(roots, key=lambda root: abs(complex(root[0] - value, root[1])))
        roots.remove(nearest)  # so that the members of a cluster get a root each
        residuals = spps_core.film_residuals(series, nearest[2]) if problem.form == "rotating-film" else ()
        verdict = verdict_on(entry.printed, value, list(values.values()))
        rows.append(CheckedLine(entry, *nearest[:2], value, errors[entry.index], verdict, residuals))
    return Comparison(name, rows, _notes(rows, table.sources))


def film_branches(epsilons: Sequence[float], count: int) -> list[list[float]]:
    """λ_1 to λ_count at each ε."""
    film = example("rotating-film")
    return [spps_core.solve(film.with_parameters(epsilon=e), count).eigenvalues.tolist() for e in epsilons]


def _decimal(value: mpmath.mpf) -> Decimal:
    return Decimal(mpmath.nstr(value, 45))


def fixed(value: Decimal, places: int) -> str:
    rounded = value.quantize(Decimal(1).scaleb(-places), context=_WIDE)
    return f"{rounded or abs(rounded):f}"


def agreeing(text: str, truth: Decimal) -> int:
    """How many leading characters of a decimal are right, whether it was rounded or chopped."""
    value, point = Decimal(text), text.index(".")
    for length in range(len(text), text.startswith("-"), -1):
        unit = Decimal(1).scaleb(point - length + (length > point))
        chopped = {part.quantize(unit, ROUND_DOWN, _WIDE) for part in (value, truth)}
        if length != point + 1 and (abs(value - truth) <= unit / 2 or len(chopped) == 1):
            return length
    return 0


def _slips(text: str, truth: Decimal) -> bool:
    return abs(Decimal(text) - truth) > Decimal(SLIP).scaleb(text.index(".") + 1 - len(text))


def _bears_out(quoted: str, row: CheckedLine) -> bool:
    if not quoted or _slips(quoted, row.converged):
        return False
    return abs(Decimal(quoted) - row.converged) < abs(row.difference)


def verdict_on(printed: str, truth: Decimal, spectrum: list[Decimal]) -> str:
    if not _slips(printed, truth):
        return "agrees"
    value = Decimal(printed)
    for low, high in pairwise(spectrum):
        if high - low > abs(value) / 100 and min(value - low, high - value) > STRAY * (high - low):
            return "no eigenvalue"
    return "differs"


def _names(rows: list[CheckedLine]) -> str:
    indices = [row.entry.index for row in rows]
    names = [name_of(index) for index in indices]
    if len(rows) > 2 and indices[-1] - indices[0] == len(rows) - 1:
        return f"{names[0]} to {names[-1]}"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _notes(rows: list[CheckedLine], sources: tuple[str, ...]) -> list[str]:
    notes = []
    if off := [row for row in rows if row.verdict == "differs"]:
        sizes = sorted(float(abs(row.difference)) for row in off)
        span = " to ".join(dict.fromkeys(number(size, 1) for size in (sizes[0], sizes[-1])))
        verb, values = ("lies", "value") if len(off) == 1 else ("lie", "values")
        notes.append(f"The printed {_names(off)} {verb} about {span} from the converged {values}.")
        for column, source in enumerate(sources):
            if all(_bears_out(row.entry.quoted[column], row) for row in off):
                notes[-1] += f" The column quoted from {source} agrees with ours."
    if stray := [row for row in rows if row.verdict == "no eigenvalue"]:
        printed = " and ".join(dict.fromkeys(fixed(Decimal(row.entry.printed), 4) for row in stray))
        found = ", ".join(f"{name_of(row.entry.index)} = {fixed(row.converged, 8)}" for row in stray)
        notes.append(
            f"We find no eigenvalue near {printed}, printed as {_names(stray)}. It may well be a root that "
            f"belongs to the truncated polynomial alone, which is easily mistaken for one. We obtain {found}."
        )
    return notes or ["Every printed value agrees with the converged one, as far as its last digit."]


def shown_places(entries: list[PrintedLine]) -> int:
    """Our columns go a little further than the longest printed value."""
    return min(max(10, 2 + max(len(entry.printed.partition(".")[2]) for entry in entries)), 18)

"""`spps paper`: the recomputed tables, for a terminal or as JSON."""

import json
import textwrap
from collections.abc import Sequence
from decimal import Decimal

from ..state.choices import Json
from ..style.console import print_table
from ..views.paper.compare import (
    CONVERGED_DIGITS,
    CheckedLine,
    Comparison,
    agreeing,
    fixed,
    recompute,
    shown_places,
)
from ..views.paper.tables import TABLES, PrintedTable, table_named


def print_tables(names: Sequence[str], as_json: bool) -> None:
    tables = [table_named(name) for name in names or TABLES]
    if as_json:
        print(json.dumps({"tables": [_plain(table, recompute(table.name)) for table in tables]}, indent=1))
        return
    print("Digits in [brackets] differ from the converged value.")
    for table in tables:
        print(f"\n{table.title} ({table.name})\nOur series: {table.method}\n", flush=True)
        _print(table, recompute(table.name))


def _marked(text: str, truth: Decimal) -> str:
    right = agreeing(text, truth)
    return text[:right] + (f"[{text[right:]}]" if text[right:] else "")


def _print(table: PrintedTable, comparison: Comparison) -> None:
    places, residuals = shown_places(table.entries), bool(table.entries[0].residuals)
    lines = [["n", "printed", "our series", "converged", *["printed δ1", "δ2", "our δ1", "δ2"] * residuals]]
    for row in comparison.rows:
        series = _marked(fixed(row.series, places), row.converged)
        series += f" {row.series_imaginary:+.1e}i" if row.series_imaginary else ""
        printed, ours = _marked(row.entry.printed, row.converged), [f"{size:.1e}" for size in row.residuals]
        cells = [str(row.entry.index), printed, series, fixed(row.converged, places)]
        lines.append([*cells, *row.entry.residuals, *ours * residuals])
    print_table(lines)
    print("", *(textwrap.fill(note, 100) for note in comparison.notes), sep="\n")


def _plain(table: PrintedTable, comparison: Comparison) -> dict[str, Json]:
    settings = {name: getattr(table.settings, name) for name in ("N", "M", "rule", "center", "digits")}
    rows = [_plain_row(table, row) for row in comparison.rows]
    return {"name": table.name, "title": table.title, **settings, "rows": rows, "notes": comparison.notes}


def _plain_row(table: PrintedTable, row: CheckedLine) -> dict[str, Json]:
    return {
        "index": row.entry.index,
        "printed": row.entry.printed,
        "quoted": {source: text for source, text in zip(table.sources, row.entry.quoted) if text},
        "series": {"re": f"{row.series:.{CONVERGED_DIGITS + 10}g}", "im": repr(row.series_imaginary)},
        "converged": f"{row.converged:.{CONVERGED_DIGITS + 10}g}",
        "error": row.error,
        "verdict": row.verdict,
        **dict(zip(("printed_delta1", "printed_delta2"), row.entry.residuals)),
        **dict(zip(("delta1", "delta2"), row.residuals)),
    }

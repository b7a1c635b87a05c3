"""A table: dropped or pasted, its columns chosen, and its points drawn with their curve."""

from contextlib import suppress
from html import escape
from typing import ClassVar

import spps_core
from spps_core import InputError, Spectrum, SppsError
from spps_core.unstable import INTERPOLATIONS, Table, checked_name

from ...plots.table import table_diagram
from ...state import actions
from ...state.choices import Json
from ...state.own import columns_in, names_of, table_of
from ...style.text import as_typed, number
from ...work.job import Job
from ..controls import Control
from ..study import REST, Study

_BRING = (
    '<button class="button" data-share="open">Open a file…</button>'
    '<textarea class="paste" rows="1" placeholder="or paste columns here" aria-label="Table"></textarea>'
)
_INVITATION = (
    "Drop a CSV or text file anywhere on the page, or paste two columns from a spreadsheet. "
    "The table becomes a function, such as V(x), for any formula."
)


class TableCard(Study[Table]):
    title = "Measured data"
    watches: ClassVar = {"tables", "problem", "form", "variable", "options.table", *REST}
    wide = True

    def chosen(self) -> str:
        name = str(self.state.options.get("table"))
        return name if name in self.state.tables else next(iter(self.state.tables), "")

    def columns(self) -> dict[int, str]:
        try:
            return columns_in(self.state.tables[self.chosen()]["text"])
        except InputError:
            return {}

    def controls(self) -> list[Control]:
        if not (name := self.chosen()):
            return []
        names = tuple((other, other) for other in self.state.tables)
        columns = tuple(
            (str(k), f"{k}: {label[:40]}" if label else f"column {k}") for k, label in self.columns().items()
        )
        kinds = tuple((kind, kind.capitalize()) for kind in INTERPOLATIONS)
        between = "Between the rows: a spline, straight lines, or each value up to the next row."
        return [
            *[Control("options.table", "table", "select", "Which table to show.", name, choices=names)]
            * (len(names) > 1),
            Control(f"tables.{name}.x", "argument", "select", "The column of the argument.", choices=columns),
            Control(f"tables.{name}.y", "values", "select", "The column of the values.", choices=columns),
            Control(
                f"tables.{name}.interpolation", "Interpolation", "switch", between, choices=kinds, bare=True
            ),
        ]

    def ask(self) -> Job[Table]:
        self.html = f'<div class="choices">{self._buttons()}{_BRING}</div>'
        if not (name := self.chosen()):
            raise SppsError(_INVITATION)
        return Job(_itself, table_of(self.state, name)).options(quick=True)

    def _buttons(self) -> str:
        if not (name := self.chosen()):
            return ""
        uses = (
            {"": "Take its range as [a, b]"}
            if self.state.form == "equation"
            else {k: f"Use as {k}" for k in "pqr"}
        )
        return (
            f'Name <input type="text" class="name" aria-label="Name" '
            f'data-action="rename" value="{escape(name)}">'
            + "".join(
                f'<button class="button" data-action="use" data-value="{k}">{text}</button>'
                for k, text in uses.items()
            )
            + '<button class="button" data-action="remove">Remove</button>'
        )

    def draw(self, table: Table) -> None:
        ends = [end for end in self.problem.ends() if table.x[0] <= end <= table.x[-1]]
        is_used = self.problem.tables_in_use.get(table.name) == table
        self.display(table_diagram(table, names_of(self.state)[0], ends * is_used))
        rows = f"{len(table.x):,} rows from {number(table.x[0], 6)} to {number(table.x[-1], 6)}."
        self.note = (
            f"{rows} Write {table.name}({names_of(self.state)[0]}) in any formula." if not is_used else rows
        )

        def annotate(spectrum: Spectrum) -> None:
            self.note = " ".join([rows, *spectrum.notes[-1:]])

        if is_used:
            self.later(Job(spps_core.solve, self.problem, 6), annotate)

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        name, tables = self.chosen(), self.state.tables
        if action == "remove":
            self.state.change({"tables": {key: tables[key] for key in tables if key != name}}, fresh=True)
        elif action == "rename" and name and (new := checked_name(value, "name")) != name:
            if new in tables:
                raise InputError("name", f"there is already a table named {new}")
            self.state.change(
                {"tables": {new if key == name else key: tables[key] for key in tables}}, fresh=True
            )
            self.state.change({"options.table": new})
        elif action == "use" and name:
            with suppress(InputError):  # the card already says what is wrong
                table = table_of(self.state, name)
                used = {str(value): f"{name}({names_of(self.state)[0]})"} if value in ("p", "q", "r") else {}
                actions.set_equation(
                    self.state, {"a": as_typed(table.x[0]), "b": as_typed(table.x[-1]), **used}
                )


def _itself(table: Table) -> Table:
    return table

"""Columns of numbers as instruments and spreadsheets save them. What has two readings is refused."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from ..errors import InputError
from .limits import MAX_ROWS, shown

_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eEdD][-+]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_COMMENT = re.compile(r"\s*(?:(?!#N/A|#[A-Z/0]+[!?])#+|%|//|!)")  # but not a spreadsheet's error
_MISSING = re.compile(r"(?i)|nan|n/?a|null|none|-+|\?|#.*|[-+]?inf|[-+.,]?\d.*")
_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": ""})
_SAMPLE = 60  # lines from which the layout is told


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """The `rows` of data in a text, and the `headings` above them. Errors name `field`."""

    def __init__(self, text: str, field: str) -> None:
        self.field = field
        lines = [(n, line) for n, line in enumerate(text.translate(_PLAIN).split("\n"), 1) if line.strip()]
        if len(lines) > MAX_ROWS + 1000:
            raise InputError(field, f"has more than {MAX_ROWS:,} rows; thin the data out")
        live = [(n, line) for n, line in lines if not _COMMENT.match(line)]
        sample = [line for _, line in live[len(live) // 2 :][:_SAMPLE] + live[-_SAMPLE:]]
        self.delimiter = max(("\t", ";", "|", " ", ","), key=lambda mark: _fitness(sample, mark))
        layouts = Counter(tuple(map(_is_number, _cells(line, self.delimiter))) for line in sample)
        self._is_numeric = max(layouts, key=lambda kinds: (sum(kinds) > 1, layouts[kinds]), default=())
        rows = [Row(n, cells) for n, line in live if any(cells := _cells(line, self.delimiter))]
        first = next((k for k, row in enumerate(rows) if self._is_data(row.cells)), None)
        if first is None:
            raise InputError(
                field, "needs two columns of numbers, parted by commas, semicolons, tabs or spaces"
            )
        if first > 1 and self._is_spoilt(rows[first - 1].cells, rows[first - 2].cells):
            first -= 1
        while not any(re.search(r"\d", cell) for cell in rows[-1].cells):  # a closing word
            rows.pop()
        self.rows = rows[first:]
        self.width = max(k for k, is_numeric in enumerate(self._is_numeric) if is_numeric) + 1
        above = (self._heading(line) for n, line in lines if n < self.rows[0].line)
        self.headings = [cells for cells in above if len(cells) >= self.width and sum(map(bool, cells)) > 1]

    def _is_data(self, cells: list[str]) -> bool:
        """A first row with a gap in it is data too, so that the gap is reported."""
        own = [cell for cell, is_numeric in zip(cells, self._is_numeric) if is_numeric]
        return len(own) > 1 and any(map(_is_number, own)) and all(map(_MISSING.fullmatch, own))

    def _is_spoilt(self, cells: list[str], above: list[str]) -> bool:
        """Whether a row with a number in it, right under the headings, is data with a fault."""
        is_under_headings = len(above) == len(cells) >= len(self._is_numeric) and not any(
            map(_is_number, above)
        )
        return is_under_headings and all(above[:2]) and any(map(_is_number, cells))

    def _heading(self, line: str) -> list[str]:
        line = _COMMENT.sub("", line, count=1) if _COMMENT.match(line) else line
        if self.delimiter != " ":
            return _cells(line, self.delimiter)
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)]
        readings = (words, re.findall(r"\S+", line), re.split(r"\s{2,}", line.strip()))
        return next((cells for cells in readings if len(cells) == len(self._is_numeric)), [])

    @property
    def labels(self) -> dict[int, str]:
        """The heading of each column of numbers, by its number from 1."""
        return {
            k + 1: " ".join(cells[k] for cells in self.headings[-2:]).strip()
            for k, is_numeric in enumerate(self._is_numeric)
            if is_numeric
        }

    def column(self, wanted: object, axis: str) -> int:
        """The place of a column given by heading or by number from 1. Of just two, neither need be named."""
        known = ", ".join(
            f"{number} ({label})" if label else str(number) for number, label in self.labels.items()
        )
        if wanted is None and len(self.labels) == 2:
            return list(self.labels)["xy".index(axis)] - 1
        if wanted is None:
            raise InputError(f"{self.field}.{axis}", f"must name one of the columns: {known[:300]}")
        for plain in (str.strip, _bare) if isinstance(wanted, str) else ():
            found = {
                k
                for cells in self.headings
                for k, cell in enumerate(cells)
                if plain(cell) == plain(str(wanted))
            }
            if len(found) > 1:
                raise InputError(
                    f"{self.field}.{axis}", f"several columns are headed {shown(wanted)}; give a number"
                )
            if found:
                return found.pop()
        if re.fullmatch(r"[1-9]\d{0,3}", str(wanted)) and int(str(wanted)) <= len(self._is_numeric):
            return int(str(wanted)) - 1
        raise InputError(
            f"{self.field}.{axis}", f"there is no column {shown(wanted)}; the columns are {known[:300]}"
        )

    def numbers(self, *columns: int) -> list[list[float]]:
        """For each of these columns, its numbers."""
        width = max([len(self._is_numeric)] if not self.headings else map(len, self.headings))
        typed = []
        for line, cells in self.rows:
            is_short = self.delimiter == " " and len(cells) < len(
                self._is_numeric
            )  # so columns may have slid
            if any(cells[width:]) or is_short:
                cause = "a cell is empty" if is_short else "is a comma both a separator and a decimal mark?"
                cause = f": {cause}" if is_short or self.delimiter == "," else ""
                raise InputError(self.field, f"line {line} has {len(cells)} cells in place of {width}{cause}")
            for k in columns:
                cell = _SPACED_THOUSANDS.sub("", cells[k]) if k < len(cells) else ""
                if not _NUMBER.fullmatch(cell):
                    fault = f"holds {shown(cell)}, which is not a number" if cell else "is empty"
                    raise InputError(self.field, f"line {line}: the cell in column {k + 1} {fault}")
                typed.append((line, cell))
        values = self._read(typed)
        return [values[k :: len(columns)] for k in range(len(columns))]

    def _read(self, typed: list[tuple[int, str]]) -> list[float]:
        """One decimal mark serves the whole table. Some number must show which, and any mark of thousands."""
        shown_marks = {_decimal_mark(cell) for _, cell in typed} - {""}
        assumed = "" if self.delimiter == ";" else "."
        mark = "," if "," in shown_marks else "." if shown_marks else assumed
        other = {",": ".", ".": ","}.get(mark, ".,")
        is_grouped = any(other in cell and _decimal_mark(cell) == mark for _, cell in typed)
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark or '.'}]\d*)?")
        values = []
        for line, cell in typed:
            if any(sign in cell for sign in other) and not (is_grouped and grouped.fullmatch(cell)):
                cause = (
                    "is ambiguous" if grouped.fullmatch(cell) else "has another decimal mark than the rest"
                )
                advice = "save the numbers with one kind of decimal mark, and with no mark between thousands"
                if grouped.fullmatch(cell):
                    advice += f"; if it is a decimal, write it once as {cell}0"
                raise InputError(self.field, f"line {line}: {cell} {cause}; {advice}")
            try:
                values.append(float(cell.replace(other, "").replace(",", ".").lower().replace("d", "e")))
            except ValueError:
                raise InputError(self.field, f"line {line}: {shown(cell)} is not a number") from None
        return values


def _decimal_mark(number: str) -> str:
    """ "." or "," if this number shows which is the decimal mark; 1,234 does not."""
    marks = re.findall("[.,]", number)
    if not marks or re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number):
        return ""
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"\s+#\s.*", "", line) if "#" in line else line
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line or len(line) > 10_000:
        return [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_SPACED_THOUSANDS.sub("", cell))) and not cell.endswith(",")


def _fitness(lines: list[str], delimiter: str) -> int:
    """How many lines fall into two numbers or more."""
    return sum(sum(map(_is_number, _cells(line, delimiter))) > 1 for line in lines)


def _bare(heading: str) -> str:
    """Without case or a unit in brackets."""
    return re.sub(r"\s*[(\[].*", "", heading).strip().casefold() or heading

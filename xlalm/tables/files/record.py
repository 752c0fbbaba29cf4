"""The input tables as a run record holds them, so that the run can be repeated from it.

Column A marks the rows: `Record format`, then `Study` with its name, then for each `Table` its
name and decimal mark, with its cells on the rows below from column B.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Protocol

from xlalm.tables.cells import Cell, to_text
from xlalm.tables.grid import Grid

RECORD_SHEET = "Run record"
RECORD_FORMAT = 3
"""Formats 1 and 2 have one layout. The number tells which corrections the figures include."""

_MARKS = {".": "decimal point", ",": "decimal comma", "?": "decimal mark unclear"}
_SIMPLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")
_LONG_FLOAT = re.compile(r"-?(?=[0-9.]{18})[0-9]+\.[0-9]+(e[-+][0-9]+)?")

RecordCell = str | float | None


class _Study(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def tables(self) -> Mapping[str, Grid]: ...


def record_rows(studies: Iterable[_Study]) -> list[list[RecordCell]]:
    """Ragged rows to write from column A. The row after each `Table` is usually its header."""
    rows: list[list[RecordCell]] = [["Record format", RECORD_FORMAT]]
    for study in studies:
        rows.append(["Study", study.name])
        for name, grid in study.tables.items():
            rows.append(["Table", name, _MARKS.get(grid.decimal_mark)])
            rows += [[None, *(_stored(cell, grid) for cell in row)] for row in grid.rows]
            rows.append([])
    return rows


def read_record(sheet: Grid) -> tuple[int, dict[str, dict[str, Grid]]]:
    """The record's format, and the tables of each recorded study."""
    marks = {words: mark for mark, words in _MARKS.items()}
    start = next((at for at, row in enumerate(sheet.rows) if row[0] == "Record format"), None)
    if start is None or sheet.width < 3:
        raise sheet.error("the inputs are missing from it. Run the original study instead.")
    known = range(1, RECORD_FORMAT + 1)
    record_format = next((each for each in known if each == sheet.rows[start][1]), None)
    if record_format is None:
        raise sheet.error("it was written by a newer xlalm. Upgrade xlalm.", at=(start, 1))
    studies: dict[str, dict[str, Grid]] = {}
    tables: dict[str, Grid] = {}
    for at in range(start, len(sheet.rows)):
        marker, name, mark = (to_text(cell) for cell in sheet.rows[at][:3])
        if marker == "Study":
            tables = studies.setdefault(name, {})
        elif marker == "Table":
            rows = takewhile(lambda row: row[0] is None, sheet.rows[at + 1 :])
            cells = [list(map(_restored, row[1:])) for row in rows]
            tables[name] = Grid.of(name, cells, sheet.source, (at + 1, 1), marks.get(mark, ""))
    return record_format, studies


def _stored(cell: Cell, grid: Grid) -> RecordCell:
    """The cell in a form that a workbook gives back exactly."""
    if isinstance(cell, str) and grid.decimal_mark in ("", ".") and _SIMPLE_NUMBER.fullmatch(cell):
        # Only where the number still reads as the same label.
        return float(cell) if to_text(float(cell)) == cell else cell
    if isinstance(cell, float):
        # Workbooks are written with 16 digits, one short of every float.
        return cell if float(f"{cell:.16g}") == cell else repr(cell)
    return None if cell is None else to_text(cell)


def _restored(cell: Cell) -> Cell:
    """A float that was stored as text. Left so, its point would count as a decimal mark."""
    if isinstance(cell, str) and _LONG_FLOAT.fullmatch(cell) and repr(float(cell)) == cell:
        return float(cell)
    return cell

"""Reads a labelled table: find it, name its columns, convert its cells, check the whole."""

from collections.abc import Sequence

from xlalm.tables.cells import is_number, to_text
from xlalm.tables.columns import Column, name_columns, spellings
from xlalm.tables.grid import Grid
from xlalm.tables.header import find_header
from xlalm.tables.labels import listed
from xlalm.tables.layout import data_rows, is_note
from xlalm.tables.leftovers import passed_over
from xlalm.tables.readings import tell
from xlalm.tables.table import Row, Table

__all__ = ["Column", "Row", "Table", "read_table", "spellings"]

# Their own readers tell what was made of these.
_TOLD_ELSEWHERE = ("cashflows", "curve", "inflation curve", "history", "model")


def read_table(
    grid: Grid, columns: Sequence[Column], keep_others: bool = False, pairs: bool = False
) -> Table:
    """The table with these columns, wherever it lies in `grid` and whichever way it runs.

    Other columns are taken for notes, unless `keep_others` says that they are data. With `pairs`,
    a column of names and one of numbers need no header.
    """
    required = [column.name for column in columns if column.required]
    needed = listed(required)
    if not grid.rows:
        raise grid.error(f"the table is empty. It needs a header with {needed}, and rows below.")
    turned, header = find_header(grid, spellings(columns), required)
    if header is None:
        grid.refuse_errors(grid.filled())
        if pairs and (table := _pairs(grid, required) or _pairs(grid.transposed(), required)):
            return _told(table, [])
        raise grid.error(f"no header was found. Include the row of headings, with {needed}.")
    known, others = name_columns(turned, header, columns, keep_others)
    table = _table_below(turned, header, known | others, tuple(others))
    return _told(table, passed_over(table, header, columns))


def _table_below(
    grid: Grid, header: int, positions: dict[str, int], others: tuple[str, ...]
) -> Table:
    indices = data_rows(grid, header + 1, positions.values())
    if not indices:
        raise grid.error("there are no rows below the header. Add at least one.")
    notes = {
        to_text(cell): at
        for at, cell in enumerate(grid.rows[header])
        if is_note(cell) and at not in positions.values()
        if any(is_number(grid.rows[index][at]) for index in indices)
    }
    return Table(grid, positions, others, indices, notes)


def _pairs(grid: Grid, columns: Sequence[str]) -> Table | None:
    filled = grid.filled()
    places = sorted({at for _, at in filled})
    numbers = [(row, at) for row, at in filled if is_number(grid.rows[row][at])]
    if len(places) != 2 or {at for _, at in numbers} != {places[1]}:
        return None
    indices = data_rows(grid, numbers[0][0], places)
    return Table(grid, dict(zip(columns, places, strict=True)), (), indices) if indices else None


def _told(table: Table, unused: Sequence[str]) -> Table:
    if (name := table.grid.name) not in _TOLD_ELSEWHERE:
        tell(name, "Columns used", listed(table.positions, 240))
        tell(name, "Columns passed over", listed(unused, 240) or "none")
        tell(name, "Rows", len(table.indices))
    return table

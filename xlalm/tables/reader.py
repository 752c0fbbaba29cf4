"""Reads a labelled table: find it, name its columns, convert its cells, check the whole."""

from collections.abc import Mapping, Sequence

from xlalm.tables.cells import is_number, to_text
from xlalm.tables.columns import Column, Header, likeliest, role_in, spellings
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.header import find_header
from xlalm.tables.labels import key, listed
from xlalm.tables.layout import SEARCHED, data_rows, is_note, is_words, name_of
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
    turned, row = _located(grid, columns, required)
    if pairs and (row is None or any(map(is_number, turned.rows[row]))):
        grid.refuse_errors(grid.filled())
        if table := _pairs(grid, required) or _pairs(grid.transposed(), required):
            return _told(table, [])
    if row is None:
        grid.refuse_errors(grid.filled())
        raise grid.error(f"no header was found. Include the row of headings, with {needed}.")
    header = Header(turned, row, columns, keep_others).settled()
    positions = header.known | header.others
    indices = data_rows(turned, row + 1, positions.values())
    if not indices:
        raise grid.error("there are no rows below the header. Add at least one.")
    unused = {
        at: text or "one with no heading"
        for at, text in header.texts.items()
        if at not in positions.values() and (text or any(turned.rows[i][at] for i in indices))
    }
    notes = {
        text: at
        for at, text in unused.items()
        if is_note(text) and any(is_number(turned.rows[index][at]) for index in indices)
    }
    table = Table(turned, positions, tuple(header.others), indices, notes, row)
    return _told(table, list(unused.values()))


def _located(
    grid: Grid, columns: Sequence[Column], required: Sequence[str]
) -> tuple[Grid, int | None]:
    """As `find_header`: by exact names if they give a whole header, and else by the grammar."""
    names = spellings(columns)
    for answer in grid.answers or ():
        names[key(answer.heading)] = role_in(answer, grid.name, columns)
    names = {text: name for text, name in names.items() if name != IGNORE}
    exact = find_header(grid, names, required)
    if _is_whole(*exact, names, required):
        return exact
    texts = (to_text(c) for row in grid.rows[:SEARCHED] for c in row[:SEARCHED] if is_words(c))
    loose = {key(text): each.name for text in texts if (each := likeliest(text, columns))} | names
    found = find_header(grid, loose, required)
    if found[1] is not None and any(map(is_number, found[0].rows[found[1]])):
        return exact  # A row of data, whose label happens to read like a heading.
    header = () if exact[1] is None else exact[0].rows[exact[1]]
    if found[0].rows != exact[0].rows and sum(bool(name_of(x, names)) for x in header) > 2:
        return exact  # Three exact names settle which way the table runs.
    return found if _is_whole(*found, loose, required) or exact[1] is None else exact


def _is_whole(
    grid: Grid, row: int | None, names: Mapping[str, str], required: Sequence[str]
) -> bool:
    cells = [] if row is None else [cell for cell in grid.rows[row] if cell is not None]
    return len(cells) > 1 and {name_of(cell, names) for cell in cells} >= set(required)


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
        tell(name, "Columns used", listed(map(table.as_typed, table.positions), 240))
        tell(name, "Columns passed over", listed(unused, 240) or "none")
        tell(name, "Rows", len(table.indices))
    return table

"""Finds the table in a history of returns, and names its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlalm.limits import MAX_ASSETS, check_count
from xlalm.tables.cells import Cell, is_error, is_number, to_text
from xlalm.tables.columns import Column, reheaded
from xlalm.tables.dates import is_date
from xlalm.tables.grid import Grid
from xlalm.tables.headings import split_unit
from xlalm.tables.kinds import Text
from xlalm.tables.labels import key, plain, quoted
from xlalm.tables.layout import data_rows, is_counter, is_words, labels_rows, with_units_in_header
from xlalm.tables.reader import Table
from xlalm.tables.readings import doubt, tell

COLUMNS = (Column("Date", ("Year", "Period")),)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_PERIOD_HEADINGS = {"year", "date", "dates", "month", "monthend", "quarter", "period", "time"}
_SUMMARY = re.compile(r"average|mean|median|std|dev|vol|annual|total|min|max|\d{4} ?- ?\d{4}")


@dataclass(frozen=True)
class HistoryTable:
    """`headings` are those of the assets in use, as typed; `period` is "" if no column has one."""

    table: Table
    period: str
    headings: Mapping[str, str]
    title: str

    def doubt(self, item: str, text: str) -> None:
        doubt(self.table.grid.name, item, text)


def find_history(grid: Grid, wanted: str | None) -> HistoryTable:
    """`wanted` is the setting Columns."""
    grid = with_units_in_header(_running_down(_as_one_series(reheaded(grid, COLUMNS))))
    header = _header_row(grid)
    second = _second_header(grid, header)
    table, period = _name_columns(replace(grid, rows=grid.rows[:second]), header, wanted)
    headings = {name: to_text(grid.rows[header][table.positions[name]]) for name in table.others}
    found = HistoryTable(table, period, headings, _title(grid, header))
    used = {table.positions[name] for name in (*table.others, period) if name}
    unused = [to_text(c) for at, c in enumerate(grid.rows[header]) if at not in used and c]
    tell(grid.name, "Columns used", ", ".join(headings))
    if unused:
        tell(grid.name, "Columns passed over", ", ".join(unused))
    if second:
        place = f"{'column' if grid.turned else 'row'} {second + 1}"
        found.doubt("Rows", f"Only the first table is read. A second starts at {place}.")
    return found


def _as_one_series(grid: Grid) -> Grid:
    """A table of years down and months across, as a column of dates and one of returns."""
    for at, row in enumerate(grid.rows[:100]):
        if [plain(to_text(cell))[:3] for cell in row[1:13]] == _MONTHS:
            years = (each for each in grid.rows[at + 1 :] if is_number(each[0]))
            cells = [
                [f"{to_text(x[0])}-{m:02}", x[m]]
                for x in years
                for m in range(1, 13)
                if x[m] is not None
            ]
            tell(grid.name, "Layout", "years down and months across, read as one series")
            titles = ([next(filter(None, each), None)] for each in grid.rows[:at])
            return Grid.of(
                grid.name, [*titles, ["Date", "Return"], *cells], "", (0, 0), grid.decimal_mark
            )
    return grid


def _running_down(grid: Grid) -> Grid:
    for row in grid.rows[:100]:
        cells = [cell for cell in row if cell is not None]
        if len(cells) > 3 and all(map(is_date, cells[1:])):
            return grid.transposed()
    return grid


def _header_row(grid: Grid) -> int:
    filled = [at for at, row in enumerate(grid.rows) if any(cell is not None for cell in row)]

    def n_headings(place: int) -> int:
        pairs = list(zip(grid.rows[filled[place]], grid.rows[filled[place + 1]], strict=True))
        del pairs[MAX_ASSETS:]
        is_dated = any(key(to_text(top)) in _PERIOD_HEADINGS for top, _ in pairs if is_words(top))
        is_name = (lambda cell: cell is not None) if is_dated else is_words
        return sum(is_name(top) and (is_number(below) or below is None) for top, below in pairs)

    counts = [n_headings(place) for place in range(min(len(filled) - 1, 100))]
    if not any(counts):
        grid.refuse_errors(grid.filled())
        raise grid.error("no header was found. Give the assets' names, with returns below them.")
    return filled[counts.index(max(counts))]


def _second_header(grid: Grid, header: int) -> int | None:
    """Where the header comes again after a gap or a title, and so not at a mere page break."""
    for at in range(header + 2, len(grid.rows)):
        is_apart = sum(cell is not None for cell in grid.rows[at - 1]) < 2
        is_same = grid.rows[at][1:] == grid.rows[header][1:] and any(grid.rows[at][1:])
        if is_apart and is_same:
            return at
    return None


def _title(grid: Grid, header: int) -> str:
    """The lone texts above the header. Several in a row speak of some columns only."""
    lines = ([cell for cell in row if cell is not None] for row in grid.rows[:header])
    return "; ".join(to_text(cells[0]) for cells in lines if len(cells) == 1)


def _name_columns(grid: Grid, header: int, wanted: str | None) -> tuple[Table, str]:
    """The table, whose own columns are the assets in use, and its column of periods."""
    body = [row for row in grid.rows[header + 1 :] if any(cell is not None for cell in row)]
    columns = {
        at: cells for at, cells in enumerate(zip(*body, strict=True)) if set(cells) != {None}
    }
    labelling = _labelling(grid.rows[header], columns)
    numeric = [
        at
        for at, cells in columns.items()
        if at not in labelling and any(is_number(cell) or is_error(cell) for cell in cells)
        if not to_text(grid.rows[header][at]).startswith("Note: ")
    ]
    places = {*list(columns)[:1], *labelling[:1], *numeric}
    indices = data_rows(grid, header + 1, places)
    if not numeric or not indices:
        raise grid.error("there are no returns. Give a column of them for each asset.")
    positions = _assets(grid, header, numeric, wanted)
    if not labelling:
        return Table(grid, positions, tuple(positions), indices), ""
    period = to_text(grid.rows[header][labelling[0]]) or "Period"
    table = Table(grid, positions | {period: labelling[0]}, tuple(positions), indices)
    return _without_summaries(table, period), period


def _assets(grid: Grid, header: int, numeric: Sequence[int], wanted: str | None) -> dict[str, int]:
    """The place of each asset in use. A column that is not in use needs no name of its own."""
    names = {}
    for at in numeric:
        if grid.rows[header][at] is not None:
            heading = grid.read(Text(), header, at, grid.position(header, at))
            bare, unit = split_unit(heading)
            names[at] = bare if bare and unit == "%" else heading
        elif not wanted:
            problem = "this column of numbers has no heading. Name the asset, or leave it out."
            raise grid.error(problem, grid.position(header, at), (header, at))
    positions = {name: at for at, name in names.items()}
    used = Table(grid, positions, (), ()).columns_named(wanted, "Columns") or tuple(positions)
    check_count(len(used), MAX_ASSETS, "assets", grid.name)
    for name in used:
        twins = [at for at, other in names.items() if key(other) == key(name)]
        if len(twins) > 1:
            raise grid.error(f"{quoted(name)} appears twice. Rename one.", at=(header, twins[1]))
    return {name: positions[name] for name in used}


def _labelling(header: Sequence[Cell], columns: Mapping[int, Sequence[Cell]]) -> list[int]:
    """The columns that date, number or name the periods, the most telling first."""
    ranks = {}
    for at, cells in columns.items():
        heading = to_text(header[at])
        is_first = at == next(iter(columns))
        counts = is_counter(cells[:2]) and is_counter(filter(is_number, cells[:12]))
        if (is_first or not is_number(cells[0])) and is_date(cells[0]):
            ranks[at] = 0
        elif key(heading) in _PERIOD_HEADINGS:
            ranks[at] = 0 if is_date(cells[0]) else 1
        elif counts and (labels_rows(heading) or not heading or len(cells) > 5):
            ranks[at] = 3
        elif is_first and (not heading or not any(map(is_number, cells))):
            ranks[at] = 2
    return sorted(ranks, key=ranks.__getitem__)


def _without_summaries(table: Table, period: str) -> Table:
    """Averages and notes below the last period are not data, but a mistyped period is."""
    rows = table.rows(period)
    is_period = is_date if is_date(rows[0].cell(period)) else is_number
    dated = [at for at, row in enumerate(rows) if is_period(row.cell(period))]
    end = dated[-1] + 1 if dated else len(rows)
    while not dated and end > 1 and _SUMMARY.search(plain(to_text(rows[end - 1].cell(period)))):
        end -= 1
    if dated and end < len(rows) and rows[end].index == rows[end - 1].index + 1:
        label = rows[end].cell(period)
        text = plain(to_text(label))
        has_returns = any(is_number(rows[end].cell(name)) for name in table.others)
        is_like_period = label is None or is_error(label) or re.search(r"\d", text)
        if has_returns and is_like_period and not _SUMMARY.search(text):
            problem = "this is not a period like those above. Correct it, or remove the row."
            raise rows[end].error(period, problem)
    return replace(table, indices=table.indices[:end])

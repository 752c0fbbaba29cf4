"""Finds a labelled table in a grid: its header, its columns and its rows of data."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from xlalm.errors import InputError
from xlalm.tables.cells import Cell, is_number, to_text
from xlalm.tables.grid import Grid, Kind
from xlalm.tables.header import find_header
from xlalm.tables.kinds import Text
from xlalm.tables.labels import key, listed, nearest, plain, quoted, split_names, suggestion
from xlalm.tables.layout import data_rows, is_counter, is_note, labels_rows, name_of

T = TypeVar("T")
_Headings = list[tuple[str, int]]

# Columns of xlalm's own results and of the paper's Table A, often passed on as they stand.
_RESULTS = re.compile(
    r"today|new|value|stderror.*|linearchange|resimulated(?:change)?|atlimit"
    r"|(?:wls|qp|lp)(?:change|linear|resimulated|(?:un)?restricted)"
)
_IDENTIFIER = re.compile(r"item|(?:.*[ _])?(?:id|no|nr|number|code|ref|isin|sedol|cusip)\.?")


@dataclass(frozen=True)
class Column:
    """A column by its proper name, with the other headings that people give it.

    That a `rare` column is absent is no reason to doubt a column of unknown numbers.
    """

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False
    rare: bool = False


@dataclass(frozen=True)
class Row:
    """One row of data. Errors name it by `label`."""

    table: "Table"
    index: int
    label: str

    def cell(self, column: str) -> Cell:
        """The raw cell; blank if the table has no such column."""
        position = self.table.positions.get(column)
        return None if position is None else self.table.grid.rows[self.index][position]

    def read(self, column: str, kind: Kind[T]) -> T:
        position = self.table.positions[column]
        return self.table.grid.read(kind, self.index, position, self._what(column))

    def optional(self, column: str, kind: Kind[T]) -> T | None:
        return None if self.cell(column) is None else self.read(column, kind)

    def error(self, column: str, problem: str) -> InputError:
        at = (self.index, self.table.positions[column])
        return self.table.grid.error(problem, self._what(column), at)

    def _what(self, column: str) -> str:
        is_plain = column == "Value" or self.label == quoted(to_text(self.cell(column)))
        return self.label if is_plain else f"{self.label}, {quoted(column)[1:-1]}"


@dataclass(frozen=True)
class Table:
    """`positions` maps each column's name to its place in the grid; `others` are the user's own.

    `notes` are the headings and places of the columns of numbers that are headed as notes.
    """

    grid: Grid
    positions: Mapping[str, int]
    others: tuple[str, ...]
    indices: tuple[int, ...]
    notes: Mapping[str, int] = field(default_factory=dict)

    def rows(self, *labelled_by: str) -> list[Row]:
        """The rows of data, named in errors by the given columns or else by number."""
        places = [self.positions[name] for name in labelled_by if name in self.positions]
        rows = []
        for index in self.indices:
            cells = [self.grid.rows[index][place] for place in places]
            label = quoted(" ".join(to_text(cell) for cell in cells))
            number = f"{'column' if self.grid.turned else 'row'} {index + 1}"
            rows.append(Row(self, index, label if cells and None not in cells else number))
        return rows

    def with_last_rows(self, is_data: Callable[[Row], bool]) -> "Table":
        """With the rows that passed for totals or footnotes: a real row may be called Total."""
        below = replace(self, indices=tuple(range(self.indices[-1] + 1, len(self.grid.rows))))
        kept = (row.index for row in below.rows() if is_data(row))
        return replace(self, indices=(*self.indices, *kept))

    def with_rows_named(self, column: str, names: Iterable[str]) -> "Table":
        """With any of the last rows that has one of `names` in `column`."""
        keys = {key(name) for name in names}
        return self.with_last_rows(lambda row: key(to_text(row.cell(column))) in keys)

    def cells(self, column: str) -> list[Cell]:
        return [self.grid.rows[index][self.positions[column]] for index in self.indices]

    def headings(self, column: str) -> list[str]:
        """The texts above a column, as they were typed, nearest first."""
        above = (row[self.positions[column]] for row in self.grid.rows[: self.indices[0]])
        return [cell for cell in above if isinstance(cell, str)][::-1]

    def named_rows(self, column: str) -> dict[str, Row]:
        """The rows by their name in `column`, which must differ from row to row."""
        rows: dict[str, Row] = {}
        seen = set()
        for row in self.rows(column):
            name = row.read(column, Text())
            if key(name) in seen:
                raise row.error(column, "this name appears twice. Remove or rename one of them.")
            seen.add(key(name))
            rows[name] = row
        return rows

    def columns_named(
        self, names: str | None, setting: str, synonyms: Mapping[str, str] | None = None
    ) -> tuple[str, ...]:
        """The columns that the text of a setting lists."""
        known = {key(name): name for name in self.positions}
        known |= {text: name for text, name in (synonyms or {}).items() if name in self.positions}
        typed = split_names(names or "", self.positions)
        for name in typed:
            if key(name) not in known:
                hint = suggestion(name, self.positions)
                raise self.grid.error(f"it has no {quoted(name)}, which {setting} lists. {hint}")
        return tuple(dict.fromkeys(known[key(name)] for name in typed))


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
    names = spellings(columns)
    turned, header = find_header(grid, names, required)
    if header is None:
        grid.refuse_errors(grid.filled())
        if pairs and (table := _pairs(grid, required) or _pairs(grid.transposed(), required)):
            return table
        raise grid.error(f"no header was found. Include the row of headings, with {needed}.")
    grid = turned
    grid.refuse_errors((header, position) for position in range(grid.width))

    positions, unknown, notes = _sort_headings(grid, header, names)
    absent = [column for column in columns if column.name not in positions]
    others = _own_columns(grid, header, unknown) if keep_others else {}
    unused = [] if keep_others else _unused_numbers(grid, header, unknown, absent)
    for column in absent:
        if column.required:
            found = listed((to_text(cell) for cell in grid.rows[header] if cell is not None), 80)
            problem = (
                f"the column {quoted(column.name)} is missing. Add it; the header has {found}."
            )
            raise grid.error(problem, at=(header, min(positions.values())))

    positions |= others
    indices = data_rows(grid, header + 1, positions.values())
    if not indices:
        raise grid.error("there are no rows below the header. Add at least one.")
    _refuse_unheaded(grid, header, indices, positions.values())
    for heading, position in unused if any(not column.rare for column in absent) else ():
        cells = [cell for at in indices if (cell := grid.rows[at][position]) is not None]
        if 2 * sum(map(is_number, cells)) > len(cells):
            problem = (
                f"the numbers under {quoted(heading)} would not be used. Start the heading with "
                f'"Note" to ignore them, or use one of: {listed((c.name for c in absent), 80)}.'
            )
            raise grid.error(problem, at=(header, position))
    with_numbers = {
        heading: at
        for heading, at in notes
        if any(is_number(grid.rows[index][at]) for index in indices)
    }
    return Table(grid, positions, tuple(others), indices, with_numbers)


def spellings(columns: Iterable[Column]) -> dict[str, str]:
    """Every accepted spelling, as a key, with the proper name that it stands for."""
    return {key(text): each.name for each in columns for text in (*each.synonyms, each.name)}


def _sort_headings(
    grid: Grid, header: int, names: Mapping[str, str]
) -> tuple[dict[str, int], _Headings, _Headings]:
    """The known columns, the unknown ones, and those headed as notes."""
    positions: dict[str, int] = {}
    unknown: _Headings = []
    notes: _Headings = []
    for position, cell in enumerate(grid.rows[header]):
        name = name_of(cell, names)
        if name in positions:
            problem = f"two columns mean {quoted(name)}. Remove or rename one of them."
            raise grid.error(problem, at=(header, position))
        if name is not None:
            positions[name] = position
        elif cell is not None:
            (notes if is_note(cell) else unknown).append((to_text(cell), position))
    return positions, unknown, notes


def _own_columns(grid: Grid, header: int, unknown: _Headings) -> dict[str, int]:
    seen = set()
    for heading, position in unknown:
        if key(heading) in seen:
            problem = f"two columns are headed {quoted(heading)}. Remove or rename one of them."
            raise grid.error(problem, at=(header, position))
        seen.add(key(heading))
    return dict(unknown)


def _unused_numbers(
    grid: Grid, header: int, unknown: _Headings, absent: Sequence[Column]
) -> _Headings:
    """The unknown columns whose numbers may be meant to count. A misspelt heading is refused."""
    unused = []
    for heading, position in unknown:
        numbers = [row[position] for row in grid.rows[header + 1 :] if is_number(row[position])]
        if labels_rows(heading) and is_counter(numbers):
            continue
        if likely := _slip_for(heading, absent, bool(numbers)):
            problem = (
                f"there is no column {quoted(heading)}. Did you mean {quoted(likely)}? "
                'To have a column ignored, start its heading with "Note".'
            )
            raise grid.error(problem, at=(header, position))
        is_label = labels_rows(heading) or _IDENTIFIER.fullmatch(plain(heading))
        if numbers and not is_label and not _RESULTS.fullmatch(key(heading)):
            unused.append((heading, position))
    return unused


def _pairs(grid: Grid, columns: Sequence[str]) -> Table | None:
    filled = grid.filled()
    places = sorted({at for _, at in filled})
    numbers = [(row, at) for row, at in filled if is_number(grid.rows[row][at])]
    if len(places) != 2 or {at for _, at in numbers} != {places[1]}:
        return None
    indices = data_rows(grid, numbers[0][0], places)
    return Table(grid, dict(zip(columns, places, strict=True)), (), indices) if indices else None


def _slip_for(heading: str, absent: Sequence[Column], numeric: bool) -> str | None:
    """The absent column that `heading` was probably meant to be."""
    texts = {
        text: column.name
        for column in absent
        for text in (column.name, *(column.synonyms if numeric or column.required else ()))
    }
    # Ignoring a column of numbers does more harm than ignoring words, so doubt comes sooner.
    likely = nearest(heading, texts, cutoff=0.66 if numeric else 0.8)
    if likely is None and numeric:
        words = set(re.findall(r"\w+", plain(heading)))
        likely = next((text for text in texts if plain(text) in words), None)
    return None if likely is None else texts[likely]


def _refuse_unheaded(grid: Grid, header: int, indices: Sequence[int], used: Iterable[int]) -> None:
    """Numbers in or right beside the table were surely meant to count."""
    places = set(used)
    for position in range(min(places), min(max(places) + 2, grid.width)):
        if grid.rows[header][position] is None and any(
            is_number(grid.rows[index][position]) for index in indices
        ):
            problem = 'this column of numbers has no heading. Add one, or "Note" to ignore it.'
            raise grid.error(problem, grid.position(header, position), (header, position))

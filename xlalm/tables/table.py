"""Step 3 of reading: a table's rows, which convert their cells and name them in errors."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from xlalm.errors import InputError
from xlalm.tables.cells import Cell, to_text
from xlalm.tables.grid import Grid, Kind
from xlalm.tables.kinds import Text
from xlalm.tables.labels import key, quoted, split_names, suggestion

T = TypeVar("T")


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
    `header` is the row of the headings.
    """

    grid: Grid
    positions: Mapping[str, int]
    others: tuple[str, ...]
    indices: tuple[int, ...]
    notes: Mapping[str, int] = field(default_factory=dict)
    header: int = 0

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

    def heading(self, column: str) -> str:
        """The column's heading as it was typed; empty if it has none."""
        has_header = self.header < self.indices[0]
        return to_text(self.grid.rows[self.header][self.positions[column]]) if has_header else ""

    def as_typed(self, column: str) -> str:
        """The column's name, after its heading if that is another."""
        heading = self.heading(column)
        return column if key(heading) in ("", key(column)) else f"{heading} as {column}"

    def titles(self, below: bool = False) -> list[str]:
        """The texts around the data that head no column of it: above it, or else `below`."""
        rows = self.grid.rows
        # The title of a table that runs across has been turned into its header.
        pairs = zip(rows[self.header], rows[self.indices[0]], strict=True)
        used = self.positions.values()
        strays = [top for at, (top, cell) in enumerate(pairs) if cell is None and at not in used]
        lines = rows[self.indices[-1] + 1 :] if below else (*rows[: self.header], strays)
        return [cell for line in lines for cell in line if isinstance(cell, str)]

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

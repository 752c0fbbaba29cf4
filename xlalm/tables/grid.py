"""A block of cells from anywhere, which knows its name and where each cell came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from math import isfinite
from operator import countOf
from typing import Any, Protocol, TypeVar, cast

from xlalm.errors import InputError, LimitError
from xlalm.limits import MAX_CELLS, MAX_ROWS, check_count
from xlalm.tables.cells import Cell, CellError, as_cell, possible_marks, refuse_error
from xlalm.tables.headings import split_unit, unmarked
from xlalm.tables.labels import key
from xlalm.tables.readings import doubt

IGNORE = "ignore"
"""The role of a column that is to be left out."""

_N_LABELS = 4
T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Kind(Protocol[T_co]):
    """What a cell should hold. `read` raises `CellError` when it does not."""

    def read(self, cell: Cell, decimal_mark: str) -> T_co: ...


_LONGEST_ANSWERED = 150
"""A longer heading would not fit in one cell of a message, so it is renamed instead."""


@dataclass(frozen=True)
class Answer:
    """A row `Column: heading` of the table `model`, with the `role` that it gives the heading.

    `place` names the row's cell. One that `is_due` has no other table left to be about.
    """

    heading: str
    role: str
    place: str = ""
    is_due: bool = False

    def error(self, problem: str) -> InputError:
        return InputError(f'model, "Column: {self.heading}": {problem}{self.place}')


@dataclass(frozen=True)
class Grid:
    """Rectangular cells without trailing blanks. `name` is the argument, such as `policy`.

    `source` is the sheet or file, if there is one, and `origin` the zero-based row and column
    there of the first cell. `usual_mark` is the decimal mark that the source suggests. A
    `doubt` about the source is told when a cell is read. `answers` are None in a call that has
    no `model` to hold any.
    """

    name: str
    rows: tuple[tuple[Cell, ...], ...]
    source: str = ""
    origin: tuple[int, int] = (0, 0)
    usual_mark: str = ""
    turned: bool = False
    doubt: str = ""
    answers: tuple[Answer, ...] | None = ()

    @classmethod
    def of(
        cls,
        name: str,
        values: object,
        source: str = "",
        origin: tuple[int, int] = (0, 0),
        usual_mark: str = "",
    ) -> "Grid":
        """From nested lists, one flat row or a single value."""
        rows = [_trimmed(row) for row in _used_rows(name, _as_rows(values))]
        while rows and not rows[-1]:
            rows.pop()
        width = max(map(len, rows), default=0)
        padded = tuple(row + (None,) * (width - len(row)) for row in rows)
        return cls(name, padded, source, origin, usual_mark)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def texts(self) -> list[str]:
        """Every cell that holds text, row by row."""
        return [cell for row in self.rows for cell in _split(row)[0] if type(cell) is str]

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the table's unmistakable numbers use; "?" if they disagree."""
        marked = {text for text in self.texts if "." in text or "," in text or not text.isascii()}
        certain = {min(marks) for marks in map(possible_marks, marked) if len(marks) == 1}
        return "?" if len(certain) > 1 else certain.pop() if certain else self.usual_mark

    def transposed(self) -> "Grid":
        return replace(self, rows=tuple(zip(*self.rows, strict=True)), turned=not self.turned)

    def filled(self) -> list[tuple[int, int]]:
        """The row and column of every cell that is not blank."""
        return [
            (row, column)
            for row, cells in enumerate(self.rows)
            for column, cell in enumerate(cells)
            if cell is not None
        ]

    def read(self, kind: Kind[T_co], row: int, column: int, what: str = "") -> T_co:
        """One cell as `kind`. `what` names its row and column in an error."""
        if self.doubt:
            doubt(self.name, "Formulas", self.doubt)
        cell = self.rows[row][column] if column < self.width else None
        try:
            return kind.read(cell, self.decimal_mark if isinstance(cell, str) else "")
        except CellError as problem:
            raise self.error(str(problem), what, (row, column)) from None

    def refuse_errors(self, cells: Iterable[tuple[int, int]]) -> None:
        for row, column in cells:
            try:
                refuse_error(self.rows[row][column])
            except CellError as problem:
                raise self.error(str(problem), self.position(row, column), (row, column)) from None

    def position(self, row: int, column: int) -> str:
        """Where a cell with no label lies within the range."""
        row, column = (column, row) if self.turned else (row, column)
        return f"row {row + 1}, column {column + 1}"

    def error(self, problem: str, what: str = "", at: tuple[int, int] | None = None) -> InputError:
        """The error for `problem`, with the sheet and cell when they are known."""
        message = f"{self.name}, {what}: {problem}" if what else f"{self.name}: {problem}"
        return InputError(message + self.place(at))

    def place(self, at: tuple[int, int] | None = None) -> str:
        """The end of a message: the sheet or file and the cell, in brackets, if they are known."""
        if not self.source or at is None:
            return f" ({self.source})" if self.source else ""
        row, column = at[::-1] if self.turned else at
        address = f"{column_letters(self.origin[1] + column)}{self.origin[0] + row + 1}"
        return f" ({self.source}, cell {address})"

    def answer_for(self, heading: str) -> Answer | None:
        """The row that names the heading, with or without its unit."""
        keys = key(heading), key(split_unit(unmarked(heading))[0])
        return next(
            (x for text in keys for x in self.answers or () if key(x.heading) == text), None
        )

    def remedy(self, heading: str, role: str) -> str:
        """What to do so that the column `heading` is read as `role`, as a clause."""
        if self.answers is not None and len(heading) <= _LONGEST_ANSWERED:
            return f'add the row "Column: {heading} | {role}" to model'
        return 'start its heading with "Note"' if role == IGNORE else f'head it "{role}"'


def _as_rows(values: object) -> Sequence[Sequence[object]]:
    if not isinstance(values, list | tuple):
        return [[values]]
    is_row = [issubclass(kind, list | tuple) for kind in set(map(type, values))]
    if all(is_row):
        return values
    if not any(is_row):
        return [values]
    return [row if isinstance(row, list | tuple) else [row] for row in values]


def _used_rows(name: str, rows: Sequence[Sequence[object]]) -> Sequence[Sequence[object]]:
    """Less most of the blank rows at the end, of which a whole column has a million."""
    end, step = len(rows), 1000
    while end > step and all(map(_is_blank, _distinct(rows[end - step : end]))):
        end -= step
    while end > MAX_ROWS and all(map(_is_blank, rows[end - 1])):
        end -= 1
    if end > MAX_ROWS:
        raise LimitError(
            f"{name}: {end:,} rows is past the limit of {MAX_ROWS:,}. Use fewer, or clear any "
            "stray cells below the table."
        )
    if sum(map(len, rows[:end])) > MAX_CELLS:
        n_cells = sum(len(row) for row in rows[:end] if not all(map(_is_blank, _distinct([row]))))
        check_count(n_cells, MAX_CELLS, "cells", name)
    return rows[:end]


def _distinct(rows: Sequence[Sequence[object]]) -> Iterable[object]:
    try:
        return set(chain.from_iterable(rows))
    except TypeError:
        return chain.from_iterable(rows)


def _is_blank(value: object) -> bool:
    return as_cell(value) is None


def _split(row: Sequence[T]) -> tuple[Sequence[T], Sequence[T]]:
    """The row's first cells, and the rest if those are all ordinary numbers, as in a matrix."""
    rest = row[_N_LABELS:]
    is_numbers = countOf(map(type, rest), float) == len(rest) and isfinite(sum(cast(Any, rest)))
    return (row[:_N_LABELS], rest) if is_numbers else (row, ())


def _trimmed(row: Sequence[object]) -> tuple[Cell, ...]:
    values, numbers = _split(row)
    cells = [
        value if value is None or (type(value) is float and isfinite(value)) else as_cell(value)
        for value in values
    ]
    cells += cast(Sequence[float], numbers)
    while cells and cells[-1] is None:
        cells.pop()
    return tuple(cells)


def column_letters(column: int) -> str:
    """A for column 0, AA for column 26."""
    leading, last = divmod(column, 26)
    return (column_letters(leading - 1) if leading else "") + chr(ord("A") + last)

"""A large CSV file or sheet, a block of rows at a time."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from math import isfinite, nan
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineWorkbook

from xlalm.arrays import Bools, Floats, Ints
from xlalm.errors import InputError, LimitError
from xlalm.progress import report
from xlalm.tables.cells import Cell, CellError, as_cell, to_number, to_text
from xlalm.tables.files.csv_files import delimiter_of, encoding_of
from xlalm.tables.files.file_limits import (
    MAX_SCENARIO_BYTES,
    MAX_SCENARIO_CELLS,
    MAX_SCENARIO_LINE,
    check_bytes,
)
from xlalm.tables.grid import column_letters
from xlalm.tables.labels import quoted

BLOCK_CHARACTERS = 2**22
BLOCK_ROWS = 2048
_BLOCK_LINES = 2**16
_MAX_FIELDS = 16_384
_HEAD_ROWS = 50
_NOT_CSV = "this is not a CSV file. Save it as CSV UTF-8 or as .xlsx."

Head = list[list[Cell]]
"""The first rows, among which a header may be."""


def file_error(problem: str, place: str = "") -> InputError:
    """The caller adds the file's name."""
    return InputError(f", {place}: {problem}" if place else f": {problem}")


@dataclass(frozen=True, eq=False)
class Block:
    """`numbers` `(n_rows, width)` is NaN where a cell is blank or no number.

    `words` holds the cells that are no number, by row and column, and `in_percent` marks those
    that were written with a % sign. `n_fields` counts each row's cells, blank or not.
    """

    first_line: int
    numbers: Floats
    words: dict[tuple[int, int], str]
    in_percent: Bools
    n_fields: Ints

    @property
    def lengths(self) -> Ints:
        """How far each row is filled."""
        filled = ~np.isnan(self.numbers)
        for at in self.words:
            filled[at] = True
        return np.asarray((filled * np.arange(1, filled.shape[1] + 1)).max(axis=1))

    def not_a_number(self, row: int, column: int) -> str:
        word = self.words.get((row, column))
        found = "the cell is blank" if word is None else f"{quoted(word)} is not a number"
        return f"{found}. Enter a number."


class CsvSource:
    """In the encodings and dialects of `csv_files`, which holds a whole file in memory."""

    def __init__(self, path: Path) -> None:
        self.path = path
        check_bytes(path.stat().st_size, MAX_SCENARIO_BYTES, ": its size is")
        with path.open("rb") as file:
            start = file.read(2**18)
        self._encoding = encoding_of(start)
        text = start.decode(self._encoding, errors="replace")
        if "\0" in text:
            raise file_error(_NOT_CSV)
        lines = list(islice(io.StringIO(text, newline=None), 4 * _HEAD_ROWS))
        self._delimiter, rest = delimiter_of("".join(lines))
        rows = [self._split(line) for line in lines]
        self.head: Head = [[as_cell(cell) for cell in row] for row in rows[:_HEAD_ROWS]]
        if rest != "".join(lines):
            self.head[0] = []
        commas = any(re.fullmatch(r"[-+]?\d*,\d+\S*", cell) for row in rows for cell in row)
        self._mark = "," if commas and self._delimiter != "," else "."

    def place(self, line: int, column: int | None = None) -> str:
        return f"line {line:,}" + ("" if column is None else f", field {column + 1}")

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        """The rows after the first `skip`, at least `width` wide."""
        size, line = self.path.stat().st_size, skip + 1
        with (
            self.path.open("rb") as raw,
            io.TextIOWrapper(raw, self._encoding, errors="replace") as file,
        ):
            for _ in range(skip):
                file.readline()
            while lines := self._lines(file, line):
                yield self._block(lines, line, width)
                line += len(lines)
                report(f"{raw.tell() / size:.0%}")

    def _lines(self, file: io.TextIOBase, first_line: int) -> list[str]:
        lines: list[str] = []
        size = 0
        while size < BLOCK_CHARACTERS and len(lines) < _BLOCK_LINES:
            if not (line := file.readline(MAX_SCENARIO_LINE + 1)):
                break
            if len(line) > MAX_SCENARIO_LINE:
                raise LimitError(
                    f", {self.place(first_line + len(lines))}: it is past the limit of "
                    f"{MAX_SCENARIO_LINE:,} characters. Check that the file is CSV."
                )
            lines.append(line)
            size += len(line)
        return lines

    def _split(self, line: str) -> list[str]:
        try:
            return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error:
            raise file_error(_NOT_CSV) from None

    def _block(self, lines: list[str], first_line: int, width: int) -> Block:
        import pandas as pd  # Slow to import, and a cached file does not need it.

        n_fields = np.array([line.count(self._delimiter) + 1 for line in lines])
        for row, line in enumerate(lines):
            if '"' in line or "\0" in line:
                if line.count('"') % 2 or "\0" in line:
                    problem = "the line is damaged or has an unclosed quotation mark. Mend it."
                    raise file_error(problem, self.place(first_line + row))
                n_fields[row] = len(self._split(line))
        width = max(width, int(n_fields.max()))
        if width > _MAX_FIELDS or width * len(lines) > MAX_SCENARIO_CELLS:
            raise LimitError(
                f", {self.place(first_line + int(n_fields.argmax()))}: {width:,} fields is past "
                f"the limit of {min(_MAX_FIELDS, MAX_SCENARIO_CELLS // len(lines)):,} for lines "
                "like these. Remove the fields that are not needed."
            )
        # A full first row makes pandas pad the short ones.
        text = self._delimiter.join("0" * width) + "\n" + "".join(lines)
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=self._delimiter,
            decimal=self._mark,
            header=None,
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
        columns = [frame[name].to_numpy()[1:] for name in frame]
        return _block_of(columns, first_line, n_fields, self._mark)


class SheetSource:
    """One sheet, which the library holds in memory while it is read."""

    def __init__(self, book: CalamineWorkbook, name: str) -> None:
        self.name = name
        report(f"sheet {quoted(name)}")
        self._sheet = book.get_sheet_by_name(name)
        self.head: Head = [list(map(as_cell, row)) for row in islice(self._rows(), _HEAD_ROWS)]

    def place(self, line: int, column: int | None = None) -> str:
        return sheet_place(self.name, line, column)

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        """The rows after the first `skip`, at least `width` wide."""
        rest = islice(self._rows(), skip, None)
        line = skip + 1
        while rows := list(islice(rest, BLOCK_ROWS)):
            columns = [
                np.array(cells, float if set(map(type, cells)) <= {float, int} else object)
                for cells in zip(*rows, strict=True)
            ]
            columns += [np.full(len(rows), nan)] * (width - len(columns))
            yield _block_of(columns, line, np.full(len(rows), len(columns)), "")
            line += len(rows)

    def _rows(self) -> Iterator[list[object]]:
        """From cell A1. The library leaves out blank columns on the left."""
        if self._sheet.end is not None:
            width = self._sheet.end[1] + 1
            for row in self._sheet.iter_rows():
                yield list(chain([""] * (width - len(row)), row))


Source = CsvSource | SheetSource


def sheet_place(sheet: str, line: int, column: int | None) -> str:
    """A row or cell of a sheet, in words for a message."""
    at = f"row {line}" if column is None else f"cell {column_letters(column)}{line}"
    return f"sheet {quoted(sheet)}, {at}"


def _block_of(
    columns: Sequence[NDArray[np.generic]], first_line: int, n_fields: Ints, mark: str
) -> Block:
    numbers = np.empty((len(n_fields), len(columns)))
    in_percent = np.zeros(numbers.shape, bool)
    words = {}
    for column, cells in enumerate(columns):
        if cells.dtype.kind in "fi" and not np.isinf(cells).any():
            numbers[:, column] = cells
            continue
        numbers[:, column], texts = zip(*(_read(c, mark) for c in cells.tolist()), strict=True)
        in_percent[:, column] = ["%" in text for text in texts]
        for row in np.flatnonzero(np.isnan(numbers[:, column])).tolist():
            if texts[row]:
                words[row, column] = texts[row]
    return Block(first_line, numbers, words, in_percent, n_fields)


@lru_cache(maxsize=1024, typed=True)
def _read(value: object, mark: str) -> tuple[float, str]:
    """A cell's number, or NaN, and its text."""
    if isinstance(value, str) and mark and ("." if mark == "," else "_") not in value:
        with suppress(ValueError):  # Many times faster than the rules for any number.
            if isfinite(number := float(value.replace(mark, ".").replace("%", "e-2"))):
                return number, value
    cell = as_cell(value)
    try:
        return to_number(cell, mark), to_text(cell)
    except CellError:
        return nan, to_text(cell)

"""The kinds of value that a table asks for, each with its checks and its messages."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Generic, TypeVar

from xlalm.limits import MAX_POINTS, check_count
from xlalm.tables.cells import Cell, CellError, is_number, refuse_error, to_number, to_text
from xlalm.tables.dates import possible_dates
from xlalm.tables.grid import Grid, Kind
from xlalm.tables.labels import key, listed, quoted
from xlalm.tables.layout import is_note, is_total

T = TypeVar("T")
Name = TypeVar("Name", bound=str)

# Under Units = percent, anything smaller is more likely a cell that Excel shows as a percentage.
SMALLEST_LIKELY_PERCENT = 0.25


@dataclass(frozen=True)
class Number:
    """A plain number within limits."""

    lowest: float = -1e100
    highest: float = 1e100

    def read(self, cell: Cell, decimal_mark: str) -> float:
        number = to_number(cell, decimal_mark)
        if number < self.lowest:
            raise CellError(f"{number:,.10g} is too low. Enter {self.lowest:,.10g} or more.")
        if number > self.highest:
            raise CellError(f"{number:,.10g} is too high. Enter {self.highest:,.10g} or less.")
        return number


@dataclass(frozen=True)
class Whole:
    """A count. `highest` is one of the documented limits."""

    lowest: int
    highest: int

    def read(self, cell: Cell, decimal_mark: str) -> int:
        number = to_number(cell, decimal_mark)
        remedy = f"Enter a whole number from {self.lowest:,} to {self.highest:,}."
        if number > self.highest:
            raise CellError(f"{number:,.15g} is past the limit of {self.highest:,}. {remedy}")
        if number < self.lowest:
            raise CellError(f"{number:,.15g} is too low. {remedy}")
        if abs(number - round(number)) > 1e-9:
            raise CellError(f"{number:,.15g} is not a whole number. {remedy}")
        return round(number)


@dataclass(frozen=True)
class Rate:
    """A fraction, as Excel stores 4%; or a number of percent, where that has been declared."""

    lowest: float = -inf
    highest: float = inf
    in_percent: bool = False
    alone: bool = True
    """False in a column of like rates, where one small number of percent is no cause for doubt."""

    def read(self, cell: Cell, decimal_mark: str) -> float:
        number = to_number(cell, decimal_mark)
        bare = "%" not in to_text(cell)
        rate = float(f"{number / 100:.15g}") if self.in_percent and bare else number
        if self.in_percent and bare and self.alone and 0 < abs(number) < SMALLEST_LIKELY_PERCENT:
            raise CellError(
                f"Units is percent, so {number:g} would be {number:g}%. Enter {100 * number:g} "
                f"for {_percent(number)}, or the text '{number:g}% if that is meant."
            )
        if self.lowest <= rate <= self.highest:
            return rate
        side, limit = ("above", self.highest) if rate > self.highest else ("below", self.lowest)
        found = f"{number:.10g}" if bare else _percent(number)
        remedy = f"Enter a value from {_percent(self.lowest)} to {_percent(self.highest)}."
        if bare and not self.in_percent and self.lowest <= number / 100 <= self.highest:
            remedy = f"Did you mean {number:.10g}%?"
            remedy += "" if self.alone else " If the tables are in percent, set Units to percent."
        elif 0 < rate < self.lowest <= 1 + rate <= self.highest:
            remedy = f"Did you mean {_percent(1 + rate)}?"
        raise CellError(f"{found} is {side} {_percent(limit)}. {remedy}")


@dataclass(frozen=True)
class Text:
    """A label, which must be there."""

    def read(self, cell: Cell, decimal_mark: str) -> str:
        refuse_error(cell)
        if cell is None:
            raise CellError("the cell is blank. Enter a name.")
        return to_text(cell)


@dataclass(frozen=True)
class Day:
    """One date, as text such as 2026-03-31."""

    def read(self, cell: Cell, decimal_mark: str) -> str:
        refuse_error(cell)
        typed, remedy = to_text(cell), "Enter it as year-month-day, such as 2026-03-31."
        has_day = len(re.findall(r"\d+|[^\W\d]+", typed)) > 2 or re.fullmatch(r"\d{5}|\d{8}", typed)
        days = [each for (each,) in possible_dates([cell])] if has_day else []
        if len(days) > 1:
            raise CellError(f"{quoted(typed)} may be day or month first. {remedy}")
        if not days:
            raise CellError(f"{quoted(typed)} is not a full date. {remedy}")
        return days[0].isoformat()[:10]


@dataclass(frozen=True)
class Choice(Generic[Name]):
    """One of a few words. `synonyms` maps other spellings to them."""

    options: tuple[Name, ...]
    synonyms: Mapping[str, Name] = field(default_factory=dict, hash=False)

    def read(self, cell: Cell, decimal_mark: str) -> Name:
        refuse_error(cell)
        typed = to_text(cell)
        spellings = {str(option): option for option in self.options} | dict(self.synonyms)
        for spelling, option in spellings.items():
            if key(spelling) == key(typed):
                return option
        found = f"{quoted(typed)} is not a choice" if typed else "the cell is blank"
        raise CellError(f"{found}. Use one of: {listed(self.options)}.")


@dataclass(frozen=True)
class Flag:
    """Yes or no."""

    def read(self, cell: Cell, decimal_mark: str) -> bool:
        return _YES_OR_NO.read(cell, decimal_mark) == "yes"


_YES_OR_NO = Choice(
    ("yes", "no"),
    dict.fromkeys(("true", "1", "-1", "y", "on"), "yes")
    | dict.fromkeys(("false", "0", "n", "off"), "no"),
)


def read_series(grid: Grid, kind: Kind[T]) -> list[T]:
    """The numbers in one row or one column, with or without a heading."""
    filled = grid.filled()
    grid.refuse_errors(filled)
    totals = {at for at in filled[-2:-1] if at[0] and is_total(grid.rows[at[0]][at[1]])}
    filled = [
        (row, at)
        for row, at in filled
        if not is_note(grid.rows[row][at]) and totals.isdisjoint([(row, at), (row, at - 1)])
    ]
    numbers = [at for at in filled if is_number(grid.rows[at[0]][at[1]])]
    if not numbers:
        raise grid.error("there are no numbers. Give them in one row or one column.")
    axis = next((each for each in (1, 0) if len({at[each] for at in numbers}) == 1), None)
    if axis is None:
        raise grid.error("the numbers fill several rows and columns. Give one row or one column.")
    check_count(len(numbers), MAX_POINTS, "values", grid.name)
    # Text beside the line is a note, and so is text that follows it after a gap.
    line = [at for at in filled if at[axis] == numbers[0][axis] and at >= numbers[0]]
    end = numbers[-1][1 - axis] + 1
    return [grid.read(kind, *at, grid.position(*at)) for at in line if at[1 - axis] <= end]


def read_single(grid: Grid | None, kind: Kind[T]) -> T | None:
    """An argument that is one cell, or None if it was left out."""
    filled = grid.filled() if grid else []
    if grid is None or not filled:
        return None
    if len(filled) > 1:
        raise grid.error(f"{len(filled)} cells are filled. Give a single value.")
    return grid.read(kind, *filled[0])


def _percent(rate: float) -> str:
    return f"{100 * rate:,.10g}%"

"""What surrounds the data of any table: titles, units, repeated headers, totals and footnotes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from xlalm.errors import InputError
from xlalm.tables.cells import Cell, is_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.headings import split_unit, unmarked
from xlalm.tables.labels import key, plain

SEARCHED = 200
"""How many rows may stand above a header."""

_NOTES = re.compile(r"(?:notes?|comments?|remarks?|sources?|description|n\.?b)\b|[*†]")
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|totaal)\W*")
_WHOLE = re.compile(r"total (?:fund|plan|scheme|portfolio|assets)|(?:overall|portfolio)(?: total)?")
_NUMBERING = r"(?:id|no|nr|num|number|name|label|index|#)"
_ROW_LABEL = re.compile(
    r"(?:run|case|scenario|variant|trial|policy|simulation|sim|experiment|row|line|obs)"
    rf"{_NUMBERING}?|{_NUMBERING}|unnamed:\d+"
)


def name_of(cell: Cell, names: Mapping[str, str]) -> str | None:
    """The proper name of a heading, with or without footnote marks or a unit after it."""
    if not isinstance(cell, str):
        return None
    bare = unmarked(cell)
    return names.get(key(cell)) or names.get(key(bare)) or names.get(key(split_unit(bare)[0]))


def is_words(cell: Cell) -> bool:
    """Whether the cell holds text that is no number."""
    return isinstance(cell, str) and not is_number(cell)


def is_note(cell: Cell) -> bool:
    """Whether the cell starts like a note or a footnote."""
    return isinstance(cell, str) and _NOTES.match(plain(cell)) is not None


def is_total(cell: Cell) -> bool:
    """Whether the cell is a label such as `Total`."""
    return isinstance(cell, str) and _TOTAL.fullmatch(plain(cell)) is not None


def labels_rows(heading: str) -> bool:
    """Whether a column of this heading only numbers or names the rows."""
    return _ROW_LABEL.fullmatch(key(heading)) is not None


def is_counter(cells: Iterable[Cell]) -> bool:
    """Whether the cells count up or down in ones."""
    texts = [to_text(cell) for cell in cells if cell is not None]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 9 for text in texts):
        return False
    return {int(after) - int(before) for before, after in pairwise(texts)} in ({1}, {-1})


def with_joined(grid: Grid, row: int, headings: Sequence[Cell]) -> Grid:
    """The grid with `headings` in place of the two rows from `row`."""
    joined = (tuple(headings), (None,) * grid.width)
    return replace(grid, rows=(*grid.rows[:row], *joined, *grid.rows[row + 2 :]))


def with_units_in_header(grid: Grid) -> Grid:
    """The grid with a row of nothing but units moved into the headings above it."""
    for at, (upper, lower) in enumerate(pairwise(grid.rows[:SEARCHED])):
        pairs = list(zip(upper, lower, strict=True))
        units = [(top, unit) for top, unit in pairs if unit is not None]
        if units and all(
            isinstance(unit, str) and not split_unit(unit)[0] and is_words(top)
            for top, unit in units
        ):
            headings = [
                top if unit is None else f"{top} ({to_text(unit).strip('()[]')})"
                for top, unit in pairs
            ]
            return with_joined(grid, at, headings)
    return grid


def data_rows(grid: Grid, start: int, positions: Iterable[int]) -> tuple[int, ...]:
    """The rows from `start` on, less blank ones, repeats of the header, totals and footnotes."""
    places = sorted(positions)
    header = [grid.rows[start - 1][place] for place in places] if start else []
    can_repeat = sum(map(is_words, header)) > 0 and len(places) > 1
    filled: dict[int, list[Cell]] = {}
    for index in range(start, len(grid.rows)):
        cells = [grid.rows[index][place] for place in places]
        if can_repeat and cells == header:
            if len(filled.get(index - 1, ())) < 2:
                raise second_table(grid, index, places[0])
        elif any(cell is not None for cell in cells):
            filled[index] = [cell for cell in cells if cell is not None]
    indices = list(filled)
    # Lone texts after a blank row are footnotes, whatever they say.
    gap = len(indices)
    while gap and _is_lone_text(filled[indices[gap - 1]]):
        gap -= 1
    for place in range(max(gap, 1), len(indices)):
        if len(places) > 1 and indices[place] > indices[place - 1] + 1:
            del indices[place:]
            break
    while indices and _is_footer(filled[indices[-1]]):
        if len(indices) == len(places) == 1 and not is_note(filled[indices[0]][0]):
            break  # The only row of a single column is data, however long its text.
        indices.pop()
    return tuple(indices)


def second_table(grid: Grid, row: int, column: int) -> InputError:
    """The error for a second table that starts at this cell."""
    problem = "a second table starts here. Give one table only, under one header."
    return grid.error(problem, grid.position(row, column), (row, column))


def _is_lone_text(cells: Sequence[Cell]) -> bool:
    return len(cells) == 1 and is_words(cells[0]) and not to_text(cells[0]).startswith("#")


def _is_footer(cells: Sequence[Cell]) -> bool:
    is_whole = is_total(cells[0]) or _WHOLE.fullmatch(plain(to_text(cells[0])))
    if is_whole or (is_note(cells[0]) and not any(map(is_number, cells))):
        return True
    return _is_lone_text(cells) and len(to_text(cells[0]).split()) > 6

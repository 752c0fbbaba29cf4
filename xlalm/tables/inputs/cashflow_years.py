"""The years of the `cashflows` table: which column holds them, and their order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from xlalm.limits import MAX_YEARS, check_count
from xlalm.tables.cells import Cell, numbers_in, to_text
from xlalm.tables.dates import to_dates
from xlalm.tables.grid import Grid
from xlalm.tables.headings import parsed
from xlalm.tables.kinds import Number, Whole
from xlalm.tables.labels import plain
from xlalm.tables.layout import SEARCHED, is_words, name_of
from xlalm.tables.reader import Column, Row, Table, spellings

YEAR = Column(
    "Year",
    ("Years", "Date", "Projection year", "Calendar year", "t"),
    required=True,
    hints=(
        "Yr",
        "FY",
        "FYE",
        "Jaar",
        "Jahr",
        "Année",
        "Año",
        "Anno",
        "Term",
        "Time",
        "Period",
        "Duration",
    ),
    extras="fiscal financial calendar payment projection valuation cash flow from after end ending "
    "ended beginning starting commencing no nr # number year",
    may_repeat=True,
)
# 2025/26, FY2025 or Year 3.
_LABEL = re.compile(r"(?:[^\W\d]+ ?)??(\d{4}) ?[-/] ?(\d\d|\d{4})|(?:fy|py|year|yr) ?(\d{1,4})")
_FIRST_CALENDAR_YEAR = 1900


def year_column(grid: Grid) -> Column:
    """Year, or else any heading that stands over successive calendar years."""
    texts = [to_text(cell) for row in grid.rows[:SEARCHED] for cell in row if is_words(cell)]
    if any(name_of(text, spellings([YEAR])) for text in texts):
        return YEAR
    lines = (*grid.transposed().rows[:SEARCHED], *grid.rows[:SEARCHED])
    found = next(filter(None, map(_heading_of_years, lines)), None)
    return replace(YEAR, synonyms=(found,)) if found else YEAR


def _heading_of_years(line: Sequence[Cell]) -> str | None:
    """A count of 1, 2, 3 needs the word year: it may be of months, or of rows."""
    cells = [cell for cell in line[: SEARCHED + MAX_YEARS] if cell is not None]
    start = next((at for at, cell in enumerate(cells) if _years([cell])), 0)
    years = _years(list(takewhile(lambda cell: _years([cell]), cells[start:])))
    steps = {after - before for before, after in pairwise(years)}
    if start and steps in ({1}, {-1}) and min(years) >= _FIRST_CALENDAR_YEAR:
        return to_text(cells[start - 1])
    for at, cell in enumerate(cells[:SEARCHED]):
        says_year = is_words(cell) and parsed(to_text(cell)).words & {"year", "yr"}
        if says_year and numbers_in(cells[at + 1 : at + 4]) == [1, 2, 3]:
            return to_text(cell)
    return None


def _years(cells: Sequence[Cell]) -> list[int]:
    """Empty unless all are dates or labels of years."""
    labelled = [year for cell in cells if (year := _labelled_year(cell))]
    if len(labelled) == len(cells):
        return labelled
    return [each.year for each in to_dates(cells) or ()]


def _labelled_year(cell: Cell) -> int | None:
    found = _LABEL.fullmatch(plain(to_text(cell)))
    if found is None:
        return None
    if found[3]:
        return int(found[3])
    return int(found[1]) if str(int(found[1]) + 1).endswith(found[2]) else None


def in_order(table: Table, timing: str) -> Sequence[Row]:
    """The rows from year 1, whether they are labelled 1, 2, 3, by calendar year or by date."""
    check_count(len(table.indices), MAX_YEARS, "years", table.grid.name)
    rows = table.rows(YEAR.name)
    years = _years(table.cells(YEAR.name)) or _numbered(rows, timing)
    ordered = sorted(zip(years, rows, strict=True), key=lambda pair: pair[0])
    if ordered[0][0] != 1 and ordered[0][0] < _FIRST_CALENDAR_YEAR:
        problem = "the first year must be 1, the year that starts today, or a calendar year."
        raise ordered[0][1].error(YEAR.name, problem)
    for (before, _), (year, row) in pairwise(ordered):
        if year == before:
            raise row.error(YEAR.name, f"the year {year} appears twice. Give one row a year.")
        if year > before + 1:
            problem = f"the year {before + 1} is missing. Add its row, with 0 if nothing is paid."
            raise row.error(YEAR.name, problem)
    return [row for _, row in ordered]


def calendar_year(row: Row) -> int | None:
    """The calendar year that labels the row, if one does."""
    return next((x for x in _years([row.cell(YEAR.name)]) if x >= _FIRST_CALENDAR_YEAR), None)


def _numbered(rows: Sequence[Row], timing: str) -> list[int]:
    """The years of rows numbered 1, 2, 3, or by the times 0.5, 1.5, 2.5 of their payments."""
    times = [row.read(YEAR.name, Number()) for row in rows]
    if not all(time % 1 == 0.5 for time in times):
        return [row.read(YEAR.name, Whole(0, 2300)) for row in rows]
    if timing != "mid":
        problem = f"these are the middles of years, but Timing is {timing}. Set Timing to mid."
        raise rows[0].error(YEAR.name, problem)
    return [round(time + 0.5) for time in times]

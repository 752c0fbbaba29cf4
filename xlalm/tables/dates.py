"""Dates as tables hold them: date cells, serial numbers, years, or text in the usual orders."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

from xlalm.tables.cells import Cell, to_text

_SERIAL = "serial"
_FORMATS = (
    _SERIAL,
    *("%Y", "%Y%m%d", "%Y%m", "%Y %m %d", "%Y %m", "%m %Y"),
    *("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"),
    *("%b %Y", "%B %Y", "%b %y", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y"),
)
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")
_QUARTER = re.compile(r"(\d{4}) ?Q([1-4])|Q([1-4]) (\d{4})", re.IGNORECASE)


def is_date(cell: Cell) -> bool:
    """Whether the cell can be read as a date in any known form."""
    return any(_parse(cell, form) for form in _FORMATS)


def to_dates(cells: Sequence[Cell]) -> list[date] | None:
    """The cells as dates in one format, or None if there is no such format.

    Of day-first and month-first, the reading with the more even steps is taken. But 01/01 to
    01/12 are firsts of months, not days that run through a weekend.
    """
    readings = possible_dates(cells)
    return min(readings, key=lambda each: (_has_weekend(each), _unevenness(each)), default=None)


def possible_dates(cells: Sequence[Cell]) -> list[list[date]]:
    """Each different way to read all the cells as dates."""
    readings: list[list[date]] = []
    for form in _FORMATS:
        dates = []
        for cell in cells:
            if (parsed := _parse(cell, form)) is None:
                break
            dates.append(parsed)
        else:
            if dates not in readings:
                readings.append(dates)
    return readings


def steps_in_days(dates: Sequence[date]) -> list[int]:
    """The gaps between the dates in order of time, shortest first."""
    return sorted((later - earlier).days for earlier, later in pairwise(sorted(dates)))


def _has_weekend(dates: Sequence[date]) -> bool:
    """Whether these are days of a single month, some of them on a weekend."""
    is_one_month = len(dates) > 1 and len({(day.year, day.month) for day in dates}) == 1
    return is_one_month and any(day.weekday() > 4 for day in dates)


def _unevenness(dates: Sequence[date]) -> float:
    steps = steps_in_days(dates)
    return steps[-1] / max(steps[0], 1) if steps else 0.0


def _parse(cell: Cell, form: str) -> date | None:
    if isinstance(cell, date):
        return cell
    if form == _SERIAL:  # Excel's count of days, in a cell that is not formatted as a date.
        days = re.fullmatch(r"([1-9]\d{4})(?:\.0+)?", to_text(cell))
        return date(1899, 12, 30) + timedelta(int(days[1])) if days else None
    text = re.sub(r"[-/., ]+", " ", _TIME.sub("", to_text(cell)))
    if quarter := _QUARTER.fullmatch(text):
        return date(int(quarter[1] or quarter[4]) or 1, 3 * int(quarter[2] or quarter[3]), 1)
    # Without separators, strptime would take 36526 for the sixth month of 3652.
    if not text.isdigit() or len(text) == len(form) + 2:
        with suppress(ValueError):
            parsed = datetime.strptime(text, form).date()
            return parsed if 1600 <= parsed.year <= 2300 else None
    return None

"""The periods of a history: their order, and how many make a year."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from xlalm.tables.cells import is_number, to_text
from xlalm.tables.dates import is_date, possible_dates, steps_in_days, to_dates
from xlalm.tables.inputs.history_table import HistoryTable
from xlalm.tables.kinds import Number, Text
from xlalm.tables.labels import key, plain
from xlalm.tables.reader import Row
from xlalm.tables.readings import tell

# The usual step between dates, in days, and the periods per year that it means.
_FREQUENCIES = {range(1, 5): 252, range(6, 9): 52, range(27, 33): 12, range(88, 94): 4}
_FREQUENCIES |= {range(180, 186): 2, range(360, 372): 1}
_WORDS = {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4}
_WORDS |= {"half-yearly": 2, "semi-annual": 2, "semiannual": 2, "yearly": 1, "annual": 1}
_WORD = re.compile(rf"\b({'|'.join(_WORDS)})\b")
_ASK = "Give the setting Periods per year"


def in_order(found: HistoryTable, rows: list[Row]) -> tuple[list[Row], list[date] | None]:
    """The rows from the earliest, where that can be told, and their dates if they have any."""
    if not found.period:
        return rows, None
    seen = set()
    for row in rows:
        label = row.read(found.period, Text())
        if label in seen:
            raise row.error(found.period, "this period appears twice. Remove one of them.")
        seen.add(label)
    cells = [row.cell(found.period) for row in rows]
    if dates := to_dates(cells):
        tell(found.table.grid.name, "Dates", f"{min(dates)} to {max(dates)}")
        return [rows[at] for at in sorted(range(len(rows)), key=dates.__getitem__)], sorted(dates)
    if all(map(is_number, cells)):
        return sorted(rows, key=lambda row: row.read(found.period, Number())), None
    return rows, None


def periods_per_year(
    found: HistoryTable, rows: Sequence[Row], dates: Sequence[date] | None, given: float | None
) -> float:
    """By the setting, or else the dates, or else the words. Those that disagree are named."""
    words = set(_WORD.findall(plain("; ".join([found.title, *found.headings.values()]))))
    said = {_WORDS[word] for word in words}
    dated = _of_step(round(median(steps_in_days(dates)))) if dates else None
    if dates and dated == 252 and _may_be_months(found, rows, dates):
        if not given and said not in ({12}, {252}):
            problem = f"day and month could be swapped in these dates. {_ASK}: 12 if monthly."
            raise found.table.grid.error(problem, found.period)
        dated = None
    elif dates:
        _check_steps(found, rows, dates, is_given=bool(given))
    frequency = given or dated or _undated(found, rows, dates, said)
    used = f"but the periods are taken as {frequency:g} a year. Check Periods per year."
    if dated and not 2 / 3 < dated / frequency < 3 / 2:
        found.doubt("Frequency", f"The dates show {dated} a year, {used}")
    elif any(not 2 / 3 < each / frequency < 3 / 2 for each in said):
        found.doubt("Frequency", f"The table says {' and '.join(sorted(words))}, {used}")
    elif said and not given and not dated:
        found.doubt("Frequency", f"The periods are taken as {min(words)}, as the table says.")
    tell(found.table.grid.name, "Frequency", f"{frequency:g} a year")
    return frequency


def _of_step(days: int) -> int | None:
    return next((n for steps, n in _FREQUENCIES.items() if days in steps), None)


def _may_be_months(found: HistoryTable, rows: Sequence[Row], dates: Sequence[date]) -> bool:
    """1 to 12 January may be the firsts of months, even in cells that Excel has made dates."""
    if len({day.month for day in dates}) > 1 or max(day.day for day in dates) > 12:
        return False
    cells = [row.cell(found.period) for row in rows]
    return dates[0].year < dates[-1].year or len(dates) == 12 or len(possible_dates(cells)) > 1


def _check_steps(
    found: HistoryTable, rows: Sequence[Row], dates: Sequence[date], is_given: bool
) -> None:
    """One odd step is a missing period. Two alike in a row are another frequency."""
    steps = [_of_step((later - earlier).days) for earlier, later in pairwise(dates)]
    runs = [(at, n) for at, (n, after) in enumerate(pairwise(steps)) if n and n == after]
    at, other = next((run for run in runs if run[1] != runs[0][1]), (0, None))
    if other:
        problem = f"the periods change from {runs[0][1]} to {other} a year"
        if not is_given:
            raise rows[at + 1].error(found.period, f"{problem}. Keep the rows of one frequency.")
        found.doubt("Frequency", f"At {dates[at + 1]} {problem}, but all count alike.")


def _undated(
    found: HistoryTable, rows: Sequence[Row], dates: Sequence[date] | None, said: set[int]
) -> int:
    """The frequency where no dates give it."""
    grid, cells = found.table.grid, [row.cell(found.period) for row in rows]
    if dates and not _of_step(days := round(median(steps_in_days(dates)))):
        raise grid.error(f"the dates are about {days} days apart. {_ASK}.", found.period)
    if not dates and all(map(is_date, cells)) and len({len(to_text(c)) == 4 for c in cells}) > 1:
        raise grid.error(
            "years stand among other dates. Keep the rows of one frequency.", found.period
        )
    if named := {"year": 1, "month": 12, "quarter": 4}.get(key(found.period)):
        return named
    if len(said) == 1:
        return min(said)
    if said:
        raise grid.error(f"the table speaks of several frequencies. {_ASK}.")
    if found.period and not all(is_number(cell) and len(to_text(cell)) < 5 for cell in cells):
        raise grid.error(f"the dates are unclear. {_ASK}.", found.period)
    return 1

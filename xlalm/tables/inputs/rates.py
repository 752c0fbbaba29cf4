"""A column of rates, which may be in percent without saying so."""

from collections.abc import Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.tables.cells import to_text
from xlalm.tables.kinds import SMALLEST_LIKELY_PERCENT, Rate
from xlalm.tables.layout import split_unit
from xlalm.tables.reader import Row
from xlalm.tables.readings import tell

# A floor just below 0 marks interest rates. They can all be tiny, as returns and weights cannot.
_LOWEST_INTEREST = -0.1


def read_rates(
    rows: Sequence[Row], column: str, lowest: float, highest: float, in_percent: bool
) -> Floats:
    """A full column of rates, whose units are judged by its heading and its largest number."""
    rates = np.array([row.read(column, Rate(lowest, highest, in_percent, False)) for row in rows])
    at = int(np.abs(rates).argmax())
    largest, rate = rows[at], float(rates[at])
    says_percent = any(split_unit(text)[1] == "%" for text in largest.table.headings(column)[:1])
    may_be_low = says_percent and _LOWEST_INTEREST <= lowest < 0
    if not may_be_low:
        # If even the largest is too small to be in percent, none of them is.
        largest.read(column, Rate(lowest, highest, in_percent))
    if says_percent and not in_percent and abs(rate) > highest / 4:
        refuse_bare(largest, column, rate)
    number = 100 * rate if in_percent else rate
    is_bare = "%" not in to_text(largest.cell(column))
    if may_be_low and is_bare and 0 < abs(number) < SMALLEST_LIKELY_PERCENT:
        # Only a cell that holds a number can have hidden its % sign in its format.
        if not in_percent and isinstance(largest.cell(column), str):
            refuse_bare(largest, column, rate)
        other = "fraction" if in_percent else "percent"
        doubt = (
            f"Under {column} (%), {number:g} is read as {100 * rate:g}%. If that is wrong, set "
            f"Units to {other}."
        )
        tell(largest.table.grid.name, "Units", doubt, is_doubt=True)
    return rates


def refuse_bare(row: Row, column: str, rate: float) -> None:
    """Refuses a rate that is possible but likelier a number of percent, unless it has a % sign."""
    if "%" not in to_text(row.cell(column)):
        raise row.error(column, doubt_about(rate))


def doubt_about(rate: float) -> str:
    return (
        f"{rate:g} would be {100 * rate:g}%. For {rate:g}%, set Units to percent. If "
        f"{100 * rate:g}% is meant, enter it as the text '{100 * rate:g}%."
    )

"""The one judge of units: whether a rate without a sign is a fraction, percent or basis points."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlalm.arrays import Floats
from xlalm.tables.cells import Cell, is_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.headings import parsed
from xlalm.tables.kinds import SMALLEST_LIKELY_PERCENT, Number, Rate
from xlalm.tables.labels import words
from xlalm.tables.readings import doubt
from xlalm.tables.table import Row

Place = tuple[int, int]
AsFractions = Literal["likely", "unlikely", "impossible"]

PER_ONE = {"fraction": 1, "percent": 100, "basis points": 10_000}
# After a number, as in "gilts + 50 bp" or "60% equities", these give the unit of that number only.
_SAID = {
    "basis points": re.compile(r"(?<![\d ]) *\b(?:bps?|basis points?)\b"),
    "percent": re.compile(r"(?<![\d ]) *(?:%|\b(?:per ?cent(?:ages?)?|pct)\b)"),
}
# BP is a company too, unless it follows a bracket or a word that asks for a unit.
_COMPANY = re.compile(
    r"((?i:[(\[]|\b(?:in|rates?|returns?|yields?))[ _,:]*BP)"
    r"|(?<![A-Z])BP(?![A-Za-z])|\bbp(?= [A-Z])"
)
# A floor just below 0 marks shifts in rates. They can all be tiny, as returns and weights cannot.
_LOWEST_SHIFT = -0.1


def judged_unit(said: str, declared: str | None, as_fractions: AsFractions) -> str | None:
    """The unit of bare numbers, or None if that must be asked.

    `said` is the unit that a heading or title gives, and `declared` the setting Units if it is
    given. Excel holds 4% as 0.04 whatever the heading says, so the numbers must bear out a %.
    """
    if said == "basis points" or (said and as_fractions == "impossible"):
        return said
    if declared:
        return declared
    return None if said and as_fractions == "unlikely" else "fraction"


def unit_said(texts: Iterable[str]) -> tuple[str, str]:
    """The unit in the first of `texts` that names one, and that text; or two empty texts."""
    for text in texts:
        said = words(_COMPANY.sub(r"\1", text))
        for unit, pattern in _SAID.items():
            if pattern.search(said):
                return unit, text
    return "", ""


def is_bare(cell: Cell) -> bool:
    """Whether the cell is a number without a percent sign."""
    return is_number(cell) and "%" not in to_text(cell)


@dataclass(frozen=True)
class Stated:
    """Of a cell: its heading, the unit `said` of it, and the `most` that it can be."""

    heading: str
    said: str
    most: float


def with_stated_units(grid: Grid, rates: Mapping[Place, Stated]) -> Grid:
    """The grid with a % sign on each bare number in percent or bp. They are judged together."""
    numbers = {
        at: grid.read(Number(), *at, each.heading)
        for at, each in rates.items()
        if each.said and is_bare(grid.rows[at[0]][at[1]])
    }
    percents = {at: number for at, number in numbers.items() if rates[at].said == "percent"}
    is_impossible = any(abs(number) > rates[at].most for at, number in percents.items())
    if is_impossible:
        _refuse_fractions(grid, percents, rates)
    rows = [list(row) for row in grid.rows]
    mark = "," if grid.decimal_mark == "," else "."
    for (row, column), number in numbers.items():
        unit = judged_unit(
            rates[row, column].said, None, "impossible" if is_impossible else "likely"
        )
        if unit in ("percent", "basis points"):
            rows[row][column] = f"{100 * number / PER_ONE[unit]:.15g}%".replace(".", mark)
    cells = tuple(map(tuple, rows))
    return grid if cells == grid.rows else replace(grid, rows=cells, usual_mark=grid.decimal_mark)


def _refuse_fractions(
    grid: Grid, percents: Mapping[Place, float], rates: Mapping[Place, Stated]
) -> None:
    """Beside numbers of percent, a column of tiny ones is likelier formatted as percentages."""
    largest = {rates[at]: at for at in sorted(percents, key=lambda at: abs(percents[at]))}
    for stated, at in largest.items():
        number = percents[at]
        if 0 < abs(number) <= min(max(SMALLEST_LIKELY_PERCENT, stated.most / 4), stated.most):
            problem = (
                f"other columns hold numbers of percent, so {number:g} would be {number:g}%. Enter "
                f"{100 * number:g} for {100 * number:g}%, or the text '{number:g}% if that is "
                "meant."
            )
            raise grid.error(problem, stated.heading, at)


def read_rates(
    rows: Sequence[Row], column: str, lowest: float, highest: float, in_percent: bool
) -> Floats:
    """A full column of rates, whose units are checked against its heading and largest number."""
    rates = np.array([row.read(column, Rate(lowest, highest, in_percent, False)) for row in rows])
    at = int(np.abs(rates).argmax())
    largest = rows[at]
    rate = float(rates[at])
    if not is_bare(largest.cell(column)):
        return rates
    said = "percent" if parsed(largest.table.heading(column)).unit == "%" else ""
    if not in_percent:
        if judged_unit(said, None, "unlikely" if abs(rate) > highest / 4 else "likely") is None:
            raise largest.error(column, question_of_percent(rate))
    elif not (said and _LOWEST_SHIFT <= lowest < 0):
        # If even the largest is too small to be in percent, none of them is.
        largest.read(column, Rate(lowest, highest, in_percent))
    elif 0 < abs(100 * rate) < SMALLEST_LIKELY_PERCENT:
        read = f"Under {column} (%), {100 * rate:g} is read as {100 * rate:g}%."
        doubt(largest.table.grid.name, "Units", f"{read} If that is wrong, set Units to fraction.")
    return rates


def question_of_percent(rate: float) -> str:
    """Why a rate is refused that is possible, but likelier a number of percent."""
    return (
        f"{rate:g} would be {100 * rate:g}%. For {rate:g}%, set Units to percent. If "
        f"{100 * rate:g}% is meant, enter it as the text '{100 * rate:g}%."
    )


def doubt_of_percent(rate: float) -> str:
    """The warning that `rate` may have been meant as a number of percent."""
    return f"{rate:g} was read as {100 * rate:g}%. If {rate:g}% is meant, enter it with its % sign."

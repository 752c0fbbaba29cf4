"""A curve's cells as years and fractions. Units are judged by the whole column."""

import re
from dataclasses import dataclass, replace

from xlalm.errors import InputError
from xlalm.tables.cells import Cell, is_number, to_number, to_text
from xlalm.tables.dates import is_date
from xlalm.tables.inputs.curve_columns import CurveCells
from xlalm.tables.inputs.curve_maturities import Maturity, is_tenor, unit_in
from xlalm.tables.kinds import Number, Rate
from xlalm.tables.labels import listed, plain, quoted, words
from xlalm.tables.readings import doubt, tell
from xlalm.tables.settings import Settings
from xlalm.tables.units import AsFractions, is_bare, judged_unit, question_of_percent, unit_said

_LOWEST, _HIGHEST = -0.1, 0.4
LOWEST_BARE_RATE, HIGHEST_BARE_RATE = -0.05, 0.2
"""Beyond these, a rate without a % sign is more likely a number of percent."""
_UNQUOTED = re.compile(r"[-.]+|n[./]?[ad]\.?|nan|null")
_TERMS_IN = re.compile(
    r'(?:\b(?:maturit\w+|terms?|tenors?)\W+|\b(?:in|by) |[("])(\w{4,})(?= ?(?:[)".,;]|$))'
)


@dataclass(frozen=True)
class _BasisPoints:
    def read(self, cell: Cell, decimal_mark: str) -> float:
        if "%" in to_text(cell):
            return Rate(_LOWEST, _HIGHEST).read(cell, decimal_mark)
        return Number(1e4 * _LOWEST, 1e4 * _HIGHEST).read(cell, decimal_mark) / 1e4


def read_quotes(cells: CurveCells, settings: Settings, is_forward: bool) -> dict[float, float]:
    """The rates by maturity."""
    cells = _quoted(cells)
    years = _maturities(cells, is_forward)
    if not years:
        raise cells.grid.error("there are no rates. Give a rate beside each maturity above 0.")
    rates = _rates(replace(cells, rows=tuple(years)), settings)
    return dict(sorted(zip(years.values(), rates, strict=True)))


def _quoted(cells: CurveCells) -> CurveCells:
    """Less the maturities that are marked as having no rate. By date, a blank is such a mark."""
    grid, is_dated = cells.grid, is_date(cells.heading)
    marks = {row: plain(to_text(grid.rows[row][cells.at])) for row in cells.rows}
    left = [row for row, mark in marks.items() if _UNQUOTED.fullmatch(mark or "-" * is_dated)]
    if left and cells.side is not None:
        names = listed(to_text(grid.rows[row][cells.side]) for row in left)
        say = tell if is_dated else doubt
        say(grid.name, "Maturities", f"Left out for want of a rate: {names}")
    return replace(cells, rows=tuple(row for row in cells.rows if row not in left))


def _maturities(cells: CurveCells, is_forward: bool) -> dict[int, float]:
    """The years by row. Maturity 0 is left out, since nothing is discounted over it."""
    grid, side = cells.grid, cells.side
    if side is None:
        tell(grid.name, "Maturities", "One flat rate")
        return dict.fromkeys(cells.rows, 1.0)
    are_tenors = all(is_tenor(grid.rows[row][side]) for row in cells.rows)
    unit = "years" if are_tenors else _unit_of_time(cells)
    years: dict[int, float] = {}
    seen = set()
    for row in cells.rows:
        label = cells.label(row, "Maturity")
        rate = grid.rows[row][cells.at]
        maturity = grid.read(Maturity(unit or "years"), row, side, label)
        if maturity in seen:
            raise grid.error("this maturity appears twice. Remove one of them.", label, (row, side))
        seen.add(maturity)
        if maturity:
            years[row] = maturity
        elif is_forward and is_number(rate) and to_number(rate, "."):
            problem = (
                "a forward rate goes beside the end of its period. Move the rates one maturity "
                "on if they stand at the start, or else remove maturity 0."
            )
            raise grid.error(problem, label, (row, side))
    if years:
        shortest = min(years.values())
        longest = max(years.values())
        found = f"{len(years)}, from {shortest:.4g} to {longest:.4g} years"
        if not unit and longest >= 36 and not any(size % 3 for size in seen if size > 12):
            found += '. If they are months, head them "Term (months)"'
            say = doubt if len(years) > 1 and longest % 12 == 0 else tell
            say(grid.name, "Maturities", found)
        else:
            given = "" if unit in (None, "years") else f", given in {unit}"
            tell(grid.name, "Maturities", found + given)
    return years


def _unit_of_time(cells: CurveCells) -> str | None:
    for heading in cells.side_headings[-1:]:
        if len(heading) < 40 and not re.search(r"\d", heading) and (unit := unit_in(heading)):
            return unit
    for text in (*cells.titles, cells.grid.source):
        for unit in filter(None, map(unit_in, _TERMS_IN.findall(words(text)))):
            if unit != "years":
                doubt(cells.grid.name, "Maturities", f"In {unit}, going by {quoted(text)}")
            return unit
    return None


def _rates(cells: CurveCells, settings: Settings) -> list[float]:
    unit = _unit_of_rates(cells, settings)
    tell(cells.grid.name, "Units", unit)
    alone = cells.side is None and unit == "fraction"
    kind = Rate(_LOWEST, _HIGHEST, unit == "percent", alone)
    reader = _BasisPoints() if unit == "basis points" else kind
    return [cells.grid.read(reader, row, cells.at, cells.label(row, "Rate")) for row in cells.rows]


def _unit_of_rates(cells: CurveCells, settings: Settings) -> str:
    """Of the rates that have no % sign: from the words around them, `Units` and their sizes."""
    grid = cells.grid
    numbers = {
        row: grid.read(Number(), row, cells.at, cells.label(row, "Rate")) for row in cells.rows
    }
    bare = {row: n for row, n in numbers.items() if is_bare(grid.rows[row][cells.at])}
    if not any(bare.values()):
        return "percent" if settings.in_percent or not bare else "fraction"
    lowest = min(bare.values())
    highest = max(bare.values())
    is_odd = lowest < LOWEST_BARE_RATE or highest > HIGHEST_BARE_RATE
    # A message names the rate that is least like a fraction. Negative ones become so sooner.
    row = max(bare, key=lambda each: abs(bare[each]) * (5 if bare[each] < 0 else 1))
    number = bare[row]

    def error(problem: str) -> InputError:
        return grid.error(problem, cells.label(row, "Rate"), (row, cells.at))

    said, text = unit_said((*reversed(cells.headings), *cells.titles, grid.source))
    # Excel stores a cell that shows 4% as 0.04, but a text file keeps the sign.
    is_typed = all(isinstance(grid.rows[each][cells.at], str) for each in bare)
    look: AsFractions = "unlikely" if is_typed or highest > 0.1 else "likely"
    look = "impossible" if highest > _HIGHEST or lowest < LOWEST_BARE_RATE else look
    unit = judged_unit(said, settings.given("Units"), look)
    if unit is None:
        raise error(
            f"{quoted(text)} says percent, but {number:g} may be a fraction. For {number:g}%, "
            f"set Units to percent. For {100 * number:g}%, set it to fraction."
        )
    if unit == "basis points" and max(highest, -lowest) <= _HIGHEST:
        raise error(f"{number:g} is tiny for basis points. Correct it, or {quoted(text)}.")
    has_small = any(0 < abs(numbers[each]) < 0.0025 for each in numbers if each not in bare)
    if unit == "percent" and not (is_odd or has_small or (said and look != "likely")):
        # Refused like a lone rate that is too small to be in percent.
        grid.read(Rate(in_percent=True), row, cells.at, cells.label(row, "Rate"))
    if unit == "basis points" and text not in cells.headings:
        doubt(grid.name, "Units", f"Basis points, going by {quoted(text)}")
    if unit != "fraction":
        return unit
    is_possible = lowest >= _LOWEST and highest <= _HIGHEST
    if is_odd and is_possible and (cells.side is not None or number > 0):
        raise error(question_of_percent(number))
    if not settings.was_given("Units") and (said or lowest < -0.02 or highest - lowest > 0.05):
        worry = f"{number:g} is read as {100 * number:g}%. For {number:g}%, enter '{number:g}%"
        doubt(grid.name, "Units", f"{worry} and set Units to percent")
    return "fraction"

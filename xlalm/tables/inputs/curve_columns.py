"""Finds a curve in a grid, and names its columns: the maturities, and one column of rates."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from xlalm.errors import InputError
from xlalm.limits import MAX_POINTS, check_count
from xlalm.tables.cells import Cell, is_error, is_number, to_text
from xlalm.tables.columns import Column, reheaded, role_in
from xlalm.tables.dates import is_date, to_dates
from xlalm.tables.grid import Grid
from xlalm.tables.headings import parsed, vocabulary
from xlalm.tables.inputs.curve_maturities import (
    coded_series,
    could_be_maturities,
    find_maturities,
    heads_maturities,
    is_tenor,
    numbers_rows,
)
from xlalm.tables.labels import key, listed, plain, quoted, suggestion, words
from xlalm.tables.layout import SEARCHED, data_rows, is_note, is_words, with_units_in_header
from xlalm.tables.readings import doubt, tell

RATE = Column("Rate", ("Spot", "Yield"), extras="zero spot discount rate")
COLUMNS = (Column("Maturity"), RATE)
_REAL = re.compile(r"\b(?:(?:index|inflation)[ -]linked|linkers?|tips)\b")
_PRICES = re.compile(r"\b(?:discount factors?|df|prices?)\W*$")
_SHORT_END = re.compile(r"\d|^(?:o/?n|overnight|spot|cash|today)?$")
_DAY_OR_MONTH = re.compile(r"(?:0?\d|1[0-2])[-/. ](?:0?\d|1[0-2])[-/. ]\d\d.*")

Sign = Callable[[Sequence[str]], bool]
_Columns = Mapping[int, Sequence[str]]
"""The texts above each column of numbers, from the top."""


@dataclass(frozen=True)
class Wanted:
    """How to pick a column of rates: by a setting's `name`, or by the first sign that any shows."""

    setting: str
    name: str | None
    signs: Sequence[Sign]


@dataclass(frozen=True)
class CurveCells:
    """The rates are in the column `at` of `rows`. A flat rate has no `side` of maturities.

    `headings` stand over the rates and `side_headings` over the maturities. `titles` are the
    lines of text around the table. `is_series` says that the rates are known by a date or code.
    """

    grid: Grid
    rows: tuple[int, ...]
    at: int
    side: int | None = None
    heading: str = "Rate"
    headings: Sequence[str] = ()
    side_headings: Sequence[str] = ()
    titles: Sequence[str] = ()
    is_series: bool = False
    real_beside: int | None = None
    """The place of the only other column of rates, if it holds real yields."""

    def label(self, row: int, column: str) -> str:
        """How an error names a cell."""
        if self.side is None:
            return ""
        maturity = to_text(self.grid.rows[row][self.side])
        if not maturity:
            return f"{'column' if self.grid.turned else 'row'} {row + 1}, {column}"
        return quoted(maturity) if column == "Maturity" else f"{quoted(maturity)}, {column}"


def names_rate(texts: Sequence[str]) -> bool:
    """Whether any of the texts is a plain name for rates, apart from what it has in brackets."""
    bare = (parsed(re.sub(r"[(\[].*", "", text)) for text in texts)
    harmless = vocabulary(RATE.extras)
    return any(each.says(parsed(x), harmless) for each in bare for x in ("Rate", *RATE.synonyms))


def says_real(texts: Sequence[str]) -> bool:
    """Whether any of the texts speaks of real yields, and not of nominal ones too."""
    said = [(parsed(text).qualifiers, words(text)) for text in texts]
    real = (("real" in each or _REAL.search(text)) and "nominal" not in each for each, text in said)
    return any(real)


def find_curve(grid: Grid, wanted: Wanted) -> CurveCells:
    """The cells of the maturities and of the curve `wanted`, in a table of any layout."""
    filled = grid.filled()
    if not filled:
        raise grid.error("the table is empty. Give Maturity and Rate, or a single rate.")
    numbers = [(row, at) for row, at in filled if is_number(grid.rows[row][at])]
    if len(numbers) == 1 and not any(map(is_tenor, grid.texts)):
        grid.refuse_errors(filled)
        if any(heads_maturities(text) > 1 for text in grid.texts):
            raise grid.error("a maturity or a rate is missing. Give both, or a rate alone.")
        (row, at), texts = numbers[0], list(filter(is_words, grid.texts))
        return CurveCells(grid, (row,), at, headings=texts[-1:], titles=texts[:-1])

    named = [x.heading for x in grid.answers or () if role_in(x, grid.name, COLUMNS) == RATE.name]
    wanted = replace(wanted, name=wanted.name or next(iter(named), None))
    others = tuple(each for each in grid.answers or () if each.heading not in named)
    grid, side = find_maturities(_with_months(reheaded(replace(grid, answers=others), COLUMNS)))
    grid, stem, wanted = _decoded(with_units_in_header(grid), side, wanted)
    start, is_headed = _first_row(grid, side)
    if not is_headed and not stem:
        side = _beside_row_numbers(grid, side, start, wanted)
    columns = _columns_of_numbers(grid, side, start)
    at, heading = _rate_column(grid, side, start, columns, wanted)
    if not is_headed and not stem and start:
        label = grid.rows[start - 1][side]
        rate = grid.rows[start - 1][at]
        is_quote = is_number(rate) and not is_date(rate)
        if is_quote and (is_error(label) or _SHORT_END.search(plain(to_text(label)))):
            start -= 1  # To have its maturity refused, and not passed over as a title.
    rows = data_rows(grid, start, (side, at))
    if stem or (grid.turned and is_date(heading)):  # A series may have other figures beside it.
        rows = tuple(row for row in rows if _may_be_maturity(grid.rows[row][side], bool(stem)))
    check_count(len(rows), MAX_POINTS, "maturities", grid.name)

    side_headings = _above(grid, side, start)
    used = [*side_headings[-1:], heading]
    tell(grid.name, "Columns used", listed(used, 240))
    unused = [texts[-1] for place, texts in columns.items() if place != at and texts]
    if is_date(heading):
        tell(grid.name, "Date", heading)
    elif unused:
        tell(grid.name, "Columns passed over", listed(unused, 240))
    if max(map(heads_maturities, side_headings), default=0) in (1, 2):
        _doubt_maturities(grid, start, side_headings[-1], columns, at)
    own = [
        to_text(row[at])
        for index, row in enumerate(grid.rows[:start])
        if is_words(row[at]) and (index == start - 1 or len(row) - row.count(None) > 1)
    ]
    titles = [*_titles(grid, side, start, columns), *side_headings[-1:]]
    is_series = is_date(heading) or bool(stem)
    own += [stem] if stem else []
    real = [place for place, texts in columns.items() if place != at and says_real(texts[-1:])]
    beside = real[0] if real and len(columns) == 2 else None
    return CurveCells(grid, rows, at, side, heading, own, side_headings, titles, is_series, beside)


def _with_months(grid: Grid) -> Grid:
    """The grid with any columns Year and Month, side by side at its left, joined into dates."""
    for at, row in enumerate(grid.rows[:SEARCHED]):
        if [key(to_text(cell)) for cell in row[:2]] == ["year", "month"]:
            dated = (
                (f"{to_text(y)}-{to_text(m)}", None, *rest) for y, m, *rest in grid.rows[at + 1 :]
            )
            return replace(grid, rows=(*grid.rows[:at], ("Date", None, *row[2:]), *dated))
    return grid


def _doubt_maturities(grid: Grid, start: int, heading: str, columns: _Columns, at: int) -> None:
    """A heading such as Days may count something else, with the maturities beside it."""
    for place, texts in columns.items():
        other = "".join(texts[-1:])
        cells = [row[place] for row in grid.rows[start:]]
        if place != at and could_be_maturities(cells) and not numbers_rows(other, cells):
            worry = f"Taken from {quoted(heading)}, and not from {quoted(other)}"
            doubt(grid.name, "Maturities", f'{worry}. Head the right column "Maturity"')


def _may_be_maturity(cell: Cell, is_coded: bool) -> bool:
    return is_tenor(cell) if is_coded else not is_note(cell)


def _above(grid: Grid, at: int, start: int) -> list[str]:
    return [to_text(row[at]) for row in grid.rows[:start] if row[at] is not None]


def _decoded(grid: Grid, side: int, wanted: Wanted) -> tuple[Grid, str, Wanted]:
    """With codes such as GB10 written as tenors; their stem; and what is still to be picked."""
    cells = [row[side] for row in grid.rows]
    series = coded_series(cells[:MAX_POINTS])
    n_plain = sum(is_tenor(cell) or is_number(cell) for cell in cells)
    if sum(map(len, series.values())) <= n_plain:
        return grid, "", wanted
    named = [stem for stem in series if key(stem) == key(wanted.name or "")]
    if not named and len(series) > 1:
        raise _several_curves(grid, wanted, series)
    stem = (named or list(series))[0]
    years = series[stem]
    rows = [list(row) for row in grid.rows]
    first = min(min(each) for each in series.values())
    for index, row in enumerate(rows):
        if index in years:
            row[side] = f"{years[index]:.15g}Y"
        elif index >= first or (is_number(row[-1]) and not is_date(row[-1])):
            rows[index] = [None] * grid.width if grid.turned or index >= first else row
    last = max(years, key=years.__getitem__)
    example = f"Taken from codes: {quoted(to_text(cells[last]))} is {years[last]:g} years"
    is_plain = f"{years[last]:g}y" in key(to_text(cells[last]))
    (tell if is_plain else doubt)(grid.name, "Maturities", example)
    left = replace(wanted, name=None) if named else wanted
    return replace(grid, rows=tuple(map(tuple, rows))), stem, left


def _first_row(grid: Grid, side: int) -> tuple[int, bool]:
    """Where the data start, and whether a heading says that `side` holds maturities."""
    cells = [row[side] for row in grid.rows]
    header = next((at for at, cell in enumerate(cells[:SEARCHED]) if heads_maturities(cell)), -1)
    for at in range(header + 1, len(cells)):
        if is_tenor(cells[at]) or is_number(cells[at]):
            return (at, False) if header < 0 else (header + 1, True)
        if heads_maturities(cells[at]):
            header = at
    grid.refuse_errors(grid.filled())
    raise grid.error("no maturities were found. Give Maturity and Rate, or a single rate.")


def _beside_row_numbers(grid: Grid, side: int, start: int, wanted: Wanted) -> int:
    """The column of maturities, where no heading names it and others may look like it."""
    data = list(zip(*grid.rows[start:], strict=True))
    headings = {
        at: "".join(_above(grid, at, start)[-1:])
        for at, cells in enumerate(data)
        if any(map(is_number, cells))
    }
    if len(headings) < 3 or any(map(is_tenor, data[side])):
        return side
    likely = [
        at
        for at, heading in headings.items()
        if (at == side or could_be_maturities(data[at]))
        and not names_rate([heading])
        and not (wanted.name and key(heading) == key(wanted.name))
    ]
    if len(likely) < 2:
        return likely[0] if likely else side
    uncounted = [at for at in likely if not numbers_rows(headings[at], data[at])]
    if len(uncounted) != 1:
        raise grid.error('several columns could be the maturities. Head the right one "Maturity".')
    taken = quoted(headings[uncounted[0]]) if headings[uncounted[0]] else "the other column"
    doubt(grid.name, "Maturities", f"Taken from {taken}, and not from the row numbers")
    return uncounted[0]


def _columns_of_numbers(grid: Grid, side: int, start: int) -> _Columns:
    columns = {
        at: _above(grid, at, start)
        for at in range(grid.width)
        if at != side and any(is_number(row[at]) for row in grid.rows[start:])
    }
    # Calendar years may stand beside the terms.
    return {
        at: texts for at, texts in columns.items() if not any(map(heads_maturities, texts[-1:]))
    }


def _titles(grid: Grid, side: int, start: int, columns: _Columns) -> list[str]:
    """The rows of text alone, as the user sees them, but for those of headings."""
    if grid.turned:
        lines = [line for at, line in enumerate(zip(*grid.rows, strict=True)) if at != side]
    else:
        lines = [
            row
            for index, row in enumerate(grid.rows)
            if (index != start - 1 or len(row) - row.count(None) == 1)
            and sum(row[at] is not None for at in columns) < 2
        ]
    return [
        " ".join(to_text(cell) for cell in line if cell is not None)
        for line in lines
        if any(map(is_words, line))
        and not any(is_tenor(cell) or (is_number(cell) and not is_date(cell)) for cell in line)
    ]


def _rate_column(
    grid: Grid, side: int, start: int, columns: _Columns, wanted: Wanted
) -> tuple[int, str]:
    """Its place and heading."""
    if not columns:
        grid.refuse_errors(grid.filled())
        raise grid.error('the column "Rate" is missing. Add it beside the maturities.')

    def is_aside(at: int) -> bool:
        heading = "".join(columns[at][-1:])
        is_count = numbers_rows(heading, [row[at] for row in grid.rows[start:]])
        is_price = _PRICES.search(words(heading)) is not None
        return (
            is_note(heading)
            or is_error(heading)
            or is_price
            or (is_count and (at < side or bool(heading)))
        )

    if wanted.name is None:
        columns = {at: texts for at, texts in columns.items() if not is_aside(at)} or columns
        columns = {
            at: texts for at, texts in columns.items() if not says_real(texts[-1:])
        } or columns
    days = _dated(grid, start, columns)
    headings = days or {at: texts[0] if texts else "Rate" for at, texts in columns.items()}
    marked = ([at for at, texts in columns.items() if sign(texts)] for sign in wanted.signs)
    named = next(filter(None, marked), list(columns))
    if wanted.name is not None:
        at = _named(grid, columns, headings, days, wanted.name, wanted.setting)
        heading = headings[at]
    elif len(named) == 1:
        at = named[0]
        own = "".join(columns[at][-1:]) or "Rate"
        heading = own if names_rate(columns[at][-1:]) else days.get(at, own)
    elif days:
        at = _on_date(grid, days, wanted.setting)
        heading = days[at]
    else:
        raise _several_curves(grid, wanted, _beginnings(headings))
    if _PRICES.search(words(heading)) and not re.search("consumer|retail", words(heading)):
        problem = "these are prices, not rates. For a discount factor P, give P^(-1/maturity) - 1."
        raise grid.error(problem, quoted(heading))
    return at, heading


def _several_curves(grid: Grid, wanted: Wanted, names: Iterable[str]) -> InputError:
    choices = listed(names, room=100)
    return grid.error(f"it holds several curves. Set {wanted.setting} to one of: {choices}.")


def _dated(grid: Grid, start: int, columns: _Columns) -> dict[int, str]:
    """The date of each column, as it is written; nothing unless all have one."""
    for row in grid.rows[:start]:
        days = {at: to_text(row[at]) for at in columns}
        if to_dates(list(days.values())):
            return days
    return {}


def _named(
    grid: Grid,
    columns: _Columns,
    headings: Mapping[int, str],
    days: Mapping[int, str],
    name: str,
    setting: str,
) -> int:
    exact = [at for at, texts in columns.items() if key(name) in map(key, texts)]
    if len(exact) > 1:
        raise grid.error(f"several curves are headed {quoted(name)}. Keep one, or rename it.")
    if exact:
        return exact[0]
    if any(name in map(str, reading.values()) for reading in _readings(days)):
        return _on_date(grid, days, setting, name)
    begins = re.compile(rf"{re.escape(plain(name))}(?!\w)")
    begun = [at for at, heading in headings.items() if begins.match(plain(heading))]
    if len(begun) == 1:
        return begun[0]
    if begun:
        raise grid.error(f"several headings begin {quoted(name)}. Give more in {setting}.")
    hint = suggestion(name, _beginnings(headings))
    raise grid.error(f"it has no curve {quoted(name)}, which {setting} asks for. {hint}")


def _readings(days: Mapping[int, str]) -> list[dict[int, date]]:
    """The dates, and the same with day and month swapped where all of them allow it."""
    dates = to_dates(list(days.values())) if days else None
    if not dates:
        return []
    readings = [dates]
    if all(map(_DAY_OR_MONTH.fullmatch, days.values())):
        readings.append([date(day.year, day.day, day.month) for day in dates])
    return [dict(zip(days, each, strict=True)) for each in readings]


def _on_date(grid: Grid, days: Mapping[int, str], setting: str, day: str | None = None) -> int:
    """The column of `day`, or else of the latest date."""

    def picked(readings: Sequence[Mapping[int, date]]) -> set[int]:
        found: set[int] = set()
        for each in readings:
            sought = day or str(max(each.values()))
            found |= {at for at in each if str(each[at]) == sought}
        return found

    def is_in_order(reading: Mapping[int, date]) -> bool:
        dates = list(reading.values())
        return sorted(dates) in (dates, dates[::-1])

    readings = _readings(days)
    found = picked(readings)
    if len(found) == 1:
        return found.pop()
    if len({days[at] for at in found}) == 1:
        raise grid.error(f"it holds several curves for {days[min(found)]}. Keep one of them.")
    ordered = picked([each for each in readings if is_in_order(each)])
    if len(ordered) != 1:
        choices = listed(days[at] for at in sorted(found))
        raise grid.error(
            f"the dates may have the day or the month first. Set {setting} to the text of one "
            f"of: {choices}."
        )
    doubt(grid.name, "Date", "Day and month were told apart by the order of the rows")
    return ordered.pop()


def _beginnings(headings: Mapping[int, str]) -> list[str]:
    """The first sentence of each heading, if that tells them apart."""
    short = [re.split(r" ?\. ", text)[0] if len(text) > 40 else text for text in headings.values()]
    return short if len(set(short)) == len(short) else list(headings.values())

"""A plain table of scenarios: Scenario, Year and a column for each series, rows in any order."""

import tempfile
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.progress import report
from xlalm.tables.cells import to_text
from xlalm.tables.labels import key, quoted
from xlalm.tables.layout import name_of
from xlalm.tables.reader import Column, spellings
from xlalm.tables.scenarios.blocks import Block, Source, file_error
from xlalm.tables.scenarios.data import ScenarioData, Series, blank_array, mapped, summarise

_KEYS = spellings(
    [
        Column("Scenario", ("Scenario number", "Scenario id", "Path", "Trial", "Simulation")),
        Column("Year", ("Projection year", "Jaar", "Time", "t")),
    ]
)
_ROWS_AT_ONCE = 2**16


@dataclass(frozen=True)
class Header:
    """Its line in the file, and the places of its columns."""

    line: int
    width: int
    scenario: int
    year: int
    series: dict[int, str]


def find_header(source: Source) -> Header | None:
    """The row that heads the columns Scenario and Year, if the file starts with one."""
    for line, cells in enumerate(source.head, 1):
        keys = [name_of(cell, _KEYS) for cell in cells]
        if "Scenario" not in keys or "Year" not in keys:
            continue
        seen: dict[str, int] = {}
        for at, cell in enumerate(cells):
            heading = to_text(cell)
            if not heading or heading.casefold().startswith("note"):
                continue
            if (name := keys[at] or key(heading)) in seen:
                problem = f"two columns mean {quoted(heading)}. Remove or rename one of them."
                raise file_error(problem, source.place(line, at))
            seen[name] = at
        series = {at: to_text(cells[at]) for at in seen.values() if not keys[at]}
        if not series:
            problem = "there are no series. Add a column for Inflation and for each asset."
            raise file_error(problem, source.place(line))
        width = max(at for at, cell in enumerate(cells) if cell is not None) + 1
        return Header(line, width, seen["Scenario"], seen["Year"], series)
    return None


@dataclass
class _Survey:
    """What the pass over the file has seen so far. Faults and first lines go by column."""

    source: Source
    header: Header
    scenarios: set[int] = field(default_factory=set)
    years: set[int] = field(default_factory=set)
    faults: dict[int, str] = field(default_factory=dict)
    first_with_sign: dict[int, int] = field(default_factory=dict)
    first_without_sign: dict[int, int] = field(default_factory=dict)

    def take(self, block: Block) -> Floats:
        """The block's rows as line, scenario, year and each series."""
        header, lengths = self.header, block.lengths
        rows = np.flatnonzero(lengths)
        lines = block.first_line + rows
        numbers = block.numbers[rows]
        scenario = numbers[:, header.scenario]
        year = numbers[:, header.year]
        is_short = (block.n_fields[rows] <= max(header.series)) & (year != 0)
        for at in np.flatnonzero(is_short | (lengths[rows] > header.width))[:1]:
            found = block.n_fields[rows[at]] if is_short[at] else lengths[rows[at]]
            problem = f"the row has {found} values and the header {header.width}. Make them agree."
            raise file_error(problem, self.source.place(lines[at]))
        for column, highest, remedy in (
            (header.scenario, 1e15, "Number the scenarios 1, 2, 3 and so on."),
            (header.year, limits.MAX_YEARS, f"Count whole years from 1 to {limits.MAX_YEARS}."),
        ):
            keys = numbers[:, column]
            for at in np.flatnonzero(~((keys >= 0) & (keys <= highest) & (keys % 1 == 0)))[:1]:
                problem = f"found {keys[at]:.15g}."
                if np.isnan(keys[at]):
                    problem = block.not_a_number(rows[at], column)
                raise file_error(f"{problem} {remedy}", self.source.place(lines[at], column))
        self.scenarios.update(np.unique(scenario).astype(np.int64).tolist())
        self.years.update(np.unique(year).astype(np.int64).tolist())
        for column in header.series:
            values = numbers[:, column]
            has_sign = block.in_percent[rows, column]
            for at in np.flatnonzero(np.isnan(values) & (year > 0))[:1]:
                place = self.source.place(lines[at], column)
                self.faults.setdefault(column, f"{place}: {block.not_a_number(rows[at], column)}")
            for line in lines[has_sign][:1]:
                self.first_with_sign.setdefault(column, line)
            for line in lines[~has_sign & (np.abs(values) > 0)][:1]:
                self.first_without_sign.setdefault(column, line)
        return np.column_stack([lines, scenario, year, numbers[:, list(header.series)]])

    def fault(self, column: int) -> str:
        if column in self.first_with_sign and column in self.first_without_sign:
            return (
                f"{self.source.place(self.first_without_sign[column], column)}: there is no % "
                f"sign, but {self.source.place(self.first_with_sign[column], column)} has one. "
                "Write the whole column in one way."
            )
        return self.faults.get(column, "")


def read_scenario_table(source: Source, header: Header) -> ScenarioData:
    """Every series of a plain table, by scenario and year."""
    survey, n_rows = _Survey(source, header), 0
    with tempfile.TemporaryFile() as spool:
        for block in source.blocks(header.line, header.width):
            rows = survey.take(block)
            spool.write(rows.tobytes())
            n_rows += len(rows)
        if not survey.years - {0}:
            problem = "there are no rows for year 1 or later below this header. Add them."
            raise file_error(problem, source.place(header.line))
        rows = mapped(spool, (n_rows, 3 + len(header.series)))
    report("putting the rows in order")
    first = min(survey.scenarios)
    _refuse_gaps(source, rows, 1, survey.scenarios | {first - 1})
    _refuse_gaps(source, rows, 2, survey.years | {0})
    shape = len(survey.scenarios), max(survey.years) + 1
    lines = _lines_in_order(source, rows, first, shape, first_year=min(survey.years))
    values = blank_array((len(header.series), *shape))
    for at in range(0, n_rows, _ROWS_AT_ONCE):
        part = rows[at : at + _ROWS_AT_ONCE]
        values[:, part[:, 1].astype(np.int64) - first, part[:, 2].astype(np.int64)] = part[:, 3:].T

    def place(column: int, scenario: int, year: int) -> str:
        return source.place(int(lines[scenario, year]), column)

    series = tuple(
        Series(name, survey.fault(column))
        if survey.fault(column)
        else summarise(name, numbers, partial(place, column), column in survey.first_with_sign)
        for numbers, (column, name) in zip(values, header.series.items(), strict=True)
    )
    return ScenarioData(values, series, first)


def _refuse_gaps(source: Source, rows: Floats, column: int, found: set[int]) -> None:
    numbers = np.array(sorted(found))
    what = "scenario" if column == 1 else "year"
    for at in np.flatnonzero(np.diff(numbers) > 1)[:1]:
        line = int(rows[(rows[:, column] == numbers[at + 1]).argmax(), 0])
        problem = (
            f"this is {what} {numbers[at + 1]}, but there is no {what} {numbers[at] + 1}. "
            f"Add it, or number the {what}s without gaps."
        )
        raise file_error(problem, source.place(line))


def _lines_in_order(
    source: Source, rows: Floats, first: int, shape: tuple[int, int], first_year: int
) -> Floats:
    """The line of each scenario and year, of which there must be exactly one."""
    lines = blank_array(shape)
    for at in range(0, len(rows), _ROWS_AT_ONCE):
        line, scenario, year = rows[at : at + _ROWS_AT_ONCE, :3].astype(np.int64).T
        cells = scenario - first, year
        np.fmin.at(lines, cells, line.astype(float))
        for row in np.flatnonzero(lines[cells] != line)[:1]:
            problem = (
                f"scenario {scenario[row]}, year {year[row]} is also on "
                f"{source.place(int(lines[cells][row]))}. Remove one of them."
            )
            raise file_error(problem, source.place(line[row]))
    for row, gap in np.argwhere(np.isnan(lines[:, first_year:]))[:1]:
        known = np.flatnonzero(~np.isnan(lines[row]))
        beside = known[np.abs(known - gap - first_year).argmin()]
        problem = (
            f"scenario {first + row} has year {beside} here, but no year {first_year + gap}. "
            f"Give every scenario each year from {first_year} to {shape[1] - 1}."
        )
        raise file_error(problem, source.place(int(lines[row, beside])))
    return lines

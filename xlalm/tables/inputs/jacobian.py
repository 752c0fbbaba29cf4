"""Anybody's Jacobian: a row per measure and a column per parameter, under any names."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.limits import MAX_MEASURES, MAX_PARAMETERS, check_count
from xlalm.tables.cells import is_error, is_number
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.measures import HORIZON, RISK_MEASURE
from xlalm.tables.kinds import Number, Text
from xlalm.tables.labels import key, listed, suggestion
from xlalm.tables.layout import is_counter, is_words, labels_rows
from xlalm.tables.reader import Column, Row, Table, read_table
from xlalm.tables.readings import gathering

FIT_COLUMNS = ("R squared", "Residual error", "Spare runs")
"""How well a regressed Jacobian fits. They stand beside its slopes, and are no parameters."""
_COLUMNS = (HORIZON, RISK_MEASURE, *map(Column, FIT_COLUMNS))


@dataclass(frozen=True)
class LabelledJacobian:
    """`slopes` is `(n_measures, n_parameters)`. A row without a horizon has the empty text."""

    horizons: tuple[float | str, ...]
    measures: tuple[str, ...]
    parameters: tuple[str, ...]
    slopes: Floats

    @cached_property
    def _rows_by_measure(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for index, measure in enumerate(self.measures):
            rows.setdefault(key(measure), []).append(index)
        return rows

    def has(self, measure: str) -> bool:
        return key(measure) in self._rows_by_measure

    def row_for(self, target: Row) -> int:
        """The row that a target is about. Its horizon may be left out if there is only one."""
        measure = target.read(RISK_MEASURE.name, Text())
        horizon = _horizon(target)
        # A regressed Jacobian keeps the runs' headings, in which the horizon comes first.
        joined = self._rows_by_measure.get(key(f"{horizon} {measure}"), [])
        if horizon != "" and joined and self.horizons[joined[0]] == "":
            return joined[0]
        rows = self._rows_by_measure.get(key(measure), [])
        if not rows:
            sought = measure if any(self.horizons) else f"{horizon} {measure}".strip()
            hint = suggestion(sought, dict.fromkeys(self.measures))
            raise target.error(RISK_MEASURE.name, f"the Jacobian has no such row. {hint}")
        if len(rows) == 1 and horizon == "":
            return rows[0]
        for index in rows:
            if key(str(self.horizons[index])) == key(str(horizon)):
                return index
        horizons = listed(str(self.horizons[index] or "none") for index in rows)
        problem = f"the Jacobian has this measure at horizons: {horizons}. Give one of those."
        raise target.error(RISK_MEASURE.name, problem)


def read_jacobian(grid: Grid) -> LabelledJacobian:
    """A table of slopes, with a row for each measure and a column for each parameter."""
    table = read_table(grid, _COLUMNS, keep_others=True)
    table = replace(table, others=tuple(n for n in table.others if _holds_slopes(table, n)))
    if not table.others:
        raise grid.error("there are no parameters. Add a column of slopes for each one.")
    table = table.with_last_rows(_has_slopes)
    check_count(len(table.others), MAX_PARAMETERS, "parameters", grid.name)
    check_count(len(table.indices), MAX_MEASURES, "rows", grid.name)
    rows = table.rows(HORIZON.name, RISK_MEASURE.name)
    labels = [(_horizon(row), row.read(RISK_MEASURE.name, Text())) for row in rows]
    slopes = np.array([[row.read(name, Number()) for name in table.others] for row in rows])
    # Two targets on one measure make ALM_JACOBIAN repeat its row, which is no conflict.
    seen: dict[tuple[str, str], Floats] = {}
    for row, (horizon, measure), values in zip(rows, labels, slopes, strict=True):
        if (seen.setdefault((key(str(horizon)), key(measure)), values) != values).any():
            problem = "this row appears twice, with different slopes. Remove one of them."
            raise row.error(RISK_MEASURE.name, problem)
    horizons, measures = zip(*labels, strict=True)
    return LabelledJacobian(horizons, measures, table.others, slopes)


def can_head_slopes(name: str) -> bool:
    """Whether a column of this name would be read as a parameter, not as a label or a note."""
    try:
        grid = Grid.of("jacobian", [[RISK_MEASURE.name, name], ["A measure", 1.0]])
        with gathering(alone=True):  # This table is not the user's.
            return bool(read_table(grid, _COLUMNS, keep_others=True).others)
    except InputError:
        return False


def _holds_slopes(table: Table, heading: str) -> bool:
    """Not if it holds only remarks, or numbers the rows. An empty column is a parameter's."""
    cells = table.cells(heading)
    if isinstance(cells[0], float) and not labels_rows(heading):
        return True
    if labels_rows(heading) and is_counter(cells):
        return False
    return not any(map(is_words, cells)) or any(is_number(c) or is_error(c) for c in cells)


def _has_slopes(row: Row) -> bool:
    named = row.cell(RISK_MEASURE.name) is not None
    return named and all(is_number(row.cell(name)) for name in row.table.others)


def _horizon(row: Row) -> float | str:
    text = row.optional(HORIZON.name, Text()) or ""
    if not is_number(text):
        return text
    number = row.read(HORIZON.name, Number())
    return int(number) if number.is_integer() else number

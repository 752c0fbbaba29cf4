"""The `runs` table that another system exports: a row per run, a column per input or measure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.limits import MAX_MEASURES, MAX_PARAMETERS, check_count
from xlalm.tables.cells import is_error, is_number, to_text
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.jacobian import can_head_slopes
from xlalm.tables.kinds import Number
from xlalm.tables.labels import key, plain, quoted, split_names
from xlalm.tables.layout import labels_rows
from xlalm.tables.reader import Column, Row, read_table

_NOT_A_RESULT = re.compile(r"(?:random)?seed|(?:run)?date|timestamp")
_STATISTIC = re.compile(r"average|mean|median|min(?:imum)?|max(?:imum)?|std|std?\.? ?dev")


@dataclass(frozen=True)
class Runs:
    """`policies` is `(n_runs, n_parameters)` and `values` is `(n_runs, n_measures)`."""

    parameters: tuple[str, ...]
    measures: tuple[str, ...]
    ignored: tuple[str, ...]
    policies: Floats
    values: Floats


def read_runs(grid: Grid, parameters: Grid) -> Runs:
    """A table of another model's runs, split into its parameters and its measures."""
    names = _parameter_names(parameters, grid)
    table = read_table(grid, [Column(name, required=True) for name in names], keep_others=True)
    rows = table.rows()
    ignored = tuple(name for name in table.others if _is_label(name, rows))
    measures = tuple(name for name in table.others if name not in ignored)
    if not measures:
        raise grid.error("there are no measures. Add a column of results beside the parameters.")
    check_count(len(measures), MAX_MEASURES, "measures", grid.name)
    _refuse_statistics(rows[-1])
    policies, values = (
        np.array([[row.read(name, Number()) for name in columns] for row in rows])
        for columns in (names, measures)
    )
    return Runs(names, measures, ignored, policies, values)


def _parameter_names(grid: Grid, runs: Grid) -> tuple[str, ...]:
    grid.refuse_errors(grid.filled())
    names = [to_text(grid.rows[row][column]) for row, column in grid.filled()]
    texts = set(map(key, runs.texts))
    if len(names) == 1:
        names = split_names(names[0], texts)
    if len(names) > 1 and key(names[0]) in {"parameter", "parameters"} - texts:
        del names[0]
    if not names:
        raise grid.error('no name is given. List the input columns, such as "Equity, Premium".')
    check_count(len(names), MAX_PARAMETERS, "parameters", grid.name)
    for place, name in enumerate(names):
        if key(name) in map(key, names[:place]):
            raise grid.error(f"{quoted(name)} is listed twice. Remove one of them.")
        if not can_head_slopes(name):
            raise grid.error(
                f"in a Jacobian, a column headed {quoted(name)} would not count as a parameter. "
                f"Rename it here and in the runs, for instance to {quoted(f'Input {name}')}."
            )
    return tuple(names)


def _is_label(heading: str, rows: Sequence[Row]) -> bool:
    """A column with even one number or error is a measure, so that its gaps are not passed over."""
    cells = (row.cell(heading) for row in rows)
    is_label = labels_rows(heading) or _NOT_A_RESULT.fullmatch(key(heading)) is not None
    return is_label or not any(is_number(cell) or is_error(cell) for cell in cells)


def _refuse_statistics(last: Row) -> None:
    grid = last.table.grid
    place, first = next(
        (at, cell) for at, cell in enumerate(grid.rows[last.index]) if cell is not None
    )
    if _STATISTIC.fullmatch(plain(to_text(first))):
        problem = (
            f"{quoted(to_text(first))} looks like a summary of the runs. Leave the row out, or "
            "rename it if it is a run."
        )
        raise grid.error(problem, last.label, (last.index, place))

"""The `policies` table: a row per parameter, and a column per policy."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from xlalm.inverse.problem import Parameter
from xlalm.limits import check_count
from xlalm.simulation.fund import Fund
from xlalm.tables.cells import Cell
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_model import FundModel
from xlalm.tables.inputs.policy import read_policy, select_levers
from xlalm.tables.labels import key, quoted, suggestion
from xlalm.tables.layout import SEARCHED, name_of
from xlalm.tables.reader import Column, Row, Table, read_table, spellings

_MAX_POLICIES = 20
_PARAMETER = Column("Parameter", ("Policy parameter", "Lever"), required=True)
# So that a `policy` table with a further column, or the result of INVERSE_ALM, will do.
_NO_POLICIES = {key(name) for name in ("Min", "Max", "Cost", "Std error", "At limit")}


@dataclass(frozen=True)
class NamedPolicy:
    """`fund` has this policy's levers on, in the order of `parameters`."""

    name: str
    fund: Fund
    parameters: tuple[Parameter, ...]


def has_parameters(grid: Grid) -> bool:
    """Whether this can be the table, and not some other list of policies."""
    names = spellings([_PARAMETER])
    return any(name_of(cell, names) for row in grid.rows[:SEARCHED] for cell in row[:SEARCHED])


def read_policies(grid: Grid, model: FundModel) -> tuple[NamedPolicy, ...]:
    table = read_table(grid, [_PARAMETER], keep_others=True)
    names = [name for name in table.others if key(name) not in _NO_POLICIES]
    if len(names) < 2:
        raise grid.error('give at least two policies, each in a column beside "Parameter".')
    check_count(len(names), _MAX_POLICIES, "policies", grid.name)
    rows = _rows_by_name(table, [lever.name for lever in model.fund.available_levers])
    return tuple(_policy(table, name, rows, model) for name in names)


def _rows_by_name(table: Table, known: Collection[str]) -> dict[str, Row]:
    proper = {key(name): name for name in known}
    rows = table.with_rows_named("Parameter", known).named_rows("Parameter")
    for typed, row in rows.items():
        if key(typed) not in proper:
            problem = f"the model has no such parameter. {suggestion(typed, known)}"
            raise row.error("Parameter", problem)
    return {proper[key(typed)]: row for typed, row in rows.items()}


def _policy(table: Table, name: str, rows: dict[str, Row], model: FundModel) -> NamedPolicy:
    given = {each: row for each, row in rows.items() if row.cell(name) is not None}
    for lever in model.fund.available_levers:
        if lever.name not in rows and not lever.optional:
            raise table.grid.error(f"the parameter {quoted(lever.name)} is missing. Add its row.")
        if lever.name not in given and not lever.optional:
            raise rows[lever.name].error(name, "it cannot be left off. Give every policy a value.")
    grid = _as_policy(table, name, given.values())
    fund = select_levers(grid, model.fund)
    parameters = read_policy(grid, fund.levers, model.settings.in_percent, to_invert=False)
    return NamedPolicy(name, fund, parameters)


def _as_policy(table: Table, name: str, rows: Collection[Row]) -> Grid:
    """One column as a `policy` table, with each cell where it was, so that errors point at it."""
    grid, places = table.grid, (table.positions["Parameter"], table.positions[name])
    pairs: dict[int, tuple[Cell, Cell]] = {0: ("Parameter", "Value")}
    pairs |= {row.index: (row.cell("Parameter"), row.cell(name)) for row in rows}
    cells: list[list[Cell]] = [[None] * grid.width for _ in range(max(pairs) + 1)]
    for index, pair in pairs.items():
        cells[index][places[0]], cells[index][places[1]] = pair
    return replace(
        grid,
        name=f"{grid.name}, {quoted(name)}",
        rows=tuple(map(tuple, cells)),
        usual_mark=grid.decimal_mark,
    )

"""The `policies` table: a row per parameter, and a column per policy."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from xlalm.inverse.problem import Parameter
from xlalm.limits import check_count
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.levers import FUNDING_FLOOR, INITIAL_ASSETS, SHORTFALL_PROBABILITY
from xlalm.simulation.fund import Fund
from xlalm.tables.cells import Cell, is_error, is_number
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_model import FundModel
from xlalm.tables.inputs.policy import read_policy, rows_by_parameter, select_levers
from xlalm.tables.inputs.rules import RULES, rules_of
from xlalm.tables.labels import key, quoted
from xlalm.tables.layout import is_counter, labels_rows
from xlalm.tables.reader import Column, Row, Table, read_table, spellings
from xlalm.tables.readings import gathering
from xlalm.tables.settings import Value

_MAX_POLICIES = 20
PARAMETER = Column("Parameter", ("Policy parameter", "Lever"), required=True)
# So that a `policy` table with a further column, or the result of INVERSE_ALM, will do.
_NO_POLICIES = {
    key(name) for name in ("Min", "Max", "Cost", "Step", "Std error", "At limit", "Worth")
}


@dataclass(frozen=True)
class NamedPolicy:
    """`fund` has this policy's levers on, in the order of `parameters`, and its own `rules`."""

    name: str
    fund: Fund
    parameters: tuple[Parameter, ...]
    rules: Mapping[str, Value]

    @property
    def levels(self) -> list[float]:
        return [parameter.value for parameter in self.parameters]


def read_policies(grid: Grid, model: FundModel) -> tuple[NamedPolicy, ...]:
    """The table `policies`: a named policy for each column."""
    with gathering(alone=True):  # Only to see which way it runs.
        trial = read_table(grid, [PARAMETER], keep_others=True)
    is_across = key(INITIAL_ASSETS) in map(key, trial.others)
    table = read_table(trial.grid.transposed() if is_across else grid, [PARAMETER], True)
    names = [name for name in table.others if _is_policy(name, table.cells(name))]
    if len(names) < 2:
        raise grid.error('give at least two policies, each in a column beside "Parameter".')
    check_count(len(names), _MAX_POLICIES, "policies", grid.name)
    rules = RULES if isinstance(model.fund, RealFund) else ()
    known = spellings(Column(each.name, each.synonyms) for each in rules)
    known |= {key(lever.name): lever.name for lever in model.fund.available_levers}
    rows = rows_by_parameter(table, known)
    return tuple(_policy(table, name, rows, model) for name in names)


def _is_policy(heading: str, cells: Sequence[Cell]) -> bool:
    """Not a column of limits, of row numbers or of remarks."""
    if key(heading) in _NO_POLICIES or (labels_rows(heading) and is_counter(cells)):
        return False
    return not any(cells) or any(is_number(cell) or is_error(cell) for cell in cells)


def _policy(table: Table, name: str, rows: dict[str, Row], model: FundModel) -> NamedPolicy:
    given = {each: row for each, row in rows.items() if row.cell(name) is not None}
    for lever in model.fund.available_levers:
        if lever.name not in rows and not lever.optional:
            raise table.grid.error(f"the parameter {quoted(lever.name)} is missing. Add its row.")
        if lever.name not in given and not lever.optional:
            raise rows[lever.name].error(name, "it cannot be left off. Give every policy a value.")
    # Collateral buffer is a lever as well as a setting, and the lever overrides.
    levers = {lever.name for lever in model.fund.available_levers}
    rules = {
        each.name: given.pop(each.name).read(name, each.kind_in(model.settings.in_percent))
        for each in RULES
        if each.name in given.keys() - levers
    }
    if rules.get("Strategy") == "VaR" and FUNDING_FLOOR not in given:
        problem = f'VaR needs a "{FUNDING_FLOOR}" and a "{SHORTFALL_PROBABILITY}". Give both.'
        raise rows["Strategy"].error(name, problem)
    grid = _as_policy(table, name, given.values())
    fund = select_levers(grid, _with_rules(model, rules))
    parameters = read_policy(grid, fund.levers, model.settings.in_percent, to_invert=False)
    return NamedPolicy(name, fund, parameters, rules)


def _with_rules(model: FundModel, rules: Mapping[str, Value]) -> Fund:
    if not isinstance(model.fund, RealFund):
        return model.fund
    settings = model.settings
    for name, value in rules.items():
        settings = settings.with_value(name, value)
    if settings["Smoothing years"] == 1:  # This policy starts afresh, at market value.
        settings = settings.with_value("Smoothed assets", None).with_value(
            "Smoothing corridor", None
        )
    layers = model.fund.rules.layers if settings["Amortisation"] == "layered" else ()
    return replace(model.fund, rules=rules_of(settings, model.fund.conventions.bases, layers))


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

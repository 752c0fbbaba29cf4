"""The `policy` table: each parameter's value today, its limits and the cost of moving it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, inf

from xlalm.inverse.problem import Parameter
from xlalm.limits import MAX_PARAMETERS, check_count
from xlalm.simulation.fund import Fund
from xlalm.simulation.levers import Balance, Lever
from xlalm.tables.grid import Grid, Kind
from xlalm.tables.inputs.rules import RULES
from xlalm.tables.kinds import Number, Rate
from xlalm.tables.labels import key, quoted, suggestion
from xlalm.tables.reader import Column, Row, Table, read_table
from xlalm.tables.readings import doubt

_OF_LIMITS = "weight allocation limit range value allowed"
MIN = Column(
    "Min", ("Minimum", "Lower", "Lower limit", "Lower bound", "Floor", "Low"), extras=_OF_LIMITS
)
MAX = Column(
    "Max", ("Maximum", "Upper", "Upper limit", "Upper bound", "Cap", "High"), extras=_OF_LIMITS
)
COST = Column("Cost", ("Costs", "Penalty"))
STEP = Column("Step", ("Steps", "Step size", "Increment"), rare=True)
COLUMNS = (
    Column("Parameter", ("Policy parameter", "Name", "Lever"), required=True),
    Column("Value", ("Initial", "Initial policy", "Current", "Today"), required=True),
    MIN,
    MAX,
    COST,
    STEP,
)
_ROUNDING = 1e-9
_LARGEST_STEP = 0.75


def select_levers(grid: Grid, fund: Fund) -> Fund:
    """The fund whose levers are those that the policy names."""
    levers = {lever.name: lever for lever in fund.available_levers}
    required = [name for name, lever in levers.items() if not lever.optional]
    rows = _rows_by_name(grid, list(levers), required)
    fund = fund.with_levers(rows.keys())
    levers = {lever.name: lever for lever in fund.available_levers}  # Some depend on the others.
    for name, row in rows.items():
        if levers[name].unusable:
            raise row.error("Parameter", levers[name].unusable)
        for other in levers[name].needs:
            if other not in rows:
                problem = f"it works only with {quoted(other)}. Add that row, or remove this one."
                raise row.error("Parameter", problem)
    return fund


def read_policy(
    grid: Grid, levers: Sequence[Lever], in_percent: bool, to_invert: bool
) -> tuple[Parameter, ...]:
    """A parameter for each lever, in the levers' order, with limits inside the lever's range.

    Only a policy `to_invert` must lie within its own limits: any policy may be simulated.
    """
    names = [lever.name for lever in levers]
    rows = _rows_by_name(grid, names, names)
    parameters = []
    for lever in levers:
        value_kind: Kind[float] = Number(lever.lowest, lever.highest)
        limit_kind: Kind[float] = Number()
        if lever.unit == "ratio":
            value_kind = Rate(lever.lowest, lever.highest, in_percent)
            limit_kind = Rate(min(lever.lowest, -1), max(lever.highest, 1), in_percent)
        row = rows[lever.name]
        value = row.read("Value", value_kind)
        lower, upper = read_limits(row, limit_kind)
        if to_invert:
            _check_within(row, value, lower, upper)
        lower, upper = max(lower, lever.lowest), min(upper, lever.highest)
        step = _step(row, lever, in_percent) if to_invert else 0.0
        parameters.append(Parameter(lever.name, value, lever.scale, lower, upper, _cost(row), step))
    for at, lever in enumerate(levers):
        if lever.not_below:
            below = names.index(lever.not_below)
            parameters[below] = _ordered(rows[lever.name], parameters[below], parameters[at])
    for balance in {lever.balance for lever in levers if lever.balance}:
        places = [at for at, lever in enumerate(levers) if lever.balance == balance]
        weights = _balanced(grid, balance, [parameters[at] for at in places], to_invert)
        for at, weight in zip(places, weights, strict=True):
            parameters[at] = weight
    for each in parameters:
        _check_step(rows[each.name], each)
    return tuple(parameters)


def parameter_names(grid: Grid) -> list[str]:
    """As they were typed, for a model that has no names of its own."""
    return list(read_table(grid, COLUMNS, pairs=True).named_rows("Parameter"))


def read_any_policy(grid: Grid, names: Sequence[str]) -> tuple[Parameter, ...]:
    """The parameters `names` of somebody else's model, in whatever units it uses."""
    rows = _rows_by_name(grid, names, names)
    parameters = []
    for name in names:
        row = rows[name]
        value = row.read("Value", Number())
        lower, upper = read_limits(row, Number())
        _check_within(row, value, lower, upper)
        parameters.append(any_parameter(name, value, (lower, upper), row))
    return tuple(parameters)


def any_parameter(name: str, value: float, limits: tuple[float, float], row: Row) -> Parameter:
    """With the row's cost, and a scale guessed from the limits or else the value."""
    lower, upper = limits
    scale = upper - lower if 0 < upper - lower < inf else abs(value) or 1.0
    if row.cell(STEP.name) is not None:
        doubt(
            row.table.grid.name, STEP.name, "not used: only xlalm's own funds are searched in steps"
        )
    return Parameter(name, value, scale, lower, upper, _cost(row))


def read_limits(row: Row, kind: Kind[float]) -> tuple[float, float]:
    """A row's `Min` and `Max`. A blank is no limit."""
    lower = row.optional(MIN.name, kind)
    upper = row.optional(MAX.name, kind)
    if lower is not None and upper is not None and lower > upper:
        problem = f"Min {lower:.10g} is above Max {upper:.10g}. Swap them, or correct one."
        raise row.error(MIN.name, problem)
    return -inf if lower is None else lower, inf if upper is None else upper


def rows_by_parameter(table: Table, proper: Mapping[str, str]) -> dict[str, Row]:
    """By their proper names, which `proper` holds under the key of each spelling."""
    rows, names = {}, list(dict.fromkeys(proper.values()))
    for typed, row in table.with_rows_named("Parameter", proper).named_rows("Parameter").items():
        if key(typed) not in proper:
            problem = f"the model has no such parameter. {suggestion(typed, names)}"
            if key(typed) in (key(each.name) for each in RULES) and "Lump sum" in names:
                problem = "this is a setting, not a parameter. Move it to the model table."
            raise row.error("Parameter", problem)
        if proper[key(typed)] in rows:
            raise row.error("Parameter", "this name appears twice. Remove one of them.")
        rows[proper[key(typed)]] = row
    return rows


def _rows_by_name(grid: Grid, names: Sequence[str], required: Sequence[str]) -> dict[str, Row]:
    table = read_table(grid, COLUMNS, pairs=True)
    check_count(len(table.indices), MAX_PARAMETERS, "parameters", grid.name)
    rows = rows_by_parameter(table, {key(name): name for name in names})
    for name in required:
        if name not in rows:
            raise grid.error(f"the parameter {quoted(name)} is missing. Add a row with its value.")
    return rows


def _ordered(row: Row, first: Parameter, second: Parameter) -> Parameter:
    """`first`, kept within the reach of `second`, which may not lie below it."""
    if second.value < first.value:
        raise row.error(
            "Value",
            f"{second.value:.1%} is below {quoted(first.name)}, {first.value:.1%}. Raise it, or "
            "swap the two.",
        )
    return replace(first, upper=max(min(first.upper, second.upper), first.lower))


def _balanced(
    grid: Grid, balance: Balance, weights: list[Parameter], to_invert: bool
) -> list[Parameter]:
    """`weights`, with limits within which no search takes the balancing asset out of its range."""

    def check(total: float, when: str, remedy: str) -> None:
        left = balance.total - total
        if not balance.lowest - _ROUNDING <= left <= balance.highest + _ROUNDING:
            side = f"below {balance.lowest:.1%}" if left < balance.lowest else ""
            raise grid.error(
                f"{when} leave {left:.1%} in {quoted(balance.name)}, which takes the balance. That "
                f"is {side or f'above {balance.highest:.1%}'}. {remedy}, or name another "
                "Balancing asset."
            )

    total = sum(each.value for each in weights)
    check(total, "the weights", "Change them")
    free = [each for each in weights if each.lower < each.upper]
    if not to_invert:
        return weights
    if len(free) == 1:
        only = free[0]
        left = balance.total - total
        lower = max(only.lower, only.value - max(balance.highest - left, 0))
        upper = min(only.upper, only.value + max(left - balance.lowest, 0))
        return [replace(only, lower=lower, upper=upper) if w is only else w for w in weights]
    check(sum(each.upper for each in weights), "at their Max, the weights", "Give lower Max limits")
    check(sum(each.lower for each in weights), "at their Min, the weights", "Raise the Min limits")
    return weights


def _check_within(row: Row, value: float, lower: float, upper: float) -> None:
    if not lower <= value <= upper:
        side = f"below its Min {lower:.10g}" if value < lower else f"above its Max {upper:.10g}"
        raise row.error("Value", f"{value:.10g} is {side}. Change the value, or widen the limit.")


def _step(row: Row, lever: Lever, in_percent: bool) -> float:
    """0 if there is none."""
    typed = row.optional(STEP.name, Number())
    if typed is not None and typed <= 0:
        problem = f"{typed:g} is no step. Enter a size above 0, such as 5%, or clear the cell."
        raise row.error(STEP.name, problem)
    kind = Rate(0, _LARGEST_STEP, in_percent) if lever.unit == "ratio" else Number()
    return row.optional(STEP.name, kind) or 0.0


def _check_step(row: Row, parameter: Parameter) -> None:
    step, lower, upper = parameter.step, parameter.lower, parameter.upper
    if step and lower < upper and ceil(lower / step - _ROUNDING) > upper / step + _ROUNDING:
        problem = f"no multiple of {step:g} lies between {lower:g} and {upper:g}."
        raise row.error(STEP.name, f"{problem} Use a smaller step, or widen the limits.")


def _cost(row: Row) -> float:
    return row.optional("Cost", Number(lowest=0)) or 0.0

"""The `targets` table: what is wanted of each measure, how much it counts, and who wants it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from xlalm.errors import read_each
from xlalm.inverse.problem import Direction, Method, Target, weighted_for
from xlalm.limits import MAX_MEASURES, check_count
from xlalm.realfund.fund import RealFund
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import CHANCES, Measure
from xlalm.tables.cells import Cell, is_number, numbers_in, to_text
from xlalm.tables.columns import by_name
from xlalm.tables.grid import Answer, Grid, Kind
from xlalm.tables.inputs.jacobian import LabelledJacobian
from xlalm.tables.inputs.measures import (
    HORIZON,
    RISK_MEASURE,
    STATISTIC,
    is_own_name,
    less_is_better,
    names_a_measure,
    ratios,
    read_measure,
)
from xlalm.tables.kinds import Choice, Number, Rate, Text
from xlalm.tables.labels import key, listed, plain, quoted
from xlalm.tables.reader import Column, Row, read_table
from xlalm.tables.readings import doubt
from xlalm.tables.units import is_bare, judged_unit, unit_said

_CHANGE = Column("Target change", ("Target Δ", "Target delta", "Change", "Desired change"))
_LEVEL = Column(
    "Target",
    ("Target level", "Target value", "Level", "Goal"),
    hints=("Wanted", "Limit", "Required", "Aim", "Threshold", "Desired"),
    extras="level value amount board trustee",
    is_rate=True,
)
COLUMNS = (
    RISK_MEASURE,
    _CHANGE,
    _LEVEL,
    Column(
        "Weight", ("Weights", "Weighting", "Importance"), extras="priority relative", fits=by_name
    ),
    Column("Direction", ("Sense", "Operator", "Comparison")),
    Column("Stakeholder", ("Stakeholders",)),
    Column("Tolerance", ("Tolerances",), rare=True, hints=("+/-",), extras="+ band"),
    Column("Priority", rare=True),
    STATISTIC,
)
MUST = "must"
_RANKS = ("high", "medium", "low")
_SMALLEST_TOLERANCE = 1e-12
_LEADING_HORIZON = re.compile(r"^\d+(?: ?(?:years?|yrs?|y))?[ _]+(?!%)", re.IGNORECASE)
_SIDES: dict[str, Direction] = {
    **dict.fromkeys((">=", "≥", ">", "min", "minimum", "above", "no less than"), "at least"),
    **dict.fromkeys(("<=", "≤", "<", "max", "maximum", "below", "no more than"), "at most"),
    **{"or more": "at least", "or less": "at most", "less than": "at most", "=": "exact"},
}
DIRECTION: Choice[Direction] = Choice(("at least", "at most", "exact"), _SIDES)
_SIDE = "|".join(sorted((*DIRECTION.options, *_SIDES), key=len, reverse=True))
_BOUNDED = re.compile(
    rf"(?:({_SIDE})|±|\+/-)? ?(.*?\d[ %]*?)(k|m|mn|bn|million| ?pp|)(?: ?({_SIDE}))?"
)


@dataclass(frozen=True)
class FundTargets:
    """Row by row. A blank stakeholder is the empty text."""

    measures: tuple[Measure, ...]
    targets: tuple[Target, ...]
    stakeholders: tuple[str, ...]


@dataclass(frozen=True)
class JacobianTargets:
    """Row by row, with the row of the Jacobian that each is about and its value today."""

    jacobian_rows: tuple[int, ...]
    targets: tuple[Target, ...]
    today: tuple[float, ...]


def read_targets(grid: Grid, fund: Fund, in_percent: bool) -> FundTargets:
    """The table `targets`: each row's measure, what is wanted of it, and by whom."""
    rows = _rows(grid, (HORIZON, *COLUMNS), lambda row: names_a_measure(row, fund))
    measures = read_each(lambda row: read_measure(row, fund), rows)
    in_percent = in_percent or _is_headed_percent(rows, measures)
    targets = read_each(
        lambda pair: _target(pair[0], pair[1].less_is_better, *_kinds(pair[1], in_percent)),
        zip(rows, measures, strict=True),
    )
    _check_weights(rows, targets)
    if not _weighing_columns(rows[0]) and isinstance(fund, RealFund):
        # As a share of today's liabilities, money counts alike in any unit of currency.
        size = float(fund.liability.present_value)
        targets = [
            replace(target, tolerance=size, tolerance_is_default=True)
            if measure.unit == "money" and target.weight
            else target
            for target, measure in zip(targets, measures, strict=True)
        ]
    stakeholders = (row.optional("Stakeholder", Text()) or "" for row in rows)
    return FundTargets(tuple(measures), weighted_for("WLS", targets), tuple(stakeholders))


def read_jacobian_targets(
    grid: Grid, jacobian: LabelledJacobian, method: Method
) -> JacobianTargets:
    """Targets on somebody else's model. A level needs a `Today` column to be measured from."""
    columns = (HORIZON, *COLUMNS, Column("Today"))
    rows = _rows(grid, columns, lambda row: jacobian.has(to_text(row.cell(RISK_MEASURE.name))))
    found = [jacobian.row_for(row) for row in rows]
    targets = any_targets(rows, [jacobian.measures[index] for index in found], method)
    today = []
    for row, target in zip(rows, targets, strict=True):
        if target.is_level and row.cell("Today") is None:
            raise row.error(
                _LEVEL.name,
                'a Jacobian does not hold today\'s values. Give a "Target change" instead, '
                'or add a column "Today".',
            )
        today.append(row.read("Today", Number()) if target.is_level else 0.0)
    return JacobianTargets(tuple(found), tuple(targets), tuple(today))


def any_target_rows(grid: Grid, *naming: Column) -> list[Row]:
    """The rows of targets whose measures are given in the columns `naming`."""
    columns = (*naming, *(column for column in COLUMNS if column != RISK_MEASURE))
    return _rows(
        grid, columns, lambda row: any(is_number(row.cell(c.name)) for c in (_CHANGE, _LEVEL))
    )


def any_targets(rows: Sequence[Row], measures: Sequence[str], method: Method) -> tuple[Target, ...]:
    """A target for each row, on a measure of which only the name is known."""
    names = [_LEADING_HORIZON.sub("", measure) for measure in measures]
    targets = [
        _target(row, less_is_better(name), Number(), Number())
        for row, name in zip(rows, names, strict=True)
    ]
    _check_weights(rows, targets)
    for side, less in (("at most", True), ("at least", False)):
        guessed = [
            quoted(name)
            for name, each in zip(names, targets, strict=True)
            if each.direction is None and each.less_is_better == less and not is_own_name(name)
            if each.must or (method != "WLS" and each.weight)
        ]
        if guessed:
            problem = f'"{side}" is a guess for {listed(dict.fromkeys(guessed))}.'
            doubt(rows[0].table.grid.name, "Direction", f'{problem} Say so in a column "Direction"')
    return weighted_for("WLS", targets)


def _rows(grid: Grid, columns: Sequence[Column], is_target: Callable[[Row], bool]) -> list[Row]:
    if not any(map(RISK_MEASURE.likeness, grid.texts)):
        columns = [each for each in columns if each is not STATISTIC]
        columns = [replace(x, hints=("Statistic",)) if x is RISK_MEASURE else x for x in columns]
    if {"Target", "Wanted"} <= set(grid.texts) and grid.answers is not None:  # The board's table.
        own = Answer("Target", RISK_MEASURE.name), Answer("Wanted", _LEVEL.name)
        grid = replace(grid, answers=(*grid.answers, *own))
    if not any(map(_CHANGE.likeness, grid.texts)):  # Then the numbers left are the levels.
        columns = [replace(x, fits=lambda *_: True) if x is _LEVEL else x for x in columns]
    table = read_table(grid, columns).with_last_rows(is_target)
    if _CHANGE.name not in table.positions and _LEVEL.name not in table.positions:
        raise grid.error('the column "Target change" is missing. Add it, or "Target" for levels.')
    check_count(len(table.indices), MAX_MEASURES, "targets", grid.name)
    return table.rows(HORIZON.name, RISK_MEASURE.name)


def _is_headed_percent(rows: Sequence[Row], measures: Sequence[Measure]) -> bool:
    """Whether the targets stand under %, and one of them is too large for a fraction."""
    table = rows[0].table
    if _LEVEL.name not in table.positions:
        return False
    cells = (
        row.cell(_LEVEL.name) for row, m in zip(rows, measures, strict=True) if m.unit == "ratio"
    )
    is_large = max(numbers_in(filter(is_bare, cells)), default=0) > 3
    said = unit_said([table.heading(_LEVEL.name)])[0]
    return judged_unit(said, None, "impossible" if is_large else "likely") == "percent"


@dataclass(frozen=True)
class _Bounded:
    """A number that may have a side, as in "<= 5%" or "100% or more", or a scale, as in "£50m"."""

    kind: Kind[float]

    def read(self, cell: Cell, decimal_mark: str) -> tuple[float, Direction | None, str]:
        found = None if is_number(cell) else _BOUNDED.fullmatch(plain(to_text(cell)))
        if found is None:
            return self.kind.read(cell, decimal_mark), None, ""
        side = found[1] or found[4]
        is_points = "pp" in found[3]
        number = self.kind.read(found[2] + "%" * is_points, decimal_mark)
        return number, DIRECTION.read(side, "") if side else None, "" if is_points else found[3]


def _amount(row: Row, column: str, kind: Kind[float]) -> tuple[float, Direction | None]:
    amount, side, scale = row.read(column, _Bounded(kind))
    if scale:
        problem = f"read as {amount:g} in the unit of the cash flows. If so meant, drop the {scale}"
        doubt(row.table.grid.name, f"{row.label}, {column}", problem)
    return amount, side


def _kinds(measure: Measure, in_percent: bool) -> tuple[Kind[float], Kind[float]]:
    """What a change and a level of this measure can be."""
    if measure.unit == "money":
        return Number(), Number()
    is_chance = measure.statistic in CHANCES
    return Rate(-1, 1, in_percent), Rate(0, 1, in_percent) if is_chance else ratios(
        measure.quantity, in_percent
    )


def _target(row: Row, prefers_less: bool, change: Kind[float], level: Kind[float]) -> Target:
    is_level = row.cell(_LEVEL.name) is not None or _CHANGE.name not in row.table.positions
    if is_level and row.cell(_CHANGE.name) is not None:
        raise row.error(_LEVEL.name, 'a "Target change" is given as well. Clear one of the two.')
    must = _is_must(row)
    weight, tolerance = _weight_and_tolerance(row, must, change)
    amount, side = _amount(row, *((_LEVEL.name, level) if is_level else (_CHANGE.name, change)))
    direction = row.optional("Direction", DIRECTION) or side
    if side not in (None, direction):
        raise row.error("Direction", f"the target itself says {side}. Correct one of the two.")
    return Target(
        amount=amount,
        is_level=is_level,
        weight=weight,
        direction=direction,
        less_is_better=prefers_less,
        must=must,
        tolerance=tolerance,
    )


def _is_must(row: Row) -> bool:
    cell = row.cell("Priority")
    if cell is None:
        return False
    # A column of nothing but ranks is the user's own note.
    given = (each for each in row.table.cells("Priority") if each is not None)
    if all(is_number(each) or key(to_text(each)) in _RANKS for each in given):
        return False
    if key(to_text(cell)) != MUST:
        raise row.error(
            "Priority",
            f'{quoted(to_text(cell))} is not known. Enter "{MUST}" or leave it blank. To have '
            'the column ignored, start its heading with "Note".',
        )
    return True


def _weighing_columns(row: Row) -> list[str]:
    return [name for name in ("Tolerance", "Weight") if name in row.table.positions]


def _weight_and_tolerance(row: Row, must: bool, change: Kind[float]) -> tuple[float, float | None]:
    columns = _weighing_columns(row)
    given = [name for name in columns if row.cell(name) is not None]
    if len(given) > 1:
        raise row.error("Tolerance", 'a "Weight" is given as well. Clear one of the two.')
    if not given and (must or not columns):
        return float(not must), None
    if "Weight" in given or "Tolerance" not in columns:
        # A blank among weights could mean 0 or 1, so it is an error like any other blank.
        return row.read("Weight", Number(lowest=0)), None
    if not given:
        raise row.error(
            "Tolerance", "this is blank. Enter the miss that would matter, in the measure's unit."
        )
    tolerance = _amount(row, "Tolerance", change)[0]
    if tolerance < _SMALLEST_TOLERANCE:
        raise row.error(
            "Tolerance",
            f"found {tolerance:g}. Enter the miss that would matter, above zero. If no miss will "
            f'do, leave it blank and enter "{MUST}" in a column "Priority".',
        )
    return 1.0, tolerance


def _check_weights(rows: Sequence[Row], targets: Sequence[Target]) -> None:
    if not any(target.weight or target.must for target in targets):
        table = rows[0].table
        raise table.grid.error(
            "every weight is zero. Give at least one target a weight above zero.",
            "Weight",
            (rows[0].index, table.positions["Weight"]),
        )

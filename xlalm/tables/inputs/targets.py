"""The `targets` table: what is wanted of each measure, how much it counts, and who wants it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from xlalm.inverse.problem import Direction, Target
from xlalm.limits import MAX_MEASURES, check_count
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import CHANCES, Measure
from xlalm.tables.cells import is_number, to_text
from xlalm.tables.grid import Grid, Kind
from xlalm.tables.inputs.jacobian import LabelledJacobian
from xlalm.tables.inputs.measures import (
    HORIZON,
    RISK_MEASURE,
    less_is_better,
    names_a_measure,
    read_measure,
)
from xlalm.tables.kinds import Choice, Number, Rate, Text
from xlalm.tables.reader import Column, Row, read_table

_CHANGE = Column("Target change", ("Target Δ", "Target delta", "Change", "Desired change"))
_LEVEL = Column("Target", ("Target level", "Target value", "Level", "Goal"))
_COLUMNS = (
    RISK_MEASURE,
    _CHANGE,
    _LEVEL,
    Column("Weight", ("Weights", "Weighting", "Importance")),
    Column("Direction", ("Sense",)),
    Column("Stakeholder", ("Stakeholders",)),
)
_LEADING_HORIZON = re.compile(r"^\d+(?: ?(?:years?|yrs?|y))?[ _]+(?!%)", re.IGNORECASE)
DIRECTION: Choice[Direction] = Choice(
    ("at least", "at most", "exact"),
    {">=": "at least", "≥": "at least", "<=": "at most", "≤": "at most", "=": "exact"},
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
    rows = _rows(grid, (HORIZON, *_COLUMNS), lambda row: names_a_measure(row, fund))
    measures = [read_measure(row, fund) for row in rows]
    targets = [
        _target(row, measure.less_is_better, *_kinds(measure, in_percent))
        for row, measure in zip(rows, measures, strict=True)
    ]
    _check_weights(rows, targets)
    stakeholders = (row.optional("Stakeholder", Text()) or "" for row in rows)
    return FundTargets(tuple(measures), tuple(targets), tuple(stakeholders))


def read_jacobian_targets(grid: Grid, jacobian: LabelledJacobian) -> JacobianTargets:
    """Targets on somebody else's model. A level needs a `Today` column to be measured from."""
    columns = (replace(HORIZON, required=False), *_COLUMNS, Column("Today"))
    rows = _rows(grid, columns, lambda row: jacobian.has(to_text(row.cell(RISK_MEASURE.name))))
    found = [jacobian.row_for(row) for row in rows]
    targets = any_targets(rows, [jacobian.measures[index] for index in found])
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
    columns = (*naming, *(column for column in _COLUMNS if column != RISK_MEASURE))
    return _rows(
        grid, columns, lambda row: any(is_number(row.cell(c.name)) for c in (_CHANGE, _LEVEL))
    )


def any_targets(rows: Sequence[Row], measures: Sequence[str]) -> tuple[Target, ...]:
    """A target for each row, on a measure of which only the name is known."""
    targets = tuple(
        _target(row, less_is_better(_LEADING_HORIZON.sub("", measure)), Number(), Number())
        for row, measure in zip(rows, measures, strict=True)
    )
    _check_weights(rows, targets)
    return targets


def _rows(grid: Grid, columns: Sequence[Column], is_target: Callable[[Row], bool]) -> list[Row]:
    table = read_table(grid, columns).with_last_rows(is_target)
    if _CHANGE.name not in table.positions and _LEVEL.name not in table.positions:
        raise grid.error('the column "Target change" is missing. Add it, or "Target" for levels.')
    check_count(len(table.indices), MAX_MEASURES, "targets", grid.name)
    return table.rows(HORIZON.name, RISK_MEASURE.name)


def _kinds(measure: Measure, in_percent: bool) -> tuple[Kind[float], Kind[float]]:
    """What a change and a level of this measure can be."""
    if measure.unit == "money":
        return Number(), Number()
    is_chance = measure.statistic in CHANCES
    return Rate(-1, 1, in_percent), Rate(0, 1 if is_chance else 10, in_percent)


def _target(row: Row, prefers_less: bool, change: Kind[float], level: Kind[float]) -> Target:
    is_level = row.cell(_LEVEL.name) is not None or _CHANGE.name not in row.table.positions
    if is_level and row.cell(_CHANGE.name) is not None:
        raise row.error(_LEVEL.name, 'a "Target change" is given as well. Clear one of the two.')
    has_weights = "Weight" in row.table.positions
    return Target(
        amount=row.read(_LEVEL.name, level) if is_level else row.read(_CHANGE.name, change),
        is_level=is_level,
        # A blank among weights could mean 0 or 1, so it is an error like any other blank.
        weight=row.read("Weight", Number(lowest=0)) if has_weights else 1.0,
        direction=row.optional("Direction", DIRECTION),
        less_is_better=prefers_less,
    )


def _check_weights(rows: Sequence[Row], targets: Sequence[Target]) -> None:
    if not any(target.weight for target in targets):
        table = rows[0].table
        raise table.grid.error(
            "every weight is zero. Give at least one target a weight above zero.",
            "Weight",
            (rows[0].index, table.positions["Weight"]),
        )

"""The `changes` table: the rows of a sensitivity analysis."""

from dataclasses import dataclass

from xlalm.errors import InputError
from xlalm.limits import MAX_PARAMETERS, check_count
from xlalm.tables.cells import CellError
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.ldi import AllocatorModel
from xlalm.tables.inputs.ldi_settings import PARAMETERS
from xlalm.tables.kinds import Number, Text
from xlalm.tables.labels import suggestion
from xlalm.tables.layout import name_of
from xlalm.tables.reader import Column, Row, read_table, spellings

_PARAMETER = Column("Parameter", ("Setting", "Name"), required=True)
_MULTIPLIER = Column("Multiplier", ("Factor", "Multiple", "Coefficient"), required=True)
COLUMNS = (_PARAMETER, _MULTIPLIER)
_KINDS = {each.name: each.kind for each in PARAMETERS}
_NAMES = spellings(Column(each.name, each.synonyms) for each in PARAMETERS)
_TABLE_1 = {
    "Real rate": (1.05, 0.95),
    "Risk aversion": (1.05, 0.95),
    "Shortfall probability": (1.05, 0.95),
    "Inflation volatility": (1.05, 0.95),
    "Liability growth": (-1.0, 0.0),
    "Inflation linkage": (-1.0, 0.0),
}


@dataclass(frozen=True)
class Change:
    """`model` is the baseline with one setting multiplied."""

    parameter: str
    multiplier: float
    model: AllocatorModel


def count_changes(grid: Grid | None, model: AllocatorModel) -> int:
    """The most that `read_changes` can give, without the time that their models take."""
    if grid is None:
        return 1 + sum(len(each) for name, each in _TABLE_1.items() if model.uses(name))
    return 1 + len(_rows(grid))


def read_changes(grid: Grid | None, model: AllocatorModel) -> list[Change]:
    """The baseline, then each change. Without a table, those of Table 1 that `model` allows."""
    changes = [Change("Baseline", 1.0, model)]
    if grid is None:
        for name, multipliers in _TABLE_1.items():
            for multiplier in multipliers if model.uses(name) else ():
                if changed := variant(model, name, model.settings[name] * multiplier):
                    changes.append(Change(name, multiplier, changed))
        return changes
    for row in _rows(grid):
        label = row.read(_PARAMETER.name, Text())
        setting = name_of(label, _NAMES)
        if setting is None:
            problem = f"this is not a setting to change. {suggestion(label, _KINDS)}"
            raise row.error(_PARAMETER.name, problem)
        if not model.uses(setting):
            problem = "a table takes the place of this setting, so it has no effect. Remove it."
            raise row.error(_PARAMETER.name, problem)
        multiplier = row.read(_MULTIPLIER.name, Number())
        value = model.settings[setting] * multiplier
        try:
            changes.append(Change(setting, multiplier, _changed(model, setting, value)))
        except CellError:
            problem = f"{multiplier:g} takes the setting to {value:.6g}, outside its range."
            raise row.error(_MULTIPLIER.name, f"{problem} Enter 1.05 for 5% more.") from None
        except InputError as error:
            raise row.error(_MULTIPLIER.name, f"with {multiplier:g}, {error}") from None
    return changes


def variant(model: AllocatorModel, setting: str, value: float) -> AllocatorModel | None:
    """`model` with another value of one setting, or None if that is not possible."""
    try:
        return _changed(model, setting, value)
    except (CellError, InputError):
        return None


def _rows(grid: Grid) -> list[Row]:
    table = read_table(grid, COLUMNS, pairs=True)
    check_count(len(table.indices), MAX_PARAMETERS, "changes", grid.name)
    return table.with_rows_named(_PARAMETER.name, _NAMES).rows(_PARAMETER.name)


def _changed(model: AllocatorModel, setting: str, value: float) -> AllocatorModel:
    return model.changed(setting, _KINDS[setting].read(value, "."))

"""Valuation bases: the one in the settings, on which the rules act, and the table `bases`."""

from xlalm.errors import InputError
from xlalm.limits import MAX_BASES, check_count
from xlalm.realfund.liabilities.bases import Basis
from xlalm.tables.grid import Grid
from xlalm.tables.kinds import Rate
from xlalm.tables.reader import Column, read_table
from xlalm.tables.settings import Setting, Settings

_NAME = Column("Basis", ("Bases", "Name", "Valuation basis"), required=True)
_SPREAD = Column("Discount spread", ("Spread", "Margin"))
_RATE = Column("Discount rate", ("Rate", "Fixed rate"))
COLUMNS = (_NAME, _SPREAD, _RATE)
_RANGES = {_SPREAD: (-0.05, 0.1), _RATE: (-0.05, 0.2)}
_ONE_OF_THEM = "a Discount spread is added to the curve, and a Discount rate replaces the curve."

BASIS = (
    Setting(
        _SPREAD.name,
        Rate(*_RANGES[_SPREAD]),
        None,
        "Added to the curve's annual zero rates to value the liabilities.",
        added=True,
    ),
    Setting(
        _RATE.name,
        Rate(*_RANGES[_RATE]),
        None,
        "A fixed rate that values the liabilities in place of the curve. No scenario moves it.",
        added=True,
    ),
)


def read_bases(grid: Grid | None, settings: Settings) -> tuple[Basis, ...]:
    """That of the settings, which has no name, and then the table's."""
    spread, rate = settings[_SPREAD.name], settings[_RATE.name]
    if spread is not None and rate is not None:
        raise InputError(f'model, "{_SPREAD.name}": {_ONE_OF_THEM} Remove one of the two.')
    bases = [Basis("", spread or 0.0, rate)]
    if grid is None:
        return tuple(bases)
    table = read_table(grid, COLUMNS)
    check_count(len(table.indices), MAX_BASES, "bases", grid.name)
    for name, row in table.named_rows(_NAME.name).items():
        if {*name} & {*"<>=≤≥"}:
            raise row.error(_NAME.name, "a risk measure could not name it. Leave out <, > and =.")
        spread, rate = (
            row.optional(column.name, Rate(*limits, settings.in_percent))
            for column, limits in _RANGES.items()
        )
        if spread is None and rate is None:
            problem = "give it a Discount spread (0 for the curve itself) or a Discount rate."
            raise row.error(_NAME.name, problem)
        if spread is not None and rate is not None:
            raise row.error(_SPREAD.name, f"{_ONE_OF_THEM} Clear one of the two.")
        bases.append(Basis(name, spread or 0.0, rate))
    return tuple(bases)

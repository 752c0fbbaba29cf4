"""The `stresses` table: instant shocks to rates, inflation, longevity, spreads and each asset."""

from collections.abc import Sequence

from xlalm.errors import raise_together
from xlalm.limits import MAX_STRESSES, check_count
from xlalm.realfund.fund import RealFund
from xlalm.realfund.stress import Stress, no_stress, standard_stresses
from xlalm.tables.cells import is_number
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.kinds import Rate
from xlalm.tables.labels import key, nearest, quoted, suggestion
from xlalm.tables.layout import labels_rows
from xlalm.tables.reader import Column, Row, Table, read_table
from xlalm.tables.units import is_bare, read_rates

_NAME = Column("Stress", ("Stresses", "Stress test", "Name", "Scenario", "Shock"), required=True)
_LARGEST = {
    Column("Rates", ("Rate", "Interest rates", "Interest rate", "Yields")): 0.1,
    Column("Inflation", ("Breakeven inflation", "Breakevens")): 0.1,
    Column("Longevity"): 0.5,
    Column("Spreads", ("Credit spreads", "Credit spread"), rare=True): 0.2,
}
COLUMNS = (_NAME, *_LARGEST)


def read_stresses(grid: Grid | None, fund: RealFund, in_percent: bool) -> tuple[Stress, ...]:
    """No stress at all, and then those of the table, or else the standard set."""
    unstressed = no_stress(fund)
    if grid is None:
        return unstressed, *standard_stresses(fund)
    assets = [asset.name for asset in fund.assets]
    table = _table(grid, assets)
    named = table.named_rows(_NAME.name)
    for name, row in named.items():
        if key(name) == key(unstressed.name):
            problem = "the result always starts with a row of this name. Rename or remove this one."
            raise row.error(_NAME.name, problem)
        if all(row.cell(column) is None for column in table.positions if column != _NAME.name):
            problem = "it moves nothing. Give a change under Rates, Inflation, Longevity, Spreads"
            problem += " or an asset."
            raise row.error(_NAME.name, problem)
    rows = list(named.values())
    moves = [_changes(rows, column.name, most, in_percent) for column, most in _LARGEST.items()]
    if any(moves[-1]) and not fund.credit_assets:
        problem = 'no asset has a spread to move. In assets, give credit the Kind "credit".'
        raise grid.error(problem, '"Spreads"')
    prices = [_changes(rows, _column_of(asset), 1.0, in_percent) for asset in assets]
    by_row = zip(named, zip(*prices, strict=True), *moves, strict=True)
    return unstressed, *(Stress(*each) for each in by_row)


def _table(grid: Grid, assets: Sequence[str]) -> Table:
    own = [Column(asset) for asset in assets if _column_of(asset)]
    table = read_table(grid, (_NAME, *_LARGEST, *own), keep_others=True)
    places = table.positions
    check_count(len(table.indices), MAX_STRESSES, "stresses", grid.name)
    for column in _LARGEST:
        if column.name in places and key(column.name) in map(key, assets):
            raise grid.error(
                f"the column {quoted(column.name)} could also mean the asset of that name. "
                "Rename the asset."
            )
    known = [column.name for column in (*_LARGEST, *own)]
    raise_together(
        table.grid.error(
            f"the fund has no asset {quoted(heading)}. {suggestion(heading, known)} To leave "
            f"it out, {grid.remedy(heading, IGNORE)}; or put the right name in place of ignore.",
            at=(table.indices[0], places[heading]),
        )
        for heading in table.others
        if (any(map(is_number, table.cells(heading))) and not labels_rows(heading))
        or nearest(heading, known, cutoff=0.8)
    )
    return table


def _column_of(asset: str) -> str:
    """The empty text, if one of the table's own columns has the asset's name."""
    return "" if key(asset) in (key(column.name) for column in (_NAME, *_LARGEST)) else asset


def _changes(rows: Sequence[Row], column: str, largest: float, in_percent: bool) -> list[float]:
    """A blank is no change."""
    filled = [row for row in rows if row.cell(column) is not None]
    if in_percent and filled:
        changes = read_rates(filled, column, -largest, largest, in_percent).tolist()
    else:  # No word of Units here: the result of ALM_FUND does not carry that setting.
        changes = [_fraction(row, column, largest) for row in filled]
    by_index = dict(zip((row.index for row in filled), changes, strict=True))
    return [by_index.get(row.index, 0.0) for row in rows]


def _fraction(row: Row, column: str, largest: float) -> float:
    change = row.read(column, Rate(-largest, largest))
    # A bare -1 is likelier 1% than everything, and a bare 0.5 than half as much again.
    if abs(change) == largest and is_bare(row.cell(column)):
        raise row.error(
            column,
            f"{change:g} would be {change:.0%}. Did you mean {change:g}%? If {change:.0%} is "
            f"meant, enter it as the text '{change:.0%}.",
        )
    return change

"""The frontier's own tables: limits on groups, a mix, and the surplus returns asked for."""

from dataclasses import replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.frontier.limits import Group, Limits
from xlalm.limits import MAX_ASSETS, check_count
from xlalm.tables.grid import IGNORE, Grid
from xlalm.tables.inputs.assets import ASSET, COLUMNS, WEIGHT, Market
from xlalm.tables.inputs.policy import MAX, MIN, read_limits
from xlalm.tables.kinds import SMALLEST_LIKELY_PERCENT, Number, Rate, read_series
from xlalm.tables.labels import key, quoted, suggestion
from xlalm.tables.reader import Column, Row, read_table
from xlalm.tables.settings import Settings
from xlalm.tables.units import read_rates

GROUP = Column("Group", ("Groups", "Category", "Name"), required=True)
_WEIGHT = replace(WEIGHT, synonyms=(*WEIGHT.synonyms, "Value"), required=True)
_OPTIMAL = Column(WEIGHT.name, (*WEIGHT.synonyms, "Surplus"), required=True)
# The table of assets may stand in for a mix.
_OF_ASSETS = Column(IGNORE, hints=tuple(x.name for x in COLUMNS if x not in (ASSET, WEIGHT)))
_CASH_ROWS = ("Cash", "Cash at the interest rate")
# Weights printed to two decimals of a percent may miss 100% by this much.
_ROUNDED_TOTAL = 5e-4


def read_weight_limits(grid: Grid | None, market: Market, settings: Settings) -> Limits:
    """Each asset's Min and Max, `Long only`, and the groups of the `limits` table."""
    lower = np.maximum(market.lower, 0.0) if settings["Long only"] else market.lower
    groups = () if grid is None else read_groups(grid, market, settings.in_percent)
    return Limits(lower, market.upper, groups)


def read_mix(grid: Grid, market: Market, in_percent: bool) -> Floats:
    """The weights in the order of the market's assets. An asset left out is not held.

    Of the two mixes in a result of SURPLUS_OPTIMAL, it is the column Surplus.
    """
    places = {key(name): at for at, name in enumerate(market.names)}
    is_optimal = any("Asset only" in row and "Surplus" in row for row in grid.rows)
    table = read_table(grid, (ASSET, _OPTIMAL if is_optimal else _WEIGHT, _OF_ASSETS), pairs=True)
    check_count(len(table.indices), MAX_ASSETS, "assets", grid.name)
    rows = table.with_rows_named(ASSET.name, market.names).named_rows(ASSET.name)
    for name in _CASH_ROWS if is_optimal else ():
        if name in rows and key(name) not in places:
            _refuse_cash(rows.pop(name))
    for name, row in rows.items():
        if key(name) not in places:
            problem = f"it is not in the table of assets. {suggestion(name, market.names)}"
            raise row.error(ASSET.name, problem)
    weights = np.zeros(len(places))
    held = [places[key(name)] for name in rows]
    weights[held] = read_rates(list(rows.values()), WEIGHT.name, -5, 5, in_percent)
    return fully_invested(grid, weights, [n for at, n in enumerate(market.names) if at not in held])


def fully_invested(grid: Grid, weights: Floats, absent: list[str] | None = None) -> Floats:
    """`weights`, which are refused unless they sum to 100% within rounding."""
    if abs(weights.sum() - 1) > _ROUNDED_TOTAL:
        hint = f" {quoted(absent[0])} has no weight." if absent else ""
        raise grid.error(
            f"the weights sum to {weights.sum():.2%}.{hint} Make them sum to 100%; list any cash "
            "as an asset."
        )
    return weights


def read_surplus_returns(grid: Grid, in_percent: bool) -> Floats:
    """The surplus returns at which the frontier is wanted."""
    returns = np.array(read_series(grid, Rate(-0.99, 0.99, in_percent, alone=False)))
    if in_percent and np.abs(returns).max() < SMALLEST_LIKELY_PERCENT:
        # If even the largest is too small to be in percent, none of them is.
        read_series(grid, Rate(-0.99, 0.99, in_percent))
    return returns


def _refuse_cash(row: Row) -> None:
    if abs(cash := row.read(WEIGHT.name, Number())) > _ROUNDED_TOTAL:
        raise row.error(
            ASSET.name,
            f"the mix holds {cash:.1%} in cash. To evaluate it, add this row to the assets and "
            "the matrix, with the Interest rate as its return and a Volatility of 0.",
        )


def read_groups(grid: Grid, market: Market, in_percent: bool) -> tuple[Group, ...]:
    """The table `limits`: each group's assets and its bounds."""
    table = read_table(grid, (GROUP, MIN, MAX))
    if not {MIN.name, MAX.name} & table.positions.keys():
        raise grid.error('there is neither a column "Min" nor a column "Max". Add one.')
    known = [name for name in dict.fromkeys(market.groups) if name]
    groups = []
    for name, row in table.with_rows_named(GROUP.name, known).named_rows(GROUP.name).items():
        members = tuple(at for at, each in enumerate(market.groups) if key(each) == key(name))
        if not members:
            remedy = suggestion(name, known) if known else 'Give the assets a column "Group".'
            raise row.error(GROUP.name, f"no asset is in this group. {remedy}")
        groups.append(Group(name, members, *read_limits(row, Rate(-5, 5, in_percent))))
    return tuple(groups)

"""The VaR allocator's tables, read into its problem."""

from dataclasses import dataclass, replace

import numpy as np

from xlalm.errors import InputError
from xlalm.ldi.allocator import Allocator, LiabilityGrowth
from xlalm.ldi.portfolio import best_portfolio
from xlalm.limits import MAX_YEARS
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import ASSET, Beside, Market, read_market
from xlalm.tables.inputs.ldi_settings import ALLOCATOR, FUNDING_RATIO
from xlalm.tables.kinds import Number, read_series
from xlalm.tables.labels import key
from xlalm.tables.reader import Column, read_table
from xlalm.tables.settings import Settings, Value, read_settings
from xlalm.tables.units import read_rates

BOND = "Inflation-linked bond"

_YEAR = Column("Year", ("Years", "To year"), required=True)
_GROWTH = Column("Liability growth", ("Growth", "Growth rate", "Rate"), required=True)
PATH_COLUMNS = (_YEAR, _GROWTH)


@dataclass(frozen=True, eq=False)
class AllocatorModel:
    """The problem as it stands today. `settings` leaves out those that a table replaces."""

    allocator: Allocator
    market: Market
    settings: Settings
    assets: Grid | None
    matrix: Grid | None
    liability_path: Grid | None

    def uses(self, setting: str) -> bool:
        return any(each.name == setting for each in self.settings.used)

    def changed(self, setting: str, value: Value) -> "AllocatorModel":
        settings = self.settings.with_value(setting, value)
        return _model(settings, self.assets, self.matrix, self.liability_path)


def read_allocator_model(
    model: Grid | None, assets: Grid | None, matrix: Grid | None, liability_path: Grid | None
) -> AllocatorModel:
    """The allocator's market and fund, from its settings and any tables."""
    settings = read_settings(model, ALLOCATOR)
    if assets is not None:
        settings = settings.without("Stock return", "Stock volatility")
    elif matrix is not None:
        raise InputError("assets: it is missing. Give the table of the stocks in the matrix.")
    if liability_path is not None:
        settings = settings.without("Liability growth", "Inflation linkage")
    if matrix is not None and names_bond(matrix):
        settings = settings.without("Correlation")
    return _model(settings, assets, matrix, liability_path)


def read_funding_ratios(grid: Grid, settings: Settings) -> list[float]:
    """The funding ratios at which weights are wanted."""
    return read_series(grid, replace(FUNDING_RATIO, in_percent=settings.in_percent))


def _model(
    settings: Settings, assets: Grid | None, matrix: Grid | None, liability_path: Grid | None
) -> AllocatorModel:
    horizon = settings["Horizon"]
    elapsed = settings["Years elapsed"]
    if elapsed >= horizon:
        raise InputError(
            f'model, "Years elapsed": {elapsed:g} is not before the Horizon of {horizon:g}. '
            "Enter fewer years, or a later Horizon."
        )
    if liability_path is None:
        linked = settings["Inflation linkage"] * settings["Inflation"]
        liability = LiabilityGrowth((horizon,), (settings["Liability growth"] + linked,))
    else:
        liability = _read_path(liability_path, horizon, settings.in_percent)
    market = _market(settings, assets, matrix)
    excess_returns = market.expected_returns - settings["Interest rate"]
    allocator = Allocator(
        best_portfolio(market.names, excess_returns, market.covariance),
        settings["Interest rate"],
        liability,
        settings["Risk aversion"],
        settings["Funding floor"],
        settings["Shortfall probability"],
        horizon,
        elapsed,
    )
    return AllocatorModel(allocator, market, settings, assets, matrix, liability_path)


def _market(settings: Settings, assets: Grid | None, matrix: Grid | None) -> Market:
    if assets is None:
        # With its % sign, a rate reads the same whatever the Units.
        stock = [f"{100 * settings[name]:.15g}%" for name in ("Stock return", "Stock volatility")]
        rows = [["Asset", "Expected return", "Volatility"], ["Stock", *stock]]
        assets = Grid.of("model", rows)
    bond = Beside(
        BOND,
        settings["Real rate"] + settings["Inflation"],
        settings["Inflation volatility"],
        np.nan if matrix and names_bond(matrix) else settings["Correlation"],
    )
    market = read_market(assets, matrix, settings, bond)
    for name, row in zip(market.names, market.rows, strict=False):
        if key(name) == "cash":
            problem = 'the allocator holds cash itself, at the "Interest rate". Remove this row.'
            raise row.error(ASSET.name, problem)
    return market


def names_bond(grid: Grid) -> bool:
    """Whether the table names the allocator's inflation-linked bond."""
    return key(BOND) in map(key, grid.texts)


def _read_path(grid: Grid, horizon: float, in_percent: bool) -> LiabilityGrowth:
    rows = read_table(grid, PATH_COLUMNS).rows(_YEAR.name)
    years = [0.0]
    for row in rows:
        year = row.read(_YEAR.name, Number())
        if not years[-1] < year <= MAX_YEARS:
            raise row.error(
                _YEAR.name,
                f"{year:g} does not follow {years[-1]:g}. Count years from the start, rising from "
                f"1 to at most {MAX_YEARS}: each rate holds up to the end of its year.",
            )
        years.append(year)
    if years[-1] < horizon:
        problem = f"the path ends before the Horizon of {horizon:g}. Add the later years."
        raise rows[-1].error(_YEAR.name, problem)
    rates = read_rates(rows, _GROWTH.name, -0.5, 0.5, in_percent)
    return LiabilityGrowth(tuple(years[1:]), tuple(rates.tolist()))

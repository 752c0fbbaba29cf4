"""The `model` argument of a simulation: the stylised fund's settings, or a real fund."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from xlalm.realfund.economy.imported import ImportedEconomy
from xlalm.simulation.fund import Fund
from xlalm.simulation.sampling import Sampling
from xlalm.stylised.fund import StylisedFund
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import REPAIR_MATRIX, Market, read_market
from xlalm.tables.inputs.cashflows import INDEXATION, CashFlowTable, read_cashflows
from xlalm.tables.inputs.curve import CURVE, CurveTable, read_curve
from xlalm.tables.inputs.fund_block import is_fund_block, tables_of_block
from xlalm.tables.inputs.fund_settings import SIMULATION, STYLISED_FUND, sampling_of
from xlalm.tables.inputs.real_fund import (
    GENERATED_ECONOMY,
    REAL_FUND,
    asset_classes,
    build_real_fund,
    economy_notes,
)
from xlalm.tables.scenarios.file import SCENARIO_FILE, imported_economy
from xlalm.tables.settings import Settings, read_settings, with_setting

STYLISED_SETTINGS = (*STYLISED_FUND, *SIMULATION)
REAL_SETTINGS = (*REAL_FUND, *INDEXATION, *CURVE, REPAIR_MATRIX, *SCENARIO_FILE, *SIMULATION)


@dataclass(frozen=True)
class RealInputs:
    """A real fund's tables as they were read."""

    flows: CashFlowTable
    curve: CurveTable
    market: Market


@dataclass(frozen=True)
class FundModel:
    """A fund, ready for a policy. The stylised one has no `inputs` but its settings."""

    fund: Fund
    sampling: Sampling
    settings: Settings
    inputs: RealInputs | None = None
    notes: tuple[str, ...] = ()
    """Where the model departs from what the inputs seem to say."""


def read_fund_model(grid: Grid | None) -> FundModel:
    if grid is not None and is_fund_block(grid):
        tables, defaulted = tables_of_block(grid)
        settings = read_settings(tables["model"], REAL_SETTINGS)
        settings = settings.with_defaults(defaulted, REAL_SETTINGS)
        return real_fund_model(read_real_inputs(tables, settings, in_block=True), settings)
    settings = read_settings(grid, STYLISED_SETTINGS)
    fund = StylisedFund(
        risky_return=settings["Risky return"],
        risky_volatility=settings["Risky volatility"],
        interest_rate=settings["Interest rate"],
        inflation=settings["Inflation"],
        rebalancing=settings["Rebalancing"],
        compounding=settings["Compounding"],
    )
    return FundModel(fund, sampling_of(settings), settings)


def with_scenario_file(grid: Grid, change: Callable[[str], str]) -> Grid:
    """A `model` table with `change` made to the path of its scenario file, if it has one."""
    return with_setting(grid, REAL_SETTINGS, "Scenario file", change)


def read_real_fund(tables: Mapping[str, Grid], settings: Settings) -> FundModel:
    return real_fund_model(read_real_inputs(tables, settings), settings)


def read_real_inputs(
    tables: Mapping[str, Grid], settings: Settings, in_block: bool = False
) -> RealInputs:
    """From `cashflows`, `curve`, `assets` and, for more than one asset, `matrix`."""
    return RealInputs(
        read_cashflows(tables["cashflows"], settings, in_block),
        read_curve(tables["curve"], settings),
        read_market(tables["assets"], tables.get("matrix"), settings),
    )


def real_fund_model(inputs: RealInputs, settings: Settings) -> FundModel:
    flows, curve, market = inputs.flows, inputs.curve, inputs.market
    sampling = sampling_of(settings)
    imported = imported_economy(settings, asset_classes(market), curve.curve, sampling)
    economy, sampling = imported or (None, sampling)
    fund = build_real_fund(flows.cashflows, curve.curve, market, settings, economy)
    notes = economy_notes(fund)
    if market.repair:
        notes.append(market.repair.description)
    if isinstance(economy, ImportedEconomy):
        # The settings of the generated economy have no say, so they are not shown as used.
        settings = settings.without("Sampling", *(each.name for each in GENERATED_ECONOMY))
        settings = settings.with_value("Scenarios", sampling.n_scenarios)
        notes += _curve_note(economy, curve, flows.cashflows.n_years)
    else:
        settings = settings.without(*(each.name for each in SCENARIO_FILE))
    return FundModel(fund, sampling, settings, inputs, tuple(notes))


def _curve_note(economy: ImportedEconomy, given: CurveTable, n_years: int) -> list[str]:
    terms = np.arange(1.0, n_years + 1)
    gap = np.abs(economy.starting_curve(n_years).zero_rates(terms) - given.curve.zero_rates(terms))
    if gap.max() < 1e-5:
        return []
    return [
        "The simulation starts from the scenario file's own curve, which is up to "
        f"{gap.max():.2%} away from the curve table. The present value uses the table."
    ]

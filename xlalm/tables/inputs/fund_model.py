"""The `model` argument of a simulation: the stylised fund's settings, or a real fund."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.imported import ImportedEconomy
from xlalm.realfund.economy.outlook import InflationMarket
from xlalm.realfund.economy.scenarios import Economy
from xlalm.realfund.fund import RealFund
from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.realfund.rules.plan import Layer
from xlalm.simulation.fund import Fund
from xlalm.simulation.sampling import Sampling
from xlalm.stylised.fund import StylisedFund
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import REPAIR_MATRIX, Market, read_market
from xlalm.tables.inputs.bases import FOLLOWING, with_assets_named
from xlalm.tables.inputs.cashflows import CPI_WEDGE, INDEXATION, CashFlowTable, read_cashflows
from xlalm.tables.inputs.curve import (
    CURVE,
    INFLATION_COMPOUNDING,
    INFLATION_CURVE,
    CurveTable,
    read_curve,
    read_inflation_curve,
    settings_as_read,
)
from xlalm.tables.inputs.frontier_settings import FUND_FRONTIER
from xlalm.tables.inputs.fund_block import is_fund_block, repeat_doubts, tables_of_block
from xlalm.tables.inputs.fund_settings import ADVICE, SIMULATION, STYLISED_FUND, sampling_of
from xlalm.tables.inputs.layers import read_layers
from xlalm.tables.inputs.price_indices import doubt_indices
from xlalm.tables.inputs.real_fund import (
    CREDIT,
    GENERATED_ECONOMY,
    REAL_FUND,
    asset_classes,
    conventions_of,
    generated_economy,
    generated_inflation,
    mix_of,
)
from xlalm.tables.inputs.rules import ENDGAME, OPENING, RULES, rules_of
from xlalm.tables.inputs.today import TODAY, at_study_date, completed, doubt_if_cut_short
from xlalm.tables.readings import gathering, tell
from xlalm.tables.scenarios.settings import SCENARIO_FILE
from xlalm.tables.settings import Settings, read_settings, with_setting

STYLISED_SETTINGS = (*STYLISED_FUND, *SIMULATION, *ADVICE)
REAL_SETTINGS = (
    *REAL_FUND,
    *INDEXATION,
    *CURVE,
    REPAIR_MATRIX,
    *SCENARIO_FILE,
    *SIMULATION,
    *INFLATION_CURVE,
    FUND_FRONTIER,
    *RULES,
    INFLATION_COMPOUNDING,
    *CREDIT,
    *FOLLOWING,
    *CPI_WEDGE,
    *TODAY,
    *OPENING,
    *ENDGAME,
    *ADVICE,
)


@dataclass(frozen=True)
class LiabilityInputs:
    """The tables that value a real fund's benefits, as they were read."""

    flows: CashFlowTable
    curve: CurveTable
    inflation: CurveTable | None
    conventions: Conventions

    def breakevens(self, settings: Settings) -> Curve:
        if self.inflation is not None:
            return self.inflation.curve
        return Curve.of_zero_rates([1.0], [settings["Inflation"]])


@dataclass(frozen=True)
class RealInputs:
    liability: LiabilityInputs
    market: Market
    layers: tuple[Layer, ...] = ()


@dataclass(frozen=True)
class FundModel:
    """A fund, ready for a policy. The stylised one has no `inputs` but its settings."""

    fund: Fund
    sampling: Sampling
    settings: Settings
    inputs: RealInputs | None = None


def read_fund_model(grid: Grid | None) -> FundModel:
    """The fund of a formula's `model`: a block from `ALM_FUND`, or the paper's settings."""
    if grid is not None and is_fund_block(grid):
        tables, defaulted = tables_of_block(grid)
        repeat_doubts(tables.get("notes", Grid("notes", ())))
        with gathering(alone=True):  # The block's own tables leave nothing in doubt.
            settings = read_settings(replace(tables["model"], answers=grid.answers), REAL_SETTINGS)
            settings = settings.with_defaults(defaulted, REAL_SETTINGS)
            return read_real_fund(tables, settings, in_block=True)
    settings = read_settings(grid, STYLISED_SETTINGS)
    fund = StylisedFund(
        risky_return=settings["Risky return"],
        risky_volatility=settings["Risky volatility"],
        interest_rate=settings["Interest rate"],
        inflation=settings["Inflation"],
        rebalancing=settings["Rebalancing"],
        compounding=settings["Compounding"],
    )
    unused = (each.name for each in ADVICE if not settings.was_given(each.name))
    return FundModel(fund, sampling_of(settings), settings.without(*unused))


def with_scenario_file(grid: Grid, change: Callable[[str], str]) -> Grid:
    """A `model` table with `change` made to the path of its scenario file, if it has one."""
    return with_setting(grid, REAL_SETTINGS, "Scenario file", change)


def read_liability_inputs(
    tables: Mapping[str, Grid], settings: Settings, in_block: bool = False
) -> LiabilityInputs:
    """From `cashflows`, `curve` and, if they are there, `inflation curve` and `bases`."""
    inflation = tables.get("inflation curve")
    inputs = LiabilityInputs(
        read_cashflows(tables["cashflows"], settings, in_block),
        read_curve(tables["curve"], settings),
        None if inflation is None else read_inflation_curve(inflation, settings),
        conventions_of(settings, tables.get("bases")),
    )
    doubt_indices(inputs.flows.indices, inputs.inflation, settings)
    doubt_if_cut_short(inputs.flows.cashflows, settings)
    flows = at_study_date(inputs.flows, inputs.breakevens(settings), inputs.conventions, settings)
    return replace(inputs, flows=flows)


def read_real_fund(
    tables: Mapping[str, Grid], settings: Settings, in_block: bool = False
) -> FundModel:
    """From the liability's tables, `assets`, and any `matrix` and `layers`."""
    liability = read_liability_inputs(tables, settings, in_block)
    assets = tables["assets"]
    matrix = tables.get("matrix")
    market = read_market(assets, matrix, settings, of_fund=True, in_block=in_block)
    layers = read_layers(tables.get("layers"))
    if layers and settings["Amortisation"] != "layered":
        raise InputError(
            'layers: they run only under layered amortisation. Set "Amortisation" to layered in '
            "model, or remove this table."
        )
    return real_fund_model(RealInputs(liability, market, layers), settings)


def real_fund_model(inputs: RealInputs, settings: Settings) -> FundModel:
    """A real fund with its sampling, from its tables and settings."""
    given, market = inputs.liability, inputs.market
    flows, curve, breakevens = given.flows.cashflows, given.curve.curve, given.breakevens(settings)
    assets = asset_classes(market)
    sampling = sampling_of(settings)
    economy: Economy
    if settings["Scenario file"] is not None:
        from xlalm.tables.scenarios.file import imported_economy

        economy, sampling = imported_economy(settings, assets, curve, breakevens, sampling)
    else:
        economy = generated_economy(
            generated_inflation(curve, breakevens, settings), market, settings
        )
    mix = mix_of(market, settings)
    rules = rules_of(settings, given.conventions.bases, inputs.layers)
    flows = completed(Valuation(flows, curve, economy.breakevens, given.conventions), settings)
    bases = with_assets_named(given.conventions.bases, assets)
    fund = RealFund(
        flows, curve, assets, mix, economy, replace(given.conventions, bases=bases), rules
    )
    for asset, kind in zip(assets, economy.kinds, strict=True):
        tell("assets", f"Kind: {asset.name}", kind if asset.kind else f"{kind} (inferred)")
    _ = fund.liability.present_value  # Refuses a fund that owes nothing.
    if isinstance(economy, ImportedEconomy):
        settings = settings.with_value("Scenarios", sampling.n_scenarios)
    settings = settings.with_value("Advice", settings["Advice"] or "fewest changes")
    if settings["Scenario file"] or not fund.credit_assets:
        settings = settings.without(*(each.name for each in CREDIT))
    return FundModel(fund, sampling, settings_in_use(given, settings), inputs)


def valuation_of(inputs: LiabilityInputs, settings: Settings) -> Valuation:
    """The liability alone. Of a scenario file, only floors and caps need anything."""
    flows, curve = inputs.flows.cashflows, inputs.curve.curve
    breakevens = inputs.breakevens(settings)
    market: InflationMarket = generated_inflation(curve, breakevens, settings)
    if settings["Scenario file"] is not None and any(
        each and each.indexation.rule == "capped" for each in (*flows.tranches, flows.normal_cost)
    ):
        from xlalm.tables.scenarios.file import imported_economy

        bare = settings.with_value("Scenario equities", None)
        market = imported_economy(bare, (), curve, breakevens, sampling_of(settings))[0].breakevens
    valuation = Valuation(flows, curve, market, inputs.conventions)
    return replace(valuation, cashflows=completed(valuation, settings))


def settings_in_use(inputs: LiabilityInputs, settings: Settings) -> Settings:
    """Without those that have no say, so that they are not shown as used."""
    if settings["Scenario file"]:
        unused = ["Sampling", *(each.name for each in GENERATED_ECONOMY)]
    else:
        unused = [each.name for each in SCENARIO_FILE]
    unused += ["Inflation"] if inputs.inflation else [each.name for each in INFLATION_CURVE]
    unused += [] if settings.was_given(INFLATION_COMPOUNDING.name) else [INFLATION_COMPOUNDING.name]
    optional = (*FOLLOWING, *CPI_WEDGE, *TODAY, *ADVICE[1:])
    unused += [each.name for each in optional if not settings.was_given(each.name)]
    return settings_as_read(settings, inputs.curve, inputs.inflation).without(*unused)

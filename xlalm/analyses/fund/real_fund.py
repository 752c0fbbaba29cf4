"""A real fund described for the other functions, and its liability valued."""

from collections.abc import Mapping
from dataclasses import dataclass

from xlalm.analyses.as_read import from_tables
from xlalm.analyses.fund.assumptions import assumed, cautions
from xlalm.analyses.fund.block import block_of
from xlalm.analyses.fund.departures import departures
from xlalm.realfund.fund import RealFund
from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.bases import BASIS
from xlalm.tables.inputs.cashflows import CPI_WEDGE, INDEXATION
from xlalm.tables.inputs.curve import CURVE, INFLATION_COMPOUNDING, INFLATION_CURVE
from xlalm.tables.inputs.fund_model import (
    REAL_SETTINGS,
    LiabilityInputs,
    read_liability_inputs,
    read_real_fund,
    settings_in_use,
    valuation_of,
)
from xlalm.tables.inputs.real_fund import GENERATED_ECONOMY, VALUATION
from xlalm.tables.inputs.today import TODAY
from xlalm.tables.labels import listed
from xlalm.tables.readings import gathering
from xlalm.tables.result import ResultTable, summary_table
from xlalm.tables.scenarios.settings import SCENARIO_FILE
from xlalm.tables.settings import UNITS, Settings, read_settings

_OF_VALUE = (
    *VALUATION,
    *INDEXATION,
    *CURVE,
    UNITS,
    *BASIS,
    *INFLATION_CURVE,
    INFLATION_COMPOUNDING,
    *CPI_WEDGE,
    *TODAY,
)
_TOO_LOW = "Too low: the value beyond the last year counts as due in that year."
_OF_OPTIONS = (*GENERATED_ECONOMY, *SCENARIO_FILE)


@dataclass(frozen=True)
class Liability:
    """The liability today, with the tables and the settings that its value depends on."""

    inputs: LiabilityInputs
    settings: Settings
    value: Valuation

    def figures(self) -> list[tuple[str, float | str]]:
        value, flows = self.value, self.inputs.flows
        figures: list[tuple[str, float | str]] = [
            ("Present value", value.present_value),
            ("Macaulay duration", value.macaulay_duration),
            ("Modified duration", value.modified_duration),
            ("Convexity", value.convexity),
            ("PV01", value.pv01),
            ("IE01", value.ie01),
        ]
        tranches, cost = flows.cashflows.tranches, flows.cashflows.normal_cost
        if len(tranches) > 1 or cost:
            figures += [(f"Present value: {each.name}", value.value_of(each)) for each in tranches]
        if cost:
            figures.append((f"Present value: {cost.name}", -value.value_of(cost)))
        further = value.conventions.bases[1:]
        beyond = value.cashflows.beyond
        figures += [
            (f"Present value ({basis.name})", "not known" if beyond else value.value_on(basis))
            for basis in further
        ]
        figures.append(("Curve used", self.inputs.curve.heading))
        if self.inputs.inflation:
            figures.append(("Inflation curve used", self.inputs.inflation.heading))
        if flows.ignored:
            figures.append(("Columns not read as cash flows", listed(flows.ignored, 240)))
        if flows.valuation_row:
            figures.append(("Row taken for today, not for year 1", flows.valuation_row))
        if beyond:
            figures.append(("Present value: beyond the last year", beyond))
            figures.append(("Durations, convexity, PV01 and IE01", _TOO_LOW))
        return figures


def liability_of(inputs: LiabilityInputs, settings: Settings, value: Valuation) -> Liability:
    """A valued liability, with its inputs and the settings that bear on it."""
    has_options = any(each.indexation.rule == "capped" for each in value.cashflows.tranches)
    groups = (_OF_VALUE, _OF_OPTIONS if has_options else ())
    used = (each for group in groups for each in settings.only(*(s.name for s in group)).used)
    return Liability(inputs, Settings(tuple(used)), value)


def analyse_liability(tables: Mapping[str, Grid], model: Grid | None) -> Liability:
    """`model` may be the whole fund's, of which only the valuation's settings count."""
    settings = read_settings(model, REAL_SETTINGS)
    inputs = read_liability_inputs(tables, settings)
    return liability_of(inputs, settings_in_use(inputs, settings), valuation_of(inputs, settings))


@from_tables
def liability_table(tables: Mapping[str, Grid | None], model: Grid | None) -> ResultTable:
    """The result of `ALM_LIABILITY`."""
    liability = analyse_liability(_given(tables), model)
    return summary_table(liability.figures(), liability.settings)


@from_tables
def fund_table(tables: Mapping[str, Grid | None], model: Grid | None) -> ResultTable:
    """The result of `ALM_FUND`: the checked block that other formulas take as their model."""
    with gathering() as readings:
        settings = read_settings(model, REAL_SETTINGS)
        described = read_real_fund(_given(tables), settings)
    fund, inputs, shown = described.fund, described.inputs, described.settings
    assert isinstance(fund, RealFund)
    assert inputs is not None
    checks = liability_of(inputs.liability, shown, fund.liability).figures()
    # A default count follows the scenario file, which may change after the block is made.
    if settings["Scenario file"] and not settings.was_given("Scenarios"):
        shown = shown.without("Scenarios")
    caveats = *departures(described), *cautions(fund), *readings.doubts
    return block_of(inputs, fund.mix, shown, checks, assumed(fund), caveats)


def _given(tables: Mapping[str, Grid | None]) -> dict[str, Grid]:
    return {name: grid for name, grid in tables.items() if grid is not None}

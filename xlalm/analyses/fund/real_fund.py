"""A real fund described for the other functions, and its liability valued."""

from collections.abc import Mapping
from dataclasses import dataclass

from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.cashflows import INDEXATION, CashFlowTable, read_cashflows
from xlalm.tables.inputs.curve import CURVE, CurveTable, read_curve
from xlalm.tables.inputs.fund_block import block_of
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, read_real_inputs, real_fund_model
from xlalm.tables.inputs.real_fund import VALUATION, liability_value
from xlalm.tables.labels import listed
from xlalm.tables.result import ResultTable, summary_table, warning_rows
from xlalm.tables.settings import UNITS, Settings, read_settings


@dataclass(frozen=True)
class Liability:
    """The liability today, with the tables and the settings that its value depends on."""

    flows: CashFlowTable
    curve: CurveTable
    settings: Settings
    value: Valuation

    def at_rates(self, shift: float) -> float:
        """The present value with every annually compounded zero rate moved by `shift`."""
        return self.value.value_at_rates(shift)

    def at_inflation(self, shift: float) -> float:
        return self.value.at_inflation(shift).present_value

    def figures(self) -> list[tuple[str, float | str]]:
        value, tranches = self.value, self.flows.cashflows.tranches
        figures: list[tuple[str, float | str]] = [
            ("Present value", value.present_value),
            ("Macaulay duration", value.macaulay_duration),
            ("Modified duration", value.modified_duration),
            ("Convexity", value.convexity),
            ("PV01", value.pv01),
            ("IE01", value.ie01),
        ]
        if len(tranches) > 1:
            figures += [(f"Present value: {t.name}", value.value_of(t)) for t in tranches]
        figures.append(("Curve used", self.curve.heading))
        if self.flows.ignored:
            figures.append(("Columns not read as cash flows", listed(self.flows.ignored, 240)))
        if self.flows.valuation_row:
            figures.append(("Row taken for today, not for year 1", self.flows.valuation_row))
        return figures


def liability_of(flows: CashFlowTable, curve: CurveTable, settings: Settings) -> Liability:
    used = settings.only(*(each.name for each in (*VALUATION, *INDEXATION, *CURVE, UNITS)))
    return Liability(flows, curve, used, liability_value(flows.cashflows, curve.curve, settings))


def analyse_liability(cashflows: Grid, curve: Grid, model: Grid | None) -> Liability:
    """`model` may be the whole fund's, of which only the valuation's settings count."""
    settings = read_settings(model, REAL_SETTINGS)
    return liability_of(read_cashflows(cashflows, settings), read_curve(curve, settings), settings)


def liability_table(cashflows: Grid, curve: Grid, model: Grid | None) -> ResultTable:
    liability = analyse_liability(cashflows, curve, model)
    return summary_table(liability.figures(), liability.settings)


def fund_table(tables: Mapping[str, Grid | None], model: Grid | None) -> ResultTable:
    settings = read_settings(model, REAL_SETTINGS)
    given = {name: grid for name, grid in tables.items() if grid is not None}
    inputs = read_real_inputs(given, settings)
    described = real_fund_model(inputs, settings)
    checks = liability_of(inputs.flows, inputs.curve, settings).figures()
    checks += warning_rows(described.notes)
    # A default count follows the scenario file, which may change after the block is made.
    shown = described.settings
    if settings["Scenario file"] and not settings.was_given("Scenarios"):
        shown = shown.without("Scenarios")
    return block_of(inputs.flows, inputs.curve, inputs.market, shown, checks)

"""The sheets of a real fund: fan charts, one scenario by hand, and where scenarios came from."""

from itertools import groupby

import numpy as np

from xlalm.analyses.fund.real_fund import Liability
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.simulation import FAN_LEVELS
from xlalm.arrays import Floats
from xlalm.realfund.economy.imported import ImportedEconomy
from xlalm.realfund.fund import RealFund
from xlalm.report.blocks import (
    Block,
    Cell,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Series,
    Sheet,
    Table,
)
from xlalm.report.formats import amount_format, axis_format
from xlalm.report.fund import liability as liability_sheets
from xlalm.report.fund.figures import axis_ceiling, axis_floor
from xlalm.report.fund.stress import stress_sheet
from xlalm.report.fund.tables import currency
from xlalm.simulation.measures import FUNDING_RATIO, Quantity
from xlalm.tables.scenarios.file import describe_scenarios

_PERCENTILES = [f"{level:.0%}" for level in FAN_LEVELS]
# The palette's place for each percentile, so that a band's two edges match.
_COLOURS = (1, 2, 3, 0, 3, 2, 1)


def sheets(fund: FundResults, real: RealFund, liability: Liability) -> list[Sheet]:
    n_years = max(1, *(measure.horizon for measure in fund.measures))
    policies = {"initial policy": np.array([each.value for each in fund.case.parameters])}
    if fund.recommended:
        inversion = fund.recommended.inversion
        policies[f"new policy ({inversion.step.method})"] = inversion.policy
    made = [
        _fans(fund, policies, n_years),
        stress_sheet(real, policies, fund.stresses),
        *liability_sheets.sheets(liability),
        _one_scenario(fund, real, *list(policies.items())[-1], n_years),
    ]
    if isinstance(real.economy, ImportedEconomy):
        made.append(_sources(fund, real, real.economy))
    return made


def _fans(fund: FundResults, policies: dict[str, Floats], n_years: int) -> Sheet:
    measures = [*fund.measures, *(fund.recommended.measures if fund.recommended else ())]
    blocks = _fan(fund, FUNDING_RATIO, policies, n_years)
    for quantity in dict.fromkeys(measure.quantity for measure in measures):
        if quantity != FUNDING_RATIO:
            blocks += [Heading(quantity.name), *_fan(fund, quantity, policies, n_years)]
    about = "Percentiles year by year, on the same scenarios and the same scale."
    return Sheet("Fan charts", "The fund over time", about, blocks)


def _fan(
    fund: FundResults, quantity: Quantity, policies: dict[str, Floats], n_years: int
) -> list[Block]:
    paths = {name: fund.case.paths(quantity, n_years, each) for name, each in policies.items()}
    values = np.array([[each.column(p) for p in _PERCENTILES] for each in paths.values()], float)
    size, is_money = np.abs(values).max(), quantity.unit == "money"
    in_table = amount_format(size) if is_money else "0.0%"
    on_axis = axis_format(size) if is_money else "0%" if np.ptp(values) > 0.1 else "0.0%"
    filled: list[Filled] = [(Column("Year", "0"), range(n_years + 1))]
    for name, each in paths.items():
        filled += [
            (Column(p, in_table, name[0].upper() + name[1:]), each.column(p)) for p in _PERCENTILES
        ]
    table = Table.of_columns(filled)
    # One scale for both, or the eye would compare the wrong things.
    scale = axis_floor(values), axis_ceiling(values)
    charts = [
        Chart(
            "scatter",
            f"{quantity.name}, {name}",
            table,
            [
                Series(p, 1 + place * len(_PERCENTILES) + at, colour=_COLOURS[at])
                for at, p in reversed(list(enumerate(_PERCENTILES)))
            ],
            "Year",
            f"In {currency(fund)}" if is_money else quantity.name,
            y_format=on_axis,
            x_range=(0, n_years),
            y_range=scale,
        )
        for place, name in enumerate(paths)
    ]
    return [Charts(charts), table]


def _one_scenario(
    fund: FundResults, real: RealFund, name: str, policy: Floats, n_years: int
) -> Sheet:
    sampling = fund.case.sampling
    ledger, number = real.ledger(sampling, policy, 0, n_years), 1
    if isinstance(real.economy, ImportedEconomy):
        number = int(real.economy.scenario_numbers(sampling, sampling.pieces[0])[0])
    money = amount_format(max(np.abs(x.values).max() for x in ledger.lines if x.unit == "money"))
    years = [Column(f"Year {year}") for year in range(n_years + 1)]
    rows: list[list[str | float | Cell]] = []
    formats = []
    for section, lines in groupby(ledger.lines, key=lambda line: line.section):
        rows.append([Cell(section, bold=True)])
        formats.append("General")
        for line in lines:
            is_total = line.label.startswith("Closing")
            rows.append([line.label, line.rule, *(Cell(x, bold=is_total) for x in line.values)])
            formats.append(money if line.unit == "money" else "0.00%")
    blocks: list[Block] = [Table([Column("Line"), Column("How it arises"), *years], rows, formats)]
    about = (
        f"Scenario {number:,} under the {name}, in the money of each year. Outflows are negative."
    )
    return Sheet("One scenario", "One scenario, year by year", about, blocks)


def _sources(fund: FundResults, real: RealFund, economy: ImportedEconomy) -> Sheet:
    described = describe_scenarios(economy, fund.case.sampling, real.assets, real.curve)
    formats = ["0.000%" if isinstance(row[1], float) else "#,##0" for row in described.rows]
    table = Table([Column(name) for name in described.header], described.rows, formats)
    about = f"What was taken from the {economy.scenarios.name}."
    return Sheet("Scenarios", "The imported scenarios", about, [table])

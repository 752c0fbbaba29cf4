"""The sheets of a real fund: fan charts, one scenario by hand, and where scenarios came from."""

from itertools import groupby

import numpy as np

from xlalm.analyses.fund.real_fund import Liability
from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.scenario_file import describe_scenarios
from xlalm.arrays import Floats
from xlalm.realfund.economy.imported import ImportedEconomy
from xlalm.realfund.fund import RealFund
from xlalm.report.blocks import (
    Block,
    Cell,
    Column,
    Sheet,
    Table,
)
from xlalm.report.formats import amount_format
from xlalm.report.fund import liability as liability_sheets
from xlalm.report.fund.fans import fans_sheet
from xlalm.report.fund.projection import projection_sheet
from xlalm.report.fund.risk import risk_sheet
from xlalm.report.fund.stress import stress_sheet
from xlalm.simulation.measures import years_spanned


def sheets(fund: FundResults, real: RealFund, liability: Liability) -> list[Sheet]:
    """The sheets that only a real fund has."""
    n_years = years_spanned(fund.measures)
    policies = {"initial policy": np.array([each.value for each in fund.case.parameters])}
    if fund.recommended:
        inversion = fund.recommended.inversion
        policies[f"new policy ({inversion.step.method})"] = inversion.policy
    made = [
        fans_sheet(fund, policies),
        stress_sheet(real, policies, fund.stresses),
        projection_sheet(real, policies, fund.paths, n_years),
        risk_sheet(real, fund.case.sampling, policies),
        *liability_sheets.sheets(liability),
        _one_scenario(fund, real, *list(policies.items())[-1], n_years),
    ]
    if isinstance(real.economy, ImportedEconomy):
        made.append(_sources(fund, real, real.economy))
    return made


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

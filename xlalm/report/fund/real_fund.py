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
from xlalm.simulation.measures import CHANCES, FUNDING_RATIO, Quantity, Statistic
from xlalm.tables.scenarios.file import describe_scenarios

_PERCENTILES = [f"{level:.0%}" for level in FAN_LEVELS]
# From the top down: the shade under each percentile, and the band that it opens.
_BANDS = {
    "95%": (0.3, "5% to 95%"),
    "90%": (0.6, "10% to 90%"),
    "75%": (1.0, "25% to 75%"),
    "25%": (0.6, ""),
    "10%": (0.3, ""),
    "5%": (0.0, ""),
}


def sheets(fund: FundResults, real: RealFund, liability: Liability) -> list[Sheet]:
    targeted = fund.recommended.measures if fund.recommended else ()
    n_years = max(1, *(measure.horizon for measure in (*fund.measures, *targeted)))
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
    marks = _marks(fund, quantity)
    points = [
        Series(name, len(filled) + at, colour=1, style="points") for at, name in enumerate(marks)
    ]
    filled += [
        (Column(name, in_table, "Targets"), map(levels.get, range(n_years + 1)))
        for name, levels in marks.items()
    ]
    table = Table.of_columns(filled)
    # One scale for both, or the eye would compare the wrong things.
    drawn = np.append(values, [level for each in marks.values() for level in each.values()])
    scale = axis_floor(drawn), axis_ceiling(drawn)
    charts = [
        Chart(
            "fan",
            f"{quantity.name}, {name}",
            table,
            [*_bands(1 + place * len(_PERCENTILES)), *points],
            "Year",
            f"In {currency(fund)}" if is_money else quantity.name,
            y_format=on_axis,
            y_range=scale,
        )
        for place, name in enumerate(paths)
    ]
    return [Charts(charts), table]


def _bands(first: int) -> list[Series]:
    """Of the percentiles that start in the column `first`."""
    bands = [
        Series(name, first + _PERCENTILES.index(top), shade=shade)
        for top, (shade, name) in _BANDS.items()
    ]
    return [*bands, Series("Median", first + _PERCENTILES.index("50%"), colour=0)]


def _marks(fund: FundResults, quantity: Quantity) -> dict[str, dict[int, float]]:
    """The targets' levels by year. A chance is marked at its threshold, and a spread not at all."""
    marks: dict[str, dict[int, float]] = {}
    if run := fund.recommended:
        card = run.scorecard
        for measure, wanted, counts in zip(run.measures, card.wanted, card.counts, strict=True):
            if counts and measure.quantity == quantity and measure.statistic is not Statistic.STDEV:
                is_chance = measure.statistic in CHANCES
                name = f"{'Threshold of' if is_chance else 'Target for'} {measure.label}"
                marks.setdefault(name, {})[measure.horizon] = measure.level if is_chance else wanted
    return marks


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

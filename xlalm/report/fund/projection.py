"""The sheet of a real fund along each stated path, with the policies side by side."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.stated import StatedPath
from xlalm.realfund.fund import RealFund
from xlalm.realfund.projection import projected
from xlalm.realfund.rules.levers import BUY_OUT_TRIGGER, SURPLUS_RELEASE
from xlalm.report.blocks import (
    Block,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
)
from xlalm.report.formats import amount_format, axis_format
from xlalm.simulation.measures import Quantity
from xlalm.tables.labels import capitalised

_HOW = Note(
    "Every rule responds to the path. Where it states nothing, rates and inflation are what "
    "today's curves imply, and each asset earns its compound expected return. ALM_PROJECT gives "
    "every quantity."
)


def projection_sheet(
    fund: RealFund, policies: Mapping[str, Floats], paths: Sequence[StatedPath], n_years: int
) -> Sheet:
    """Charts and a table for each path, to year `n_years` or the last that a path states."""
    n_years = max([n_years, *(row.year for path in paths for row in path.rows)])
    blocks: list[Block] = [_HOW]
    for path in paths:
        found = projected(fund, np.array(list(policies.values())), path, n_years)
        blocks += [
            Heading(path.name),
            *_of_path(path, list(map(capitalised, policies)), _shown(fund, found)),
        ]
    money = "today's money" if fund.conventions.in_todays_money else "the money of each year"
    about = f"One future at a time, to hold against a spreadsheet. Amounts are in {money}."
    return Sheet("Stated paths", "The fund along stated paths", about, blocks)


def _shown(fund: RealFund, found: Mapping[Quantity, Floats]) -> dict[Quantity, Floats]:
    """The two quantities to chart, and then the others of the table."""
    paid = "Contribution rate" if any(fund.cashflows.payroll or ()) else "Contributions"
    if fund.cashflows.member_contributions and paid == "Contribution rate":
        paid = "Employer contribution rate"
    names = ["Funding ratio", paid, "Assets", "Liabilities"]
    names += ["Smoothed funding ratio"] * (fund.rules.smoothing_years > 1)
    names += ["Refund"] * bool(fund.chosen & {SURPLUS_RELEASE, BUY_OUT_TRIGGER})
    names += ["Bought out"] * (BUY_OUT_TRIGGER in fund.chosen)
    by_name = {quantity.name: quantity for quantity in found}
    return {by_name[name]: found[by_name[name]] for name in names if name in by_name}


def _of_path(
    path: StatedPath, policies: Sequence[str], found: Mapping[Quantity, Floats]
) -> Iterator[Block]:
    n_dates = next(iter(found.values())).shape[1]
    sizes = {quantity: float(np.nanmax(np.abs(values))) for quantity, values in found.items()}
    filled: list[Filled] = [(Column("Year", "0"), range(n_dates))]
    for at, policy in enumerate(policies):
        for quantity, values in found.items():
            shown = "0.0%" if quantity.unit == "ratio" else amount_format(sizes[quantity])
            cells = [None if np.isnan(each) else each for each in values[at]]
            filled.append((Column(quantity.name, shown, policy), cells))
    table, charts = Table.of_columns(filled), []
    for column, quantity in enumerate(list(found)[:2], 1):
        # Year 0 has no contributions but a lump sum.
        years = range(column - 1, n_dates)
        series = [
            Series(name, column + at * len(found), rows=years) for at, name in enumerate(policies)
        ]
        axis = "0%" if quantity.unit == "ratio" else axis_format(sizes[quantity])
        title = f"{path.name}: {quantity.name.lower()}"
        charts.append(Chart("scatter", title, table, series, "Year", quantity.name, y_format=axis))
    yield from (Charts(charts), table)

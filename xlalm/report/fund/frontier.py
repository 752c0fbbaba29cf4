"""The sheet of a real fund's own frontier."""

from dataclasses import replace

from xlalm.analyses.fund.frontier import FundFrontier
from xlalm.analyses.fund.results import FundResults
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
    warning_notes,
)
from xlalm.report.formats import formats_of
from xlalm.report.frontier.figures import MOST_SERIES, PERCENT, largest_holdings, risk_chart
from xlalm.report.fund.tables import currency

_FIRST_WEIGHT = 4


def frontier_sheet(fund: FundResults, found: FundFrontier) -> Sheet:
    """The sheet `Fund frontier`."""
    names = found.model.names
    holdings = largest_holdings(names, found.weights)
    mixes = Table.of_columns(
        [
            (Column("Mix"), found.labels),
            *((Column(name, PERCENT, "First year"), its) for name, its in found.first_year_columns),
            *((Column(name, "0.0%", "Weights"), held) for name, held in holdings),
        ]
    )
    points = [
        Series("Frontier", 1, 2, rows=range(1, len(found.weights))),
        Series("Today", 1, 2, style="points", rows=range(1)),
    ]
    weights = [Series(name, at) for at, (name, _) in enumerate(holdings, _FIRST_WEIGHT)]
    allocation = Chart(
        "bar", "The mixes", mixes, weights, "Mix", "Weight", y_format="0%", stacked=True
    )
    if found.weights.min() >= 0:
        allocation = replace(allocation, y_range=(0, 1))
    blocks: list[Block] = [
        Charts([risk_chart("The first year", mixes, points, "Surplus"), allocation]),
        *warning_notes([*found.caveats, *fund.case.caveats]),
        mixes,
        Note(
            "Surplus return and risk are the mean and standard deviation of the year's change in "
            "the buffer, as shares of today's assets, with swaps and cash flows. Simulated risk "
            "also has conditional indexation, cuts and any cap that collateral puts on the hedge."
        ),
        Heading("Each mix held fixed, under the initial policy's other levers"),
        _long_run(found),
        Heading("What the frontier rests on"),
        *_inputs(found),
    ]
    if len(names) > MOST_SERIES:
        across = zip(found.labels, found.weights, strict=True)
        filled: list[Filled] = [(Column(label, "0.0%"), mix) for label, mix in across]
        blocks += [Heading("All weights"), Table.of_columns([(Column("Asset"), names), *filled])]
    about = f"The mixes of least surplus risk, beside today's. Amounts are in {currency(fund)}."
    return Sheet("Fund frontier", "The fund's own frontier", about, blocks)


def _long_run(found: FundFrontier) -> Table:
    formats = formats_of([each.unit for each in found.measures], found.values.max(axis=0))
    filled: list[Filled] = [
        (Column(measure.label, shown, f"Year {measure.horizon}"), values)
        for measure, shown, values in zip(found.measures, formats, found.values.T, strict=True)
    ]
    return Table.of_columns([(Column("Mix"), found.labels), *filled])


def _inputs(found: FundFrontier) -> list[Block]:
    year, model = found.year, found.model
    growth = year.changes.means[-1]
    risk = year.changes.volatilities[-1]
    own, net = "Its own return", "As the whole fund"
    filled: list[Filled] = [
        (Column("Asset"), model.names),
        (Column("Mean", PERCENT, own), year.returns.means[:-1]),
        (Column("Volatility", PERCENT, own), year.returns.volatilities[:-1]),
        (Column("Liability correlation", "0.00", own), year.liability_correlations),
        (Column("Surplus return", PERCENT, net), model.expected_returns),
        (Column("Surplus risk", PERCENT, net), model.covariance.diagonal().clip(0.0) ** 0.5),
    ]
    return [
        Note(
            f"The funding ratio is {year.assets / year.liabilities:.1%}. In the first year the "
            f"liabilities change by {growth / year.liabilities:+.2%} after payments and accrual, "
            f"with a volatility of {risk / year.liabilities:.2%} before any swaps."
        ),
        Table.of_columns(filled),
    ]

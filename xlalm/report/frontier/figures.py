"""The tables and charts that a user's frontier and the paper's share."""

import numpy as np

from xlalm.analyses.frontier.views import stated_asset_return
from xlalm.arrays import Floats
from xlalm.frontier.surplus import Frontier, SurplusModel
from xlalm.report.blocks import Block, Chart, Column, Filled, Note, Series, Table
from xlalm.tables.result import ResultTable

PERCENT = "0.00%"
AXIS = "0.0%"
MOST_SERIES = 8
"""As many as the palette has colours."""


def frontier_columns(
    model: SurplusModel, frontier: Frontier, group: str = "", with_weights: bool = True
) -> list[Filled]:
    """The paper's columns after Surplus return: multipliers, weights, risks and asset return."""
    weights = frontier.weights
    held = zip(model.names, weights.T, strict=True) if with_weights else ()
    return [
        (Column("Theta", "0.0000", group), frontier.theta),
        (Column("Lambda", "0.0000", group), frontier.lambda_),
        *((Column(name, PERCENT, group), column) for name, column in held),
        (Column("Surplus risk", PERCENT, group), model.surplus_risk(weights)),
        (Column("Asset risk", PERCENT, group), model.asset_risk(weights)),
        (Column("Asset return", PERCENT, group), stated_asset_return(model, frontier)),
    ]


def risk_chart(title: str, table: Table, series: list[Series], of: str) -> Chart:
    """A chart of return against risk, `of` the surplus or of the assets."""
    return Chart("scatter", title, table, series, f"{of} risk", f"{of} return", AXIS, AXIS)


def allocation_chart(title: str, table: Table, series: list[Series]) -> Chart:
    """Stacked columns, which unlike areas show a short position below the axis."""
    return Chart("bar", title, table, series, "Surplus return", "Weight", AXIS, "0%", stacked=True)


def largest_holdings(names: tuple[str, ...], weights: Floats) -> list[tuple[str, Floats]]:
    """Each asset's weights in several mixes; of many assets, the largest and then the rest."""
    if len(names) <= MOST_SERIES:
        return list(zip(names, weights.T, strict=True))
    order = np.argsort(-np.abs(weights).sum(axis=0), kind="stable")
    shown = np.sort(order[: MOST_SERIES - 1])
    rest = order[MOST_SERIES - 1 :]
    others = f"The other {len(rest):,} assets", weights[:, rest].sum(axis=1)
    return [*((names[at], weights[:, at]) for at in shown), others]


def optimal_blocks(optimal: ResultTable | str) -> list[Block]:
    """The table of optimal weights, or the reason why there are none."""
    if isinstance(optimal, str):
        return [Note(f"There are no such weights. {optimal}", warning=True)]
    columns = [Column("Asset"), Column("Asset only", PERCENT), Column("Surplus", PERCENT)]
    return [
        Note(
            "The weights that maximise the expected power utility of the assets, equation (7), and "
            f"of the funding ratio, equation (17). {optimal.rows[0][-1]}"
        ),
        Table(columns, [row[:-1] for row in optimal.rows]),
    ]

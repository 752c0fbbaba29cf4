"""The tables and figures of Watanabe's paper, corrected and as published."""

from dataclasses import astuple

import numpy as np

from xlalm.analyses.frontier.results import FrontierResults
from xlalm.analyses.frontier.views import COEFFICIENTS
from xlalm.frontier.closed_form import closed_form, coefficients
from xlalm.frontier.efficient import least_risk
from xlalm.frontier.limits import Limits
from xlalm.report.blocks import (
    CHART_DATA,
    Block,
    Charts,
    Column,
    Filled,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
)
from xlalm.report.frontier import figures
from xlalm.report.frontier.comparison import PaperTable, paper_tables
from xlalm.report.frontier.differences import differences_sheet, last_rows
from xlalm.report.frontier.figures import PERCENT


def findings(results: FrontierResults) -> list[Block]:
    """What the demo's summary says of Watanabe's paper."""
    return [
        Heading("The last row of each table"),
        last_rows(paper_tables(results.case.model)),
        Note(
            "The paper's mixes lie on the frontier, but do not earn the returns printed beside "
            "them, because of a slip in the coefficient α. The sheet Frontier differences explains."
        ),
    ]


def sheets(results: FrontierResults) -> list[Sheet]:
    """The demo's sheets on Watanabe's paper."""
    tables = paper_tables(results.case.model)
    return [
        _inputs(results, tables),
        *map(_frontier, tables),
        _alm_against_ldi(results, tables),
        differences_sheet(tables),
    ]


def _inputs(results: FrontierResults, tables: list[PaperTable]) -> Sheet:
    model = results.case.model
    pairs = zip(model.names, model.covariance, strict=True)
    market: list[Filled] = [
        (Column("Asset"), model.names),
        (Column("Expected return", PERCENT), model.expected_returns),
        (Column("Volatility", PERCENT), results.case.market.volatilities),
        *((Column(name, "0.000000", "Covariance"), column) for name, column in pairs),
    ]
    blocks: list[Block] = [Heading("Table 1. Return and risk of each asset")]
    blocks += [Table.of_columns(market)]
    for number, three in ((2, tables[:3]), (6, tables[3:])):
        filled: list[Filled] = [(Column("Coefficient"), COEFFICIENTS)]
        for table in three:
            group = f"Liability volatility {table.model.liability_volatility:.0%}"
            ours, theirs = (astuple(coefficients(table.model, slip)) for slip in (False, True))
            filled += [
                (Column("Corrected", "0.0000", group), ours),
                (Column("Paper's formulas", "0.0000", group), theirs),
                (Column("Published", "0.00", group, published=True), table.printed_coefficients),
            ]
        growth = f"{three[0].approach}, liability growth {three[0].model.liability_growth:.2%}"
        blocks += [Heading(f"Table {number}. Coefficients for {growth}"), Table.of_columns(filled)]
    about = "The four assets, and the coefficients of the closed form for ALM and LDI."
    return Sheet("Frontier Tables 1, 2, 6", "Tables 1, 2 and 6. Inputs", about, blocks)


def _frontier(paper: PaperTable) -> Sheet:
    model, n_assets = paper.model, len(paper.model.names)
    targets = paper.corrected.surplus_returns
    ours = figures.frontier_columns(model, paper.corrected, "Corrected")
    returns = model.asset_return(paper.corrected.weights)
    alone = closed_form(model.asset_only(), returns).weights
    printed = [
        (Column(column.header, column.format, "As published", published=True), values)
        for (column, _), values in zip(ours, paper.printed.T, strict=True)
    ]
    table = Table.of_columns(
        [
            (Column("Surplus return", PERCENT), targets),
            *ours,
            (Column("Asset-only least risk", PERCENT, "Corrected"), model.asset_risk(alone)),
            *printed,
            (Column("Surplus return earned", PERCENT, "Paper's mixes"), paper.earned),
        ]
    )
    risk = 3 + n_assets
    shift = len(ours) + 1
    name = f"Figure {paper.figure}"
    surplus = [
        Series("Corrected", 0, risk),
        Series("As published", 0, risk + shift, style="dotted"),
    ]
    assets = [
        Series("Corrected", risk + 2, risk + 1),
        Series("As published", risk + 2 + shift, risk + 1 + shift, style="dotted"),
        Series("Asset-only frontier", risk + 2, risk + 3),
    ]
    allocations = [
        figures.allocation_chart(
            f"{name}(c). Allocation, {how}",
            table,
            [Series(asset, at) for at, asset in enumerate(model.names, first)],
        )
        for how, first in (("corrected", 3), ("as published", 3 + shift))
    ]
    charts = [
        figures.risk_chart(f"{name}(a). Surplus frontier", table, surplus, "Surplus"),
        figures.risk_chart(f"{name}(b). The assets alone", table, assets, "Asset"),
    ]
    note = Note(
        "The paper's part (b) gives the asset risk and return of these same mixes. The asset-only "
        "frontier, the least asset risk for each asset return, is added beside it."
    )
    return Sheet(
        f"Frontier Table {paper.number}",
        f"Table {paper.number} and {name}. {paper.label}",
        f"The frontier and {name} for liability growth {model.liability_growth:.2%} and "
        f"volatility {model.liability_volatility:.0%}.",
        [
            Charts(charts),
            Charts(allocations),
            note,
            Heading(f"Table {paper.number}. {paper.label}"),
            table,
        ],
    )


def _column(paper: PaperTable, what: str) -> Column:
    header = f"σ = {paper.model.liability_volatility:.0%}"
    return Column(header, PERCENT, f"{paper.approach}, {what}")


def _alm_against_ldi(results: FrontierResults, tables: list[PaperTable]) -> Sheet:
    filled: list[Filled] = [
        (Column("Surplus return", PERCENT), tables[0].corrected.surplus_returns)
    ]
    series = []
    for at, paper in enumerate(tables):
        risks = paper.model.surplus_risk(paper.corrected.weights)
        filled.append((_column(paper, "surplus risk"), risks))
        series.append(Series(paper.label, 0, at + 1, at % 3, "solid" if at < 3 else "dotted"))
    table = Table.of_columns(filled)
    names = results.case.model.names
    columns: list[Filled] = []
    for paper in tables:
        mix = least_risk(paper.model, Limits.none(len(names))).weights[0]
        outcome = paper.model.surplus_return(mix), paper.model.surplus_risk(mix)
        columns.append((_column(paper, "corrected"), np.append(mix, outcome)))
    gap = tables[0].model.liability_growth - tables[-1].model.liability_growth
    blocks: list[Block] = [
        Note(
            "ALM grows the liability at the plan yield and LDI at the ten-year bond yield. Nothing "
            f"else differs, so any mix has the same risk under both, and earns {gap:.2%} more "
            "surplus under LDI. σ is the liability's volatility."
        ),
        Charts([figures.risk_chart("ALM against LDI", table, series, "Surplus")]),
        Heading("The mix of least surplus risk"),
        Table.of_columns([(Column(""), [*names, "Surplus return", "Surplus risk"]), *columns]),
        Heading(f"Utility-optimal weights, σ = {results.case.model.liability_volatility:.0%}"),
        *figures.optimal_blocks(results.optimal),
        Note("The paper prints no such weights. They are the same for ALM and LDI."),
        CHART_DATA,
        table,
    ]
    about = "The six corrected frontiers together, the safest mixes and the utility-optimal ones."
    return Sheet("Frontier ALM and LDI", "ALM against LDI", about, blocks)

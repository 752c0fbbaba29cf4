"""The frontier's sheets for a user's own study."""

from collections.abc import Iterable

import numpy as np

from xlalm.analyses.frontier.results import FrontierResults
from xlalm.analyses.frontier.views import COEFFICIENTS, breach_notes, frontier_notes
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
    warning_notes,
)
from xlalm.report.frontier import figures
from xlalm.report.frontier.figures import MOST_SERIES, PERCENT


def findings(results: FrontierResults) -> list[Block]:
    """What a study's summary says of the frontier."""
    return [Heading("Surplus frontier"), _headline(results), *_warnings(results)]


def sheets(results: FrontierResults) -> list[Sheet]:
    """A study's sheets on the frontier."""
    return [
        _charts(results),
        *_tables(results),
        _mixes(results),
        _formulas(results),
        _inputs(results),
    ]


def _headline(results: FrontierResults) -> Table:
    first, *others = results.headline.header
    return Table([Column(first), *(Column(h, PERCENT) for h in others)], results.headline.rows)


def _warnings(results: FrontierResults) -> list[Block]:
    notes = frontier_notes(results.case, results.frontier)
    if results.current is not None:
        notes += breach_notes(results.case, results.current)
    return [Note(note, warning=True) for note in notes]


def _charts(results: FrontierResults) -> Sheet:
    """One table holds every point, as a chart draws on a single table."""
    model, frontier = results.case.model, results.frontier
    curves = {
        "Surplus frontier": frontier.weights[np.argsort(model.surplus_return(frontier.weights))],
        "Asset-only frontier": results.asset_only.weights,
    }
    if results.current is not None:
        curves["Current mix"] = results.current[None]
    mixes = np.vstack(list(curves.values()))
    holdings = figures.largest_holdings(model.names, mixes)
    table = Table.of_columns(
        [
            (Column("Mix"), [name for name, each in curves.items() for _ in each]),
            (Column("Surplus return", PERCENT), model.surplus_return(mixes)),
            (Column("Surplus risk", PERCENT), model.surplus_risk(mixes)),
            (Column("Asset return", PERCENT), model.asset_return(mixes)),
            (Column("Asset risk", PERCENT), model.asset_risk(mixes)),
            *((Column(name, PERCENT, "Weights"), held) for name, held in holdings),
        ]
    )
    ends = np.cumsum([len(each) for each in curves.values()])
    spans = {
        name: range(end - len(each), end)
        for (name, each), end in zip(curves.items(), ends, strict=True)
    }

    def series(y: int) -> list[Series]:
        return [
            Series(name, y, y + 1, style="points" if len(rows) == 1 else "solid", rows=rows)
            for name, rows in spans.items()
        ]

    on_frontier = spans["Surplus frontier"]
    weights = [Series(name, at, 1, rows=on_frontier) for at, (name, _) in enumerate(holdings, 5)]
    blocks: list[Block] = [
        Charts(
            [
                figures.risk_chart("Against the liability", table, series(1), "Surplus"),
                figures.risk_chart("The assets alone", table, series(3), "Asset"),
            ]
        ),
        Charts([figures.allocation_chart("Allocation along the surplus frontier", table, weights)]),
        Note(
            "The asset-only frontier is what would be chosen within the same limits if there were "
            "no liability. The first two charts show both sets of mixes, which may overlap."
        ),
        *_warnings(results),
        CHART_DATA,
        table,
    ]
    about = "The surplus frontier, the asset-only frontier and the allocation."
    return Sheet("Frontier charts", "The surplus frontier in three charts", about, blocks)


def _tables(results: FrontierResults) -> list[Sheet]:
    """Many assets run down a sheet of their own, where their header stays in view."""
    model, frontier = results.case.model, results.frontier
    is_narrow = len(model.names) <= max(2 * MOST_SERIES, len(frontier.weights))
    points = figures.frontier_columns(model, frontier, with_weights=is_narrow)
    blocks: list[Block] = [
        Table.of_columns([(Column("Surplus return", PERCENT), frontier.surplus_returns), *points]),
        Note(
            "Theta and Lambda are the multipliers of the return and of the budget. Where Theta is "
            "positive the mix is not efficient: another earns more with less risk."
        ),
        *_warnings(results),
    ]
    about = "The mix of least surplus risk for each surplus return."
    main = Sheet("Frontier", "The surplus frontier", about, blocks)
    if is_narrow:
        return [main]
    mixes = zip(frontier.surplus_returns, frontier.weights, strict=True)
    across = [(Column(f"{target:.3%}", PERCENT), mix) for target, mix in mixes]
    weights = Table.of_columns([(Column("Asset"), model.names), *across])
    about = "Each asset's weight at each surplus return."
    return [main, Sheet("Frontier weights", "Weights along the frontier", about, [weights])]


def _mixes(results: FrontierResults) -> Sheet:
    model, current = results.case.model, results.current
    filled: list[Filled] = [(Column("Asset"), model.names)]
    filled += [(Column(name, PERCENT, "Weights"), mix) for name, mix in results.landmarks.items()]
    if current is None:
        note = "Add a column Weight to the assets to see the current mix and where its risk lies."
    else:
        note = (
            "A share of the surplus risk counts each holding against the part of the liability "
            "that it backs. The shares sum to 100%, and a negative one lowers the risk."
        )
        group = "Current mix: share of"
        filled += [
            (Column("Surplus risk", "0.0%", group), model.risk_shares(current)),
            (Column("Asset risk", "0.0%", group), model.asset_only().risk_shares(current)),
        ]
    blocks: list[Block] = [Note(note), Table.of_columns(filled)]
    about = "The weights of the mixes in the summary, and each asset's share of the current risk."
    return Sheet("Frontier mixes", "Mixes compared", about, blocks)


def _formulas(results: FrontierResults) -> Sheet:
    blocks: list[Block] = [Heading("Coefficients of the frontier without limits")]
    if isinstance(results.coefficients, str):
        blocks.append(Note(f"There are none. {results.coefficients}", warning=True))
    else:
        rows = [row[:2] for row in results.coefficients.rows[: len(COEFFICIENTS)]]
        blocks.append(Table([Column("Coefficient"), Column("Value", "#,##0.0000")], rows))
    blocks += [Heading("Utility-optimal weights"), *figures.optimal_blocks(results.optimal)]
    about = "The closed form's coefficients, and the weights that maximise expected utility."
    return Sheet("Frontier optimal", "Coefficients and utility-optimal weights", about, blocks)


def _inputs(results: FrontierResults) -> Sheet:
    case = results.case
    market, limits = case.market, case.limits
    correlations = market.liability_correlations
    filled: list[Filled] = [
        (Column("Asset"), market.names),
        (Column("Expected return", PERCENT), market.expected_returns),
        (Column("Volatility", PERCENT), market.volatilities),
    ]
    if correlations is not None:
        filled.append((Column("Liability correlation", "0.000"), correlations))
    elif case.model.liability_volatility:
        filled.append((Column("Liability correlation, assumed", "0.000"), market.correlation[0]))
    if limits.exist:
        filled += _bounds(limits.lower, limits.upper)
    if any(market.groups):
        filled.append((Column("Group"), market.groups))
    blocks: list[Block] = [*warning_notes(case.caveats)]
    blocks.append(Table.of_columns(filled))
    if groups := limits.groups:
        names: Filled = Column("Group"), [each.name for each in groups]
        bounds = _bounds([each.lower for each in groups], [each.upper for each in groups])
        blocks += [Heading("Limits on groups"), Table.of_columns([names, *bounds])]
    # A large matrix that was used as given is already in the study.
    if market.repair or len(market.names) <= 3 * MOST_SERIES:
        pairs = zip(market.names, market.correlation, strict=True)
        across = [(Column(name, "0.000"), column) for name, column in pairs]
        blocks.append(Heading("Correlations after repair" if market.repair else "Correlations"))
        blocks.append(Table.of_columns([(Column("Asset"), market.names), *across]))
    about = "The assets, limits and correlations as they were used."
    return Sheet("Frontier inputs", "Inputs of the frontier", about, blocks)


def _bounds(lower: Iterable[float], upper: Iterable[float]) -> list[Filled]:
    return [
        (Column(name, PERCENT), [limit if np.isfinite(limit) else None for limit in limits])
        for name, limits in (("Min", lower), ("Max", upper))
    ]

"""The worksheet functions of the surplus frontier."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable

Assets = Annotated[
    Grid,
    "The assets, with their header: Asset, Expected return, and optionally Volatility, "
    "Liability correlation, Min, Max and Group.",
]
Matrix = Annotated[Grid, "Correlations or covariances, with the assets' names across and down."]
Model = Annotated[
    Grid | None, "Settings in two columns, name and value. Any left out take their default."
]
GroupLimits = Annotated[
    Grid | None, "Limits on groups of assets, with their header: Group, and Min or Max."
]


@worksheet_function
def SURPLUS_FRONTIER(
    assets: Assets,
    matrix: Matrix,
    model: Model = None,
    surplus_returns: Annotated[
        Grid | None, "The surplus returns wanted, in a row or a column. Left out, a whole frontier."
    ] = None,
    limits: GroupLimits = None,
) -> ResultTable:
    """Returns the mix of least surplus risk for each surplus return."""
    from xlalm.analyses.frontier.results import frontier_table

    return frontier_table(assets, matrix, model, surplus_returns, limits)


@worksheet_function
def SURPLUS_EVALUATE(
    weights: Annotated[Grid, "The mix, with its header: Asset, Weight. It must sum to 100%."],
    assets: Assets,
    matrix: Matrix,
    model: Model = None,
) -> ResultTable:
    """Returns the surplus and asset return and risk of a mix, and each asset's share of the
    risk."""
    from xlalm.analyses.frontier.results import evaluation_table

    return evaluation_table(weights, assets, matrix, model)


@worksheet_function
def SURPLUS_OPTIMAL(
    assets: Assets, matrix: Matrix, model: Model = None, limits: GroupLimits = None
) -> ResultTable:
    """Returns the weights that maximise expected utility, of the assets alone and of the funding
    ratio, with the rest in cash."""
    from xlalm.analyses.frontier.results import optimal_table

    return optimal_table(assets, matrix, model, limits)


@worksheet_function
def SURPLUS_COEFFICIENTS(assets: Assets, matrix: Matrix, model: Model = None) -> ResultTable:
    """Returns the coefficients of the closed-form surplus frontier, which has no limits."""
    from xlalm.analyses.frontier.results import coefficients_table

    return coefficients_table(assets, matrix, model)


@worksheet_function
def ALM_FUND_FRONTIER(
    policy: Annotated[Grid, "Today's policy, with its header: Parameter and Value."],
    model: Annotated[Grid, "The real fund: the whole result of ALM_FUND."],
    limits: GroupLimits = None,
) -> ResultTable:
    """Gives a real fund's mixes of least surplus risk beside today's, each with its simulated
    long-run measures."""
    from xlalm.analyses.fund.frontier import frontier_table

    return frontier_table(policy, model, limits)

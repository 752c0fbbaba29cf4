"""The worksheet functions that put a real fund through stated shocks and paths."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable


@worksheet_function
def ALM_STRESS(
    policy: Annotated[Grid, "The policy, with its header: Parameter and Value."],
    model: Annotated[Grid, "The result of ALM_FUND."],
    stresses: Annotated[
        Grid | None,
        "With their header: Stress, and any of Rates, Inflation, Longevity, Spreads and a column "
        "per asset. Left out, a standard set.",
    ] = None,
) -> ResultTable:
    """Returns a real fund's assets, liabilities, funding ratio, collateral headroom and total
    hedges straight after each instant shock."""
    from xlalm.analyses.fund.stress import stress_table

    return stress_table(policy, model, stresses)


@worksheet_function
def ALM_PROJECT(
    policy: Annotated[Grid, "The policy, with its header: Parameter and Value."],
    model: Annotated[Grid, "The result of ALM_FUND."],
    paths: Annotated[
        Grid | None,
        "With their header: Path, Year, and any of Return, Rates, Inflation and a column per "
        "asset. Left out, the expected path.",
    ] = None,
) -> ResultTable:
    """Runs a real fund along stated returns, rates and inflation, and returns every quantity year
    by year."""
    from xlalm.analyses.fund.projection import projection_table

    return projection_table(policy, model, paths)

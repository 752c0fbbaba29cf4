"""The worksheet function that stresses a real fund."""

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

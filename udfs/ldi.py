"""The worksheet functions of the VaR allocator."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable

Ratios = Annotated[Grid, "One funding ratio, or a row or column of them, such as 100%."]
Model = Annotated[
    Grid | None, "Settings in two columns, name and value. Any left out take the paper's value."
]
Assets = Annotated[
    Grid | None,
    "The stocks, with their header: Asset, Expected return, Volatility. Left out, the one stock "
    "of the settings.",
]
Matrix = Annotated[
    Grid | None,
    "The stocks' correlations or covariances, with names across and down. It may have a row for "
    "Inflation-linked bond.",
]
LiabilityPath = Annotated[
    Grid | None,
    "Year and Liability growth, with their header, inflation included. Left out, the constant "
    "growth of the settings.",
]


@worksheet_function
def LDI_ALLOCATE(
    funding_ratios: Ratios,
    model: Model = None,
    assets: Assets = None,
    matrix: Matrix = None,
    liability_path: LiabilityPath = None,
) -> ResultTable:
    """Returns the best weights at each funding ratio, given a limit on the probability of ending
    below the funding floor."""
    from xlalm.analyses.ldi.results import allocation_table

    return allocation_table(funding_ratios, model, assets, matrix, liability_path)


@worksheet_function
def LDI_SENSITIVITY(
    funding_ratios: Ratios,
    model: Model = None,
    changes: Annotated[
        Grid | None, "Parameter and Multiplier, with their header. Left out, the paper's twelve."
    ] = None,
    assets: Assets = None,
    matrix: Matrix = None,
    liability_path: LiabilityPath = None,
) -> ResultTable:
    """Returns the weights at each funding ratio with one setting multiplied at a time."""
    from xlalm.analyses.ldi.results import sensitivity_table

    return sensitivity_table(funding_ratios, model, changes, assets, matrix, liability_path)


@worksheet_function
def LDI_OUTCOMES(
    funding_ratio: Annotated[Grid, "Today's funding ratio, such as 100%."],
    model: Model = None,
    assets: Assets = None,
    matrix: Matrix = None,
    liability_path: LiabilityPath = None,
) -> ResultTable:
    """Returns the funding ratio's distribution at the horizon, with and without the constraint:
    exact, and simulated at the chosen rebalancing frequency."""
    from xlalm.analyses.ldi.results import outcomes_table

    return outcomes_table(funding_ratio, model, assets, matrix, liability_path)

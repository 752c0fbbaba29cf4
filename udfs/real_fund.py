"""The worksheet functions that describe and value a real fund."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable

CashFlows = Annotated[
    Grid,
    "With their header: Year, Benefits or a column per tranche, and optionally Contributions, "
    "Expenses and Accrual.",
]
Curve = Annotated[Grid, "Maturity and Rate, with their header; or one rate for a flat curve."]
Model = Annotated[
    Grid | None, "Settings in two columns, name and value. Any left out take their default."
]


@worksheet_function
def ALM_LIABILITY(cashflows: CashFlows, curve: Curve, model: Model = None) -> ResultTable:
    """Values the benefits on the curve: present value, durations, convexity, PV01 and IE01."""
    from xlalm.analyses.fund.real_fund import liability_table

    return liability_table(cashflows, curve, model)


@worksheet_function
def ALM_FUND(
    cashflows: CashFlows,
    curve: Curve,
    assets: Annotated[
        Grid,
        "With their header: Asset, Expected return, Volatility, Weight, and for a bond Duration.",
    ],
    matrix: Annotated[
        Grid | None,
        "Correlations or covariances, with names across and down. One asset needs none.",
    ] = None,
    model: Model = None,
) -> ResultTable:
    """Checks a real fund and returns it as one block, to pass to the other functions as their
    model."""
    from xlalm.analyses.fund.real_fund import fund_table

    tables = {"cashflows": cashflows, "curve": curve, "assets": assets, "matrix": matrix}
    return fund_table(tables, model)

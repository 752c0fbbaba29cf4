"""The worksheet functions that describe and value a real fund."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable

CashFlows = Annotated[
    Grid,
    "With their header: Year, Benefits or a column per tranche, and optionally Contributions, "
    "Expenses, and Accrual or Normal cost.",
]
Curve = Annotated[Grid, "Maturity and Rate, with their header; or one rate for a flat curve."]
Model = Annotated[
    Grid | None, "Settings in two columns, name and value. Any left out take their default."
]
InflationCurve = Annotated[
    Grid | None, "Breakeven rates, laid out like the curve. Left out, the setting Inflation."
]
Bases = Annotated[
    Grid | None, "Further valuation bases: Basis, and Discount spread or Discount rate."
]


@worksheet_function
def ALM_LIABILITY(
    cashflows: CashFlows,
    curve: Curve,
    model: Model = None,
    inflation_curve: InflationCurve = None,
    bases: Bases = None,
) -> ResultTable:
    """Values the benefits on each basis: present value, durations, convexity, PV01 and IE01."""
    from xlalm.analyses.fund.real_fund import liability_table

    tables = {"cashflows": cashflows, "curve": curve}
    return liability_table(tables | {"inflation curve": inflation_curve, "bases": bases}, model)


@worksheet_function
def ALM_FUND(
    cashflows: CashFlows,
    curve: Curve,
    assets: Annotated[
        Grid,
        "With their header: Asset, Expected return or Excess return, Volatility, Weight, and for "
        "a bond Duration and Linked.",
    ],
    matrix: Annotated[
        Grid | None,
        "Correlations or covariances, with names across and down. One asset needs none.",
    ] = None,
    model: Model = None,
    inflation_curve: InflationCurve = None,
    bases: Bases = None,
    layers: Annotated[
        Grid | None, "The amortisation bases that already run: Balance and Years left."
    ] = None,
) -> ResultTable:
    """Checks a real fund and returns it as one block, to pass to the other functions as their
    model."""
    from xlalm.analyses.fund.real_fund import fund_table

    tables = {"cashflows": cashflows, "curve": curve, "assets": assets, "matrix": matrix}
    optional = {"inflation curve": inflation_curve, "bases": bases, "layers": layers}
    return fund_table(tables | optional, model)

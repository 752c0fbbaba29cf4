"""A real fund on DataFrames."""

import pandas as pd

from xlalm.analyses.fund.projection import projection_table
from xlalm.analyses.fund.real_fund import fund_table, liability_table
from xlalm.analyses.fund.stress import stress_table
from xlalm.api.frames import TableLike, optional_grid, to_frame, to_grid
from xlalm.tables.grid import Grid


def liability(
    cashflows: TableLike,
    curve: TableLike | float,
    model: TableLike | None = None,
    inflation_curve: TableLike | float | None = None,
    bases: TableLike | None = None,
) -> pd.DataFrame:
    """The present value of the benefits, and its sensitivities. As `ALM_LIABILITY`."""
    tables = _of_liability(cashflows, curve, inflation_curve, bases)
    return to_frame(liability_table(tables, optional_grid("model", model)))


def real_fund(
    cashflows: TableLike,
    curve: TableLike | float,
    assets: TableLike,
    matrix: TableLike | None = None,
    model: TableLike | None = None,
    inflation_curve: TableLike | float | None = None,
    bases: TableLike | None = None,
    layers: TableLike | None = None,
) -> pd.DataFrame:
    """The checked fund, to pass to `simulate` and the rest as their `model`. As `ALM_FUND`."""
    tables = _of_liability(cashflows, curve, inflation_curve, bases)
    tables |= {"assets": to_grid("assets", assets), "matrix": optional_grid("matrix", matrix)}
    tables["layers"] = optional_grid("layers", layers)
    return to_frame(fund_table(tables, optional_grid("model", model)))


def stress(policy: TableLike, model: TableLike, stresses: TableLike | None = None) -> pd.DataFrame:
    """The fund straight after each instant shock, hedges included. As `ALM_STRESS`."""
    grids = optional_grid("model", model), optional_grid("stresses", stresses)
    return to_frame(stress_table(to_grid("policy", policy), *grids))


def project(policy: TableLike, model: TableLike, paths: TableLike | None = None) -> pd.DataFrame:
    """Every quantity by year, along stated returns, rates and inflation. As `ALM_PROJECT`."""
    grids = optional_grid("model", model), optional_grid("paths", paths)
    return to_frame(projection_table(to_grid("policy", policy), *grids))


def _of_liability(
    cashflows: TableLike,
    curve: TableLike | float,
    inflation_curve: TableLike | float | None,
    bases: TableLike | None,
) -> dict[str, Grid | None]:
    return {
        "cashflows": to_grid("cashflows", cashflows),
        "curve": to_grid("curve", curve),
        "inflation curve": optional_grid("inflation curve", inflation_curve),
        "bases": optional_grid("bases", bases),
    }

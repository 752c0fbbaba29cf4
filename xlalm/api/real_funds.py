"""A real fund on DataFrames."""

import pandas as pd

from xlalm.analyses.fund.real_fund import fund_table, liability_table
from xlalm.api.frames import TableLike, optional_grid, to_frame, to_grid


def liability(
    cashflows: TableLike, curve: TableLike | float, model: TableLike | None = None
) -> pd.DataFrame:
    """The present value of the benefits, and its sensitivities. As `ALM_LIABILITY`."""
    grids = to_grid("cashflows", cashflows), to_grid("curve", curve)
    return to_frame(liability_table(*grids, optional_grid("model", model)))


def real_fund(
    cashflows: TableLike,
    curve: TableLike | float,
    assets: TableLike,
    matrix: TableLike | None = None,
    model: TableLike | None = None,
) -> pd.DataFrame:
    """The checked fund, to pass to `simulate` and the rest as their `model`. As `ALM_FUND`."""
    required = {"cashflows": cashflows, "curve": curve, "assets": assets}
    tables = {name: to_grid(name, table) for name, table in required.items()}
    optional = {"matrix": optional_grid("matrix", matrix)}
    return to_frame(fund_table(tables | optional, optional_grid("model", model)))

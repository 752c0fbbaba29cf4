"""The worksheet function that shows how a table is read."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable


@worksheet_function
def ALM_CHECK(
    table: Annotated[Grid, "Any input table, with its header."],
    kind: Annotated[
        Grid,
        "One of cashflows, curve, inflation curve, bases, assets, matrix, history, limits, policy, "
        "policies, targets, measures, stresses, layers, paths and model.",
    ],
    model: Annotated[
        Grid | None, "The settings to read it with, in two columns; or the result of ALM_FUND."
    ] = None,
) -> ResultTable:
    """Shows how a table is read: the columns used, its units and totals, and any doubts."""
    from xlalm.analyses.check import check_table

    return check_table(table, kind, model)

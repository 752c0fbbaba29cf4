"""The worksheet function for another system's runs."""

from typing import Annotated

from xlalm.functions import worksheet_function
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable


@worksheet_function
def ALM_FIT_JACOBIAN(
    runs: Annotated[Grid, "A row per run, with a header: a column per parameter and per measure."],
    parameters: Annotated[
        Grid, "The headings of the input columns: a range, or one text with commas or semicolons."
    ],
    show: Annotated[
        Grid | None, "Which table to return: jacobian (default), std errors or summary."
    ] = None,
) -> ResultTable:
    """Fits a Jacobian to the runs of any model, ready for ALM_INVERT, and shows how well it
    fits."""
    from xlalm.analyses.any_model.linear_fit import fitted_table

    return fitted_table(runs, parameters, show)

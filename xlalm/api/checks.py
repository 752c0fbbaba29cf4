"""How a table is read, on DataFrames."""

import pandas as pd

from xlalm.analyses.check import check_table
from xlalm.api.frames import TableLike, optional_grid, to_frame, to_grid
from xlalm.tables.grid import Grid


def check(table: TableLike | float, kind: str, model: TableLike | None = None) -> pd.DataFrame:
    """What is made of `table`, read as a `kind` such as `"curve"`. As `ALM_CHECK`."""
    grids = to_grid(kind, table), Grid.of("kind", kind), optional_grid("model", model)
    return to_frame(check_table(*grids))

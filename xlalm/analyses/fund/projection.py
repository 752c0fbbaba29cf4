"""A real fund along stated paths, as a table."""

import numpy as np

from xlalm.analyses.as_read import from_tables, with_doubts
from xlalm.analyses.fund.simulation import read_real_case
from xlalm.realfund.projection import projected
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.paths import read_paths
from xlalm.tables.result import ResultTable


@from_tables
def projection_table(policy: Grid, model: Grid | None, paths: Grid | None) -> ResultTable:
    """`Path`, `Year` and every quantity, from today to the last year of the cash flows."""
    case, fund = read_real_case(policy, model, "project")
    today, n_years = np.array([case.today]), fund.cashflows.n_years
    rows: list[list[object]] = []
    for path in read_paths(paths, fund, case.settings.in_percent):
        found = projected(fund, today, path, n_years)
        by_year = np.array([values[0] for values in found.values()]).T
        for year, values in enumerate(by_year.tolist()):
            rows.append([path.name, year, *(None if np.isnan(x) else x for x in values)])
    header = ["Path", "Year", *(quantity.name for quantity in found)]
    return with_doubts(ResultTable.of_rows(header, rows), case.caveats)

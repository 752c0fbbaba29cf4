"""From a history of returns to the `assets` and `matrix` tables of the other analyses."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlalm.analyses.as_read import from_tables
from xlalm.market.correlation import correlations_of
from xlalm.market.estimation import estimate
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.history import HISTORY, History, read_history
from xlalm.tables.kinds import Choice, read_single
from xlalm.tables.readings import gathering
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings, read_settings

View = Literal["assets", "matrix", "correlations"]
_VIEWS: Choice[View] = Choice(
    ("assets", "matrix", "correlations"),
    {"covariance": "matrix", "covariances": "matrix", "correlation": "correlations"},
)


@dataclass(frozen=True)
class Estimates:
    """In fractions and per year, whatever the history's units and periods."""

    views: Mapping[View, ResultTable]
    settings: Settings
    history: History

    def as_inputs(self) -> dict[str, Grid]:
        """The tables `assets` and `matrix`, which read the same under either `Units`."""
        assets = self.views["assets"]
        rows = [[name, *(f"{100 * float(x)}%" for x in row[:2])] for name, *row in assets.rows]
        return {
            "assets": Grid.of("assets", [assets.header[:3], *rows]),
            "matrix": Grid.of("matrix", self.views["correlations"].cells()),
        }


@from_tables
def estimate_table(history: Grid, model: Grid | None, show: Grid | None) -> ResultTable:
    """The result of `ALM_ESTIMATE`, in the view that `show` names."""
    view = read_single(show, _VIEWS) or "assets"
    with gathering() as readings:
        table = analyse_history(history, model).views[view]
    # A matrix stays square, for the formulas that multiply by it.
    return table if view == "assets" else replace(table, caveats=tuple(readings.doubts))


def analyse_history(history: Grid, model: Grid | None) -> Estimates:
    """Yearly means, volatilities and correlations, estimated from a history."""
    settings = read_settings(model, HISTORY)
    read = read_history(history, settings)
    found = estimate(read.returns, read.periods_per_year, settings["Shrinkage"])
    note = f"{len(read.returns):,} periods, {read.periods_per_year:g} a year"
    if read.n_incomplete:
        note += f"; {read.n_incomplete:,} with a gap left out"
    if settings["Shrinkage"] != "none":
        note += f"; shrunk by {found.intensity:.1%}"
    names = ("Asset", read.names)
    views: dict[View, ResultTable] = {
        "assets": ResultTable.of_columns(
            names,
            ("Expected return", found.expected_returns),
            ("Volatility", np.sqrt(np.diag(found.covariance))),
            ("Note", [note] * len(read.names)),
        ),
        "matrix": ResultTable.of_columns(names, *zip(read.names, found.covariance, strict=True)),
        "correlations": ResultTable.of_columns(
            names, *zip(read.names, correlations_of(found.covariance), strict=True)
        ),
    }
    return Estimates(views, settings, read)

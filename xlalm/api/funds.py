"""Inverse ALM on DataFrames. The tables are those of the worksheet functions."""

import pandas as pd

from xlalm.analyses.any_model import linear
from xlalm.analyses.fund import comparison, inversion, simulation
from xlalm.api.frames import (
    InversionResult,
    TableLike,
    by_scenario,
    optional_grid,
    to_frame,
    to_grid,
    to_result,
)
from xlalm.tables.result import ResultTable


def simulate(
    policy: TableLike, model: TableLike | None = None, measures: TableLike | None = None
) -> pd.DataFrame:
    """Each risk measure under `policy`, with its standard error. As `ALM_SIMULATE`."""
    grids = optional_grid("model", model), optional_grid("measures", measures)
    return to_frame(simulation.simulation_table(to_grid("policy", policy), *grids))


def compare(
    policies: TableLike, model: TableLike | None = None, measures: TableLike | None = None
) -> pd.DataFrame:
    """Each policy's risk measures on the same scenarios, with paired errors. As `ALM_COMPARE`."""
    grids = optional_grid("model", model), optional_grid("measures", measures)
    return to_frame(comparison.comparison_table(to_grid("policies", policies), *grids))


def paths(
    policy: TableLike,
    model: TableLike | None = None,
    quantity: str | None = None,
    years: int | None = None,
) -> pd.DataFrame:
    """The mean and percentiles of one quantity, year by year. As `ALM_PATHS`."""
    choices = optional_grid("quantity", quantity), optional_grid("years", years)
    grids = to_grid("policy", policy), optional_grid("model", model)
    return to_frame(simulation.paths_table(*grids, *choices))


def outcomes(
    policy: TableLike,
    model: TableLike | None = None,
    quantity: str | None = None,
    years: int | None = None,
) -> pd.DataFrame:
    """One quantity in every scenario: a row for each, and a column for each year from 0.

    These are the figures that `paths` summarises, with the same arguments.
    """
    choices = optional_grid("quantity", quantity), optional_grid("years", years)
    grids = to_grid("policy", policy), optional_grid("model", model)
    return by_scenario(*simulation.outcomes_of(*grids, *choices))


def jacobian(
    policy: TableLike, model: TableLike | None = None, measures: TableLike | None = None
) -> pd.DataFrame:
    """The slope of each risk measure in each parameter. As `ALM_JACOBIAN`."""
    grids = optional_grid("model", model), optional_grid("measures", measures)
    return to_frame(simulation.jacobian_table(to_grid("policy", policy), *grids))


def inverse_alm(
    policy: TableLike,
    targets: TableLike,
    model: TableLike | None = None,
    method: str | None = None,
) -> InversionResult:
    """The policy that comes closest to `targets`. As `INVERSE_ALM`."""
    grids = to_grid("policy", policy), to_grid("targets", targets), optional_grid("model", model)
    return to_result(inversion.inversion_views(*grids, optional_grid("method", method)))


def stakeholders(
    policy: TableLike,
    targets: TableLike,
    model: TableLike | None = None,
    method: str | None = None,
    show: str = "stakeholders",
) -> pd.DataFrame:
    """Who gains and who gives way; or `show` their "own policies", or the "trade-off" of two."""
    return to_frame(_view(policy, targets, model, method, show))


def explore(
    policy: TableLike,
    targets: TableLike,
    model: TableLike | None = None,
    method: str | None = None,
    show: str = "alternatives",
) -> pd.DataFrame:
    """What else would do; or `show` the "checks", what is within "reach", or "assumptions"."""
    return to_frame(_view(policy, targets, model, method, show))


def _view(
    policy: TableLike, targets: TableLike, model: TableLike | None, method: str | None, show: str
) -> ResultTable:
    grids = to_grid("policy", policy), to_grid("targets", targets), optional_grid("model", model)
    choices = optional_grid("method", method), optional_grid("show", show)
    return inversion.inversion_table(*grids, *choices)


def invert(
    jacobian: TableLike,
    targets: TableLike,
    policy: TableLike | None = None,
    method: str | None = None,
) -> InversionResult:
    """One linear step on anybody's Jacobian. As `ALM_INVERT`."""
    grids = to_grid("jacobian", jacobian), to_grid("targets", targets)
    options = optional_grid("policy", policy), optional_grid("method", method)
    return to_result(linear.linear_views(*grids, *options))

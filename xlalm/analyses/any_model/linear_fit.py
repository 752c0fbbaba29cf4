"""A Jacobian regressed from another system's runs, and the three views of it."""

from typing import Literal

from xlalm.analyses.as_read import from_tables
from xlalm.inverse.regression import Regression, regress
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.jacobian import FIT_COLUMNS
from xlalm.tables.inputs.measures import RISK_MEASURE
from xlalm.tables.inputs.runs import Runs, read_runs
from xlalm.tables.kinds import Choice, read_single
from xlalm.tables.labels import listed
from xlalm.tables.result import ResultTable, summary_table

_VIEWS: Choice[Literal["jacobian", "std errors", "summary"]] = Choice(
    ("jacobian", "std errors", "summary"), {"std error": "std errors", "errors": "std errors"}
)
_UNTESTED = "no spare runs"


@from_tables
def fitted_table(runs: Grid, parameters: Grid, show: Grid | None) -> ResultTable:
    """The result of `ALM_FIT_JACOBIAN`: slopes fitted to a table of runs."""
    view = read_single(show, _VIEWS) or "jacobian"
    given = read_runs(runs, parameters)
    fit = regress(given.policies, given.values, given.parameters)
    views = {"jacobian": _jacobian_view, "std errors": _errors_view, "summary": _summary_view}
    return views[view](given, fit)


def _jacobian_view(runs: Runs, fit: Regression) -> ResultTable:
    quality = [
        ("never moves" if r_squared is None else r_squared, error)
        if fit.spare_runs
        else (_UNTESTED, _UNTESTED)
        for r_squared, error in zip(fit.r_squared, fit.residual_error, strict=True)
    ]
    rows = zip(runs.measures, fit.slopes, quality, strict=True)
    return ResultTable.of_rows(
        (RISK_MEASURE.name, *runs.parameters, *FIT_COLUMNS),
        ((measure, *slopes, *figures, fit.spare_runs) for measure, slopes, figures in rows),
    )


def _errors_view(runs: Runs, fit: Regression) -> ResultTable:
    """Its first heading is not a Jacobian's, so that it cannot be inverted by mistake."""
    return ResultTable.of_rows(
        ("Std error of slope", *runs.parameters),
        (
            (measure, *(error if fit.spare_runs else _UNTESTED for error in errors))
            for measure, errors in zip(runs.measures, fit.slope_errors, strict=True)
        ),
    )


def _summary_view(runs: Runs, fit: Regression) -> ResultTable:
    figures: list[tuple[str, object]] = [
        ("Runs", len(runs.policies)),
        ("Spare runs", fit.spare_runs),
        ("Parameters", len(runs.parameters)),
        ("Measures", len(runs.measures)),
        ("Columns taken for labels", listed(runs.ignored, room=240) or "none"),
    ]
    for name, values in zip(runs.parameters, runs.policies.T, strict=True):
        figures += [(f"Lowest {name}", values.min()), (f"Highest {name}", values.max())]
    return summary_table(figures)

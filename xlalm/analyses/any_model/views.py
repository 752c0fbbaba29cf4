"""Inversion of a model that xlalm can only call, and the views of its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlalm.analyses.fund.inversion import View, priority_column, step_figures
from xlalm.analyses.scorecard import measure_names, scorecard_view, target_rows
from xlalm.inverse.edges import invert_within_edges
from xlalm.inverse.plain_model import PlainModel
from xlalm.inverse.problem import Method, Parameter, Target, weighted_for
from xlalm.inverse.results import Inversion
from xlalm.inverse.verdicts import Scorecard
from xlalm.tables.inputs.fund_settings import ITERATIONS
from xlalm.tables.result import ResultTable, summary_table

_NOT_MEASURED = "not measured"
_TOO_WIDE = 100


@dataclass(frozen=True)
class PlainRun:
    """`n_failed` of the model's `n_runs` gave no number for some measure."""

    parameters: tuple[Parameter, ...]
    measures: tuple[str, ...]
    targets: tuple[Target, ...]
    inversion: Inversion
    n_runs: int
    n_failed: int

    @property
    def scorecard(self) -> Scorecard:
        return Scorecard.of(self.targets, self.inversion)


def run_plain(
    model: PlainModel,
    parameters: Sequence[Parameter],
    measures: Sequence[str],
    targets: Sequence[Target],
    method: Method = "WLS",
    iterations: int = ITERATIONS,
) -> PlainRun:
    """Invert a model that only maps a policy to measures, and count its runs."""
    # The inversion starts with this policy too, so an unsteady model fails at its second run.
    model.run(np.array([parameter.value for parameter in parameters]))
    scaled = tuple(map(_with_usable_scale, parameters))
    targets = weighted_for(method, targets)
    inversion = invert_within_edges(model, scaled, targets, method, iterations)
    return PlainRun(scaled, tuple(measures), targets, inversion, len(model.runs), model.n_failed)


def _with_usable_scale(parameter: Parameter) -> Parameter:
    """A Max of a billion that stands for "no limit" would make a bump too wide to give a slope."""
    size = max(abs(parameter.value), 1.0)
    is_too_wide = parameter.value != 0 and parameter.scale > _TOO_WIDE * size
    return replace(parameter, scale=size) if is_too_wide else parameter


def plain_views(run: PlainRun, horizons: Sequence[object]) -> dict[View, ResultTable]:
    """The columns of a fund's inversion. One run of a model says nothing of its sampling error."""
    inversion, step = run.inversion, run.inversion.step
    names = [parameter.name for parameter in run.parameters]
    policy = ResultTable.of_columns(
        ("Parameter", names),
        ("Initial", [parameter.value for parameter in run.parameters]),
        ("New", inversion.policy),
        ("Std error", [_NOT_MEASURED] * len(names)),
        ("At limit", step.at_limit),
    )
    naming = ("Horizon", horizons), ("Risk measure", run.measures)
    errors = [_NOT_MEASURED] * len(run.measures)
    measures = ResultTable.of_columns(
        *naming,
        ("Today", inversion.today),
        ("Weight", [target.weight for target in run.targets]),
        ("Target change", step.target_change),
        ("Linear change", step.linear_change),
        ("Re-simulated", inversion.resimulated),
        ("Std error", errors),
        ("Direction", step.directions),
        ("Re-simulated change", inversion.resimulated - inversion.resimulated_today),
        *priority_column(run.targets),
    )
    figures = step_figures(step, names, inversion.iterations, inversion.converged)
    figures += [("Runs", run.n_runs), ("Runs without a number", run.n_failed)]
    figures += target_rows(run.scorecard, measure_names(horizons, run.measures))
    return {
        "policy": policy,
        "measures": measures,
        "summary": summary_table(figures),
        "scorecard": scorecard_view(run.scorecard, naming, errors),
    }

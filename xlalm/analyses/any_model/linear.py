"""One linear step on anybody's Jacobian, and the three views of its result."""

from dataclasses import dataclass, replace

import numpy as np

from xlalm.analyses.as_read import from_tables
from xlalm.analyses.fund.inversion import View, priority_column, step_figures
from xlalm.analyses.scorecard import measure_names, target_rows
from xlalm.inverse.problem import Method, Parameter, weighted_for
from xlalm.inverse.results import Step
from xlalm.inverse.step import linear_step
from xlalm.inverse.verdicts import Scorecard
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_settings import read_method
from xlalm.tables.inputs.jacobian import LabelledJacobian, read_jacobian
from xlalm.tables.inputs.policy import read_any_policy
from xlalm.tables.inputs.targets import JacobianTargets, read_jacobian_targets
from xlalm.tables.result import ResultTable, summary_table


@dataclass(frozen=True)
class LinearRun:
    """Without a policy only the changes are known, and `parameters` stand at zero."""

    jacobian: LabelledJacobian
    wanted: JacobianTargets
    parameters: tuple[Parameter, ...]
    has_policy: bool
    step: Step


def run_linear(jacobian: Grid, targets: Grid, policy: Grid | None, method: Method) -> LinearRun:
    """Read a Jacobian and targets, and return one linear step towards them."""
    labelled = read_jacobian(jacobian)
    wanted = read_jacobian_targets(targets, labelled, method)
    wanted = replace(wanted, targets=weighted_for(method, wanted.targets))
    if policy is None:
        parameters = tuple(Parameter(name, value=0.0, scale=1.0) for name in labelled.parameters)
    else:
        parameters = read_any_policy(policy, labelled.parameters)
    slopes = labelled.slopes[list(wanted.jacobian_rows)]
    step = linear_step(slopes, parameters, wanted.targets, method, np.array(wanted.today))
    return LinearRun(labelled, wanted, parameters, policy is not None, step)


@from_tables
def linear_views(
    jacobian: Grid, targets: Grid, policy: Grid | None, method: Grid | None
) -> dict[View, ResultTable]:
    """Every view of `ALM_INVERT`, by name."""
    run = run_linear(jacobian, targets, policy, read_method(method))
    return {
        "policy": policy_view(run),
        "measures": measures_view(run),
        "summary": summary_view(run),
    }


def policy_view(run: LinearRun) -> ResultTable:
    """A row for each parameter, with its change."""
    changes = (("Parameter", run.jacobian.parameters), ("Change", run.step.change))
    if not run.has_policy:
        return ResultTable.of_columns(*changes)
    moves = zip(run.parameters, run.step.change, strict=True)
    return ResultTable.of_columns(
        *changes,
        ("Initial", [each.value for each in run.parameters]),
        ("New", [min(max(each.value + move, each.lower), each.upper) for each, move in moves]),
        ("At limit", run.step.at_limit),
    )


def measures_view(run: LinearRun) -> ResultTable:
    """A row for each target, with the change that the linear step predicts."""
    rows = run.wanted.jacobian_rows
    return ResultTable.of_columns(
        ("Horizon", [run.jacobian.horizons[row] for row in rows]),
        ("Risk measure", [run.jacobian.measures[row] for row in rows]),
        ("Weight", [target.weight for target in run.wanted.targets]),
        ("Target change", run.step.target_change),
        ("Linear change", run.step.linear_change),
        ("Direction", run.step.directions),
        *priority_column(run.wanted.targets),
    )


def summary_view(run: LinearRun) -> ResultTable:
    """The step's realism, rank and objective, and the count of targets met."""
    names = list(run.jacobian.parameters)
    jacobian, wanted, rows = run.jacobian, run.wanted, list(run.wanted.jacobian_rows)
    card = Scorecard.of_step(
        wanted.targets, run.step, jacobian.slopes[rows], np.array(wanted.today)
    )
    measures = measure_names(jacobian.horizons, jacobian.measures)
    figures = step_figures(run.step, names, iterations=1, converged=True)
    return summary_table(figures, below=target_rows(card, [measures[row] for row in rows]))

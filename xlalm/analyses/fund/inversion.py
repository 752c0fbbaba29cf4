"""Inverse ALM on a fund model, and the views of its result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from xlalm.analyses.as_read import from_tables, with_doubts
from xlalm.analyses.fund.checks import checks_of, checks_table
from xlalm.analyses.fund.concerns import concerns
from xlalm.analyses.fund.conflicts import conflicts
from xlalm.analyses.fund.dangers import dangers
from xlalm.analyses.fund.misreadings import misread_weights, worsened_outcomes
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.robust import cost_of_robustness, robust_inversion
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.simulation import FundCase, measure_columns, read_case
from xlalm.analyses.fund.stakeholders import Stakeholders, stakeholders_of
from xlalm.analyses.fund.views import FURTHER_VIEWS
from xlalm.analyses.scorecard import TARGETS_MET, scorecard_view
from xlalm.cache import RESULTS
from xlalm.caveats import Topic, about
from xlalm.errors import InputError
from xlalm.inverse.inversion import invert
from xlalm.inverse.problem import Method, Target, weighted_for
from xlalm.inverse.results import Inversion, Step
from xlalm.inverse.verdicts import Scorecard
from xlalm.realfund.fund import RealFund
from xlalm.simulation.measures import FUNDING_RATIO, years_spanned
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_settings import read_method
from xlalm.tables.inputs.targets import MUST, FundTargets, read_targets
from xlalm.tables.kinds import Choice, read_single
from xlalm.tables.labels import listed
from xlalm.tables.result import ResultTable, summary_table, warning_rows

View = Literal["policy", "measures", "summary", "scorecard"]
_VIEWS: Choice[View] = Choice(("policy", "measures", "summary", "scorecard"))
_LINEAR_VIEWS: Choice[View] = Choice(("policy", "measures", "summary"))
_STAKEHOLDER_VIEWS = {
    "stakeholders": Stakeholders.outcomes,
    "own policies": Stakeholders.policies,
    "trade-off": Stakeholders.trade_off,
}


def run_inversion(
    case: FundCase, wanted: FundTargets, method: Method, shares_weights: bool = False
) -> InversionRun:
    """`shares_weights` says that the other methods are run on the same targets."""
    targets = weighted_for(method, wanted.targets)
    problem = (case.parameters, targets, method, case.settings["Iterations"], case.fewest_changes)
    key = case.fund, case.sampling, wanted.measures, problem
    inversion = plain = RESULTS.get(
        ("inversion", *key),
        lambda: _in_order(case, invert(case.searcher(wanted.measures), *problem)),
    )
    robustness = None
    if case.settings.given("Robust"):
        inversion = RESULTS.get(
            ("robust inversion", *key),
            lambda: _in_order(case, robust_inversion(case, wanted.measures, *problem)),
        )
        robustness = cost_of_robustness(case, targets, inversion, plain)
    warnings = (
        *dangers(case, inversion, max(measure.horizon for measure in wanted.measures)),
        *worsened_outcomes(wanted.measures, Scorecard.of(targets, inversion)),
        *misread_weights(wanted.measures, targets, method, shares_weights),
    )
    run = InversionRun(
        tuple(case.fund.levers),
        case.parameters,
        wanted.measures,
        targets,
        wanted.stakeholders,
        case.settings,
        inversion,
        case.assumed,
        robust=robustness,
    )
    return replace(run, caveats=(*concerns(run), *warnings, *conflicts(Recommendation(case, run))))


def _in_order(case: FundCase, inversion: Inversion) -> Inversion:
    """A lever below the one that it must follow acts as if it were equal, so it is shown so."""
    policy = inversion.policy.copy()
    names = [lever.name for lever in case.fund.levers]
    at_limit = list(inversion.step.at_limit)
    for at, lever in enumerate(case.fund.levers):
        if lever.not_below and policy[at] < (least := policy[names.index(lever.not_below)]):
            policy[at], at_limit[at] = least, ""
    return replace(inversion, policy=policy, step=replace(inversion.step, at_limit=tuple(at_limit)))


def _read_and_invert(
    policy: Grid, targets: Grid, model: Grid | None, method: Grid | None
) -> tuple[FundCase, InversionRun]:
    case = read_case(policy, model, to_invert=True)
    wanted = read_targets(targets, case.fund, case.settings.in_percent)
    return case, run_inversion(case, wanted, read_method(method, case.settings["Method"]))


@from_tables
def inversion_views(
    policy: Grid, targets: Grid, model: Grid | None, method: Grid | None
) -> dict[View, ResultTable]:
    """The views that take no further search."""
    case, run = _read_and_invert(policy, targets, model, method)
    return {view: _view(view, case, run, targets) for view in _VIEWS.options}


@from_tables
def inversion_table(
    policy: Grid, targets: Grid, model: Grid | None, method: Grid | None, show: Grid | None
) -> ResultTable:
    """The view that `show` names, the stakeholders' included."""
    views = Choice((*_VIEWS.options, "paths", "checks", *_STAKEHOLDER_VIEWS, *FURTHER_VIEWS))
    view = read_single(show, views) or "policy"
    return _view(view, *_read_and_invert(policy, targets, model, method), targets)


def _view(view: str, case: FundCase, run: InversionRun, targets: Grid) -> ResultTable:
    if view == "summary":
        return summary_view(case, run)
    if view == "policy":
        table = policy_view(run, _shows_worth(case, run))
    elif view == "measures":
        table = measures_view(run)
    elif view == "scorecard":
        table = scorecard_view(run.scorecard, measure_columns(run.measures))
    elif view == "paths":
        table = _paths_view(case, run)
    elif view == "checks":
        table = _checks_view(case, run)
    elif view in FURTHER_VIEWS:
        table = FURTHER_VIEWS[view](Recommendation(case, run)).table()
    elif stakeholders := stakeholders_of(case, run):
        table = _STAKEHOLDER_VIEWS[view](stakeholders)
    else:
        raise targets.error('name at least two stakeholders, in a column "Stakeholder".')
    return with_doubts(table, (*case.caveats, *run.caveats))


def read_view(show: Grid | None) -> View:
    """The view that the argument `show` names. Left out, the policy."""
    return read_single(show, _LINEAR_VIEWS) or "policy"


def _shows_worth(case: FundCase, run: InversionRun) -> bool:
    """The paper's fund and its single step keep the paper's table, unless advice is asked for."""
    is_asked = case.fewest_changes or any(each.step for each in run.parameters)
    return (is_asked or isinstance(case.fund, RealFund)) and case.settings["Iterations"] > 1


def _checks_view(case: FundCase, run: InversionRun) -> ResultTable:
    if not isinstance(case.fund, RealFund):
        raise InputError("show: the checks need a real fund. Give the result of ALM_FUND as model.")
    return checks_table(checks_of(case, case.fund, run.inversion.policy))


def policy_view(run: InversionRun, with_worth: bool = False) -> ResultTable:
    """A row for each lever: today's value, the new one and its standard error."""
    return ResultTable.of_columns(
        ("Parameter", [parameter.name for parameter in run.parameters]),
        ("Initial", [parameter.value for parameter in run.parameters]),
        ("New", run.inversion.policy),
        ("Std error", run.inversion.policy_std_error),
        ("At limit", run.inversion.step.at_limit),
        *([("Worth", run.inversion.worth)] if with_worth else []),
    )


def _paths_view(case: FundCase, run: InversionRun) -> ResultTable:
    """The funding ratio under both policies, up to the targets' last horizon."""
    n_years = years_spanned(run.measures)
    columns: list[tuple[str, Sequence[object]]] = [("Year", range(n_years + 1))]
    for name, policy in (("Today", None), ("New", run.inversion.policy)):
        paths = case.paths(FUNDING_RATIO, n_years, policy)
        columns += [(f"{name} {each.lower()}", paths.column(each)) for each in paths.header[1:]]
    return ResultTable.of_columns(*columns)


def measures_view(run: InversionRun) -> ResultTable:
    """`Re-simulated` is a level, like `Today`; its change is from today on the same scenarios."""
    inversion = run.inversion
    return ResultTable.of_columns(
        *measure_columns(run.measures),
        ("Today", inversion.today),
        ("Weight", [target.weight for target in run.targets]),
        ("Target change", inversion.step.target_change),
        ("Linear change", inversion.step.linear_change),
        ("Re-simulated", inversion.resimulated),
        ("Std error", inversion.resimulated_std_error),
        ("Direction", inversion.step.directions),
        ("Re-simulated change", inversion.resimulated - inversion.resimulated_today),
        *([("Stakeholder", run.stakeholders)] if any(run.stakeholders) else []),
        *priority_column(run.targets),
    )


def priority_column(targets: Sequence[Target]) -> list[tuple[str, list[str]]]:
    """If there is a must, so that the view still holds it when read as targets."""
    priorities = [MUST if target.must else "" for target in targets]
    return [("Priority", priorities)] if any(priorities) else []


def summary_view(case: FundCase, run: InversionRun) -> ResultTable:
    """The search's figures, the settings, and every warning."""
    inversion = run.inversion
    names = [parameter.name for parameter in run.parameters]
    figures = step_figures(inversion.step, names, inversion.iterations, inversion.converged)
    caveats = *case.caveats, *run.caveats
    above = warning_rows(about(caveats, Topic.SEARCH, Topic.MODEL))
    below = [
        (TARGETS_MET, run.scorecard.tally),
        *run.assumed,
        *(run.robust.figures() if run.robust else ()),
        *warning_rows(about(caveats, Topic.ASSUMPTIONS, Topic.POLICY), after=len(above)),
    ]
    table = summary_table([*figures, *above], run.settings.without("Method"), below)
    return replace(table, caveats=caveats)


def step_figures(
    step: Step, names: list[str], iterations: int, converged: bool
) -> list[tuple[str, object]]:
    """The rows that every inversion's summary starts with."""
    limits = zip(names, step.at_limit, strict=True)
    binding = [f"{name} ({limit})" for name, limit in limits if limit in ("Min", "Max")]
    return [
        ("Realism", step.realism),
        ("Objective before", step.objective_before),
        ("Objective after", step.objective_after),
        ("Iterations", iterations),
        ("Converged", converged),
        ("Rank", step.rank),
        ("Free parameters", sum(limit != "Fixed" for limit in step.at_limit)),
        ("Limits that bind", listed(binding, room=240) or "none"),
        ("No effect", listed(step.no_effect, room=240) or "none"),
        ("Method", step.method),
    ]

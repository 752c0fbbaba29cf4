"""Everything that a study asks of a fund model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from xlalm.analyses.fund.checks import Check, checks_of
from xlalm.analyses.fund.frontier import FundFrontier, fund_frontier, wants_frontier
from xlalm.analyses.fund.inversion import run_inversion
from xlalm.analyses.fund.markets import fixed_normal_costs, short_swaps, unstressed
from xlalm.analyses.fund.real_fund import Liability, liability_of
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.analyses.fund.robustness import Robustness
from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.simulation import FundCase, case_of, fund_of_study
from xlalm.analyses.fund.stakeholders import Stakeholders, prepare_trade_off, stakeholders_of
from xlalm.analyses.fund.views import FURTHER_VIEWS, FurtherView, views_asked
from xlalm.arrays import Floats
from xlalm.progress import stage
from xlalm.realfund.economy.stated import StatedPath
from xlalm.realfund.fund import RealFund
from xlalm.realfund.stress import Stress
from xlalm.simulation.measures import Measure
from xlalm.stylised.fund import StylisedFund
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.fund_settings import METHODS
from xlalm.tables.inputs.measures import read_measures
from xlalm.tables.inputs.paths import read_paths
from xlalm.tables.inputs.stresses import read_stresses
from xlalm.tables.inputs.targets import FundTargets, read_targets
from xlalm.tables.settings import Settings
from xlalm.threads import meanwhile


@dataclass(frozen=True)
class FundResults:
    """Today's policy measured, and an inversion by each method if there are targets.

    `measures` are those of the `measures` table, else of the targets, else the fund's own.
    `case` runs anything more that a sheet needs, such as paths or another policy.
    """

    case: FundCase
    measures: tuple[Measure, ...]
    values: Floats
    std_errors: Floats
    jacobian: Floats
    inversions: tuple[InversionRun, ...]
    liability: Liability | None
    """Of a real fund."""
    stakeholders: Stakeholders | None
    frontier: FundFrontier | None = None
    stresses: tuple[Stress, ...] = ()
    """Of a real fund. The first moves nothing."""
    views: tuple[FurtherView, ...] = ()
    """Of the recommended policy, as the setting Views asks."""
    paths: tuple[StatedPath, ...] = ()
    """Of a real fund."""
    checks: tuple[Check, ...] = ()
    """Of a real fund's recommended policy."""

    @property
    def is_stylised(self) -> bool:
        """Whether this is the paper's fund rather than a real one."""
        return isinstance(self.case.fund, StylisedFund)

    @property
    def recommended(self) -> InversionRun | None:
        return _recommended(self.inversions)

    @property
    def robustness(self) -> Robustness | None:
        return next((view for view in self.views if isinstance(view, Robustness)), None)

    @property
    def settings(self) -> Settings:
        return self.case.settings


def analyse_fund(
    tables: Mapping[str, Grid], model: Grid | None, invert: bool = True, for_sheets: bool = False
) -> FundResults:
    """Without `invert`, any targets only say which measures are wanted.

    `for_sheets` says that the trade-off will be asked for, so that a spare core can start on it.
    """
    invert = invert and "targets" in tables
    # Everything is read before anything is run, so that a slip shows at once.
    described = fund_of_study(tables, model)
    case, inputs = case_of(tables["policy"], described, invert), described.inputs
    liability = None
    stresses: tuple[Stress, ...] = ()
    paths: tuple[StatedPath, ...] = ()
    if inputs and isinstance(case.fund, RealFund):
        liability = liability_of(inputs.liability, case.settings, case.fund.liability)
        stresses = read_stresses(tables.get("stresses"), case.fund, case.settings.in_percent)
        paths = read_paths(tables.get("paths"), case.fund, case.settings.in_percent)
    measures = read_measures(tables.get("measures"), case.fund)
    asked = views_asked(case.settings)
    frontier = None
    if inputs and wants_frontier(tables, case.settings):
        with stage("Tracing the fund's frontier"):
            frontier = fund_frontier(case, inputs.market, tables.get("limits"))
    wanted = None
    if "targets" in tables:
        wanted = read_targets(tables["targets"], case.fund, case.settings.in_percent)
        if "measures" not in tables:
            measures = tuple(dict.fromkeys(wanted.measures))

    def answer() -> FundResults:
        results = _simulated(case, measures, wanted if invert else None, stresses, asked)
        return replace(results, liability=liability, frontier=frontier, paths=paths)

    if not (for_sheets and invert and wanted):
        return answer()
    ahead = partial(prepare_trade_off, case, wanted, case.settings["Method"] or "QP")
    return meanwhile(answer, ahead, case.sampling.n_scenarios)


def _simulated(
    case: FundCase,
    measures: tuple[Measure, ...],
    wanted: FundTargets | None,
    stresses: tuple[Stress, ...],
    asked: Sequence[str],
) -> FundResults:
    """Today's policy measured; and for any targets the inversions, their views and checks."""
    inversions = []
    if wanted:
        methods = [case.settings["Method"]] if case.settings["Method"] else METHODS
        # The paper itself gives its three methods the same weights.
        shared = len(methods) > 1 and isinstance(case.fund, RealFund)
        for method in methods:
            with stage(f"Inverting by {method}"):
                inversions.append(run_inversion(case, wanted, method, shared))
    with stage("Simulating today's policy"):
        values, std_errors = case.estimate(measures)
        today = [each.value for each in case.parameters]
        found = case.shortfall_notes("today's policy", today)
        if isinstance(case.fund, RealFund):
            found += short_swaps(case.fund, "today's policy", today)
            found += unstressed(case.fund, stresses)
            found += fixed_normal_costs(case.fund, case.settings)
        case = replace(case, caveats=(*case.caveats, *found))
    with stage("Calculating the Jacobian"):
        jacobian = case.jacobian(measures)
    recommended = _recommended(inversions)
    parties = stakeholders_of(case, recommended) if recommended else None
    runs = tuple(inversions)
    results = FundResults(
        case, measures, values, std_errors, jacobian, runs, None, parties, stresses=stresses
    )
    views = []
    for name in asked:
        if recommended:
            with stage(name.capitalize()):
                views.append(FURTHER_VIEWS[name](Recommendation(case, recommended)))
    checks = []
    if recommended and isinstance(case.fund, RealFund):
        with stage("Checking what no target asked for"):
            checks = checks_of(case, case.fund, recommended.inversion.policy, stresses)
    return replace(results, views=tuple(views), checks=tuple(checks))


def _recommended(inversions: Sequence[InversionRun]) -> InversionRun | None:
    """The one inversion for the sheets that show only one: QP, if it was run."""
    by_qp = (run for run in inversions if run.inversion.step.method == "QP")
    return next(by_qp, inversions[0] if inversions else None)

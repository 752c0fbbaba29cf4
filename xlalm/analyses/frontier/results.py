"""The surplus frontier from input grids to results: one table for a formula, all for a study."""

from collections.abc import Callable
from dataclasses import dataclass

from xlalm.analyses.as_read import from_tables
from xlalm.analyses.frontier import views
from xlalm.analyses.frontier.case import DEFAULT_POINTS, FrontierCase, read_frontier_case
from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.frontier.efficient import attainable, efficient_frontier, frontier_at, least_risk
from xlalm.frontier.surplus import Frontier
from xlalm.limits import check_result
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.frontier import fully_invested, read_mix
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings


@dataclass(frozen=True)
class FrontierResults:
    """`landmarks` are the mixes worth naming, the current one among them if it was given.

    The coefficients and the optimal weights need not exist; a text then says why not.
    """

    case: FrontierCase
    frontier: Frontier
    asset_only: Frontier
    current: Floats | None
    landmarks: dict[str, Floats]
    coefficients: ResultTable | str
    optimal: ResultTable | str

    @property
    def settings(self) -> Settings:
        return self.case.settings

    @property
    def headline(self) -> ResultTable:
        figures = {
            name: views.figures_of(self.case.model, mix) for name, mix in self.landmarks.items()
        }
        header = ["Mix", *next(iter(figures.values()))]
        return ResultTable.of_rows(header, ([name, *of.values()] for name, of in figures.items()))


@from_tables
def frontier_table(
    assets: Grid,
    matrix: Grid,
    model: Grid | None,
    surplus_returns: Grid | None,
    limits: Grid | None,
) -> ResultTable:
    """The result of `SURPLUS_FRONTIER`."""
    case = read_frontier_case(assets, matrix, model, limits)
    return views.frontier_view(case, case.frontier(surplus_returns))


@from_tables
def evaluation_table(weights: Grid, assets: Grid, matrix: Grid, model: Grid | None) -> ResultTable:
    """The result of `SURPLUS_EVALUATE`."""
    case = read_frontier_case(assets, matrix, model)
    return views.mix_view(case, read_mix(weights, case.market, case.settings.in_percent))


@from_tables
def optimal_table(
    assets: Grid, matrix: Grid, model: Grid | None, limits: Grid | None
) -> ResultTable:
    """The result of `SURPLUS_OPTIMAL`."""
    return views.optimal_view(read_frontier_case(assets, matrix, model, limits))


@from_tables
def coefficients_table(assets: Grid, matrix: Grid, model: Grid | None) -> ResultTable:
    """The result of `SURPLUS_COEFFICIENTS`."""
    return views.coefficients_view(read_frontier_case(assets, matrix, model))


def analyse_frontier(
    assets: Grid,
    matrix: Grid | None,
    model: Grid | None = None,
    surplus_returns: Grid | None = None,
    limits: Grid | None = None,
    weights: Grid | None = None,
) -> FrontierResults:
    """The current mix is `weights`, or else the assets' column Weight."""
    case = read_frontier_case(assets, matrix, model, limits)
    n_points = case.settings["Points"] or DEFAULT_POINTS
    if surplus_returns is not None:
        n_points = len(surplus_returns.filled())
    remedy = "Use fewer Points, surplus returns or assets."
    check_result(n_points * len(case.model.names), on_sheets=True, remedy=remedy)
    current = None
    if weights is not None:
        current = read_mix(weights, case.market, case.settings.in_percent)
    elif case.market.weights is not None:
        current = fully_invested(assets, case.market.weights)
    frontier = case.frontier(surplus_returns)
    return FrontierResults(
        case,
        frontier,
        efficient_frontier(case.model.asset_only(), case.limits, DEFAULT_POINTS),
        current,
        _landmarks(case, frontier, current),
        _table_or_reason(views.coefficients_view, case),
        _table_or_reason(views.optimal_view, case),
    )


def _landmarks(case: FrontierCase, frontier: Frontier, current: Floats | None) -> dict[str, Floats]:
    model, limits = case.model, case.limits
    safest = least_risk(model, limits)
    mixes = {"Least surplus risk": safest.weights[0]}
    if current is not None:
        mixes["Current"] = current
        earned = model.surplus_return(current[None])
        if safest.surplus_returns[0] < earned[0] <= attainable(model, limits)[1]:
            mixes["Efficient, same return"] = frontier_at(model, limits, earned).weights[0]
    if len(frontier.weights) > 1:
        mixes["Highest return shown"] = frontier.weights[frontier.surplus_returns.argmax()]
    return mixes


def _table_or_reason(
    view: Callable[[FrontierCase], ResultTable], case: FrontierCase
) -> ResultTable | str:
    try:
        return view(case)
    except InputError as error:
        return str(error)

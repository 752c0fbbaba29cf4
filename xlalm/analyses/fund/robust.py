"""The setting Robust: one policy for the stated assumptions and the four standard moves."""

from collections.abc import Sequence
from dataclasses import replace

from xlalm.analyses.fund.moves import FORECASTS, moved
from xlalm.analyses.fund.runs import RobustCost
from xlalm.analyses.fund.simulation import FundCase
from xlalm.inverse.objective import build_objective
from xlalm.inverse.problem import Method, Parameter, Target
from xlalm.inverse.results import Inversion
from xlalm.inverse.robust import invert_robustly
from xlalm.inverse.verdicts import Scorecard
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import Measure


def robust_inversion(
    case: FundCase,
    measures: Sequence[Measure],
    parameters: Sequence[Parameter],
    targets: Sequence[Target],
    method: Method,
    iterations: int,
    fewest_changes: bool,
) -> Inversion:
    """The inversion of the mean objective over the fund and its moves."""
    funds = case.fund, *_moved_funds(case.fund).values()
    models = [replace(case, fund=fund).searcher(measures) for fund in funds]
    return invert_robustly(models, parameters, targets, method, iterations, fewest_changes)


def cost_of_robustness(
    case: FundCase, targets: Sequence[Target], robust: Inversion, plain: Inversion
) -> RobustCost:
    """How the two inversions compare if the assumptions are right."""
    objective = build_objective(case.parameters, targets, robust.step.method)
    card = Scorecard.of(targets, robust)
    moves = list(_moved_funds(case.fund))
    score = objective.score(card.wanted - card.new, robust.step.change)
    fails_under = tuple(moves[at - 1] for at in robust.fails_under if at)
    return RobustCost(
        plain.step.objective_before, score, plain.step.objective_after, len(moves), fails_under
    )


def _moved_funds(fund: Fund) -> dict[str, Fund]:
    """By the name of each move. A scenario file allows only those of returns."""
    return {move.name: other for move in FORECASTS if (other := moved(fund, move))}

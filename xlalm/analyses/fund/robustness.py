"""The recommendation again under other assumptions, and the cost of keeping the first one."""

from dataclasses import dataclass, replace
from functools import partial

from xlalm.analyses.fund.moves import MOVES, under, with_credit
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.inverse.alternatives import Yardstick
from xlalm.inverse.inversion import find_policy
from xlalm.realfund.economy.scenarios import Move
from xlalm.simulation.fund import Fund
from xlalm.simulation.levers import Lever
from xlalm.tables.result import ResultTable

KEEP, CHANGE = "does as well", "change the policy"
MUST_FAILS = "a must fails either way"
_HEADER = ("Assumption", "Objective if kept", "Objective if changed", "Loss", "Verdict")


@dataclass(frozen=True)
class Reconsidered:
    """The objective of the first policy if `kept`, and of `policy`, which it is `changed` to.

    There are no figures where the assumption cannot be moved, and the verdict says why.
    """

    assumption: str
    verdict: str
    kept: float | None = None
    changed: float | None = None
    policy: tuple[float, ...] = ()

    @property
    def loss(self) -> float | None:
        return None if self.kept is None or self.changed is None else self.kept - self.changed


@dataclass(frozen=True)
class Robustness:
    levers: tuple[Lever, ...]
    cases: tuple[Reconsidered, ...]
    """The first moves nothing."""

    def table(self) -> ResultTable:
        blank, rows = (None,) * len(self.levers), []
        for each in self.cases:
            outcome = each.assumption, each.kept, each.changed, each.loss, each.verdict
            rows.append((*outcome, *(each.policy or blank)))
        return ResultTable.of_rows((*_HEADER, *(each.name for each in self.levers)), rows)


def robustness_of(advice: Recommendation) -> Robustness:
    """What a new search finds under each moved assumption."""

    def build() -> Robustness:
        card, objective = advice.run.scorecard, advice.objective
        score = objective.score(card.wanted - card.new, advice.policy - objective.initial)
        first = Reconsidered("As assumed", "", score, score, tuple(advice.policy.tolist()))
        moves = with_credit(advice.case.fund, MOVES)
        return Robustness(advice.run.levers, (first, *(_under(advice, each) for each in moves)))

    return advice.kept("assumptions", build)


def _under(advice: Recommendation, move: Move) -> Reconsidered:
    found = under(advice.case.fund, move, partial(_reconsidered, advice, move.name))
    return Reconsidered(move.name, found) if isinstance(found, str) else found


def _reconsidered(advice: Recommendation, name: str, fund: Fund) -> Reconsidered:
    model = replace(advice.case, fund=fund).searcher(advice.run.measures)
    objective = advice.objective
    policy = find_policy(
        model, objective, advice.iterations, advice.policy, advice.case.fewest_changes
    )
    yardstick = Yardstick.of(model.fresh(), objective, policy)
    (measures,) = model.fresh().evaluate(advice.policy[None])
    kept = objective.score(yardstick.wanted - measures, advice.policy - objective.initial)
    changed = objective.score(yardstick.wanted - yardstick.reached, policy - objective.initial)
    if yardstick.breach(measures) > 1:
        verdict = f"{CHANGE} for the sake of a must"
    elif kept <= changed:  # The search found nothing that fresh scenarios confirm.
        policy, changed, verdict = advice.policy, kept, KEEP
    else:
        verdict = KEEP if yardstick.strain(advice.policy, measures) <= 1 else CHANGE
    # On fresh scenarios, luck alone can fail a must that the search only just held.
    if objective.musts.any() and not Yardstick.of(model, objective, policy).keeps_musts:
        verdict += f"; {MUST_FAILS}"
    return Reconsidered(name, verdict, kept, changed, tuple(policy.tolist()))

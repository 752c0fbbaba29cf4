"""The recommended policy's scorecard when an assumption is wrong. It takes no further search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlalm.analyses.fund.moves import under
from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.arrays import Floats
from xlalm.inverse.verdicts import Scorecard
from xlalm.realfund.economy.scenarios import Move
from xlalm.simulation.fund import Fund

_N_SCENARIOS = 2_048
"""Few will do, as the effect is a difference between two runs on the same draws."""


@dataclass(frozen=True, eq=False)
class Effect:
    """`setbacks` `(n_targets,)` are the rises in each target's part of the objective."""

    move: Move
    card: Scorecard
    setbacks: Floats
    beats_today: bool


def effects_of(advice: Recommendation, moves: Sequence[Move]) -> list[Effect]:
    """Of those `moves` that the fund allows."""
    found = (
        advice.kept(move, partial(under, advice.case.fund, move, partial(_effect, advice, move)))
        for move in moves
    )
    return [each for each in found if isinstance(each, Effect)]


def _effect(advice: Recommendation, move: Move, fund: Fund) -> Effect:
    """Each level is the scorecard's, plus R(moved fund) − R(fund) under the same policy."""
    inversion, old = advice.run.inversion, advice.run.scorecard
    assumed = advice.kept("as assumed", partial(_levels, advice, advice.case.fund))
    on_today, on_new = _levels(advice, fund) - assumed
    firm = advice.objective.insisting(inversion.jacobian, inversion.step.target_change)
    # A target change runs from today's policy, wherever that now leads.
    wanted = old.wanted + np.where(firm.is_level, 0.0, on_today)
    card = replace(
        old,
        wanted=wanted,
        today=old.today + on_today,
        before=old.before + on_today,
        new=old.new + on_new,
    )

    def parts(card: Scorecard) -> Floats:
        """A must's weight is so steep that its noise would outweigh all else."""
        misses = np.where(firm.musts & card.is_met, 0.0, card.misses(card.new))
        return np.asarray(firm.weights * misses**firm.power)

    cost = firm.score(np.zeros_like(wanted), advice.policy - firm.initial)
    beats_today = parts(card).sum() + cost <= parts(replace(card, new=card.before)).sum()
    return Effect(move, card, parts(card) - parts(old), bool(beats_today))


def _levels(advice: Recommendation, fund: Fund) -> Floats:
    """Under today's policy and the recommended one, `(2, n_targets)`."""
    model = replace(advice.case, fund=fund).searcher(advice.run.measures).fresh()
    policies = np.array([advice.objective.initial, advice.policy])
    return model.smaller(_N_SCENARIOS).evaluate(policies)

"""How far each missed target could get alone, and what the limits that bind cost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.reach import best_alone, best_if_loosened
from xlalm.inverse.verdicts import Scorecard
from xlalm.progress import stage
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import Measure
from xlalm.tables.result import ResultTable

_LOOSENING = 0.4
"""Of the lever's scale."""
_STRIDES = (3.0, 30.0)
_HEADER = ("If", "Limit", "Loosened to", "Horizon", "Risk measure", "Target", "New", "Could reach")


@dataclass(frozen=True)
class Prospect:
    """A target as a level, under the `new` policy and under the one that `could` be."""

    measure: Measure
    target: float
    new: float
    could: float
    is_met: bool
    """By `could`, within noise."""

    def cells(self) -> list[object]:
        labels = self.measure.horizon, self.measure.label
        return [*labels, self.target, self.new, self.could, self.is_met]


@dataclass(frozen=True)
class Loosening:
    """A limit at the end of the lever's own range has nowhere to go `to`, and no prospects."""

    lever: Lever
    side: str
    limit: float
    to: float | None
    objective: float
    objective_loosened: float
    prospects: tuple[Prospect, ...] = ()


@dataclass(frozen=True)
class Reach:
    alone: tuple[Prospect, ...]
    loosenings: tuple[Loosening, ...]

    def table(self) -> ResultTable:
        rows = [["Alone", "", "", *each.cells()] for each in self.alone]
        for each in self.loosenings:
            name = f"{each.lever.name} ({each.side})"
            if each.to is None:
                rows.append([name, each.limit, "cannot be loosened", *[""] * 6])
                continue
            head = [name, each.limit, each.to]
            scores = [each.objective, each.objective_loosened]
            rows.append([*head, "", "Objective", "", *scores, ""])
            rows += [[*head, *prospect.cells()] for prospect in each.prospects]
        nothing = ["No target is missed, and no limit binds", *[""] * len(_HEADER)]
        return ResultTable.of_rows((*_HEADER, "Met"), rows or [nothing])


def reach_of(advice: Recommendation) -> Reach:
    """How far each missed target could get alone, and what looser limits would give."""

    def build() -> Reach:
        rows = advice.run.scorecard.missed
        return Reach(tuple(alone(advice, row) for row in rows), tuple(_loosenings(advice)))

    return advice.kept("reach", build)


def alone(advice: Recommendation, row: int) -> Prospect:
    """The best that the target in `row` could reach if no other counted."""

    def build() -> Prospect:
        with stage(f"{advice.run.measures[row].label} alone"):
            policy = best_alone(advice.model, advice.objective, row, advice.policy, advice.steps)
        return _prospects(advice, policy, [row])[1][0]

    return advice.kept(("alone", row), build)


def held_back(advice: Recommendation, row: int) -> Prospect | None:
    """A missed target's best alone, if that still misses it."""
    if advice.kept(("passed", row), lambda: _is_soon_passed(advice, row)):
        return None
    best = alone(advice, row)
    return None if best.is_met else best


def _is_soon_passed(advice: Recommendation, row: int) -> bool:
    """One policy within the limits that passes the target spares a search for the best.

    The tries go up the target's slope X: ΔB = k · gap · s²X ÷ Σ (sX)², with s the levers' scales.
    """
    objective, card = advice.objective, advice.run.scorecard
    gap = card.wanted[row] - card.new[row]
    slope = (
        advice.run.inversion.jacobian[row] * objective.scale * (objective.lower < objective.upper)
    )
    step = gap * objective.scale * slope / (slope @ slope or 1.0)
    tries = np.clip(advice.policy + np.outer(_STRIDES, step), objective.lower, objective.upper)
    try:
        levels = advice.model.fresh().evaluate(np.vstack([objective.initial, tries]))[:, row]
    except InputError:  # At the far ends of its range, a fund may be too large to compute.
        return False
    return bool(((levels - advice.run.inversion.resimulated[row]) / gap >= 1).any())


def _prospects(
    advice: Recommendation, policy: Floats, rows: list[int]
) -> tuple[float, tuple[Prospect, ...]]:
    """The objective and some targets under `policy`, judged as on the scorecard."""
    run, objective = advice.run, advice.objective
    (measures,), (errors,) = advice.model.fresh().estimate(policy[None])
    other = replace(run.inversion, resimulated=measures, resimulated_std_error=errors)
    card = Scorecard.of(run.targets, other)
    columns = (each.tolist() for each in (card.wanted, run.scorecard.new, card.new, card.is_met))
    prospects = list(map(Prospect, run.measures, *columns))
    score = objective.score(card.wanted - card.new, policy - objective.initial)
    return score, tuple(prospects[row] for row in rows)


def _loosenings(advice: Recommendation) -> Iterator[Loosening]:
    step, rows = advice.run.inversion.step, np.flatnonzero(advice.run.scorecard.counts).tolist()
    for at, (lever, side) in enumerate(zip(advice.run.levers, step.at_limit, strict=True)):
        if side not in ("Min", "Max"):
            continue
        limit = float(advice.policy[at])
        room = _LOOSENING * lever.scale
        to = max(limit - room, lever.lowest) if side == "Min" else min(limit + room, lever.highest)
        if to == limit:
            yield Loosening(lever, side, limit, None, step.objective_after, step.objective_after)
            continue
        with stage(f"{lever.name} loosened"):
            problem = advice.model, advice.objective, advice.policy
            policy = best_if_loosened(*problem, at, to, advice.iterations)
        score, prospects = _prospects(advice, policy, rows)
        if policy is advice.policy:
            score = step.objective_after
        yield Loosening(lever, side, limit, to, step.objective_after, score, prospects)

"""The mixes of least surplus risk for given surplus returns, with or without limits."""

from dataclasses import replace
from math import ceil, floor, isfinite

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError, XlalmError
from xlalm.frontier.closed_form import closed_form
from xlalm.frontier.limits import Limits
from xlalm.frontier.programme import UNSOLVED, Programme, free_gain, is_feasible, settled
from xlalm.frontier.surplus import Frontier, SurplusModel

_SAME_RETURN = 1e-12
_RETURN_TOLERANCE = 1e-10


def attainable(model: SurplusModel, limits: Limits) -> tuple[float, float]:
    """The lowest and the highest surplus return of any mix within the limits."""
    limits.check(model.names)
    return -limits.highest(-model.surplus_returns), limits.highest(model.surplus_returns)


def least_risk(model: SurplusModel, limits: Limits) -> Frontier:
    """The one mix of least surplus risk, where θ is 0. Of several, the one that earns most."""
    limits.check(model.names)
    refuse_free_gain(model, model.surplus_returns, limits)
    return _least_risk(model, limits)


def efficient_frontier(model: SurplusModel, limits: Limits, n_points: int) -> Frontier:
    """Evenly spaced points from the least risk to the highest return; one, if those are the same.

    Where the return has no ceiling they end at the best asset's, or further if that is close by.
    """
    lowest, highest = attainable(model, limits)
    refuse_free_gain(model, model.surplus_returns, limits)
    start = _least_risk(model, limits)
    first, last = float(start.surplus_returns[0]), highest
    if not isfinite(last):
        alone = model.surplus_returns
        last = max(alone.max(), first + np.ptp(alone) / 2)
    if n_points == 1 or last - first <= _RETURN_TOLERANCE:
        return start
    rest = _solved(model, limits, np.linspace(first, last, n_points)[1:], (lowest, highest))
    return Frontier(
        np.append(start.surplus_returns, rest.surplus_returns),
        np.vstack([start.weights, rest.weights]),
        np.append(start.theta, rest.theta),
        np.append(start.lambda_, rest.lambda_),
    )


def frontier_at(model: SurplusModel, limits: Limits, targets: Floats) -> Frontier:
    """The mix of least risk that earns exactly each surplus return in `targets`."""
    lowest, highest = attainable(model, limits)
    refuse_free_gain(model, model.surplus_returns, limits)
    for target in targets:
        if not lowest - _SAME_RETURN <= target <= highest + _SAME_RETURN:
            raise InputError(
                f"surplus_returns: {100 * target:.10g}% is out of reach. The attainable surplus "
                f"return is {_range(lowest, highest)}. Ask for a return in that range, or "
                "change the assets or their limits."
            )
    if highest - lowest > _RETURN_TOLERANCE:
        return _solved(model, limits, targets, (lowest, highest))
    only = _least_risk(model, limits)
    again = np.zeros(len(targets), dtype=int)
    return Frontier(targets, only.weights[again], only.theta[again], only.lambda_[again])


def refuse_free_gain(model: SurplusModel, returns: Floats, limits: Limits) -> None:
    """Raise if the limits allow a gain without risk or bound, so that no mix is best."""
    trade = free_gain(model.covariance, returns, limits)
    if trade is not None:
        raise InputError(
            f"assets: trading {model.involved(trade)} against each other earns a return without "
            "risk or limit, so no mix is best. Check their returns and correlations, or set "
            "Long only."
        )


def _least_risk(model: SurplusModel, limits: Limits) -> Frontier:
    programme = Programme(model.covariance, model.liability_covariance, limits)
    start = None
    if programme.has_ties and (spread := np.ptp(model.surplus_returns)) > _SAME_RETURN:
        # A slight taste for return carries the search to the best-earning end of a tie.
        taste = 1e-4 * programme.scale * (model.surplus_returns - model.surplus_returns.mean())
        pull = model.liability_covariance + taste / spread
        tilted = Programme(model.covariance, pull, limits).solve()
        start = tilted[0] if tilted else None
    found = programme.solve(start=start)
    if found is None or not is_feasible(found[0], limits):
        raise XlalmError(UNSOLVED)
    weights = settled(found[0], limits)[None]
    return Frontier(model.surplus_return(weights), weights, np.zeros(1), programme.scale * found[1])


def _solved(
    model: SurplusModel, limits: Limits, targets: Floats, reach: tuple[float, float]
) -> Frontier:
    if not limits.exist:
        try:
            frontier = closed_form(model, targets)
        except InputError:
            pass  # A riskless or repeated asset: the programme needs no inverse.
        else:
            if _delivers(model, limits, frontier):
                return frontier
    frontier = _programmed(model, limits, targets, reach)
    if not _delivers(model, limits, frontier):
        raise XlalmError(UNSOLVED)
    tidied = replace(frontier, weights=settled(frontier.weights, limits))
    return tidied if _delivers(model, limits, tidied) else frontier


def _programmed(
    model: SurplusModel, limits: Limits, targets: Floats, reach: tuple[float, float]
) -> Frontier:
    returns = model.surplus_returns
    centre = returns.mean()
    spread = np.ptp(returns)
    exposure = (returns - centre) / spread
    programme = Programme(model.covariance, model.liability_covariance, limits, exposure)
    lowest, highest = ((end - centre) / spread for end in reach)
    levels = (targets - centre) / spread
    weights = np.empty((len(targets), len(returns)))
    multipliers = np.empty((len(targets), 2))
    for at in np.argsort(levels):
        level = float(levels[at])
        found = programme.solve(level) if lowest + 1e-9 < level < highest - 1e-9 else None
        if found is None:
            inwards = min(highest - lowest, 1.0) * (1 if level - lowest < highest - level else -1)
            found = _from_inside(programme, limits, exposure, level, inwards)
        weights[at], multipliers[at] = found
    theta = programme.scale * multipliers[:, 1] / spread
    # The paper's λ goes with μ − c, which is neither centred nor net of the liability's drift.
    offset = (model.expected_returns - model.liability_covariance).mean()
    return Frontier(targets, weights, theta, programme.scale * multipliers[:, 0] - theta * offset)


def _from_inside(
    programme: Programme, limits: Limits, exposure: Floats, level: float, inwards: float
) -> tuple[Floats, Floats]:
    """The solution at an end of the range, where the limits leave the solver no room.

    Weights and multipliers are piecewise linear in the return, so two points on the last piece
    give the end exactly, with the frontier's own slope there as θ.
    """
    ends = []
    for step in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-3):
        far, near = (programme.solve(level + n * step * inwards) for n in (2, 1))
        if far and near:
            ends.append((2 * near[0] - far[0], 2 * near[1] - far[1]))
            if is_feasible(ends[-1][0], limits):
                return ends[-1]
    for rough, multipliers in ends:
        weights = _without_rounding(rough, limits, exposure, level)
        if np.abs(weights - rough).max() < 1e-5 and is_feasible(weights, limits):
            return weights, multipliers
    raise XlalmError(UNSOLVED)


def _without_rounding(rough: Floats, limits: Limits, exposure: Floats, level: float) -> Floats:
    """Rounding in hundreds of weights at their limits adds up in the few that are free."""
    low, high = (np.abs(rough - bound) < 1e-9 for bound in (limits.lower, limits.upper))
    weights = np.select([low, high], [limits.lower, limits.upper], rough)
    free = ~(low | high)
    rows = np.vstack([np.ones(len(rough)), exposure])
    weights[free] += np.linalg.lstsq(rows[:, free], [1.0, level] - rows @ weights)[0]
    return weights


def _delivers(model: SurplusModel, limits: Limits, frontier: Frontier) -> bool:
    missed = np.abs(model.surplus_return(frontier.weights) - frontier.surplus_returns)
    return bool(missed.max() <= _RETURN_TOLERANCE) and is_feasible(frontier.weights, limits)


def _range(lowest: float, highest: float) -> str:
    """Rounded inwards, so that either end can be asked for as it is shown."""
    if highest - lowest < 2e-6:
        low, high = (f"{100 * end:.10g}%" for end in (lowest, highest))
        return f"{low} only" if low == high else f"from {low} to {high}"
    low = f"{ceil(lowest * 1e6 - 1e-7) / 1e4:g}%" if isfinite(lowest) else ""
    high = f"{floor(highest * 1e6 + 1e-7) / 1e4:g}%" if isfinite(highest) else ""
    return (
        f"from {low} to {high}" if low and high else f"at least {low}" if low else f"up to {high}"
    )

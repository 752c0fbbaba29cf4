"""The strategy as a fund can follow it: trading at intervals, on its actual funding ratio."""

from dataclasses import dataclass
from functools import partial
from math import ceil, exp, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import kernel
from xlalm.errors import LimitError
from xlalm.ldi.allocator import Position
from xlalm.ldi.portfolio import Portfolio
from xlalm.ldi.terminal import Terminal
from xlalm.ldi.trading import exposure_at, trading_rule
from xlalm.progress import report
from xlalm.simulation.sampling import Sampling
from xlalm.threads import run_pieces

TRADES_A_YEAR = {"yearly": 1, "quarterly": 4, "monthly": 12, "daily": 252}
MAX_RETURNS = 2 * 10**10
"""Scenarios × trading dates × assets."""

_RETURNS_AT_ONCE = 128
"""For each scenario of a batch, so that a batch's draws stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Simulated:
    """Funding ratios at the horizon on the same markets, each `(n_scenarios,)`.

    `promised` is what continuous trading would have given. A ruined fund ends at 0.
    """

    constrained: Floats
    unconstrained: Floats
    promised: Floats


def simulate(position: Position, trades_a_year: int, sampling: Sampling) -> Simulated:
    """Every holding is left alone between trading dates, which are evenly spaced.

    `sampling` draws where the market ends, and a Brownian bridge fills in the way there.
    """
    allocator, claim = position.allocator, position.claim
    n_steps = max(1, ceil(allocator.years_left * trades_a_year - 1e-9))
    n_assets = len(allocator.portfolio.names)
    _check_size(sampling.n_scenarios * n_steps * n_assets)
    interval = allocator.years_left / n_steps
    scores = np.concatenate([sampling.shocks(piece, 1)[0] for piece in sampling.pieces])
    still_to_come = scores * sqrt(n_steps)
    edges = sampling.batch_edges
    generators = [sampling.generator(batch).spawn(1)[0] for batch in range(len(edges) - 1)]
    constrained = np.full(sampling.n_scenarios, exp(position.log_ratio + allocator.carry))
    unconstrained = constrained.copy()

    def advance(ratios: Floats, exposures: Floats, steps_left: int, batch: int) -> None:
        part = slice(edges[batch], edges[batch + 1])
        shape = (len(ratios), allocator.portfolio.loadings.shape[1], part.stop - part.start)
        shocks = generators[batch].standard_normal(shape)
        _bridge(shocks, allocator.portfolio, still_to_come[part], steps_left, generators[batch])
        gains = _gains(shocks, allocator.portfolio, interval)
        _trade(constrained[part], unconstrained[part], gains, ratios, exposures, claim.volatility)

    at_once = max(1, _RETURNS_AT_ONCE // n_assets)
    for steps_left in range(n_steps, 0, -at_once):
        report(f"trading date {n_steps - steps_left + 1:,} of {n_steps:,}")
        years = interval * np.arange(steps_left, max(steps_left - at_once, 0), -1, dtype=float)
        rule = trading_rule(claim, years[:, None])
        run_pieces(partial(advance, *rule, steps_left), range(len(generators)))
    return Simulated(constrained, unconstrained, Terminal.of(position).ratio(scores))


def _check_size(n_returns: int) -> None:
    if n_returns > MAX_RETURNS:
        raise LimitError(
            f"model: scenarios × trading dates × assets is {n_returns:,}, past the limit of "
            f'{MAX_RETURNS:,}. Use fewer "Scenarios" or less frequent "Rebalancing".'
        )


def _bridge(
    shocks: Floats,
    portfolio: Portfolio,
    still_to_come: Floats,
    steps_left: int,
    generator: np.random.Generator,
) -> None:
    """Shift `shocks`, `(n_steps, n_shocks, n_scenarios)`, in place towards the chosen ends.

    `still_to_come` is the sum of the portfolio's remaining shocks, and loses these steps' part.
    """
    share = len(shocks) / steps_left
    noise = sqrt(len(shocks) * (1 - share)) * generator.standard_normal(len(still_to_come))
    total = share * still_to_come + noise
    axis = portfolio.direction @ portfolio.loadings
    shocks += np.outer(axis, (total - axis @ shocks.sum(axis=0)) / len(shocks))
    still_to_come -= total


def _gains(shocks: Floats, portfolio: Portfolio, interval: float) -> Floats:
    """The gain over cash on one unit of the portfolio in each step, `(n_steps, n_scenarios)`."""
    drifts = portfolio.excess_returns - np.square(portfolio.loadings).sum(axis=1) / 2
    returns = (sqrt(interval) * portfolio.loadings) @ shocks
    returns += interval * drifts[:, None]
    return np.asarray(portfolio.direction @ np.expm1(returns, out=returns))


@kernel
def _trade(
    constrained: Floats,
    unconstrained: Floats,
    gains: Floats,
    ratios: Floats,
    exposures: Floats,
    volatility: float,
) -> None:
    """Move both funds through the steps of `gains`. A fund that loses everything stays at 0."""
    for step in range(gains.shape[0]):
        nodes = ratios[step]
        amounts = exposures[step]
        for i in range(gains.shape[1]):
            ratio = constrained[i]
            exposure = exposure_at(nodes, amounts, ratio)
            constrained[i] = max(ratio + exposure * gains[step, i], 0.0)
            unconstrained[i] *= max(1.0 + volatility * gains[step, i], 0.0)

"""The stylised fund of Joseph, de Jong and Pelsser (2010)."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats, Ints
from xlalm.compiled import inlined, kernel
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import (
    ASSETS,
    BUFFER,
    FUNDING_RATIO,
    LIABILITIES,
    PAPER_MEASURES,
    Measure,
    Quantity,
)
from xlalm.simulation.sampling import Piece, Sampling

LEVERS = (
    Lever("Initial assets", 0.01, 10.0, scale=0.25, unit="money"),
    Lever("Guaranteed indexation", -0.5, 0.5, scale=0.01),
    Lever("Distribution ratio", 0.0, 1.0, scale=0.25),
    Lever("Target funding ratio", 0.5, 10.0, scale=0.1),
    Lever("Risky assets", 0.0, 1.0, scale=0.25),
)

# Scenarios run together: few enough that every policy finds them in the processor's cache.
_BLOCK = 1024


@dataclass(frozen=True)
class StylisedFund:
    """One risky and one riskless asset, and a liability of 1 that shares in the buffer.

    With g the riskless growth factor, L(t+1) = L(t)·g·(1 + max(α·(A(t)/L(t) − FR_target), i_g)).
    Money is reported divided by (g·(1 + inflation))^t.
    """

    risky_return: float = 0.08
    risky_volatility: float = 0.10
    interest_rate: float = 0.04
    inflation: float = 0.01
    rebalancing: Literal["none", "yearly"] = "none"
    compounding: Literal["continuous", "annual"] = "continuous"

    @property
    def levers(self) -> tuple[Lever, ...]:
        return LEVERS

    @property
    def available_levers(self) -> tuple[Lever, ...]:
        return LEVERS

    def with_levers(self, names: Collection[str]) -> "StylisedFund":
        return self

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return ASSETS, LIABILITIES, BUFFER, FUNDING_RATIO

    @property
    def max_horizon(self) -> int:
        return limits.MAX_YEARS

    @property
    def default_measures(self) -> tuple[Measure, ...]:
        return PAPER_MEASURES

    @property
    def source(self) -> "StylisedFund":
        return self

    def scenario_bytes(self, sampling: Sampling, n_years: int) -> int:
        return 8 * max(n_years, 1)

    def draw(self, sampling: Sampling, piece: Piece, n_years: int) -> Floats:
        """The risky asset's yearly growth over the riskless one's, `(n_years, n_scenarios)`."""
        rate, volatility = self.interest_rate, self.risky_volatility
        log_riskless = rate if self.compounding == "continuous" else math.log1p(rate)
        growth = sampling.shocks(piece, n_years)
        with np.errstate(all="ignore"):  # The simulator reports an overflow.
            growth *= volatility
            growth += self.risky_return - volatility * volatility / 2 - log_riskless
            return np.exp(growth, out=growth)

    def project(
        self, scenarios: Floats, policies: Floats, wanted: Ints, outcomes: Floats, start: int
    ) -> None:
        rebalance = self.rebalancing == "yearly"
        _project(scenarios, policies, wanted, outcomes, start, rebalance, 1.0 + self.inflation)


@kernel
def _project(
    growth: Floats,
    policies: Floats,
    wanted: Ints,
    outcomes: Floats,
    start: int,
    rebalance: bool,
    price_growth: float,
) -> None:
    """`Fund.project`, with money counted in units of the riskless asset so that g drops out.

    Assets are `invested + cash`. Under buy and hold, `invested` is the risky holding and `cash`
    never changes. Under rebalancing, `invested` is the whole fund.
    """
    invested = np.empty(_BLOCK)
    liabilities = np.empty(_BLOCK)
    for first in range(0, growth.shape[1], _BLOCK):
        size = min(_BLOCK, growth.shape[1] - first)
        for p in range(len(policies)):
            initial = policies[p, 0]
            guarantee = policies[p, 1]
            distribution = policies[p, 2]
            target = policies[p, 3]
            risky = policies[p, 4]
            cash = 0.0 if rebalance else initial * (1 - risky)
            rule = 1 - distribution * target, distribution, 1 + guarantee
            exposure = risky if rebalance else 1.0
            for i in range(size):
                invested[i], liabilities[i] = initial * (1.0 if rebalance else risky), 1.0
            year, deflator = 0, 1.0
            for row in range(len(wanted)):
                while year < wanted[row, 0]:
                    factors = growth[year, first:]
                    if not rebalance and year + 1 < wanted[row, 0]:
                        # Two years a pass halve the loads and stores.
                        later = growth[year + 1, first:]
                        for i in range(size):
                            held = invested[i] * factors[i]
                            owed = _indexed(liabilities[i], invested[i] + cash, rule)
                            liabilities[i] = _indexed(owed, held + cash, rule)
                            invested[i] = held * later[i]
                        year, deflator = year + 2, deflator / price_growth / price_growth
                    else:
                        for i in range(size):
                            liabilities[i] = _indexed(liabilities[i], invested[i] + cash, rule)
                            invested[i] *= exposure * factors[i] + (1 - exposure)
                        year, deflator = year + 1, deflator / price_growth
                out = outcomes[p, row, start + first : start + first + size]
                quantity = wanted[row, 1]
                if year == 0:  # The two holdings may not add up to the last digit.
                    for i in range(size):
                        out[i] = (initial, 1.0, initial - 1, initial)[quantity]
                elif quantity == 0:
                    for i in range(size):
                        out[i] = (invested[i] + cash) * deflator
                elif quantity == 1:
                    for i in range(size):
                        out[i] = liabilities[i] * deflator
                elif quantity == 2:
                    for i in range(size):
                        out[i] = (invested[i] + cash - liabilities[i]) * deflator
                else:
                    for i in range(size):
                        out[i] = (invested[i] + cash) / liabilities[i]


@inlined
def _indexed(liabilities: float, assets: float, rule: tuple[float, float, float]) -> float:
    """Next year's liabilities. Multiplying the rule through by L leaves no division."""
    kept, distribution, floor = rule
    shared = kept * liabilities + distribution * assets
    guaranteed = floor * liabilities
    return shared if shared > guaranteed else guaranteed

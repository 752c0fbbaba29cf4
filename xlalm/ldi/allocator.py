"""The fund's problem, and where a fund stands in it at the start or at a later date."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, inf, log, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy
from xlalm.ldi.claim import Claim
from xlalm.ldi.portfolio import Portfolio
from xlalm.ldi.roots import rising_root

# Stands in for σ_Y = 0, at which the formulas have a limit but no value.
_LEAST_VOLATILITY = 1e-13


@dataclass(frozen=True)
class LiabilityGrowth:
    """Continuous rates f(t)/L(t). Each holds from the year before it in `years` to its own."""

    years: tuple[float, ...]
    rates: tuple[float, ...]

    def between(self, start: float, end: float) -> float:
        """ln(L(end) / L(start))."""
        return float(np.diff(np.clip((0.0, *self.years), start, end)) @ self.rates)


@dataclass(frozen=True)
class Allocator:
    """Maximises the expected utility of the funding ratio F at the horizon, with P(F < k) ≤ α.

    `risk_aversion` is γ, `floor` k, `shortfall_probability` α and `horizon` T. Today is
    `elapsed` years after the date from which the horizon and the liability's years are counted.
    """

    portfolio: Portfolio
    interest_rate: float
    liability: LiabilityGrowth
    risk_aversion: float
    floor: float
    shortfall_probability: float
    horizon: float
    elapsed: float = 0.0

    @property
    def years_left(self) -> float:
        return self.horizon - self.elapsed

    @cached_property
    def carry(self) -> float:
        """D: the log growth in the funding ratio of a fund that holds cash to the horizon."""
        growth = self.liability.between(self.elapsed, self.horizon)
        return self.interest_rate * self.years_left - growth

    @cached_property
    def volatility(self) -> float:
        """σ_Y, the volatility of the unconstrained fund."""
        return max(self.portfolio.sharpe_ratio / self.risk_aversion, _LEAST_VOLATILITY)

    @property
    def unconstrained_weights(self) -> Floats:
        """Π, equation (4), `(n_assets,)`."""
        return self.portfolio.direction * self.portfolio.sharpe_ratio / self.risk_aversion

    @cached_property
    def premium(self) -> float:
        """How many standard deviations higher Y is expected to end than it is priced to."""
        return self.risk_aversion * self.volatility * sqrt(self.years_left)

    @cached_property
    def minimum_funding_ratio(self) -> float:
        """k·exp(−D)·Φ(−Φ⁻¹(α) − γσ_Y√T): the price of k in the best 1 − α of outcomes alone."""
        return self.floor * exp(scipy.special.log_ndtr(self._opening_distance) - self.carry)

    def lowest_shortfall_probability(self, funding_ratio: float) -> float:
        """The α at which `funding_ratio` is the minimum; 0 if cash alone reaches the floor."""
        in_cash = funding_ratio * exp(self.carry)
        if in_cash >= self.floor:
            return 0.0
        return float(scipy.special.ndtr(-scipy.special.ndtri(in_cash / self.floor) - self.premium))

    def start(self, funding_ratio: float) -> "Position | None":
        """A fund that adopts the strategy today, or None if it cannot afford to."""
        spare = funding_ratio - self.minimum_funding_ratio
        if spare <= 0:
            return None
        # The funding ratio lies between Y and Y plus the minimum.
        log_shadow = rising_root(
            lambda log_shadow: self._opening(log_shadow).log_ratio - log(funding_ratio),
            log(spare),
            log(funding_ratio),
        )
        return self._opening(log_shadow)

    def start_from_shadow(self, shadow_ratio: float) -> "Position":
        return self._opening(log(shadow_ratio))

    def unconstrained(self, funding_ratio: float) -> "Position":
        return replace(self, shortfall_probability=1.0).start_from_shadow(funding_ratio)

    @cached_property
    def _opening_distance(self) -> float:
        """The distance above k_α from which Y ends below it with probability α."""
        return -float(scipy.special.ndtri(self.shortfall_probability)) - self.premium

    def _opening(self, log_shadow: float) -> "Position":
        plain = Claim(self.volatility)
        forward = log_shadow + self.carry
        log_threshold = forward - float(plain.log_shadow(self._opening_distance, self.years_left))
        gap = log(self.floor) - log_threshold if self.floor > 0 else -inf
        if gap <= 0:
            return Position(self, plain, plain.distance(forward, self.years_left), log_threshold)
        claim = Claim(self.volatility, log_threshold, gap)
        return Position(self, claim, self._opening_distance, log_threshold)


@dataclass(frozen=True)
class Position:
    """A fund on the optimal strategy. `log_threshold` is ln k_α, whether it binds or not."""

    allocator: Allocator
    claim: Claim
    distance: float
    log_threshold: float

    @property
    def is_binding(self) -> bool:
        return self.claim.gap > 0

    @property
    def log_ratio(self) -> float:
        """ln F = ln Ψ(t, Y), equation (14)."""
        log_price = self.claim.log_price(self.distance, self.allocator.years_left)
        return float(log_price) - self.allocator.carry

    @property
    def funding_ratio(self) -> float:
        return exp(self.log_ratio)

    @property
    def shadow_ratio(self) -> float:
        log_shadow = self.claim.log_shadow(self.distance, self.allocator.years_left)
        return exp(float(log_shadow) - self.allocator.carry)

    @property
    def weights(self) -> Floats:
        """Equation (10), `(n_assets,)`. The rest of the fund is cash."""
        if not self.is_binding:
            return self.allocator.unconstrained_weights
        volatility = self.claim.fund_volatility(self.distance, self.allocator.years_left)
        return self.allocator.portfolio.direction * volatility

    def later(self, elapsed: float, funding_ratio: float) -> "Position":
        """The same fund, with the same k_α, once its funding ratio has moved."""
        then = replace(self.allocator, elapsed=elapsed)
        distance = self.claim.locate(log(funding_ratio) + then.carry, then.years_left)
        return replace(self, allocator=then, distance=distance)

    def later_from_shadow(self, elapsed: float, shadow_ratio: float) -> "Position":
        then = replace(self.allocator, elapsed=elapsed)
        distance = self.claim.distance(log(shadow_ratio) + then.carry, then.years_left)
        return replace(self, allocator=then, distance=distance)

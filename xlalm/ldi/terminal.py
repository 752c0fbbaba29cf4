"""The funding ratio at the horizon under continuous trading, exactly."""

from dataclasses import dataclass
from math import inf, log, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy
from xlalm.ldi.allocator import Position
from xlalm.ldi.claim import Reals, log_between, log_density

ROUNDING = 1e-10
"""A ratio this close to a level is not below it."""
LOG_UTILITY = 1e-7
"""A risk aversion this close to 1 is log utility."""


@dataclass(frozen=True)
class Terminal:
    """exp(centre + spread·Z) for a standard normal Z, but the floor where low ≤ Z < high."""

    centre: float
    spread: float
    low: float
    high: float
    log_floor: float

    @classmethod
    def of(cls, position: Position) -> "Terminal":
        claim, allocator = position.claim, position.allocator
        spread = claim.volatility * sqrt(allocator.years_left)
        low = -position.distance - allocator.premium
        centre = claim.log_threshold - spread * low
        return cls(centre, spread, low, low + claim.gap / spread, claim.log_floor)

    def ratio(self, score: Reals) -> Floats:
        """The promised ratio g(Y) where Z is `score`."""
        lifted = (self.low - ROUNDING <= score) & (score < self.high)
        return np.exp(np.where(lifted, self.log_floor, self.centre + self.spread * score))

    def percentile(self, level: float) -> float:
        """At the level α itself, where the ratio jumps, this is the floor."""
        return float(self.ratio(scipy.special.ndtri(level)))

    def probability_below(self, level: float) -> float:
        return float(scipy.special.ndtr(self._score_of(level)))

    def expected_shortfall(self, level: float) -> float:
        """E[max(level − F, 0)]."""
        score = self._score_of(level)
        return max(
            float(level * scipy.special.ndtr(score) - np.exp(self._log_moment(1, score))), 0.0
        )

    def mean_of_worst(self, share: float) -> float:
        return float(np.exp(self._log_moment(1, scipy.special.ndtri(share)))) / share

    def certainty_equivalent(self, risk_aversion: float) -> float:
        """The sure ratio with the same expected utility."""
        power = 1 - risk_aversion
        if abs(power) > LOG_UTILITY:
            return float(np.exp(self._log_moment(power, inf) / power))
        lifted = np.exp(log_between(self.low, self.high))
        tails = self.spread * (np.exp(log_density(self.high)) - np.exp(log_density(self.low)))
        return float(np.exp(self.centre * (1 - lifted) + tails + self.log_floor * lifted))

    def _score_of(self, level: float) -> float:
        """The Z below which the ratio is below `level`."""
        score = (log(level) - ROUNDING - self.centre) / self.spread if level > 0 else -inf
        return self.low if self.low < score <= self.high else score

    def _log_moment(self, power: float, below: float) -> float:
        """ln E[F^power; Z < below], by E[exp(tZ); a < Z < b] = exp(t²/2)·P(a − t < Z < b − t)."""
        tilt = power * self.spread
        whole = power * self.centre + tilt**2 / 2
        low = min(self.low, below)
        high = min(self.high, below)
        parts = [
            whole + log_between(-inf, low - tilt),
            power * self.log_floor + log_between(low, high),
            whole + log_between(high - tilt, below - tilt),
        ]
        return float(scipy.special.logsumexp(parts))


def value_function(position: Position) -> float:
    """Φ, equation (15): expected utility, less λ times the probability of ending below k_α.

    λ = u(k_α) − u(k) + u′(k_α)·(k − k_α), at which ending at k_α ties with paying for the floor.
    It is not finite where a power of the ratio is past the range of a float.
    """
    terminal, claim = Terminal.of(position), position.claim
    risk_aversion = position.allocator.risk_aversion

    def utility(ratio: float) -> float:
        power = 1 - risk_aversion
        return float(np.power(ratio, power) / power if abs(power) > LOG_UTILITY else np.log(ratio))

    with np.errstate(all="ignore"):
        floor = np.exp(claim.log_floor)
        threshold = np.exp(claim.log_threshold)
        penalty = (floor - threshold) * threshold**-risk_aversion
        penalty += utility(threshold) - utility(floor)
        expected = utility(terminal.certainty_equivalent(risk_aversion))
        return float(expected - penalty * scipy.special.ndtr(terminal.low))

"""The promised terminal ratio g(Y), equation (8), with its price (14) and its hedge (10).

Amounts here are carried forward to the horizon: multiplied by exp(D), where D is the interest
less the liability's growth until then. That removes both rates from every formula.

A state is the `distance` of the shadow ratio Y above k_α, in standard deviations: the paper's
d₂(k_α). Unlike Y, it stays well scaled days before the horizon and when σ_Y is tiny.
"""

from dataclasses import dataclass
from math import log, pi, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy
from xlalm.ldi.roots import rising_root

Reals = float | Floats


@dataclass(frozen=True)
class Claim:
    """Pays Y, lifted to the floor k wherever k_α < Y < k.

    `volatility` is σ_Y, `log_threshold` is ln k_α and `gap` is ln(k / k_α). With no gap, the
    claim is Y itself: the unconstrained strategy.
    """

    volatility: float
    log_threshold: float = 0.0
    gap: float = 0.0

    @property
    def log_floor(self) -> float:
        return self.log_threshold + self.gap

    def log_shadow(self, distance: Reals, years: Reals) -> Floats:
        """ln Y, carried forward, with `years` to go."""
        spread = self.volatility * np.sqrt(years)
        return np.asarray(self.log_threshold + spread * (distance + spread / 2))

    def distance(self, log_shadow: float, years: float) -> float:
        """The inverse of `log_shadow`."""
        spread = self.volatility * sqrt(years)
        return (log_shadow - self.log_threshold) / spread - spread / 2

    def log_price(self, distance: Reals, years: Reals) -> Floats:
        """ln Ψ, equation (14), arranged as a sum of positive terms so that nothing cancels.

        Ψ = Y·(Φ(−d₁(k_α)) + Φ(d₁(k))) + k·(Φ(d₂(k_α)) − Φ(d₂(k))), where d₁ = d₂ + σ_Y·√years.
        """
        to_floor = distance - self.gap / (self.volatility * np.sqrt(years))
        lifted = self.log_floor + log_between(to_floor, distance)
        return np.asarray(np.logaddexp(self._log_unlifted(distance, years), lifted))

    def fund_volatility(self, distance: Reals, years: Reals) -> Floats:
        """σ_Y · Y·Ψ_Y / Ψ: the volatility that the weights of equation (10) give the fund.

        Y·Ψ_Y is the first term of Ψ, plus (k − k_α)·φ(d₂(k_α)) ÷ σ_Y√years for the jump at k_α.
        """
        log_price = self.log_price(distance, years)
        smooth = self.volatility * np.exp(self._log_unlifted(distance, years) - log_price)
        jump = np.exp(self.log_floor + log_density(distance) - log_price) / np.sqrt(years)
        return np.asarray(smooth - np.expm1(-self.gap) * jump)

    def locate(self, log_price: float, years: float) -> float:
        """The distance at which the claim has this price."""
        # Y ≤ g(Y) ≤ Y·k/k_α, and so it is with their prices.
        return rising_root(
            lambda distance: float(self.log_price(distance, years)) - log_price,
            self.distance(log_price - self.gap, years),
            self.distance(log_price, years),
        )

    def _log_unlifted(self, distance: Reals, years: Reals) -> Floats:
        """The log price of the outcomes in which the claim pays Y."""
        spread = self.volatility * np.sqrt(years)
        above = distance + spread
        share = np.logaddexp(
            scipy.special.log_ndtr(-above), scipy.special.log_ndtr(above - self.gap / spread)
        )
        return np.asarray(self.log_shadow(distance, years) + share)


def log_density(score: Reals) -> Floats:
    """The log of the standard normal density."""
    return np.asarray(-np.square(score) / 2 - log(2 * pi) / 2)


def log_between(low: Reals, high: Reals) -> Floats:
    """ln P(low < Z < high) for a standard normal Z, exact in either tail."""
    outer = scipy.special.log_ndtr(np.minimum(low, -high))
    inner = scipy.special.log_ndtr(np.minimum(high, -low))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(outer < inner, inner + np.log(-np.expm1(outer - inner)), -np.inf)

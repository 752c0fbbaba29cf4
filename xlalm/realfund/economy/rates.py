"""Generated interest rates: one Hull-White factor, fitted to today's curve."""

from dataclasses import dataclass
from math import exp, expm1, log1p, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.scenarios import TermStructure

_PREMIUM_MATURITY = 10


@dataclass(frozen=True)
class HullWhite:
    """The short rate is a function of time plus x, with dx = −a·x·dt + σ·dW and x(0) = 0.

    `term_premium` is the expected growth of a 10-year zero-coupon bond over that of cash.
    """

    curve: Curve
    volatility: float
    mean_reversion: float
    term_premium: float

    @property
    def yearly_shock(self) -> float:
        """The standard deviation of x a year ahead."""
        return self.volatility * sqrt(-expm1(-2 * self.mean_reversion) / (2 * self.mean_reversion))

    def loadings(self, maturities: Floats) -> Floats:
        """B(τ), the fall in a log discount factor for a unit rise in x."""
        return -np.expm1(-self.mean_reversion * maturities) / self.mean_reversion

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        """log P(t, τ) = today's forward − B(τ)·x − σ²/2·B(τ)·(B(t)² + B(τ)·B(2t)/2)."""
        years = np.arange(n_years + 1.0)[:, None]
        maturities = np.arange(n_maturities + 1.0)
        forward = self.curve.log_discount(years + maturities) - self.curve.log_discount(years)
        loading = self.loadings(maturities)
        convexity = loading * (self.loadings(years) ** 2 + loading * self.loadings(2 * years) / 2)
        return TermStructure(forward - self.volatility**2 / 2 * convexity, -loading[:, None])

    def states(self, shocks: Floats) -> Floats:
        """x `(n_years + 1, n)` from standard normals `(n_years, n)`, with no stepping error."""
        return autoregression(self._drift + self.yearly_shock * shocks, exp(-self.mean_reversion))

    @property
    def _drift(self) -> float:
        """Of x in a year: −(σ·B(1))²/2 − log(1 + premium) ÷ B(9).

        The first term gives every bond the expected return of the one-year bond, which is cash.
        """
        one_year, at_sale = self.loadings(np.array([1.0, _PREMIUM_MATURITY - 1]))
        return float(-((self.volatility * one_year) ** 2) / 2 - log1p(self.term_premium) / at_sale)


def autoregression(shocks: Floats, persistence: float) -> Floats:
    """`(n_years + 1, n)`, starting from zero."""
    levels = np.zeros((len(shocks) + 1, shocks.shape[1]))
    for year, shock in enumerate(shocks):
        levels[year + 1] = persistence * levels[year] + shock
    return levels

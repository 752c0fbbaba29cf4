"""Credit spreads that revert: a bond that falls as its spread widens earns that back."""

from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.rates import autoregression


@dataclass(frozen=True)
class CreditSpreads:
    """With e the year's shock to a credit asset's log return, its spread's gap from today's is

        x(t) = (1 − κ)·x(t − 1) − (1 − d)·e(t) ÷ (S − 1),   x(0) = 0.

    κ is the `mean_reversion`, S the spread duration, and d the `default_share`: the part of a loss
    that is for good.
    """

    mean_reversion: float = 0.25
    default_share: float = 1 / 3

    def paths(
        self, shocks: Floats, variance: float, spread_duration: float
    ) -> tuple[Floats, Floats]:
        """x `(n_years + 1, n)`, and the factor `(n_years, n)` that it puts on each year's growth.

        `shocks` `(n_years, n)` are e, with this `variance`. The factor is exp(c·x(t − 1)) over its
        mean. In c = 1 + κ·(S − 1), the 1 is the extra yield and the rest the gain as x reverts.
        """
        kept = 1 - self.mean_reversion
        response = (1 - self.default_share) / (spread_duration - 1)
        gaps = autoregression(-response * shocks, kept)
        variances = autoregression(np.full((len(shocks), 1), response**2 * variance), kept**2)
        slope = 1 + self.mean_reversion * (spread_duration - 1)
        return gaps, np.exp(slope * gaps[:-1] - slope**2 * variances[:-1] / 2)

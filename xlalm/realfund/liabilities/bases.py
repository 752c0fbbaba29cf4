"""How benefits are discounted, and the other conventions of a projection."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlalm.arrays import Floats

Timing = Literal["start", "mid", "end"]
ELAPSED: dict[Timing, float] = {"start": 0.0, "mid": 0.5, "end": 1.0}
"""How much of a year has passed when its cash flows fall."""


@dataclass(frozen=True)
class Basis:
    """The market's annual zero rates plus `spread`, or else a fixed `rate`.

    If it `follows` a credit asset, `share` of each change in that asset's spread is added too.
    """

    name: str = ""
    spread: float = 0.0
    rate: float | None = None
    follows: str | None = None
    share: float = 1.0

    def zero_rates(self, log_discounts: Floats, times: Floats, gap: Floats | float = 0.0) -> Floats:
        """Annually compounded, from the market's log discount factors at `times`.

        `gap` is how far the basis's spread stands above today's.
        """
        if self.rate is not None:
            return np.full_like(log_discounts, self.rate)
        return np.expm1(-log_discounts / np.where(times > 0, times, 1)) + self.spread + gap

    def discounts(self, log_discounts: Floats, times: Floats, gap: Floats | float = 0.0) -> Floats:
        return np.exp(-times * np.log1p(self.zero_rates(log_discounts, times, gap)))


@dataclass(frozen=True)
class Conventions:
    """The rules act on the first of the `bases`.

    With a `normal_cost_duration` D, normal costs on a basis at the rate i are multiplied by
    ((1 + the main basis's rate) ÷ (1 + i))^D.
    """

    timing: Timing = "mid"
    real_wage_growth: float = 0.0
    indexed_contributions: bool = False
    in_todays_money: bool = False
    longevity_volatility: float = 0.0
    bases: tuple[Basis, ...] = (Basis(),)
    normal_cost_duration: float = 0.0

    @property
    def elapsed(self) -> float:
        return ELAPSED[self.timing]

    def payment_times(self, n_years: int) -> Floats:
        return np.arange(n_years, dtype=np.float64) + self.elapsed

    def at_payments(self, logs: Floats) -> Floats:
        """Logs at whole maturities from 0, along the last axis, moved to the times of payment."""
        return (1 - self.elapsed) * logs[..., :-1] + self.elapsed * logs[..., 1:]

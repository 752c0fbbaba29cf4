"""What future increases are worth: the outlook for inflation, as it stands in each scenario."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple, Protocol, Self

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.interpolation import look_up

Bounds = tuple[float, float]
"""The floor and the cap on a year's increase."""
UNBOUNDED: Bounds = (-inf, inf)
UNINDEXED: Bounds = (0.0, 0.0)


class Wedge(NamedTuple):
    """How far a price index runs below the curve's each year, for its first `years`."""

    rate: float = 0.0
    years: float = inf

    def by_year(self, n_years: int) -> Floats:
        """From year 1."""
        return np.where(np.arange(n_years) < self.years, self.rate, 0.0)


NO_WEDGE = Wedge()


class Outlook(NamedTuple):
    """At the end of year t, 1 indexed for τ more years is worth G times as much as a fixed 1.

    `logs` `(n_years + 1, n_nodes, n_maturities + 1)` holds log G at the nodes of a grid over
    inflation's two states. Each row of `grid` `(2, 2)` is a state's count of nodes, which centre
    on 0, and the step between them.
    """

    logs: Floats
    grid: Floats

    def at(self, year: int, states: Floats, maturities: slice = slice(None)) -> Floats:
        """log G `(n_maturities, n)` for `states` `(n_states, n)`."""
        table = np.ascontiguousarray(self.logs[year, :, maturities])
        found = np.empty((table.shape[1], states.shape[1]))
        look_up(table, self.grid, np.ascontiguousarray(states), found)
        return found

    @property
    def today(self) -> Floats:
        """log G `(n_maturities + 1,)`, where both states are 0."""
        return np.asarray(self.logs[0, self.logs.shape[1] // 2])


class InflationMarket(Protocol):
    """Prices increases. On `curve`, −log_discount(t) is the log of the breakeven price index."""

    @property
    def curve(self) -> Curve: ...

    def on(self, curve: Curve) -> Self:
        """This market with other breakeven rates."""

    def outlook(
        self, bounds: Bounds, n_years: int, n_maturities: int, last: int, wedge: Wedge = NO_WEDGE
    ) -> Outlook:
        """Of increases of inflation less the `wedge`, within `bounds`, up to year `last`."""


@dataclass(frozen=True)
class StillBreakevens:
    """No scenario moves the curve, and each year's inflation is normal about its forward rate.

    `volatilities` are by year, and the last one holds for ever.
    """

    curve: Curve
    volatilities: tuple[float, ...] = (0.0,)

    def on(self, curve: Curve) -> "StillBreakevens":
        return StillBreakevens(curve, self.volatilities)

    def outlook(
        self, bounds: Bounds, n_years: int, n_maturities: int, last: int, wedge: Wedge = NO_WEDGE
    ) -> Outlook:
        forwards = forward_inflation(self.curve, n_years + n_maturities)
        forwards -= wedge.by_year(len(forwards))
        volatilities = np.take(self.volatilities, range(len(forwards)), mode="clip")
        increases = expected_increase(forwards, volatilities, bounds)
        index = np.append(0.0, np.log1p(increases).cumsum())
        years = np.arange(n_years + 1)[:, None]
        logs = index[years + np.arange(n_maturities + 1)] - index[years]
        return Outlook(logs[:, None], np.ones((2, 2)))


def forward_inflation(curve: Curve, n_years: int) -> Floats:
    """The breakeven rate of each year from year 1."""
    return np.expm1(-np.diff(curve.log_discount(np.arange(n_years + 1.0))))


def expected_increase(mean: Floats, volatility: Floats | float, bounds: Bounds) -> Floats:
    """floor + call(floor) − call(cap), written as the mean + put(floor) − call(cap).

    By Bachelier, an option that is d deviations in the money is worth σ·(d·Φ(d) + φ(d)).
    """
    floor, cap = bounds
    if floor == cap or bounds == UNBOUNDED:
        return np.clip(mean, floor, cap)

    def option(gain: Floats) -> Floats:
        d = deviations(gain, volatility)
        return np.asarray(np.maximum(gain, -1e9) * scipy.special.ndtr(d) + volatility * density(d))

    return np.asarray(mean + option(floor - mean) - option(mean - cap))


def deviations(distance: Floats, volatility: Floats | float) -> Floats:
    """`distance` in standard deviations, kept finite: nothing lies beyond 40 of them."""
    return np.clip(distance / np.maximum(volatility, 1e-100), -40, 40)


def density(d: Floats) -> Floats:
    """The standard normal density."""
    return np.asarray(np.exp(-d * d / 2) / np.sqrt(2 * np.pi))

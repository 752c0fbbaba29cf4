"""Generated inflation, and the prices of indexed payments that leave no gain from betting on it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import ceil, exp, factorial, inf, sqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.hermite_e import hermegauss, hermevander

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.cache import PRICING
from xlalm.lazy_scipy import scipy
from xlalm.realfund.blocks import aligned, padded
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.interpolation import expect_growth
from xlalm.realfund.economy.outlook import (
    NO_WEDGE,
    UNBOUNDED,
    Bounds,
    Outlook,
    StillBreakevens,
    Wedge,
    density,
    deviations,
    forward_inflation,
)
from xlalm.realfund.economy.rates import HullWhite, autoregression

_LOWEST_INFLATION = -0.9
_LAST_YEAR = 2 * limits.MAX_YEARS
_LARGEST_ADJUSTMENT = 0.5
_REACH = 5.0
"""A grid spans this many of a state's long-run standard deviations, each way."""
_N_POINTS, _N_BREAKEVEN_POINTS = 6, 3


@dataclass(frozen=True)
class Inflation:
    """An `InflationMarket`. The inflation of year t is μ(t) + g(t) + b(t − 1).

    The gap g(t) = (1 − `mean_reversion`)·g(t − 1) + `volatility`·ε fades quickly. The breakeven
    state b(t) = exp(−a)·b(t − 1) + `breakeven_volatility`·η fades as slowly as interest rates do.
    Both shocks have `rate_correlation` with the shock to rates, and nothing else in common.
    """

    curve: Curve
    volatility: float
    mean_reversion: float
    breakeven_volatility: float
    rate_correlation: float
    rates: HullWhite

    def on(self, curve: Curve) -> "Inflation":
        return replace(self, curve=curve)

    @property
    def n_states(self) -> int:
        return 2 if self.breakeven_volatility else int(self.volatility > 0)

    @cached_property
    def means(self) -> Floats:
        """μ from year 1, such that the price index, discounted at cash, averages to the curve.

        To second order that takes log(1 + μ) below log(1 + the forward rate) by each year's rise
        in Σ(j < k) Cov(inflation j, inflation k) + Cov(log index, log discount factor).
        """
        forwards = forward_inflation(self.curve, _LAST_YEAR)
        # Rows are years, and columns the year of a shock.
        gap, breakeven = (_by_lag(each) / (1 + forwards[:, None]) for each in self._responses)
        on_rates = _by_lag(self._bond_loadings(_LAST_YEAR))
        summed = partial(np.einsum, "ts,ts->t")

        def variance(gap: Floats, breakeven: Floats) -> Floats:
            shared = 2 * self.rate_correlation**2 * summed(gap, breakeven)
            return np.asarray(summed(gap, gap) + summed(breakeven, breakeven) + shared)

        index = gap.cumsum(axis=0), breakeven.cumsum(axis=0)
        persistence = (variance(*index) - variance(gap, breakeven).cumsum()) / 2
        with_discount = self.rate_correlation * sum(summed(each, on_rates) for each in index)
        yearly = np.diff(persistence + with_discount, prepend=0.0)
        adjustment = np.clip(yearly, -_LARGEST_ADJUSTMENT, _LARGEST_ADJUSTMENT)
        return np.asarray(forwards + (1 + forwards) * np.expm1(-adjustment))

    def paths(self, rate_shocks: Floats, own_shocks: Floats) -> tuple[Floats, Floats]:
        """Inflation `(n_years, n)` and its states `(n_years + 1, n_states, n)`.

        The standard normals `own_shocks` `(1 or 2, n_years, n)` are the gap's and the breakevens'.
        """
        shared = self.rate_correlation
        shocks = shared * rate_shocks + sqrt(1 - shared**2) * own_shocks
        states = [autoregression(self.volatility * shocks[0], self._persistence[0])]
        inflation = self.means[: len(rate_shocks), None] + states[0][1:]
        if self.breakeven_volatility:
            moves = self.breakeven_volatility * shocks[1]
            states.append(autoregression(moves, self._persistence[1]))
            inflation += states[1][:-1]
        return np.maximum(inflation, _LOWEST_INFLATION), np.stack(states, 1)[:, : self.n_states]

    def linker_loadings(self, duration: float) -> Floats:
        """Of what inflation adds to a linker's first log return, on the rate's and own shocks."""
        years = np.clip(max(duration, 1) - np.arange(_LAST_YEAR), 0, 1)
        growth = 1 + forward_inflation(self.curve, _LAST_YEAR)
        own = np.array([response / growth @ years for response in self._responses])
        shared = self.rate_correlation
        return np.append(shared * own.sum(), sqrt(1 - shared**2) * own)

    def outlook(
        self, bounds: Bounds, n_years: int, n_maturities: int, last: int, wedge: Wedge = NO_WEDGE
    ) -> Outlook:
        still = StillBreakevens(self.curve)
        if not self.n_states or bounds[0] == bounds[1] or (bounds == UNBOUNDED and not n_years):
            return still.outlook(bounds, n_years, n_maturities, last, wedge)

        def build() -> Outlook:
            if bounds != UNBOUNDED:
                return self._rolled_back(bounds, n_years, n_maturities, last, wedge)
            # What `means` misses beyond the second order is taken out, so today's curve is exact.
            logs, grid = self._rolled_back(bounds, n_years, n_years + n_maturities, last, wedge)
            exact = still.outlook(bounds, 0, n_years + n_maturities, last, wedge).today
            missed = Outlook(logs, grid).today - exact
            years = np.arange(n_years + 1)[:, None]
            to_come = missed[years + np.arange(n_maturities + 1)] - missed[years]
            return Outlook(logs[..., : n_maturities + 1] - to_come[:, None], grid)

        return PRICING.get((self, bounds, n_years, n_maturities, last, wedge), build)

    def _rolled_back(
        self, bounds: Bounds, n_years: int, n_maturities: int, last: int, wedge: Wedge
    ) -> Outlook:
        """G(t, τ) = E[(1 + the year's increase)·G(t + 1, τ − 1)], from the last year backwards.

        The expectation weights each outcome by the growth of the fixed bond of the same date, so
        that discounted values keep their mean.
        """
        grid = self._grid(bounds)
        gaps, breakevens = (step * (np.arange(count) - (count - 1) / 2) for count, step in grid)
        width = padded(n_maturities + 1)
        shock, breakeven_shock, tilts = self._quadrature(n_maturities)
        tilts = np.pad(
            np.moveaxis(tilts, 0, -1), ((0, 0), (0, 0), (0, width - n_maturities))
        ).copy()
        carried = self._persistence[0] * gaps
        next_gaps = carried[:, None] + self.volatility * shock.T
        next_breakevens = self._persistence[1] * breakevens[:, None, None]
        next_breakevens = next_breakevens + self.breakeven_volatility * breakeven_shock
        of_states = np.add.outer(carried, breakevens).ravel()
        n_nodes = len(of_states)

        shape = n_years + 1, n_nodes, n_maturities + 1
        limits.check_memory(16 * int(np.prod(shape)), "Use a shorter horizon.")
        logs = np.zeros(shape)
        # Logs are held less the middle node's, which keeps the exponential's argument small.
        table = aligned((n_nodes, width))
        middle = np.zeros(width)
        section = aligned((len(breakevens), width))
        means = self.means[:last] - wedge.by_year(last)
        weights = self._increase_weights(np.add.outer(means, of_states), bounds)
        for year in reversed(range(last)):
            count = min(n_maturities, last - year)
            totals = aligned((n_nodes, padded(count)))
            moves = next_gaps, next_breakevens, weights[year], tilts
            expect_growth(table, grid, *moves, section, totals)
            found = np.log(np.maximum(totals[:, :count], 1e-300))
            middle[1 : count + 1] = middle[:count] + found[n_nodes // 2]
            np.subtract(found, found[n_nodes // 2], out=table[:, 1 : count + 1])
            if year <= n_years:
                logs[year] = (table + middle)[:, : n_maturities + 1]
        return Outlook(logs, grid)

    def _quadrature(self, n_maturities: int) -> tuple[Floats, Floats, Floats]:
        """Gauss-Hermite points for ε `(n, 1)` and η `(n, k)`, with weights for each maturity."""
        shock, weights = (each[:, None] for each in hermegauss(_N_POINTS))
        rest, of_rest = hermegauss(_N_BREAKEVEN_POINTS if self.breakeven_volatility else 1)
        shared = self.rate_correlation**2
        on_rest = sqrt((1 - shared) / (1 + shared))
        rate_shock = self.rate_correlation * (shock + on_rest * rest)
        growth = np.exp(self._bond_loadings(n_maturities)[:, None, None] * rate_shock)
        tilts = weights * of_rest * growth
        tilts /= tilts.sum(axis=(1, 2), keepdims=True)
        return shock, shared * shock + sqrt(1 - shared**2) * rest, tilts

    def _increase_weights(self, mean: Floats, bounds: Bounds) -> Floats:
        """1 + the increase at each point for ε, `(*mean.shape, n_points)`, as a Hermite series.

        Quadrature would miss the kinks at the floor and the cap, but integrates this series
        exactly. Its coefficients are Bachelier's value and its derivatives, a(k) = E[f⁽ᵏ⁾(ε)].
        """
        floor = max(bounds[0], _LOWEST_INFLATION)
        cap = bounds[1]
        low, high = (deviations(bound - mean, self.volatility) for bound in (floor, cap))
        at_low, at_high = (
            density(d) * np.moveaxis(hermevander(d, _N_POINTS - 3), -1, 0) for d in (low, high)
        )
        below, above = _normal_below(low), _normal_below(-high)
        within = 1 - below - above
        value = 1 + mean * within + floor * below + min(cap, 1e9) * above
        value += self.volatility * (at_low[0] - at_high[0])
        terms = np.array([value, self.volatility * within, *(self.volatility * (at_low - at_high))])
        return np.asarray(np.einsum("k...,qk->...q", terms, _HERMITE_TERMS, order="C"))

    def _grid(self, bounds: Bounds) -> Floats:
        """Steps of half a year's shock resolve a floor or a cap. Without one, few will do."""
        rows, most = [], 20 if self.breakeven_volatility else 50
        width = max(self.volatility, self.breakeven_volatility) / 2
        for response, felt in zip(self._responses, (self._persistence[0], 1.0), strict=True):
            reach = _REACH * float(np.linalg.norm(response[: limits.MAX_YEARS]))
            step = inf if bounds == UNBOUNDED or not felt else width / felt
            each_way = min(max(ceil(reach / step), 2), most)
            rows.append((2 * each_way + 1, reach / each_way) if reach and felt else (1, 1.0))
        return np.array(rows, float)

    def _bond_loadings(self, n_maturities: int) -> Floats:
        """Of a bond's log return on the rate's shock, by the whole years that it then has left."""
        return -self.rates.yearly_shock * self.rates.loadings(np.arange(float(n_maturities)))

    @property
    def _persistence(self) -> tuple[float, float]:
        return 1 - self.mean_reversion, exp(-self.rates.mean_reversion)

    @property
    def _responses(self) -> tuple[Floats, Floats]:
        """Of inflation to ε and to η, by years since the shock."""
        of_gap, of_breakeven = (each ** np.arange(_LAST_YEAR) for each in self._persistence)
        delayed = np.append(0.0, of_breakeven[:-1])
        return self.volatility * of_gap, self.breakeven_volatility * delayed


_HERMITE_TERMS = hermevander(hermegauss(_N_POINTS)[0], _N_POINTS - 1) / [
    factorial(k) for k in range(_N_POINTS)
]


def _by_lag(response: Floats) -> Floats:
    """Row t holds the responses in year t to the shocks of each year up to then."""
    backwards = np.append(response[::-1], np.zeros(len(response) - 1))
    return sliding_window_view(backwards, len(response))[::-1]


def _normal_below(d: Floats) -> Floats:
    """Φ(d). Without a floor or a cap it is 0 throughout, and SciPy need not be imported."""
    return np.asarray(scipy.special.ndtr(d)) if d.max(initial=-9.0) > -9 else np.zeros_like(d)

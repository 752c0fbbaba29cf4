"""Scenarios of interest rates, inflation and asset returns, fitted to today's curve."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, expm1, log1p, sqrt

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.compiled import run_pieces
from xlalm.errors import LimitError
from xlalm.realfund.economy.bonds import bond_returns, log_discount_terms, maturities_needed
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import StillBreakevens
from xlalm.realfund.economy.scenarios import AssetClass, Paths, TermStructure
from xlalm.simulation.sampling import Piece, Sampling

_PREMIUM_MATURITY = 10
_SOBOL_DIMENSIONS = 21_201
_LOWEST_INFLATION = -0.9
_PRODUCTS_AT_ONCE = 10**8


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
        years, maturities = np.arange(n_years + 1.0)[:, None], np.arange(n_maturities + 1.0)
        forward = self.curve.log_discount(years + maturities) - self.curve.log_discount(years)
        loading = self.loadings(maturities)
        convexity = loading * (self.loadings(years) ** 2 + loading * self.loadings(2 * years) / 2)
        return TermStructure(forward - self.volatility**2 / 2 * convexity, -loading[:, None])

    def states(self, shocks: Floats) -> Floats:
        """x `(n_years + 1, n)` from standard normals `(n_years, n)`, with no stepping error."""
        return _autoregression(self._drift + self.yearly_shock * shocks, exp(-self.mean_reversion))

    @property
    def _drift(self) -> float:
        one_year, at_sale = self.loadings(np.array([1.0, _PREMIUM_MATURITY - 1]))
        # The first term gives every bond the expected return of the one-year bond, which is cash.
        return float(-((self.volatility * one_year) ** 2) / 2 - log1p(self.term_premium) / at_sale)


@dataclass(frozen=True)
class Inflation:
    """Each year `mean_reversion` of the gap to `mean` closes, and a normal shock is added."""

    mean: float
    volatility: float
    mean_reversion: float
    rate_correlation: float

    def rates(self, rate_shocks: Floats, own_shocks: Floats) -> Floats:
        """Simple yearly inflation, shaped like the standard normals `(n_years, n)`."""
        shared = self.rate_correlation
        shocks = self.volatility * (shared * rate_shocks + sqrt(1 - shared**2) * own_shocks)
        gaps = _autoregression(shocks, 1 - self.mean_reversion)[1:]
        return np.maximum(self.mean + gaps, _LOWEST_INFLATION)


@dataclass(frozen=True)
class GeneratedEconomy:
    """An `Economy`. `correlation` is that of the assets' simple returns.

    Every asset has its stated mean in every year. A bond's growth is the curve's, times a
    lognormal spread that supplies this mean and the rest of its volatility.
    """

    rates: HullWhite
    inflation: Inflation
    assets: tuple[AssetClass, ...]
    correlation: tuple[tuple[float, ...], ...]

    @property
    def max_years(self) -> int:
        return limits.MAX_YEARS

    @property
    def n_series(self) -> int:
        return 2

    @property
    def breakevens(self) -> StillBreakevens:
        return StillBreakevens(Curve.of_zero_rates([1], [self.inflation.mean]))

    @property
    def first_year_covariance(self) -> Floats:
        """Of the simple returns. It is the stated one, unless the durations rule that out."""
        growth = np.array([1 + asset.expected_return for asset in self.assets])
        on_rates, own = self._loadings
        of_logs = np.outer(on_rates, on_rates) + own @ own.T
        return np.asarray(np.outer(growth, growth) * np.expm1(of_logs))

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        return self.rates.term_structure(n_years, n_maturities)

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths:
        n_shocks, n = len(self.assets) + 2, piece.stop - piece.start
        limits.check_memory(64 * n_years * n_shocks * n, "Use a shorter horizon or fewer assets.")
        if sampling.method == "sobol" and n_years * n_shocks > _SOBOL_DIMENSIONS:
            raise LimitError(
                f'model, "Sampling": {len(self.assets)} assets over {n_years} years are too many '
                "for sobol. Set Sampling to random."
            )
        shocks = sampling.shocks(piece, n_years * n_shocks).reshape(n_years, n_shocks, n)
        states = self.rates.states(shocks[:, 0])[:, None]
        inflation = self.inflation.rates(shocks[:, 0], shocks[:, 1])

        on_rates, own = self._loadings
        is_bond = np.array([asset.duration > 0 for asset in self.assets])
        loadings = np.column_stack([np.where(is_bond, 0.0, on_rates), np.zeros(len(own)), own])
        # Not matmul: the threads of BLAS would compete with those that draw other pieces.
        # Many assets take seconds, so a few years at a time let Ctrl-C through.
        growth = np.empty((n_years, len(own), n))
        step = max(_PRODUCTS_AT_ONCE // (loadings.size * n), 1)
        run_pieces(
            lambda years: np.einsum("as,tsn->tan", loadings, shocks[years], out=growth[years]),
            (slice(year, year + step) for year in range(0, n_years, step)),
        )
        means = np.array([log1p(asset.expected_return) for asset in self.assets])
        growth += (means - (loadings**2).sum(axis=1) / 2)[:, None]
        np.exp(growth, out=growth)
        for at in np.flatnonzero(is_bond):
            growth[:, at] *= self._growth_over_its_mean(states, self.assets[at].duration)
        growth -= 1
        return Paths(states, inflation, growth, states[:, :0], states[:, :0])

    def _growth_over_its_mean(self, states: Floats, duration: float) -> Floats:
        """Of a bond priced off the curve alone, `(n_years, n)`."""
        n_years = len(states) - 1
        structure = self.term_structure(n_years, maturities_needed(duration))
        central = self.rates.states(np.zeros((n_years, 1)))[:, None]
        bought, sold = (self._loading_at(max(duration, 1) - age) for age in (0, 1))
        carried = bought - sold * exp(-self.rates.mean_reversion)
        spread = self.rates.volatility**2 * self.rates.loadings(np.arange(0.0, 2 * n_years, 2)) / 2
        variance = carried**2 * spread + (sold * self.rates.yearly_shock) ** 2
        mean = (1 + bond_returns(structure, central, duration)) * np.exp(variance / 2)[:, None]
        return (1 + bond_returns(structure, states, duration)) / mean

    def _loading_at(self, maturity: float) -> float:
        structure = self.term_structure(0, maturities_needed(maturity))
        return float(log_discount_terms(structure, maturity)[1][0])

    @cached_property
    def _loadings(self) -> tuple[Floats, Floats]:
        """Of log returns: on the rate shock `(n_assets,)`, and on the assets' own shocks.

        A bond's loading on rates follows from its duration. The other assets move with rates as
        far as their correlations with the bonds imply.
        """
        relative = np.array([each.volatility / (1 + each.expected_return) for each in self.assets])
        products = np.array(self.correlation) * np.outer(relative, relative)
        covariance = np.log1p(np.maximum(products, -0.99))
        on_rates = self.rates.yearly_shock * np.array(
            [self._loading_at(max(asset.duration - 1, 0)) for asset in self.assets]
        )
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), on_rates**2))
        bonds = np.array([asset.duration > 0 for asset in self.assets])
        if on_rates.any():
            slopes = np.linalg.pinv(covariance[np.ix_(bonds, bonds)], 1e-10) @ on_rates[bonds]
            explained = max(float(slopes @ on_rates[bonds]), 1.0)
            implied = covariance[np.ix_(~bonds, bonds)] @ slopes / explained
            most = np.sqrt(covariance.diagonal()[~bonds])
            on_rates[~bonds] = np.clip(implied, -most, most)
        return on_rates, _root(covariance - np.outer(on_rates, on_rates))


def _root(covariance: Floats) -> Floats:
    """The symmetric square root. Impossible correlations give way, and the variances stay."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    wanted, found = np.maximum(covariance.diagonal(), 0), (root**2).sum(axis=1)
    return np.asarray(root * np.sqrt(wanted / np.where(found > 0, found, 1))[:, None])


def _autoregression(shocks: Floats, persistence: float) -> Floats:
    """`(n_years + 1, n)`, starting from zero."""
    levels = np.zeros((len(shocks) + 1, shocks.shape[1]))
    for year, shock in enumerate(shocks):
        levels[year + 1] = persistence * levels[year] + shock
    return levels

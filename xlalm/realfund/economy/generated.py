"""Scenarios of interest rates, inflation and asset returns, fitted to today's curves."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.errors import LimitError
from xlalm.realfund.economy.bonds import (
    bond_returns,
    cash_returns,
    linker_uplift,
    log_discount_terms,
    maturities_needed,
)
from xlalm.realfund.economy.credit import CreditSpreads
from xlalm.realfund.economy.inflation import Inflation
from xlalm.realfund.economy.mixing import mix
from xlalm.realfund.economy.rates import HullWhite
from xlalm.realfund.economy.scenarios import AssetClass, Kind, Move, Paths, TermStructure
from xlalm.simulation.sampling import MIN_SCENARIOS, Piece, Sampling
from xlalm.threads import run_pieces

_SOBOL_DIMENSIONS = 21_201
_PRODUCTS_AT_ONCE = 10**8
_USUAL_SPREADS = CreditSpreads()
_ALIKE = 0.02
"""Bonds whose correlations leave less than this share of their variance apart count as one."""


class _Shocks(NamedTuple):
    """Where each shock lies among a year's standard normals.

    A seed's scenarios depend on this order and count. So that none changes, a further risk takes a
    stream of its own, as longevity does.
    """

    rates: int
    inflation: list[int]
    """The gap's and, if breakevens move, theirs."""
    assets: slice
    total: int


@dataclass(frozen=True)
class GeneratedEconomy:
    """An `Economy`. `correlation` is that of the assets' simple returns.

    With N a lognormal of mean one that supplies the volatility that the curves do not, 1 grows to
    - the curves' growth × N + the excess return, for a bond or cash;
    - (cash's growth + the excess return) × N, for another asset that has an excess return;
    - (1 + the expected return) × N, for any other.

    A government bond has no N. Credit's growth is also multiplied by its `CreditSpreads` factor.
    """

    breakevens: Inflation
    assets: tuple[AssetClass, ...]
    correlation: tuple[tuple[float, ...], ...]
    credit: CreditSpreads = _USUAL_SPREADS

    @property
    def rates(self) -> HullWhite:
        return self.breakevens.rates

    @property
    def fits_curve(self) -> bool:
        return True

    def moved(self, move: Move) -> "GeneratedEconomy":
        old, factor = self.breakevens, move.volatilities
        curve = old.rates.curve.shifted(move.rates)
        inflation = replace(
            old,
            curve=old.curve.shifted(move.inflation),
            volatility=old.volatility * factor,
            breakeven_volatility=old.breakeven_volatility * factor,
            rates=replace(old.rates, curve=curve, volatility=old.rates.volatility * factor),
        )
        assets = tuple(map(move.of_asset, self.assets, self.kinds))
        return replace(self, breakevens=inflation, assets=assets)

    @property
    def max_years(self) -> int:
        return limits.MAX_YEARS

    @property
    def n_series(self) -> int:
        return 2 + self.breakevens.n_states

    @cached_property
    def excess_returns(self) -> tuple[float | None, ...]:
        return tuple(asset.excess_over(self.rates.curve) for asset in self.assets)

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        pairs = zip(self.assets, self.excess_returns, strict=True)
        return tuple(asset.kind_given(excess, asset.volatility or 0.0) for asset, excess in pairs)

    @property
    def first_year_covariance(self) -> Floats:
        """Of the simple returns. It is the stated one, unless the durations rule that out."""
        loadings, growth = np.hstack(self._loadings), self._first_year_growth
        return np.asarray(np.outer(growth, growth) * np.expm1(loadings @ loadings.T))

    @property
    def first_year_moments(self) -> tuple[Floats, Floats]:
        pairs = zip(self.assets, self.excess_returns, strict=True)
        on_top = np.array([(excess or 0.0) * bool(asset.duration) for asset, excess in pairs])
        return self._first_year_growth + on_top, self.first_year_covariance

    @cached_property
    def today(self) -> Paths:
        sampling = Sampling(MIN_SCENARIOS)
        return self.paths(sampling, sampling.pieces[0], 0).only(0)

    @property
    def own_volatilities(self) -> Floats:
        return np.asarray(np.linalg.norm(self._loadings[1], axis=1))

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        return self.rates.term_structure(n_years, n_maturities)

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths:
        n_assets = len(self.assets)
        n = piece.stop - piece.start
        places, n_shocks = self._shocks, self._shocks.total
        limits.check_memory(64 * n_years * n_shocks * n, "Use a shorter horizon or fewer assets.")
        if sampling.method == "sobol" and n_years * n_shocks > _SOBOL_DIMENSIONS:
            raise LimitError(
                f'model, "Sampling": {n_assets} assets over {n_years} years are too many '
                "for sobol. Set Sampling to random."
            )
        shocks = sampling.shocks(piece, n_years * n_shocks).reshape(n_years, n_shocks, n)
        states = self.rates.states(shocks[:, places.rates])[:, None]
        own_shocks = shocks[:, places.inflation].swapaxes(0, 1)
        inflation, outlook = self.breakevens.paths(shocks[:, places.rates], own_shocks)

        growth, variances = self._noise(shocks)
        spreads = []
        longest = maturities_needed(max(asset.duration for asset in self.assets))
        structure = self.term_structure(n_years, longest)
        on_cash = 1 + cash_returns(structure, states)
        for at, (asset, excess) in enumerate(zip(self.assets, self.excess_returns, strict=True)):
            if excess is None:
                growth[:, at] *= self._first_year_growth[at]
                continue
            pull_to_par = None
            if self.kinds[at] == "credit":
                surprises = np.log(growth[:, at]) + variances[at] / 2
                gap, pull_to_par = self.credit.paths(
                    surprises, variances[at], asset.spread_duration
                )
                spreads.append(gap)
            by_curve = on_cash
            if asset.duration > 1:
                by_curve = 1 + bond_returns(structure, states, asset.duration)
            if asset.linked:
                uplift = linker_uplift(self.breakevens, inflation, outlook, asset.duration)
                by_curve = by_curve * uplift
            growth[:, at] *= by_curve if asset.duration else by_curve + excess
            if asset.duration and excess:
                growth[:, at] += excess
            if pull_to_par is not None:
                growth[:, at] *= pull_to_par
        growth -= 1
        gaps = np.stack(spreads, axis=1) if spreads else states[:, :0]
        return Paths(states, inflation, growth, outlook, gaps)

    def rate_volatility_for(self, at: int) -> float | None:
        """The rate volatility at which the curves give bond `at` its stated volatility, if any."""
        asset = self.assets[at]
        wanted = np.log1p(((asset.volatility or 0.0) / self._first_year_growth[at]) ** 2)
        on_inflation = self.breakevens.linker_loadings(asset.duration) * asset.linked
        unit = replace(self.breakevens, rates=replace(self.rates, volatility=1.0))
        slope = -replace(self, breakevens=unit)._rate_loading(asset.duration)
        left = wanted - (on_inflation[1:] ** 2).sum()
        return float((np.sqrt(left) + on_inflation[0]) / slope) if left > 0 and slope else None

    @property
    def _shocks(self) -> _Shocks:
        n_assets = len(self.assets)
        inflation = [1, n_assets + 2][: max(self.breakevens.n_states, 1)]
        return _Shocks(0, inflation, slice(2, 2 + n_assets), 1 + len(inflation) + n_assets)

    def _noise(self, shocks: Floats) -> tuple[Floats, Floats]:
        """N `(n_years, n_assets, n)` and its log's variance. A bond's N is its own alone."""
        on_curves, own = self._loadings
        on_curves = on_curves * [[not asset.duration] for asset in self.assets]
        places, loadings = self._shocks, np.zeros((len(own), shocks.shape[1]))
        loadings[:, places.assets] = own
        loadings[:, [places.rates, *places.inflation]] = on_curves[:, : 1 + len(places.inflation)]
        n_years, _, n = shocks.shape
        # Many assets take seconds, so a few years at a time let Ctrl-C through.
        logs = np.empty((n_years, len(own), n))
        step = max(_PRODUCTS_AT_ONCE // (loadings.size * n), 1)
        run_pieces(
            lambda years: mix(loadings, shocks[years], logs[years]),
            (slice(year, year + step) for year in range(0, n_years, step)),
        )
        variances = (loadings**2).sum(axis=1)
        logs -= variances[:, None] / 2
        return np.exp(logs, out=logs), variances

    def _rate_loading(self, duration: float) -> float:
        """Of a bond's log return on the rate's shock."""
        left = max(duration - 1, 0)
        psi = log_discount_terms(self.term_structure(0, maturities_needed(left)), left)[1]
        return float(psi[0]) * self.rates.yearly_shock

    @cached_property
    def _first_year_growth(self) -> Floats:
        """The mean of what N multiplies."""
        central, growth = self.rates.states(np.zeros((1, 1)))[:, None], []
        for asset, excess in zip(self.assets, self.excess_returns, strict=True):
            if excess is None:
                growth.append(1 + (asset.expected_return or 0.0))
                continue
            structure = self.term_structure(1, maturities_needed(asset.duration))
            median = 1 + bond_returns(structure, central, asset.duration).item()
            mean = median * np.exp(self._rate_loading(asset.duration) ** 2 / 2)
            growth.append(mean if asset.duration else mean + excess)
        return np.array(growth)

    @cached_property
    def _loadings(self) -> tuple[Floats, Floats]:
        """Of log returns: on the curves' three shocks `(n_assets, 3)`, and on the assets' own.

        Logs have the covariance C = log(1 + the simple returns' ÷ the product of their growths).
        The bonds' loadings K on the curves follow from their durations. The other assets move with
        the curves as far as their correlations with the bonds imply: C[others, bonds]·C[bonds]⁻¹·K.
        """
        on_curves = np.zeros((len(self.assets), 3))
        for row, asset in zip(on_curves, self.assets, strict=True):
            row[0] = self._rate_loading(asset.duration)
            row += self.breakevens.linker_loadings(asset.duration) if asset.linked else 0.0
        by_curves = on_curves @ on_curves.T
        bonds = np.array([asset.duration > 0 for asset in self.assets])
        government = np.array(self.kinds) == "government"
        stated = np.array([each.volatility or 0.0 for each in self.assets])
        relative = stated / self._first_year_growth
        relative[government] = np.sqrt(np.expm1(by_curves.diagonal()[government]))
        products = np.array(self.correlation) * np.outer(relative, relative)
        covariance = np.log1p(np.maximum(products, -0.99))
        # A government bond and any other bond have nothing in common but the curves.
        pairs = np.outer(government, bonds) | np.outer(bonds, government)
        covariance[pairs] = by_curves[pairs]
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), (on_curves**2).sum(axis=1)))
        ties = bonds & np.array([asset.in_matrix for asset in self.assets])
        if on_curves[ties].any():
            among = covariance[np.ix_(ties, ties)]
            inverse = _damped_inverse(among) if government.any() else np.linalg.pinv(among, 1e-10)
            slopes = inverse @ on_curves[ties]
            explained = max(np.linalg.eigvalsh(on_curves[ties].T @ slopes).max(), 1.0)
            implied = covariance[np.ix_(~bonds, ties)] @ slopes / explained
            sizes = np.linalg.norm(implied, axis=1)
            most = np.sqrt(covariance.diagonal()[~bonds])
            on_curves[~bonds] = implied * np.minimum(most / np.maximum(sizes, 1e-100), 1)[:, None]
        own = covariance - on_curves @ on_curves.T
        own[government] = own[:, government] = 0.0
        return on_curves, _root(own)


def _damped_inverse(covariance: Floats) -> Floats:
    """The pseudo-inverse, without the directions in which the bonds hardly differ.

    Government bonds of like durations move almost as one. Small differences between their stated
    correlations would otherwise tie another asset wholly to the curves.
    """
    sizes = np.sqrt(covariance.diagonal())
    scales = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 1e-9)
    both = np.outer(scales, scales)
    values, vectors = np.linalg.eigh(covariance * both)
    kept = values > _ALIKE
    return np.asarray((vectors[:, kept] / values[kept]) @ vectors[:, kept].T * both)


def _root(covariance: Floats) -> Floats:
    """The symmetric square root. Impossible correlations give way, and the variances stay."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    wanted = np.maximum(covariance.diagonal(), 0)
    found = (root**2).sum(axis=1)
    return np.asarray(root * np.sqrt(wanted / np.where(found > 0, found, 1))[:, None])

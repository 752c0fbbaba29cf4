"""Scenarios of interest rates, inflation and asset returns, fitted to today's curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.compiled import run_pieces
from xlalm.errors import LimitError
from xlalm.realfund.economy.bonds import (
    bond_returns,
    linker_uplift,
    log_discount_terms,
    maturities_needed,
)
from xlalm.realfund.economy.inflation import Inflation
from xlalm.realfund.economy.rates import HullWhite
from xlalm.realfund.economy.scenarios import AssetClass, Move, Paths, TermStructure
from xlalm.simulation.sampling import MIN_SCENARIOS, Piece, Sampling

_SOBOL_DIMENSIONS = 21_201
_PRODUCTS_AT_ONCE = 10**8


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
    """

    breakevens: Inflation
    assets: tuple[AssetClass, ...]
    correlation: tuple[tuple[float, ...], ...]

    @property
    def rates(self) -> HullWhite:
        return self.breakevens.rates

    @property
    def fits_curve(self) -> bool:
        return True

    def moved(self, move: Move, is_growth: Sequence[bool]) -> "GeneratedEconomy":
        old, factor = self.breakevens, move.volatilities
        curve = old.rates.curve.shifted(move.rates)
        inflation = replace(
            old,
            curve=old.curve.shifted(move.inflation),
            volatility=old.volatility * factor,
            breakeven_volatility=old.breakeven_volatility * factor,
            rates=replace(old.rates, curve=curve, volatility=old.rates.volatility * factor),
        )
        assets = tuple(map(move.of_asset, self.assets, is_growth))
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

    @property
    def today(self) -> Paths:
        sampling = Sampling(MIN_SCENARIOS)
        return self.paths(sampling, sampling.pieces[0], 0).only(0)

    @property
    def own_volatilities(self) -> Floats:
        """Roughly what is left of each asset's volatility once the curves are hedged."""
        return np.asarray(np.linalg.norm(self._loadings[1], axis=1))

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        return self.rates.term_structure(n_years, n_maturities)

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths:
        n_assets, n = len(self.assets), piece.stop - piece.start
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

        growth = self._noise(shocks)
        longest = maturities_needed(max(asset.duration for asset in self.assets))
        structure = self.term_structure(n_years, longest)
        for at, (asset, excess) in enumerate(zip(self.assets, self.excess_returns, strict=True)):
            if excess is None:
                growth[:, at] *= self._first_year_growth[at]
                continue
            by_curve = 1 + bond_returns(structure, states, asset.duration)
            if asset.linked:
                by_curve *= linker_uplift(self.breakevens, inflation, outlook, asset.duration)
            growth[:, at] *= by_curve if asset.duration else by_curve + excess
            growth[:, at] += excess if asset.duration else 0.0
        growth -= 1
        return Paths(states, inflation, growth, outlook)

    @property
    def _shocks(self) -> _Shocks:
        n_assets = len(self.assets)
        inflation = [1, n_assets + 2][: max(self.breakevens.n_states, 1)]
        return _Shocks(0, inflation, slice(2, 2 + n_assets), 1 + len(inflation) + n_assets)

    def _noise(self, shocks: Floats) -> Floats:
        """N `(n_years, n_assets, n)`. A bond's is independent of the curves."""
        on_curves, own = self._loadings
        on_curves = on_curves * [[not asset.duration] for asset in self.assets]
        places, loadings = self._shocks, np.zeros((len(own), shocks.shape[1]))
        loadings[:, places.assets] = own
        loadings[:, [places.rates, *places.inflation]] = on_curves[:, : 1 + len(places.inflation)]
        n_years, _, n = shocks.shape
        # Not matmul: the threads of BLAS would compete with those that draw other pieces.
        # Many assets take seconds, so a few years at a time let Ctrl-C through.
        logs = np.empty((n_years, len(own), n))
        step = max(_PRODUCTS_AT_ONCE // (loadings.size * n), 1)
        run_pieces(
            lambda years: np.einsum("as,tsn->tan", loadings, shocks[years], out=logs[years]),
            (slice(year, year + step) for year in range(0, n_years, step)),
        )
        logs -= (loadings**2).sum(axis=1)[:, None] / 2
        return np.exp(logs, out=logs)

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
        relative = np.array([each.volatility for each in self.assets]) / self._first_year_growth
        products = np.array(self.correlation) * np.outer(relative, relative)
        covariance = np.log1p(np.maximum(products, -0.99))
        on_curves = np.zeros((len(self.assets), 3))
        for row, asset in zip(on_curves, self.assets, strict=True):
            row[0] = self._rate_loading(asset.duration)
            row += self.breakevens.linker_loadings(asset.duration) if asset.linked else 0.0
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), (on_curves**2).sum(axis=1)))
        bonds = np.array([asset.duration > 0 for asset in self.assets])
        if on_curves.any():
            slopes = np.linalg.pinv(covariance[np.ix_(bonds, bonds)], 1e-10) @ on_curves[bonds]
            explained = max(np.linalg.eigvalsh(on_curves[bonds].T @ slopes).max(), 1.0)
            implied = covariance[np.ix_(~bonds, bonds)] @ slopes / explained
            sizes, most = np.linalg.norm(implied, axis=1), np.sqrt(covariance.diagonal()[~bonds])
            on_curves[~bonds] = implied * np.minimum(most / np.maximum(sizes, 1e-100), 1)[:, None]
        return on_curves, _root(covariance - on_curves @ on_curves.T)


def _root(covariance: Floats) -> Floats:
    """The symmetric square root. Impossible correlations give way, and the variances stay."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    wanted, found = np.maximum(covariance.diagonal(), 0), (root**2).sum(axis=1)
    return np.asarray(root * np.sqrt(wanted / np.where(found > 0, found, 1))[:, None])

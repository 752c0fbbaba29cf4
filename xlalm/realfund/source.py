"""Draws a real fund's scenarios: the series that its rules read, and its benefits' values."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats
from xlalm.cache import PRICING
from xlalm.realfund.blocks import in_blocks
from xlalm.realfund.economy.bonds import (
    bond_returns,
    cash_returns,
    linker_uplift,
    log_discount_terms,
    maturities_needed,
)
from xlalm.realfund.economy.mixing import mix
from xlalm.realfund.economy.scenarios import AssetClass, Economy, Paths, TermStructure
from xlalm.realfund.lanes import BLOCK
from xlalm.realfund.liabilities.layout import Drawn, Revalued, Views
from xlalm.realfund.liabilities.longevity import longevity_paths
from xlalm.realfund.liabilities.pricing import Pricing, make_pricing, views_of
from xlalm.realfund.liabilities.revaluation import revalue, revalued_bytes, space_for
from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.realfund.rules.collateral import RISES
from xlalm.realfund.rules.investment import BONDS_GAIN, DISCOUNTS, LINKERS_GAIN
from xlalm.realfund.rules.levers import LONGEST_AMORTISATION
from xlalm.simulation.fund import cache_room
from xlalm.simulation.sampling import Piece, Sampling
from xlalm.threads import room_for, run_pieces

_N_ANNUITIES = LONGEST_AMORTISATION + 2
REVALUED_AT_ONCE = 4
"""Blocks. A whole piece can take seconds, while a few share the threads and let Ctrl-C through."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """`size` scenarios in blocks, with their benefits valued if there is room to keep that."""

    drawn: Drawn
    revalued: Revalued | None
    size: int

    def split(self, n_blocks: int) -> list[tuple[int, "Scenarios"]]:
        """In parts of so many blocks, each with the number of its first scenario."""
        parts = []
        for first in range(0, self.size, n_blocks * BLOCK):
            blocks = slice(first // BLOCK, first // BLOCK + n_blocks)
            drawn = Drawn(*[series[blocks] for series in self.drawn])
            revalued = self.revalued and Revalued(*[part[blocks] for part in self.revalued])
            parts.append(
                (first, Scenarios(drawn, revalued, min(n_blocks * BLOCK, self.size - first)))
            )
        return parts


@dataclass(frozen=True)
class ScenarioSource:
    """All that a fund's scenarios depend on. Funds that differ only in their rules share one.

    `portfolios` has the assets' weights in each mix whose returns are needed. `payroll_growth` is
    that of amortisation payments, or None if their annuities are the same in every scenario.
    """

    liability: Valuation
    economy: Economy
    assets: tuple[AssetClass, ...]
    portfolios: tuple[tuple[float, ...], ...]
    n_swaps: int
    posts_collateral: bool
    payroll_growth: float | None

    def __hash__(self) -> int:
        return self._hash

    def scenario_bytes(self, sampling: Sampling, n_years: int) -> int:
        kept = revalued_bytes(self.views(n_years)) if self._keeps_values(sampling, n_years) else 0
        return self._drawn_bytes(n_years) + kept

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> tuple[Paths, Floats]:
        """The economy's, and those of longevity."""
        volatility = self.liability.conventions.longevity_volatility
        longevity = longevity_paths(volatility, sampling, piece, n_years)
        return self.economy.paths(sampling, piece, n_years), longevity

    def draw(self, sampling: Sampling, piece: Piece, n_years: int) -> Scenarios:
        n = piece.stop - piece.start
        with room_for(n * (32 * (len(self.assets) + 3) * n_years + 3 * self._drawn_bytes(n_years))):
            drawn = self.series(*self.paths(sampling, piece, n_years))
        if not self._keeps_values(sampling, n_years):
            return Scenarios(drawn, None, n)
        # Space for the whole piece at once gets large pages of memory, which are faster to read.
        whole = Scenarios(drawn, space_for(self.views(n_years), drawn), n)
        parts = [part for _, part in whole.split(REVALUED_AT_ONCE)]
        pricing, views = self.pricing(n_years), self.views(n_years)
        run_pieces(lambda part: revalue(pricing, views, part.drawn, part.revalued), parts)
        return whole

    def revalued(self, drawn: Drawn) -> Revalued:
        """The benefits' values in the scenarios `drawn`."""
        n_years = drawn.inflation.shape[1] - 1
        return revalue(self.pricing(n_years), self.views(n_years), drawn)

    def series(self, paths: Paths, longevity: Floats) -> Drawn:
        """The yearly series that the rules read, from an economy's paths, in blocks."""
        n_years, _, n = paths.returns.shape
        series = np.zeros((n_years + 1, self._n_kinds, len(self.portfolios), n))
        by_year = series.reshape(n_years + 1, -1, n)[1:]  # The returns are each year's first rows.
        if n_years:
            mix(np.array(self.portfolios), np.ascontiguousarray(paths.returns), by_year)
        if self.n_swaps:
            self._add_bonds(paths, series)
        inflation = np.vstack([np.zeros(n), paths.inflation])
        annuities = self._annuities(paths)
        arrays = inflation, paths.states, paths.inflation_states, longevity, series, annuities
        return Drawn(*map(in_blocks, (*arrays, self.spread_gaps(paths))))

    def fixed_annuities(self, payroll_growth: float) -> Floats:
        """`(n_annuities, BLOCK)` at a fixed discount rate, which no scenario moves."""
        return self._running_sums(payroll_growth, np.zeros((_N_ANNUITIES - 1, BLOCK)))

    def spread_gaps(self, paths: Paths) -> Floats:
        """Each basis's spread less today's, `(n_years + 1, n_bases, n)`; no rows if none moves."""
        bases = self.liability.conventions.bases
        if not any(basis.follows for basis in bases):
            return paths.spreads[:, :0]
        credit = [asset.name for asset in self.assets if asset.kind == "credit"]
        shares = [[b.share * (b.follows == name) for name in credit] for b in bases]
        return np.asarray(np.einsum("bc,tcn->tbn", shares, paths.spreads))

    def term_structure(self, n_years: int) -> TermStructure:
        """Long enough for every payment and every bond."""
        bonds = (maturities_needed(asset.duration) for asset in self.assets)
        return self.economy.term_structure(n_years, max(self.liability.cashflows.n_years, *bonds))

    def views(self, n_years: int) -> Views:
        return views_of(self.liability, n_years, self.n_swaps, self._rises)

    def pricing(self, n_years: int) -> Pricing:
        """It can take megabytes, so a cache holds it, and not the fund."""

        def build() -> Pricing:
            structure = self.term_structure(n_years)
            return make_pricing(self.liability, structure, self.economy.fits_curve, self._rises)

        return PRICING.get((self.liability, self.economy, self._rises, n_years), build)

    @cached_property
    def _hash(self) -> int:
        """Every run looks up its scenarios by their source, which holds thousands of numbers."""
        return hash(tuple(getattr(self, each.name) for each in fields(self)))

    @property
    def _rises(self) -> tuple[float, ...]:
        return RISES[1:] if self.posts_collateral else ()

    @property
    def _n_kinds(self) -> int:
        return 1 + self.n_swaps + self.posts_collateral

    def _drawn_bytes(self, n_years: int) -> int:
        """For one scenario."""
        conventions = self.liability.conventions
        n_market = self.economy.n_series + (conventions.longevity_volatility > 0)
        n_market += len(conventions.bases) * any(basis.follows for basis in conventions.bases)
        n_annuities = _N_ANNUITIES * (self.payroll_growth is not None)
        return 8 * (n_years + 1) * (n_market + n_annuities + len(self.portfolios) * self._n_kinds)

    def _keeps_values(self, sampling: Sampling, n_years: int) -> bool:
        """Otherwise the cache holds the bare scenarios, and each run values the benefits again."""
        in_full = self._drawn_bytes(n_years) + revalued_bytes(self.views(n_years))
        return sampling.n_scenarios * in_full <= cache_room()

    def _add_bonds(self, paths: Paths, series: Floats) -> None:
        """What the bonds gain over cash from rates, and the linkers from inflation on top."""
        structure = self.term_structure(len(paths.inflation))
        cash = cash_returns(structure, paths.states)
        by_asset = np.transpose(self.portfolios)
        for at, (asset, weights) in enumerate(zip(self.assets, by_asset, strict=True)):
            if asset.duration <= 1 and not asset.linked:
                continue
            earned = bond_returns(structure, paths.states, asset.duration)
            gains = {BONDS_GAIN: earned - cash}
            if asset.linked and self.n_swaps == LINKERS_GAIN:
                inflation = self.economy.breakevens, paths.inflation, paths.inflation_states
                gains[LINKERS_GAIN] = (1 + earned) * (linker_uplift(*inflation, asset.duration) - 1)
            for kind, gain in gains.items():
                for portfolio in np.flatnonzero(weights):
                    series[1:, kind, portfolio] += weights[portfolio] * gain
            if self.posts_collateral:
                phi, psi = log_discount_terms(structure, asset.duration)
                logs = phi[:, None] + np.einsum("f,tfn->tn", psi, paths.states)
                series[:, DISCOUNTS, at] = np.exp(logs / asset.duration)

    def _annuities(self, paths: Paths) -> Floats:
        """On each year's closing curve, `(n_years + 1, n_annuities, n)`; no rows if none moves."""
        if (growth := self.payroll_growth) is None:
            return paths.states[:, :0]
        structure = self.economy.term_structure(len(paths.inflation), _N_ANNUITIES - 1)
        at_payments = self.liability.conventions.at_payments
        phi, psi = at_payments(structure.phi), at_payments(structure.psi.T)
        gaps = self.spread_gaps(paths)[:, :1].sum(axis=1)
        return np.array(
            [
                self._running_sums(growth, its[:, None] + np.einsum("fm,fn->mn", psi, states), gap)
                for its, states, gap in zip(phi, paths.states, gaps, strict=True)
            ]
        )

    def _running_sums(self, growth: float, logs: Floats, gap: Floats | float = 0.0) -> Floats:
        """Σ (1 + g)^k·v^(k + τ) for k below 0, 1, 2 and so on, from the market's log discounts."""
        conventions = self.liability.conventions
        times = conventions.payment_times(len(logs))[:, None]
        grown = (1 + growth) ** np.floor(times - conventions.elapsed)
        values = grown * conventions.bases[0].discounts(logs, times, gap)
        return np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])

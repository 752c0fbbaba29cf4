"""A fund with its own cash flows, curve and assets, as the simulator sees it."""

import threading
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats, Ints
from xlalm.cache import PRICING
from xlalm.compiled import room_for, run_pieces
from xlalm.errors import InputError
from xlalm.realfund import kernel
from xlalm.realfund.blocks import BLOCK, in_blocks
from xlalm.realfund.economy.bonds import (
    bond_returns,
    cash_returns,
    linker_uplift,
    maturities_needed,
)
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.scenarios import AssetClass, Economy, Paths, TermStructure
from xlalm.realfund.ledger import Ledger, make_ledger
from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.realfund.liabilities.longevity import longevity_paths
from xlalm.realfund.liabilities.pricing import Pricing, Views, make_pricing, views_of
from xlalm.realfund.liabilities.revaluation import (
    Drawn,
    Revalued,
    revalue,
    revalued_bytes,
    space_for,
)
from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.realfund.plan import Plan, make_plan
from xlalm.realfund.rules.books import FIELDS, LINES
from xlalm.realfund.rules.investment import BONDS_GAIN, LINKERS_GAIN, RETURNS
from xlalm.realfund.rules.levers import (
    HEDGE_RATIO,
    INFLATION_HEDGE_RATIO,
    INITIAL_ASSETS,
    LEVERS,
    POLICY,
)
from xlalm.realfund.rules.mix import Mix
from xlalm.simulation.fund import cache_room
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import Measure, Quantity, Statistic
from xlalm.simulation.sampling import Piece, Sampling

_USUAL_HORIZONS = (1, 5, 10, 20)
_USUAL_MEASURES = (
    (Statistic.MEAN, "Funding ratio", 0.0),
    (Statistic.PERCENTILE, "Funding ratio", 0.05),
    (Statistic.CHANCE_BELOW, "Funding ratio", 1.0),
    (Statistic.MEAN, "Assets", 0.0),
    (Statistic.MEAN, "Liabilities", 0.0),
    (Statistic.MEAN, "Cumulative contributions", 0.0),
    (Statistic.MEAN, "Purchasing power", 0.0),
    (Statistic.CHANCE_ABOVE, "Cumulative cuts", 0.0),
)
# A piece can take seconds. Shorter spells share the threads evenly, and let Ctrl-C through.
_BLOCKS_A_SPELL = 4
_pricing_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Spell:
    """A few blocks of scenarios, with their benefits valued if there is room to keep that."""

    drawn: Drawn
    revalued: Revalued | None
    first: int
    size: int


@dataclass(frozen=True)
class RealFund:
    """A `Fund`. `assets`, `mix` and the returns of `economy` are in the same order.

    `chosen` names the levers that are on.
    """

    cashflows: CashFlows
    curve: Curve
    assets: tuple[AssetClass, ...]
    mix: Mix
    economy: Economy
    conventions: Conventions
    chosen: frozenset[str] = frozenset({INITIAL_ASSETS})

    @cached_property
    def liability(self) -> Valuation:
        return Valuation(self.cashflows, self.curve, self.economy.breakevens, self.conventions)

    @property
    def available_levers(self) -> tuple[Lever, ...]:
        rules = (each.lever(self.liability) for each in LEVERS)
        return *rules, *(holding.lever() for holding in self.mix.holdings)

    @cached_property
    def levers(self) -> tuple[Lever, ...]:
        rules = (each.lever(self.liability) for each in LEVERS if each.name in self.chosen)
        return *rules, *self.mix.levers(self.chosen)

    def with_levers(self, names: Collection[str]) -> "RealFund":
        return replace(self, chosen=frozenset({INITIAL_ASSETS, *names}))

    @property
    def features(self) -> frozenset[str]:
        """The levers that are on, and whatever else brings a line into the books."""
        has = {
            "Normal cost": self.cashflows.normal_cost,
            "Longevity volatility": self.conventions.longevity_volatility,
        }
        return self.chosen | {name for name, is_there in has.items() if is_there}

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(self._lines)

    @property
    def max_horizon(self) -> int:
        return min(self.cashflows.n_years, self.economy.max_years, limits.MAX_YEARS)

    @property
    def default_measures(self) -> tuple[Measure, ...]:
        # In its last year a closed fund owes nothing, and its funding ratio says nothing.
        last = max(min(self.max_horizon, self.cashflows.n_years - 1), 1)
        horizons = sorted({min(horizon, last) for horizon in _USUAL_HORIZONS})
        named = {quantity.name: quantity for quantity in self.quantities}
        return tuple(
            Measure(year, statistic, named[name], level)
            for statistic, name, level in _USUAL_MEASURES
            for year in horizons
        )

    def scenario_bytes(self, sampling: Sampling, n_years: int) -> int:
        kept = revalued_bytes(self._views(n_years)) if self._keeps_values(sampling, n_years) else 0
        return self._drawn_bytes(n_years) + kept

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> tuple[Paths, Floats]:
        """The economy's, and those of longevity."""
        volatility = self.conventions.longevity_volatility
        longevity = longevity_paths(volatility, sampling, piece, n_years)
        return self.economy.paths(sampling, piece, n_years), longevity

    def draw(self, sampling: Sampling, piece: Piece, n_years: int) -> list[Spell]:
        n = piece.stop - piece.start
        with room_for(n * (32 * (len(self.assets) + 3) * n_years + 3 * self._drawn_bytes(n_years))):
            drawn = self._drawn(*self.paths(sampling, piece, n_years))
        # Space for the whole piece at once gets large pages of memory, which are faster to read.
        keeps = self._keeps_values(sampling, n_years)
        space, spells = space_for(self._views(n_years), drawn) if keeps else None, []
        for first in range(0, n, _BLOCKS_A_SPELL * BLOCK):
            blocks = slice(first // BLOCK, first // BLOCK + _BLOCKS_A_SPELL)
            some = Drawn(*(series[blocks] for series in drawn))
            its_space = space and Revalued(*(part[blocks] for part in space))
            spells.append(Spell(some, its_space, first, min(_BLOCKS_A_SPELL * BLOCK, n - first)))
        run_pieces(
            lambda spell: self._revalued(spell.drawn, spell.revalued), spells if keeps else ()
        )
        return spells

    def project(
        self, scenarios: list[Spell], policies: Floats, wanted: Ints, outcomes: Floats, start: int
    ) -> None:
        lines = np.column_stack([wanted[:, 0], np.array(list(self._lines.values()))[wanted[:, 1]]])
        views, in_full = self._views(self.max_horizon), self._in_full(policies)

        def run(spell: Spell) -> None:
            revalued = spell.revalued or self._revalued(spell.drawn)
            market = self._plan, views, spell.drawn.portfolios, revalued
            kernel.project(*market, in_full, lines, outcomes, start + spell.first, spell.size)

        run_pieces(run, scenarios)

    def ledger(
        self, sampling: Sampling, policy: Sequence[float] | Floats, scenario: int, n_years: int
    ) -> Ledger:
        """The books of one scenario, counted from 0, in the money of each year."""
        limits.check_count(n_years, self.max_horizon, "years", "ledger")
        piece = next((each for each in sampling.pieces if each.start <= scenario < each.stop), None)
        if piece is None:
            last = sampling.n_scenarios - 1
            raise InputError(f"ledger: there is no scenario {scenario}. Use 0 to {last:,}.")
        paths, longevity = self.paths(sampling, piece, n_years)
        paths, longevity = (
            paths.only(scenario - piece.start),
            longevity[..., [scenario - piece.start]],
        )
        drawn, views = self._drawn(paths, longevity), self._views(n_years)
        shape = n_years + 1, views.n_bases, len(FIELDS)
        wanted = np.array(list(np.ndindex(*shape, 1)), np.int64)
        found, in_full = np.empty((1, len(wanted), 1)), self._in_full(np.array([policy], float))
        plan = self._plan._replace(in_todays_money=False)
        scenarios = drawn.portfolios, self._revalued(drawn)
        kernel.project(plan, views, *scenarios, in_full, wanted, found, 0, 1)
        by_basis = found.reshape(shape).transpose(1, 2, 0)
        named = {lever.name: float(x) for lever, x in zip(self.levers, policy, strict=True)}
        books = [dict(zip(FIELDS, lines, strict=True)) for lines in by_basis]
        return make_ledger(self, named, paths, longevity[..., 0].prod(axis=1), books)

    def weights(self, policy: Sequence[float] | Floats) -> Floats:
        """Of every asset under `policy`, the balancing one included."""
        moved = self._in_full(np.array([policy], dtype=float)).weights[0]
        return np.asarray(self._portfolios[0] + moved @ self._portfolios[1:])

    def term_structure(self, n_years: int) -> TermStructure:
        longest = max(self.cashflows.n_years, *(maturities_needed(a.duration) for a in self.assets))
        return self.economy.term_structure(n_years, longest)

    def pricing(self, n_years: int) -> Pricing:
        """It can take megabytes, so a cache holds it, and not the fund."""

        def build() -> Pricing:
            fits_curve = isinstance(self.economy, GeneratedEconomy)
            return make_pricing(self.liability, self.term_structure(n_years), fits_curve)

        with _pricing_lock:  # Or every thread would build it.
            return PRICING.get((self.liability, self.economy, n_years), build)

    @cached_property
    def _lines(self) -> dict[Quantity, tuple[int, int, int]]:
        """Each quantity's basis, its line, and whether to divide it by the price index."""
        real = self.conventions.in_todays_money
        return {
            line.quantity_on(basis.name): (
                at,
                FIELDS[line.field],
                int(real and line.unit == "money" and not line.deflated),
            )
            for at, basis in enumerate(self.conventions.bases)
            for line in LINES
            if line.quantity and (line.by_basis or not at)
        }

    @cached_property
    def _portfolios(self) -> Floats:
        return self.mix.portfolios(self.chosen)

    @cached_property
    def _plan(self) -> Plan:
        return make_plan(self.liability, self.max_horizon)

    @property
    def _n_hedge_series(self) -> int:
        """The inflation swaps are valued on top of the rate swaps, so they need both."""
        return 2 if INFLATION_HEDGE_RATIO in self.chosen else int(HEDGE_RATIO in self.chosen)

    def _views(self, n_years: int) -> Views:
        return views_of(self.liability, n_years, self._n_hedge_series)

    def _drawn_bytes(self, n_years: int) -> int:
        n_market = self.economy.n_series + (self.conventions.longevity_volatility > 0)
        return 8 * (n_years + 1) * (n_market + len(self._portfolios) * (1 + self._n_hedge_series))

    def _keeps_values(self, sampling: Sampling, n_years: int) -> bool:
        """Otherwise the cache holds the bare scenarios, and each run values the benefits again."""
        in_full = self._drawn_bytes(n_years) + revalued_bytes(self._views(n_years))
        return sampling.n_scenarios * in_full <= cache_room()

    def _revalued(self, drawn: Drawn, space: Revalued | None = None) -> Revalued:
        n_years = drawn.inflation.shape[1] - 1
        views = self._views(n_years)
        return revalue(self.pricing(n_years), views, drawn, space or space_for(views, drawn))

    def _in_full(self, policies: Floats) -> kernel.Policies:
        given = dict(zip((lever.name for lever in self.levers), policies.T, strict=True))
        rules = np.empty(len(policies), POLICY)
        for each in LEVERS:
            rules[each.field] = given.pop(each.name, each.off)
        return kernel.Policies(rules, policies[:, len(self.levers) - len(given) :].copy())

    def _drawn(self, paths: Paths, longevity: Floats) -> Drawn:
        """What the kernel reads. Keeping portfolios, not assets, lets more fit in the cache."""
        n_years, _, n = paths.returns.shape
        series = np.zeros((n_years + 1, 1 + self._n_hedge_series, len(self._portfolios), n))
        np.einsum("pa,tan->tpn", self._portfolios, paths.returns, out=series[1:, RETURNS])
        if self._n_hedge_series:
            self._add_bonds_gains(paths, series[1:])
        inflation = np.vstack([np.zeros(n), paths.inflation])
        arrays = inflation, paths.states, paths.inflation_states, longevity, series
        return Drawn(*map(in_blocks, arrays))

    def _add_bonds_gains(self, paths: Paths, series: Floats) -> None:
        """What the bonds gain over cash from rates, and the linkers from inflation on top."""
        structure = self.term_structure(len(series))
        cash = cash_returns(structure, paths.states)
        for asset, weights in zip(self.assets, self._portfolios.T, strict=True):
            if asset.duration <= 1 and not asset.linked:
                continue
            earned = bond_returns(structure, paths.states, asset.duration)
            series[:, BONDS_GAIN] += weights[:, None] * (earned - cash)[:, None]
            if asset.linked and self._n_hedge_series == LINKERS_GAIN:
                inflation = self.economy.breakevens, paths.inflation, paths.inflation_states
                gain = (1 + earned) * (linker_uplift(*inflation, asset.duration) - 1)
                series[:, LINKERS_GAIN] += weights[:, None] * gain[:, None]

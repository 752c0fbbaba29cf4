"""A fund with its own cash flows, curve and assets, as the simulator sees it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats, Ints
from xlalm.compiled import room_for, run_pieces
from xlalm.errors import InputError
from xlalm.realfund import kernel
from xlalm.realfund.economy.bonds import bond_returns, cash_returns, maturities_needed
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.scenarios import AssetClass, Economy, Paths, TermStructure
from xlalm.realfund.ledger import Ledger, make_ledger
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.realfund.liabilities.valuation import LiabilityValue, value_liability
from xlalm.realfund.plan import Basis, Plan, make_plan
from xlalm.realfund.rules.levers import HEDGE_RATIO, INITIAL_ASSETS, WHEN_OFF, Mix, rule_levers
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import (
    ASSETS,
    BUFFER,
    FUNDING_RATIO,
    LIABILITIES,
    Measure,
    Quantity,
    Statistic,
)
from xlalm.simulation.sampling import Piece, Sampling

LOWEST_FUNDING_RATIO = Quantity("Lowest funding ratio", "ratio")
CUMULATIVE_CONTRIBUTIONS = Quantity("Cumulative contributions", "money", less_is_better=True)
PURCHASING_POWER = Quantity("Purchasing power", "ratio")
CUMULATIVE_CUTS = Quantity("Cumulative cuts", "ratio", less_is_better=True)
_LINES = {
    ASSETS: kernel.ASSETS,
    LIABILITIES: kernel.LIABILITIES,
    BUFFER: kernel.BUFFER,
    FUNDING_RATIO: kernel.FUNDING_RATIO,
    LOWEST_FUNDING_RATIO: kernel.LOWEST_RATIO,
    CUMULATIVE_CONTRIBUTIONS: kernel.PAID_IN,
    PURCHASING_POWER: kernel.PURCHASING_POWER,
    CUMULATIVE_CUTS: kernel.CUTS,
}
_USUAL_HORIZONS = (1, 5, 10, 20)
_USUAL_MEASURES = (
    (Statistic.MEAN, FUNDING_RATIO, 0.0),
    (Statistic.PERCENTILE, FUNDING_RATIO, 0.05),
    (Statistic.CHANCE_BELOW, FUNDING_RATIO, 1.0),
    (Statistic.MEAN, ASSETS, 0.0),
    (Statistic.MEAN, LIABILITIES, 0.0),
    (Statistic.MEAN, CUMULATIVE_CONTRIBUTIONS, 0.0),
    (Statistic.MEAN, PURCHASING_POWER, 0.0),
    (Statistic.CHANCE_ABOVE, CUMULATIVE_CUTS, 0.0),
)
# A piece can take seconds. Shorter spells share the threads evenly, and let Ctrl-C through.
_SCENARIOS_A_SPELL = 4 * kernel.BLOCK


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
    basis: Basis
    chosen: frozenset[str] = frozenset({INITIAL_ASSETS})

    @cached_property
    def liability(self) -> LiabilityValue:
        return value_liability(self.cashflows, self.curve, self.basis.timing, self.basis.inflation)

    @property
    def available_levers(self) -> tuple[Lever, ...]:
        weights = (holding.lever() for holding in self.mix.holdings)
        return *rule_levers(self.cashflows, self.liability.present_value), *weights

    @cached_property
    def levers(self) -> tuple[Lever, ...]:
        rules = rule_levers(self.cashflows, self.liability.present_value)
        return *(rule for rule in rules if rule.name in self.chosen), *self.mix.levers(self.chosen)

    def with_levers(self, names: Collection[str]) -> "RealFund":
        return replace(self, chosen=frozenset({INITIAL_ASSETS, *names}))

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(_LINES)

    @property
    def max_horizon(self) -> int:
        return min(self.cashflows.n_years, self.economy.max_years, limits.MAX_YEARS)

    @property
    def default_measures(self) -> tuple[Measure, ...]:
        # In its last year a closed fund owes nothing, and its funding ratio says nothing.
        last = max(min(self.max_horizon, self.cashflows.n_years - 1), 1)
        horizons = sorted({min(horizon, last) for horizon in _USUAL_HORIZONS})
        return tuple(Measure(year, *what) for what in _USUAL_MEASURES for year in horizons)

    @property
    def n_series(self) -> int:
        n_portfolios = len(self._portfolios) * (2 if HEDGE_RATIO in self.chosen else 1)
        return 1 + self.economy.n_factors + n_portfolios

    @cached_property
    def term_structure(self) -> TermStructure:
        longest = max(self.cashflows.n_years, *(maturities_needed(a.duration) for a in self.assets))
        return self.economy.term_structure(self.max_horizon, longest)

    def draw(self, sampling: Sampling, piece: Piece, n_years: int) -> Floats:
        n_arrays = 4 * (len(self.assets) + 2) + 2 * self.n_series
        with room_for(8 * n_arrays * n_years * (piece.stop - piece.start)):
            return self._series(self.economy.paths(sampling, piece, n_years))

    def project(
        self, scenarios: Floats, policies: Floats, wanted: Ints, outcomes: Floats, start: int
    ) -> None:
        lines = np.column_stack([wanted[:, 0], np.array(list(_LINES.values()))[wanted[:, 1]]])
        run, n = (self._plan, scenarios, self._in_full(policies), lines), scenarios.shape[2]
        run_pieces(
            lambda at: kernel.project(*run, outcomes, start, at, min(at + _SCENARIOS_A_SPELL, n)),
            range(0, n, _SCENARIOS_A_SPELL),
        )

    def ledger(
        self, sampling: Sampling, policy: Sequence[float] | Floats, scenario: int, n_years: int
    ) -> Ledger:
        """The books of one scenario, counted from 0, in the money of each year."""
        limits.check_count(n_years, self.max_horizon, "years", "ledger")
        piece = next((each for each in sampling.pieces if each.start <= scenario < each.stop), None)
        if piece is None:
            last = sampling.n_scenarios - 1
            raise InputError(f"ledger: there is no scenario {scenario}. Use 0 to {last:,}.")
        paths, one = self.economy.paths(sampling, piece, n_years), [scenario - piece.start]
        paths = Paths(paths.states[..., one], paths.inflation[..., one], paths.returns[..., one])
        return make_ledger(
            self._plan,
            self.term_structure,
            paths,
            self._series(paths),
            self._in_full(np.array([policy], dtype=float)),
            dict(zip(self.assets, self.weights(policy), strict=True)),
        )

    def weights(self, policy: Sequence[float] | Floats) -> Floats:
        """Of every asset under `policy`, the balancing one included."""
        moved = self._in_full(np.array([policy], dtype=float))[0, len(WHEN_OFF) :]
        return np.asarray(self._portfolios[0] + moved @ self._portfolios[1:])

    @cached_property
    def _portfolios(self) -> Floats:
        return self.mix.portfolios(self.chosen)

    @cached_property
    def _plan(self) -> Plan:
        generated = self.economy if isinstance(self.economy, GeneratedEconomy) else None
        reach = generated.rates.reach(self.max_horizon) if generated else None
        return make_plan(self.cashflows, self.liability, self.term_structure, self.basis, reach)

    def _in_full(self, policies: Floats) -> Floats:
        """A column for every rule, on or off, and then the weights that are levers."""
        given = dict(zip((lever.name for lever in self.levers), policies.T, strict=True))
        rules = [given.pop(name, np.full(len(policies), off)) for name, off in WHEN_OFF.items()]
        return np.ascontiguousarray(np.column_stack([*rules, *given.values()]))

    def _series(self, paths: Paths) -> Floats:
        """What the kernel reads. Keeping portfolios, not assets, lets more fit in the cache."""
        n_dates, n_factors, n = paths.states.shape
        series = np.zeros((n_dates, self.n_series, n))
        series[1:, 0], series[:, 1 : 1 + n_factors] = paths.inflation, paths.states
        returns, gains = np.split(series[1:, 1 + n_factors :], [len(self._portfolios)], axis=1)
        np.einsum("pa,tan->tpn", self._portfolios, paths.returns, out=returns)
        if HEDGE_RATIO in self.chosen:
            cash = cash_returns(self.term_structure, paths.states)
            for asset, weights in zip(self.assets, self._portfolios.T, strict=True):
                if asset.duration > 1:
                    gain = bond_returns(self.term_structure, paths.states, asset.duration) - cash
                    gains += weights[:, None] * gain[:, None]
        return series

"""A fund with its own cash flows, curve and assets, as the simulator sees it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats, Ints
from xlalm.realfund import kernel
from xlalm.realfund.description import FundDescription
from xlalm.realfund.economy.scenarios import Move, Paths
from xlalm.realfund.ledger import Ledger, make_ledger
from xlalm.realfund.lever_conditions import lever_for
from xlalm.realfund.liabilities.revaluation import space_for
from xlalm.realfund.planning import make_holdings, make_plan
from xlalm.realfund.rules.books import FIELDS, LINES
from xlalm.realfund.rules.levers import (
    COLLATERAL_BUFFER,
    FUNDING_FLOOR,
    INITIAL_ASSETS,
    LEVERS,
    POLICY,
    SHORTFALL_PROBABILITY,
)
from xlalm.realfund.rules.value_at_risk import var_rule
from xlalm.realfund.source import REVALUED_AT_ONCE, Scenarios
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import Measure, Quantity, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.threads import N_THREADS, run_pieces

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
_STEPS_A_CALL = 4_096
"""Blocks × years × policies: long beside the cost of a call, and short enough for Ctrl-C."""
_STEPS_TO_SHARE = 768
"""Fewer are not worth another thread."""


@dataclass(frozen=True, eq=False)
class Position:
    """What a policy holds today, after its lump sum and every rule.

    The swaps pay `hedge_ratio` × the liabilities' gain − `bonds_offset` × the bonds', and likewise
    for inflation.
    """

    assets: float
    weights: Floats
    hedge_ratio: float
    inflation_hedge_ratio: float
    bonds_offset: float
    linkers_offset: float


@dataclass(frozen=True)
class RealFund(FundDescription):
    """A `Fund`: it runs policies through the scenarios of its `source`."""

    def __hash__(self) -> int:
        return self._hash

    @property
    def available_levers(self) -> tuple[Lever, ...]:
        rules = (lever_for(each, self) for each in LEVERS)
        return *rules, *(holding.lever() for holding in self.mix.holdings)

    @cached_property
    def levers(self) -> tuple[Lever, ...]:
        rules = (lever_for(each, self) for each in LEVERS if each.name in self.chosen)
        return *rules, *self.mix.levers(self.chosen)

    def with_levers(self, names: Collection[str]) -> "RealFund":
        return replace(self, chosen=frozenset({INITIAL_ASSETS, *names}))

    def moved(self, move: Move) -> "RealFund | None":
        """This fund under other assumptions, or None if a scenario file settles them."""
        economy = self.economy.moved(move)
        if economy is None:
            return None
        assets = tuple(map(move.of_asset, self.assets, self.economy.kinds))
        return replace(self, curve=self.curve.shifted(move.rates), assets=assets, economy=economy)

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(self._lines)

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

    def project(
        self, scenarios: Scenarios, policies: Floats, wanted: Ints, outcomes: Floats, start: int
    ) -> None:
        lines = np.column_stack([wanted[:, 0], self._line_table[wanted[:, 1]]])
        run = kernel.Run(self._setup, self._in_full(policies), lines)
        n_blocks = len(scenarios.drawn.inflation)
        n_steps = n_blocks * (int(wanted[-1, 0]) + 1) * len(policies)
        n_parts = max(n_steps // _STEPS_A_CALL, min(n_steps // _STEPS_TO_SHARE, N_THREADS), 1)
        size = -(-n_blocks // n_parts) if scenarios.revalued else REVALUED_AT_ONCE

        def project(numbered: tuple[int, Scenarios]) -> None:
            first, part = numbered
            revalued = part.revalued or self.source.revalued(part.drawn)
            run.project(part.drawn, revalued, outcomes, start + first, part.size)

        run_pieces(project, scenarios.split(size))

    def compile_rules(self) -> None:
        """Have the rules' kernel compiled, and no other: it runs today, with no benefits valued."""
        drawn = self.source.series(self.economy.today, np.ones((1, 0, 1)))
        scenarios = Scenarios(drawn, space_for(self.source.views(0), drawn), 1)
        policy = np.array([[lever.lowest for lever in self.levers]], float)
        self.project(scenarios, policy, np.zeros((1, 2), np.int64), np.empty((1, 1, 1)), 0)

    def along(
        self, paths: Paths, longevity: Floats, policies: Floats, quantities: Sequence[Quantity]
    ) -> Floats:
        """The quantities in every year of `paths`, `(n_years + 1, n_quantities, n_policies, n)`."""
        n_dates, _, n = paths.states.shape
        lines = [self.quantities.index(each) for each in quantities]
        wanted = np.array([(year, line) for year in range(n_dates) for line in lines], np.int64)
        found = np.empty((len(policies), len(wanted), n))
        scenarios = Scenarios(self.source.series(paths, longevity), None, n)
        self.project(scenarios, policies, wanted, found, 0)
        return found.swapaxes(0, 1).reshape(n_dates, len(lines), len(policies), n)

    def ledger(
        self, sampling: Sampling, policy: Sequence[float] | Floats, scenario: int, n_years: int
    ) -> Ledger:
        """The books of one scenario, counted from 0, in the money of each year."""
        piece = next(each for each in sampling.pieces if scenario < each.stop)
        paths, longevity = self.source.paths(sampling, piece, n_years)
        at = scenario - piece.start
        paths, longevity = paths.only(at), longevity[..., at]
        books, weights = self._one_scenario(policy, paths, longevity[..., None])
        return make_ledger(self, self.named(policy), paths, longevity.prod(axis=1), books, weights)

    def position(self, policy: Sequence[float] | Floats) -> Position:
        (books, *_), weights = self._one_scenario(policy, self.economy.today, np.ones((1, 0, 1)))
        today, plan = {name: float(line[0]) for name, line in books.items()}, self._setup.plan
        rates = today["rate_cover"]
        inflation = today["inflation_cover"]
        return Position(
            today["assets"],
            weights[0],
            rates,
            inflation,
            today["affordable"] if plan.rate_hedge_is_total else rates,
            today["affordable"] if plan.inflation_hedge_is_total else inflation,
        )

    def named(self, policy: Sequence[float] | Floats) -> dict[str, float]:
        return {lever.name: float(x) for lever, x in zip(self.levers, policy, strict=True)}

    def var_rule(self, policy: Sequence[float] | Floats) -> tuple[Floats, float]:
        """For a policy with a Funding floor, as `value_at_risk.var_rule`."""
        levers = self.named(policy)
        ratio = (levers[INITIAL_ASSETS] + levers.get("Lump sum", 0)) / self.liability.present_value
        growth = self.weights(policy) * self.is_growth
        aim = levers[FUNDING_FLOOR], levers[SHORTFALL_PROBABILITY], self.rules.horizon
        return var_rule(self.liability, self.economy, growth, ratio, *aim)

    def weights(self, policy: Sequence[float] | Floats) -> Floats:
        """Of every asset under `policy`, the balancing one included, before any rule moves it."""
        moved = np.array(policy, float)[len(self.levers) - len(self._moves) + 1 :]
        return np.asarray(self._moves[0] + moved @ self._moves[1:])

    @cached_property
    def _hash(self) -> int:
        """Every run looks up its scenarios by the fund, which holds thousands of numbers."""
        return hash(tuple(getattr(self, each.name) for each in fields(self)))

    @cached_property
    def _lines(self) -> dict[Quantity, tuple[int, int, int]]:
        """Each quantity's basis, its line, and whether to divide it by the price index."""
        real = self.conventions.in_todays_money
        return {
            self._limited(line.quantity_on(basis.name), is_further=at > 0): (
                at,
                FIELDS[line.field],
                int(real and line.unit == "money" and not line.deflated),
            )
            for at, basis in enumerate(self.conventions.bases)
            for line in LINES
            if line.quantity and (line.by_basis or not at)
        }

    @cached_property
    def _line_table(self) -> Ints:
        return np.array(list(self._lines.values()), np.int64)

    def _limited(self, quantity: Quantity, is_further: bool) -> Quantity:
        """With the reason, if the fund's tables do not let it be measured in every year."""
        if is_further and self.cashflows.beyond:
            why = (
                "Liability today completes only the main basis. Give the later cash flows instead."
            )
            return replace(quantity, last_year=-1, why_not=why)
        if quantity.name in ("Contribution rate", "Employer contribution rate"):
            last = [*(self.cashflows.payroll or ()), 0.0].index(0.0)
            why = f"the Payroll is 0 in year {last + 1}. Use a horizon of {last} years or less."
            if not last:
                why = (
                    'a contribution rate needs a payroll. Add a column "Payroll" to the cash flows.'
                )
            return replace(quantity, last_year=last or -1, why_not=why)
        if quantity.name == "Collateral headroom" and self.mix.collateral is None:
            why = 'no collateral is described. Add a column "Collateral" to the assets.'
            return replace(quantity, last_year=-1, why_not=why)
        return quantity

    @cached_property
    def _setup(self) -> kernel.Setup:
        views = self.source.views(self.max_horizon)
        annuities = self.source.fixed_annuities(self.rules.payroll_growth)
        return kernel.Setup(make_plan(self), make_holdings(self), views, annuities)

    @cached_property
    def _levers_in_full(self) -> tuple[Floats, list[int]]:
        """Each of `LEVERS` as it is when off, and the places among them of those that are on."""
        given = {COLLATERAL_BUFFER: self.rules.collateral_buffer}
        places = [at for at, each in enumerate(LEVERS) if each.name in self.chosen]
        return np.array([given.get(each.name, each.off) for each in LEVERS], float), places

    def _in_full(self, policies: Floats) -> kernel.Policies:
        off, places = self._levers_in_full
        rules = off[None].repeat(len(policies), axis=0)
        rules[:, places] = policies[:, : len(places)]
        moved = policies[:, len(self.levers) - len(self._moves) + 1 :]
        weights = ends = np.ones((len(policies), len(self._moves)))
        weights[:, 1:] = moved
        if self._by_asset:
            weights = ends = np.einsum("pm,ma->pa", weights, self._moves, order="C")
        if self.de_risks and self.mix.end_weights:
            ends = np.tile(self.mix.end_weights, (len(policies), 1))
        var_rules = np.empty((len(policies), 0, 2, 0))
        if FUNDING_FLOOR in self.chosen:
            var_rules = np.array([self.var_rule(policy)[0] for policy in policies])
        return kernel.Policies(rules.view(POLICY)[:, 0], weights, ends, var_rules)

    def _one_scenario(
        self, policy: Sequence[float] | Floats, paths: Paths, longevity: Floats
    ) -> tuple[list[dict[str, Floats]], Floats]:
        """Its nominal books on each basis, and its weights: by year if they move, else once."""
        drawn = self.source.series(paths, longevity)
        n_dates = len(paths.states)
        setup = self._setup._replace(plan=self._setup.plan._replace(in_todays_money=False))
        revalued = self.source.revalued(drawn)
        in_full = self._in_full(np.array([policy], float))
        shape = n_dates, len(self.conventions.bases), len(FIELDS)
        wanted = np.array(list(np.ndindex(*shape, 1)), np.int64).reshape(n_dates, -1, 4)
        found = np.empty((1, wanted[..., 0].size, 1))

        def project(rows: Ints) -> Floats:
            return kernel.Run(setup, in_full, rows).project(drawn, revalued, found, 0, 1)[0, :, 0]

        held = np.array([project(rows) for rows in (wanted if self._mix_moves else wanted[:1])])
        project(wanted.reshape(-1, 4))
        by_basis = found.reshape(shape).transpose(1, 2, 0)
        return [dict(zip(FIELDS, lines, strict=True)) for lines in by_basis], held @ self.portfolios

"""A real fund's year, in order: every rule, run on blocks of scenarios for several policies."""

import math
import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats, Ints
from xlalm.compiled import lean, lean_kernel
from xlalm.compiling import wait_for_helper
from xlalm.realfund.blocks import AT_ONCE, Record, aligned, clear, fetch_ahead
from xlalm.realfund.lanes import BLOCK, independently, scenarios
from xlalm.realfund.liabilities.layout import Drawn, Revalued, Views
from xlalm.realfund.rules import (
    accrual,
    amortisation,
    benefits,
    collateral,
    contributions,
    endgame,
    hedges,
    investment,
    strategy,
)
from xlalm.realfund.rules.books import BOOKS, FIELDS
from xlalm.realfund.rules.levers import NEVER
from xlalm.realfund.rules.plan import LAYERED, Holdings, Plan

YEAR, BASIS, LINE, DEFLATE = range(4)
"""The columns of `wanted`."""
_FIELD_NAMES = tuple(FIELDS)
_EXTREMES = {"lowest_ratio", "highest_ratio"}


class Setup(NamedTuple):
    """All that is the same for every scenario and policy."""

    plan: Plan
    holdings: Holdings
    views: Views
    fixed_annuities: Floats


class Policies(NamedTuple):
    """Each array has a row a policy."""

    rules: Record
    weights: Floats
    """Of the portfolios."""
    end_weights: Floats
    var_rules: Floats


class _Work(NamedTuple):
    """What the rules keep for each policy. A rule that is off has no rows."""

    books: Record
    """For the main basis, and then what depends on the basis for each further one."""
    lines: Floats
    """The same memory, by number."""
    held: Floats
    levels: Floats
    gains: Floats
    layers: Floats
    calls: Floats
    falls: Floats
    """Unlike the others, these two serve all the policies."""


class _Wants(NamedTuple):
    """Lines that take time every year, and so are only kept if they are measured."""

    extremes: bool
    contributions: bool
    headroom: bool
    return_margin: bool
    discounted: bool
    further_bases: bool
    """Otherwise they are valued only in the years that are recorded."""


class _Year(NamedTuple):
    """One block's market."""

    number: int
    market: Record
    worth: Record
    cohorts: Floats
    series: Floats
    opening_gaps: Floats


class Run:
    """Some policies and what is wanted of them, ready for any number of blocks of scenarios."""

    def __init__(self, setup: Setup, policies: Policies, wanted: Ints) -> None:
        self._setup, self._policies, self._wanted = setup, policies, wanted
        plan = setup.plan
        lines = {_FIELD_NAMES[at] for at in wanted[:, LINE].tolist()}
        further = {_FIELD_NAMES[at] for at in wanted[wanted[:, BASIS] > 0, LINE].tolist()}
        self._n_bases = 1 + max(
            *wanted[:, BASIS].tolist(),
            plan.surplus_basis * plan.releases,
            plan.buy_out_basis * (plan.buys_out or "default_loss" in lines),
        )
        self._wants = _Wants(
            extremes=bool(lines & _EXTREMES),
            contributions=bool(lines & {"contributed", "topped_up"}),
            headroom="headroom" in lines,
            return_margin="return_margin" in lines,
            discounted=bool(lines & {"net_cost", "default_loss"}),
            further_bases=bool(
                plan.releases or plan.buys_out or further & _EXTREMES or "default_loss" in lines
            ),
        )
        self._by_thread = threading.local()
        wait_for_helper(__name__)

    def project(
        self, drawn: Drawn, revalued: Revalued, outcomes: Floats, start: int, n_scenarios: int
    ) -> Floats:
        """Fill `outcomes[policy, row of wanted, start : start + n_scenarios]`.

        Returns the last block's closing weights, `(n_policies, n_portfolios, BLOCK)`.
        """
        work = getattr(self._by_thread, "work", None) or self._new_work()
        self._by_thread.work = work
        asked = self._wanted, self._wants, outcomes, start, n_scenarios
        _project(self._setup, drawn, revalued, self._policies, work, *asked)
        return work.held

    def _new_work(self) -> _Work:
        plan, n_years = self._setup.plan, int(self._wanted[-1, YEAR])
        n, n_portfolios = self._policies.weights.shape
        n_layers = n_years + len(plan.running_layers)
        n_rises = len(collateral.RISES)
        space = partial(aligned, zeroed=False)  # The kernel writes or clears all that it reads.
        books = space((n, self._n_bases), BOOKS)
        return _Work(
            books=books,
            lines=np.ndarray((*books.shape, len(FIELDS), BLOCK), float, books),
            held=space((n, n_portfolios, BLOCK)),
            levels=space((n, (n_years + AT_ONCE) * plan.is_open * BLOCK)),
            gains=space((n, plan.smoothing_years * (plan.smoothing_years > 1), BLOCK)),
            layers=space((n, n_layers * (plan.amortisation == LAYERED), BLOCK)),
            calls=space((2, n_rises, BLOCK)),
            falls=space((n_rises, n_portfolios * bool(self._setup.views.n_rises), BLOCK)),
        )


@lean_kernel
def _project(
    setup: Setup, drawn: Drawn, revalued: Revalued, policies: Policies, work: _Work,
    wanted: Ints, wants: _Wants, outcomes: Floats, start: int, n_scenarios: int,
) -> None:  # fmt: skip
    """Years are the outer loop, so that every policy finds a year's market in the cache."""
    plan, views = setup.plan, setup.views
    has_buffer = False
    for p in range(len(policies.rules)):
        has_buffer |= policies.rules[p].collateral_buffer != 0
    for block in range(len(drawn.portfolios)):
        for p in range(len(policies.rules)):
            clear(work.lines[p, 0])  # On a further basis, every line in use is written first.
        clear(work.levels)
        clear(work.gains)
        place = start + block * BLOCK
        size = min(BLOCK, n_scenarios - block * BLOCK)
        first = last = 0
        for number in range(wanted[-1, YEAR] + 1):
            while last < len(wanted) and wanted[last, YEAR] == number:
                last += 1
            market = revalued.market[block, number]
            worth = revalued.worth[block, number]
            cohorts = revalued.cohorts[block, views.first_cohort[number] * BLOCK :]
            series = drawn.portfolios[block, number]
            gaps = drawn.spread_gaps[block, max(number - 1, 0)]
            year = _Year(number, market, worth, cohorts, series, gaps)
            annuities = drawn.annuities[block, max(number - 1, 0)]
            annuities = annuities if len(annuities) else setup.fixed_annuities
            n_bases = work.books.shape[1] if wants.further_bases or first < last else 1
            is_next_recorded = last < len(wanted) and wanted[last, YEAR] == number + 1
            n_next = work.books.shape[1] if wants.further_bases or is_next_recorded else 1
            measures_headroom = wants.headroom and first < last
            if views.n_rises and (measures_headroom or has_buffer):
                collateral.find_falls(setup.holdings, series[investment.DISCOUNTS], work.falls)
            for p in range(len(policies.rules)):
                policy = policies.rules[p]
                books = work.books[p, 0]
                levels = work.levels[p]
                _fetch_next_year(
                    views, drawn, revalued, block, number, p, (len(work.books), n_next)
                )
                if number == 0:
                    _begin(policy, worth[0], books)
                    if plan.smoothing_years > 1:
                        amortisation.start_smoothing(plan, policy, work.gains[p], books)
                else:
                    if plan.is_open and number > 1:
                        accrual.roll_forward(plan, number, cohorts, levels, books)
                    _contribute(plan, year, policy, annuities, work.layers[p], books)
                    _move_assets(plan, views, year, work.held[p], levels, work.gains[p], books)
                    contributions.add_up(plan, market, wants.contributions, books)
                    _move_liabilities(plan, year, policy, books)
                _close_year(plan, views, year, policy, levels, wants, work.books[p, :n_bases])
                _steer(setup, number, policies, p, work.held[p], books)
                if views.n_rises:
                    _post(setup, year, policy, work, p, measures_headroom, books)
                if first == last:
                    continue
                _describe(setup, year, work.held[p], books)
                if wants.return_margin:
                    states = drawn.states[block, number]
                    held = work.held[p]
                    investment.return_margin(plan, setup.holdings, number, states, held, books)
                for basis in range(work.books.shape[1]):
                    benefits.find_buffer(books.assets, work.books[p, basis])
                    if plan.buys_out:
                        endgame.undo_description(books, work.books[p, basis])
                for row in range(first, last):
                    line = work.lines[p, wanted[row, BASIS], wanted[row, LINE]]
                    found = outcomes[p, row, place : place + size]
                    for i in independently(size):
                        found[i] = line[i]
                    for i in independently(size * wanted[row, DEFLATE]):
                        found[i] /= market.prices[i]
            first = last


@lean
def _begin(policy: Record, worth: Record, books: Record) -> None:
    for i in scenarios():
        books.assets[i] = policy.initial_assets + policy.lump_sum
        books.liabilities[i] = worth.guaranteed[i] + worth.conditional[i]
        books.paid_in[i] = books.contributed[i] = books.net_cost[i] = policy.lump_sum
        books.uncut[i] = books.level[i] = books.never_cut[i] = books.discount[i] = 1.0
        books.headroom[i] = collateral.HIGHEST_HEADROOM


@lean
def _contribute(
    plan: Plan, year: _Year, policy: Record, annuities: Floats, layers: Floats, books: Record
) -> None:
    """Set the year's contributions from the position at its start."""
    contributions.schedule(plan, year.number, policy, year.market, books)
    if policy.contribution_stop < NEVER:
        contributions.stop(policy, books)
    if policy.recovery_contribution:
        contributions.recover(policy, books)
    if policy.amortisation_period and plan.amortisation == LAYERED:
        amortisation.amortise_in_layers(plan, year.number, policy, annuities, layers, books)
    elif policy.amortisation_period:
        amortisation.amortise(plan, year.number, policy, annuities, books)
    contributions.agree(plan, year.number, policy, year.market, books)
    if plan.buys_out:
        endgame.undo_contributions(books)


@lean
def _move_assets(
    plan: Plan,
    views: Views,
    year: _Year,
    held: Floats,
    levels: Floats,
    gains: Floats,
    books: Record,
) -> None:
    """Throughout, the books' liabilities are still the opening ones."""
    market, series = year.market, year.series
    benefits.pay(plan, year.number, market, books)
    investment.earn(plan, year.number, held, series, books)
    if plan.hedges_rates or plan.hedges_inflation:
        investment.of_mix(held, series[investment.BONDS_GAIN], books.bonds_gain)
        _carry(views, year, views.rate_swaps, levels, books)
        hedges.hedge_rates(plan, year.number, market, year.worth[views.rate_swaps], books)
    if plan.hedges_inflation:
        investment.of_mix(held, series[investment.LINKERS_GAIN], books.bonds_gain)
        if views.accrual_sets[views.both_swaps] != views.accrual_sets[views.rate_swaps]:
            _carry(views, year, views.both_swaps, levels, books)
        hedges.hedge_inflation(plan, market, year.worth[views.both_swaps], books)
    if len(gains):
        amortisation.smooth(plan, year.number, market, year.opening_gaps, gains, books)
    contributions.top_up(books)
    if plan.buys_out:
        endgame.undo_investment(books)


@lean
def _move_liabilities(plan: Plan, year: _Year, policy: Record, books: Record) -> None:
    benefits.value(plan, year.number, year.market, year.worth[0], books)
    if policy.cut_trigger:
        benefits.cut(policy, books)
    if policy.indexation_start < NEVER:
        benefits.index(policy, year.market, books)
    if policy.catch_up:
        benefits.catch_up(plan, policy, year.market, year.worth[0], books)
    if plan.buys_out:
        endgame.undo_decisions(books)
    benefits.carry_forward(plan, year.number, year.market, books)
    if plan.buys_out:
        endgame.undo_credit(books)


@lean
def _close_year(
    plan: Plan, views: Views, year: _Year, policy: Record, levels: Floats, wants: _Wants,
    by_basis: Record,
) -> None:  # fmt: skip
    """Value the further bases, buy out or release on them, and find the closing funding ratios."""
    books = by_basis[0]
    n_bases = len(by_basis)
    # A basis that nothing reads has no books.
    on_surplus = by_basis[min(plan.surplus_basis, n_bases - 1)].liabilities
    on_buy_out = by_basis[min(plan.buy_out_basis, n_bases - 1)].liabilities
    for basis in range(1, n_bases):
        _value_in_view(plan, views, year, basis, levels, books, by_basis[basis].liabilities)
    shares = year.number > 0 and (plan.releases or plan.buys_out)
    if shares:
        for basis in range(n_bases * (plan.buys_out and wants.extremes)):
            benefits.close(books.assets, by_basis[basis])
        endgame.share_surplus(policy, on_surplus, on_buy_out, books)
        endgame.pay_out(plan, year.market, books)
        for basis in range(n_bases):
            endgame.raise_liabilities(books, by_basis[basis])
        endgame.insure(books)
    if not math.isnan(plan.corridor):
        amortisation.hold_in_corridor(plan, books)
    benefits.close(books.assets, books)
    for basis in range(1, n_bases):
        benefits.close(books.assets, by_basis[basis])
    for basis in range(n_bases * wants.extremes):
        if shares:
            endgame.track_extremes(books, by_basis[basis])
        else:
            benefits.track_extremes(year.number, by_basis[basis])
    if wants.discounted and year.number:
        endgame.discount(plan, year.number, year.market, on_buy_out, books)


@lean
def _steer(
    setup: Setup, year: int, policies: Policies, p: int, held: Floats, books: Record
) -> None:
    """The weights and the swaps for the year ahead, from the closing position."""
    plan = setup.plan
    policy = policies.rules[p]
    var_rules = policies.var_rules[p]
    if plan.de_risks:
        strategy.de_risk(plan, year, policy, books)
    if year == 0 or plan.de_risks or len(var_rules):
        strategy.hold(policies.weights[p], policies.end_weights[p], held, books)
    if year < len(var_rules):
        strategy.scale_growth(setup.holdings, var_rules[year], held, books)
    if plan.hedges_rates:
        ratio = policy.total_hedge_ratio if plan.rate_hedge_is_total else policy.hedge_ratio
        strategy.cover(ratio, policy.end_hedge_ratio, books, books.rate_cover)
    if plan.hedges_inflation:
        is_total = plan.inflation_hedge_is_total
        ratio = policy.total_inflation_hedge_ratio if is_total else policy.inflation_hedge_ratio
        strategy.cover(ratio, policy.end_hedge_ratio, books, books.inflation_cover)


@lean
def _post(
    setup: Setup, year: _Year, policy: Record, work: _Work, p: int, measures: bool, books: Record
) -> None:
    """Hold the rate swaps to the collateral, and perhaps measure the headroom."""
    views, calls = setup.views, work.calls
    if not (measures or policy.collateral_buffer):
        return
    for k in range(1, views.n_rises + 1):
        view = views.first_rise + k - 1
        total = calls[collateral.CALLED, k]
        _value_in_view(setup.plan, views, year, view, work.levels[p], books, total)
    is_total = setup.plan.rate_hedge_is_total
    collateral.weigh(setup.holdings, is_total, work.held[p], work.falls, calls, books)
    if policy.collateral_buffer:
        collateral.cap(policy, calls, books)
    if measures:
        collateral.find_headroom(calls, books)


@lean
def _describe(setup: Setup, year: _Year, held: Floats, books: Record) -> None:
    """The quantities that no rule reads, which only a year that is recorded needs."""
    plan, market = setup.plan, year.market
    contributions.describe(plan, year.number, market, books)
    for i in scenarios():
        level = books.uncut[i] * market.guaranteed_level[i]
        level += books.level[i] * plan.conditional_share
        books.purchasing_power[i] = level / market.prices[i] if year.number else 1.0
        books.cuts[i] = 1 - books.never_cut[i]
        smoothed = amortisation.smoothed_assets(books, i)
        books.smoothed_ratio[i] = benefits.ratio_of(smoothed, books.liabilities[i])
        books.growth_assets[i] = 0.0
    for at in range(len(held)):
        for i in scenarios():
            books.growth_assets[i] += setup.holdings.growth[at] * held[at, i]


@lean
def _value_in_view(
    plan: Plan, views: Views, year: _Year, view: int, levels: Floats, books: Record, total: Floats
) -> None:
    _carry(views, year, view, levels, books)
    benefits.value_after(plan, year.market, year.worth[view], books, total)


@lean
def _carry(views: Views, year: _Year, view: int, levels: Floats, books: Record) -> None:
    """Value earlier accrual in this view."""
    which = views.accrual_sets[view]
    n = views.n_cohorts[year.number] * BLOCK
    if which:
        accrual.value_elsewhere(year.cohorts[which * n : (which + 1) * n], levels, books)
    else:
        for i in scenarios():
            books.carried_elsewhere[i] = books.carried[i]


@lean
def _fetch_next_year(
    views: Views, drawn: Drawn, revalued: Revalued, block: int, year: int, policy: int,
    counts: tuple[int, int],
) -> None:  # fmt: skip
    """Memory is slower than the rules, so each policy sends for a share of what comes next."""
    if year + 1 == drawn.portfolios.shape[1]:
        return
    n_policies, n_bases = counts
    fetch_ahead(revalued.market[block, year + 1 : year + 2], policy, n_policies)
    fetch_ahead(drawn.portfolios[block, year + 1], policy, n_policies)
    n = views.n_cohorts[year + 1] * BLOCK
    fetched = -1
    for view, which in enumerate(views.accrual_sets):
        if not n_bases <= view < views.n_bases:  # Such a basis is not measured.
            fetch_ahead(revalued.worth[block, year + 1, view : view + 1], policy, n_policies)
            if which > fetched:
                first, fetched = views.first_cohort[year + 1] * BLOCK + which * n, which
                fetch_ahead(revalued.cohorts[block, first : first + n], policy, n_policies)

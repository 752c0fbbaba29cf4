"""A real fund's year, in order: every rule, run on blocks of scenarios for several policies."""

from typing import NamedTuple

from xlalm.arrays import Floats, Ints
from xlalm.compiled import lean, lean_kernel
from xlalm.realfund.blocks import AT_ONCE, BLOCK, Record, aligned, clear, fetch_ahead
from xlalm.realfund.liabilities.pricing import Views
from xlalm.realfund.liabilities.revaluation import Revalued
from xlalm.realfund.plan import Plan
from xlalm.realfund.rules import accrual, benefits, contributions, hedges, investment
from xlalm.realfund.rules.books import BOOKS
from xlalm.realfund.rules.levers import NEVER

YEAR, BASIS, LINE, DEFLATE = range(4)
"""The columns of `wanted`."""


class Policies(NamedTuple):
    """`rules` `(n_policies,)` of `POLICY`, and the `weights` that are levers, a row a policy."""

    rules: Record
    weights: Floats


def project(
    plan: Plan,
    views: Views,
    portfolios: Floats,
    revalued: Revalued,
    policies: Policies,
    wanted: Ints,
    outcomes: Floats,
    start: int,
    n_scenarios: int,
) -> None:
    """Fill `outcomes[policy, row of wanted, start : start + n_scenarios]`."""
    # Each further basis has books of its own, which only take what depends on the basis.
    shape = len(policies.rules), wanted[:, BASIS].max() + 1
    books = aligned(shape, BOOKS)
    lines = books.view(float).reshape(*shape, -1, BLOCK)
    levels = aligned((shape[0], (wanted[-1, YEAR] + AT_ONCE) * plan.is_open * BLOCK))
    work = books, lines, levels
    _project(
        plan, views, portfolios, revalued, policies, wanted, outcomes, start, n_scenarios, *work
    )


@lean_kernel
def _project(
    plan: Plan, views: Views, portfolios: Floats, revalued: Revalued, policies: Policies,
    wanted: Ints, outcomes: Floats, start: int, n_scenarios: int,
    all_books: Record, lines: Floats, all_levels: Floats,
) -> None:  # fmt: skip
    """Years are the outer loop, so that every policy finds a year's market in the cache."""
    for block in range(len(portfolios)):
        clear(lines)
        clear(all_levels)
        place, size = start + block * BLOCK, min(BLOCK, n_scenarios - block * BLOCK)
        first = last = 0
        for year in range(wanted[-1, YEAR] + 1):
            while last < len(wanted) and wanted[last, YEAR] == year:
                last += 1
            market, worth = revalued.market[block, year], revalued.worth[block, year]
            cohorts = revalued.cohorts[block, views.first_cohort[year] * BLOCK :]
            for p in range(len(all_books)):
                policy, books, levels = policies.rules[p], all_books[p, 0], all_levels[p]
                _fetch_next_year(views, portfolios, revalued, block, year, p, all_books.shape)
                if year == 0:
                    _begin(policy, worth[0], books)
                else:
                    weights, series = policies.weights[p], portfolios[block, year]
                    if plan.is_open and year > 1:
                        accrual.roll_forward(plan, year, cohorts, levels, books)
                    _move_assets(
                        plan, views, year, policy, weights, series, market, worth, cohorts, levels,
                        books,
                    )  # fmt: skip
                    _move_liabilities(plan, year, policy, market, worth[0], books)
                _close(year, books)
                if first < last:
                    _describe(plan, year, market, books)
                for basis in range(1, all_books.shape[1]):
                    _carry(views, year, basis, cohorts, levels, books)
                    _close_basis(plan, market, worth[basis], books, all_books[p, basis])
                for row in range(first, last):
                    line, found = lines[p, wanted[row, BASIS], wanted[row, LINE]], outcomes[p, row]
                    _record(line, wanted[row, DEFLATE], market, found[place : place + size])
            first = last


@lean
def _fetch_next_year(
    views: Views, portfolios: Floats, revalued: Revalued, block: int, year: int, policy: int,
    counts: tuple[int, int],
) -> None:  # fmt: skip
    """Memory is slower than the rules, so each policy sends for a share of what comes next."""
    if year + 1 == portfolios.shape[1]:
        return
    n_policies, n_bases = counts
    fetch_ahead(revalued.market[block, year + 1 : year + 2], policy, n_policies)
    fetch_ahead(portfolios[block, year + 1], policy, n_policies)
    n, fetched = views.n_cohorts[year + 1] * BLOCK, -1
    for view, which in enumerate(views.accrual_sets):
        if not n_bases <= view < views.n_bases:
            fetch_ahead(revalued.worth[block, year + 1, view : view + 1], policy, n_policies)
            if which > fetched:
                first, fetched = views.first_cohort[year + 1] * BLOCK + which * n, which
                fetch_ahead(revalued.cohorts[block, first : first + n], policy, n_policies)


@lean
def _begin(policy: Record, worth: Record, books: Record) -> None:
    for i in range(BLOCK):
        books.assets[i] = policy.initial_assets + policy.lump_sum
        books.liabilities[i] = worth.guaranteed[i] + worth.conditional[i]
        books.paid_in[i] = policy.lump_sum
        books.uncut[i] = books.level[i] = 1.0


@lean
def _move_assets(
    plan: Plan, views: Views, year: int, policy: Record, weights: Floats, series: Floats,
    market: Record, worth: Record, cohorts: Floats, levels: Floats, books: Record,
) -> None:  # fmt: skip
    """Throughout, the books' liabilities and funding ratio are still the opening ones."""
    contributions.schedule(plan, year, policy, market, books)
    if policy.recovery_contribution:
        contributions.recover(policy, books)
    benefits.pay(plan, year, market, books)
    investment.earn(plan, year, weights, series, books)
    if policy.hedge_ratio or policy.inflation_hedge_ratio:
        investment.of_mix(weights, series[investment.BONDS_GAIN], books.bonds_gain)
        _carry(views, year, views.rate_swaps, cohorts, levels, books)
        hedges.hedge_rates(plan, year, policy, market, worth[views.rate_swaps], books)
    if policy.inflation_hedge_ratio:
        investment.of_mix(weights, series[investment.LINKERS_GAIN], books.bonds_gain)
        if views.accrual_sets[views.both_swaps] != views.accrual_sets[views.rate_swaps]:
            _carry(views, year, views.both_swaps, cohorts, levels, books)
        hedges.hedge_inflation(plan, policy, market, worth[views.both_swaps], books)
    contributions.top_up(books)
    contributions.add_up(plan, market, books)


@lean
def _move_liabilities(
    plan: Plan, year: int, policy: Record, market: Record, worth: Record, books: Record
) -> None:
    benefits.value(plan, year, market, worth, books)
    if policy.cut_trigger:
        benefits.cut(policy, books)
    if policy.indexation_start < NEVER:
        benefits.index(policy, market, books)
    if policy.catch_up:
        benefits.catch_up(plan, policy, market, worth, books)
    benefits.carry_forward(plan, year, market, books)


@lean
def _close(year: int, books: Record) -> None:
    for i in range(BLOCK):
        ratio = benefits.ratio_of(books.assets[i], books.liabilities[i])
        books.funding_ratio[i] = ratio
        books.lowest_ratio[i] = min(books.lowest_ratio[i], ratio) if year else ratio


@lean
def _describe(plan: Plan, year: int, market: Record, books: Record) -> None:
    """The quantities that no rule reads, which only a year that is recorded needs."""
    for i in range(BLOCK):
        level = books.uncut[i] * market.guaranteed_level[i]
        level += books.level[i] * plan.conditional_share
        books.purchasing_power[i] = level / market.prices[i] if year else 1.0
        books.buffer[i] = books.assets[i] - books.liabilities[i]
        books.cuts[i] = 1 - books.uncut[i]


@lean
def _close_basis(plan: Plan, market: Record, worth: Record, books: Record, own: Record) -> None:
    benefits.value_after(plan, market, worth, books, own.liabilities)
    for i in range(BLOCK):
        own.funding_ratio[i] = benefits.ratio_of(books.assets[i], own.liabilities[i])


@lean
def _carry(
    views: Views, year: int, view: int, cohorts: Floats, levels: Floats, books: Record
) -> None:
    """Value earlier accrual in this view."""
    which, n = views.accrual_sets[view], views.n_cohorts[year] * BLOCK
    if which:
        accrual.value_elsewhere(cohorts[which * n : (which + 1) * n], levels, books)
    else:
        for i in range(BLOCK):
            books.carried_elsewhere[i] = books.carried[i]


@lean
def _record(line: Floats, deflate: int, market: Record, found: Floats) -> None:
    for i in range(len(found)):
        found[i] = line[i] / market.prices[i] if deflate else line[i]

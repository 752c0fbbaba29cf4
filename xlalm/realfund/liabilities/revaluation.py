"""The benefits valued in every scenario and year, before any policy has indexed or cut them."""

import math
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import kernel, lean
from xlalm.realfund.blocks import BLOCK, Record, aligned, exp, lines_of, log1p, part
from xlalm.realfund.economy.outlook import look_up
from xlalm.realfund.liabilities.pricing import Pricing, Views

MARKET = lines_of(
    (
        "inflation",
        "prices",
        "deflator",  # 1 ÷ prices.
        "prices_when_paid",
        "cash",  # 1 + the one-year rate at the start of the year.
        "opening_longevity",
        "longevity",
        "due_discount",  # The opening basis's discount factor for this year's payments.
        "guaranteed_paid",
        "guaranteed_surprise",  # What was paid, less what the opening outlook expected.
        "guaranteed_due",  # The opening value of this year's payments, less normal cost.
        "guaranteed_level",  # The increases so far, weighted by today's values.
        "accrual_rise",  # 1 + the year's guaranteed increase on earlier accrual.
        "accrual_rise_expected",  # To the time of payment, by the opening outlook.
    )
)
WORTH = lines_of(
    (
        "guaranteed",
        "conditional",  # At today's level.
        "accrual",  # Of one year's service, at today's wages.
        "full_accrual",  # Of all earlier service, fully indexed, over the price index.
    )
)
# Larger products would start the threads of BLAS, which compete with ours.
_COHORTS_A_PRODUCT = 24


class Drawn(NamedTuple):
    """Scenarios as `(n_blocks, n_years + 1, ..., BLOCK)`. A risk that is off has no rows."""

    inflation: Floats
    states: Floats
    inflation_states: Floats
    longevity: Floats
    portfolios: Floats
    """By return, bonds' gain from rates and linkers' from inflation; then by portfolio."""
    annuities: Floats
    """For amortisation, by whole period from 0."""


class Revalued(NamedTuple):
    """`market` is `(n_blocks, n_years + 1)`, and `worth` has a further axis for the views.

    `cohorts` `(n_blocks, n_rows · BLOCK)` values a unit of each earlier year's accrual.
    """

    market: Record
    worth: Record
    cohorts: Floats


def revalued_bytes(views: Views) -> int:
    """For one scenario."""
    a_year = MARKET.itemsize + len(views.accrual_sets) * WORTH.itemsize
    return len(views.n_cohorts) * a_year // BLOCK + 8 * int(views.first_cohort[-1])


def space_for(views: Views, drawn: Drawn) -> Revalued:
    n_blocks, n_dates, _ = drawn.inflation.shape
    return Revalued(
        aligned((n_blocks, n_dates), MARKET),
        aligned((n_blocks, n_dates, len(views.accrual_sets)), WORTH),
        aligned((n_blocks, int(views.first_cohort[n_dates]) * BLOCK)),
    )


def revalue(pricing: Pricing, views: Views, drawn: Drawn, space: Revalued) -> Revalued:
    """`space`, which must hold zeros, filled in."""
    found = space._replace(cohorts=space.cohorts.reshape(len(space.cohorts), -1, BLOCK))
    n, n_kinds = len(pricing.times), len(pricing.bounds)
    growth = aligned((2, n_kinds, n + 1, BLOCK))
    growth += 1
    logs, rows = aligned((2, 2, n + 1, BLOCK)), aligned((2, n, BLOCK))
    _revalue(pricing, views, drawn, found, logs[0], logs[1], growth, rows[0], rows[1])
    return space


@kernel
def _revalue(
    pricing: Pricing, views: Views, drawn: Drawn, found: Revalued,
    logs: Floats, on_basis: Floats, growth: Floats, discounts: Floats, scratch: Floats,
) -> None:  # fmt: skip
    """The last five are workspace, by maturity and scenario. Three keep last year's as well."""
    n, n_kinds = len(pricing.times), len(pricing.bounds)
    is_open = pricing.accrual[-1].any()
    # Swaps struck on the market's own curve are discounted as the benefits just were.
    swaps_agree = views.n_bases == 1 and not pricing.spreads[0] and np.isnan(pricing.fixed_rates[0])
    main = 0 * n  # For a constant, numba would compile `_log_basis` once more.
    levels, rises = np.ones((2, n_kinds, BLOCK)), np.ones((2, BLOCK))
    for block in range(len(drawn.inflation)):
        for year in range(drawn.inflation.shape[1]):
            now, before = year % 2, 1 - year % 2
            market = found.market[block, year]
            # A closed fund's last payment draws nearer.
            n_due = n if is_open else max(n - year, 0)
            _log_discounts(pricing, year, drawn.states[block, year], logs[now, :n_due])
            _log_basis(pricing, main, logs[now, :n_due], on_basis[now])
            for kind in range(1, n_kinds):
                rows = growth[now, kind, : n if kind == pricing.accrual_kind else max(n - year, 0)]
                states = drawn.inflation_states[block, year]
                look_up(
                    pricing.outlooks[kind, year], pricing.grids[kind], states, scratch[: len(rows)]
                )
                _exponentiate(scratch, rows)
            _move_prices(pricing, drawn, block, year, found.market[block], on_basis[before, 0])
            _raise_benefits(pricing, year, growth[before], levels[before], levels[now], market)
            for i in range(BLOCK):
                rises[1, i] = market.accrual_rise[i]

            n_sets = 0
            for view in range(len(views.accrual_sets) if year else views.n_bases):
                rows = discounts[:n_due]
                if view == 0:
                    _exponentiate(on_basis[now], rows)
                elif view < views.n_bases:
                    _log_basis(pricing, view, logs[now, :n_due], scratch)
                    _exponentiate(scratch, rows)
                elif view == views.rate_swaps and not swaps_agree:
                    _swap_discounts(on_basis[before], logs[before], logs[now], rows)
                # The rate swaps keep the opening outlook, whose maturities are a year longer.
                lag = int(view == views.rate_swaps)
                when, worth = before if lag else now, found.worth[block, year, view]
                _value_benefits(pricing, year, rows, growth[when], lag, levels[when], worth)
                if is_open and views.accrual_sets[view] == n_sets:
                    first = views.first_cohort[year] + n_sets * views.n_cohorts[year]
                    cohorts = found.cohorts[block, first : first + views.n_cohorts[year]]
                    increases = growth[when, pricing.accrual_kind, lag:]
                    _value_accrual(
                        pricing, year, rows, increases, rises[1 - lag], scratch, cohorts, worth
                    )
                    n_sets += 1


@lean
def _log_discounts(pricing: Pricing, year: int, states: Floats, logs: Floats) -> None:
    """φ[t, m] + Ψ[m]·states."""
    for m in range(len(logs)):
        phi, psi = pricing.phi[year, m], pricing.psi[m, 0]
        for i in range(BLOCK):
            logs[m, i] = phi + psi * states[0, i]
        for factor in range(1, len(states)):
            psi = pricing.psi[m, factor]
            for i in range(BLOCK if psi else 0):
                logs[m, i] += psi * states[factor, i]


@kernel
def _log_basis(pricing: Pricing, basis: int, logs: Floats, on_basis: Floats) -> None:
    """−t·log(1 + z + spread), which is log P − t·log(1 + spread·P^(1/t)); or −t·log(1 + rate)."""
    spread, rate = pricing.spreads[basis], pricing.fixed_rates[basis]
    for m in range(len(logs)):
        time, source, row = pricing.times[m], logs[m], on_basis[m]
        if not math.isnan(rate):
            row[:] = -time * math.log1p(rate)
        elif spread and time:
            per_year = 1 / time
            for i in range(BLOCK):
                row[i] = source[i] - time * log1p(spread * exp(source[i] * per_year))
        else:
            for i in range(BLOCK):
                row[i] = source[i]


@lean
def _exponentiate(logs: Floats, rows: Floats) -> None:
    for m in range(len(rows)):
        for i in range(BLOCK):
            rows[m, i] = exp(logs[m, i])


@lean
def _swap_discounts(opening_basis: Floats, opening: Floats, closing: Floats, rows: Floats) -> None:
    """A payment's opening value on the basis, grown as the market's bond of its date has grown."""
    for m in range(len(rows)):
        for i in range(BLOCK):
            rows[m, i] = exp(opening_basis[m + 1, i] - opening[m + 1, i] + closing[m, i])


@lean
def _move_prices(
    pricing: Pricing, drawn: Drawn, block: int, year: int, years: Record, log_due: Floats
) -> None:
    """The year's inflation, cash rate and longevity."""
    market, last = years[year], years[max(year - 1, 0)]
    has_longevity = drawn.longevity.shape[2] > 0
    for i in range(BLOCK):
        inflation = drawn.inflation[block, year, i]
        prices = last.prices[i] if year else 1.0
        market.inflation[i] = inflation
        market.prices_when_paid[i] = prices * part(1 + inflation, pricing.elapsed)
        market.prices[i] = prices * (1 + inflation)
        market.deflator[i] = 1 / market.prices[i]
        market.opening_longevity[i] = last.longevity[i] if year else 1.0
        market.longevity[i] = drawn.longevity[block, year, 0, i] if has_longevity else 1.0
        market.cash[i] = -pricing.cash_phi[max(year - 1, 0)]
    for factor in range(len(pricing.cash_psi)):
        for i in range(BLOCK):
            state = drawn.states[block, max(year - 1, 0), factor, i]
            market.cash[i] -= pricing.cash_psi[factor] * state
    for i in range(BLOCK):
        market.cash[i] = exp(market.cash[i])
        market.due_discount[i] = exp(log_due[i])


@lean
def _raise_benefits(
    pricing: Pricing, year: int, outlook: Floats, opening: Floats, closing: Floats, market: Record
) -> None:
    """Each kind's level rises by inflation within its bounds; a payment gets it to its date."""
    for i in range(BLOCK):
        market.guaranteed_paid[i] = market.guaranteed_surprise[i] = 0.0
        market.guaranteed_due[i] = market.guaranteed_level[i] = 0.0
    for kind in range(len(pricing.bounds)):
        floor, cap = (pricing.bounds[kind, 0], pricing.bounds[kind, 1]) if year else (0.0, 0.0)
        benefit, owed = pricing.guaranteed[kind, year - 1], pricing.owed[kind, year - 1]
        share, is_accruals = pricing.shares[kind], kind == pricing.accrual_kind
        for i in range(BLOCK):
            level = opening[kind, i] if year else 1.0
            rise = 1 + min(max(market.inflation[i], floor), cap)
            when_paid, expected = part(rise, pricing.elapsed), outlook[kind, 0, i]
            market.guaranteed_paid[i] += level * benefit * when_paid
            market.guaranteed_surprise[i] += level * benefit * (when_paid - expected)
            market.guaranteed_due[i] += level * owed * expected * market.due_discount[i]
            market.guaranteed_level[i] += level * rise * share
            closing[kind, i] = level * rise
            if is_accruals:
                market.accrual_rise[i], market.accrual_rise_expected[i] = rise, expected


@lean
def _value_benefits(
    pricing: Pricing,
    year: int,
    discounts: Floats,
    growth: Floats,
    lag: int,
    levels: Floats,
    worth: Record,
) -> None:
    """Σ level × payment × G × discount factor, over the payments after this year's."""
    for m in range(len(pricing.times) - year):
        payment = pricing.conditional[year + m]
        for i in range(BLOCK if payment else 0):
            worth.conditional[i] += payment * discounts[m, i]
        for kind in range(len(pricing.bounds)):
            payment, increases = pricing.owed[kind, year + m], growth[kind, m + lag]
            for i in range(BLOCK if payment else 0):
                worth.guaranteed[i] += levels[kind, i] * payment * increases[i] * discounts[m, i]


@kernel
def _value_accrual(
    pricing: Pricing,
    year: int,
    discounts: Floats,
    increases: Floats,
    rise: Floats,
    scratch: Floats,
    cohorts: Floats,
    worth: Record,
) -> None:
    """The same for this year's service, and for a unit of each earlier year's, oldest first."""
    for m in range(len(discounts)):
        payment = pricing.accrual[-1, m]
        for i in range(BLOCK):
            factor = discounts[m, i] * increases[m, i]
            worth.accrual[i] += payment * factor
            scratch[m, i] = factor * rise[i]
    patterns = pricing.accrual[len(pricing.accrual) - year : -1]
    for first in range(0, min(len(patterns), len(cohorts)), _COHORTS_A_PRODUCT):
        stop = min(first + _COHORTS_A_PRODUCT, len(patterns))
        np.dot(patterns[first:stop], scratch, cohorts[first:stop])
        for cohort in range(first, stop):
            wages = pricing.wages[cohort + 1]
            for i in range(BLOCK):
                worth.full_accrual[i] += wages * cohorts[cohort, i]

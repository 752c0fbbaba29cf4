"""The benefits valued in every scenario and year, before any policy has indexed or cut them."""

import math
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import inlined, kernel, lean
from xlalm.realfund.blocks import BLOCK, Record, aligned, exp, log1p, part
from xlalm.realfund.economy.outlook import look_up
from xlalm.realfund.liabilities.layout import MARKET, WORTH, Drawn, Revalued, Views
from xlalm.realfund.liabilities.normal_costs import restate_costs
from xlalm.realfund.liabilities.pricing import Pricing

# Larger products would start the threads of BLAS, which compete with ours.
_COHORTS_A_PRODUCT = 24


def revalued_bytes(views: Views) -> int:
    """For one scenario."""
    a_year = MARKET.itemsize + len(views.accrual_sets) * WORTH.itemsize
    return len(views.n_cohorts) * a_year // BLOCK + 8 * int(views.first_cohort[-1])


def space_for(views: Views, drawn: Drawn) -> Revalued:
    """Arrays of the right shapes to hold the revaluation of `drawn`."""
    n_blocks, n_dates, _ = drawn.inflation.shape
    return Revalued(
        aligned((n_blocks, n_dates), MARKET),
        aligned((n_blocks, n_dates, len(views.accrual_sets)), WORTH),
        aligned((n_blocks, int(views.first_cohort[n_dates]) * BLOCK)),
    )


class _YearEnd(NamedTuple):
    """One block's market at the end of a year. The last axis is the scenario's."""

    logs: Floats
    """The market's log discount factors, by maturity."""
    on_basis: Floats
    """The same on the main basis."""
    growth: Floats
    """What future increases make 1 worth, by kind and maturity."""
    levels: Floats
    """The increases so far, by kind."""


class _Workspace(NamedTuple):
    """Swaps compare a year's two ends. Each closing serves as the next opening, uncopied."""

    opening: _YearEnd
    closing: _YearEnd
    discounts: Floats
    scratch: Floats
    accrual_rise: Floats
    no_rise: Floats
    no_gap: Floats
    main_force: Floats


def revalue(pricing: Pricing, views: Views, drawn: Drawn, space: Revalued) -> Revalued:
    """Value the benefits in every view, scenario and year. `space` must hold zeros."""
    found = space._replace(cohorts=space.cohorts.reshape(len(space.cohorts), -1, BLOCK))
    n = len(pricing.times)
    n_kinds = len(pricing.bounds)

    def filled(value: float, *shape: int) -> Floats:
        array: Floats = aligned((*shape, BLOCK))
        array += value
        return array

    def year_end() -> _YearEnd:
        growth = filled(1, n_kinds, n + 1)
        levels = filled(1, n_kinds)
        return _YearEnd(filled(0, n + 1), filled(0, n + 1), growth, levels)

    work = _Workspace(
        opening=year_end(),
        closing=year_end(),
        discounts=filled(0, n),
        scratch=filled(0, n),
        accrual_rise=filled(1),
        no_rise=filled(1),
        no_gap=filled(0),
        main_force=filled(0),
    )
    _revalue(pricing, views, drawn, found, work)
    return space


@kernel
def _revalue(
    pricing: Pricing, views: Views, drawn: Drawn, found: Revalued, work: _Workspace
) -> None:
    n, scratch = len(pricing.times), work.scratch
    is_open = pricing.accrual[-1].any()
    n_discounted = views.n_bases + views.n_rises
    # Swaps struck on the market's own curve are discounted as the benefits just were.
    swaps_agree = n_discounted == 1 and pricing.on_market
    main = 0 * n  # For a constant, numba would compile `_log_basis` once more.
    for block in range(len(drawn.inflation)):
        opening, closing = work.closing, work.opening
        for year in range(drawn.inflation.shape[1]):
            opening, closing = closing, opening
            market = found.market[block, year]
            n_due = n if is_open else max(n - year, 0)  # A closed fund's last payment draws nearer.
            logs = closing.logs[:n_due]
            discounts = work.discounts[:n_due]
            _log_discounts(pricing, year, drawn.states[block, year], logs)
            gaps = drawn.spread_gaps[block, year]
            main_gap = gaps[0] if len(gaps) else work.no_gap
            _log_basis(pricing, main, main_gap, logs, closing.on_basis)
            _price_increases(pricing, year, drawn.inflation_states[block, year], scratch, closing)
            _move_prices(pricing, drawn, block, year, found.market[block], opening.on_basis[0])
            _raise_benefits(pricing, year, opening.growth, opening.levels, closing.levels, market)
            for i in range(BLOCK):
                work.accrual_rise[i] = market.accrual_rise[i]

            n_sets = 0
            for view in range(len(views.accrual_sets) if year else n_discounted):
                if view == 0:
                    _exponentiate(closing.on_basis, discounts)
                elif view < n_discounted:
                    gap = gaps[view] if view < len(gaps) else main_gap  # A rise is on the main one.
                    _log_basis(pricing, view, gap, logs, scratch)
                    _exponentiate(scratch, discounts)
                elif view == views.rate_swaps and not swaps_agree:
                    _swap_discounts(opening.on_basis, opening.logs, closing.logs, discounts)
                # The rate swaps keep the opening outlook, whose maturities are a year longer.
                lag = int(view == views.rate_swaps)
                outlook = opening if lag else closing
                worth = found.worth[block, year, view]
                _value_benefits(pricing, year, discounts, outlook, lag, worth)
                for i in range(BLOCK if view == 0 and pricing.beyond[year] else 0):
                    worth.guaranteed[i] += pricing.beyond[year]
                if pricing.normal_cost_duration and views.n_bases > max(view, 1):
                    restate_costs(
                        pricing, year, view == 0, discounts, closing.growth, closing.levels,
                        work.main_force, scratch, worth.guaranteed,
                    )  # fmt: skip
                if is_open and views.accrual_sets[view] == n_sets:
                    first = views.first_cohort[year] + n_sets * views.n_cohorts[year]
                    cohorts = found.cohorts[block, first : first + views.n_cohorts[year]]
                    increases = outlook.growth[pricing.accrual_kind, lag:]
                    rise = work.no_rise if lag else work.accrual_rise
                    _value_accrual(
                        pricing, year, discounts, increases, rise, scratch, cohorts, worth
                    )
                    n_sets += 1


@inlined
def _price_increases(
    pricing: Pricing, year: int, states: Floats, scratch: Floats, closing: _YearEnd
) -> None:
    """Fill `closing.growth` from each kind's outlook. Kind 0 has no increases."""
    n = len(pricing.times)
    for kind in range(1, len(pricing.bounds)):
        rows = closing.growth[kind, : n if kind == pricing.accrual_kind else max(n - year, 0)]
        look_up(pricing.outlooks[kind, year], pricing.grids[kind], states, scratch[: len(rows)])
        _exponentiate(scratch, rows)


@lean
def _log_discounts(pricing: Pricing, year: int, states: Floats, logs: Floats) -> None:
    """φ[t, m] + Ψ[m]·states."""
    for m in range(len(logs)):
        phi = pricing.phi[year, m]
        psi = pricing.psi[m, 0]
        for i in range(BLOCK):
            logs[m, i] = phi + psi * states[0, i]
        for factor in range(1, len(states)):
            psi = pricing.psi[m, factor]
            for i in range(BLOCK if psi else 0):
                logs[m, i] += psi * states[factor, i]


@kernel
def _log_basis(pricing: Pricing, basis: int, gap: Floats, logs: Floats, on_basis: Floats) -> None:
    """−t·log(1 + z + spread), which is log P − t·log(1 + spread·P^(1/t)); or −t·log(1 + rate)."""
    spread = pricing.spreads[basis]
    rate = pricing.fixed_rates[basis]
    has_spread = spread != 0 or gap.any()
    for m in range(len(logs)):
        time = pricing.times[m]
        source = logs[m]
        row = on_basis[m]
        if not math.isnan(rate):
            row[:] = -time * math.log1p(rate)
        elif has_spread and time:
            per_year = 1 / time
            for i in range(BLOCK):
                row[i] = source[i] - time * log1p((spread + gap[i]) * exp(source[i] * per_year))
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
    market = years[year]
    last = years[max(year - 1, 0)]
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
        benefit = pricing.guaranteed[kind, year - 1]
        owed = pricing.owed[kind, year - 1]
        share = pricing.shares[kind]
        is_accruals = kind == pricing.accrual_kind
        wedge = pricing.wedges[kind, year]
        for i in range(BLOCK):
            level = opening[kind, i] if year else 1.0
            rise = 1 + min(max(market.inflation[i] - wedge, floor), cap)
            when_paid = part(rise, pricing.elapsed)
            expected = outlook[kind, 0, i]
            market.guaranteed_paid[i] += level * benefit * when_paid
            market.guaranteed_surprise[i] += level * benefit * (when_paid - expected)
            market.guaranteed_due[i] += level * owed * expected * market.due_discount[i]
            market.guaranteed_level[i] += level * rise * share
            closing[kind, i] = level * rise
            if is_accruals:
                market.accrual_rise[i], market.accrual_rise_expected[i] = rise, expected


@lean
def _value_benefits(
    pricing: Pricing, year: int, discounts: Floats, outlook: _YearEnd, lag: int, worth: Record
) -> None:
    """Σ level × payment × G × discount factor, over the payments after this year's."""
    growth, levels = outlook.growth, outlook.levels
    for m in range(len(pricing.times) - year):
        payment = pricing.conditional[year + m]
        for i in range(BLOCK if payment else 0):
            worth.conditional[i] += payment * discounts[m, i]
        for kind in range(len(pricing.bounds)):
            payment = pricing.owed[kind, year + m]
            increases = growth[kind, m + lag]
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

"""The benefits valued in every scenario and year, before any policy has indexed or cut them."""

import math
from typing import NamedTuple

from xlalm.arrays import Floats
from xlalm.compiled import lean, lean_kernel
from xlalm.realfund.blocks import AT_ONCE, Record, aligned, exp, four, log1p, part
from xlalm.realfund.economy.interpolation import TILE, interpolate
from xlalm.realfund.lanes import BLOCK, scenarios
from xlalm.realfund.liabilities.layout import MARKET, WORTH, Drawn, Revalued, Views
from xlalm.realfund.liabilities.normal_costs import restate_costs
from xlalm.realfund.liabilities.pricing import Pricing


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
    owed: Floats
    """Σ level × payment × growth over the kinds, by maturity."""


class _Workspace(NamedTuple):
    """Swaps compare a year's two ends. Each closing serves as the next opening, uncopied."""

    opening: _YearEnd
    closing: _YearEnd
    yearly: Floats
    """The market's discount factor for an average year up to each maturity."""
    discounts: Floats
    scratch: Floats
    tile: Floats
    accrual_rise: Floats
    no_rise: Floats
    no_gap: Floats
    main_force: Floats


def revalue(
    pricing: Pricing, views: Views, drawn: Drawn, space: Revalued | None = None
) -> Revalued:
    """Value the benefits in every view, scenario and year. Any `space` must hold zeros."""
    space = space or space_for(views, drawn)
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
        return _YearEnd(filled(0, n + 1), filled(0, n + 1), growth, levels, filled(0, n + 1))

    work = _Workspace(
        opening=year_end(),
        closing=year_end(),
        yearly=filled(0, n),
        discounts=filled(0, n),
        scratch=filled(0, n + AT_ONCE),
        tile=aligned((TILE, pricing.outlooks.shape[-1])),
        accrual_rise=filled(1),
        no_rise=filled(1),
        no_gap=filled(0),
        main_force=filled(0),
    )
    _revalue(pricing, views, drawn, found, work)
    return space


@lean_kernel
def _revalue(
    pricing: Pricing, views: Views, drawn: Drawn, found: Revalued, work: _Workspace
) -> None:
    n, scratch = len(pricing.times), work.scratch
    is_open = pricing.is_open
    n_discounted = views.n_bases + views.n_rises
    # Swaps struck on the market's own curve are discounted as the benefits just were.
    swaps_agree = n_discounted == 1 and pricing.on_market
    for block in range(len(drawn.inflation)):
        opening, closing = work.closing, work.opening
        for year in range(drawn.inflation.shape[1]):
            opening, closing = closing, opening
            market = found.market[block, year]
            n_due = n if is_open else max(n - year, 0)  # A closed fund's last payment draws nearer.
            logs = closing.logs[:n_due]
            discounts = work.discounts[:n_due]
            gaps = drawn.spread_gaps[block, year]
            _log_discounts(pricing, year, drawn.states[block, year], logs)
            if pricing.has_spreads:
                _annualise(pricing, logs, work.yearly)
            _price_increases(pricing, year, drawn.inflation_states[block, year], work, closing)
            _move_prices(pricing, drawn, block, year, found.market[block], opening.on_basis[0])
            _raise_benefits(pricing, year, opening.growth, opening.levels, closing.levels, market)
            _add_up_payments(pricing, year, closing)
            for i in scenarios():
                work.accrual_rise[i] = market.accrual_rise[i]

            n_sets = 0
            for view in range(len(views.accrual_sets) if year else n_discounted):
                if view < n_discounted:
                    # A rise in rates is on the main basis.
                    gap = gaps[view * (view < len(gaps))] if len(gaps) else work.no_gap
                    on_basis = scratch if view else closing.on_basis
                    _discount(pricing, view, gap, logs, work.yearly, on_basis, discounts)
                elif view == views.rate_swaps and not swaps_agree:
                    _swap_discounts(opening.on_basis, opening.logs, closing.logs, discounts)
                # The rate swaps keep the opening outlook, whose maturities are a year longer.
                lag = int(view == views.rate_swaps)
                outlook = opening if lag else closing
                worth = found.worth[block, year, view]
                _value_benefits(pricing, year, discounts, outlook.owed[lag:], worth)
                if view == 0 and pricing.beyond[year]:
                    for i in scenarios():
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


@lean
def _price_increases(
    pricing: Pricing, year: int, states: Floats, work: _Workspace, closing: _YearEnd
) -> None:
    """Fill `closing.growth` from each kind's outlook. Kind 0 has no increases."""
    n = len(pricing.times)
    for kind in range(1, len(pricing.bounds)):
        rows = closing.growth[kind, : n if kind == pricing.accrual_kind else max(n - year, 0)]
        interpolate(pricing.outlooks[kind, year], pricing.grids[kind], states, work.tile, rows)
        for m in range(len(rows)):
            for i in scenarios():
                rows[m, i] = exp(rows[m, i])


@lean
def _log_discounts(pricing: Pricing, year: int, states: Floats, logs: Floats) -> None:
    """φ[t, m] + Ψ[m]·states."""
    for m in range(len(logs)):
        phi = pricing.phi[year, m]
        psi = pricing.psi[m, 0]
        for i in scenarios():
            logs[m, i] = phi + psi * states[0, i]
        for factor in range(1, len(states)):
            psi = pricing.psi[m, factor]
            if psi:
                for i in scenarios():
                    logs[m, i] += psi * states[factor, i]


@lean
def _annualise(pricing: Pricing, logs: Floats, yearly: Floats) -> None:
    """P^(1/t), which is 1 ÷ (1 + the zero rate)."""
    for m in range(len(logs)):
        per_year = 1 / pricing.times[m] if pricing.times[m] else 0.0
        for i in scenarios():
            yearly[m, i] = exp(logs[m, i] * per_year)


@lean
def _discount(
    pricing: Pricing, basis: int, gap: Floats, logs: Floats, yearly: Floats, on_basis: Floats,
    discounts: Floats,
) -> None:  # fmt: skip
    """Fill a basis's discount factors, and `on_basis` with their logs.

    On the curve a log is −t·log(1 + z + spread), which is log P − t·log(1 + spread·P^(1/t)). At
    a fixed rate it is −t·log(1 + rate).
    """
    spread = pricing.spreads[basis]
    force = math.log1p(pricing.fixed_rates[basis])
    for m in range(len(logs)):
        time = pricing.times[m]
        if not math.isnan(force):
            discount = exp(-time * force)
            for i in scenarios():
                on_basis[m, i] = -time * force
                discounts[m, i] = discount
        elif pricing.has_spreads:
            for i in scenarios():
                log = logs[m, i] - time * log1p((spread + gap[i]) * yearly[m, i])
                on_basis[m, i] = log
                discounts[m, i] = exp(log)
        else:
            for i in scenarios():
                on_basis[m, i] = log = logs[m, i]
                discounts[m, i] = exp(log)


@lean
def _swap_discounts(opening_basis: Floats, opening: Floats, closing: Floats, rows: Floats) -> None:
    """A payment's opening value on the basis, grown as the market's bond of its date has grown."""
    for m in range(len(rows)):
        for i in scenarios():
            rows[m, i] = exp(opening_basis[m + 1, i] - opening[m + 1, i] + closing[m, i])


@lean
def _move_prices(
    pricing: Pricing, drawn: Drawn, block: int, year: int, years: Record, log_due: Floats
) -> None:
    """The year's inflation, cash rate and longevity."""
    market = years[year]
    last = years[max(year - 1, 0)]
    has_longevity = drawn.longevity.shape[2] > 0
    for i in scenarios():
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
        for i in scenarios():
            state = drawn.states[block, max(year - 1, 0), factor, i]
            market.cash[i] -= pricing.cash_psi[factor] * state
    for i in scenarios():
        market.cash[i] = exp(market.cash[i])
        market.due_discount[i] = exp(log_due[i])


@lean
def _raise_benefits(
    pricing: Pricing, year: int, outlook: Floats, opening: Floats, closing: Floats, market: Record
) -> None:
    """Each kind's level rises by inflation within its bounds; a payment gets it to its date."""
    for i in scenarios():
        market.guaranteed_paid[i] = market.guaranteed_surprise[i] = 0.0
        market.guaranteed_due[i] = market.guaranteed_level[i] = 0.0
    for kind in range(len(pricing.bounds)):
        floor, cap = (pricing.bounds[kind, 0], pricing.bounds[kind, 1]) if year else (0.0, 0.0)
        benefit = pricing.guaranteed[kind, year - 1]
        owed = pricing.owed[kind, year - 1]
        share = pricing.shares[kind]
        is_accruals = kind == pricing.accrual_kind
        wedge = pricing.wedges[kind, year]
        for i in scenarios():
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
def _add_up_payments(pricing: Pricing, year: int, closing: _YearEnd) -> None:
    """Fill `closing.owed`, for the payments after this year's."""
    growth, levels, owed = closing.growth, closing.levels, closing.owed
    for m in range(len(pricing.times) - year):
        for i in scenarios():
            owed[m, i] = 0.0
        for kind in range(len(pricing.bounds)):
            payment = pricing.owed[kind, year + m]
            if payment:
                for i in scenarios():
                    owed[m, i] += levels[kind, i] * payment * growth[kind, m, i]


@lean
def _value_benefits(
    pricing: Pricing, year: int, discounts: Floats, owed: Floats, worth: Record
) -> None:
    """Σ payment × discount factor, over the payments after this year's."""
    for m in range(len(pricing.times) - year):
        payment = pricing.conditional[year + m]
        for i in scenarios():
            discount = discounts[m, i]
            worth.conditional[i] += payment * discount
            worth.guaranteed[i] += owed[m, i] * discount


@lean
def _value_accrual(
    pricing: Pricing, year: int, discounts: Floats, increases: Floats, rise: Floats,
    factors: Floats, cohorts: Floats, worth: Record,
) -> None:  # fmt: skip
    """The same for this year's service, and for a unit of each earlier year's, oldest first."""
    n = len(discounts)
    for m in range(n):
        payment = pricing.accrual[m]
        for i in scenarios():
            factor = discounts[m, i] * increases[m, i]
            worth.accrual[i] += payment * factor
            factors[m, i] = factor * rise[i]
    # Cohort c is year − 1 − c years old. Four cohorts by four maturities fit the registers.
    for first in range(0, len(cohorts), AT_ONCE):
        youngest = year - first - AT_ONCE
        for m in range(0, n - max(youngest, 0), AT_ONCE):
            at = youngest + m
            paid = four(pricing.accrual, at) + four(pricing.accrual, at + AT_ONCE)
            for i in scenarios():
                a = factors[m, i]
                b = factors[m + 1, i]
                c = factors[m + 2, i]
                d = factors[m + 3, i]
                for k in range(AT_ONCE):
                    total = cohorts[first + 3 - k, i] + paid[k] * a + paid[k + 1] * b
                    cohorts[first + 3 - k, i] = total + paid[k + 2] * c + paid[k + 3] * d
    for cohort in range(len(cohorts)):
        is_earned = cohort < year - 1
        wages = pricing.wages[cohort + 1] if is_earned else 0.0
        for i in scenarios():
            cohorts[cohort, i] *= is_earned
            worth.full_accrual[i] += wages * cohorts[cohort, i]

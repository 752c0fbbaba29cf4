"""Paying off a deficit in step with the payroll, on smoothed assets."""

import math

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import Record, part
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import CLOSED, Plan


@lean
def start_smoothing(plan: Plan, policy: Record, gains: Floats, books: Record) -> None:
    """Today's gap to the market. Equal parts hold it in the last row of `gains`."""
    gap = 0.0 if math.isnan(plan.smoothed_assets) else policy.initial_assets - plan.smoothed_assets
    for i in scenarios():
        books.unrecognised[i] = gains[-1, i] = gap


@lean
def smooth(
    plan: Plan, year: int, market: Record, gaps: Floats, gains: Floats, books: Record
) -> None:
    """Find what is not yet recognised, with N the smoothing years and i the basis's interest.

    In equal parts, each year's gain over i is recognised in N parts, and today's gap in N − 1.
    `gains` has them by age. Asymptotically, 1 ÷ N of the whole gap is recognised each year, once
    last year's has earned i. `gaps` are the year's opening `Drawn.spread_gaps`.
    """
    n = len(gains)
    remaining = 1 - plan.elapsed
    of_todays = max(n - 1 - year, 0) / (n - 1)
    is_fixed = not math.isnan(plan.rate)
    on_cash = 0.0 if is_fixed else 1.0
    beyond_cash = 1 + plan.rate if is_fixed else plan.spread
    # The newest row is free until the year's gain is known, so it holds 1 + i until then.
    for i in scenarios():
        gains[0, i] = on_cash * market.cash[i] + beyond_cash
    if len(gaps):
        for i in scenarios():
            gains[0, i] += gaps[0, i]
    for i in scenarios():
        growth = gains[0, i]
        interest = books.opening_assets[i] * (growth - 1)
        interest += books.net_flow[i] * (part(growth, remaining) - 1)
        gain = books.earnings[i] + books.hedge[i] + books.inflation_hedge[i] - interest
        carried = min(books.unrecognised[i], books.opening_assets[i]) * growth
        gains[0, i] = gain
        books.unrecognised[i] = (carried + gain) * (1 - 1 / n)
    if not plan.smooths_asymptotically:
        for i in scenarios():
            books.unrecognised[i] = gains[-1, i] * of_todays
    for age in range(-1 if plan.smooths_asymptotically else n - 2, -1, -1):
        older = min(age + 1, n - 2)
        for i in scenarios():
            books.unrecognised[i] += gains[age, i] * ((n - 1 - age) / n)
            gains[older, i] = gains[age, i]


@lean
def hold_in_corridor(plan: Plan, books: Record) -> None:
    """Smoothed assets stay within 1 ± the corridor times the market's."""
    for i in scenarios():
        most = plan.corridor * books.assets[i]
        books.unrecognised[i] = min(max(books.unrecognised[i], -most), most)


@lean
def smoothed_assets(books: Record, i: int) -> float:
    """Scenario `i`'s assets less the gains not yet recognised, and at least zero."""
    smoothed: float = books.assets[i] - books.unrecognised[i]
    return max(smoothed, 0.0)


@lean
def amortise(plan: Plan, year: int, policy: Record, annuities: Floats, books: Record) -> None:
    """(liabilities − smoothed assets) ÷ the annuity over the period."""
    period = policy.amortisation_period
    if plan.amortisation == CLOSED:
        period = max(period - (year - 1), 1.0)
    for i in scenarios():
        payment = (books.liabilities[i] - smoothed_assets(books, i)) / _annuity(
            annuities, period, i
        )
        books.amortised[i] = max(payment, _least(plan, books, i))


@lean
def amortise_in_layers(
    plan: Plan, year: int, policy: Record, annuities: Floats, layers: Floats, books: Record
) -> None:
    """What earlier layers will not pay off is a new layer, or if it is a gain, a credit.

    `layers` has each one's first payment: by year, and last those that already ran today. A
    surplus cancels them all, unless it is amortised too.
    """
    period, new = policy.amortisation_period, layers[year - 1]
    oldest = max(year - math.ceil(period), 0)
    for i in scenarios():
        new[i] = books.liabilities[i] - smoothed_assets(books, i)
        books.amortised[i] = 0.0
    for at in range(len(plan.running_layers)):
        balance = plan.running_layers[at, 0]
        years = plan.running_layers[at, 1]
        if year == 1:
            for i in scenarios():
                layers[-1 - at, i] = balance / _annuity(annuities, years, i)
        if years > year - 1:
            _pay_layer(plan, year - 1, years, annuities, layers[-1 - at], new, books)
    for layer in range(oldest, year - 1):
        _pay_layer(plan, year - 1 - layer, period, annuities, layers[layer], new, books)
    for i in scenarios():
        new[i] = new[i] / _annuity(annuities, period, i) if _layers_run(plan, books, i) else 0.0
        books.amortised[i] = max(books.amortised[i] + new[i], _least(plan, books, i))


@lean
def _layers_run(plan: Plan, books: Record, i: int) -> bool:
    in_deficit: bool = books.liabilities[i] > smoothed_assets(books, i)
    return in_deficit | plan.amortises_surplus


@lean
def _least(plan: Plan, books: Record, i: int) -> float:
    """The least payment: nothing, or a credit of all that the sponsor is scheduled to pay."""
    return -max(float(books.scheduled[i]), 0.0) if plan.amortises_surplus else 0.0


@lean
def _pay_layer(
    plan: Plan, age: int, period: float, annuities: Floats, first: Floats, unpaid: Floats,
    books: Record,
) -> None:  # fmt: skip
    """Pay this year's instalment, and take the value of all that are left off `unpaid`."""
    grown = (1 + plan.payroll_growth) ** age
    left = period - age
    for i in scenarios():
        first[i] *= _layers_run(plan, books, i)
        unpaid[i] -= grown * first[i] * _annuity(annuities, left, i)
        books.amortised[i] += grown * first[i] * min(left, 1.0)


@lean
def _annuity(annuities: Floats, period: float, i: int) -> float:
    """Σ (1 + g)^k·v^(k + τ) for k below `period`. A part of a year pays that part."""
    whole = int(period)
    value = annuities[whole, i]
    return float(value + (period - whole) * (annuities[whole + 1, i] - value))

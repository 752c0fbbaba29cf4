"""Paying off a deficit in step with the payroll, on smoothed assets."""

import math

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record, part
from xlalm.realfund.rules.plan import CLOSED, Plan


@lean
def smooth(plan: Plan, market: Record, gaps: Floats, gains: Floats, books: Record) -> None:
    """Each year's gain over the basis's interest is recognised in one part a row of `gains`.

    `gaps` are the year's opening `Drawn.spread_gaps`.
    """
    n, remaining = len(gains), 1 - plan.elapsed
    for i in range(BLOCK):
        growth = market.cash[i] + plan.spread if math.isnan(plan.rate) else 1 + plan.rate
        growth += gaps[0, i] if len(gaps) else 0.0
        interest = books.opening_assets[i] * (growth - 1)
        interest += books.net_flow[i] * (part(growth, remaining) - 1)
        gains[0, i] = books.earnings[i] + books.hedge[i] + books.inflation_hedge[i] - interest
        books.unrecognised[i] = 0.0
    for age in range(n - 2, -1, -1):
        for i in range(BLOCK):
            books.unrecognised[i] += gains[age, i] * ((n - 1 - age) / n)
            gains[age + 1, i] = gains[age, i]


@lean
def smoothed_assets(books: Record, i: int) -> float:
    smoothed: float = books.assets[i] - books.unrecognised[i]
    return max(smoothed, 0.0)


@lean
def amortise(plan: Plan, year: int, policy: Record, annuities: Floats, books: Record) -> None:
    """(liabilities − smoothed assets) ÷ the annuity over the period, or nothing in surplus."""
    period = policy.amortisation_period
    if plan.amortisation == CLOSED:
        period = max(period - (year - 1), 1.0)
    for i in range(BLOCK):
        deficit = max(books.liabilities[i] - smoothed_assets(books, i), 0.0)
        books.amortised[i] = deficit / _annuity(annuities, period, i)


@lean
def amortise_in_layers(
    plan: Plan, year: int, policy: Record, annuities: Floats, layers: Floats, books: Record
) -> None:
    """What earlier layers will not pay off is a new layer, or if it is a gain, a credit.

    `layers` has each one's first payment, by year. A surplus cancels them all.
    """
    period, new = policy.amortisation_period, layers[year - 1]
    oldest = max(year - math.ceil(period), 0)
    for i in range(BLOCK):
        new[i] = books.liabilities[i] - smoothed_assets(books, i)
        books.amortised[i] = 0.0
    for layer in range(oldest, year - 1):
        age = year - 1 - layer
        grown, left = (1 + plan.payroll_growth) ** age, period - age
        for i in range(BLOCK):
            layers[layer, i] *= books.liabilities[i] > smoothed_assets(books, i)
            new[i] -= grown * layers[layer, i] * _annuity(annuities, left, i)
            books.amortised[i] += grown * layers[layer, i] * min(left, 1.0)
    for i in range(BLOCK):
        in_deficit = books.liabilities[i] > smoothed_assets(books, i)
        new[i] = new[i] / _annuity(annuities, period, i) if in_deficit else 0.0
        books.amortised[i] = max(books.amortised[i] + new[i], 0.0)


@lean
def _annuity(annuities: Floats, period: float, i: int) -> float:
    """Σ (1 + g)^k·v^(k + τ) for k below `period`. A part of a year pays that part."""
    whole = int(period)
    value = annuities[whole, i]
    return float(value + (period - whole) * (annuities[whole + 1, i] - value))

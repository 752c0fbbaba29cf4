"""What the assets earn."""

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record, part
from xlalm.realfund.plan import Plan

RETURNS, BONDS_GAIN, LINKERS_GAIN = range(3)
"""The series of each portfolio."""


@lean
def of_mix(weights: Floats, portfolios: Floats, total: Floats) -> None:
    """Σ weight × the series of each of `Mix.portfolios`."""
    for i in range(BLOCK):
        total[i] = portfolios[0, i]
    for at in range(len(weights)):
        weight = weights[at]
        for i in range(BLOCK):
            total[i] += weight * portfolios[at + 1, i]


@lean
def earn(plan: Plan, year: int, weights: Floats, series: Floats, books: Record) -> None:
    """Opening assets × R + the net flow × ((1 + R)^(what is left of the year) − 1)."""
    of_mix(weights, series[RETURNS], books.portfolio_return)
    expenses, remaining = plan.expenses[year - 1], 1 - plan.elapsed
    for i in range(BLOCK):
        net = books.scheduled[i] + books.recovery[i] - books.benefits[i] - expenses
        rate = max(books.portfolio_return[i], -1.0)
        earnings = books.assets[i] * rate + net * (part(1 + rate, remaining) - 1)
        books.net_flow[i] = net
        books.portfolio_return[i] = rate
        books.earnings[i] = earnings
        books.opening_assets[i] = books.assets[i]
        books.assets[i] += net + earnings

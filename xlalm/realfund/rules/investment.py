"""What the assets earn."""

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record, part
from xlalm.realfund.rules.contributions import agreed
from xlalm.realfund.rules.plan import Plan

RETURNS, BONDS_GAIN, LINKERS_GAIN = range(3)
"""The series of each portfolio."""
DISCOUNTS = -1
"""Where there is collateral, a last series holds 1 ÷ (1 + each bond's zero rate)."""


@lean
def of_mix(held: Floats, portfolios: Floats, total: Floats) -> None:
    """Σ weight × each portfolio's series."""
    for i in range(BLOCK):
        total[i] = held[0, i] * portfolios[0, i]
    for at in range(1, len(held)):
        for i in range(BLOCK):
            total[i] += held[at, i] * portfolios[at, i]


@lean
def earn(plan: Plan, year: int, held: Floats, series: Floats, books: Record) -> None:
    """Opening assets × R + the net flow × ((1 + R)^(what is left of the year) − 1)."""
    of_mix(held, series[RETURNS], books.portfolio_return)
    expenses, remaining = plan.expenses[year - 1], 1 - plan.elapsed
    for i in range(BLOCK):
        net = agreed(books, i) - books.benefits[i] - expenses
        rate = max(books.portfolio_return[i], -1.0)
        earnings = books.assets[i] * rate + net * (part(1 + rate, remaining) - 1)
        books.net_flow[i] = net
        books.portfolio_return[i] = rate
        books.earnings[i] = earnings
        books.opening_assets[i] = books.assets[i]
        books.assets[i] += net + earnings

"""What the assets earn."""

import math

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import Record, exp, part
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import Holdings, Plan

RETURNS, BONDS_GAIN, LINKERS_GAIN = range(3)
"""The series of each portfolio."""
DISCOUNTS = -1
"""Where there is collateral, a last series holds 1 ÷ (1 + each bond's zero rate)."""


@lean
def of_mix(held: Floats, portfolios: Floats, total: Floats) -> None:
    """Σ weight × each portfolio's series."""
    for i in scenarios():
        total[i] = held[0, i] * portfolios[0, i]
    for at in range(1, len(held)):
        for i in scenarios():
            total[i] += held[at, i] * portfolios[at, i]


@lean
def earn(plan: Plan, year: int, held: Floats, series: Floats, books: Record) -> None:
    """Opening assets × R + the net flow × ((1 + R)^(what is left of the year) − 1)."""
    of_mix(held, series[RETURNS], books.portfolio_return)
    expenses = plan.expenses[year - 1]
    remaining = 1 - plan.elapsed
    for i in scenarios():
        net = books.agreed[i] - books.benefits[i] - expenses
        rate = max(books.portfolio_return[i], -1.0)
        earnings = books.assets[i] * rate + net * (part(1 + rate, remaining) - 1)
        books.net_flow[i] = net
        books.portfolio_return[i] = rate
        books.earnings[i] = earnings
        books.opening_assets[i] = books.assets[i]
        books.assets[i] += net + earnings


@lean
def return_margin(
    plan: Plan, holdings: Holdings, year: int, states: Floats, held: Floats, books: Record
) -> None:
    """The mix's compound expected return for the year ahead, less the basis's interest.

    A lognormal growth of mean m and variance v compounds at m ÷ √(1 + v ÷ m²).
    """
    for i in scenarios():
        log_discount = plan.cash_phi[year]
        for factor in range(len(states)):
            log_discount += plan.cash_psi[factor] * states[factor, i]
        cash = exp(-log_discount)
        mean = variance = 0.0
        for one in range(len(held)):
            mean += held[one, i] * (holdings.on_cash[one] * cash + holdings.beyond_cash[one])
            for other in range(len(held)):
                variance += held[one, i] * holdings.covariance[one, other] * held[other, i]
        interest = cash + plan.spread if math.isnan(plan.rate) else 1 + plan.rate
        books.return_margin[i] = mean / math.sqrt(1 + variance / mean**2) - interest

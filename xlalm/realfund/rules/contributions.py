"""What the sponsor pays."""

from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record
from xlalm.realfund.rules.plan import Plan
from xlalm.simulation.measures import TIE


@lean
def schedule(plan: Plan, year: int, policy: Record, market: Record, books: Record) -> None:
    """Contribution level × the schedule, which may follow wages."""
    amount = policy.contribution_level * plan.contributions[year - 1]
    for i in range(BLOCK):
        prices = market.prices_when_paid[i]
        books.scheduled[i] = amount * prices if plan.indexed_contributions else amount


@lean
def stop(policy: Record, books: Record) -> None:
    """Nothing scheduled is paid in a year that opens at or above Contribution stop."""
    level = policy.contribution_stop * (1 - TIE)
    for i in range(BLOCK):
        books.scheduled[i] *= books.funding_ratio[i] < level


@lean
def recover(policy: Record, books: Record) -> None:
    """Recovery contribution × (Recovery trigger × liabilities − assets), if that is positive."""
    trigger, share = policy.recovery_trigger, policy.recovery_contribution
    for i in range(BLOCK):
        books.recovery[i] = share * max(trigger * books.liabilities[i] - books.assets[i], 0.0)


@lean
def top_up(books: Record) -> None:
    """The sponsor keeps the assets from going below zero."""
    for i in range(BLOCK):
        books.top_up[i] = max(-books.assets[i], 0.0)
        books.assets[i] += books.top_up[i]


@lean
def agreed(books: Record, i: int) -> float:
    """The year's contributions, apart from any top-up at its end."""
    total: float = books.scheduled[i] + books.recovery[i] + books.amortised[i]
    return total


@lean
def add_up(plan: Plan, market: Record, in_full: bool, books: Record) -> None:
    """In today's money, each payment counts at the prices of its own date."""
    for i in range(BLOCK):
        paid, topped_up = agreed(books, i), books.top_up[i]
        if plan.in_todays_money:
            paid /= market.prices_when_paid[i]
            topped_up *= market.deflator[i]
        books.paid_in[i] += paid + topped_up
        if in_full:
            books.contributed[i] = paid + topped_up
            books.topped_up[i] += topped_up


@lean
def describe(plan: Plan, year: int, market: Record, books: Record) -> None:
    """Contributions ÷ the payroll. Year 0 sets the lump sum against the first year's."""
    payroll = plan.payroll[max(year - 1, 0)]
    for i in range(BLOCK if payroll else 0):
        paid = agreed(books, i) + books.top_up[i] if year else books.contributed[i]
        prices = market.prices_when_paid[i] if plan.indexed_contributions else 1.0
        books.contribution_rate[i] = paid / (payroll * prices)

"""What the sponsor pays."""

from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record
from xlalm.realfund.plan import Plan


@lean
def schedule(plan: Plan, year: int, policy: Record, market: Record, books: Record) -> None:
    """Contribution level × the schedule, which may follow wages."""
    amount = policy.contribution_level * plan.contributions[year - 1]
    for i in range(BLOCK):
        prices = market.prices_when_paid[i]
        books.scheduled[i] = amount * prices if plan.indexed_contributions else amount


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
def add_up(plan: Plan, market: Record, books: Record) -> None:
    """In today's money, each payment counts at the prices of its own date."""
    for i in range(BLOCK):
        paid, topped_up = books.scheduled[i] + books.recovery[i], books.top_up[i]
        if plan.in_todays_money:
            paid /= market.prices_when_paid[i]
            topped_up *= market.deflator[i]
        books.paid_in[i] += paid + topped_up

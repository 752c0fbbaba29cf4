"""What the sponsor and the members pay."""

import math

from xlalm.compiled import lean
from xlalm.realfund.blocks import Record
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import Plan
from xlalm.simulation.measures import TIE


@lean
def schedule(plan: Plan, year: int, policy: Record, market: Record, books: Record) -> None:
    """Contribution level × the schedule, which may follow wages."""
    amount = policy.contribution_level * plan.contributions[year - 1]
    for i in scenarios():
        prices = market.prices_when_paid[i]
        books.scheduled[i] = amount * prices if plan.indexed_contributions else amount


@lean
def stop(policy: Record, books: Record) -> None:
    """Nothing scheduled is paid in a year that opens at or above Contribution stop."""
    level = policy.contribution_stop * (1 - TIE)
    for i in scenarios():
        books.scheduled[i] *= books.funding_ratio[i] < level


@lean
def recover(policy: Record, books: Record) -> None:
    """Recovery contribution × (Recovery trigger × liabilities − assets), if that is positive."""
    trigger, share = policy.recovery_trigger, policy.recovery_contribution
    for i in scenarios():
        books.recovery[i] = share * max(trigger * books.liabilities[i] - books.assets[i], 0.0)


@lean
def agree(plan: Plan, year: int, policy: Record, market: Record, books: Record) -> None:
    """The year's contributions: the sponsor's within any cap, and the members' as typed.

    A cap in money is in today's money if the results are.
    """
    for i in scenarios():
        books.agreed[i] = books.scheduled[i] + books.recovery[i] + books.amortised[i]
    most, share = policy.contribution_cap, policy.contribution_rate_cap
    if min(most, share) < math.inf:
        of_payroll = share * plan.payroll[year - 1] if share < math.inf else math.inf
        for i in scenarios():
            prices = market.prices_when_paid[i]
            in_money = most * prices if plan.caps_in_todays_money else most
            cap = min(in_money, of_payroll * prices if plan.indexed_contributions else of_payroll)
            books.held_back[i] = max(books.agreed[i] - cap, 0.0)
            books.agreed[i] = min(books.agreed[i], cap)
    if len(plan.member_contributions):
        amount = plan.member_contributions[year - 1]
        for i in scenarios():
            prices = market.prices_when_paid[i]
            books.members[i] = amount * prices if plan.indexed_contributions else amount
            books.agreed[i] += books.members[i]


@lean
def top_up(books: Record) -> None:
    """The sponsor keeps the assets from going below zero."""
    for i in scenarios():
        books.top_up[i] = max(-books.assets[i], 0.0)
        books.assets[i] += books.top_up[i]


@lean
def add_up(plan: Plan, market: Record, in_full: bool, books: Record) -> None:
    """In today's money, each payment counts at the prices of its own date."""
    for i in scenarios():
        paid = books.agreed[i]
        topped_up = books.top_up[i]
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
    if payroll:
        for i in scenarios():
            paid = books.agreed[i] + books.top_up[i] if year else books.contributed[i]
            prices = market.prices_when_paid[i] if plan.indexed_contributions else 1.0
            books.contribution_rate[i] = paid / (payroll * prices)
            books.employer_rate[i] = (paid - books.members[i]) / (payroll * prices)

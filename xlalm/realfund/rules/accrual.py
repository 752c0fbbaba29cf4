"""An open fund's earlier years of service, each with its own indexation and cuts.

`levels` holds each year's service as a multiple of the pattern of accrual, and `values` what a unit
of it is worth. Their blocks lie end to end, oldest first: only at constant offsets can the compiler
see that they do not overlap.
"""

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import AT_ONCE, Record, four
from xlalm.realfund.lanes import BLOCK, scenarios
from xlalm.realfund.rules.plan import Plan


@lean
def roll_forward(plan: Plan, year: int, values: Floats, levels: Floats, books: Record) -> None:
    """Apply last year's decisions, and in the same pass find this year's payment and the value."""
    payments = plan.accrual_payments[year - 1]
    wages = plan.earlier_wages[year - 1]
    newest = year - 2
    payment = payments[newest]
    for i in scenarios():
        books.accrual_due[i] = books.credited[i] * payment
        books.carried[i] = books.credited[i] * values[newest * BLOCK + i]
    for first in range(0, newest, AT_ONCE):
        some_levels = levels[first * BLOCK :]
        some_values = values[first * BLOCK :]
        paid = four(payments, first)
        earned = four(wages, first)
        for i in scenarios():
            kept = books.kept[i]
            made_good = books.made_good[i]
            due = books.accrual_due[i]
            value = books.carried[i]
            for k in range(AT_ONCE):
                level = some_levels[k * BLOCK + i] * kept + earned[k] * made_good
                some_levels[k * BLOCK + i] = level
                due += level * paid[k]
                value += level * some_values[k * BLOCK + i]
            books.accrual_due[i], books.carried[i] = due, value
    for i in scenarios():
        levels[newest * BLOCK + i] = books.credited[i]


@lean
def value_elsewhere(values: Floats, levels: Floats, books: Record) -> None:
    """Σ level × value, in another view than the one rolled forward."""
    for i in scenarios():
        books.carried_elsewhere[i] = 0.0
    for first in range(0, len(values) // BLOCK, AT_ONCE):
        some_levels = levels[first * BLOCK :]
        some_values = values[first * BLOCK :]
        for i in scenarios():
            value = books.carried_elsewhere[i]
            for k in range(AT_ONCE):
                value += some_levels[k * BLOCK + i] * some_values[k * BLOCK + i]
            books.carried_elsewhere[i] = value

"""The fund's schedules and choices, as the rules read them. Nothing here varies by scenario."""

from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.blocks import AT_ONCE
from xlalm.realfund.liabilities.pricing import streams_of
from xlalm.realfund.liabilities.valuation import Valuation


class Plan(NamedTuple):
    """Schedules are by year from year 1, but `wages` are real and by year from 0.

    In year t + 1, the service of year s + 1 pays `accrual_payments[t, s]` for each unit. It was
    earned at `earlier_wages[t, s]`, which is 0 unless it was credited before year t.
    """

    contributions: Floats
    expenses: Floats
    conditional: Floats
    conditional_share: float
    wages: Floats
    accrual_payments: Floats
    earlier_wages: Floats
    elapsed: float
    is_open: bool
    accrual_is_conditional: bool
    indexed_contributions: bool
    in_todays_money: bool


def make_plan(valuation: Valuation, n_years: int) -> Plan:
    flows, conventions = valuation.cashflows, valuation.conventions
    streams, wage_growth = streams_of(valuation, n_years), 1 + conventions.real_wage_growth
    contributions = np.array(flows.contributions, float)
    if conventions.indexed_contributions:
        contributions *= wage_growth**valuation.times
    served = np.arange(1, n_years + AT_ONCE + 1)
    ages = np.arange(n_years + 1)[:, None] - served
    return Plan(
        contributions=contributions,
        expenses=np.array(flows.expenses, float),
        conditional=streams.conditional,
        conditional_share=streams.conditional_share,
        wages=wage_growth ** np.arange(n_years + 1.0),
        accrual_payments=streams.accrual[np.maximum(ages, 0)] * (ages >= 0),
        earlier_wages=wage_growth ** served.astype(float) * (ages > 0),
        elapsed=conventions.elapsed,
        is_open=any(flows.accrual.benefits),
        accrual_is_conditional=flows.accrual.indexation.rule == "conditional",
        indexed_contributions=conventions.indexed_contributions,
        in_todays_money=conventions.in_todays_money,
    )

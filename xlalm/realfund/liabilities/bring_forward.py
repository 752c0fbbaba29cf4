"""Brings cash flows forward from the last valuation to the date of the study."""

from dataclasses import replace

import numpy as np

from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.liabilities.cashflows import CashFlows, Tranche
from xlalm.realfund.liabilities.valuation import guaranteed_bounds

Amounts = tuple[float, ...]


def brought_forward(
    flows: CashFlows, years: float, inflation: float, conventions: Conventions
) -> CashFlows:
    """The cash flows as they stand n + f `years` later, after this yearly `inflation`.

        payment k = ((1 − f) × payment (k + n) + f × payment (k + n + 1)) × increase^(n + f)

    The increase is the column's own guaranteed one, or that of wages for indexed contributions.
    """
    whole, fraction = divmod(years, 1)

    def later(amounts: Amounts, increase: float = 0.0) -> Amounts:
        left = np.array([*amounts[int(whole) :], 0.0])
        blended = (1 - fraction) * left[:-1] + fraction * left[1:]
        return tuple((blended * (1 + increase) ** years).tolist())

    def raised(tranche: Tranche) -> Tranche:
        rule = tranche.indexation
        increase = float(np.clip(inflation - rule.wedge.rate, *guaranteed_bounds(rule)))
        return replace(tranche, benefits=later(tranche.benefits, increase))

    wages = (1 + inflation) * (1 + conventions.real_wage_growth) - 1
    wages *= conventions.indexed_contributions
    return CashFlows(
        tranches=tuple(map(raised, flows.tranches)),
        contributions=later(flows.contributions, wages),
        expenses=later(flows.expenses),
        accrual=raised(flows.accrual),
        normal_cost=flows.normal_cost and raised(flows.normal_cost),
        payroll=flows.payroll and later(flows.payroll, wages),
        member_contributions=flows.member_contributions
        and later(flows.member_contributions, wages),
    )

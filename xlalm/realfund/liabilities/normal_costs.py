"""Restates the normal costs on a further basis, in every scenario."""

import math

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.lanes import BLOCK
from xlalm.realfund.liabilities.pricing import Pricing
from xlalm.realfund.liabilities.valuation import NEWTON_STEPS


@lean
def restate_costs(
    pricing: Pricing, year: int, is_main: bool, discounts: Floats, growth: Floats, levels: Floats,
    main_force: Floats, scratch: Floats, values: Floats,
) -> None:  # fmt: skip
    """Multiply the costs within `values` by ((1 + the main rate) ÷ (1 + this basis's))^D.

    Each rate is the single one that gives the scenario's remaining benefits the same value. The
    main basis comes first, and leaves the log of 1 + its rate in `main_force`.
    """
    n_left = len(pricing.times) - year
    for i in range(BLOCK):
        of_benefits = of_costs = 0.0
        for m in range(n_left):
            benefit = pricing.conditional[year + m]
            for kind in range(len(levels)):
                paid = pricing.guaranteed[kind, year + m]
                rise = levels[kind, i] * growth[kind, m, i]
                benefit += paid * rise
                of_costs += (paid - pricing.owed[kind, year + m]) * rise * discounts[m, i]
            scratch[m, i] = benefit
            of_benefits += benefit * discounts[m, i]
        force = 0.0
        for _ in range(NEWTON_STEPS if of_benefits > 0 else 0):
            step = math.exp(-force)
            discount = math.exp(-force * pricing.elapsed)
            value = timed = 0.0
            for m in range(n_left):
                value += scratch[m, i] * discount
                timed += scratch[m, i] * discount * pricing.times[m]
                discount *= step
            force += math.log(value / of_benefits) / max(timed / value, 1e-9)
        if is_main:
            main_force[i] = force
        values[i] -= of_costs * math.expm1(pricing.normal_cost_duration * (main_force[i] - force))

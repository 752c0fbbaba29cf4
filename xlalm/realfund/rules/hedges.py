"""Swaps on rates and inflation.

With a hedge ratio h they pay h × (the liabilities' gain − the bonds'). With a total hedge ratio
they pay h × the liabilities' gain − the bonds', so that swaps and bonds together cover h.
"""

from xlalm.compiled import lean
from xlalm.realfund.blocks import Record, part
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import Plan


@lean
def hedge_rates(plan: Plan, year: int, market: Record, swapped: Record, books: Record) -> None:
    """Settle the swaps on what the payments after this year's gain over cash.

    Their opening value grows as the market's bonds of the same dates do, which is `swapped`.
    """
    conditional_due = plan.conditional[year - 1]
    for i in scenarios():
        due = books.level[i] * conditional_due
        due += books.accrual_due[i] * market.accrual_rise_expected[i]
        due = due * market.due_discount[i] + books.uncut[i] * market.guaranteed_due[i]
        opening = books.liabilities[i] - market.opening_longevity[i] * due
        books.swapped[i] = _closing(market, swapped, books, i)
        gain = books.swapped[i] - opening * market.cash[i]
        cover = books.rate_cover[i]
        books.hedge[i] = _paid(plan, plan.rate_hedge_is_total, cover, gain, books, i)
        books.assets[i] += books.hedge[i]


@lean
def hedge_inflation(plan: Plan, market: Record, swapped: Record, books: Record) -> None:
    """Settle the swaps on what the benefits gain from inflation.

    That is the surprise in this year's payments, and what the year's inflation and the new
    outlook add to the later ones.
    """
    remaining = 1 - plan.elapsed
    for i in scenarios():
        rise = part(market.accrual_rise[i], plan.elapsed) - market.accrual_rise_expected[i]
        surprise = books.uncut[i] * market.guaranteed_surprise[i] + books.accrual_due[i] * rise
        surprise *= market.opening_longevity[i] * part(market.cash[i], remaining)
        gain = surprise + _closing(market, swapped, books, i) - books.swapped[i]
        cover = books.inflation_cover[i]
        books.inflation_hedge[i] = _paid(plan, plan.inflation_hedge_is_total, cover, gain, books, i)
        books.assets[i] += books.inflation_hedge[i]


@lean
def _closing(market: Record, swapped: Record, books: Record, i: int) -> float:
    """The benefits that were hedged at the opening, at the swaps' closing prices."""
    value = books.uncut[i] * swapped.guaranteed[i] + books.level[i] * swapped.conditional[i]
    closing: float = market.opening_longevity[i] * (value + books.carried_elsewhere[i])
    return closing


@lean
def _paid(plan: Plan, is_total: bool, cover: float, gain: float, books: Record, i: int) -> float:
    """What the swaps pay when the liabilities `gain` this much."""
    invested = max(books.opening_assets[i] + (1 - plan.elapsed) * books.net_flow[i], 0.0)
    of_bonds: float = invested * books.bonds_gain[i]
    if is_total:
        return float(cover * gain - books.affordable[i] * of_bonds)
    return cover * (gain - of_bonds)

"""Swaps on the risk that the bonds leave."""

from xlalm.compiled import lean
from xlalm.realfund.blocks import BLOCK, Record, part
from xlalm.realfund.rules.plan import Plan


@lean
def hedge_rates(plan: Plan, year: int, market: Record, swapped: Record, books: Record) -> None:
    """Hedge ratio × (what the payments after this year's gain over cash − what the bonds do).

    Their opening value grows as the market's bonds of the same dates do, which is `swapped`.
    """
    conditional_due = plan.conditional[year - 1]
    for i in range(BLOCK):
        due = books.level[i] * conditional_due
        due += books.accrual_due[i] * market.accrual_rise_expected[i]
        due = due * market.due_discount[i] + books.uncut[i] * market.guaranteed_due[i]
        opening = books.liabilities[i] - market.opening_longevity[i] * due
        books.swapped[i] = _closing(market, swapped, books, i)
        gain = books.swapped[i] - opening * market.cash[i]
        uncovered = gain - _invested(plan, books, i) * books.bonds_gain[i]
        books.hedge[i] = books.rate_cover[i] * uncovered
        books.assets[i] += books.hedge[i]


@lean
def hedge_inflation(plan: Plan, market: Record, swapped: Record, books: Record) -> None:
    """Inflation hedge ratio × (what the benefits gain from inflation − what the linkers do).

    That is the surprise in this year's payments, and what the year's inflation and the new
    outlook add to the later ones.
    """
    remaining = 1 - plan.elapsed
    for i in range(BLOCK):
        rise = part(market.accrual_rise[i], plan.elapsed) - market.accrual_rise_expected[i]
        surprise = books.uncut[i] * market.guaranteed_surprise[i] + books.accrual_due[i] * rise
        surprise *= market.opening_longevity[i] * part(market.cash[i], remaining)
        gain = surprise + _closing(market, swapped, books, i) - books.swapped[i]
        uncovered = gain - _invested(plan, books, i) * books.bonds_gain[i]
        books.inflation_hedge[i] = books.inflation_cover[i] * uncovered
        books.assets[i] += books.inflation_hedge[i]


@lean
def _closing(market: Record, swapped: Record, books: Record, i: int) -> float:
    """The benefits that were hedged at the opening, at the swaps' closing prices."""
    value = books.uncut[i] * swapped.guaranteed[i] + books.level[i] * swapped.conditional[i]
    closing: float = market.opening_longevity[i] * (value + books.carried_elsewhere[i])
    return closing


@lean
def _invested(plan: Plan, books: Record, i: int) -> float:
    """The assets that were held, on average over the year."""
    held: float = books.opening_assets[i] + (1 - plan.elapsed) * books.net_flow[i]
    return max(held, 0.0)

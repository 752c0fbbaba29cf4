"""What the members are paid and promised: valuation, conditional indexation, cuts, catch-up."""

from xlalm.compiled import lean
from xlalm.realfund.blocks import Record, part
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import Plan
from xlalm.simulation.measures import TIE

HIGHEST_FUNDING_RATIO = 10.0
LARGEST_CUT = 0.9
_TINY = 1e-12


@lean
def ratio_of(assets: float, liabilities: float) -> float:
    """The funding ratio, held to `HIGHEST_FUNDING_RATIO`."""
    is_below = assets < HIGHEST_FUNDING_RATIO * liabilities
    return assets / liabilities if is_below else HIGHEST_FUNDING_RATIO


@lean
def pay(plan: Plan, year: int, market: Record, books: Record) -> None:
    """Today's guaranteed and conditional benefits, and those accrued since."""
    conditional = plan.conditional[year - 1]
    for i in scenarios():
        paid = books.uncut[i] * market.guaranteed_paid[i] + books.level[i] * conditional
        paid += books.accrual_due[i] * part(market.accrual_rise[i], plan.elapsed)
        books.benefits[i] = market.opening_longevity[i] * paid


@lean
def value(plan: Plan, year: int, market: Record, worth: Record, books: Record) -> None:
    """The liabilities with the year's accrual, and the funding ratio that decides the rest."""
    wages = plan.wages[year]
    is_conditional = 1.0 * plan.accrual_is_conditional
    for i in scenarios():
        longevity = market.longevity[i]
        guaranteed = books.uncut[i] * worth.guaranteed[i] + (1 - is_conditional) * books.carried[i]
        conditional = books.level[i] * worth.conditional[i] + is_conditional * books.carried[i]
        books.accrual[i] = longevity * wages * market.prices[i] * worth.accrual[i]
        books.conditional[i] = longevity * conditional
        books.liabilities[i] = longevity * guaranteed + books.conditional[i] + books.accrual[i]
        books.deciding_ratio[i] = ratio_of(books.assets[i], books.liabilities[i])


@lean
def cut(policy: Record, books: Record) -> None:
    """Every benefit falls by (1 − funding ratio ÷ Cut trigger) ÷ Cut spread, if positive."""
    trigger = policy.cut_trigger
    pace = 1 / (max(trigger, _TINY) * policy.cut_spread)
    for i in scenarios():
        share = min(max(trigger - books.deciding_ratio[i], 0.0) * pace, LARGEST_CUT)
        books.cut[i] = share
        books.saving[i] = share * books.liabilities[i]
        books.liabilities[i] -= books.saving[i]
        books.conditional[i] *= 1 - share


@lean
def index(policy: Record, market: Record, books: Record) -> None:
    """Conditional benefits get inflation × (ratio − start) ÷ (full − start), between 0 and all."""
    start = policy.indexation_start
    # When full is not above start, indexation is all or nothing at start.
    slope = 1 / max(policy.indexation_full - start, _TINY)
    for i in scenarios():
        share = min(max((books.deciding_ratio[i] - start) * slope, 0.0), 1.0)
        books.indexation[i] = share * max(market.inflation[i], 0.0)
        books.cost_of_indexation[i] = books.indexation[i] * books.conditional[i]
        books.conditional[i] += books.cost_of_indexation[i]
        books.liabilities[i] += books.cost_of_indexation[i]


@lean
def catch_up(plan: Plan, policy: Record, market: Record, worth: Record, books: Record) -> None:
    """Catch-up × (assets ÷ Indexation full − liabilities) is spent, up to the arrears."""
    share, is_conditional = policy.catch_up, 1.0 * plan.accrual_is_conditional
    affordable = 1 / max(policy.indexation_full, policy.indexation_start, _TINY)
    for i in scenarios():
        in_full = worth.conditional[i] + is_conditional * worth.full_accrual[i]
        arrears = max(market.longevity[i] * market.prices[i] * in_full - books.conditional[i], 0.0)
        budget = share * max(books.assets[i] * affordable - books.liabilities[i], 0.0)
        books.catch_up[i] = min(budget, arrears)
        books.restored[i] = books.catch_up[i] / max(arrears, 1e-300)
        books.liabilities[i] += books.catch_up[i]


@lean
def carry_forward(plan: Plan, year: int, market: Record, books: Record) -> None:
    """The levels of the benefits after the year's decisions."""
    wages, is_conditional = plan.wages[year], plan.accrual_is_conditional
    for i in scenarios():
        prices = market.prices[i]
        uncut = 1 - books.cut[i]
        restored = books.restored[i]
        kept = uncut * (1 + books.indexation[i]) * (1 - restored)
        books.uncut[i] *= uncut
        books.never_cut[i] *= uncut
        books.raised[i] = 0.0
        books.level[i] = books.level[i] * kept + restored * prices
        books.kept[i] = kept if is_conditional else uncut * market.accrual_rise[i]
        books.made_good[i] = restored * prices if is_conditional else 0.0
        books.credited[i] = wages * prices * uncut


@lean
def value_after(plan: Plan, market: Record, worth: Record, books: Record, total: Record) -> None:
    """The liabilities after the year's decisions, in the view `worth`, into the line `total`."""
    for i in scenarios():
        # The values of earlier accrual already hold the year's guaranteed increase.
        changed = (1 - books.cut[i]) * (1 + books.raised[i])
        kept = books.kept[i] if plan.accrual_is_conditional else changed
        value = books.uncut[i] * worth.guaranteed[i] + books.level[i] * worth.conditional[i]
        value += kept * books.carried_elsewhere[i] + books.made_good[i] * worth.full_accrual[i]
        total[i] = market.longevity[i] * (value + books.credited[i] * worth.accrual[i])


@lean
def close(assets: Record, books: Record) -> None:
    """The funding ratio on the basis of `books`."""
    for i in scenarios():
        books.funding_ratio[i] = ratio_of(assets[i], books.liabilities[i])


@lean
def track_extremes(year: int, books: Record) -> None:
    """Keep the lowest and the highest funding ratio so far."""
    for i in scenarios():
        ratio = books.funding_ratio[i]
        books.lowest_ratio[i] = min(books.lowest_ratio[i], ratio) if year else ratio
        books.highest_ratio[i] = max(books.highest_ratio[i], ratio) if year else ratio


@lean
def find_buffer(assets: Record, books: Record) -> None:
    """Assets less the liabilities on the basis of `books`, without rounding error."""
    for i in scenarios():
        buffer = assets[i] - books.liabilities[i]
        books.buffer[i] = 0.0 if abs(buffer) < TIE * assets[i] else buffer

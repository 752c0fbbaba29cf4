"""The endgame: buying out, releasing surplus, and what the sponsor and the members stand to lose.

After a buy-out the other rules still run, as the loops must not branch by scenario. The `undo_`
functions here then take back whatever they did to a fund that is `bought_out`.
"""

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.realfund.blocks import Record, part
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.collateral import HIGHEST_HEADROOM
from xlalm.realfund.rules.plan import Plan
from xlalm.simulation.measures import TIE


@lean
def share_surplus(policy: Record, on_surplus: Floats, on_buy_out: Floats, books: Record) -> None:
    """Buy out, or else release, given the liabilities L on each rule's basis.

    A buy-out releases all assets above L. Otherwise s × max(assets − θ·L, 0) is released. The
    sponsor is refunded 1 − m of it, and benefits are `raised` by m × release ÷ what is kept: L or
    θ·L.
    """
    trigger, members = policy.buy_out_trigger * (1 - TIE), policy.members_share
    for i in scenarios():
        assets = books.assets[i]
        is_open = books.bought_out[i] == 0
        buys_out = is_open & (on_buy_out[i] > 0) & (assets >= trigger * on_buy_out[i])
        kept = on_buy_out[i] if buys_out else policy.surplus_threshold * max(on_surplus[i], 0.0)
        pace = 1.0 if buys_out else policy.surplus_release * is_open
        release = pace * max(assets - kept, 0.0)
        books.refund[i] = (1 - members) * release
        books.raised[i] = members * release / kept if kept > 0 else 0.0
        books.was_insured[i] = books.bought_out[i]
        books.bought_out[i] = 1.0 if buys_out else books.bought_out[i]


@lean
def pay_out(plan: Plan, market: Record, books: Record) -> None:
    """Pay the refund, and raise every benefit."""
    for i in scenarios():
        factor = 1 + books.raised[i]
        refund = books.refund[i]
        books.assets[i] -= refund
        books.refunded[i] += refund * market.deflator[i] if plan.in_todays_money else refund
        books.uplift[i] = books.raised[i] * books.liabilities[i]
        books.uncut[i] *= factor
        books.level[i] *= factor
        books.kept[i] *= factor
        books.made_good[i] *= factor
        books.credited[i] *= factor


@lean
def raise_liabilities(books: Record, own: Record) -> None:
    """Raise them on the basis whose books are `own`, and keep the ratio from before."""
    for i in scenarios():
        own.ratio_at_buy_out[i] = own.funding_ratio[i]
        own.liabilities[i] *= 1 + books.raised[i]


@lean
def insure(books: Record) -> None:
    """The insurer's promise is then the only asset, and is worth what the liabilities are."""
    for i in scenarios():
        is_insured = books.bought_out[i] > 0
        books.insurance[i] = books.liabilities[i] - books.assets[i] if is_insured else 0.0
        books.assets[i] = books.liabilities[i] if is_insured else books.assets[i]
        books.unrecognised[i] *= 1 - books.bought_out[i]


@lean
def track_extremes(books: Record, own: Record) -> None:
    """The last ratio that counts is the one that set off the buy-out."""
    for i in scenarios():
        ratio = own.ratio_at_buy_out[i] if books.bought_out[i] else own.funding_ratio[i]
        if not books.was_insured[i]:
            own.lowest_ratio[i] = min(own.lowest_ratio[i], ratio)
            own.highest_ratio[i] = max(own.highest_ratio[i], ratio)


@lean
def undo_contributions(books: Record) -> None:
    """Cancel the year's contributions in the scenarios that have bought out."""
    for i in scenarios():
        if books.bought_out[i]:
            books.scheduled[i] = books.recovery[i] = books.amortised[i] = 0.0
            books.held_back[i] = books.members[i] = books.agreed[i] = 0.0


@lean
def undo_investment(books: Record) -> None:
    """Only the benefits still leave the books."""
    for i in scenarios():
        if books.bought_out[i]:
            books.earnings[i] = books.hedge[i] = books.inflation_hedge[i] = books.top_up[i] = 0.0
            books.portfolio_return[i] = 0.0
            books.assets[i] = books.opening_assets[i] - books.benefits[i]


@lean
def undo_decisions(books: Record) -> None:
    """Nothing more is accrued, cut or granted."""
    for i in scenarios():
        if books.bought_out[i]:
            added = books.accrual[i] + books.cost_of_indexation[i] + books.catch_up[i]
            books.liabilities[i] += books.saving[i] - added
            books.accrual[i] = books.cost_of_indexation[i] = books.catch_up[i] = 0.0
            books.saving[i] = books.cut[i] = books.indexation[i] = books.restored[i] = 0.0
            books.deciding_ratio[i] = 1.0


@lean
def undo_credit(books: Record) -> None:
    """Cancel the year's accrual in the scenarios that have bought out."""
    for i in scenarios():
        books.credited[i] *= 1 - books.bought_out[i]


@lean
def undo_description(books: Record, own: Record) -> None:
    """What an insured fund reports, on the basis whose books are `own`."""
    for i in scenarios():
        if books.bought_out[i]:
            own.funding_ratio[i] = own.smoothed_ratio[i] = 1.0
            own.buffer[i] = own.growth_assets[i] = own.return_margin[i] = 0.0
            own.rate_cover[i] = own.inflation_cover[i] = 0.0
            own.headroom[i] = HIGHEST_HEADROOM


@lean
def discount(plan: Plan, year: int, market: Record, on_buy_out: Floats, books: Record) -> None:
    """Add the year to Net cost and Default loss, each discounted at the scenario's cash.

    The sponsor fails in year t with the chance (1 − h)^(t − 1) × h, and the members then lose what
    the assets lack of the buy-out cost.
    """
    chance = (1 - plan.sponsor_default) ** (year - 1) * plan.sponsor_default
    for i in scenarios():
        when_paid = books.discount[i] / part(market.cash[i], plan.elapsed)
        books.discount[i] /= market.cash[i]
        at_close = books.top_up[i] - books.refund[i]
        books.net_cost[i] += books.agreed[i] * when_paid + at_close * books.discount[i]
        lacking = max(on_buy_out[i] - books.assets[i], 0.0) * (1 - books.bought_out[i])
        books.default_loss[i] += chance * books.discount[i] * lacking

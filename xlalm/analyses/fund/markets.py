"""Warnings of bonds, hedges and stresses that may not mean what their user takes them to."""

from collections.abc import Iterator, Sequence

from xlalm.arrays import Floats
from xlalm.caveats import Caveat, Topic
from xlalm.inverse.problem import Parameter
from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.scenarios import CASH_RISK
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules.levers import TOTAL_HEDGE_RATIO, TOTAL_INFLATION_HEDGE_RATIO
from xlalm.realfund.stress import Stress, Stressed, no_stress
from xlalm.tables.labels import listed, quoted
from xlalm.tables.settings import Settings

_ROUNDING = 0.025
"""A hedge ratio is set in steps of five points, so bonds may exceed it by half of one."""
_NOTABLE = 0.01
"""A smaller volatility, or share of the liabilities' risk, is not worth a warning."""


def unstated_credit(fund: RealFund) -> list[Caveat]:
    """Offers the kind credit to bonds with a risk of their own."""
    economy = fund.economy
    described = zip(fund.assets, economy.kinds, economy.own_volatilities, strict=True)
    names = [
        quoted(a.name) for a, kind, risk in described if kind == "other bond" and risk > _NOTABLE
    ]
    if not (names and isinstance(economy, GeneratedEconomy)):
        return []
    text = (
        f"No loss on {listed(names, 60)} is earned back, which overstates the long-term risk of a "
        "corporate bond."
    )
    remedy = 'In assets, add a column Kind and enter "credit" or "government".'
    plainly = (
        f"The model assumes that a fall in the price of {listed(names, 60)} is never made good, "
        "which overstates the long-term risk of bonds."
    )
    return [Caveat(f"{text} {remedy}", Topic.ASSUMPTIONS, for_board=plainly)]


def unmoved_spreads(fund: RealFund) -> Iterator[str]:
    """Says what a scenario file lacks for a basis that follows a spread."""
    follows = any(basis.follows for basis in fund.conventions.bases)
    if follows and not isinstance(fund.economy, GeneratedEconomy):
        yield (
            "The scenario file holds no credit spreads, so Spread follows acts only in the "
            "stresses. In the scenarios, credit does not hedge the liabilities' spread."
        )


def low_rate_volatility(
    fund: RealFund, settings: Settings, parameters: Sequence[Parameter]
) -> list[Caveat]:
    """Warns if a search is to choose a hedge or a bond's weight on the default rate volatility."""
    hedging = {fund.rate_hedge, *(asset.name for asset in fund.assets if asset.duration > 1)}
    is_free = any(each.name in hedging and each.lower < each.upper for each in parameters)
    is_default = isinstance(fund.economy, GeneratedEconomy) and not settings.was_given(
        "Rate volatility"
    )
    if not (is_free and is_default and fund.conventions.bases[0].rate is None):
        return []
    text = (
        "The advice on hedging rests on the default Rate volatility of 0.8%, which is low: UK and "
        "US yields since 1998 suggest about 1.1%. A higher one would favour more hedging."
    )
    plainly = (
        "The study assumes that interest rates move less than they have in the past. With larger "
        "moves, more hedging would look better."
    )
    return [Caveat(text, Topic.ASSUMPTIONS, for_board=plainly)]


def short_swaps(fund: RealFund, whose: str, policy: Sequence[float] | Floats) -> list[Caveat]:
    """Warns where the bonds alone cover more than a total hedge ratio asks for."""
    levels, found = fund.named(policy), []
    if levels.keys().isdisjoint((TOTAL_HEDGE_RATIO, TOTAL_INFLATION_HEDGE_RATIO)):
        return []
    held = fund.position(policy)
    bonds = Stressed(fund, held, no_stress(fund)).without_swaps()
    for lever, ratio, cover in (
        (TOTAL_HEDGE_RATIO, held.hedge_ratio, bonds.total_hedge),
        (TOTAL_INFLATION_HEDGE_RATIO, held.inflation_hedge_ratio, bonds.total_inflation_hedge),
    ):
        if lever in levels and cover is not None and cover > ratio + _ROUNDING:
            text = (
                f"Under {whose} the bonds alone hedge {cover:.0%}, more than the {lever} of "
                f"{ratio:.0%}, so swaps are sold to undo the rest. Check that this is meant."
            )
            risk = "interest-rate" if lever == TOTAL_HEDGE_RATIO else "inflation"
            plainly = (
                f"Under {whose} the bonds alone hedge {cover:.0%} of the {risk} risk. To hedge "
                f"only {ratio:.0%}, the fund must take on risk again through swaps."
            )
            found.append(Caveat(text, Topic.POLICY, for_board=plainly))
    return found


def unstressed(fund: RealFund, stresses: Sequence[Stress]) -> list[Caveat]:
    """Names the assets that may be held, and whose own risk no stress touches."""
    moves_spreads = any(stress.spreads for stress in stresses)
    moves_rates = any(stress.rates or stress.inflation for stress in stresses)
    names = []
    for at, (holding, risk) in enumerate(
        zip(fund.mix.holdings, fund.economy.own_volatilities, strict=True)
    ):
        kind = fund.economy.kinds[at]
        is_held = holding.weight or holding.name in fund.chosen
        is_touched = any(stress.assets[at] for stress in stresses) or (
            moves_spreads if kind == "credit" else moves_rates and kind == "government"
        )
        if is_held and risk > CASH_RISK and not is_touched:
            names.append(quoted(holding.name))
    text = (
        f"No stress touches the risk of {listed(names, 80)}, so the stresses understate it. Give "
        "each a column in the table stresses, or a Kind that a stress moves."
    )
    plainly = f"No stress test includes a loss on {listed(names, 80)}, so they understate the risk."
    return [Caveat(text, Topic.ASSUMPTIONS, for_board=plainly)] if names else []


def fixed_normal_costs(fund: RealFund, settings: Settings) -> list[Caveat]:
    """Warns if a stress on rates would move the liabilities, but not their normal costs."""
    on_curve = fund.conventions.bases[0].rate is None
    if not (on_curve and fund.cashflows.normal_cost) or settings.was_given("Normal cost duration"):
        return []
    text = (
        "The stresses leave the normal costs as typed, where a valuation would reset them, so they "
        "overstate how the liabilities move with rates. Set Normal cost duration; about 25 is "
        "usual."
    )
    return [Caveat(text, Topic.ASSUMPTIONS, audience="modeller")]

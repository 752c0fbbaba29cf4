"""What the fund holds for the year ahead: de-risking, the VaR rule and the swaps.

`held` `(n_assets, BLOCK)` has each scenario's weights.
"""

import math

from xlalm.arrays import Floats
from xlalm.compiled import lean
from xlalm.ldi.trading import exposure_at
from xlalm.realfund.blocks import Record
from xlalm.realfund.lanes import scenarios
from xlalm.realfund.rules.plan import Holdings, Plan

FULL_COLLATERAL = 0.25
"""Below this funding ratio the swaps shrink with the assets."""
_TINY = 1e-12


@lean
def de_risk(plan: Plan, year: int, policy: Record, books: Record) -> None:
    """Progress is (ratio − start) ÷ (end − start), or year ÷ De-risking years if that is more."""
    start, by_time = policy.de_risking_start, year / policy.de_risking_years
    # Where a search takes the end below the start, it is all or nothing at the start.
    slope = 1 / max(policy.de_risking_end - start, _TINY)
    for i in scenarios():
        least = by_time if plan.re_risking else max(by_time, books.progress[i])
        books.progress[i] = min(max((books.funding_ratio[i] - start) * slope, least), 1.0)


@lean
def hold(weights: Floats, end_weights: Floats, held: Floats, books: Record) -> None:
    """Each weight goes the share `progress` of the way to its end weight."""
    for asset in range(len(held)):
        weight = weights[asset]
        move = end_weights[asset] - weights[asset]
        for i in scenarios():
            held[asset, i] = weight + books.progress[i] * move


@lean
def scale_growth(holdings: Holdings, rule: Floats, held: Floats, books: Record) -> None:
    """Multiply the growth assets by Y·Ψ_Y ÷ Ψ, within every asset's limits and without borrowing.

    The others share the rest as they did, or if they held nothing, the shortest takes it.
    """
    for i in scenarios():
        ratio, growth = max(books.funding_ratio[i], _TINY), 0.0
        for asset in range(len(held)):
            growth += holdings.growth[asset] * held[asset, i]
        lowest, highest = 0.0, max(1 / max(growth, _TINY), 1.0)
        for asset in range(len(held)):
            base, slope = _line(holdings, asset, held[asset, i], growth)
            if slope:
                one = (holdings.lowest[asset] - base) / slope
                other = (holdings.highest[asset] - base) / slope
                lowest, highest = max(lowest, min(one, other)), min(highest, max(one, other))
        multiplier = min(max(exposure_at(rule[0], rule[1], ratio) / ratio, lowest), highest)
        for asset in range(len(held)):
            base, slope = _line(holdings, asset, held[asset, i], growth)
            weight = base + slope * multiplier
            # What rounding leaves of a holding that is sold would count as a debt of collateral.
            held[asset, i] = weight if abs(weight) > _TINY else 0.0


@lean
def _line(holdings: Holdings, asset: int, weight: float, growth: float) -> tuple[float, float]:
    """The asset's weight is base + slope × the multiplier."""
    if holdings.growth[asset]:
        return 0.0, weight
    share = weight / (1 - growth) if abs(1 - growth) > 1e-9 else 1.0 * (asset == holdings.shortest)
    return share, -share * growth


@lean
def cover(ratio: float, end_ratio: float, books: Record, line: Floats) -> None:
    """A hedge ratio, on its way to End hedge ratio if there is one."""
    move = 0.0 if math.isnan(end_ratio) else end_ratio - ratio
    for i in scenarios():
        affordable = min(books.funding_ratio[i] * (1 / FULL_COLLATERAL), 1.0)
        books.affordable[i] = affordable
        line[i] = (ratio + books.progress[i] * move) * affordable

"""The strategy as a table of what to hold at each funding ratio, for compiled loops."""

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import inlined
from xlalm.ldi.claim import Claim

_NODES = np.linspace(-8, 8, 256)


def trading_rule(claim: Claim, years: Floats) -> tuple[Floats, Floats]:
    """Rising funding ratios and the amount at risk at each, `(n_steps, n_nodes)`, carried forward.

    The nodes crowd around k_α and k. Away from both, the amount is proportional to the ratio.
    """
    spread = claim.volatility * np.sqrt(years)
    around = _NODES * (1 + spread / 16) - spread / 2
    distances = np.sort(np.hstack([around, around + claim.gap / spread]))
    ratios = np.exp(np.clip(claim.log_price(distances, years), -600, 600))
    return np.maximum.accumulate(ratios, axis=1), ratios * claim.fund_volatility(distances, years)


@inlined
def exposure_at(nodes: Floats, amounts: Floats, ratio: float) -> float:
    """The amount at risk at `ratio`, from one step of a `trading_rule`."""
    last = len(nodes) - 1
    if ratio <= nodes[0]:
        exposure = ratio / nodes[0] * amounts[0]
    elif ratio >= nodes[last]:
        exposure = ratio / nodes[last] * amounts[last]
    else:
        # The count of nodes is a power of two, so the search needs no branches.
        at, stride = 0, (last + 1) // 2
        while stride:
            at += stride * (nodes[at + stride] <= ratio)
            stride //= 2
        within = (ratio - nodes[at]) / (nodes[at + 1] - nodes[at])
        exposure = amounts[at] + within * (amounts[at + 1] - amounts[at])
    return float(exposure)

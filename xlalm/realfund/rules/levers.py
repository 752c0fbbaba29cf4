"""What the board of a real fund can decide, and the asset mix that follows."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.simulation.levers import Balance, Lever

INITIAL_ASSETS = "Initial assets"
HEDGE_RATIO = "Hedge ratio"
_NEVER = 1e6
WHEN_OFF = {
    INITIAL_ASSETS: 0.0,
    "Lump sum": 0.0,
    "Contribution level": 1.0,
    "Recovery trigger": 0.0,
    "Recovery contribution": 0.0,
    HEDGE_RATIO: 0.0,
    "Indexation start": _NEVER,
    "Indexation full": _NEVER,
    "Catch-up": 0.0,
    "Cut trigger": 0.0,
    "Cut spread": 1.0,
}
"""Each rule's value when the policy leaves it out, in the order in which the kernel reads them."""


def rule_levers(cashflows: CashFlows, liabilities: float) -> tuple[Lever, ...]:
    """The levers of `WHEN_OFF`, for a fund whose benefits are worth `liabilities` today."""
    size = float(f"{liabilities:.1e}")
    unpaid = unindexed = ""
    if not any(cashflows.contributions):
        unpaid = "it multiplies the scheduled contributions, and there are none. Add a "
        unpaid += "Contributions column to the cash flows, or remove this row."
    tranches = (*cashflows.tranches, cashflows.accrual)
    if not any(each.indexation.rule == "conditional" and any(each.benefits) for each in tranches):
        unindexed = "no benefits are indexed conditionally. Set Indexation to conditional, or "
        unindexed += "remove this row."

    def ratio(name: str, highest: float, scale: float, *needs: str, unusable: str = "") -> Lever:
        return Lever(name, 0.0, highest, scale, optional=True, needs=needs, unusable=unusable)

    return (
        Lever(INITIAL_ASSETS, 0.0, 1000 * size, size / 4, "money"),
        Lever("Lump sum", 0.0, 10 * size, size / 10, "money", optional=True),
        ratio("Contribution level", 5, 0.25, unusable=unpaid),
        ratio("Recovery trigger", 3, 0.1, "Recovery contribution"),
        ratio("Recovery contribution", 1, 0.1, "Recovery trigger"),
        ratio(HEDGE_RATIO, 1.5, 0.25),
        ratio("Indexation start", 3, 0.1, "Indexation full", unusable=unindexed),
        ratio("Indexation full", 3, 0.1, "Indexation start", unusable=unindexed),
        ratio("Catch-up", 1, 0.2, "Indexation start", unusable=unindexed),
        ratio("Cut trigger", 2, 0.1, "Cut spread"),
        Lever("Cut spread", 1.0, 50.0, 5.0, "years", optional=True, needs=("Cut trigger",)),
    )


@dataclass(frozen=True)
class Holding:
    """An asset's share of the fund today, and the range in which that share may lie."""

    name: str
    weight: float
    lowest: float = 0.0
    highest: float = 1.0

    def lever(self, balance: Balance | None = None) -> Lever:
        return Lever(self.name, self.lowest, self.highest, 0.25, optional=True, balance=balance)


@dataclass(frozen=True)
class Mix:
    """The weights, which sum to one. `balancing` names the asset that takes up a change."""

    holdings: tuple[Holding, ...]
    balancing: str | None = None

    def balancing_holding(self, moved: Collection[str]) -> Holding:
        """Unless one is named, it is the largest holding that the policy does not move."""
        if self.balancing in moved:
            raise InputError(
                f'policy, "{self.balancing}": this is the Balancing asset, so the other weights '
                "set its own. Remove this row, or name another Balancing asset."
            )
        others = [each for each in self.holdings if each.name not in moved]
        if not others:
            raise InputError(
                "policy: every asset has a row, so the weights could not keep summing to 100%. "
                "Remove the row of the asset that should take the balance."
            )
        return max(others, key=lambda each: (each.name == self.balancing, each.weight))

    def levers(self, moved: Collection[str]) -> tuple[Lever, ...]:
        """A lever for each of the assets `moved`."""
        taker = self.balancing_holding(moved)
        chosen = [each for each in self.holdings if each.name in moved]
        shared = taker.weight + sum(each.weight for each in chosen)
        balance = Balance(taker.name, shared, taker.lowest, taker.highest)
        return tuple(each.lever(balance) for each in chosen)

    def portfolios(self, moved: Collection[str]) -> Floats:
        """`(1 + n_moved, n_assets)`: the weights with each lever at zero, then a unit of each."""
        taker = self.holdings.index(self.balancing_holding(moved))
        weights = np.array([each.weight for each in self.holdings])
        chosen = np.array([each.name in moved for each in self.holdings])
        moves = np.eye(len(weights))[chosen]
        moves[:, taker] = -1
        return np.vstack([weights - weights[chosen] @ moves, moves])

"""The asset mix: today's weights, and what takes the balance when a policy moves some."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.simulation.levers import Balance, Lever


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
    """The weights, which sum to one. `balancing` names the asset that takes up a change.

    If they are given, `end_weights` are where de-risking leads, and `collateral` is the share of
    each asset that can be posted.
    """

    holdings: tuple[Holding, ...]
    balancing: str | None = None
    end_weights: tuple[float, ...] | None = None
    collateral: tuple[float, ...] | None = None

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

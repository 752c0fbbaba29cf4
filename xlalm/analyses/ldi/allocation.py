"""The allocator's weights at each funding ratio, and their sensitivity to the settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp

from xlalm.ldi.allocator import Allocator, Position
from xlalm.ldi.terminal import Terminal
from xlalm.tables.inputs.ldi import AllocatorModel
from xlalm.tables.inputs.ldi_changes import Change
from xlalm.tables.result import ResultTable

_ROUNDING = 1e-9
_LARGEST_LOG = 700


@dataclass(frozen=True)
class Shortage:
    """A fund that could not afford the constraint on the day it was to adopt it."""

    allocator: Allocator
    funding_ratio: float

    @property
    def description(self) -> str:
        minimum = self.allocator.minimum_funding_ratio
        lowest = self.allocator.lowest_shortfall_probability(self.funding_ratio)
        return (
            f"needs over {minimum:.2%}. Top up by {minimum - self.funding_ratio:.2%} of the "
            f"liability, or accept a shortfall probability above {lowest:.2%}"
        )


def positions(model: AllocatorModel, ratios: Sequence[float]) -> list[Position | Shortage]:
    """Where a fund stands today at each ratio, as the settings say to read the ratios."""
    today, initial = model.allocator, model.settings["Initial funding ratio"]
    is_shadow = model.settings["Ratio"] == "shadow"

    def start(allocator: Allocator, ratio: float) -> Position | Shortage:
        if is_shadow:
            return allocator.start_from_shadow(ratio)
        return allocator.start(ratio) or Shortage(allocator, ratio)

    if initial is None:
        return [start(today, ratio) for ratio in ratios]
    first = start(replace(today, elapsed=0.0), initial)
    if isinstance(first, Shortage):
        return [first] * len(ratios)
    later = first.later_from_shadow if is_shadow else first.later
    return [later(today.elapsed, ratio) for ratio in ratios]


def allocation(model: AllocatorModel, ratios: Sequence[float]) -> ResultTable:
    """A row of weights for each funding ratio."""
    header = (
        *("Funding ratio", *model.market.names, "Cash", "Shadow ratio", "Lower threshold"),
        *("Minimum funding ratio", "Status", "Top-up", "Lowest shortfall probability"),
        "Shortfall probability",
    )
    found = zip(ratios, positions(model, ratios), strict=True)
    return ResultTable.of_rows(header, (_row(model, ratio, each) for ratio, each in found))


def sensitivity(changes: Sequence[Change], ratios: Sequence[float]) -> ResultTable:
    """The layout of Table 1: a row for each change and asset, a column for each ratio."""
    rows = []
    for change in changes:
        found = positions(change.model, ratios)
        mixes = [each.weights if isinstance(each, Position) else None for each in found]
        for at, name in enumerate(change.model.market.names):
            weights = ("infeasible" if mix is None else mix[at] for mix in mixes)
            rows.append((change.parameter, change.multiplier, name, *weights))
    labels = (str(float(f"{ratio:.10g}")) for ratio in ratios)
    return ResultTable.of_rows(("Parameter", "Multiplier", "Asset", *labels), rows)


def _row(model: AllocatorModel, ratio: float, position: Position | Shortage) -> list[object]:
    if isinstance(position, Shortage):
        allocator, tested = position.allocator, position.funding_ratio
        holdings: list[object] = [None] * (len(model.market.names) + 3)
        which = "the initial ratio " if model.settings["Initial funding ratio"] else ""
        status, probability = f"infeasible: {which}{position.description}", None
    else:
        if model.settings["Ratio"] == "shadow":
            ratio = position.funding_ratio
        allocator, tested, weights = position.allocator, ratio, position.weights
        threshold = exp(position.log_threshold) if position.log_threshold < _LARGEST_LOG else None
        holdings = [*weights, 1 - weights.sum(), position.shadow_ratio, threshold]
        probability = Terminal.of(position).probability_below(allocator.floor)
        status = _status(model, position, probability)
    minimum = allocator.minimum_funding_ratio
    lowest = allocator.lowest_shortfall_probability(tested)
    return [ratio, *holdings, minimum, status, max(minimum - tested, 0.0), lowest, probability]


def _status(model: AllocatorModel, position: Position, probability: float) -> str:
    allocator, market, weights = position.allocator, model.market, position.weights
    parts = ["binding" if position.is_binding else "slack"]
    if weights.sum() > 1 + _ROUNDING:
        parts.append(f"needs borrowing of {weights.sum() - 1:,.1%} of the fund")
    if weights.min() < -_ROUNDING:
        parts.append("needs short selling")
    if ((weights < market.lower - _ROUNDING) | (weights > market.upper + _ROUNDING)).any():
        parts.append("outside the assets' Min and Max, which the allocator does not apply")
    if probability > allocator.shortfall_probability + _ROUNDING:
        parts.append(f"the shortfall probability is now {probability:.1%}")
    if allocator.elapsed and model.settings["Initial funding ratio"] is None:
        parts.append(f"starts today, with {allocator.years_left:.4g} years left")
    if position.is_binding and not allocator.portfolio.sharpe_ratio:
        parts.append("no asset beats cash, so any bet of this volatility would do")
    if market.repair:
        parts.append(f"matrix repaired by up to {market.repair.largest_change:.4f}")
    return "; ".join(parts)

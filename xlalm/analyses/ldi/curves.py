"""The data of the allocator's figures: weights against the ratio, as one setting varies."""

from dataclasses import dataclass
from math import exp

from xlalm.analyses.ldi.allocation import positions
from xlalm.ldi.allocator import Position
from xlalm.tables.inputs.ldi import AllocatorModel
from xlalm.tables.inputs.ldi_changes import variant


@dataclass(frozen=True)
class Curve:
    """The weight of all stocks and of the bond at each ratio; None where it is infeasible."""

    stocks: list[float | None]
    bond: list[float | None]


def plotted_ratios(model: AllocatorModel) -> list[float]:
    """Ratios on both sides of the one at which cash alone reaches the floor."""
    in_cash = model.allocator.floor * exp(-model.allocator.carry) or 1.0
    step = float(f"{in_cash / 100:.1g}")
    if model.settings["Ratio"] == "shadow":
        step *= 2.5
        return [step * count for count in range(4, 61)]
    middle = round(in_cash / step, -1)
    return [step * (middle + count) for count in range(-30, 31)]


def curve(model: AllocatorModel, ratios: list[float]) -> Curve:
    """The weights at each funding ratio, for a chart."""
    found = positions(model, ratios)
    mixes = [each.weights if isinstance(each, Position) else None for each in found]
    return Curve(
        [None if mix is None else float(mix[:-1].sum()) for mix in mixes],
        [None if mix is None else float(mix[-1]) for mix in mixes],
    )


def by_years_left(model: AllocatorModel) -> dict[str, AllocatorModel]:
    """Today and four later dates, evenly spaced."""
    today = model.allocator
    lefts = (today.years_left * fifths / 5 for fifths in range(5, 0, -1))
    return {
        f"{left:.3g} year{'' if left == 1 else 's'}": model.changed(
            "Years elapsed", today.horizon - left
        )
        for left in lefts
    }


def either_side(
    model: AllocatorModel, setting: str, step: float, label: str
) -> dict[str, AllocatorModel]:
    """`setting` as it is and a `step` to each side, where possible, named by the format `label`."""
    values = [model.settings[setting] + side * step for side in (-1, 0, 1)]
    models = {format(value, label): variant(model, setting, value) for value in values}
    return {name: each for name, each in models.items() if each is not None}

"""What the board of a real fund can decide. Each lever is declared here, and read by its rule."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlalm.realfund.liabilities.valuation import Valuation, guaranteed_bounds
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import Unit

INITIAL_ASSETS = "Initial assets"
HEDGE_RATIO = "Hedge ratio"
INFLATION_HEDGE_RATIO = "Inflation hedge ratio"
NEVER = 1e6


def _always(_: Valuation) -> str:
    return ""


def _with_contributions(valuation: Valuation) -> str:
    if any(valuation.cashflows.contributions):
        return ""
    return (
        "it multiplies the scheduled contributions, and there are none. Add a Contributions "
        "column to the cash flows, or remove this row."
    )


def _with_conditional_benefits(valuation: Valuation) -> str:
    tranches = (*valuation.cashflows.tranches, valuation.cashflows.accrual)
    if any(each.indexation.rule == "conditional" and any(each.benefits) for each in tranches):
        return ""
    return (
        "no benefits are indexed conditionally. Set Indexation to conditional, or remove this row."
    )


def _with_rate_risk(valuation: Valuation) -> str:
    if valuation.conventions.bases[0].rate is None:
        return ""
    return (
        "under a fixed Discount rate the liabilities have no interest-rate risk to hedge. Remove "
        "this row, or value them on the curve."
    )


def _with_inflation_risk(valuation: Valuation) -> str:
    tranches = (*valuation.cashflows.tranches, valuation.cashflows.accrual)
    ranges = (guaranteed_bounds(each.indexation) for each in tranches if any(each.benefits))
    if any(floor < cap for floor, cap in ranges):
        return ""
    return (
        "no benefits are sure to follow inflation, so there is nothing to hedge. Give some the "
        "indexation full or capped, or remove this row."
    )


@dataclass(frozen=True)
class RuleLever:
    """As a `Lever`, with money in multiples of today's liabilities.

    `off` is its value when the policy leaves it out. `usable` gives the reason why a fund cannot
    have it, or else the empty text.
    """

    name: str
    off: float
    highest: float
    scale: float
    needs: tuple[str, ...] = ()
    usable: Callable[[Valuation], str] = _always
    unit: Unit = "ratio"
    lowest: float = 0.0

    @property
    def field(self) -> str:
        """Its name in `POLICY`."""
        return re.sub(r"\W", "_", self.name.lower())

    def lever(self, valuation: Valuation) -> Lever:
        size = float(f"{valuation.present_value:.1e}") if self.unit == "money" else 1.0
        return Lever(
            self.name,
            self.lowest * size,
            self.highest * size,
            size / (1 / self.scale),
            self.unit,
            optional=self.name != INITIAL_ASSETS,
            needs=self.needs,
            unusable=self.usable(valuation),
        )


LEVERS = (
    RuleLever(INITIAL_ASSETS, 0.0, 1000, 0.25, unit="money"),
    RuleLever("Lump sum", 0.0, 10, 0.1, unit="money"),
    RuleLever("Contribution level", 1.0, 5, 0.25, usable=_with_contributions),
    RuleLever("Recovery trigger", 0.0, 3, 0.1, ("Recovery contribution",)),
    RuleLever("Recovery contribution", 0.0, 1, 0.1, ("Recovery trigger",)),
    RuleLever(HEDGE_RATIO, 0.0, 1.5, 0.25, usable=_with_rate_risk),
    RuleLever(INFLATION_HEDGE_RATIO, 0.0, 1.5, 0.25, usable=_with_inflation_risk),
    RuleLever("Indexation start", NEVER, 3, 0.1, ("Indexation full",), _with_conditional_benefits),
    RuleLever("Indexation full", NEVER, 3, 0.1, ("Indexation start",), _with_conditional_benefits),
    RuleLever("Catch-up", 0.0, 1, 0.2, ("Indexation start",), _with_conditional_benefits),
    RuleLever("Cut trigger", 0.0, 2, 0.1, ("Cut spread",)),
    RuleLever("Cut spread", 1.0, 50, 5.0, ("Cut trigger",), unit="years", lowest=1.0),
)
POLICY = np.dtype([(each.field, float) for each in LEVERS], align=True)
"""A policy as the rules read it, with every lever, on or off."""

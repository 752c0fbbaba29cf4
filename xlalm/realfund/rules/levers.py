"""What the board of a real fund can decide. Each lever is declared here, and read by its rule."""

import re
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan

import numpy as np

from xlalm.simulation.measures import Unit

INITIAL_ASSETS = "Initial assets"
HEDGE_RATIO = "Hedge ratio"
INFLATION_HEDGE_RATIO = "Inflation hedge ratio"
TOTAL_HEDGE_RATIO = "Total hedge ratio"
TOTAL_INFLATION_HEDGE_RATIO = "Total inflation hedge ratio"
RATE_HEDGES = TOTAL_HEDGE_RATIO, HEDGE_RATIO
INFLATION_HEDGES = TOTAL_INFLATION_HEDGE_RATIO, INFLATION_HEDGE_RATIO
END_HEDGE_RATIO = "End hedge ratio"
AMORTISATION_PERIOD = "Amortisation period"
DE_RISKING_START, DE_RISKING_END = "De-risking start", "De-risking end"
DE_RISKING_YEARS = "De-risking years"
FUNDING_FLOOR, SHORTFALL_PROBABILITY = "Funding floor", "Shortfall probability"
COLLATERAL_BUFFER = "Collateral buffer"
SURPLUS_THRESHOLD, SURPLUS_RELEASE = "Surplus threshold", "Surplus release"
MEMBERS_SHARE, BUY_OUT_TRIGGER = "Members' share", "Buy-out trigger"
LONGEST_AMORTISATION = 50
NEVER = 1e6


@dataclass(frozen=True)
class RuleLever:
    """As a `Lever`, with money in multiples of today's liabilities.

    `off` is its value when the policy leaves it out.
    """

    name: str
    off: float
    highest: float
    scale: float
    needs: tuple[str, ...] = ()
    unit: Unit = "ratio"
    lowest: float = 0.0
    not_below: str = ""

    @cached_property
    def field(self) -> str:
        """Its name in `POLICY`."""
        return re.sub(r"\W+", "_", self.name.lower())


LEVERS = (
    RuleLever(INITIAL_ASSETS, 0.0, 1000, 0.25, unit="money"),
    RuleLever("Lump sum", 0.0, 10, 0.1, unit="money"),
    RuleLever("Contribution level", 1.0, 5, 0.25),
    RuleLever("Contribution stop", NEVER, 3, 0.1),
    RuleLever(AMORTISATION_PERIOD, 0.0, LONGEST_AMORTISATION, 5.0, unit="years", lowest=1.0),
    RuleLever("Recovery trigger", 0.0, 3, 0.1, ("Recovery contribution",)),
    RuleLever("Recovery contribution", 0.0, 1, 0.1, ("Recovery trigger",)),
    RuleLever("Contribution cap", inf, 10, 0.005, unit="money"),
    RuleLever("Contribution rate cap", inf, 5, 0.05),
    RuleLever(HEDGE_RATIO, 0.0, 1.5, 0.25),
    RuleLever(TOTAL_HEDGE_RATIO, 0.0, 1.5, 0.25),
    RuleLever(INFLATION_HEDGE_RATIO, 0.0, 1.5, 0.25),
    RuleLever(TOTAL_INFLATION_HEDGE_RATIO, 0.0, 1.5, 0.25),
    RuleLever(COLLATERAL_BUFFER, 0.0, 0.1, 0.01),
    RuleLever(DE_RISKING_START, NEVER, 3, 0.1, (DE_RISKING_END,)),
    RuleLever(DE_RISKING_END, NEVER, 3, 0.1, (DE_RISKING_START,), not_below=DE_RISKING_START),
    RuleLever(DE_RISKING_YEARS, inf, 150, 5.0, unit="years", lowest=1.0),
    RuleLever(END_HEDGE_RATIO, nan, 1.5, 0.25),
    RuleLever(FUNDING_FLOOR, 0.0, 3, 0.1, (SHORTFALL_PROBABILITY,)),
    RuleLever(SHORTFALL_PROBABILITY, 1.0, 1, 0.05, (FUNDING_FLOOR,), lowest=1e-4),
    RuleLever("Indexation start", NEVER, 3, 0.1, ("Indexation full",)),
    RuleLever("Indexation full", NEVER, 3, 0.1, ("Indexation start",)),
    RuleLever("Catch-up", 0.0, 1, 0.2, ("Indexation start",)),
    RuleLever("Cut trigger", 0.0, 2, 0.1, ("Cut spread",)),
    RuleLever("Cut spread", 1.0, 50, 5.0, ("Cut trigger",), unit="years", lowest=1.0),
    RuleLever(SURPLUS_THRESHOLD, NEVER, 3, 0.1, (SURPLUS_RELEASE,), lowest=0.5),
    RuleLever(SURPLUS_RELEASE, 0.0, 1, 0.2, (SURPLUS_THRESHOLD,)),
    RuleLever(MEMBERS_SHARE, 0.0, 1, 0.2),
    RuleLever(BUY_OUT_TRIGGER, inf, 3, 0.1, lowest=1.0),
)
POLICY = np.dtype([(each.field, float) for each in LEVERS], align=True)
"""A policy as the rules read it, with every lever, on or off."""

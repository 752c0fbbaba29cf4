"""What the fund pays and receives, by projection year."""

from dataclasses import dataclass
from typing import Literal

from xlalm.realfund.economy.outlook import NO_WEDGE, Wedge

Rule = Literal["none", "full", "capped", "conditional"]


@dataclass(frozen=True)
class Indexation:
    """How benefits follow inflation. `floor` and `cap` bound a year's increase when capped.

    The `wedge` comes off a guaranteed increase before its floor and cap.
    """

    rule: Rule
    floor: float = 0.0
    cap: float = 0.0
    wedge: Wedge = NO_WEDGE


@dataclass(frozen=True)
class Tranche:
    """Benefits already accrued, at today's level: before any future indexation."""

    name: str
    benefits: tuple[float, ...]
    indexation: Indexation


@dataclass(frozen=True)
class CashFlows:
    """Every series has one amount for each year from year 1; all zeros if it was left out.

    `accrual` is the pattern of benefits that one year of service earns. With a `normal_cost`,
    the tranches include future service, which that stream pays for. `contributions` are the
    sponsor's. `beyond` is today's value, at a fixed rate, of all that falls after the last year.
    """

    tranches: tuple[Tranche, ...]
    contributions: tuple[float, ...]
    expenses: tuple[float, ...]
    accrual: Tranche
    normal_cost: Tranche | None = None
    payroll: tuple[float, ...] | None = None
    member_contributions: tuple[float, ...] | None = None
    beyond: float = 0.0

    @property
    def n_years(self) -> int:
        return len(self.expenses)

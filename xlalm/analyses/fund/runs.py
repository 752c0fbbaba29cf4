"""Finished runs of a fund model, labelled for tables and sheets."""

from dataclasses import dataclass
from functools import cached_property

from xlalm.caveats import Caveat
from xlalm.inverse.problem import Parameter, Target
from xlalm.inverse.results import Inversion
from xlalm.inverse.verdicts import Scorecard
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import Measure
from xlalm.tables.settings import Settings


@dataclass(frozen=True)
class RobustCost:
    """The objective under the stated assumptions: today, and with the robust and the plain advice.

    `fails_under` names the moves under which even the robust policy misses a must.
    """

    today: float
    robust: float
    plain: float
    n_moves: int
    fails_under: tuple[str, ...]

    @property
    def share(self) -> float:
        """Of the plain advice's gain, what is given up."""
        return (self.robust - self.plain) / (abs(self.today - self.plain) or 1.0)

    def figures(self) -> list[tuple[str, float]]:
        """Rows for a summary."""
        return [
            ("Objective as assumed, robust policy", self.robust),
            ("Objective as assumed, without Robust", self.plain),
            ("Share of the gain that Robust gives up", self.share),
        ]


@dataclass(frozen=True)
class InversionRun:
    """An inversion with what went in. Levers match parameters, and measures match targets."""

    levers: tuple[Lever, ...]
    parameters: tuple[Parameter, ...]
    measures: tuple[Measure, ...]
    targets: tuple[Target, ...]
    stakeholders: tuple[str, ...]
    settings: Settings
    inversion: Inversion
    assumed: tuple[tuple[str, float | str], ...] = ()
    caveats: tuple[Caveat, ...] = ()
    """Of the search and the new policy. Those of the fund itself are its case's."""
    robust: RobustCost | None = None

    @cached_property
    def scorecard(self) -> Scorecard:
        return Scorecard.of(self.targets, self.inversion)

"""The policies that do as well as the recommended one."""

from dataclasses import dataclass

import numpy as np

from xlalm.analyses.fund.recommendation import Recommendation
from xlalm.errors import LimitError
from xlalm.inverse.alternatives import alternatives
from xlalm.inverse.exploration import MOST_ROWS
from xlalm.simulation.levers import Lever
from xlalm.tables.result import ResultTable


@dataclass(frozen=True)
class Range:
    lever: Lever
    new: float
    low: float
    high: float


@dataclass(frozen=True)
class Alternatives:
    ranges: tuple[Range, ...]

    def table(self) -> ResultTable:
        rows = ([each.lever.name, each.new, each.low, each.high] for each in self.ranges)
        return ResultTable.of_rows(("Parameter", "New", "Low", "High"), rows)


def alternatives_to(advice: Recommendation) -> Alternatives:
    """Each lever's range among the policies that do as well as the recommended one."""
    if (count := np.count_nonzero(advice.objective.weights)) > MOST_ROWS:
        raise LimitError(
            f"targets: {count} have a weight, and alternatives can take {MOST_ROWS}. Use fewer."
        )
    low, high = advice.kept(
        "alternatives", lambda: alternatives(advice.model, advice.objective, advice.policy)
    )
    levels = advice.policy.tolist(), low.tolist(), high.tolist()
    return Alternatives(tuple(map(Range, advice.run.levers, *levels)))

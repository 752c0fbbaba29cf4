"""An inversion as the starting point of further searches."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from xlalm.analyses.fund.runs import InversionRun
from xlalm.analyses.fund.simulation import FundCase
from xlalm.arrays import Floats
from xlalm.cache import RESULTS
from xlalm.inverse.objective import Objective, build_objective
from xlalm.simulation.simulator import Simulator
from xlalm.tables.inputs.fund_settings import ITERATIONS

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Recommendation:
    case: FundCase
    run: InversionRun

    @cached_property
    def model(self) -> Simulator:
        return self.case.searcher(self.run.measures)

    @cached_property
    def objective(self) -> Objective:
        return build_objective(
            self.run.parameters, self.run.targets, self.run.inversion.step.method
        )

    @property
    def policy(self) -> Floats:
        return self.run.inversion.policy

    @property
    def iterations(self) -> int:
        return int(self.case.settings["Iterations"])

    @property
    def steps(self) -> int:
        """Enough for a search for the best, even where the recommendation was given few."""
        return max(self.iterations, ITERATIONS)

    def kept(self, name: Hashable, build: Callable[[], T]) -> T:
        """Worked out once, however many cells and sheets show it."""
        case, run = self.case, self.run
        problem = run.parameters, run.targets, run.inversion.step.method, self.iterations
        key = name, case.fund, case.sampling, run.measures, problem, self.policy.tobytes()
        return RESULTS.get(key, build)

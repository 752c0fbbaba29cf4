"""An inversion that does well under several sets of assumptions at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.inverse.inversion import invert
from xlalm.inverse.objective import build_objective
from xlalm.inverse.problem import Method, Parameter, SampledModel, Target
from xlalm.inverse.results import Inversion
from xlalm.inverse.step import describe_step
from xlalm.inverse.verdicts import Scorecard


@dataclass(frozen=True)
class Stacked:
    """A `SampledModel` whose measures are those of each of `models` in turn."""

    models: tuple[SampledModel, ...]

    @property
    def n_scenarios(self) -> int:
        return self.models[0].n_scenarios

    def evaluate(self, policies: Floats) -> Floats:
        return np.hstack([each.evaluate(policies) for each in self.models])

    def estimate(self, policies: Floats) -> tuple[Floats, Floats]:
        values, errors = zip(*(each.estimate(policies) for each in self.models), strict=True)
        return np.hstack(values), np.hstack(errors)

    def smoothed(
        self, policies: Floats, with_exact: bool, share: float = 1.0
    ) -> tuple[Floats, Floats]:
        found = (each.smoothed(policies, with_exact, share) for each in self.models)
        exact, by_batch = zip(*found, strict=True)
        return np.hstack(exact), np.hstack(by_batch)

    def fresh(self) -> "Stacked":
        return Stacked(tuple(each.fresh() for each in self.models))

    def smaller(self, n_scenarios: int) -> "Stacked":
        return Stacked(tuple(each.smaller(n_scenarios) for each in self.models))

    def replicate(self, index: int, n_scenarios: int) -> "Stacked":
        return Stacked(tuple(each.replicate(index, n_scenarios) for each in self.models))


def invert_robustly(
    models: Sequence[SampledModel],
    parameters: Sequence[Parameter],
    targets: Sequence[Target],
    method: Method,
    iterations: int,
    fewest_changes: bool,
) -> Inversion:
    """As `invert`, for the mean objective over `models`, with the musts held under each.

    The measures in the result are those of the first model.
    """
    n = len(targets)
    every = [replace(each, weight=each.weight / len(models)) for each in targets] * len(models)
    whole = invert(Stacked(tuple(models)), parameters, every, method, iterations, fewest_changes)
    objective, step = build_objective(parameters, targets, method), whole.step
    scores = step.objective_before, step.objective_after
    return replace(
        whole,
        step=describe_step(
            objective, whole.jacobian[:n], step.target_change[:n], whole.policy, *scores
        ),
        jacobian=whole.jacobian[:n],
        today=whole.today[:n],
        resimulated=whole.resimulated[:n],
        resimulated_std_error=whole.resimulated_std_error[:n],
        resimulated_today=whole.resimulated_today[:n],
        fails_under=tuple(sorted({row // n for row in Scorecard.of(every, whole).broken_musts})),
    )

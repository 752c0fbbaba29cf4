"""What an inversion is given: a model, today's policy and the targets."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf
from typing import Literal, Protocol, runtime_checkable

from xlalm.arrays import Floats

Method = Literal["WLS", "QP", "LP"]
Direction = Literal["at least", "at most", "exact"]


class Model(Protocol):
    """Policies → measures, on one fixed set of scenarios (common random numbers)."""

    @property
    def n_scenarios(self) -> int:
        """How many scenarios it runs; 0 for a model without sampling error."""

    def evaluate(self, policies: Floats) -> Floats:
        """The measures `(n_policies, n_measures)` of `(n_policies, n_parameters)`."""

    def estimate(self, policies: Floats) -> tuple[Floats, Floats]:
        """The same values as `evaluate`, and their standard errors."""

    def fresh(self) -> "Model":
        """This model on scenarios that it has not seen: as many again, if there are."""

    def replicate(self, index: int, n_scenarios: int) -> "Model":
        """This model on an independent set of `n_scenarios`, the same for the same `index`."""


@runtime_checkable
class SampledModel(Model, Protocol):
    """A simulation that is cheap enough to search widely."""

    def fresh(self) -> "SampledModel": ...

    def replicate(self, index: int, n_scenarios: int) -> "SampledModel": ...

    def smaller(self, n_scenarios: int) -> "SampledModel":
        """This model on no more than so many scenarios, none of them among the fresh ones."""

    def smoothed(
        self, policies: Floats, with_exact: bool, share: float = 1.0
    ) -> tuple[Floats, Floats]:
        """As `evaluate` if asked, and smoothed measures `(n_policies, n_measures, n_batches)`.

        The batches are independent, and their mean is the smoothed measure of all the scenarios.
        A `share` below 1 smooths less.
        """


@dataclass(frozen=True)
class Parameter:
    """One element of the paper's B, with its limits and its cost in (4.1).

    `scale` is a sizeable but ordinary move, the unit in which moves are compared. With a `step`, a
    new value is today's or a multiple of that.
    """

    name: str
    value: float
    scale: float
    lower: float = -inf
    upper: float = inf
    cost: float = 0.0
    step: float = 0.0


@dataclass(frozen=True)
class Target:
    """What is wanted of one measure: a change from today (the paper's ΔR*) or a level.

    Without a `direction` it is exact under WLS, and otherwise follows `less_is_better`. A
    `must` is a constraint, to which the other targets yield. It always follows `less_is_better`.
    A `tolerance` is the miss that would matter, which `weighted_for` turns into the weight.
    """

    amount: float
    is_level: bool = False
    weight: float = 1.0
    direction: Direction | None = None
    less_is_better: bool = False
    must: bool = False
    tolerance: float | None = None
    tolerance_is_default: bool = False


def power_of(method: Method) -> int:
    """The power to which the objective raises a miss."""
    return 1 if method == "LP" else 2


def weighted_for(method: Method, targets: Iterable[Target]) -> tuple[Target, ...]:
    """With w = 1/t², or 1/t under LP, so that a miss of one tolerance t costs 1."""
    power = power_of(method)
    return tuple(
        replace(each, weight=(1 / each.tolerance) ** power) if each.tolerance else each
        for each in targets
    )

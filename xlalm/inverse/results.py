"""What an inversion gives back."""

from dataclasses import dataclass
from typing import Literal

from xlalm.arrays import Floats
from xlalm.inverse.problem import Direction, Method

AtLimit = Literal["", "Min", "Max", "Fixed"]


@dataclass(frozen=True)
class Step:
    """A move away from today's policy, read against the Jacobian at today's policy."""

    method: Method
    change: Floats
    """ΔB, `(n_parameters,)`."""
    at_limit: tuple[AtLimit, ...]
    no_effect: tuple[str, ...]
    """The free parameters that move no weighted measure today, and so were left alone."""
    rank: int
    """Of √W·X over the free parameters."""
    realism: float
    """cos θ; 1 when no change is asked for."""
    target_change: Floats
    """ΔR*, `(n_measures,)`."""
    linear_change: Floats
    """XΔB, `(n_measures,)`."""
    directions: tuple[Direction, ...]
    objective_before: float
    objective_after: float
    """By the linear model for a bare step; re-simulated on fresh scenarios in an `Inversion`."""


@dataclass(frozen=True)
class Inversion:
    """The recommended policy for a model, with its uncertainty."""

    step: Step
    policy: Floats
    """The new policy, `(n_parameters,)`, within its limits to the last digit."""
    policy_std_error: Floats
    jacobian: Floats
    """X at today's policy, `(n_measures, n_parameters)`."""
    today: Floats
    """The measures under today's policy, `(n_measures,)`, on the model's own scenarios."""
    resimulated: Floats
    """The measures under the new policy, on scenarios that the search did not see."""
    resimulated_std_error: Floats
    iterations: int
    converged: bool
    resimulated_today: Floats
    """Today's policy on the scenarios of `resimulated`: the base for a change, like for like."""
    worth: Floats
    """The share of the gain that is lost if each parameter alone goes back to today's value."""
    fails_under: tuple[int, ...] = ()
    """Of a robust inversion, the places of the models under which a must is missed."""

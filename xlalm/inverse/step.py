"""One linear step from today's policy: the paper's method."""

from collections.abc import Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.fit import Fit, rank, solve
from xlalm.inverse.objective import Objective, build_objective
from xlalm.inverse.problem import Method, Parameter, Target
from xlalm.inverse.results import AtLimit, Step


def linear_step(
    jacobian: Floats,
    parameters: Sequence[Parameter],
    targets: Sequence[Target],
    method: Method,
    today: Floats | None = None,
) -> Step:
    """The best ΔB if the measures change by XΔB; equations (2.5), (4.1) and (4.2).

    `jacobian` is X `(n_measures, n_parameters)`. `today` `(n_measures,)` holds the measures
    under today's policy, and is needed only where a target is a level.
    """
    objective = build_objective(parameters, targets, method)
    if jacobian.shape != (len(targets), len(parameters)) or not np.isfinite(jacobian).all():
        raise InputError(
            f"jacobian: give a number for each of the {len(targets)} targets (down) and "
            f"{len(parameters)} parameters (across)."
        )
    if today is None and objective.is_level.any():
        raise InputError(
            f"targets, row {objective.is_level.argmax() + 1}: a Target is a level, but a Jacobian "
            "does not say where the measure stands today. Give a Target change."
        )
    wanted = objective.amounts if today is None else objective.target_change(today)
    firm = objective.insisting(jacobian, wanted)
    policy = firm.best_policy(jacobian, wanted, objective.lower, objective.upper)
    change = policy - objective.initial
    before = objective.score(wanted, np.zeros_like(change))
    after = objective.score(wanted - jacobian @ change, change)
    return describe_step(objective, jacobian, wanted, policy, before, after)


def describe_step(
    objective: Objective,
    jacobian: Floats,
    target_change: Floats,
    policy: Floats,
    objective_before: float,
    objective_after: float,
) -> Step:
    """The move to `policy`, read against the Jacobian at today's policy."""
    change = policy - objective.initial
    free = objective.lower < objective.upper
    counts = objective.weights > 0
    scaled = jacobian * objective.scale * free
    slopes = scaled[counts | objective.musts]
    idle = free & ~slopes.any(axis=0) & (change == 0)
    return Step(
        method=objective.method,
        change=change,
        at_limit=tuple(map(_at_limit, objective.parameters, policy)),
        no_effect=tuple(objective.parameters[index].name for index in np.flatnonzero(idle)),
        rank=rank(slopes),
        realism=_realism(scaled[counts], target_change[counts], objective.weights[counts]),
        target_change=target_change,
        linear_change=jacobian @ change,
        directions=objective.directions,
        objective_before=objective_before,
        objective_after=objective_after,
    )


def _at_limit(parameter: Parameter, value: float) -> AtLimit:
    if parameter.lower == parameter.upper:
        return "Fixed"
    if value <= parameter.lower:
        return "Min"
    return "Max" if value >= parameter.upper else ""


def _realism(slopes: Floats, wanted: Floats, weights: Floats) -> float:
    """cos θ = ‖√W·XΔB*‖ / ‖√W·ΔR*‖, for ΔB* without limits, costs or directions."""
    if not wanted.any():
        return 1.0
    wanted, weights = wanted / np.abs(wanted).max(), weights / weights.max()
    unlimited = np.full(slopes.shape[1], np.inf)
    reached = slopes @ solve(Fit(slopes, wanted, wanted, weights, -unlimited, unlimited, power=2))
    return min(1.0, float(np.sqrt((weights @ reached**2) / (weights @ wanted**2))))

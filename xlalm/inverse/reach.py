"""What stands in a target's way: the other targets, or the limits."""

from dataclasses import replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.inverse.inversion import find_policy
from xlalm.inverse.objective import Objective, build_objective
from xlalm.inverse.problem import SampledModel, Target

_N_SCENARIOS = 4_096
_FURTHER = (4.0, 40.0, 400.0)


def best_alone(
    model: SampledModel, objective: Objective, row: int, known: Floats, iterations: int
) -> Floats:
    """The policy that is best for one target, with no costs, musts or other targets.

    An exact target is aimed at. Any other is moved ever further off, until it is out of reach.
    It is never worse than today's policy or the `known` one.
    """
    small = model.smaller(_N_SCENARIOS)
    direction = objective.directions[row]
    parameters = [replace(each, cost=0.0) for each in objective.parameters]
    policies = np.array([objective.initial, known])
    today, new = small.evaluate(policies)
    wanted = (today + objective.target_change(today))[row]
    stride = abs(wanted - today[row]) + abs(wanted - new[row])
    way = {"at least": 1.0, "at most": -1.0, "exact": 0.0}[direction]
    targets, found = [Target(0.0, weight=0.0)] * len(today), known
    for further in _FURTHER:
        aim = wanted + way * further * stride
        targets[row] = Target(aim, is_level=True, direction=direction)
        start = None if further == _FURTHER[0] else found
        found = find_policy(small, build_objective(parameters, targets, "QP"), iterations, start)
        if way * (small.evaluate(found[None])[0, row] - wanted) <= further * stride / 2:
            break
    policies = np.vstack([policies, found])
    reached = model.evaluate(policies)[:, row]
    return np.asarray(policies[np.argmax(way * reached if way else -np.abs(reached - wanted))])


def best_if_loosened(
    model: SampledModel, objective: Objective, policy: Floats, at: int, to: float, iterations: int
) -> Floats:
    """The best policy near `policy`, once parameter `at` may go as far as `to`."""
    old = objective.parameters[at]
    parameters = list(objective.parameters)
    parameters[at] = replace(old, lower=min(old.lower, to), upper=max(old.upper, to))
    lower, upper = np.array([(each.lower, each.upper) for each in parameters]).T
    wider = replace(objective, parameters=tuple(parameters), lower=lower, upper=upper)
    found = find_policy(model, wider, iterations, policy)
    # A gain that makes no use of the new room is not the limit's.
    return policy if old.lower <= found[at] <= old.upper else found

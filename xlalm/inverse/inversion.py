"""From targets to a recommended policy, checked on fresh scenarios."""

from collections.abc import Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.exploration import MOST_ROWS, confirmed, explore, std_errors, with_firm_musts
from xlalm.inverse.jacobian import jacobian_at
from xlalm.inverse.objective import Objective, build_objective
from xlalm.inverse.problem import Method, Model, Parameter, SampledModel, Target
from xlalm.inverse.results import Inversion
from xlalm.inverse.search import Outcome, Search
from xlalm.inverse.step import describe_step
from xlalm.inverse.uncertainty import policy_std_error
from xlalm.limits import MAX_ITERATIONS, MAX_MEASURES, MAX_PARAMETERS, check_count
from xlalm.progress import report


def invert(
    model: Model,
    parameters: Sequence[Parameter],
    targets: Sequence[Target],
    method: Method = "WLS",
    iterations: int = 50,
) -> Inversion:
    """The policy that comes closest to `targets`, which match the model's measures in order.

    With one iteration this is the paper's linear step, for better or worse. With more, the
    answer is never worse than today's policy. Both objectives are scored on the same fresh
    scenarios, with changes measured from today's policy on those scenarios.
    """
    check_count(len(parameters), MAX_PARAMETERS, "parameters", "policy")
    check_count(len(targets), MAX_MEASURES, "targets", "targets")
    check_count(iterations, MAX_ITERATIONS, "iterations", "model")
    if iterations < 1:
        raise InputError(f'model, "Iterations": found {iterations}. Give 1 or more.')
    objective = build_objective(parameters, targets, method)
    today = model.evaluate(objective.initial[None])[0]
    _check_today(objective, today)

    report("Jacobian")
    jacobian = jacobian_at(model, parameters, objective.initial)
    target_change = objective.target_change(today)
    search = Search(model, objective.insisting(jacobian, target_change), today)
    if isinstance(model, SampledModel) and _is_explored(search.objective, iterations):
        scaled, first = explore(model, search.objective, iterations)
        std_error = std_errors(scaled, first)  # Before fresh scenarios take the cache.
        found = confirmed(scaled, first, iterations)
        if found.point is not first.point:
            std_error = std_errors(scaled, found)
        outcome = Outcome(scaled.policies_at(found.point), found.n_steps, found.converged)
    else:
        if iterations == 1:
            outcome = _single_step(search, search.linear_policy(jacobian))
        else:
            outcome = search.run_and_poll(jacobian, iterations)
        std_error = policy_std_error(model, search.objective, outcome.policy, iterations)

    report("checking on fresh scenarios")
    policies = np.array([objective.initial, outcome.policy])
    values, errors = model.fresh().estimate(policies)
    scores = [
        objective.score(objective.gap(values[0], measures), policy - objective.initial)
        for policy, measures in zip(policies, values, strict=True)
    ]
    # A gain that fresh scenarios do not confirm was noise, and today's policy stands.
    needs_to_move = objective.shortfalls(target_change)[objective.musts].any()
    chosen = int(iterations == 1 or needs_to_move or scores[1] <= scores[0])
    policy = policies[chosen]
    return Inversion(
        step=describe_step(objective, jacobian, target_change, policy, scores[0], scores[chosen]),
        policy=policy,
        policy_std_error=std_error,
        jacobian=jacobian,
        today=today,
        resimulated=values[chosen],
        resimulated_std_error=errors[chosen],
        iterations=outcome.iterations,
        converged=outcome.converged,
        resimulated_today=values[0],
    )


def find_policy(
    model: Model, objective: Objective, iterations: int, start: Floats | None = None
) -> Floats:
    """The policy of `invert`, without its checks and errors. `start` is a policy close to it."""
    objective = with_firm_musts(model, objective)
    if isinstance(model, SampledModel) and _is_explored(objective, iterations):
        scaled, found = explore(model, objective, iterations, start)
        return scaled.policies_at(found.point)
    search = Search(model, objective, model.evaluate(objective.initial[None])[0])
    slopes = search.slopes(objective.initial)
    if iterations == 1:
        return search.linear_policy(slopes)
    return search.run(search.origin, slopes, iterations).policy


def _is_explored(objective: Objective, iterations: int) -> bool:
    can_move = bool((objective.lower < objective.upper).any())
    return iterations > 1 and can_move and int(np.count_nonzero(objective.weights)) <= MOST_ROWS


def _check_today(objective: Objective, today: Floats) -> None:
    n_targets = len(objective.weights)
    if len(today) != n_targets:
        raise InputError(
            f"targets: there are {n_targets}, but the model gives {len(today)} measures. "
            "Give one target for each, with a Weight of 0 where it does not matter."
        )
    for row in np.flatnonzero(~np.isfinite(today)):
        raise InputError(
            f"targets, row {row + 1}: the model gives no number under today's policy. "
            "Mend the model or the policy's values."
        )


def _single_step(search: Search, policy: Floats) -> Outcome:
    point = search.visit(policy)
    if not np.isfinite(point.score):
        raise InputError(
            "policy: one linear step leads to a policy for which the model gives no number. "
            "Narrow Min and Max, or allow more Iterations."
        )
    return Outcome(policy, 1, search.is_optimum(point))

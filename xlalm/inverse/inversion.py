"""From targets to a recommended policy, checked on fresh scenarios."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.advice import advise
from xlalm.inverse.descent import Iterate
from xlalm.inverse.exploration import MOST_ROWS, confirmed, explore, std_errors, with_firm_musts
from xlalm.inverse.jacobian import jacobian_at
from xlalm.inverse.objective import FIRMNESS, Objective, build_objective
from xlalm.inverse.problem import Method, Model, Parameter, SampledModel, Target
from xlalm.inverse.results import Inversion
from xlalm.inverse.scaled import ScaledObjective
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
    fewest_changes: bool = False,
) -> Inversion:
    """The policy that comes closest to `targets`, which match the model's measures in order.

    With one iteration this is the paper's linear step, for better or worse. With more, the
    answer is never worse than today's policy. Both objectives are scored on the same fresh
    scenarios, with changes measured from today's policy on those scenarios. A search on a
    simulation keeps to its parameters' steps, and may be asked for the `fewest_changes`.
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
    is_explored = isinstance(model, SampledModel) and _is_explored(search.objective, iterations)
    if is_explored and isinstance(model, SampledModel):
        scaled, first = explore(model, search.objective, iterations)
        # Before fresh scenarios take the cache.
        policy, std_error = _advice(scaled, first, fewest_changes)
        found = confirmed(scaled, first, iterations)
        if found.point is not first.point:
            policy, std_error = _advice(scaled, found, fewest_changes)
        outcome = Outcome(policy, found.n_steps, found.converged)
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
    if fewest_changes:  # A must that today's policy only just meets may call for a margin.
        needs_to_move |= objective.shortfalls(objective.gap(values[0], values[0]))[
            objective.musts
        ].any()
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
        worth=_worth(model, search.objective, policy, values[[0, chosen]], is_explored),
    )


def _advice(
    scaled: ScaledObjective, optimum: Iterate, fewest_changes: bool
) -> tuple[Floats, Floats]:
    """The policy to recommend, and its standard errors."""
    advised = advise(scaled, optimum, fewest_changes)
    return advised.policy, std_errors(scaled, optimum, advised.held if advised.held.any() else None)


def _worth(
    model: Model, firm: Objective, policy: Floats, measures: Floats, is_cheap: bool
) -> Floats:
    """As `Inversion.worth`, given the fresh `measures` of today's policy and the new one.

    A must counts like another target here. A model that is not `is_cheap` to run gets zeros.
    """
    worth = np.zeros(len(policy))
    moved = np.flatnonzero(policy != firm.initial)
    if not (is_cheap and len(moved)):
        return worth
    objective = replace(firm, weights=firm.weights / np.where(firm.musts, FIRMNESS**firm.power, 1))
    reverted = np.where(np.eye(len(policy), dtype=bool)[moved], firm.initial, policy)
    outcomes = zip(
        [firm.initial, policy, *reverted],
        [*measures, *model.fresh().evaluate(reverted)],
        strict=True,
    )
    before, after, *others = (
        objective.score(objective.gap(measures[0], reached), each - firm.initial)
        for each, reached in outcomes
    )
    worth[moved] = (np.array(others) - after) / (abs(before - after) or 1.0)
    return worth


def find_policy(
    model: Model,
    objective: Objective,
    iterations: int,
    start: Floats | None = None,
    fewest_changes: bool | None = None,
) -> Floats:
    """The policy of `invert`, without its checks and errors. `start` is a policy close to it.

    Unless `fewest_changes` is given, it is the optimum itself, off any steps.
    """
    objective = with_firm_musts(model, objective)
    if isinstance(model, SampledModel) and _is_explored(objective, iterations):
        scaled, found = explore(model, objective, iterations, start)
        if fewest_changes is None:
            return scaled.policies_at(found.point)
        return advise(scaled, found, fewest_changes).policy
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

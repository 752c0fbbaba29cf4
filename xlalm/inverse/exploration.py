"""The search on a simulation: widely on few scenarios, closely on all, then a check on others."""

from dataclasses import replace

import numpy as np

from xlalm.arrays import Bools, Floats
from xlalm.errors import InputError
from xlalm.inverse.descent import Iterate, QuadraticModel, batch_deviations, descend, finish
from xlalm.inverse.jacobian import jacobian_at
from xlalm.inverse.objective import Objective
from xlalm.inverse.problem import Model, SampledModel
from xlalm.inverse.scaled import ScaledObjective
from xlalm.progress import report
from xlalm.sobol import sobol_cells

MOST_ROWS = 200
"""Each row adds a variable to every step's programme, so more take the linear search."""
_N_SCREENED, _REACH = 32, 8.0
_N_KEPT = (4, 2, 1)
"""How many of the other starts get a first, a second and a third step."""
_WIDER = 2.0
"""Errors are tried this much too large, to show a lever that is only just held at its limit."""
_ALL_MET, _SOFTER = 1e-6, 10.0
_CLEARLY, _CLEAR_ERRORS = 0.02, 3.0


def coarse_model(model: SampledModel) -> SampledModel:
    """The model on the few scenarios of the wide search."""
    return model.smaller(512 if model.n_scenarios < 8_192 else 1_024)


def with_firm_musts(model: Model, objective: Objective) -> Objective:
    """`Objective.insisting` at today's policy. The weights need only rough slopes."""
    if not objective.musts.any():
        return objective
    small = coarse_model(model) if isinstance(model, SampledModel) else model
    gap = objective.target_change(small.evaluate(objective.initial[None])[0])
    return objective.insisting(jacobian_at(small, objective.parameters, objective.initial), gap)


def explore(
    model: SampledModel, objective: Objective, iterations: int, start: Floats | None = None
) -> tuple[ScaledObjective, Iterate]:
    """The best iterate found. A `start` that is thought to be near it spares the wide search."""
    coarse = ScaledObjective.of(coarse_model(model), _softened(objective))
    found = _multistart(coarse, iterations - 1, None if start is None else coarse.point_of(start))
    before, now = coarse.before_and_after(found.residuals)
    if objective.power == 1 and now <= _ALL_MET * before:
        # Where every target can be met, squares have the same answers, and find the nearest.
        weights = objective.weights**2
        costs = objective.costs**2
        objective = replace(objective, method="QP", weights=weights, costs=costs)
        found = replace(found, multipliers=None, curvature=0 * found.curvature)
    elif objective.musts.any():
        found = replace(found, multipliers=None)  # They were of the softer residuals.
    coarse, scaled = replace(coarse, objective=objective), ScaledObjective.of(model, objective)
    found = replace(found, hessians=coarse.hessians(found.point))
    return scaled, refine(scaled, found.moved(scaled, found.point, exactly=True), iterations)


def refine(scaled: ScaledObjective, iterate: Iterate, iterations: int) -> Iterate:
    """The iterate reached by descending from `iterate` on all the scenarios."""
    report(f"closing in, objective {scaled.score(iterate.residuals):.4g}")
    n_steps = max(iterations - iterate.n_steps, 1)
    return finish(scaled, descend(scaled, iterate, n_steps, 0.02, exactly=True))


def confirmed(scaled: ScaledObjective, found: Iterate, iterations: int) -> Iterate:
    """It stays converged only if fresh scenarios show nothing clearly better nearby.

    If they do, the search goes on from there, once.
    """
    report("checking on fresh scenarios")
    fresh = ScaledObjective.of(scaled.model.fresh(), scaled.objective)
    better = _better_nearby(scaled, fresh, found) if found.converged else None
    if better is None:
        return found
    again = refine(scaled, found.moved(scaled, better, exactly=True), iterations)
    if scaled.score(again.residuals) >= scaled.score(found.residuals):
        return replace(found, converged=False)
    return replace(
        again, converged=again.converged and _better_nearby(scaled, fresh, again) is None
    )


def _better_nearby(
    scaled: ScaledObjective, fresh: ScaledObjective, found: Iterate
) -> Floats | None:
    """A point that gains a fair share of what is at stake, and more than the noise in that gain.

    Changes are measured from the search's own residuals, or noise would look like a gain.
    """
    before, now = scaled.before_and_after(found.residuals)
    if now <= _CLEARLY * (before - now):
        return None
    here = replace(found.moved(fresh, found.point, exactly=False), residuals=found.residuals)
    there = descend(fresh, here, 1, 0.0, exactly=True)
    change = there.smooth - here.smooth
    then = scaled.score(found.residuals + change.mean(axis=0))
    noise = scaled.score(found.residuals + change.mean(axis=0) + batch_deviations(change)).std()
    gain = scaled.score(found.residuals) - then
    is_clear = gain > _CLEARLY * abs(before - now + gain) + _CLEAR_ERRORS * noise
    return there.point if is_clear else None


def std_errors(scaled: ScaledObjective, iterate: Iterate, held: Bools | None = None) -> Floats:
    """How far the answer `(n_parameters,)` would move with another seed.

    The last step is solved again with each batch's residuals and slopes, their departures from the
    mean scaled to the whole sample's by the square-root law. That sees only the valley that the
    search ended in, so the variance of the choice among valleys is added. Free parameters
    that are `held` at today's value have no error.
    """
    errors = np.zeros(len(scaled.free))
    if iterate.slopes is not None:
        quadratic = QuadraticModel.around(scaled, iterate, iterate.slopes.mean(axis=0))
        if held is not None:
            quadratic = replace(quadratic, pinned=np.where(held, iterate.point, np.nan))
        residuals = quadratic.residuals + _WIDER * batch_deviations(
            scaled.barely_smoothed(iterate.point)
        )
        others = zip(
            residuals, quadratic.slopes + _WIDER * batch_deviations(iterate.slopes), strict=True
        )
        points = np.array(
            [replace(quadratic, residuals=m, slopes=s).minimum(_WIDER)[0] for m, s in others]
        )
        # A search stops short of the quadratic model's minimum, by an amount that also varies.
        spread = np.hypot(points.std(axis=0), quadratic.minimum(1.0)[0] - iterate.point) / _WIDER
        spread = np.hypot(spread, iterate.start_error) * (1 if held is None else ~held)
        errors[scaled.free] = spread * scaled.objective.scale[scaled.free]
    return errors


def _softened(objective: Objective) -> Objective:
    """The wide search holds the musts more softly, so that it can take long steps along them."""
    softer = np.where(objective.musts, _SOFTER**objective.power, 1.0)
    return replace(objective, weights=objective.weights / softer)


def _multistart(coarse: ScaledObjective, n_steps: int, start: Floats | None) -> Iterate:
    """Several starts get a step or two each, and only the best go further."""
    report("searching from today's policy")
    home = Iterate.at(coarse, np.zeros(len(coarse.lower)) if start is None else start)
    home = descend(coarse, home, min(n_steps, 4), 0.03)
    before, now = coarse.before_and_after(home.residuals)
    best, rivals = home, []

    def score(iterate: Iterate) -> float:
        return float(coarse.score(iterate.residuals))

    if start is None and now > 0.01 * before:
        report("searching from elsewhere")
        rivals = [Iterate.at(coarse, point) for point in _promising(coarse, home.point)]
        for n_kept in _N_KEPT[:n_steps]:
            stepped = (descend(coarse, each, 1, 0.0) for each in rivals[:n_kept])
            rivals[:n_kept] = sorted(stepped, key=score)
        rivals += [descend(coarse, each, min(n_steps, 3), 0.03) for each in _across(coarse, home)]
        rivals.sort(key=score)
        # In a near tie, the way from today wins.
        if rivals and score(rivals[0]) < score(home) - 0.005 * abs(before - now):
            best, rivals[0] = rivals[0], home
    best = descend(coarse, best, min(n_steps - best.n_steps, 6), 0.02)
    return replace(best, start_error=_start_error(coarse, [best, *rivals]))


def _start_error(coarse: ScaledObjective, ends: list[Iterate]) -> Floats:
    """The spread of the winning point, as each batch's deviation is added to the residuals."""
    scores = np.array(
        [coarse.score(each.residuals + batch_deviations(each.smooth)) for each in ends]
    )
    winners = np.array([each.point for each in ends])[scores.argmin(axis=0)]
    # Measured from the first, a winner that never changes has a spread of exactly zero.
    return np.asarray((winners - ends[0].point).std(axis=0))


def _across(coarse: ScaledObjective, home: Iterate) -> list[Iterate]:
    """`home` with one lever at its further limit, if that should pay once the others adjust.

    It crosses a ridge in a single lever, as where an amortisation ends just before a horizon.
    """
    lower = np.maximum(coarse.lower, -_REACH)
    upper = np.minimum(coarse.upper, _REACH)
    moved = np.eye(len(lower), dtype=bool)
    far = np.where(home.point - lower > upper - home.point, lower, upper)
    points = np.where(moved, far, home.point)
    residuals = _evaluate_far(coarse, points)
    if home.slopes is None or not len(residuals):
        return []
    quadratic = QuadraticModel.around(coarse, home, home.slopes.mean(axis=0))
    quadratics = (
        replace(quadratic, point=point, residuals=its, slopes=quadratic.slopes * ~lever)
        for point, its, lever in zip(points, residuals, moved, strict=True)
    )
    values = [each.expected(each.minimum(1.0)[0]) for each in quadratics]
    pays = min(values) < 0.95 * quadratic.expected(quadratic.minimum(1.0)[0])
    return [Iterate.at(coarse, points[np.argmin(values)])] if pays else []


def _evaluate_far(coarse: ScaledObjective, points: Floats) -> Floats:
    """The residuals, or none: at the far ends of its range a fund may be too large to compute."""
    try:
        return coarse.evaluate(points)[0]
    except InputError:
        return np.empty((0, len(coarse.todays_residuals)))


def _promising(coarse: ScaledObjective, known: Floats) -> list[Floats]:
    """Of the best third of policies spread evenly within the limits, a few that lie far apart."""
    lower = np.maximum(coarse.lower, -_REACH)
    upper = np.minimum(coarse.upper, _REACH)
    # Distances are judged in the unit cube, so that every parameter counts alike.
    shares = (sobol_cells(len(lower), _N_SCREENED.bit_length() - 1).T + 0.5) / _N_SCREENED
    points = lower + shares * (upper - lower)
    order = coarse.score(_evaluate_far(coarse, points)).argsort()[: _N_SCREENED // 3]
    if not len(order):
        return []
    taken = [(known - lower) / (upper - lower), shares[order[0]]]
    while len(taken) <= _N_KEPT[0]:
        apart = np.linalg.norm(shares[order, None] - np.array(taken), axis=2).min(axis=1)
        taken.append(shares[order[apart.argmax()]])
    return [lower + share * (upper - lower) for share in taken[1:]]

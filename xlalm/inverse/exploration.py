"""The search on a simulation: widely on few scenarios, closely on all, then a check on others."""

from dataclasses import replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.descent import Bowl, Footing, descend
from xlalm.inverse.objective import Objective
from xlalm.inverse.problem import SampledModel
from xlalm.inverse.terrain import Terrain
from xlalm.progress import report

MOST_ROWS = 200
"""Each row adds a variable to every step's programme, so more take the linear search."""
_N_SCREENED, _REACH = 32, 8.0
_N_KEPT = (5, 3, 2)
"""How many of the other starts get a first, a second and a third step."""
_CLEARLY, _CLEAR_ERRORS = 0.02, 2.0


def scouting(model: SampledModel) -> SampledModel:
    """The model on the few scenarios of the wide search."""
    return model.smaller(512 if model.n_scenarios < 16_384 else 1_024)


def explore(terrain: Terrain, iterations: int, start: Floats | None = None) -> Footing:
    """The best footing found. A `start` that is thought to be near it spares the wide search."""
    scouts = Terrain.of(scouting(terrain.model), _firm(terrain, 10.0))
    found = _scout(scouts, iterations - 1, None if start is None else terrain.place_of(start))
    found = replace(found, bends=scouts.bends(found.place))
    return refine(terrain, found.moved(terrain, found.place, exactly=True), iterations)


def refine(terrain: Terrain, footing: Footing, iterations: int) -> Footing:
    report(f"closing in, objective {terrain.score(footing.misses):.4g}")
    return descend(terrain, footing, max(iterations - footing.n_steps, 1), 0.03, exactly=True)


def confirmed(terrain: Terrain, found: Footing, iterations: int) -> Footing:
    """It stays settled only if fresh scenarios show nothing clearly better nearby.

    If they do, the search goes on from there, once.
    """
    report("checking on fresh scenarios")
    fresh = Terrain.of(terrain.model.fresh(), terrain.objective)
    better = _better_nearby(terrain, fresh, found) if found.settled else None
    if better is None:
        return found
    again = refine(terrain, found.moved(terrain, better, exactly=True), iterations)
    if terrain.score(again.misses) >= terrain.score(found.misses):
        return replace(found, settled=False)
    return replace(again, settled=again.settled and _better_nearby(terrain, fresh, again) is None)


def _better_nearby(terrain: Terrain, fresh: Terrain, found: Footing) -> Floats | None:
    """A place that gains a fair share of what is at stake, and more than the noise in that gain.

    Changes are measured from the search's own misses, or mere luck would look like a way down.
    """
    before, now = terrain.score(np.array([terrain.todays_misses, found.misses]))
    if now <= _CLEARLY * (before - now):
        return None
    here = replace(found.moved(fresh, found.place, exactly=False), misses=found.misses)
    there = descend(fresh, here, 1, 0.0, exactly=True)
    change = there.smooth - here.smooth
    then = terrain.score(found.misses + change.mean(axis=0))
    noise = terrain.score(found.misses + change.mean(axis=0) + _swings(change)).std()
    is_clear = now - then > _CLEARLY * max(before - then, 0) + _CLEAR_ERRORS * noise
    return there.place if is_clear else None


def std_errors(terrain: Terrain, footing: Footing) -> Floats:
    """How far the answer `(n_parameters,)` would move with another seed.

    The last step is solved again with each batch's misses and slopes, their departures from the
    mean scaled to the whole sample's by the square-root law.
    """
    errors = np.zeros(len(terrain.free))
    if footing.slopes is not None:
        bowl = Bowl.around(terrain, footing, footing.slopes.mean(axis=0))
        others = zip(
            bowl.misses + _swings(footing.smooth),
            bowl.slopes + _swings(footing.slopes),
            strict=True,
        )
        places = np.array([replace(bowl, misses=m, slopes=s).lowest(1.0)[0] for m, s in others])
        spread = np.sqrt(((places - footing.place) ** 2).mean(axis=0))
        errors[terrain.free] = spread * terrain.objective.scale[terrain.free]
    return errors


def _swings(by_batch: Floats) -> Floats:
    return np.asarray((by_batch - by_batch.mean(axis=0)) / np.sqrt(len(by_batch) - 1))


def _firm(terrain: Terrain, softer: float) -> Objective:
    """The wide search holds the musts more softly, so that it can take long steps along them."""
    objective = terrain.objective
    weights = np.where(
        objective.musts, objective.weights / softer**objective.power, objective.weights
    )
    return replace(objective, weights=weights)


def _scout(scouts: Terrain, n_steps: int, start: Floats | None) -> Footing:
    """Several starts get a step or two each, and only the best go further."""
    report("searching from today's policy")
    home = Footing.at(scouts, np.zeros(len(scouts.lower)) if start is None else start)
    home = descend(scouts, home, min(n_steps, 4), 0.03)
    before, now = scouts.score(np.array([scouts.todays_misses, home.misses]))
    best = home
    if start is None and now > 0.01 * before:
        report("searching from elsewhere")
        rivals = [Footing.at(scouts, place) for place in _promising(scouts, home.place)]
        for n_kept in _N_KEPT[:n_steps]:
            rivals = [descend(scouts, each, 1, 0.0) for each in rivals[:n_kept]]
            rivals.sort(key=lambda each: float(scouts.score(each.misses)))
        # In a near tie, the way from today wins.
        if rivals and scouts.score(rivals[0].misses) < now - 0.005 * (before - now):
            best = rivals[0]
    return descend(scouts, best, n_steps - best.n_steps, 0.02)


def _promising(scouts: Terrain, known: Floats) -> list[Floats]:
    """Of the best third of policies spread evenly within the limits, a few that lie far apart."""
    from scipy.stats import qmc  # Slow to import, and only simulations need it.

    lower, upper = np.maximum(scouts.lower, -_REACH), np.minimum(scouts.upper, _REACH)
    points = qmc.Sobol(len(lower), scramble=False).random(_N_SCREENED) + 0.5 / _N_SCREENED
    places = lower + points * (upper - lower)
    try:
        order = scouts.score(scouts.look(places)[0]).argsort()[: _N_SCREENED // 3]
    except InputError:  # At the far ends of its range, a fund may be too large to compute.
        return []
    taken = [(known - lower) / (upper - lower), points[order[0]]]
    while len(taken) <= _N_KEPT[0]:
        apart = np.linalg.norm(points[order, None] - np.array(taken), axis=2).min(axis=1)
        taken.append(points[order[apart.argmax()]])
    return [lower + point * (upper - lower) for point in taken[1:]]

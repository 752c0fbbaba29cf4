"""How far each parameter can go, the others adjusting, before the policy does clearly worse."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError
from xlalm.inverse.descent import Iterate, batch_deviations, descend
from xlalm.inverse.exploration import coarse_model, with_firm_musts
from xlalm.inverse.objective import Objective
from xlalm.inverse.problem import SampledModel
from xlalm.inverse.scaled import ScaledObjective
from xlalm.inverse.verdicts import N_ERRORS
from xlalm.progress import report

SHARE_OF_GAIN = 0.01
_FIRST_STRIDE, _N_TRIALS, _CLOSE = 0.25, 10, 0.08


@dataclass(frozen=True, eq=False)
class Yardstick:
    """What it takes to do as well as a policy.

    The score leaves out the musts. It may rise by `allowance`, and the musts may be missed by
    `leeway`: the policy's own shortfall and the noise in it.
    """

    objective: Objective
    wanted: Floats
    """The targets as levels."""
    reached: Floats
    score: float
    allowance: float
    leeway: Floats

    @classmethod
    def of(cls, model: SampledModel, objective: Objective, policy: Floats) -> "Yardstick":
        soft = replace(objective, weights=np.where(objective.musts, 0.0, objective.weights))
        (today, reached), batches = model.smoothed(np.array([soft.initial, policy]), True)
        wanted = today + soft.target_change(today)
        change = policy - soft.initial
        # A target change runs from today's policy, so it shares in today's noise.
        gaps = np.where(soft.is_level[:, None], 0.0, batches[0]) - batches[1]
        deviations = batch_deviations(gaps.T)
        score = soft.score(wanted - reached, change)
        others = np.array(
            [soft.score(wanted - reached + deviation, change) for deviation in deviations]
        )
        noise = float(np.sqrt(np.mean((others - score) ** 2)))
        gain = abs(soft.score(wanted - today, 0 * change) - score)
        leeway = N_ERRORS * deviations.std(axis=0) + 1e-3 * np.abs(reached - today) + 1e-12
        leeway += soft.shortfalls(wanted - reached)
        allowance = max(N_ERRORS * noise, SHARE_OF_GAIN * gain)
        return cls(soft, wanted, reached, score, allowance, leeway)

    @property
    def keeps_musts(self) -> bool:
        """Whether the policy's own shortfalls are no more than the noise in them."""
        shortfalls = self.objective.shortfalls(self.wanted - self.reached)
        return bool((shortfalls <= self.leeway - shortfalls)[self.objective.musts].all())

    def loss(self, policy: Floats, measures: Floats) -> float:
        change = policy - self.objective.initial
        return self.objective.score(self.wanted - measures, change) - self.score

    def breach(self, measures: Floats) -> float:
        """The worst shortfall of a must, in leeways."""
        shortfalls = self.objective.shortfalls(self.wanted - measures) / self.leeway
        return float(shortfalls[self.objective.musts].max(initial=0.0))

    def strain(self, policy: Floats, measures: Floats) -> float:
        """At most 1 for a policy that does as well. It grows about in step with the distance.

        Near the best policy the loss goes with the distance squared, hence √(loss ÷ allowance).
        """
        loss = max(self.loss(policy, measures), 0.0) / max(self.allowance, 1e-100)
        breach = self.breach(measures)
        return max(float(np.sqrt(loss)), breach if breach > 1 else 0.0)


def alternatives(
    model: SampledModel, objective: Objective, policy: Floats
) -> tuple[Floats, Floats]:
    """The lowest and highest of each parameter among policies that do as well as `policy`.

    `objective` is as built, without weights on its musts.
    """
    yardstick = Yardstick.of(model, objective, policy)
    small = coarse_model(model)
    objective = with_firm_musts(model, objective)
    levels = replace(objective, amounts=yardstick.wanted, is_level=np.ones_like(objective.is_level))
    profile = _Profile(model, ScaledObjective.of(small, levels), yardstick, policy)
    found = [policy]
    if profile.judged(objective.initial).strain <= 1:
        found.append(objective.initial)
    for at in np.flatnonzero(objective.lower < objective.upper):
        report(f"the range of {objective.parameters[at].name}")
        for limit in objective.lower[at], objective.upper[at]:
            if all(each[at] != limit for each in found):
                found += profile.towards(int(at), float(limit))
    return np.min(found, axis=0), np.max(found, axis=0)


@dataclass(frozen=True, eq=False)
class _Trial:
    policy: Floats
    measures: Floats
    strain: float


@dataclass(frozen=True, eq=False)
class _Profile:
    """The others adjust on the few scenarios of `coarse`. The whole `model` judges the result."""

    model: SampledModel
    coarse: ScaledObjective
    yardstick: Yardstick
    policy: Floats

    def towards(self, at: int, limit: float) -> list[Floats]:
        """Policies that do as well, on the way to `limit`: it strides out, and then closes in."""
        origin = self.policy[at]
        room = abs(limit - origin)
        way = np.sign(limit - origin)
        inside, outside = _Trial(self.policy, self.yardstick.reached, 0.0), None
        distance, found = _FIRST_STRIDE * self.coarse.objective.scale[at], []
        for _ in range(_N_TRIALS):
            level = limit if distance >= room else origin + way * distance
            trial = self._pinned(at, level, inside, outside)
            if trial.strain <= 1:
                inside = trial
                found.append(trial.policy)
            else:
                outside = trial
            near = abs(inside.policy[at] - origin)
            if inside.policy[at] == limit or inside.strain > 1 - _CLOSE / 2:
                break
            if outside is None:
                distance = near * np.clip(1 / max(inside.strain, 0.1), 1.3, 4)
                continue
            far = abs(outside.policy[at] - origin)
            if far - near < _CLOSE * near:
                break
            share = (1 - _CLOSE / 4 - inside.strain) / (outside.strain - inside.strain)
            distance = near + (far - near) * np.clip(share, 0.25, 0.9)
        return found

    def judged(self, policy: Floats) -> _Trial:
        try:
            measures = self.model.evaluate(policy[None])[0]
        except InputError:  # At the far ends of its range, a fund may be too large to compute.
            return _Trial(policy, self.yardstick.reached, np.inf)
        return _Trial(policy, measures, self.yardstick.strain(policy, measures))

    def _pinned(self, at: int, level: float, inside: _Trial, outside: _Trial | None) -> _Trial:
        """The best policy with one parameter at `level`, starting on the line through two known."""
        objective, other = self.coarse.objective, outside.policy if outside else self.policy
        span = other[at] - inside.policy[at]
        move = (other - inside.policy) * ((level - inside.policy[at]) / span if span else 0.0)
        start = np.clip(inside.policy + move, objective.lower, objective.upper)
        start[at] = level
        trial = self.judged(start)
        n_rounds = 2 if objective.musts.any() else 1
        for _ in range(n_rounds if self.coarse.free.sum() > 1 else 0):
            # A policy that is well inside needs no adjusting.
            if 0.5 < trial.strain < np.inf:
                adjusted = self.judged(self._adjusted(at, trial))
                trial = min(trial, adjusted, key=lambda each: each.strain)
        return trial

    def _adjusted(self, at: int, trial: _Trial) -> Floats:
        """The targets are shifted so that the few scenarios agree with all of them at `trial`."""
        objective, start = self.coarse.objective, trial.policy
        seen = self.coarse.model.smoothed(start[None], with_exact=False)[1][0].mean(axis=-1)
        is_pinned = np.arange(len(start)) == at
        pinned = replace(
            objective,
            amounts=objective.amounts + seen - trial.measures,
            initial=np.where(is_pinned, start, objective.initial),
            lower=np.where(is_pinned, start, objective.lower),
            upper=np.where(is_pinned, start, objective.upper),
        )
        scaled = replace(self.coarse, objective=pinned)
        iterate = Iterate.at(scaled, scaled.point_of(start))
        kept = ~is_pinned[self.coarse.free]
        # The rows of the costs come last, and are straight.
        n_targets = np.count_nonzero(objective.weights)
        hessians = np.zeros((*iterate.smooth.shape, kept.sum(), kept.sum()))
        hessians[:, :n_targets] = self._hessians[:, :n_targets, kept][..., kept]
        try:
            return scaled.policies_at(
                descend(scaled, replace(iterate, hessians=hessians), 3, 0.003).point
            )
        except InputError:
            return start

    @cached_property
    def _hessians(self) -> Floats:
        return self.coarse.hessians(self.coarse.point_of(self.policy))

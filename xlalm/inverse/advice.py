"""Turns the optimum into advice: the fewest changes, in round steps, with room inside the musts.

Every choice is ranked on the search's own quadratic model, which costs almost nothing. Only the
likeliest are then simulated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor

import numpy as np

from xlalm.arrays import Bools, Floats
from xlalm.inverse.descent import Iterate, QuadraticModel, batch_deviations
from xlalm.inverse.exploration import coarse_model
from xlalm.inverse.problem import Parameter
from xlalm.inverse.scaled import ScaledObjective
from xlalm.inverse.verdicts import N_ERRORS
from xlalm.progress import report

SHARE_GIVEN_UP = 0.02
"""Of the gain over today's policy, by all the parameters that stay where they are."""
_MOST_FOR_NOISE = 0.04
"""A move worth less than the objective's noise is dropped too, up to this share in all."""
_MARGIN = 2.0
"""A must is aimed inside by this many standard errors: 1.4 of the gap between two samples."""
_LEAST_MARGIN = 0.01
"""Of what an ordinary move does to a must, for one without sampling error."""
_SLACK = 0.25
"""The share of its margin that a must may lose again."""
_FAR, _NEAR = 1.5, 0.25
"""Trust radii: for making up for a whole move, and for making up for a rounding."""
_CORRECTION_RADII = (0.6, _NEAR, 0.1)
_HOPELESS = 3.0
"""A predicted loss of this many allowances is not worth simulating."""
_BEAM, _N_SIMULATED, _N_PASSES = 6, 3, 3


@dataclass(frozen=True, eq=False)
class Advised:
    """The `policy` to recommend. `held` marks the free parameters that keep today's value."""

    policy: Floats
    held: Bools


def advise(scaled: ScaledObjective, optimum: Iterate, fewest_changes: bool) -> Advised:
    """The optimum on its parameters' steps; with `fewest_changes`, simplified and with margins."""
    steps = np.array([each.step for each in scaled.objective.parameters])[scaled.free]
    if not (fewest_changes or steps.any()):
        return Advised(scaled.policies_at(optimum.point), np.zeros(len(steps), bool))
    report("simplifying the advice")
    adviser = _Adviser(scaled, optimum, fewest_changes)
    trial = _Trial(optimum.point, optimum.residuals + adviser.margins, np.full(len(steps), np.nan))
    if fewest_changes:
        trial = adviser.with_fewest_changes(
            trial if adviser.holds(trial) else adviser.corrected(trial)
        )
    if steps.any():
        trial = adviser.rounded(trial)
    policy = scaled.policies_at(trial.point)
    exact = list(map(_on_its_step, scaled.objective.parameters, policy))
    return Advised(np.array(exact), trial.point == 0)


def allowed_values(parameter: Parameter, near: float) -> list[float]:
    """Of today's value and the multiples of the step within the limits, those either side."""
    step, tiny = parameter.step, 1e-9
    first = ceil(parameter.lower / step - tiny)
    last = floor(parameter.upper / step + tiny)
    counts = {min(max(count, first), last) for count in (floor(near / step), ceil(near / step))}
    multiples = (float(f"{count * step:.12g}") for count in counts if first <= last)
    values = {parameter.value, *(min(max(x, parameter.lower), parameter.upper) for x in multiples)}
    below = [x for x in values if x <= near]
    above = [x for x in values if x >= near]
    return sorted({*sorted(below)[-1:], *sorted(above)[:1]})


def _on_its_step(parameter: Parameter, value: float) -> float:
    """Without the rounding error of scaling."""
    if not parameter.step or value == parameter.value:
        return value
    return min(allowed_values(parameter, value), key=lambda each: abs(each - value))


@dataclass(frozen=True, eq=False)
class _Trial:
    """A point with its residuals, margins included. `pinned` is as in `QuadraticModel`."""

    point: Floats
    residuals: Floats
    pinned: Floats


@dataclass(frozen=True, eq=False)
class _Adviser:
    scaled: ScaledObjective
    optimum: Iterate
    has_margins: bool

    @cached_property
    def margins(self) -> Floats:
        """What is added to each residual, so that a must is aimed at from inside."""
        scaled = self.scaled
        is_one_sided = scaled.musts & (scaled.sides[0] != scaled.sides[1])
        if not (self.has_margins and is_one_sided.any()):
            return np.zeros(len(is_one_sided))
        errors = batch_deviations(scaled.barely_smoothed(self.optimum.point)).std(axis=0)
        least = _LEAST_MARGIN * np.abs(self._slopes).max(axis=1)
        return np.asarray(np.maximum(_MARGIN * errors, least) * scaled.worse * is_one_sided)

    def holds(self, trial: _Trial, like: _Trial | None = None) -> bool:
        """Whether the musts hold, or fail by no more than they do in the trial `like`."""
        allowed = 0.0 if like is None else self._breaches(like.residuals)
        return bool((self._breaches(trial.residuals) <= 1.02 * allowed).all())

    def with_fewest_changes(self, best: _Trial) -> _Trial:
        """Backward elimination: put back the move that is worth least, while little is lost."""
        share, noise, cap = self._allowances(best)
        trial = replace(best, pinned=np.where(best.point == 0, 0.0, np.nan))
        needed: set[int] = set()
        while movable := sorted(set(np.flatnonzero(np.isnan(trial.pinned)).tolist()) - needed):
            guesses = dict(zip(movable, self._put_back(trial, movable), strict=True))
            scores = {at: self._merit(guess) for at, guess in guesses.items()}
            lost = self._soft(trial.residuals) - self._soft(best.residuals)
            room = max(share, min(lost + noise, cap))
            most = self._soft(best.residuals) + room
            needed |= {at for at in movable if scores[at] - self._merit(best) > _HOPELESS * room}
            # Of two that cost nothing, the one that moves less goes first.
            order = sorted(
                set(movable) - needed, key=lambda at: scores[at] + 0.1 * room * abs(trial.point[at])
            )
            for at in order:
                (tried,) = self._simulated([guesses[at]])
                if self._soft(tried.residuals) > most or not self.holds(tried, best):
                    tried = self.corrected(tried)
                if self._soft(tried.residuals) <= most and self.holds(tried, best):
                    trial = tried
                    break
                needed.add(at)
        return trial

    def corrected(self, trial: _Trial) -> _Trial:
        """The best of a few Newton steps in the parameters that are not pinned."""
        best = trial
        for radius in _CORRECTION_RADII:
            guess = self._solved(trial, trial.pinned, radius)
            if self._merit(guess) > 0.998 * self._merit(trial):
                break
            (trial,) = self._simulated([guess])
            best = min(best, trial, key=self._merit)
        return best

    def rounded(self, trial: _Trial) -> _Trial:
        """The best point on the parameters' steps. Each pass starts from the best so far."""
        tried: dict[bytes, _Trial] = {}
        centre = trial
        for _ in range(_N_PASSES):
            guesses = self._roundings(centre, trial.pinned)[:_N_SIMULATED]
            new = [each for each in guesses if each.pinned.tobytes() not in tried]
            if tried:
                new = [each for each in new if self._merit(each) < self._merit(centre)]
            if not new:
                break
            tried |= {each.pinned.tobytes(): each for each in self._simulated(new)}
            centre = min(tried.values(), key=self._merit)
        return self.corrected(centre)

    def _roundings(self, centre: _Trial, pinned: Floats) -> list[_Trial]:
        """A beam search: round one parameter each way, let the rest adjust, and keep the best."""
        objective, free = self.scaled.objective, np.flatnonzero(self.scaled.free)
        parameters = [objective.parameters[at] for at in free]
        effects = np.abs(self._slopes).max(axis=0) * [each.step / each.scale for each in parameters]
        beam = [self._solved(centre, pinned)]
        for at in np.argsort(-effects, kind="stable").tolist():
            parameter = parameters[at]
            if not parameter.step or not np.isnan(pinned[at]):
                continue
            grown = []
            for guess in beam:
                near = float(self.scaled.policies_at(guess.point)[free[at]])
                for value in allowed_values(parameter, near):
                    more = guess.pinned.copy()
                    more[at] = (value - parameter.value) / parameter.scale
                    grown.append(self._solved(centre, more))
            beam = sorted(grown, key=self._merit)[:_BEAM]
        return beam

    def _put_back(self, trial: _Trial, movable: Sequence[int]) -> list[_Trial]:
        """What is predicted with each of `movable` at today's value, and the others adjusted.

        The way back is often too long for a quadratic, so a few scenarios measure its effect.
        """
        is_moved = np.eye(len(trial.point), dtype=bool)[list(movable)]
        points = np.where(is_moved, 0.0, trial.point)
        here, *others = self._coarse.evaluate(np.vstack([trial.point, points]))[0]
        return [
            self._solved(
                _Trial(point, trial.residuals + its - here, trial.pinned),
                np.where(moved, 0.0, trial.pinned),
                _FAR,
            )
            for point, its, moved in zip(points, others, is_moved, strict=True)
        ]

    def _solved(self, centre: _Trial, pinned: Floats, radius: float = _NEAR) -> _Trial:
        """The minimum of the quadratic model around `centre`, with the residuals it predicts."""
        slopes, hessians = self._slopes, self._hessians
        slopes = slopes - hessians @ np.clip(centre.point - self.optimum.point, -1, 1)
        around = replace(self.optimum, point=centre.point, residuals=centre.residuals)
        quadratic = QuadraticModel.around(self.scaled, around, slopes)
        point = np.where(
            np.isnan(pinned), replace(quadratic, pinned=pinned).minimum(radius)[0], pinned
        )
        move = point - centre.point
        # A must's curvature is left to the next correction, or it would swamp the comparison.
        bend = np.where(self.scaled.musts, 0.0, hessians @ move @ move / 2)
        return _Trial(point, centre.residuals - slopes @ move + bend, pinned)

    def _simulated(self, guesses: Sequence[_Trial]) -> list[_Trial]:
        points = np.array([each.point for each in guesses])
        measures = self.scaled.model.evaluate(self.scaled.policies_at(points))
        residuals = self.scaled.residuals_of(points, measures) + self.margins
        return [replace(each, residuals=its) for each, its in zip(guesses, residuals, strict=True)]

    def _allowances(self, best: _Trial) -> tuple[float, float, float]:
        """What may be given up in all; by one more move, as noise; and at most even so."""
        after, today = self._soft(best.residuals), self.scaled.todays_residuals
        at_stake = abs(self._soft(today) - after)
        noisy = best.residuals + batch_deviations(self.optimum.smooth)
        noise = float(np.std([self._soft(each) for each in noisy]))
        # Meeting a must may take all the gain, and then only the objective itself gives a size.
        size = max(at_stake, after) if self._breaches(today).any() else at_stake
        return SHARE_GIVEN_UP * at_stake, N_ERRORS * noise, _MOST_FOR_NOISE * size

    def _soft(self, residuals: Floats) -> float:
        """The objective without the musts."""
        return float(self.scaled.score(np.where(self.scaled.musts, 0.0, residuals)))

    def _breaches(self, residuals: Floats) -> Floats:
        """By how much each must is missed, beyond its slack."""
        counts = np.where(residuals > 0, *self.scaled.sides) & self.scaled.musts
        return np.asarray(np.maximum(np.abs(residuals) * counts - self._slack, 0.0))

    def _merit(self, trial: _Trial) -> float:
        power = self.scaled.objective.power
        return self._soft(trial.residuals) + float((self._breaches(trial.residuals) ** power).sum())

    @cached_property
    def _slack(self) -> Floats:
        sizes = np.maximum(np.abs(self.margins), _LEAST_MARGIN * np.abs(self._slopes).max(axis=1))
        return np.asarray(_SLACK * sizes)

    @cached_property
    def _slopes(self) -> Floats:
        point, smooth, slopes = self.optimum.point, self.optimum.smooth, self.optimum.slopes
        by_batch = self.scaled.slopes(point, smooth, None) if slopes is None else slopes
        return np.asarray(by_batch.mean(axis=0))

    @cached_property
    def _hessians(self) -> Floats:
        hessians, n = self.optimum.hessians, len(self.optimum.point)
        return np.zeros((len(self._slopes), n, n)) if hessians is None else hessians.mean(axis=0)

    @cached_property
    def _coarse(self) -> ScaledObjective:
        return ScaledObjective.of(coarse_model(self.scaled.model), self.scaled.objective)

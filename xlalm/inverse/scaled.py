"""An objective on one set of scenarios, in the units in which a search works."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlalm.arrays import Bools, Floats
from xlalm.inverse.objective import FIRMNESS, Objective
from xlalm.inverse.problem import SampledModel

_STENCIL = 0.12
_WIDE_STENCIL = 0.4


@dataclass(frozen=True)
class ScaledObjective:
    """The objective as a function of a point, with its residuals and their derivatives.

    A point is the free parameters' move from today, each in units of its scale. A residual is a
    row's gap times weight^(1/power), so that the objective is Σ |residual|^power over the
    rows that fall on their wrong side. The rows are the weighted targets, and then the costs.
    `today` holds the exact measures under today's policy, and `smooth_today` `(n_measures,
    n_batches)` the smoothed ones.
    """

    model: SampledModel
    objective: Objective
    today: Floats
    smooth_today: Floats

    @classmethod
    def of(cls, model: SampledModel, objective: Objective) -> "ScaledObjective":
        exact, smooth = model.smoothed(objective.initial[None], with_exact=True)
        return cls(model, objective, exact[0], smooth[0])

    @cached_property
    def free(self) -> Bools:
        return self.objective.lower < self.objective.upper

    @cached_property
    def lower(self) -> Floats:
        return self.point_of(self.objective.lower)

    @cached_property
    def upper(self) -> Floats:
        return self.point_of(self.objective.upper)

    @cached_property
    def sides(self) -> tuple[Bools, Bools]:
        """Whether a positive residual counts, and whether a negative one does."""
        objective, costs = self.objective, np.ones(self._costs.shape[0], bool)
        frees = objective.may_fall_short[self._counts], objective.may_exceed[self._counts]
        return np.append(~frees[0], costs), np.append(~frees[1], costs)

    @property
    def worse(self) -> Floats:
        """For each row, the sign of a residual that counts."""
        return np.where(self.sides[0], 1.0, -1.0)

    @cached_property
    def musts(self) -> Bools:
        """Which rows are musts."""
        return np.pad(self.objective.musts[self._counts], (0, len(self._costs)))

    @cached_property
    def todays_residuals(self) -> Floats:
        return np.asarray(self.residuals_of(np.zeros((1, self.free.sum())), self.today[None])[0])

    def point_of(self, policy: Floats) -> Floats:
        return np.asarray(((policy - self.objective.initial) / self.objective.scale)[self.free])

    def policies_at(self, points: Floats) -> Floats:
        """`(..., n_parameters)`. A point at a limit gives that limit to the last digit."""
        objective, free = self.objective, self.free
        moved = objective.initial[free] + points * objective.scale[free]
        moved = np.where(points <= self.lower, objective.lower[free], moved)
        moved = np.where(points >= self.upper, objective.upper[free], moved)
        policies = np.tile(objective.initial, (*points.shape[:-1], 1))
        policies[..., free] = moved
        return np.asarray(np.clip(policies, objective.lower, objective.upper))

    def score(self, residuals: Floats) -> Floats:
        """The objective, over the last axis."""
        counted = np.where(np.where(residuals > 0, *self.sides), np.abs(residuals), 0.0)
        return np.asarray((counted**self.objective.power).sum(axis=-1))

    def before_and_after(self, residuals: Floats) -> tuple[float, float]:
        """The objective today and with `residuals`, with a must counting like any other row."""
        before, after = self.score(
            np.array([self.todays_residuals, residuals]) / np.where(self.musts, FIRMNESS, 1)
        )
        return float(before), float(after)

    def residuals_of(self, points: Floats, measures: Floats, today: Floats | None = None) -> Floats:
        """`(..., n_points, n_rows)` from `measures` `(..., n_points, n_measures)`."""
        today = self.today if today is None else today
        gaps = self.objective.gap(today, measures)[..., self._counts]
        costs = np.broadcast_to(-points @ self._costs.T, (*gaps.shape[:-1], len(self._costs)))
        return np.concatenate([gaps * self._roots, costs], axis=-1)

    def evaluate(self, points: Floats, exactly: bool = False) -> tuple[Floats, Floats]:
        """Residuals `(n_points, n_rows)`, and the smoothed ones `(n_batches, n_points, n_rows)`.

        The first are the mean of the second, unless they are wanted `exactly`.
        """
        exact, smooth = self.model.smoothed(self.policies_at(points), with_exact=exactly)
        by_batch = self.residuals_of(
            points, np.moveaxis(smooth, -1, 0), self.smooth_today.T[:, None]
        )
        return self.residuals_of(points, exact) if exactly else by_batch.mean(axis=0), by_batch

    def barely_smoothed(self, point: Floats) -> Floats:
        """Residuals by batch `(n_batches, n_rows)` that vary as the exact ones do."""
        policies = np.array([self.objective.initial, self.policies_at(point)])
        today, there = self.model.smoothed(policies, with_exact=False, share=0.15)[1]
        return np.asarray(self.residuals_of(point[None], there.T[:, None], today.T[:, None])[:, 0])

    def slopes(self, point: Floats, smooth: Floats, hessians: Floats | None) -> Floats:
        """How fast each of the `smooth` residuals at `point` falls, `(n_batches, n_rows, n_free)`.

        The differences are one-sided, towards the middle. Any `hessians` take out their bias:
        for a step h, (m(x) − m(x + h)) ÷ h = −m′ − m″·h ÷ 2.
        """
        step = np.minimum(_STENCIL, (self.upper - self.lower) / 4)
        step *= np.where(point - self.lower < self.upper - point, 1, -1)
        falls = smooth[:, None] - self.evaluate(point + np.diag(step))[1]
        falls[np.abs(falls) <= 1e-11 * np.abs(smooth[:, None])] = 0.0
        slopes = falls.swapaxes(1, 2) / step
        if hessians is not None:
            slopes += hessians.diagonal(axis1=2, axis2=3) * step / 2 * slopes.any(axis=0)
        return np.asarray(slopes)

    def hessians(self, point: Floats) -> Floats:
        """The smoothed residuals' second derivatives `(n_batches, n_rows, n_free, n_free)` nearby.

        With Δ(d) = m(x + d) − m(x) and a step hᵢ along each lever, the diagonal is
        (Δ(hᵢ) + Δ(−hᵢ)) ÷ hᵢ², and the rest is (Δ(hᵢ + hⱼ) − Δ(hᵢ) − Δ(hⱼ)) ÷ hᵢhⱼ.
        """
        step = np.minimum(_WIDE_STENCIL, (self.upper - self.lower) / 2)
        centre = np.clip(point, self.lower + step, self.upper - step)
        moves = np.diag(step)
        first, second = np.triu_indices(len(point), 1)
        offsets = np.vstack([0 * step, moves, -moves, moves[first] + moves[second]])
        residuals = self.evaluate(centre + offsets)[1].swapaxes(0, 1)
        up, down, both = np.split(residuals[1:] - residuals[0], [len(point), 2 * len(point)])
        found = np.zeros((len(point), len(point), *residuals.shape[1:]))
        found[first, second] = found[second, first] = both - up[first] - up[second]
        found[np.diag_indices(len(point))] = up + down
        return np.asarray(found.transpose(2, 3, 0, 1) / np.outer(step, step))

    @cached_property
    def _counts(self) -> Bools:
        return self.objective.weights > 0

    @cached_property
    def _roots(self) -> Floats:
        return np.asarray(self.objective.weights[self._counts] ** (1 / self.objective.power))

    @cached_property
    def _costs(self) -> Floats:
        """`(n_costly, n_free)`."""
        objective = self.objective
        roots = (objective.costs ** (1 / objective.power) * objective.scale)[self.free]
        return np.asarray(np.diag(roots)[roots > 0])

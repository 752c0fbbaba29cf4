"""Minimises a `ScaledObjective` by sequential quadratic programming within a trust region.

With targets out of reach, the residuals stay large, and most of the objective's curvature is
Σ multiplier × the residual's own Hessian. A Gauss-Newton step leaves that out, and stalls.
"""

from dataclasses import dataclass, replace

import daqp
import numpy as np

from xlalm.arrays import Floats
from xlalm.inverse.scaled import ScaledObjective

_PENALTY = 1e-3
"""The share of its gain that a search gives up to stay near today's policy. It settles ties."""
_UNBOUNDED = 1e30
_DAMPINGS = (0.0, 1e-9, 1e-6, 1e-3)
"""Steep slopes beside a slight penalty can defeat the solver. A shorter step is then tried."""
_NEAR = 1e-5
_N_ATTEMPTS, _N_FINISHES = 3, 8
_SLOPES_HOLD = 0.15
"""Within this distance, slopes are not measured again."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """The current point of a search, with the derivatives measured so far."""

    point: Floats
    residuals: Floats
    smooth: Floats
    """The smoothed residuals by batch."""
    curvature: Floats
    """The Hessian of the quadratic model, beyond its Gauss-Newton part."""
    radius: float = 1.0
    """Of the trust region."""
    slopes: Floats | None = None
    """By batch, from where the last step began."""
    multipliers: Floats | None = None
    """What a unit more of each residual would add to the objective."""
    hessians: Floats | None = None
    """The second derivatives of the residuals, once they have been measured."""
    n_steps: int = 0
    converged: bool = False
    start_error: Floats | float = 0.0
    """The standard error of `point` from the choice of where to start."""

    @classmethod
    def at(cls, scaled: ScaledObjective, point: Floats, exactly: bool = False) -> "Iterate":
        residuals, smooth = scaled.evaluate(point[None], exactly)
        return cls(point, residuals[0], smooth[:, 0], np.zeros((len(point), len(point))))

    def moved(self, scaled: ScaledObjective, point: Floats, exactly: bool) -> "Iterate":
        """The iterate at another point, or on other scenarios, with the same derivatives."""
        there = Iterate.at(scaled, point, exactly)
        return replace(
            self, point=point, residuals=there.residuals, smooth=there.smooth, radius=1 / 3
        )


@dataclass(frozen=True, eq=False)
class QuadraticModel:
    """The objective near `point`, to second order.

    score(residuals − slopes·d) + ½·d'·curvature·d + penalty·‖point + d‖², for a step d.
    """

    scaled: ScaledObjective
    point: Floats
    residuals: Floats
    slopes: Floats
    curvature: Floats
    penalty: float
    pinned: Floats | None = None
    """The value at which each coordinate is held, or NaN where it is free."""

    @classmethod
    def around(cls, scaled: ScaledObjective, iterate: Iterate, slopes: Floats) -> "QuadraticModel":
        before, now = scaled.before_and_after(iterate.residuals)
        at_stake = max(min(abs(before - now), now), before / 30) or now or 1.0
        penalty = _PENALTY * at_stake / max(float(iterate.point @ iterate.point), 1.0)
        return cls(
            scaled, iterate.point, iterate.residuals, slopes, iterate.curvature, float(penalty)
        )

    def merit(self, points: Floats, residuals: Floats) -> Floats:
        """The objective plus the penalty on the distance from today's policy."""
        return np.asarray(self.scaled.score(residuals) + self.penalty * (points**2).sum(axis=-1))

    def expected(self, point: Floats) -> float:
        """The merit that this model predicts at `point`."""
        move = point - self.point
        return float(
            self.merit(point, self.residuals - self.slopes @ move)
            + move @ self.curvature @ move / 2
        )

    def corrected(self, move: Floats, residuals: Floats) -> Floats:
        """The best point about as far away, now that `move` is known to leave these `residuals`."""
        moved = replace(self, residuals=residuals + self.slopes @ move)
        return moved.minimum(1.2 * np.abs(move).max())[0]

    def minimum(self, radius: float, anchor: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The best point within `radius`, and the residuals' multipliers there.

        The penalty is on the distance from `anchor`. Each row gets a slack s. Under squares,
        slopes·d + s covers the residual at a cost of s².
        Under LP, s ≥ 0 bounds what is left on each side that counts, at a cost of s.
        """
        scaled, (m, n), power = self.scaled, self.slopes.shape, self.scaled.objective.power
        # The solver's tolerances are absolute, so the objective is brought near 1.
        size = float(scaled.score(self.residuals)) + self.penalty / _PENALTY
        residuals = self.residuals / size ** (1 / power)
        slopes = self.slopes / size ** (1 / power)
        above, below = scaled.sides
        least = np.where(above, residuals, -_UNBOUNDED)
        most = np.where(below, residuals, _UNBOUNDED)
        hessian = np.eye(n + m) * (2.0 if power == 2 else 1e-4)
        hessian[:n, :n] = (self.curvature + 2 * self.penalty * np.eye(n)) / size
        gradient = np.append(
            2 * self.penalty / size * (self.point - anchor), np.full(m, 2.0 - power)
        )
        rows = np.hstack([slopes, np.eye(m)])
        if power == 1:
            rows = np.vstack([rows, np.hstack([slopes, -np.eye(m)])])
            least = np.append(least, np.full(m, -_UNBOUNDED))
            most = np.append(np.full(m, _UNBOUNDED), most)
        lower = np.maximum(scaled.lower - self.point, -radius)
        upper = np.minimum(scaled.upper - self.point, radius)
        if self.pinned is not None:
            is_free = np.isnan(self.pinned)
            lower, upper = np.where(is_free, [lower, upper], self.pinned - self.point)
        floor = np.concatenate([lower, np.full(m, -_UNBOUNDED if power == 2 else 0.0), least])
        ceiling = np.concatenate([upper, np.full(m, _UNBOUNDED), most])
        for damping in _DAMPINGS:
            hessian[range(n), range(n)] += damping * (slopes**2).max(initial=0.0)
            found, _, status, details = daqp.solve(hessian, gradient, rows, ceiling, floor)
            if status > 0:
                break
        else:
            return self.point, np.zeros(m)
        multipliers = -details["lam"][n + m :].reshape(-1, m).sum(axis=0) * size ** (1 - 1 / power)
        point = self.point + found[:n]
        for mark in (0.0, scaled.lower, scaled.upper):
            point = np.where(np.abs(point - mark) < _NEAR, mark, point)
        return np.clip(point, scaled.lower, scaled.upper), multipliers


def descend(
    scaled: ScaledObjective, iterate: Iterate, n_steps: int, tolerance: float, exactly: bool = False
) -> Iterate:
    """The iterate after steps until one gains under `tolerance` of what is at stake.

    `exactly` aims at the exact residuals, though it still steers by the smoothed ones. It is for
    the last steps, on many scenarios, so it tries fewer points.
    """
    iterate = replace(iterate, converged=False)
    measured_at, n_idle = None, 0
    for _ in range(n_steps):
        iterate, slopes = _with_curvature(iterate), iterate.slopes
        moved = None if measured_at is None else iterate.point - measured_at
        if slopes is None or moved is None or np.abs(moved).max() > _SLOPES_HOLD:
            slopes = scaled.slopes(iterate.point, iterate.smooth, iterate.hessians)
            if moved is not None and iterate.hessians is None:
                iterate = _bfgs_update(iterate, moved, slopes)
            measured_at, here = iterate.point, slopes.mean(axis=0)
        else:
            here = slopes.mean(axis=0)
            here = (
                here if iterate.hessians is None else here - iterate.hessians.mean(axis=0) @ moved
            )
        quadratic = QuadraticModel.around(scaled, iterate, here)
        before, now = scaled.before_and_after(iterate.residuals)
        noise = scaled.before_and_after(
            batch_deviations(iterate.smooth).std(axis=0) * scaled.worse
        )[1]
        least = _PENALTY * before / 30 + (0.1 * noise if exactly else noise)
        worthwhile = tolerance * (min(abs(before - now), now) + least)
        iterate, promise = _step(quadratic, iterate, worthwhile, exactly)
        iterate = replace(iterate, slopes=slopes, n_steps=iterate.n_steps + 1)
        # Rough measures can promise a little at every step, and never deliver it.
        delivered = quadratic.merit(quadratic.point, quadratic.residuals) - quadratic.merit(
            iterate.point, iterate.residuals
        )
        n_idle += bool(delivered <= worthwhile)
        is_near = np.abs(iterate.point - quadratic.point).max() < _SLOPES_HOLD
        is_noise = is_near and scaled.before_and_after(iterate.residuals)[1] < noise / 4
        if promise <= worthwhile or n_idle == 2 or is_noise:
            return replace(iterate, converged=True)
    return iterate


def finish(scaled: ScaledObjective, iterate: Iterate) -> Iterate:
    """Where the targets are all but met, a few exact steps on the slopes in hand meet them."""
    before, now = scaled.before_and_after(iterate.residuals)
    if iterate.slopes is None or not 0 < now < _PENALTY * before:
        return iterate
    slopes, n_slow = iterate.slopes.mean(axis=0), 0
    now = float(scaled.score(iterate.residuals))
    for _ in range(_N_FINISHES):
        # The penalty has settled any tie by now, so it only needs to keep the step short.
        penalty = _PENALTY * now
        quadratic = QuadraticModel(
            scaled, iterate.point, iterate.residuals, slopes, 0 * iterate.curvature, penalty
        )
        there = iterate.moved(scaled, quadratic.minimum(2 * _SLOPES_HOLD, iterate.point)[0], True)
        move = there.point - iterate.point
        share = scaled.score(there.residuals) / now
        if not move.any():
            break
        # Broyden's correction, by what the step really did: slopes += surprise·d' ÷ d'd.
        surprise = iterate.residuals - there.residuals - slopes @ move
        slopes = slopes + np.outer(surprise, move) / (move @ move)
        iterate, n_slow = there if share < 1 else iterate, n_slow + int(share > 0.5)
        now = float(scaled.score(iterate.residuals))
        if n_slow == 2 or not now:
            break
    return iterate


def batch_deviations(by_batch: Floats) -> Floats:
    """Each batch's departure from the mean, scaled to the whole sample's by the square-root law.

    Of n batches, deviation = (x − x̄) ÷ √(n − 1). Their root mean square is the standard error of x̄.
    """
    return np.asarray((by_batch - by_batch.mean(axis=0)) / np.sqrt(max(len(by_batch) - 1, 1)))


def _with_curvature(iterate: Iterate) -> Iterate:
    """With the curvature Σ multiplier × Hessian, less whatever of it curves down."""
    if iterate.hessians is None or iterate.multipliers is None:
        return iterate
    sizes, axes = np.linalg.eigh(
        np.einsum("m,mij->ij", iterate.multipliers, iterate.hessians.mean(axis=0))
    )
    return replace(iterate, curvature=(axes * np.maximum(sizes, 0)) @ axes.T)


def _step(
    quadratic: QuadraticModel, iterate: Iterate, worthwhile: float, exactly: bool
) -> tuple[Iterate, float]:
    """The best of steps of several lengths, and what it gained or a longer one still promises."""
    scaled, offset = quadratic.scaled, iterate.residuals - iterate.smooth.mean(axis=0)
    shares = np.array([1] if exactly else [1, 1 / 3, 1 / 10])
    radius = 3 * iterate.radius
    merit = float(quadratic.merit(quadratic.point, quadratic.residuals))
    for _ in range(_N_ATTEMPTS):
        point, multipliers = quadratic.minimum(radius)
        length = float(np.abs(point - quadratic.point).max())
        if not length:
            break
        tried = np.array([point, *(quadratic.minimum(length * share)[0] for share in shares[1:])])
        residuals, smooth = scaled.evaluate(tried, exactly)
        gains = merit - quadratic.merit(tried, smooth.mean(axis=0) + offset)
        promised = merit - quadratic.expected(point)
        if promised - gains[0] > max(promised / 4, worthwhile / 10):
            # Aiming off by the error just seen follows a curved valley, or a must's edge.
            seen = zip(tried[:2] - quadratic.point, smooth.mean(axis=0) + offset, strict=False)
            again = np.array([quadratic.corrected(move, its) for move, its in seen])
            more_residuals, more_smooth = scaled.evaluate(again, exactly)
            tried, residuals = np.vstack([tried, again]), np.vstack([residuals, more_residuals])
            smooth = np.concatenate([smooth, more_smooth], axis=1)
            gains = merit - quadratic.merit(tried, smooth.mean(axis=0) + offset)
        best = int(gains.argmax())
        if gains[best] > 0:
            taken = float(np.abs(tried[best] - quadratic.point).max())
            moved = replace(
                iterate, point=tried[best], residuals=residuals[best], smooth=smooth[:, best]
            )
            moved = replace(moved, multipliers=multipliers, radius=max(taken, iterate.radius / 3))
            is_held_back = taken > 0.9 * radius
            return moved, float(gains[best]) * (3 if is_held_back else 1)
        radius = length * shares[-1] / 3
        if promised * shares[-1] < worthwhile:
            break
    return replace(iterate, multipliers=multipliers), 0.0


def _bfgs_update(iterate: Iterate, step: Floats, slopes: Floats) -> Iterate:
    """Broyden, Fletcher, Goldfarb and Shanno's update, from how the slopes changed over `step`.

    B ← B + 0.8·(y·y' ÷ s'y − Bs·(Bs)' ÷ s'Bs), for the step s and the change y in the gradient.
    Taking less than the whole update keeps noisy slopes from wiping out what was known.
    """
    if iterate.slopes is None or iterate.multipliers is None:
        return iterate
    change = iterate.multipliers @ (iterate.slopes - slopes).mean(axis=0)
    along, curvature = iterate.curvature @ step, iterate.curvature
    if step @ along > 0:
        curvature = curvature - 0.8 * np.outer(along, along) / (step @ along)
    # Where the objective curves down, or hardly along the step, the old figure is only let go.
    if step @ change > 0.05 * np.linalg.norm(step) * np.linalg.norm(change):
        curvature = curvature + 0.8 * np.outer(change, change) / (step @ change)
    return replace(iterate, curvature=curvature)

"""The best fit of linear rows to their aims within limits, and the smallest move among ties."""

from dataclasses import dataclass, replace

import daqp
import numpy as np

from xlalm.arrays import Bools, Floats
from xlalm.errors import XlalmError
from xlalm.lazy_scipy import scipy

_TOLERANCE = 1e-10
_MAX_PASSES = 200
_WIDEST_RATIO = 1e7
# Of a move or a relative weight. The product of three such numbers does not underflow.
_NEGLIGIBLE = 1e-100


@dataclass(frozen=True)
class Fit:
    """Minimise Σ weight · distance(slopes @ move, [low, high]) ** power within the limits.

    `slopes` is `(n_rows, n_moves)`. An exact row has `low == high`; a one-sided row has one of
    them infinite. Weights are positive, and `lower <= 0 <= upper` need not hold.
    """

    slopes: Floats
    low: Floats
    high: Floats
    weights: Floats
    lower: Floats
    upper: Floats
    power: int

    def shortfall(self, move: Floats) -> Floats:
        """Positive where a row is too low, negative where it is too high."""
        reached = self.slopes @ move
        return np.clip(reached, self.low, self.high) - reached

    def loss(self, move: Floats) -> float:
        return float(self.weights @ np.abs(self.shortfall(move)) ** self.power)


def solve(fit: Fit) -> Floats:
    """The shortest of the moves `(n_moves,)` that minimise the loss."""
    move: Floats = np.clip(0.0, fit.lower, fit.upper)
    free = (fit.lower < fit.upper) & fit.slopes.any(axis=0)
    rows = fit.slopes[:, free].any(axis=1)
    if not free.any():
        return move

    held = fit.slopes[rows][:, ~free] @ move[~free]
    slopes = fit.slopes[rows][:, free]
    # The solvers' tolerances are absolute, so they get rows, columns and aims of unit size.
    row_size, column_size = _balance(slopes)
    low = (fit.low[rows] - held) / row_size
    high = (fit.high[rows] - held) / row_size
    slopes = slopes / row_size[:, None] / column_size
    start = slopes @ (move[free] * column_size)
    missed = np.abs(np.clip(start, low, high) - start)
    if missed.max() < _NEGLIGIBLE:
        return move
    weights = _near_one(_near_one(fit.weights[rows]) * _near_one(row_size) ** fit.power)
    weights = np.maximum(weights, _NEGLIGIBLE)
    size = max(float(np.average(missed, weights=weights * missed)), float(np.abs(start).max()))
    weights = _narrowed(weights, np.maximum(missed / size, 1.0) ** (fit.power - 1))
    unit = size / column_size
    lower = fit.lower[free] / unit
    upper = fit.upper[free] / unit
    scaled = Fit(slopes, low / size, high / size, weights / weights.max(), lower, upper, fit.power)

    best, ties = (_least_squares if fit.power == 2 else _least_absolute)(scaled)
    best = _shortest(ties, best, unit / unit.max())
    near = _TOLERANCE * np.maximum(1.0, np.abs(best))
    move[free] = np.select(
        [best <= lower + near, best >= upper - near],
        [fit.lower[free], fit.upper[free]],
        best * unit,
    )
    return move


def rank(slopes: Floats) -> int:
    """The rank of `slopes`, whatever the units of its rows and columns."""
    slopes = slopes[slopes.any(axis=1)][:, slopes.any(axis=0)]
    if not slopes.size:
        return 0
    row_size, column_size = _balance(slopes)
    return int(np.linalg.matrix_rank(slopes / row_size[:, None] / column_size, rtol=_TOLERANCE))


def _balance(slopes: Floats) -> tuple[Floats, Floats]:
    """Row and column sizes that leave the largest entry of each at 1. None may be all zero."""
    row_size = np.abs(slopes).max(axis=1)
    return row_size, np.abs(slopes / row_size[:, None]).max(axis=0)


def _near_one(sizes: Floats) -> Floats:
    """`sizes` with the largest brought near 1 by a power of two, which changes no digit."""
    return np.asarray(np.ldexp(sizes, -np.frexp(sizes.max())[1]))


def _narrowed(weights: Floats, leverage: Floats) -> Floats:
    """`weights`, with any vast drop from one row's pull to the next cut to a merely large one.

    The heavy rows still come first, but rounding in them no longer drowns the light ones, as
    it would with money in billions beside probabilities.
    """
    pull = weights * leverage
    order = np.argsort(-pull)
    excess = np.maximum(pull[order][:-1] / pull[order][1:] / _WIDEST_RATIO, 1.0)
    narrowed = weights.copy()
    narrowed[order[1:]] *= np.cumprod(excess)
    return narrowed


def _least_squares(fit: Fit) -> tuple[Floats, Fit]:
    """A minimiser of the squared loss, and the ranges within which a move ties with it.

    Newton's method: fit the rows that count now, then go as far that way as pays. The loss is
    convex and piecewise quadratic, so this ends once the rows that count stop changing.
    """
    exact = fit.low == fit.high
    aim = np.where(np.isfinite(fit.low), fit.low, fit.high)
    root = np.sqrt(fit.weights)
    move = np.clip(0.0, fit.lower, fit.upper)
    for _ in range(_MAX_PASSES):
        reached = fit.slopes @ move
        counts = exact | (reached < fit.low + 1e-13) | (reached > fit.high - 1e-13)
        if not counts.any():
            break
        step = _bounded_least_squares(
            (root[:, None] * fit.slopes)[counts],
            (root * (aim - reached))[counts],
            fit.lower - move,
            fit.upper - move,
        )
        step *= _paying_share(fit, move, step, counts)
        move = np.clip(move + step, fit.lower, fit.upper)
        if np.abs(fit.slopes @ step).max() < 1e-13 * max(1.0, np.abs(move).max()):
            break
    reached = fit.slopes @ move
    pinned = exact | (np.abs(fit.shortfall(move)) > _TOLERANCE)
    low = np.where(pinned, reached, fit.low)
    high = np.where(pinned, reached, fit.high)
    return move, replace(fit, low=low, high=high)


def _bounded_least_squares(rows: Floats, aims: Floats, lower: Floats, upper: Floats) -> Floats:
    """Minimise ‖rows @ step − aims‖ within the limits."""
    # QR shrinks thousands of rows to a square. Heavy rows go first, or they swamp light ones.
    order = np.argsort(-np.abs(rows).max(axis=1), kind="stable")
    square = np.asarray(np.linalg.qr(np.column_stack([rows, aims])[order], mode="r"))[: len(lower)]
    # A faint pull to zero keeps every subproblem regular; the next pass undoes its bias.
    damping = 1e-7 * np.abs(rows).max(axis=1).min() * np.eye(len(lower))
    damped = np.vstack([square[:, :-1], damping])
    damped_aims = np.concatenate([square[:, -1], np.zeros(len(lower))])
    # SciPy starts with this too, but takes a second to import.
    unlimited = np.linalg.lstsq(damped, damped_aims, rcond=-1)[0]
    if ((lower <= unlimited) & (unlimited <= upper)).all():
        return np.asarray(unlimited)
    result = scipy.optimize.lsq_linear(
        damped,
        damped_aims,
        (lower, upper),
        method="bvls",
        tol=1e-30,
        max_iter=10 * len(lower) + 10,
    )
    return np.asarray(result.x)


def _paying_share(fit: Fit, move: Floats, step: Floats, counts: Bools) -> float:
    """The share of `step`, from 0 to 1, at which the squared loss is least."""
    if not fit.shortfall(move + step)[~counts].any():
        return 1.0
    pull = fit.weights * (fit.slopes @ step)

    def gain(share: float) -> float:
        return float(pull @ fit.shortfall(move + share * step))

    if gain(0.0) <= 0:
        return 0.0
    if gain(1.0) >= 0:
        return 1.0
    return float(scipy.optimize.brentq(gain, 0.0, 1.0, xtol=1e-15, disp=False))


def _least_absolute(fit: Fit) -> tuple[Floats, Fit]:
    """A minimiser of the absolute loss, and the ranges within which a move ties with it.

    The dual programme has a constraint per move, not per row. Its prices say which side of its
    aim each row must keep to, in every optimum.
    """
    aim = np.where(np.isfinite(fit.low), fit.low, fit.high)
    weights = fit.weights / max(fit.weights.min(), 1e-12) ** 0.5
    least = np.where(np.isfinite(fit.high), -weights, 0.0)
    most = np.where(np.isfinite(fit.low), weights, 0.0)
    limits = np.concatenate([fit.lower, -fit.upper])
    limited = np.isfinite(limits)
    identity = np.eye(len(fit.lower))
    result = scipy.optimize.linprog(
        -np.concatenate([aim, limits[limited]]),
        A_eq=np.hstack([fit.slopes.T, np.hstack([identity, -identity])[:, limited]]),
        b_eq=np.zeros(len(identity)),
        bounds=[*zip(least, most, strict=True), *[(0.0, np.inf)] * int(limited.sum())],
        method="highs-ds",
        options={"presolve": False, "primal_feasibility_tolerance": 1e-9},
    )
    if result.status != 0 or result.x is None:
        raise XlalmError(
            "targets: the weighted measures differ too much in size for method LP. "
            "Give the largest ones smaller weights, or use method QP."
        )
    move = np.clip(-result.eqlin.marginals, fit.lower, fit.upper)
    prices = result.x[: len(aim)]
    low = np.where(prices >= most - _TOLERANCE * weights, -np.inf, aim)
    high = np.where(prices <= least + _TOLERANCE * weights, np.inf, aim)
    binds = np.zeros(len(limits), dtype=bool)
    binds[limited] = result.x[len(aim) :] > _TOLERANCE * weights.min()
    held = binds.reshape(2, -1).any(axis=0)
    lower = np.where(held, move, fit.lower)
    upper = np.where(held, move, fit.upper)
    return move, replace(fit, low=low, high=high, lower=lower, upper=upper)


def _shortest(ties: Fit, move: Floats, unit: Floats) -> Floats:
    """The move of least ‖unit · move‖ that keeps every row of `ties` in range, as `move` does."""
    rows = np.vstack([ties.slopes, np.eye(len(move))])
    low = np.concatenate([ties.low, ties.lower])
    high = np.concatenate([ties.high, ties.upper])
    pinned = low == high
    square = np.linalg.qr(np.vstack([rows[pinned], np.zeros(len(move))]), mode="r")
    _, sizes, axes = np.linalg.svd(square)
    open_axes = axes[np.count_nonzero(sizes > _TOLERANCE * sizes[0]) :].T
    if not open_axes.size:
        return move

    # In these axes the length to minimise is a plain sum of squares.
    basis, stretch = np.linalg.qr(unit[:, None] * open_axes)
    open_axes = open_axes @ np.linalg.inv(stretch)
    slopes = rows @ open_axes
    lengths = np.linalg.norm(slopes, axis=1)
    felt = ~pinned & (lengths > _TOLERANCE)
    pull = basis.T @ (unit * move)
    if not felt.any():
        return np.asarray(move - open_axes @ pull)
    reached = rows @ move
    shift, _, status, _ = daqp.solve(
        np.eye(len(pull)),
        pull,
        np.ascontiguousarray(slopes[felt] / lengths[felt, None]),
        np.clip((high - reached)[felt] / lengths[felt], 0.0, 1e30),
        np.clip((low - reached)[felt] / lengths[felt], -1e30, 0.0),
        primal_tol=_TOLERANCE * unit.min(),
        iter_limit=100_000,
    )
    # Failure means that the ties have no room between them, to rounding.
    return np.asarray(move + open_axes @ shift) if status > 0 else move

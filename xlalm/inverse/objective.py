"""What each method minimises: equations (4.1) and (4.2), and the linear programme."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlalm.arrays import Bools, Floats
from xlalm.errors import InputError
from xlalm.inverse.fit import Fit, solve
from xlalm.inverse.problem import Direction, Method, Parameter, Target, power_of

FIRMNESS = 100.0


@dataclass(frozen=True)
class Objective:
    """Parameters and targets as arrays. A `gap` is the wanted measures less the reached ones."""

    method: Method
    parameters: tuple[Parameter, ...]
    initial: Floats
    scale: Floats
    lower: Floats
    upper: Floats
    costs: Floats
    amounts: Floats
    is_level: Bools
    weights: Floats
    directions: tuple[Direction, ...]
    may_exceed: Bools
    may_fall_short: Bools
    musts: Bools

    @property
    def power(self) -> int:
        return power_of(self.method)

    def target_change(self, today: Floats) -> Floats:
        """ΔR* `(n_measures,)`, given the measures under today's policy."""
        return np.where(self.is_level, self.amounts - today, self.amounts)

    def gap(self, today: Floats, measures: Floats) -> Floats:
        """e = ΔR* − ΔR, for a policy that gives `measures` where today's gives `today`."""
        return self.target_change(today) - (measures - today)

    def insisting(self, slopes: Floats, gap: Floats) -> "Objective":
        """With weights on the musts so large that the other targets yield to them.

        A row's size is what an ordinary move does to it, by `slopes`, or else today's `gap`. A must
        that is missed by 1/`FIRMNESS` of its size costs what all the other rows do together.
        """
        if not self.musts.any():
            return self
        free = self.lower < self.upper
        reach = np.abs(slopes * self.scale * free).max(axis=1)
        others = np.where(self.musts, 0.0, self.weights) @ (reach + np.abs(gap)) ** self.power
        others = (others + self.costs @ self.scale**self.power) or 1.0
        sizes = np.maximum(reach, np.abs(gap) / 10)
        firm = others * (FIRMNESS / np.where(sizes > 0, sizes, 1.0)) ** self.power
        return replace(self, weights=np.where(self.musts, firm, self.weights))

    def shortfalls(self, gap: Floats) -> Floats:
        """How far each target is missed, on a side that counts."""
        is_free = np.where(gap > 0, self.may_fall_short, self.may_exceed)
        return np.abs(np.where(is_free, 0.0, gap))

    def score(self, gap: Floats, change: Floats) -> float:
        """Σ w·shortfall^p + Σ c·|ΔB|^p, for the `change` ΔB from today that leaves `gap`."""
        shortfall = self.shortfalls(gap)
        return float(
            self.weights @ shortfall**self.power + self.costs @ np.abs(change) ** self.power
        )

    def best_policy(self, slopes: Floats, gap: Floats, lower: Floats, upper: Floats) -> Floats:
        """The best policy within limits, if a change ΔB from today leaves `gap − slopes @ ΔB`."""
        counts = self.weights > 0
        costly = self.costs > 0
        # A cost is one more exact target: that its parameter should not move.
        unmoved = np.zeros(costly.sum())
        fit = Fit(
            slopes=np.vstack([slopes[counts], np.eye(len(costly))[costly]]) * self.scale,
            low=np.concatenate([np.where(self.may_fall_short, -np.inf, gap)[counts], unmoved]),
            high=np.concatenate([np.where(self.may_exceed, np.inf, gap)[counts], unmoved]),
            weights=np.concatenate([self.weights[counts], self.costs[costly]]),
            lower=(lower - self.initial) / self.scale,
            upper=(upper - self.initial) / self.scale,
            power=self.power,
        )
        move = solve(fit)
        inside = np.clip(self.initial + move * self.scale, lower, upper)
        return np.select([move <= fit.lower, move >= fit.upper], [lower, upper], inside)


def build_objective(
    parameters: Sequence[Parameter], targets: Sequence[Target], method: Method
) -> Objective:
    """Check the problem and settle each target's direction."""
    if method not in ("WLS", "QP", "LP"):
        raise InputError(f'method: "{method}" is not known. Use WLS, QP or LP.')
    if not parameters:
        raise InputError("policy: there are no parameters. Give at least one.")
    for parameter in parameters:
        _check(parameter)
    for row, target in enumerate(targets, start=1):
        if not (np.isfinite(target.amount) and 0 <= target.weight < np.inf):
            raise InputError(
                f"targets, row {row}: the target is {target.amount:g} and its Weight is "
                f"{target.weight:g}. Give numbers, with a Weight of 0 or more."
            )
    if not any(target.weight or target.must for target in targets):
        raise InputError(
            "targets: every Weight is 0, so there is nothing to aim for. "
            "Give at least one target a Weight above 0."
        )
    directions = tuple(_direction(target, method) for target in targets)
    return Objective(
        method=method,
        parameters=tuple(parameters),
        initial=np.array([p.value for p in parameters], dtype=float),
        scale=np.array([p.scale for p in parameters], dtype=float),
        lower=np.array([p.lower for p in parameters], dtype=float),
        upper=np.array([p.upper for p in parameters], dtype=float),
        costs=np.array([p.cost for p in parameters], dtype=float),
        amounts=np.array([t.amount for t in targets], dtype=float),
        is_level=np.array([t.is_level for t in targets]),
        weights=np.array([t.weight for t in targets], dtype=float),
        directions=directions,
        may_exceed=np.array(directions) == "at least",
        may_fall_short=np.array(directions) == "at most",
        musts=np.array([t.must for t in targets]),
    )


def _direction(target: Target, method: Method) -> Direction:
    if target.direction is not None:
        return target.direction
    if method == "WLS" and not target.must:
        return "exact"
    return "at most" if target.less_is_better else "at least"


def _check(parameter: Parameter) -> None:
    where = f'policy, "{parameter.name}"'
    value, lower, upper = parameter.value, parameter.lower, parameter.upper
    if lower > upper:
        raise InputError(f"{where}: Min {lower:g} is above Max {upper:g}. Swap them.")
    if not (np.isfinite(value) and lower <= value <= upper):
        raise InputError(
            f"{where}: Value {value:g} is outside Min {lower:g} and Max {upper:g}. "
            "Widen the limits to include today's value."
        )
    if not 0 <= parameter.cost < np.inf:
        raise InputError(f"{where}: Cost is {parameter.cost:g}. Give 0 or more.")
    if not 0 < parameter.scale < np.inf:
        raise InputError(f"{where}: the scale is {parameter.scale:g}. Give a number above 0.")

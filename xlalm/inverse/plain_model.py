"""A `Model` over a plain function of one policy, which must answer the same each time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import InputError

# Sums taken in another order, as on several threads, differ in their last digits.
_SAME = 1e-12
_SHORTER_BUMPS = (0.1, 0.01, 0.001)


@dataclass(frozen=True)
class PlainModel:
    """`function` maps `(n_parameters,)` to `(n_measures,)`, with NaN where it has no number.

    `unsteady` words the error for a measure, by its index, with two answers to one policy.
    """

    function: Callable[[Floats], Floats]
    unsteady: Callable[[int, float, float], InputError]
    runs: list[tuple[Floats, Floats]] = field(default_factory=list)
    _answers: dict[bytes, Floats] = field(default_factory=dict)

    @property
    def n_scenarios(self) -> int:
        return 0

    @property
    def n_failed(self) -> int:
        """How many runs lacked a number for some measure."""
        return sum(bool(np.isnan(measures).any()) for _, measures in self.runs)

    def run(self, policy: Floats) -> Floats:
        """Call the function, and hold it to any earlier answer for this policy."""
        measures = self.function(policy)
        measures = np.where(np.isfinite(measures), measures, np.nan)
        self.runs.append((policy.copy(), measures))
        first = self._answers.setdefault(policy.tobytes(), measures)
        for index in np.flatnonzero(~np.isclose(first, measures, _SAME, 0, equal_nan=True)):
            raise self.unsteady(int(index), first[index], measures[index])
        return measures

    def evaluate(self, policies: Floats) -> Floats:
        """Several policies are a Jacobian's bumps: those upwards, then those downwards."""
        values = np.array([self.run(policy) for policy in policies])
        if len(policies) > 1:
            for row in np.flatnonzero(np.isnan(values).any(axis=1)):
                values[row] = self._extended(policies[row], policies[row - len(policies) // 2])
        return values

    def estimate(self, policies: Floats) -> tuple[Floats, Floats]:
        values = np.array([self.run(policy) for policy in policies])
        return values, np.zeros_like(values)

    def fresh(self) -> "PlainModel":
        return self

    def replicate(self, index: int, n_scenarios: int) -> "PlainModel":
        return self

    def _extended(self, bump: Floats, opposite: Floats) -> Floats:
        """For a bump that gave no number: a line through two runs that did, for its slope only."""
        low = np.minimum(bump, opposite)
        high = np.maximum(bump, opposite)
        between = [
            (policy, measures)
            for policy, measures in self.runs
            if (low <= policy).all() and (policy <= high).all() and not np.isnan(measures).any()
        ]
        if not between:
            return self._answers[bump.tobytes()]
        near, at_near = min(between, key=lambda run: np.abs(run[0] - bump).max())
        far, at_far = max(between, key=lambda run: np.abs(run[0] - bump).max())
        if not np.array_equal(near, far):
            reach = np.abs(bump - far).max() / np.abs(near - far).max()
            return np.asarray(at_far + reach * (at_near - at_far))
        for share in _SHORTER_BUMPS:
            measures = self.run(near + share * (bump - near))
            if not np.isnan(measures).any():
                break
        return at_near + (measures - at_near) / share

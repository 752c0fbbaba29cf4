"""Whether each target is met: the one rule for cells, sheets and the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Bools, Floats
from xlalm.inverse.problem import Direction, Target
from xlalm.inverse.results import Inversion, Step

MET, WITHIN_NOISE = "met", "met within noise"
CLOSER, NO_CLOSER, NO_WEIGHT = "missed, but closer", "missed, and no closer", "no weight"
N_ERRORS = 2
"""A miss or a move of no more than so many standard errors is noise."""
_ROUNDING = 1e-4
"""A miss below this share of the change that a target asks for is none."""
_GIVE = 1e-3
"""A must is a steep penalty, so it gives way by up to this share of the effects that it holds."""


@dataclass(frozen=True)
class Scorecard:
    """Levels, `(n_targets,)`. `new` is what is judged, and `errors` are its standard errors."""

    targets: Sequence[Target]
    directions: Sequence[Direction]
    wanted: Floats
    today: Floats
    before: Floats
    """Today's policy on the scenarios of `new`, so that luck is not taken for an effect."""
    new: Floats
    errors: Floats
    effects: Floats
    """Σ |X·ΔB|: the sizes of what each parameter's move does to the measure."""

    @classmethod
    def of(cls, targets: Sequence[Target], inversion: Inversion) -> "Scorecard":
        """On fresh scenarios. A change runs from today's policy on those same scenarios."""
        step, today = inversion.step, inversion.today
        is_level = [target.is_level for target in targets]
        luck = np.where(is_level, 0.0, inversion.resimulated_today - today)
        before = inversion.resimulated_today - luck
        new = inversion.resimulated - luck
        effects = np.abs(inversion.jacobian) @ np.abs(step.change)
        wanted, errors = today + step.target_change, inversion.resimulated_std_error
        return cls(targets, step.directions, wanted, today, before, new, errors, effects)

    @classmethod
    def of_step(
        cls, targets: Sequence[Target], step: Step, jacobian: Floats, today: Floats
    ) -> "Scorecard":
        """By the linear model."""
        wanted = today + step.target_change
        new = today + step.linear_change
        effects = np.abs(jacobian) @ np.abs(step.change)
        return cls(targets, step.directions, wanted, today, today, new, np.zeros_like(new), effects)

    def misses(self, levels: Floats) -> Floats:
        """How far `levels` are from the targets, on a side that counts."""
        over = levels - self.wanted
        directions = np.array(self.directions)
        is_free = np.where(over > 0, directions == "at least", directions == "at most")
        return np.abs(np.where(is_free, 0.0, over))

    @property
    def origins(self) -> Floats:
        """What each target runs from: nothing for a level, and today's policy for a change."""
        return np.where([target.is_level for target in self.targets], 0.0, self.before)

    @property
    def judged(self) -> Floats:
        """`new` as each target states it, as a level or as a change."""
        return self.new - self.origins

    @property
    def is_met(self) -> Bools:
        """Within noise, and whether or not the target counts."""
        return self.misses(self.new) <= np.maximum(self._slack, N_ERRORS * self.errors)

    @property
    def counts(self) -> Bools:
        return np.array([bool(target.weight or target.must) for target in self.targets])

    @property
    def verdicts(self) -> list[str]:
        miss = self.misses(self.new)
        tests = [~self.counts, miss <= self._slack, self.is_met, miss < self.misses(self.before)]
        return list(map(str, np.select(tests, [NO_WEIGHT, MET, WITHIN_NOISE, CLOSER], NO_CLOSER)))

    @property
    def tally(self) -> str:
        """Such as "3 of 6"."""
        return f"{np.sum(self.is_met & self.counts)} of {np.sum(self.counts)}"

    @property
    def missed(self) -> list[int]:
        """Of the targets that count."""
        return [int(at) for at in np.flatnonzero(self.counts & ~self.is_met)]

    @property
    def tolerated(self) -> list[int]:
        """Missed by less than the study says would matter. A compromise misses most a little."""
        misses = self.misses(self.new)
        return [
            at
            for at, target in ((at, self.targets[at]) for at in self.missed)
            if not (target.must or target.tolerance_is_default)
            and misses[at] < (target.tolerance or 0)
        ]

    @property
    def broken_musts(self) -> list[int]:
        return [at for at, met in enumerate(self.is_met) if self.targets[at].must and not met]

    @property
    def worsened(self) -> list[int]:
        """The targets whose measures are clearly worse than today, even if they are still met."""
        return self._clearly(1)

    @property
    def improved(self) -> list[int]:
        """The targets whose measures are clearly better than today."""
        return self._clearly(-1)

    def _clearly(self, sign: int) -> list[int]:
        rise = self.new - self.before
        directions = np.array(self.directions)
        further = self.misses(self.new) - self.misses(self.before)
        loss = np.select(
            [directions == "at most", directions == "at least"], [rise, -rise], further
        )
        is_clear = sign * loss > np.maximum(N_ERRORS * self.errors, _ROUNDING * np.abs(self.today))
        return [int(at) for at in np.flatnonzero(self.counts & is_clear)]

    @property
    def worsened_to_fit(self) -> list[int]:
        """The targets, exact by default, that ask for worse than today and clearly get it."""
        worse = np.array([1 if target.less_is_better else -1 for target in self.targets])
        asked = worse * (self.wanted - self.today)
        got = worse * (self.new - self.before)
        is_clear = np.minimum(asked, got) > np.maximum(self._slack, 2 * N_ERRORS * self.errors)
        return [
            at
            for at in map(int, np.flatnonzero(is_clear & self.counts))
            if self.directions[at] == "exact" and self.targets[at].direction is None
        ]

    @property
    def _slack(self) -> Floats:
        asked = np.abs(self.wanted - self.today)
        musts = np.array([target.must for target in self.targets])
        give = np.where(musts, _GIVE * np.maximum(asked, self.effects), _ROUNDING * asked)
        # A target of no change has no size of its own.
        return np.maximum(give, 1e-6 * np.abs(self.wanted)) + 1e-12

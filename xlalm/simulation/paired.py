"""Differences between policies on the same scenarios, with paired standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from xlalm.arrays import Floats
from xlalm.cache import RESULTS
from xlalm.simulation.fund import Fund
from xlalm.simulation.measures import Measure
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.threads import side_by_side

CLEAR = 3.0
"""The standard errors beyond which a difference is more than noise. A comparison makes many."""
NEGLIGIBLE = 0.001
"""A gap below this share of the figure is no difference either, however sure it is."""


@dataclass(frozen=True)
class Paired:
    """`values` is `(n_policies, n_measures)`, and `swings` has each one's from `in_halves`."""

    values: Floats
    swings: Floats

    def errors_from(self, policy: int) -> Floats:
        """The standard error of each value's difference from that of `policy`."""
        errors: Floats = np.linalg.norm(self.swings - self.swings[policy], axis=1)
        return errors

    def differs_from(self, policy: int) -> NDArray[np.bool_]:
        """Whether each value is clearly apart from that of `policy`."""
        least = NEGLIGIBLE * np.abs(self.values).max(axis=0)
        noise = np.maximum(CLEAR * self.errors_from(policy), least)
        is_clear: NDArray[np.bool_] = np.abs(self.values - self.values[policy]) > noise
        return is_clear


def run_paired(
    policies: Sequence[tuple[Fund, Sequence[float]]],
    sampling: Sampling,
    measures: Sequence[Measure],
) -> Paired:
    """Each policy has its own fund. The funds may differ in their rules, but not in their draws."""

    def run(fund: Fund, levels: Sequence[float]) -> tuple[Floats, Floats]:
        return RESULTS.get(
            ("halves", fund, sampling, tuple(measures), tuple(levels)),
            lambda: Simulator(fund, sampling, measures).in_halves(np.array(levels, dtype=float)),
        )

    found = side_by_side([partial(run, *each) for each in policies], sampling.n_scenarios)
    values, swings = zip(*found, strict=True)
    return Paired(np.array(values), np.array(swings))

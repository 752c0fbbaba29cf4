"""The figures of `Terminal`, estimated from simulated funding ratios."""

from dataclasses import dataclass
from math import log

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy
from xlalm.ldi.terminal import LOG_UTILITY, ROUNDING


@dataclass(frozen=True, eq=False)
class Sample:
    """`ratios` is `(n_scenarios,)`, in rising order."""

    ratios: Floats

    def percentile(self, level: float) -> float:
        return float(np.quantile(self.ratios, level))

    def probability_below(self, level: float) -> float:
        return float(np.mean(self.ratios < level * (1 - ROUNDING)))

    def expected_shortfall(self, level: float) -> float:
        return float(np.maximum(level - self.ratios, 0).mean())

    def mean_of_worst(self, share: float) -> float:
        counted = np.clip(share * len(self.ratios) - np.arange(len(self.ratios)), 0, 1)
        return float(np.average(self.ratios, weights=counted))

    def certainty_equivalent(self, risk_aversion: float) -> float:
        """With a risk aversion of 1 or more, one ruined fund makes this 0."""
        power = 1 - risk_aversion
        with np.errstate(divide="ignore"):
            logs = np.log(self.ratios)
        if abs(power) <= LOG_UTILITY:
            return float(np.exp(logs.mean()))
        return float(np.exp((scipy.special.logsumexp(power * logs) - log(len(logs))) / power))

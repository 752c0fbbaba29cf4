"""Longevity risk: a lognormal random walk, of mean one, that scales all remaining benefits."""

from dataclasses import replace
from math import log1p, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.simulation.sampling import LONGEVITY, Piece, Sampling


def longevity_paths(volatility: float, sampling: Sampling, piece: Piece, n_years: int) -> Floats:
    """`(n_years + 1, 1, n)`, or with no row if there is no `volatility`.

    M(t) = M(t − 1)·exp(s·ε − s²/2), where s² = log(1 + volatility²).
    """
    logs = np.zeros((n_years + 1, int(volatility > 0), piece.stop - piece.start))
    if volatility:
        # A stream of its own leaves the markets as they were. Sobol points would repeat theirs.
        own = replace(sampling, method="random", stream=(*sampling.stream, LONGEVITY))
        variance = log1p(volatility**2)
        logs[1:, 0] = sqrt(variance) * own.shocks(piece, n_years) - variance / 2
    return np.asarray(np.exp(logs.cumsum(axis=0)))

"""Statistics that move smoothly with the policy, to steer a search. None is ever shown.

A percentile is the mean of those within a band of probability, and a probability counts outcomes
on a ramp across its threshold. Each batch gets its own value, whose mean is the whole's, so that
a search can see how far to trust what it finds.
"""

import math

import numpy as np

from xlalm.arrays import Floats, Ints
from xlalm.compiled import kernel, subroutine
from xlalm.simulation.measures import LOW_CHANCES, TIE, Statistic
from xlalm.simulation.selection import quantiles_at
from xlalm.simulation.statistics import CODES

_BAND = 0.02
"""Of probability, either side of a percentile. Near an end it is half of what is left."""
_RAMP = 0.15
"""Either side of a threshold, as a share of the outcomes' mean absolute deviation."""
_MEAN = CODES[Statistic.MEAN]
_STDEV = CODES[Statistic.STDEV]
_PERCENTILE = CODES[Statistic.PERCENTILE]
_TAIL_MEAN = CODES[Statistic.TAIL_MEAN]
_LOW = tuple(CODES[each] for each in LOW_CHANCES)
_TIES_ARE_LOW = CODES[Statistic.CHANCE_AT_MOST], CODES[Statistic.CHANCE_ABOVE]


@kernel
def smooth(
    outcomes: Floats,
    first_row: int,
    edges: Ints,
    spans: Ints,
    codes: Ints,
    levels: Floats,
    share: float,
    results: Floats,
) -> None:
    """As `summarise`, into `results[policy, measure, batch]`. A `share` below 1 smooths less."""
    n = outcomes.shape[1]
    n_wanted = len(spans) - 1
    means = np.empty(len(edges) - 1)
    scratch = np.empty((2, n))
    for row in range(len(outcomes)):
        x = outcomes[row]
        policy, w = divmod(first_row + row, n_wanted)
        a = spans[w]
        b = spans[w + 1]
        mean = x[0] + _clipped_means(x, edges, x[0], -math.inf, math.inf, means)
        if not math.isfinite(mean):
            results[policy, a, 0] = math.nan
            continue
        shares = np.full(2 * (b - a), -1.0)
        for m in range(a, b):
            if codes[m] in (_PERCENTILE, _TAIL_MEAN):
                band = share * min(_BAND, levels[m] / 2, (1 - levels[m]) / 2)
                band *= codes[m] == _PERCENTILE
                shares[2 * (m - a)], shares[2 * (m - a) + 1] = levels[m] - band, levels[m] + band
        positions = np.empty(len(shares))
        for at in range(len(shares)):
            positions[at] = shares[at] * (n - 1)
        quantiles = quantiles_at(x, positions, scratch)
        for m in range(a, b):
            found = results[policy, m]
            level = levels[m]
            at = 2 * (m - a)
            low = quantiles[at]
            high = quantiles[at + 1]
            if codes[m] == _MEAN:
                _fill(found, x[0], 1.0, means)
            elif codes[m] == _STDEV:
                _deviations(x, edges, mean, found)
            elif codes[m] == _PERCENTILE:
                # ∫ q over the band = E[clip(x) − low] − (1 − top)·(high − low) + width·low.
                width = max(shares[at + 1] - shares[at], 1e-12)
                _clipped_means(x, edges, low, 0.0, high - low, found)
                _fill(found, low - (1 - shares[at + 1]) * (high - low) / width, 1 / width, found)
            elif codes[m] == _TAIL_MEAN:
                least, most = (-math.inf, 0.0) if level <= 0.5 else (0.0, math.inf)
                _clipped_means(x, edges, low, least, most, found)
                _fill(found, low, 1 / max(min(level, 1 - level), 1 / n), found)
            else:
                _chances(x, edges, mean, level, codes[m], share * _RAMP, found)


@subroutine
def _chances(
    x: Floats, edges: Ints, mean: float, level: float, code: int, ramp: float, found: Floats
) -> None:
    """Outcomes that sit on the threshold, such as no cuts at all, stay at an end of the ramp."""
    width = max(4 * ramp * _clipped_means(x, edges, mean, 0.0, math.inf, found), 1e-12)
    n_ties = 0
    for i in range(len(x)):
        n_ties += abs(x[i] - level) <= TIE * abs(level)
    below = (0.0 if code in _TIES_ARE_LOW else width) if n_ties else width / 2
    _clipped_means(x, edges, level, -below, width - below, found)
    sign = -1.0 if code in _LOW else 1.0
    _fill(found, (code in _LOW) + sign * below / width, sign / width, found)


@subroutine
def _deviations(x: Floats, edges: Ints, mean: float, found: Floats) -> None:
    """s + (the batch's variance − s²) ÷ 2s."""
    variance = 0.0
    for batch in range(len(found)):
        total = 0.0
        for i in range(edges[batch], edges[batch + 1]):
            total += (x[i] - mean) ** 2
        found[batch] = total / (edges[batch + 1] - edges[batch])
        variance += found[batch] / len(found)
    deviation = math.sqrt(variance)
    _fill(found, deviation / 2, 0.5 / deviation if deviation else 0.0, found)


@subroutine
def _clipped_means(
    x: Floats, edges: Ints, pivot: float, least: float, most: float, found: Floats
) -> float:
    """Each batch's mean of x − `pivot`, held between `least` and `most`; and the mean of those."""
    width, overall = 16, 0.0
    lanes = np.empty(width)  # As in `statistics`, these vectorise in a fixed order of addition.
    for batch in range(len(found)):
        part = x[edges[batch] : edges[batch + 1]]
        whole, total = len(part) // width * width, 0.0
        for i in range(width):
            lanes[i] = 0.0
        for first in range(0, whole, width):
            some = part[first:]
            for i in range(width):
                lanes[i] += min(max(some[i] - pivot, least), most)
        for i in range(whole, len(part)):
            total += min(max(part[i] - pivot, least), most)
        for i in range(width):
            total += lanes[i]
        found[batch] = total / len(part)
        overall += found[batch] / len(found)
    return overall


@subroutine
def _fill(found: Floats, base: float, slope: float, values: Floats) -> None:
    for batch in range(len(found)):
        found[batch] = base + slope * values[batch]

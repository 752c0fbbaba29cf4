"""Exact statistics of simulated outcomes, with standard errors from independent batches."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from xlalm.arrays import Floats, Ints
from xlalm.compiled import kernel, subroutine
from xlalm.simulation.measures import TIE, Statistic
from xlalm.simulation.selection import quantiles_at

CODES = {statistic: code for code, statistic in enumerate(Statistic)}
_MEAN, _STDEV, _PERCENTILE, _TAIL_MEAN, _BELOW, _ABOVE, _AT_MOST, _AT_LEAST = CODES.values()

# What `_batch_sums` adds up, as a function of an outcome's distance from a pivot.
_DISTANCE, _SQUARE, _SHORTFALL, _EXCESS, _IS_BELOW, _IS_ABOVE = range(6)

# numba would compile `_batch_sums` once more for every constant passed to it.
_as_variable = cast(Callable[[int], int], np.int64)


@kernel
def summarise(
    outcomes: Floats,
    first_row: int,
    edges: Ints,
    spans: Ints,
    codes: Ints,
    levels: Floats,
    with_errors: bool,
    results: Floats,
) -> None:
    """Measure rows `first_row` onwards of a `(n_policies · n_wanted, n_scenarios)` array.

    Wanted quantity w has the measures `spans[w]:spans[w + 1]` of `codes` and `levels`. Batches lie
    between `edges`. `results[policy, measure]` gets the value and its standard error, or NaN
    if the outcomes are not all finite.
    """
    n = outcomes.shape[1]
    n_wanted = len(spans) - 1
    sums = np.empty(len(edges) - 1)
    scratch = np.empty((2, n))
    for row in range(len(outcomes)):
        x = outcomes[row]
        policy, w = divmod(first_row + row, n_wanted)
        a = spans[w]
        b = spans[w + 1]
        # Measuring from one of the outcomes keeps a constant exact.
        mean = x[0] + _batch_sums(x, edges, _as_variable(_DISTANCE), x[0], sums) / n
        mean_error = _error_of_sum(sums, edges) / n
        if not math.isfinite(mean):
            for m in range(a, b):
                results[policy, m, 0] = math.nan
            continue
        positions = np.empty(b - a)
        for m in range(a, b):
            positions[m - a] = _position(codes[m], levels[m], n)
        quantiles = quantiles_at(x, positions, scratch)
        for m in range(a, b):
            code = codes[m]
            level = levels[m]
            quantile = quantiles[m - a]
            value, error = mean, mean_error
            if code == _STDEV:
                value = math.sqrt(
                    _batch_sums(x, edges, _as_variable(_SQUARE), mean, sums) / (n - 1)
                )
                error = _error_of_sum(sums, edges) / (2 * (n - 1) * value) if value else 0.0
            elif code == _PERCENTILE:
                value, error = quantile, 0.0
                if with_errors:
                    _batch_sums(x, edges, _as_variable(_IS_BELOW), quantile, sums)
                    error = _quantile_error(
                        x, positions[m - a], _error_of_sum(sums, edges), scratch
                    )
            elif code == _TAIL_MEAN:
                # The boundary outcome plus the mean overshoot weights the boundary fractionally.
                term = _SHORTFALL if level <= 0.5 else _EXCESS
                count = max(min(level, 1 - level) * n, 1.0)
                value = quantile + _batch_sums(x, edges, term, quantile, sums) / count
                error = _error_of_sum(sums, edges) / count
                if with_errors and count < 2:  # Too thin a tail to differ between batches.
                    error = max(error, _quantile_error(x, positions[m - a], 1.0, scratch))
            elif code != _MEAN:
                term = _IS_BELOW if code in (_BELOW, _AT_LEAST) else _IS_ABOVE
                margin = TIE * abs(level)
                pivot = level - margin if term == _IS_BELOW else level + margin
                count = _batch_sums(x, edges, term, pivot, sums)
                value = (count if code in (_BELOW, _ABOVE) else n - count) / n
                error = _error_of_sum(sums, edges) / n
            results[policy, m, 0], results[policy, m, 1] = value, error


@subroutine
def _position(code: int, level: float, n: int) -> float:
    """Where in the sorted outcomes a measure looks, counting from 0; -1 if it does not."""
    if code == _PERCENTILE:
        return level * (n - 1)
    if code == _TAIL_MEAN:
        return float(int(level * n) if level <= 0.5 else n - 1 - int((1 - level) * n))
    return -1.0


@subroutine
def _batch_sums(x: Floats, edges: Ints, term: int, pivot: float, sums: Floats) -> float:
    """Fill `sums` with each batch's sum of `term`, and return their total."""
    # Separate running sums vectorise without leaving the order of addition to the compiler.
    width = 64
    lanes = np.empty(width)
    total = 0.0
    for batch in range(len(sums)):
        for i in range(width):
            lanes[i] = 0.0
        for first in range(edges[batch], edges[batch + 1], width):
            part = x[first : min(first + width, edges[batch + 1])]
            if term == _DISTANCE:
                for i in range(len(part)):
                    lanes[i] += part[i] - pivot
            elif term == _SQUARE:
                for i in range(len(part)):
                    lanes[i] += (part[i] - pivot) * (part[i] - pivot)
            else:
                low = term in (_SHORTFALL, _IS_BELOW)
                counted = term >= _IS_BELOW
                for i in range(len(part)):
                    beyond = part[i] < pivot if low else part[i] > pivot
                    amount = 1.0 if counted else part[i] - pivot
                    lanes[i] += amount if beyond else 0.0
        subtotal = 0.0
        for i in range(0, width, 4):
            subtotal += (lanes[i] + lanes[i + 1]) + (lanes[i + 2] + lanes[i + 3])
        sums[batch] = subtotal
        total += subtotal
    return total


@subroutine
def _error_of_sum(sums: Floats, edges: Ints) -> float:
    """The standard error of the total of independent batch `sums`."""
    total = squares = 0.0
    for batch in range(len(sums)):
        total += sums[batch]
    for batch in range(len(sums)):
        gap = sums[batch] - total / edges[-1] * (edges[batch + 1] - edges[batch])
        squares += gap * gap
    return math.sqrt(squares * len(sums) / (len(sums) - 1))


@subroutine
def _quantile_error(x: Floats, position: float, rank_error: float, scratch: Floats) -> float:
    """Woodruff's method: the error of a rank, times the slope of the sorted outcomes there."""
    rank_error = max(rank_error, 1.0)
    ends = np.empty(2)
    ends[0] = max(position - 2 * rank_error, 0.0)
    ends[1] = min(position + 2 * rank_error, len(x) - 1.0)
    values = quantiles_at(x, ends, scratch)
    return float(rank_error * (values[1] - values[0]) / (ends[1] - ends[0]))

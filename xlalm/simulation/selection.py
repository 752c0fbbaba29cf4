"""Exact order statistics of many outcomes, without sorting them."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from xlalm.arrays import Floats, Ints
from xlalm.compiled import subroutine

_WORD = 64


@subroutine
def quantiles_at(x: Floats, positions: Floats, scratch: Floats) -> Floats:
    """Sorted `x` interpolated at `positions`, as by PERCENTILE.INC. Negative ones are skipped.

    Nothing is sorted. One pass keeps the band of values that holds every position, a histogram
    of the band finds the few buckets that matter, and selection within those is exact.
    `scratch` is `(2, len(x))`.
    """
    values = np.empty(len(positions))
    lowest = len(x)
    highest = -len(x)
    for position in positions:
        if position >= 0:
            lowest, highest = min(lowest, int(position)), max(highest, math.ceil(position))
    if highest < 0:
        return values
    band, n_below, low, high = _band(x, lowest, highest, scratch[0])

    n_buckets = min(len(band) // 4 + 1, 4096)
    scale = n_buckets / (high - low) if high - low > 1e-300 else 0.0
    buckets = np.empty(len(band), np.uint16)
    for i in range(len(band)):
        place = (band[i] - low) * scale
        place = place if place > 0.0 else 0.0
        buckets[i] = np.int32(place if place < n_buckets - 1.0 else n_buckets - 1.0)
    starts = np.zeros(n_buckets + 1, np.int64)
    counts = starts[1:]
    for i in range(len(band)):
        counts[buckets[i]] += 1
    for bucket in range(n_buckets):
        starts[bucket + 1] += starts[bucket]

    # Only the buckets that hold a position are copied, each to its place in sorted order.
    cursors = np.zeros(n_buckets, np.int64)
    for position in positions:
        if position >= 0:
            for rank in (int(position) - n_below, math.ceil(position) - n_below):
                bucket = _bucket_of(starts, rank)
                cursors[bucket] = starts[bucket + 1]
    ordered = scratch[1]
    for i in range(len(band)):
        cursor = cursors[buckets[i]]
        if cursor:
            ordered[cursor - 1] = band[i]
            cursors[buckets[i]] = cursor - 1

    for j in range(len(positions)):
        if positions[j] >= 0:
            below = above = 0.0
            for rank in (int(positions[j]) - n_below, math.ceil(positions[j]) - n_below):
                bucket = _bucket_of(starts, rank)
                members = ordered[starts[bucket] : starts[bucket + 1]]
                below, above = above, _select(members, rank - starts[bucket])
            values[j] = below + (positions[j] - int(positions[j])) * (above - below)
    return values


@subroutine
def _band(x: Floats, lowest: int, highest: int, space: Floats) -> tuple[Floats, int, float, float]:
    """Values that include ranks `lowest` to `highest`, how many lie below, and a rough range."""
    n = len(x)
    size = min(n, int(2 * math.sqrt(n)))
    sample = space[:size]
    for i in range(size):
        sample[i] = x[i]
    first = int(lowest / n * size - _margin(lowest / n, size))
    last = int(highest / n * size + _margin(highest / n, size))
    low = _select(sample, max(first, 0))
    high = _select(sample, min(last, size - 1))
    floor = low if first > 0 else -math.inf
    ceiling = high if last < size else math.inf

    # The comparisons of a word of values vectorise, and only those within the band are visited.
    n_below = 0
    n_kept = np.uint64(0)
    one = np.uint64(1)
    for start in range(0, n, _WORD):
        part = x[start : start + _WORD]
        within = np.uint64(0)
        for i in range(len(part)):
            n_below += part[i] < floor
            within |= np.uint64((floor <= part[i]) & (part[i] <= ceiling)) << np.uint64(i)
        while within:
            space[n_kept] = part[trailing_zeros(within)]
            n_kept += one
            within &= within - one
    band = space[: np.int64(n_kept)]
    if n_below <= lowest and highest < n_below + len(band):
        return band, n_below, low, high
    return x, 0, low, high  # The sample misled, which costs only time.


@subroutine
def _margin(share: float, size: int) -> float:
    """Three standard deviations of a rank in a sample, and a little more."""
    return 3 * math.sqrt(share * (1 - share) * size) + 2


@subroutine
def _bucket_of(starts: Ints, rank: int) -> int:
    """The last bucket that starts at or before `rank`. It compiles faster than searchsorted."""
    low, high = 0, len(starts) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= rank else (low, middle)
    return low


@subroutine
def _select(x: Floats, rank: int) -> float:
    """The value of that rank, by Hoare's selection, which reorders `x`."""
    left, right = 0, len(x) - 1
    while left < right:
        pivot, i, j = x[rank], left, right
        while i <= j:
            while x[i] < pivot:
                i += 1
            while x[j] > pivot:
                j -= 1
            if i <= j:
                x[i], x[j] = x[j], x[i]
                i, j = i + 1, j - 1
        if j < rank:
            left = i
        if rank < i:
            right = j
    return x[rank]  # type: ignore[no-any-return]

"""Weighted sums of yearly series.

NumPy's `einsum` passes over whole rows for each term, and `matmul` would start the threads of
BLAS, which compete with those that draw other scenarios.
"""

from xlalm.arrays import Floats
from xlalm.compiled import lean_kernel
from xlalm.realfund.lanes import independently

_AT_ONCE = 256
"""So many scenarios of every series stay in the fastest cache."""


@lean_kernel
def mix(weights: Floats, series: Floats, totals: Floats) -> None:
    """Fill the first rows of `totals`: totals[t, a] = Σ weights[a, s] × series[t, s].

    `series` and `totals` are `(n_years, n_rows, n_scenarios)`.
    """
    n_years, n_terms, n = series.shape
    for year in range(n_years):
        for first in range(0, n, _AT_ONCE):
            size = min(_AT_ONCE, n - first)
            for row in range(len(weights)):
                total = totals[year, row, first:]
                for i in independently(size):
                    total[i] = 0.0
                for term in range(n_terms):
                    weight = weights[row, term]
                    values = series[year, term, first:]
                    for i in independently(size if weight else 0):
                        total[i] += weight * values[i]

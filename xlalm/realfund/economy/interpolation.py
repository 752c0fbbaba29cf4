"""Compiled interpolation in a table of logs, on a grid over inflation's two states.

A `table` is `(n_nodes, n_maturities)`, with the second state's nodes next to each other. Each row
of a `grid` is a state's count of nodes, which centre on 0, and the step between them.
"""

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import kernel, lean, lean_kernel
from xlalm.realfund.lanes import STRIDE, independently

TILE = 8
"""Points are looked up this many together, so that their answers fill a cache line."""
_Weights = tuple[float, float, float, float]


@kernel
def look_up(table: Floats, grid: Floats, states: Floats, found: Floats) -> None:
    """Fill `found` `(n_rows, n)` from the first columns of `table`.

    A state that `states` `(n_states, n)` leaves out is 0.
    """
    interpolate(table, grid, states, np.empty((TILE, table.shape[1])), found)


@lean
def interpolate(table: Floats, grid: Floats, states: Floats, tile: Floats, found: Floats) -> None:
    """As `look_up`, with at least `(TILE, n_maturities)` of scratch space in `tile`."""
    n_rows, n = found.shape
    n_columns = min(-(-n_rows // STRIDE) * STRIDE, table.shape[1])
    n_second = int(grid[1, 0])
    step = n_second * (grid[0, 0] > 1)
    for start in range(0, n, TILE):
        size = min(TILE, n - start)
        for at in range(size):
            gap = states[0, start + at] if len(states) > 0 else 0.0
            breakeven = states[1, start + at] if len(states) > 1 else 0.0
            first, by_first = _stencil(gap, grid[0, 0], grid[0, 1])
            second, by_second = _stencil(breakeven, grid[1, 0], grid[1, 1])
            node = first * n_second + second
            if n_second == 1:
                for m in independently(n_columns):
                    tile[at, m] = _blend(table, node, step, by_first, m)
            else:
                for m in independently(n_columns):
                    low = by_second[0] * _blend(table, node, step, by_first, m)
                    low += by_second[1] * _blend(table, node + 1, step, by_first, m)
                    high = by_second[2] * _blend(table, node + 2, step, by_first, m)
                    high += by_second[3] * _blend(table, node + 3, step, by_first, m)
                    tile[at, m] = low + high
        for m in range(n_rows):
            for at in range(TILE):  # A fixed count is written out in full.
                if at < size:
                    found[m, start + at] = tile[at, m]


@lean_kernel
def expect_growth(
    table: Floats, grid: Floats, gaps: Floats, breakevens: Floats, by_node: Floats,
    by_maturity: Floats, section: Floats, totals: Floats,
) -> None:  # fmt: skip
    """Add to `totals` `(n_nodes, n_columns)` a weighted sum of exp(`table`) over each node's moves.

    With the shocks (q, k), the node (g, b) goes to the states `gaps[g, q]` and
    `breakevens[b, q, k]`, and that has the weight `by_node[node, q]` × `by_maturity[q, k, m]`. As
    one state's move does not depend on the other, the table is interpolated along one at a time.
    `section` has the room for that, a row for each b.
    """
    n_columns = totals.shape[1]
    n_second, n_shocks, n_others = breakevens.shape
    for g in range(len(gaps)):
        for q in range(n_shocks):
            first, weights = _stencil(gaps[g, q], grid[0, 0], grid[0, 1])
            step = n_second * (len(gaps) > 1)
            for b in range(n_second):
                for m in independently(n_columns):
                    section[b, m] = _blend(table, first * n_second + b, step, weights, m)
            for b in range(n_second):
                node = g * n_second + b
                weight = by_node[node, q]
                for k in range(n_others):
                    second, weights = _stencil(breakevens[b, q, k], grid[1, 0], grid[1, 1])
                    for m in independently(n_columns):
                        log = _blend(section, second, int(n_second > 1), weights, m)
                        totals[node, m] += weight * by_maturity[q, k, m] * _exact_exp(log)


@lean
def _blend(table: Floats, first: int, step: int, weights: _Weights, column: int) -> float:
    """Σ weight × the column's value, over four rows that lie `step` apart."""
    row = np.uint64(first)  # Unsigned, or numba would allow for counting from the end.
    stride = np.uint64(step)
    low = weights[0] * table[row, column] + weights[1] * table[row + stride, column]
    row += stride + stride
    high = weights[2] * table[row, column] + weights[3] * table[row + stride, column]
    total: float = low + high
    return total


@lean
def _exact_exp(power: float) -> float:
    """As `blocks.exp`, but it keeps every digit near 0, which a slope from a tiny bump needs.

    It squares 1 + y as y ← y·(2 + y), so the 1 is added only at the end. It is good to 1e-12
    from −6 to 6, and to 1e-9 at 16.
    """
    x = (-30.0 if power < -30 else power) / 64
    square = x * x
    low = x + square * (1 / 2 + x * (1 / 6))
    high = (1 / 24 + x * (1 / 120)) + square * (1 / 720 + x * (1 / 5040) + square * (1 / 40320))
    y = low + square * square * high
    for _ in range(6):
        y *= 2 + y
    return 1 + y


@lean
def _stencil(state: float, n_nodes: float, step: float) -> tuple[int, _Weights]:
    """The first of four nodes and their weights: Lagrange's cubic, or a line beyond the grid."""
    if n_nodes == 1:
        return 0, (1.0, 0.0, 0.0, 0.0)
    place = state / step + (n_nodes - 1) / 2
    first = int(min(max(place - 1, 0.0), n_nodes - 4.0))
    x = place - first
    if x < 0:
        return first, (1 - x, x, 0.0, 0.0)
    if x > 3:
        return first, (0.0, 0.0, 3 - x, x - 2)
    low = x * (x - 1) * (1 / 6)
    high = (x - 2) * (x - 3) * (1 / 6)
    return first, (-(x - 1) * high, 3 * x * high, -3 * low * (x - 3), low * (x - 2))

"""Sobol's points, unscrambled, with Joe and Kuo's direction numbers as SciPy ships them.

Importing `scipy.stats` for them takes longer than many whole runs, so its table is read directly.
"""

from functools import lru_cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from xlalm.arrays import Ints
from xlalm.lazy_scipy import scipy

_TABLE = "stats/_sobol_direction_numbers.npz"


def sobol_cells(n_dimensions: int, n_bits: int) -> NDArray[np.uint16]:
    """The first 2ᵐ points as whole numbers below 2ᵐ, `(n_dimensions, 2ᵐ)`, in SciPy's order."""
    try:
        directions = _directions(n_dimensions, n_bits)
    except (OSError, KeyError):  # The table is not part of SciPy's interface, and may move.
        points = scipy.stats.qmc.Sobol(n_dimensions, scramble=False).random_base2(n_bits)
        return np.ascontiguousarray(points.T * 2**n_bits, dtype=np.uint16)
    cells = np.zeros((n_dimensions, 2**n_bits), np.uint16)
    for bit in range(n_bits):  # A Gray code repeats itself backwards, with one more bit set.
        direction = (directions[:, bit, None] << (n_bits - 1 - bit)).astype(np.uint16)
        cells[:, 2**bit : 2 ** (bit + 1)] = cells[:, 2**bit - 1 :: -1] ^ direction
    return cells


def _directions(n_dimensions: int, n_bits: int) -> Ints:
    """m(k) = 2a(1)·m(k − 1) ⊕ … ⊕ 2ˢa(s)·m(k − s) ⊕ m(k − s), for a polynomial a of degree s."""
    polynomials, first = (each[:n_dimensions] for each in _table())
    degrees = np.frexp(polynomials)[1] - 1
    numbers = first[:, :n_bits].copy()
    numbers[0] = 1
    for k in range(n_bits):
        rows = np.flatnonzero((degrees > 0) & (degrees <= k))
        degree = degrees[rows]
        number = numbers[rows, k - degree]
        for lag in range(1, k + 1):
            is_term = (lag <= degree) & (polynomials[rows] >> np.maximum(degree - lag, 0))
            number ^= is_term * (numbers[rows, k - lag] << lag)
        numbers[rows, k] = number
    return numbers


@lru_cache(maxsize=1)
def _table() -> tuple[Ints, Ints]:
    with (files("scipy") / _TABLE).open("rb") as file, np.load(file) as table:
        return table["poly"], table["vinit"]

import numpy as np
import pytest
from scipy.stats import qmc

from xlalm import sobol


@pytest.mark.parametrize(("n_dimensions", "n_bits"), [(1, 2), (7, 5), (600, 12), (21_201, 6)])
def test_the_points_are_scipys(n_dimensions, n_bits):
    points = qmc.Sobol(n_dimensions, scramble=False).random_base2(n_bits)
    assert np.array_equal(sobol.sobol_cells(n_dimensions, n_bits), points.T * 2**n_bits)


def test_scipy_gives_them_if_its_table_has_moved(monkeypatch):
    expected = sobol.sobol_cells(9, 4)
    monkeypatch.setattr(sobol, "_TABLE", "gone.npz")
    sobol._table.cache_clear()
    assert np.array_equal(sobol.sobol_cells(9, 4), expected)

import numpy as np
from scipy.special import ndtri

from xlalm.simulation.normal import normal_quantiles


def test_quantiles_agree_with_scipy_to_rounding_in_the_centre_and_both_tails():
    small = np.geomspace(2.0**-53, 0.5, 5000)
    chances = np.concatenate([small, 1 - small, np.linspace(0.001, 0.999, 999)])
    quantiles = np.empty_like(chances)
    normal_quantiles(chances, quantiles)
    np.testing.assert_allclose(quantiles, ndtri(chances), rtol=4e-15, atol=0)

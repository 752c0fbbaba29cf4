"""The simulated strategy against its promise and against a plain NumPy version."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import ks_2samp

from tests.ldi.baseline import BASELINE, COVARIANCE, EXCESS, NET_RATE, SIGMA
from xlalm.ldi.simulation import simulate
from xlalm.simulation.sampling import Sampling


def price(shadow, threshold, years):
    """Equation (14) as printed: Y, a put bought, a put sold and a digital sold."""
    spread, discount = SIGMA * np.sqrt(years), np.exp(-NET_RATE * years)

    def d2(strike):
        return np.log(shadow / strike / discount) / spread - spread / 2

    def put(strike):
        return ndtr(-d2(strike)) * strike * discount - ndtr(-d2(strike) - spread) * shadow

    return shadow + put(1) - put(threshold) - (1 - threshold) * discount * ndtr(-d2(threshold))


def plain_simulation(threshold, n_steps, n_scenarios):
    generator, interval = np.random.default_rng(0), 5 / n_steps
    merton, ratios = np.linalg.solve(COVARIANCE, EXCESS) / 3, np.ones(n_scenarios)
    shadows = np.geomspace(1e-3, 10, 20_000)
    for step in range(n_steps):
        prices = price(shadows, threshold, 5 - step * interval)
        multiples = np.gradient(np.log(prices), np.log(shadows))
        drifts = (EXCESS - np.diag(COVARIANCE) / 2) * interval
        returns = np.expm1(
            generator.multivariate_normal(drifts, COVARIANCE * interval, n_scenarios)
        )
        growth = 1 + np.interp(ratios, prices, multiples) * (returns @ merton)
        ratios = np.maximum(ratios * growth * np.exp(NET_RATE * interval), 0)
    return ratios


@pytest.mark.parametrize("trades", [1, 12])
def test_agrees_with_plain_numpy(trades):
    position = BASELINE.start(1.0)
    ours = simulate(position, trades, Sampling(32768)).constrained
    plain = plain_simulation(np.exp(position.log_threshold), 5 * trades, 32768)
    for level in (0.5, 0.9, 0.98, 1.0, 1.02):
        # Three standard errors of the difference of two shares, at worst.
        assert np.mean(ours < level) == pytest.approx(np.mean(plain < level), abs=0.012)
    assert ks_2samp(ours.round(3), plain.round(3)).pvalue > 0.001


def test_converges_on_the_promised_ratio():
    runs = [simulate(BASELINE.start(1.0), trades, Sampling(2048)) for trades in (1, 4, 12, 252)]
    misses = [np.abs(run.constrained - run.promised).mean() for run in runs]
    assert all(finer < 0.7 * coarser for coarser, finer in pairwise(misses))
    assert misses[-1] < 0.01
    assert np.mean(runs[-1].promised < 1) == pytest.approx(0.1, abs=0.005)


def test_a_ruined_fund_stays_at_nothing():
    ratios = simulate(BASELINE.start(0.886), 4, Sampling(2048)).constrained
    assert ratios.min() == 0
    assert 0.01 < np.mean(ratios == 0) < 0.2
    assert np.isfinite(ratios).all()

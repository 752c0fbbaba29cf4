"""The inversion on the paper's fund. `python -m benchmarks.inversion` does this on more seeds."""

import numpy as np
import pytest

from tests.inverse.paper import ALL_ROWS, LAST_YEAR, RESTRICTED, UNLIMITED, simulator

JUDGE = simulator(seed=1_000, n_scenarios=2**17)


@pytest.mark.parametrize("problem", [ALL_ROWS, LAST_YEAR, RESTRICTED], ids=lambda p: p.study)
def test_objective_is_within_a_tenth_of_the_best_known(problem):
    result = problem.invert(simulator(seed=1))
    assert result.converged
    assert problem.scorer(JUDGE)(result.policy) <= 1.1 * problem.best_known


@pytest.mark.parametrize("method", ["QP", "LP"])
def test_without_a_limit_on_assets_every_target_is_met_to_within_noise(method):
    result = UNLIMITED.invert(simulator(seed=1), method)
    shortfall = result.step.target_change - (result.resimulated - result.resimulated_today)
    # The search's scenarios and the fresh ones both err.
    assert (shortfall <= 3 * np.sqrt(2) * result.resimulated_std_error).all()


def test_lp_does_as_well_as_a_direct_search():
    model = simulator(seed=1)
    initial = np.array([parameter.value for parameter in RESTRICTED.parameters])
    score = RESTRICTED.scorer(model, "LP")
    direct = score(RESTRICTED.direct_search(model, "LP", initial))
    assert score(RESTRICTED.invert(model, "LP").policy) <= 1.02 * direct


@pytest.mark.parametrize(
    ("method", "iterations"), [("WLS", 1), ("QP", 1), ("LP", 1), ("WLS", 50), ("QP", 50)]
)
@pytest.mark.slow
def test_standard_errors_are_within_a_factor_two_of_the_spread_over_seeds(method, iterations):
    runs = [ALL_ROWS.invert(simulator(seed, 4_096), method, iterations) for seed in range(12)]
    spread = np.std([run.policy for run in runs], axis=0, ddof=1)
    ratios = np.median([run.policy_std_error for run in runs], axis=0) / spread
    assert ((ratios > 0.5) & (ratios < 2)).all(), ratios

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests import reference
from xlalm import threads
from xlalm.cache import SCENARIOS
from xlalm.errors import InputError
from xlalm.simulation import simulator
from xlalm.simulation.measures import ASSETS, BUFFER, PAPER_MEASURES, Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.stylised.fund import StylisedFund

PUBLISHED = Path(__file__).parents[2] / "workbooks" / "published"
POLICIES = pd.read_csv(PUBLISHED / "inverse_alm_policies.csv", index_col=0).to_numpy().T
TODAY = POLICIES[:1]
FUND = StylisedFund()


def every_statistic(horizons, quantities=FUND.quantities, shares=(0, 0.05, 0.5, 0.95, 1)):
    levels = {"MEAN": [0], "STDEV": [0], "PERCENTILE": shares, "TAIL_MEAN": shares}
    return [
        Measure(horizon, statistic, quantity, level)
        for statistic in Statistic
        for level in levels.get(statistic.name, [0.1 if len(quantities) == 1 else 1.25])
        for quantity in quantities
        for horizon in horizons
    ]


def test_table_a_is_reproduced():
    columns = ["Today", "WLS re-simulated", "LP unrestricted", "LP restricted"]
    table = pd.read_csv(PUBLISHED / "inverse_alm_table_a.csv")[columns].to_numpy().T
    values = Simulator(FUND, Sampling(), PAPER_MEASURES).evaluate(POLICIES)
    assert table.size == 128
    assert values == pytest.approx(table, abs=0.05)


@pytest.mark.parametrize(
    ("rebalancing", "expected"),
    [
        ("none", [1.882, 0.962, 1.061, 1.287, 0.285, -0.144, -0.063, 0.056]),
        ("yearly", [1.453, 0.974, 1.052, 1.204, 0.152, -0.041, 0.004, 0.071]),
    ],
)
def test_forty_year_reference_values(rebalancing, expected):
    measures = [measure for measure in PAPER_MEASURES if measure.horizon == 40]
    model = Simulator(StylisedFund(rebalancing=rebalancing), Sampling(2**19), measures)
    values, errors = model.estimate(TODAY)
    # The figures are rounded, and have a sampling error of their own.
    assert np.all(abs(values - expected) < 0.0005 + 3 * np.sqrt(2) * errors)


@pytest.mark.parametrize("sampling", [Sampling(64), Sampling(5001), Sampling(1000, 7, "random")])
@pytest.mark.parametrize("fund", [FUND, StylisedFund(0.06, 0.15, -0.01, 0.02, "yearly", "annual")])
def test_agrees_with_numpy_on_the_same_draws(fund, sampling):
    measures = every_statistic([0, 1, 7, 40, 150])
    growth = reference.risky_growth(fund, reference.shocks(sampling, 150))
    expected = reference.evaluate(fund, growth, POLICIES, measures)
    assert growth.shape == (150, sampling.n_scenarios)
    values = Simulator(fund, sampling, measures).evaluate(POLICIES)
    assert values == pytest.approx(expected, rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("method", ["sobol", "random"])
def test_standard_errors_match_the_spread_over_seeds(method):
    measures = every_statistic([1, 5, 40], [BUFFER], [0.05, 0.5, 0.95])
    runs = [Simulator(FUND, Sampling(3000, seed, method), measures) for seed in range(60)]
    values, errors = np.concatenate([run.estimate(TODAY) for run in runs], axis=1)
    ratios = errors.mean(axis=0) / values.std(axis=0, ddof=1)
    assert np.all((ratios > 0.5) & (ratios < 2))


def test_a_value_depends_on_nothing_else_in_the_run(monkeypatch):
    measures, sampling = every_statistic([3, 20]), Sampling(9001, seed=2**80)
    together = np.array(Simulator(FUND, sampling, measures).estimate(POLICIES))
    for column in range(0, len(measures), 7):
        alone = Simulator(FUND, sampling, [measures[column]]).estimate(POLICIES[2:3])
        assert np.array_equal(np.ravel(alone), together[:, 2, column])
    SCENARIOS.clear()
    monkeypatch.setattr(threads, "N_THREADS", 1)
    monkeypatch.setattr(simulator, "OUTCOME_BYTES", 250_000)
    monkeypatch.setattr(SCENARIOS, "max_bytes", 1_000_000)
    cramped = Simulator(FUND, sampling, measures)
    assert np.array_equal(cramped.estimate(POLICIES), together)
    assert np.array_equal(cramped.evaluate(POLICIES), together[0])


def test_other_sets_of_scenarios_differ_and_repeat():
    model = Simulator(FUND, Sampling(256), [Measure(9, Statistic.MEAN, ASSETS)])
    others = [model.fresh(), model.fresh().fresh(), *(model.replicate(i, 256) for i in (0, 1, 1))]
    values = [run.evaluate(TODAY).item() for run in (model, *others)]
    assert len(set(values)) == 5
    assert values[-1] == values[-2]


def test_no_volatility_gives_no_error():
    model = Simulator(StylisedFund(risky_volatility=0), Sampling(1001), every_statistic([0, 40]))
    assert not model.estimate(POLICIES)[1].any()


def test_overflow_is_reported():
    model = Simulator(StylisedFund(risky_return=8), Sampling(64), every_statistic([150]))
    with pytest.raises(InputError, match="year 150 is too large"):
        model.evaluate(TODAY)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sampling(63), "at least 64"),
        (lambda: Sampling(10**9), "past the limit"),
        (lambda: Simulator(FUND, Sampling(), every_statistic([151])), "0 to 150"),
        (lambda: Simulator(FUND, Sampling(), PAPER_MEASURES).evaluate(TODAY * 9), "Initial assets"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()

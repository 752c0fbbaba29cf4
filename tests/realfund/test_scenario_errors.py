"""Reported standard errors against the spread over independently generated sets."""

from dataclasses import dataclass

import numpy as np
import pytest

from tests.realfund.scenario_samples import (
    CURVE,
    cache,  # noqa: F401
    load,
    table_rows,
    table_values,
    write_csv,
)
from xlalm.errors import InputError
from xlalm.inverse.inversion import invert
from xlalm.inverse.problem import Parameter, Target
from xlalm.realfund.economy.imported import ImportedEconomy, ScenarioSet, SeriesUsed, ZeroRates
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import ASSETS, Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator

MEASURES = [Measure(1, Statistic.MEAN, ASSETS), Measure(1, Statistic.PERCENTILE, ASSETS, 0.1)]


@dataclass(frozen=True)
class OneYearFund:
    economy: ImportedEconomy
    levers = (Lever("Equities", 0, 5, 0.1),)
    quantities = (ASSETS,)
    max_horizon = 1

    @property
    def source(self):
        return self

    def scenario_bytes(self, sampling, n_years):
        return 8

    def draw(self, sampling, piece, n_years):
        return self.economy.paths(sampling, piece, 1).returns[0, 0]

    def project(self, scenarios, policies, wanted, outcomes, start):
        outcomes[:, 0, start : start + len(scenarios)] = 1 + policies * scenarios


def on_a_sorted_set(seed, n_scenarios, n_available):
    """The seed varies too: under one seed, every sorted set gives up the very same ranks."""
    values = np.zeros((1, n_available, 2))
    values[0, :, 1] = np.sort(np.random.default_rng([7, seed]).normal(0.07, 0.15, n_available))
    series, scenarios = SeriesUsed("", 0), ScenarioSet(values, "", f"{seed} of {n_available}")
    economy = ImportedEconomy(scenarios, ZeroRates((), (), CURVE, False), series, (series,), CURVE)
    sampling = Sampling(n_scenarios, seed, n_available=n_available)
    return Simulator(OneYearFund(economy), sampling, MEASURES)


def reported_over_true(values, errors):
    ratio = np.sqrt(np.mean(np.square(errors), axis=0)) / np.std(values, axis=0, ddof=1)
    print("reported over true:", ratio.round(2).ravel())
    return ratio


@pytest.mark.parametrize("n_scenarios", [1000, 1800])
@pytest.mark.slow
def test_measures_and_the_independence_of_the_fresh_check(n_scenarios):
    sets = [on_a_sorted_set(seed, n_scenarios, 2000) for seed in range(2000)]
    runs = np.array([[m.estimate(np.ones((1, 1))) for m in (s, s.fresh())] for s in sets])
    values, errors = runs[:, :, 0, 0], runs[:, :, 1, 0]
    assert reported_over_true(values, errors) == pytest.approx(1, abs=0.1)
    assert abs(np.corrcoef(values[:, :, 0].T)[0, 1]) < 3 / np.sqrt(2000)


@pytest.mark.parametrize("n_available", [1000, 16000])
@pytest.mark.slow
def test_the_policy(n_available):
    policy, targets = (
        [Parameter("Equities", 0.3, 0.1, 0, 5)],
        [Target(1.04, True), Target(0.9, True)],
    )
    sets = (on_a_sorted_set(seed, n_available // 2, n_available) for seed in range(100))
    runs = [invert(each, policy, targets, iterations=1) for each in sets]
    ratio = reported_over_true([r.policy for r in runs], [r.policy_std_error for r in runs])
    assert ratio == pytest.approx(1, abs=3 / np.sqrt(2 * len(runs)))


@pytest.mark.parametrize(
    ("given", "counts"),
    [({}, (150, 150)), ({"Scenarios": 100}, (100, 100)), ({"Scenarios": 230}, (150, 150))],
)
def test_fresh_scenarios_are_held_out(tmp_path, given, counts):
    file = write_csv(tmp_path / "set.csv", table_rows(table_values(n=301)))
    economy, sampling = load(file, **given)
    sampling = sampling.for_search()
    fresh = Simulator(OneYearFund(economy), sampling, MEASURES).fresh().sampling
    seen, unseen = (set(economy.scenario_numbers(s, s.pieces[0])) for s in (sampling, fresh))
    assert (len(seen), len(unseen)) == counts
    assert not seen & unseen


def test_a_small_file_can_be_simulated_but_leaves_nothing_to_check_on(tmp_path):
    values = table_values(n=100)
    economy, sampling = load(write_csv(tmp_path / "set.csv", table_rows(values)))
    simulator = Simulator(OneYearFund(economy), sampling, MEASURES)
    assets = 1 + values[:, 0, 0]
    expected = [assets.mean(), np.quantile(assets, 0.1)]
    assert simulator.evaluate(np.ones((1, 1)))[0] == pytest.approx(expected, rel=1e-12)
    with pytest.raises(InputError, match="Use a file with at least 128"):
        sampling.for_search()

"""The search on a simulation, against brute force and plain NumPy."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from benchmarks.problems import generate
from tests.inverse.formula_model import FormulaModel
from tests.inverse.paper import ALL_ROWS, simulator
from tests.inverse.test_search import Formula, levels, starting_at
from xlalm.inverse.descent import Iterate
from xlalm.inverse.exploration import confirmed
from xlalm.inverse.inversion import invert
from xlalm.inverse.objective import build_objective
from xlalm.inverse.problem import Parameter, Target
from xlalm.inverse.scaled import ScaledObjective
from xlalm.simulation.measures import FUNDING_RATIO, Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.stylised.fund import StylisedFund


class Sampled(Formula):
    """A formula that passes for a simulation without noise."""

    n_scenarios = 4096

    def fresh(self):
        return self

    def replicate(self, index, n_scenarios):
        return self

    def smaller(self, n_scenarios):
        return self

    def smoothed(self, policies, with_exact, share=1.0):
        values = self.evaluate(policies)
        return values, np.repeat(values[..., None], 16, axis=-1)


def test_smoothed_measures_are_what_they_say():
    kinds = [(Statistic.PERCENTILE, 0.1), (Statistic.TAIL_MEAN, 0.9), (Statistic.STDEV, 0.0)]
    kinds += [
        (Statistic.MEAN, 0.0),
        (Statistic.CHANCE_BELOW, 1.1),
        (Statistic.CHANCE_AT_LEAST, 1.1),
    ]
    fund, sampling, policy = StylisedFund(), Sampling(4096), np.array([[1.25, 0, 0.25, 1.05, 0.4]])
    measures = [Measure(5, statistic, FUNDING_RATIO, level) for statistic, level in kinds]
    x = np.empty((1, 1, 4096))
    fund.project(
        fund.source.draw(sampling, sampling.pieces[0], 5), policy, np.array([[5, 3]]), x, 0
    )
    x = np.sort(x.ravel())
    half = 0.15 * np.abs(x - x.mean()).mean()
    below = np.clip((1.1 + half - x) / (2 * half), 0, 1).mean()
    expected = x[328:492].mean(), x[-410:].mean(), x.std(), x.mean(), below, 1 - below
    found = Simulator(fund, sampling, measures).smoothed(policy, False)[1][0].mean(axis=1)
    assert_allclose(found, expected, atol=2e-4)


@pytest.mark.parametrize("method", ["WLS", "QP", "LP"])
def test_a_poor_start_does_not_keep_the_search_in_its_valley(method):
    model = Sampled(lambda a, b: [(a * a - 1) ** 2 + 0.3 * a + 1 + (b - a) ** 2])
    parameters = [Parameter("a", 1.2, 1, -2, 2), Parameter("b", 0.5, 1, -2, 2)]
    result = invert(model, parameters, [Target(0, True, direction="at most")], method)
    assert_allclose(result.policy, -1.036, atol=0.06)
    assert result.converged


def test_curvature_is_followed_when_every_target_is_far_out_of_reach():
    def measures(a, b, c):
        return np.array([-((a - 1) ** 2) - 3 * (a + b) ** 2, -((b + c) ** 2) - 0.1 * (c - 2) ** 2])

    best = minimize(lambda x: ((20 - measures(*x)) ** 2).sum(), np.zeros(3))
    result = invert(Sampled(measures), starting_at(2, 1, -1), levels(20, 20))
    gain = result.step.objective_before - result.step.objective_after
    assert gain > 0.999 * (result.step.objective_before - best.fun)


@pytest.mark.parametrize("kind", [Sampled, Formula])
@pytest.mark.parametrize("method", ["WLS", "QP", "LP"])
def test_other_targets_yield_to_a_must(kind, method):
    model = kind(lambda a, b: [a + b, a * a + b * b])
    targets = [Target(9, True, weight=50), Target(2, True, 0, less_is_better=True, must=True)]
    result = invert(model, starting_at(0.2, -0.5), targets, method)
    assert result.resimulated[0] > 2 - 0.01 * 2.3  # 99% of the way from today's −0.3.
    assert result.resimulated[1] < 2.002


def test_a_search_that_stopped_short_goes_on_after_the_check():
    model = simulator(1, 4096)
    scaled = ScaledObjective.of(
        model, build_objective(ALL_ROWS.parameters, ALL_ROWS.targets, "WLS")
    )
    best = Iterate.at(scaled, scaled.point_of(ALL_ROWS.invert(model).policy), exactly=True)
    stalled = replace(Iterate.at(scaled, best.point / 3, exactly=True), converged=True)
    found = confirmed(scaled, stalled, iterations=50)
    assert scaled.score(found.residuals) < 1.02 * scaled.score(best.residuals)
    assert scaled.score(stalled.residuals) > 1.2 * scaled.score(best.residuals)


def test_a_staircase_does_not_stop_the_thrifty_search():
    model = Formula(lambda a: [np.floor(5 * a + 0.5) / 5, 7])
    result = invert(model, starting_at(0), levels(1, 7))
    assert result.resimulated[0] == 1
    assert sum(map(len, model.calls)) < 50


def test_a_real_fund_does_as_well_as_a_direct_search_from_the_answer():
    problem = generate(2)
    model, objective = problem.simulator(n_scenarios=1024), problem.objective
    ours = invert(model, problem.parameters, problem.targets, problem.method).policy
    bounds = list(zip(objective.lower, objective.upper, strict=True))
    options = {"maxfev": 400}
    direct = minimize(
        lambda x: problem.scores(model, [x])[0],
        ours,
        method="Powell",
        bounds=bounds,
        options=options,
    )
    today, reached = problem.scores(model, [objective.initial, ours])
    assert today - reached > 0.98 * (today - direct.fun)


def test_the_answer_is_the_same_on_any_number_of_threads():
    code = (
        "from tests.inverse.paper import *; print(RESTRICTED.invert(simulator(1)).policy.tolist())"
    )
    answers = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"NUMBA_NUM_THREADS": n}
        )
        for n in "13"
    }
    assert len(answers) == 1


@pytest.mark.parametrize(("aim", "error"), [(0.0, 1.0), (0.5, 0.0)])
def test_a_standard_error_counts_a_valley_that_luck_could_favour(aim, error):
    """The valleys lie near ±1. Aimed between them, another seed is as likely to end in either."""
    model = FormulaModel(lambda p: [5 * (p[0] ** 2 - 1), p[0]], error=0.05)
    targets = [Target(0.0, is_level=True), Target(aim, is_level=True)]
    found = invert(model, [Parameter("a", 0.3, 1.0, -2, 2)], targets)
    assert found.policy_std_error[0] == pytest.approx(error, abs=0.05)

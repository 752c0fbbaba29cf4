import numpy as np
import pytest

from tests.inverse.formula_model import FormulaModel
from xlalm.inverse.alternatives import alternatives
from xlalm.inverse.objective import build_objective
from xlalm.inverse.problem import Parameter, Target


def free(n, limit=50.0):
    return [Parameter(f"p{at}", 0.0, 1.0, -limit, limit) for at in range(n)]


@pytest.mark.parametrize("seed", range(4))
def test_least_squares_gives_the_shadow_of_its_ellipsoid(seed):
    generator = np.random.default_rng(seed)
    slopes, wanted = generator.normal(size=(6, 3)), 3 * generator.normal(size=6)
    best = np.linalg.lstsq(slopes, wanted)[0]
    gain = wanted @ wanted - np.sum((wanted - slopes @ best) ** 2)
    half = np.sqrt(0.01 * gain * np.linalg.inv(slopes.T @ slopes).diagonal())
    objective = build_objective(free(3), [Target(each) for each in wanted], "WLS")
    low, high = alternatives(FormulaModel(lambda policy: slopes @ policy), objective, best)
    assert best - low == pytest.approx(half, rel=0.08)
    assert high - best == pytest.approx(half, rel=0.08)


def test_a_flat_valley_runs_to_the_limits_and_a_fixed_parameter_stays():
    parameters = [*free(2, limit=3.0), Parameter("fixed", 1.0, 1.0, 1.0, 1.0)]
    objective = build_objective(parameters, [Target(2.0)], "WLS")
    low, high = alternatives(FormulaModel(lambda p: [p.sum()]), objective, np.ones(3))
    assert high.tolist() == [3, 3, 1]
    assert low == pytest.approx([-1.2, -1.2, 1], abs=0.18)


def test_noise_widens_the_range_to_two_standard_errors():
    # The objective is (1 + p²)², and a swing of 0.01 moves it by 0.02.
    objective = build_objective(free(1), [Target(1.0, is_level=True)], "WLS")
    model = FormulaModel(lambda p: -(p**2), error=0.01)
    (low,), (high,) = alternatives(model, objective, np.zeros(1))
    assert [-low, high] == pytest.approx([np.sqrt(np.sqrt(1.04) - 1)] * 2, rel=0.08)


@pytest.mark.parametrize("method", ["WLS", "LP"])
def test_the_range_stops_where_a_must_would_fail(method):
    targets = [Target(2.0), Target(1.2, less_is_better=True, must=True)]
    objective = build_objective(free(2, limit=3.0), targets, method)
    _, high = alternatives(FormulaModel(lambda p: [p.sum(), p[0]]), objective, np.ones(2))
    assert 1.17 < high[0] < 1.202
    assert high[1] == 3

import numpy as np
import pytest

from tests.inverse.formula_model import FormulaModel
from xlalm.inverse.objective import build_objective
from xlalm.inverse.problem import Parameter, Target
from xlalm.inverse.reach import best_alone, best_if_loosened

BOX = [Parameter(name, 0.0, 1.0, -1.0, 2.0, cost=1.0) for name in "abc"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("less_is_better", [False, True])
def test_a_linear_target_alone_is_best_in_a_corner_even_far_past_its_level(seed, less_is_better):
    slopes, way = np.random.default_rng(seed).normal(size=(2, 3)), 1 - 2 * less_is_better
    targets = [Target(0.1 * way, less_is_better=less_is_better), Target(5.0, must=True)]
    model, objective = FormulaModel(lambda p: slopes @ p), build_objective(BOX, targets, "QP")
    found = best_alone(model, objective, 0, np.zeros(3), 50)
    best = np.maximum(-way * slopes[0], 2 * way * slopes[0]).sum()
    assert way * slopes[0] @ found == pytest.approx(best, rel=0.01)


def test_an_exact_target_alone_is_aimed_at():
    objective = build_objective(BOX, [Target(1.5)], "WLS")
    found = best_alone(FormulaModel(lambda p: [p.sum()]), objective, 0, np.zeros(3), 50)
    assert found.sum() == pytest.approx(1.5, abs=0.01)


def test_the_others_adjust_to_a_loosened_limit():
    parameters = [Parameter("a", 0.0, 1.0, 0.0, 1.0), Parameter("b", 0.0, 1.0, -5.0, 5.0)]
    objective = build_objective(parameters, [Target(3.0), Target(0.0)], "WLS")
    model = FormulaModel(lambda p: [p[0], p[0] - p[1]])
    found = best_if_loosened(model, objective, np.ones(2), 0, 1.4, 50)
    assert found == pytest.approx([1.4, 1.4], abs=0.01)

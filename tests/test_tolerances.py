"""Tolerances and musts in every reader of targets, the scorecard, and the warnings on targets."""

import pytest

import xlalm
from xlalm.errors import InputError

JACOBIAN = [["Risk measure", "x"], ["a", 1], ["b", -1]]
POLICY = [["Parameter", "Value", "Min", "Max"], ["x", 0, -5, 5]]


def opposed(*columns):
    """a = x and b = −x are both to rise by 1."""
    return {"Risk measure": ["a", "b"], "Target change": [1, 1], **dict(columns)}


def by_jacobian(targets, method="WLS"):
    return xlalm.invert(JACOBIAN, targets, POLICY, method)


def by_function(targets, method="WLS"):
    return xlalm.invert_function(lambda p: {"a": p["x"], "b": -p["x"]}, POLICY, targets, method)


@pytest.mark.parametrize("solve", [by_jacobian, by_function])
@pytest.mark.parametrize(
    ("method", "weights", "best"), [("WLS", [4, 0.25], 15 / 17), ("LP", [2, 0.5], 1)]
)
def test_a_miss_of_one_tolerance_costs_one(solve, method, weights, best):
    result = solve(opposed(("Tolerance", [0.5, 2])), method)
    assert list(result.measures["Weight"]) == weights
    assert result.policy["New"][0] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("solve", [by_jacobian, by_function])
@pytest.mark.parametrize("method", ["WLS", "QP", "LP"])
def test_the_others_yield_to_a_must(solve, method):
    result = solve(opposed(("Tolerance", [0.001, None]), ("Priority", [None, "Must"])), method)
    assert result.policy["New"][0] == pytest.approx(-1, abs=1e-3)
    again = by_jacobian(result.measures.drop(columns=["Horizon"]), method)
    assert again.policy["New"][0] == pytest.approx(-1, abs=1e-3)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Tolerance": [1, 1], "Weight": [None, 2]}, '"b", Tolerance.*Clear one of the two'),
        ({"Tolerance": [1, 0]}, '"b", Tolerance.*above zero.*must'),
        ({"Tolerance": [1, -1]}, '"b", Tolerance.*above zero'),
        ({"Tolerance": [1, None]}, '"b", Tolerance.*blank'),
        ({"Priority": [None, "vital"]}, '"b", Priority.*"vital" is not known'),
        ({"Priority": ["must", "high"]}, '"b", Priority.*"high" is not known'),
    ],
)
def test_a_slip_is_named_with_its_remedy(columns, message):
    with pytest.raises(InputError, match=message):
        by_jacobian(opposed(*columns.items()))


def test_a_column_of_ranks_stays_a_note():
    result = by_jacobian(opposed(("Priority", ["High", "Low"]), ("Owner", ["Ann", "Bo"])))
    assert result.policy["New"][0] == pytest.approx(0)

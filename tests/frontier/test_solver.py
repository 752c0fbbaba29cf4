"""The programme against SciPy, on awkward random problems."""

from math import inf

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.frontier.markets import stock_index
from xlalm.errors import InputError
from xlalm.frontier.efficient import attainable, efficient_frontier, frontier_at
from xlalm.frontier.limits import Group, Limits
from xlalm.frontier.surplus import SurplusModel
from xlalm.frontier.utility import optimal_weights


def awkward(seed):
    """Low rank, copies, cash, tied returns, fixed weights and limits that leave no room."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 10)
    factors = rng.normal(size=(n, rng.choice([2, n + 3]))) * rng.uniform(0.01, 0.1, (n, 1))
    returns = rng.uniform(0, 0.1, n).round(rng.choice([2, 6]))
    if rng.random() < 0.3:
        factors[1] = factors[0]
        returns[1] = rng.choice(returns[:2])
    if rng.random() < 0.3:
        factors[-1] = 0
    liability = rng.normal(size=factors.shape[1])
    loading = factors @ liability / np.linalg.norm(liability)
    names = tuple(f"A{at}" for at in range(n))
    model = SurplusModel(names, returns, factors @ factors.T, loading, 0.03, rng.choice([0, 0.05]))
    lower = rng.choice([0, 0, 0, 0.1, -0.2], n)
    upper = lower + rng.choice([0, 0.2, 0.5, 1, inf], n)
    of = rng.integers(0, 3, n)
    groups = tuple(
        Group(f"G{g}", tuple(np.flatnonzero(of == g)), *sorted(rng.choice([0, 0.4, 0.6, 1], 2)))
        for g in range(rng.integers(0, 4))
        if (of == g).any()
    )
    return model, Limits(lower, upper, groups)


def lowest(cost, limits, row=None, level=None):
    """HiGHS's minimum of cost'φ within the limits."""
    member, n = limits.membership(), len(cost)
    return linprog(
        cost,
        A_ub=np.vstack([member, -member]),
        b_ub=[g.upper for g in limits.groups] + [-g.lower for g in limits.groups],
        A_eq=[np.ones(n)] + ([] if row is None else [row]),
        b_eq=[1] + ([] if row is None else [level]),
        bounds=list(zip(limits.lower, limits.upper, strict=True)),
    ).fun


def check(model, limits):
    returns = model.surplus_returns
    if lowest(returns, limits) is None:
        with pytest.raises(InputError, match="sum to"):
            attainable(model, limits)
        return
    ends = attainable(model, limits)
    assert ends == pytest.approx((lowest(returns, limits), -lowest(-returns, limits)), abs=1e-9)
    for frontier in (
        frontier_at(model, limits, np.linspace(*ends, 4)),
        efficient_frontier(model, limits, 3),
    ):
        assert model.surplus_return(frontier.weights) == pytest.approx(
            frontier.surplus_returns, abs=1e-10
        )
        assert limits.breaches(frontier.weights).max() < 1e-9
        for weights, theta in zip(frontier.weights, frontier.theta, strict=True):
            # A convex problem is solved where no feasible mix lies downhill of its Lagrangian.
            slope = model.covariance @ weights - model.liability_covariance + theta * returns
            assert slope @ weights - lowest(slope, limits) < 1e-7 * (1 + abs(theta))


@settings(derandomize=True, deadline=None, max_examples=120)
@given(st.integers(0, 10**6))
@example(466)
@example(797)
@example(953)
@example(3254)
def test_frontiers_are_feasible_and_optimal(seed):
    check(*awkward(seed))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 10**6))
def test_utility_is_maximised_within_limits(seed):
    model, limits = awkward(seed)
    with_cash = Limits(np.append(limits.lower, 0), np.append(limits.upper, inf), limits.groups)
    assume(lowest(np.zeros(len(with_cash.lower)), with_cash) is not None)
    weights = optimal_weights(model, limits, 4.0, 0.02, borrow=False)
    gain = model.expected_returns - 0.02 + 3 * model.liability_covariance
    slope = np.append(4 * model.covariance @ weights[:-1] - gain, 0)
    assert slope @ weights - lowest(slope, with_cash) < 1e-7


@pytest.mark.parametrize("cap", [inf, 0.2, 0.02])
def test_a_shortlist_misses_no_asset_worth_holding(cap):
    returns, covariance = stock_index(120)
    names, loading = tuple(map(str, range(120))), covariance[0] / covariance[0, 0] ** 0.5
    lower = np.append(0.01, np.zeros(119))
    groups = Group("Few", tuple(range(10)), 0.15, 1), Group("Many", tuple(range(40, 120)), 0, 0.5)
    model = SurplusModel(names, returns, covariance, loading, 0.0, 0.02)
    check(model, Limits(lower, np.full(120, cap), groups))

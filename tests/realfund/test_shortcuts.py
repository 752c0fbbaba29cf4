"""What is shared, remembered or skipped to save time changes no figure."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.realfund import funds
from xlalm.cache import SCENARIOS, Cache
from xlalm.realfund import blocks, kernel
from xlalm.realfund.economy.interpolation import expect_growth, look_up
from xlalm.realfund.source import ScenarioSource
from xlalm.simulation.measures import FUNDING_RATIO, Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator

FEW = Sampling(200)
TODAY = {"Initial assets": 1000.0}
MEASURES = [Measure(6, Statistic.MEAN, FUNDING_RATIO), Measure(9, Statistic.STDEV, FUNDING_RATIO)]
LEVERS = {
    "none": {},
    "cuts": {"Cut trigger": 1.0, "Cut spread": 3.0},
    "a weight": {"Equities": 0.4},
    "another weight": {"Property": 0.2},
    "swaps": {"Hedge ratio": 0.6},
    "both swaps": {"Hedge ratio": 0.6, "Inflation hedge ratio": 0.5},
    "amortisation": {"Amortisation period": 8.0},
    "buy-out": {"Buy-out trigger": 1.05},
}


def small_fund(**settings):
    return funds.with_every_risk(funds.cashflows(20), settings)


def figures(fund, levers, measures=MEASURES):
    fund, policy = funds.under(fund, TODAY | levers)
    return Simulator(fund, FEW, measures).evaluate(policy[None])[0].tolist()


def test_funds_share_scenarios_only_where_they_would_draw_the_same(monkeypatch):
    fund = small_fund()
    growing = replace(fund, rules=replace(fund.rules, payroll_growth=0.03))
    cases = [(each, levers) for each in (fund, growing) for levers in LEVERS.values()]
    alone = []
    for case in cases:
        SCENARIOS.clear()
        alone.append(figures(*case))
    SCENARIOS.clear()
    draw, drawn = ScenarioSource.draw, []
    monkeypatch.setattr(ScenarioSource, "draw", lambda *given: drawn.append(1) or draw(*given))
    assert [figures(*case) for case in cases] == alone
    # Cuts and a buy-out need no series of their own, and payroll growth only moves annuities.
    assert len(drawn) == len(LEVERS) - 2 + 1


@pytest.mark.parametrize("levers", LEVERS.values(), ids=LEVERS)
def test_a_quantity_measured_alone_in_a_dirty_workspace_is_as_among_all(monkeypatch, levers):
    fund = small_fund(**{"Smoothing years": 3, "Amortisation": "layered", "Sponsor default": 0.01})
    among_all = funds.outcomes(fund, TODAY | levers, FEW, 9)

    def dirty(shape, dtype=float, zeroed=True):
        array = blocks.aligned(shape, dtype)
        array.reshape(-1).view(float)[:] = 0.0 if zeroed else np.nan
        return array

    monkeypatch.setattr(kernel, "aligned", dirty)
    fund, policy = funds.under(fund, TODAY | levers)
    for quantity in (each for each in fund.quantities if each.last_year >= 9):
        alone = Simulator(fund, FEW, [Measure(9, Statistic.MEAN, quantity)]).outcomes(policy)
        assert np.array_equal(alone[0], among_all[quantity.name][9]), quantity.name


def test_a_memory_spares_repeated_runs_and_confuses_no_funds_scenarios_or_measures(monkeypatch):
    fund, policy = funds.under(small_fund(), TODAY)
    other = funds.under(small_fund(**{"Rate volatility": 0.02}), TODAY)[0]
    policies = policy * [[1.0], [1.1], [1.2]]

    def models(memory):
        one = Simulator(fund, FEW, MEASURES, memory)
        others = Simulator(other, FEW, MEASURES, memory), Simulator(fund, FEW, MEASURES[1:], memory)
        return one, one.fresh(), one.smaller(64), *others

    expected = [each.evaluate(policies) for each in models(None)]
    project, n_run = Simulator._project, []
    monkeypatch.setattr(
        Simulator, "_project", lambda *given: n_run.append(len(given[1])) or project(*given)
    )
    memory = Cache(2**24)
    for rows in [1], [0, 1, 2], [2, 0]:
        for model, values in zip(models(memory), expected, strict=True):
            assert np.array_equal(model.evaluate(policies[rows]), values[rows])
    assert sum(n_run) == len(policies) * len(expected)


@pytest.mark.parametrize("counts", [(7, 5), (7, 1), (1, 5)])
def test_interpolating_one_state_at_a_time_agrees_with_both_at_once(counts):
    rng = np.random.default_rng(1)
    n_gaps, n_breakevens = counts
    grid = np.array([[n_gaps, 0.5], [n_breakevens, 0.8]], float)
    table = rng.normal(0, 0.3, (n_gaps * n_breakevens, 16))  # Even far off the grid, within ±6.
    gaps, breakevens = rng.normal(size=(n_gaps, 6)), rng.normal(size=(n_breakevens, 6, 3))
    by_node, by_maturity = rng.random((len(table), 6)), rng.random((6, 3, 16))
    totals = np.zeros_like(table)
    section = np.empty((n_breakevens, 16))
    expect_growth(table, grid, gaps, breakevens, by_node, by_maturity, section, totals)

    states = np.array(np.broadcast_arrays(gaps[:, None, :, None], breakevens)).reshape(2, -1)
    logs = np.empty((16, states.shape[1]))
    look_up(table, grid, states, logs)
    growth = np.exp(logs).reshape(16, len(table), 6, 3)
    assert_allclose(totals, np.einsum("mnqk,nq,qkm->nm", growth, by_node, by_maturity), rtol=1e-11)

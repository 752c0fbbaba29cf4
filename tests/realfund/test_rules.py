"""Contribution policies, de-risking, collateral and the VaR rule."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xlalm
from tests.realfund import funds, plain
from tests.realfund.funds import CAPPED, CONDITIONAL, FULL, NONE, POLICY
from tests.realfund.test_markets import model, one_payment, policy, simulated, warnings
from tests.samples import column, edited, message
from xlalm.analyses.fund.moves import moved
from xlalm.realfund.economy.scenarios import Move
from xlalm.realfund.stress import standard_stresses
from xlalm.simulation.sampling import Sampling
from xlalm.udfs import ALM_FUND, ALM_SIMULATE, ALM_STRESS, INVERSE_ALM

FEW = Sampling(70)
END_WEIGHTS = (0.05, 0.0, 0.05, 0.0, 0.5, 0.3, 0.0, 0.1)
COLLATERAL = (0.0, 0.0, 0.0, 0.0, 0.1, 0.05, 0.0, 1.0)
EVERY_RULE = POLICY | {
    "Initial assets": 950.0,
    "Inflation hedge ratio": 0.4,
    "Contribution stop": 1.1,
    "Amortisation period": 7.5,
    "De-risking start": 1.0,
    "De-risking end": 1.3,
    "De-risking years": 25.0,
    "End hedge ratio": 1.1,
    "Funding floor": 0.95,
    "Shortfall probability": 0.1,
}
STILL = {"Rate_volatility": 0, "Inflation_volatility": 0, "Timing": "mid", "Scenarios": 64}
ASSETS = [
    ["Asset", "Excess return", "Volatility", "Weight", "Duration", "End weight", "Collateral"],
    ["Shares", 0.03, 0.15, 0.9, None, 0.2, None],
    ["Cash", 0, 0, 0.1, 1, 0.8, 1],
]
MATRIX = [[None, "Shares", "Cash"], ["Shares", 1, 0], ["Cash", 0, 1]]


def with_every_rule(accrual=CONDITIONAL, collateral=None, **settings):
    flows = funds.cashflows(41, accrual, (CONDITIONAL, CAPPED, FULL, NONE))
    rules = {"Strategy": "VaR", "Horizon": 8, "Payroll growth": 0.025, "Smoothing years": 4}
    fund = funds.with_every_risk(replace(flows, payroll=(90.0,) * 41), rules | settings)
    holdings = (replace(fund.mix.holdings[0], lowest=0.04, highest=0.33), *fund.mix.holdings[1:])
    mix = replace(fund.mix, holdings=holdings, end_weights=END_WEIGHTS, collateral=collateral)
    return replace(fund, mix=mix)


def both(fund, levers, n_years=12):
    theirs = plain.project(plain.Market(fund, FEW, n_years), levers)
    return funds.outcomes(fund, levers, FEW, n_years), theirs


@pytest.mark.parametrize(
    ("accrual", "settings"),
    [
        (None, {"Amortisation": "closed", "Timing": "start", "Re-risking": "yes"}),
        (CAPPED, {"Amortisation": "open", "Timing": "end", "Money": "real"}),
        (CONDITIONAL, {"Amortisation": "layered", "Indexed contributions": "yes"}),
    ],
)
def test_every_rule_agrees_with_numpy(accrual, settings):
    ours, theirs = both(with_every_rule(accrual, **settings), EVERY_RULE)
    for name, expected in theirs.items():
        assert_allclose(ours[name], expected, rtol=1e-8, atol=1e-8, err_msg=name)
    assert ours["Growth assets"][5].std() > 0.05


def test_a_fixed_rate_with_layers_agrees_with_numpy():
    rules = {"Discount rate": 0.06, "Amortisation": "layered", "Smoothing years": 5}
    ours, theirs = both(
        funds.build(settings=rules), {"Initial assets": 550, "Amortisation period": 6}
    )
    for name, expected in theirs.items():
        assert_allclose(ours[name], expected, rtol=1e-8, atol=1e-8, err_msg=name)


@pytest.mark.parametrize(("buffer", "tolerance"), [(0.025, 1e-8), (0.035, 2e-4)])
def test_collateral_agrees_with_full_revaluation_under_every_rule(buffer, tolerance):
    """The kernel is exact at a rise of 2.5 points, and interpolates at 3.5."""
    fund = with_every_rule(collateral=COLLATERAL, Amortisation="layered")
    ours, theirs = both(fund, EVERY_RULE | {"Collateral buffer": buffer}, 6)
    headroom = ours["Collateral headroom"]
    assert_allclose(headroom, theirs["Collateral headroom"], atol=1e-4)
    assert_allclose(ours["Assets"], theirs["Assets"], rtol=tolerance)
    assert headroom.min() >= buffer
    assert 0 < np.isclose(headroom, buffer).mean() < 1


def test_the_ledger_reconciles_with_every_rule_on():
    fund = with_every_rule(collateral=COLLATERAL)
    fund, values = funds.under(fund, EVERY_RULE | {"Collateral buffer": 0.03})
    ledger = fund.ledger(FEW, values, 3, 15)
    for section in ("Assets", "Liabilities"):
        *moves, closing = (line.values for line in ledger.lines if line.section == section)
        assert_allclose(sum(moves), closing, atol=1e-9)
    earned = sum(
        ledger[f"Weight of {asset.name}"][:-1] * ledger[f"Return on {asset.name}"][1:]
        for asset in fund.assets
    )
    assert_allclose(ledger["Portfolio return"][1:], earned)
    assert fund.position(values).hedge_ratio == ledger["Hedge ratio held"][0]


def texas(owed, rate=0.07, **settings):
    """One payment in year 60 that is worth `owed` today."""
    flows = [[*row, 61_388] for row in one_payment(60, "none", owed * 1.07**59.5)]
    flows[0][-1] = "Payroll"
    given = model(**STILL, Discount_rate=0.07, Payroll_growth=0.029, **settings)
    return ALM_FUND(
        flows, 0.04, [["Asset", "Expected return", "Volatility"], ["All", rate, 0]], None, given
    )


def test_the_texas_teachers_figures():
    fund, levers = texas(212_520), policy(Initial_assets=0.9 * 212_520, Amortisation_period=30)
    paid, rate = simulated(fund, levers, [1, "Exp-Contributions"], [1, "Exp-Contribution rate"])
    assert (round(21_252 / paid, 5), round(rate, 4)) == (17.41578, 0.0199)
    flows = [[*row, 3_397] for row in one_payment(60, "none", 273_095 * 1.07**59.5)]
    flows[0][-1] = "Contributions"
    assets = [["Asset", "Expected return", "Volatility"], ["All", 0.07, 0]]
    fund = ALM_FUND(flows, 0.04, assets, None, model(**STILL, Discount_rate=0.07))
    (buffer,) = simulated(fund, policy(Initial_assets=273_095 - 60_575), [1, "Exp-Buffer"])
    assert round(buffer) == -61_301


@pytest.mark.parametrize("kind", ["closed", "layered"])
@pytest.mark.parametrize("period", [12, 11.4])
def test_a_closed_amortisation_ends_at_exactly_full_funding(kind, period):
    levers = policy(Initial_assets=700, Amortisation_period=period)
    measures = [11, "Exp-Funding ratio"], [12, "Exp-Funding ratio"], [13, "Exp-Contributions"]
    before, *after = simulated(texas(1000, Amortisation=kind), levers, *measures)
    assert before < 0.999
    assert after == pytest.approx([1, 0], abs=1e-9)


def test_smoothing_recognises_a_gain_in_equal_parts():
    fund, levers = texas(1000, 0.17, Smoothing_years=5), policy(Initial_assets=1000)
    (ratio,) = simulated(fund, levers, [2, "Exp-Smoothed funding ratio"])
    assert ratio == pytest.approx((1.17**2 - 0.1 * 3 / 5 - 0.117 * 4 / 5) / 1.07**2)


def test_smoothed_assets_are_never_negative():
    """Of a gain of 100, 80 is still to be recognised when only 20 is left."""
    flows = edited(one_payment(20, "none"), 1, 1, 1150)
    assets = [["Asset", "Expected return", "Volatility"], ["All", 0.17, 0]]
    fund = ALM_FUND(flows, 0.04, assets, None, model(Discount_rate=0.07, Smoothing_years=5))
    measures = [1, "Exp-Assets"], [1, "Exp-Smoothed funding ratio"]
    assert simulated(fund, policy(Initial_assets=1000), *measures) == pytest.approx([20, 0])


def test_no_cut_takes_more_than_nine_tenths():
    fund = ALM_FUND(one_payment(20, "none"), 0.04, ASSETS, MATRIX, model())
    levers = policy(Initial_assets=1, Cut_trigger=1, Cut_spread=1)
    assert simulated(fund, levers, [1, "Exp-Cumulative cuts"]) == pytest.approx([0.9])


@pytest.mark.parametrize("trigger", [0.95, 1.0, 1.05])
def test_a_cut_in_one_year_leaves_no_scenario_below_its_trigger(trigger):
    fund = ALM_FUND(one_payment(20, "none"), 0.04, ASSETS, MATRIX, model())
    levers = policy(Initial_assets=42, Cut_trigger=trigger, Cut_spread=1)
    names = [f"P(Funding ratio {sign} {trigger:.0%})" for sign in ("<", "<=")]
    names += ["P(Cumulative cuts > 0)", "P(Buffer < 0)", "P(Funding ratio < 100%)"]
    below, at_most, cut, in_deficit, underfunded = simulated(fund, levers, *([1, n] for n in names))
    assert below == 0
    assert at_most == cut > 0.4
    assert in_deficit == underfunded


@pytest.mark.parametrize("rate", [0.01, 0.02, 0.03, 0.04])
def test_contributions_stop_in_a_fund_that_holds_just_its_present_value(rate):
    flows = [[*row, 1] for row in one_payment(20, "none")]
    flows[0][-1] = "Contributions"
    fund = ALM_FUND(flows, rate, ASSETS, MATRIX, model())
    levers = policy(Initial_assets=100 / (1 + rate) ** 20, Contribution_stop=1)
    measures = [1, "Exp-Contributions"], [0, "P(Funding ratio >= 100%)"]
    assert simulated(fund, levers, *measures) == [0, 1]


@pytest.mark.parametrize("shares", [0.6, 0.7, 0.8])
def test_a_fund_without_swaps_has_all_its_headroom_when_the_var_rule_sells_its_cash(shares):
    assets = edited(edited(ASSETS, 1, 3, shares), 2, 3, 1 - shares)
    fund = ALM_FUND(one_payment(20, "none"), 0.04, assets, MATRIX, model(Strategy="VaR"))
    levers = policy(Initial_assets=30, Funding_floor=1, Shortfall_probability=0.3)
    assert simulated(fund, levers, [0, "Exp-Growth assets"]) == pytest.approx([1])
    assert set(column(ALM_STRESS(levers, fund), "Collateral headroom")) == {0.1}


def test_the_var_rule_does_not_borrow_where_the_limits_would_let_it():
    assets = [
        [*row, *its] for row, its in zip(ASSETS, [["Min", "Max"], [0, 2], [-0.9, 1]], strict=True)
    ]
    fund = ALM_FUND(one_payment(20, "none"), 0.04, assets, MATRIX, model(Strategy="VaR"))
    levers = policy(Initial_assets=30, Funding_floor=1, Shortfall_probability=0.3)
    assert simulated(fund, levers, [0, "Exp-Growth assets"]) == pytest.approx([1])


def test_the_var_rule_puts_what_it_sells_of_a_fund_all_in_growth_in_the_shortest_asset():
    assets = [
        ["Shares", 0.07, 0.15, 1.0, None],
        ["Bonds", 0.03, 0.06, 0.0, 8],
        ["Cash", 0.024, 0.0, 0.0, 1],
    ]
    fund = funds.build(assets=assets, correlation=np.eye(3), settings={"Strategy": "VaR"})
    levers = {"Funding floor": 0.95, "Shortfall probability": 0.01}
    fund, values = funds.under(fund, levers | {"Initial assets": fund.liability.present_value})
    shares, *others = fund.position(values).weights
    assert shares < 0.9
    assert others == pytest.approx([0, 1 - shares])


def test_the_stress_and_the_moved_returns_strike_what_growth_assets_weighs():
    assets = [
        ["Shares", 0.07, 0.15, 0.5, None],
        ["Loans", 0.05, 0.06, 0.3, 0.5],
        ["Cash", 0.04, 0.01, 0.2, None],
    ]
    fund = funds.build(assets=assets, correlation=np.eye(3))
    weighed = funds.outcomes(fund, {"Initial assets": 900}, FEW, 0)["Growth assets"]
    assert_allclose(weighed, 0.8)
    assert standard_stresses(fund)[-1].assets == (-0.2, -0.2, 0)
    returns = [asset.expected_return for asset in moved(fund, Move("", growth=0.01)).assets]
    assert returns == pytest.approx([0.08, 0.06, 0.04])


def test_a_glide_path_and_a_headroom_have_their_closed_forms():
    fund = ALM_FUND(one_payment(20, "none"), 0.04, ASSETS, MATRIX, model())
    levers = policy(Initial_assets=100 / 1.04**20, Hedge_ratio=0.8, **{"De-risking years": 7})
    measures = [3, "Exp-Growth assets"], [9, "5%-Growth assets"], [0, "Exp-Collateral headroom"]
    found = simulated(fund, levers, *measures)
    assert found == pytest.approx([0.6, 0.2, 1.04 * (1 - 0.1 / 0.8) ** -0.05 - 1.04], abs=1e-5)


def test_on_the_papers_market_the_var_rule_is_the_allocators():
    """At this risk aversion the rule never borrows. The bond earns a premium of 2.3 + 2 − 4."""
    paper = {"Risk aversion": 12, "Liability growth": 0.017, "Shortfall probability": 0.05}
    drifts, volatilities = np.array([0.08, 0.043]), np.array([0.2, 0.05])
    logs = np.array([[1, -0.07], [-0.07, 1]]) * np.outer(volatilities, volatilities)
    weights = np.linalg.solve(logs, drifts - 0.04) / 12
    covariance = np.outer(np.exp(drifts), np.exp(drifts)) * np.expm1(logs)
    assets = {
        "Asset": ["Stock", "Bond", "Cash"],
        "Expected return": np.expm1([*drifts, 0.04]),
        "Weight": [*weights, 1 - weights.sum()],
        "Duration": [None, None, 1],
    }
    matrix = [[None, *assets["Asset"]]]
    matrix += [
        [n, *row] for n, row in zip(assets["Asset"], np.pad(covariance, (0, 1)), strict=True)
    ]
    settings = model(Rate_volatility=0, Strategy="VaR", Scenarios=65536)
    flows = one_payment(30, "none", np.exp(0.04 * 30))
    fund = xlalm.real_fund(flows, np.expm1(0.04), assets, matrix, settings)
    levers = {"Initial assets": 1.01, "Funding floor": 1, "Shortfall probability": 0.05}
    names = ["Exp-Funding ratio", "P(Funding ratio < 100%)", "5%-Funding ratio"]
    ours = xlalm.simulate(levers, fund, {"Horizon": [5] * 3, "Risk measure": names})
    theirs = xlalm.ldi_outcomes(1.01, paper | {"Rebalancing": "yearly", "Scenarios": 65536})
    theirs = theirs.set_index("Measure").loc[["Mean", "Shortfall probability", "5% percentile"]]
    gaps = ours["Value"] - theirs["Constrained simulated"].to_numpy(float)
    errors = np.hypot(ours["Std error"], theirs["Constrained std error"].to_numpy(float))
    assert (gaps.abs() < 4 * errors).all()
    assert ours["Value"][1] < theirs["Unconstrained simulated"].iloc[1] - 0.03


@pytest.mark.parametrize(
    ("assets", "levers", "measure", "words"),
    [
        (edited(ASSETS, 1, 5, 0.3), {}, "Exp-Assets", "the end weights sum to 110.00%"),
        (ASSETS, {"De-risking start": 1.1, "De-risking end": 1}, "Exp-Assets", "is below"),
        (ASSETS, {}, "Exp-Contribution rate", 'Add a column "Payroll"'),
        ([row[:6] for row in ASSETS], {}, "5%-Collateral headroom", 'Add a column "Collateral"'),
        ([row[:5] for row in ASSETS], {"De-risking years": 5}, "Exp-Assets", "nowhere to lead"),
        (ASSETS, {"End hedge ratio": 1, "Hedge ratio": 0}, "Exp-Assets", "only de-risking leads"),
        (ASSETS, {"Funding floor": 1, "Shortfall probability": 0.1}, "Exp-Assets", "Set Strategy"),
        (ASSETS, {"Smoothing years": 5}, "Exp-Assets", "Move it to the model table"),
    ],
)
def test_a_rule_that_lacks_something_says_what(assets, levers, measure, words):
    found = ALM_FUND(one_payment(20, "none"), 0.04, assets, MATRIX, model())
    if len(found) > 1:
        wanted = [["Horizon", "Risk measure"], [3, measure]]
        found = ALM_SIMULATE(policy(Initial_assets=45, **levers), found, wanted)
    assert words in message(found)


def test_an_inversion_moves_the_triggers_and_keeps_them_in_order():
    fund = ALM_FUND(one_payment(20, "none"), 0.04, ASSETS, MATRIX, model())
    levers = [["Parameter", "Value", "Min", "Max"], ["Initial assets", 45, 45, 45]]
    levers += [["De-risking start", 1.1, 1.0, 1.5], ["De-risking end", 1.4, 0.8, 1.5]]
    targets = [["Horizon", "Risk measure", "Target"], [5, "Exp-Growth assets", 0.2]]
    _, start, end = column(INVERSE_ALM(levers, targets, fund), "New")
    assert start <= end < 1.1


def test_the_var_rule_reports_the_shortfall_that_it_delivers():
    fund = ALM_FUND(
        one_payment(20, "none"), 0.04, ASSETS, MATRIX, model(Strategy="VaR", Iterations=1)
    )
    levers = policy(Initial_assets=44, Funding_floor=1.1, Shortfall_probability=0.01)
    assert ALM_SIMULATE(levers, fund)[-1][:2] == [5, "P(Funding ratio < 110%)"]
    targets = [["Horizon", "Risk measure", "Target change"], [5, "Exp-Funding ratio", 0.001]]
    said = warnings(INVERSE_ALM(levers, targets, fund, None, "summary"))
    assert "can afford no better than" in said
    assert "it delivers" in said

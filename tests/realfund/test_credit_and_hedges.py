"""Kinds of asset, credit spreads, total hedges, the return margin and the two price indices."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import xlalm
from tests.realfund import funds, plain
from tests.realfund.funds import CAPPED, CONDITIONAL, FULL, NONE, POLICY
from tests.realfund.test_projection import assert_agrees_with_numpy
from xlalm.analyses.fund.moves import FORECASTS, moved, with_credit
from xlalm.errors import InputError
from xlalm.realfund.economy.outlook import Wedge
from xlalm.realfund.liabilities.cashflows import Indexation
from xlalm.simulation.sampling import Sampling

pytestmark = pytest.mark.filterwarnings("ignore::xlalm.errors.XlalmWarning")

YEARS = np.arange(1, 41)
BENEFITS = 60 * np.exp(-(((YEARS - 8) / 20) ** 2))
FLOWS = {"Year": YEARS, "Benefits (none)": BENEFITS}
HEADER = ["Asset", "Excess return", "Volatility", "Weight", "Duration", "Kind", "Spread duration"]
GILTS = [["Gilts", 0, None, 0.6, 15], ["Cash", 0, 0, 0.4, 1]]
CREDIT = [["Credit", 0.009, 0.072, 1, 7, "credit"]]
TOTALS = {"Total hedge ratio": 0.8, "Total inflation hedge ratio": 0.6}


def fund_of(assets, model=None, flows=FLOWS, matrix=None, curve=0.038, **others):
    rows = [HEADER, *([*row, *[None] * (len(HEADER) - len(row))] for row in assets)]
    return xlalm.real_fund(
        flows, curve, rows, matrix, {"Scenarios": 2048} | (model or {}), **others
    )


def value(model=None, flows=FLOWS, curve=0.038, **others):
    return xlalm.liability(flows, curve, model, **others)["Value"][0]


def measured(policy, fund, horizon, measure):
    rows = [["Horizon", "Risk measure"], [horizon, measure]]
    return xlalm.simulate(policy, fund, rows)["Value"][0]


def texts(frame):
    return " ".join(cell for cell in frame.to_numpy().ravel() if isinstance(cell, str))


@pytest.mark.parametrize("timing", ["mid", "end"])
@pytest.mark.parametrize("accrual", [None, Indexation("capped", 0, 0.03, Wedge(0.008, 4))])
def test_all_of_it_agrees_with_numpy(timing, accrual):
    cpi = replace(FULL, wedge=Wedge(0.01))
    flows = funds.cashflows(25, accrual, (CONDITIONAL, CAPPED, cpi, NONE))
    fund = funds.with_market_terms(flows, {"Timing": timing, "Smoothing years": 3})
    policy = {name: x for name, x in POLICY.items() if name != "Hedge ratio"} | TOTALS
    fund = replace(fund, mix=replace(fund.mix, collateral=None))
    assert_agrees_with_numpy(fund, policy | {"Amortisation period": 8}, 9)


def test_collateral_caps_a_total_hedge_as_in_numpy():
    fund, few = funds.with_market_terms(funds.cashflows(60, None, (FULL,))), Sampling(70)
    policy = {"Initial assets": 1100, "Total hedge ratio": 1.0, "Collateral buffer": 0.025}
    ours, theirs = (
        funds.outcomes(fund, policy, few, 4),
        plain.project(plain.Market(fund, few, 4), policy),
    )
    assert fund.with_levers(policy).position([1100, 1.0, 0.025]).hedge_ratio < 0.9
    assert ours["Assets"] == pytest.approx(theirs["Assets"], rel=1e-8)
    assert ours["Collateral headroom"] == pytest.approx(theirs["Collateral headroom"], abs=1e-4)


def test_a_fully_hedged_gilt_fund_is_safe_whatever_volatility_is_typed():
    fund = fund_of([["Gilts", 0, 0.1, 0.9, 12], ["Cash", 0, 0, 0.1, 1]])
    policy = {"Initial assets": value(), "Hedge ratio": 1}
    assert measured(policy, fund, 1, "5%-Funding ratio") == pytest.approx(1, abs=0.003)
    matching = texts(fund).partition("A Rate volatility of ")[2].partition(" ")[0]
    matched = fund_of([["Gilts", 0, 0.1, 1, 12]], {"Rate volatility": matching})
    assert "Warning" not in texts(matched)
    alone = {"Initial assets": 1e5}
    assert measured(alone, matched, 1, "Stdev-Assets") == pytest.approx(1e4, rel=0.01)


def test_a_government_bonds_correlations_tie_other_assets_to_rates():
    correlation = np.array([[1, 1, -0.3], [1, 1, -0.3], [-0.3, -0.3, 1]])
    assets = [
        ["Short", 0, 0.2, 0.3, 5],
        ["Long", 0, 0.01, 0.3, 20],
        ["Shares", 0.04, 0.16, 0.4, None],
    ]
    fund = funds.build(assets=assets, correlation=correlation, header=HEADER)
    returns = plain.all_paths(fund, Sampling(8192), 1).returns[0]
    assert np.corrcoef(returns) == pytest.approx(correlation, abs=0.015)


def test_kinds_are_inferred_and_a_short_risky_loan_is_stressed_and_moved():
    assets = [
        ["Gilts", 0.0005, 0.06, 0.4, 12],
        ["Corporates", 0.001, 0.08, 0.2, 7],
        ["Loans", 0.03, 0.09, 0.3, 0.25],
        ["Cash", 0, 0.02, 0.1, None],
    ]
    fund = funds.build(assets=assets, correlation=np.eye(4), header=HEADER)
    assert fund.economy.kinds == ("government", "other bond", "growth", "cash")
    assert moved(fund, FORECASTS[1]).economy.excess_returns == pytest.approx([5e-4, 1e-3, 0.02, 0])
    assert moved(fund, FORECASTS[2]).economy.kinds == fund.economy.kinds
    names = [row[0] for row in assets]
    block = fund_of(assets, matrix=pd.DataFrame(np.eye(4), names, names))
    assert 'No loss on "Corporates" is earned back' in texts(block)
    found = xlalm.stress({"Initial assets": 1000}, block)
    assert found.set_index("Stress")["Assets"]["Growth assets down 20%"] == pytest.approx(940)
    assert 'No stress touches the risk of "Corporates"' in texts(found)


def test_ten_years_of_credit_are_less_risky_than_a_random_walk():
    fund = funds.build(assets=CREDIT, header=HEADER, settings={"Rate volatility": 0})
    paths = plain.all_paths(fund, Sampling(16384), 10)
    growth = 1 + paths.returns[:, 0]
    spreads = np.log(growth).cumsum(axis=0).std(axis=1)
    assert spreads[9] / spreads[0] == pytest.approx(1.416, abs=0.01)
    assert growth[0].std() == pytest.approx(0.072, rel=0.005)
    cash = np.exp(-np.diff(funds.CURVE.log_discount(np.arange(11.0))))
    assert growth.mean(axis=1) == pytest.approx(cash + 0.009, abs=5e-4)
    assert [each.credit for each in with_credit(fund, FORECASTS)[4:]] == [0.005, -0.005]


def test_credit_hedges_a_basis_that_follows_it():
    def risk(assets, model):
        policy = {"Initial assets": value({"Discount spread": 0.009}), "Total hedge ratio": 1}
        model = {"Discount spread": 0.009} | model
        return measured(policy, fund_of(assets, model), 1, "Stdev-Funding ratio")

    def holding(share):
        return [["Credit", 0.007, 0.085, share, 11, "credit"], ["Gilts", 0, None, 1 - share, 11]]

    follows = {"Spread follows": "Credit"}
    assert risk(holding(0.7), follows) < risk(holding(0.1), follows) / 4
    assert risk(holding(0.7), {}) > risk(holding(0.1), {})


def test_a_stress_on_spreads_is_a_full_revaluation():
    model = {"Discount spread": 0.01, "Spread follows": "Credit", "Spread share": 0.5}
    stresses = [["Stress", "Rates", "Spreads"], ["Wider", None, 0.02], ["Both", -0.01, 0.02]]
    found = xlalm.stress({"Initial assets": 900}, fund_of(CREDIT, model), stresses)
    wider = {"Discount spread": 0.02}
    assert list(found["Liabilities"][1:]) == pytest.approx(
        [value(wider), value(wider, curve=0.028)]
    )
    assert list(found["Assets"][1:]) == pytest.approx(
        900 * (np.array([1.058, 1.048]) / 1.038) ** -7
    )
    standard = xlalm.stress({"Initial assets": 900, "Total hedge ratio": 1}, fund_of(CREDIT, model))
    assert standard["Stress"].iloc[-1] == "Spreads up 1 point"
    assert standard["Assets"].iloc[-1] == pytest.approx(found["Assets"][0] * (1.048 / 1.038) ** -7)


def test_the_total_hedge_is_all_the_assets_pv01_over_the_liabilities():
    pv01 = xlalm.liability(FLOWS, 0.038).set_index("Name")["Value"]["PV01"]
    bonds = 900 * 0.6 * 15 / 1.038 / 1e4 / pv01

    def stress(lever, ratio):
        return xlalm.stress({"Initial assets": 900, lever: ratio}, fund_of(GILTS))

    assert stress("Hedge ratio", 0.7)["Total hedge"][0] == pytest.approx(
        0.7 + 0.3 * bonds, abs=1e-5
    )
    assert stress("Total hedge ratio", 0.9)["Total hedge"][0] == pytest.approx(0.9, abs=1e-5)
    short = stress("Total hedge ratio", 0.3)
    assert short["Total hedge"][0] == pytest.approx(0.3, abs=1e-5)
    assert f"the bonds alone hedge {bonds:.0%}" in texts(short)
    assert set(short["Total inflation hedge"]) == {""}


def test_the_total_inflation_hedge_counts_the_linkers():
    assets = [["Asset", "Excess return", "Duration", "Linked"], ["Linkers", 0, 5, "yes"]]
    fund = xlalm.real_fund({"Year": YEARS, "Pensions (capped 0% to 5%)": BENEFITS}, 0.038, assets)
    found = xlalm.stress({"Initial assets": 900} | TOTALS, fund).iloc[0]
    assert list(found[["Total hedge", "Total inflation hedge"]]) == pytest.approx(
        [0.8, 0.6], abs=1e-5
    )


def test_the_return_margin_is_the_compound_return_less_the_discount_rate():
    assets = [["Asset", "Expected return", "Volatility"], ["Shares", 0.08, 0.17]]
    fund = xlalm.real_fund(FLOWS, 0.03, assets, None, {"Discount rate": 0.07, "Scenarios": 64})
    for year in 0, 5:
        margin = measured({"Initial assets": 900}, fund, year, "Exp-Return margin")
        assert margin == pytest.approx(-0.00314, abs=5e-6)


@pytest.mark.parametrize("years", [None, 4])
@pytest.mark.parametrize(("rule", "cap"), [("CPI", 1), ("CPI capped 0% to 2.5%", 0.025)])
def test_the_wedge_comes_off_before_the_cap(rule, cap, years):
    flows = {"Year": YEARS, f"Pensions ({rule})": BENEFITS, "Pensions (RPI)": BENEFITS}
    flows["GMP (fixed 3%)"] = BENEFITS
    model = {"Timing": "end", "Inflation": 0.03, "Inflation volatility": 0, "CPI wedge": 0.01}
    model |= {"CPI wedge years": years} if years else {}
    cpi = np.minimum(0.03 - 0.01 * (np.arange(40) < (years or 99)), cap)
    expected = BENEFITS * (np.cumprod(1 + cpi) + 2 * 1.03**YEARS) @ 1.038**-YEARS
    assert value(model, flows) == pytest.approx(expected)
    through_the_block = measured(
        {"Initial assets": 900}, fund_of(GILTS, model, flows), 0, "Exp-Liabilities"
    )
    assert through_the_block == pytest.approx(expected)


def test_a_wedge_is_priced_as_the_scenarios_pay_it():
    rules = replace(FULL, wedge=Wedge(0.01, 5)), Indexation("capped", 0, 0.025, Wedge(0.01))
    fund = funds.build(funds.cashflows(15, None, rules), settings={"Timing": "end"})
    paths = plain.all_paths(fund, Sampling(4096), 15)
    discounts = np.cumprod(
        1 / np.array([each[0] for each in plain.Market(fund, Sampling(4096), 15).bonds]), axis=0
    )
    for tranche, rule in zip(fund.cashflows.tranches, rules, strict=True):
        rises = np.clip(paths.inflation - rule.wedge.by_year(15)[:, None], *plain.bounds_of(rule))
        paid = (np.cumprod(1 + rises, axis=0) * discounts).mean(axis=1) @ tranche.benefits
        assert fund.liability.value_of(tranche) == pytest.approx(paid, rel=2e-4)


@pytest.mark.parametrize(
    ("tranche", "curve", "model", "warning"),
    [
        ("CPI", "RPI", None, "are valued as RPI"),
        ("CPI", "RPI", {"CPI wedge": 0}, None),
        ("RPI", "RPI", None, None),
        ("RPI", "CPI", None, "are valued as CPI"),
        ("CPI", "CPI", {"CPI wedge": 0.01}, "CPI already"),
        ("full", "RPI", {"CPI wedge": 0.01}, "no effect"),
    ],
)
def test_indices_that_do_not_go_together(tranche, curve, model, warning):
    flows = {"Year": YEARS, f"Deferreds ({tranche})": BENEFITS}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value(model, flows, inflation_curve=[["Maturity", curve], [1, 0.033], [20, 0.031]])
    assert [warning in str(each.message) for each in caught] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("assets", "model", "levers", "message"),
    [
        (GILTS, {}, ("Hedge ratio", "Total hedge ratio"), "sets the same swaps"),
        (GILTS, {"Spread follows": "Gilts"}, (), '"Gilts" is not credit'),
        (CREDIT, {"Spread follows": "Credt"}, (), 'Did you mean "Credit"'),
        (CREDIT, {"Spread follows": "Credit", "Discount rate": 0.06}, (), "follows nothing"),
        (CREDIT, {"Spread share": 0.5}, (), 'Add "Spread follows"'),
        ([["Loans", 0.01, 0.05, 1, 0.25, "credit"]], {}, (), "spread duration above 1"),
        ([["Loans", 0.01, 0.05, 1, 7, "credit", 1]], {}, (), "Spread duration: credit needs"),
        ([["Art", 0.01, 0.05, 1, None, "exotic"]], {}, (), '"exotic" is no kind of asset'),
        ([["Gilts", 0, None, 1, None, "government"]], {}, (), "needs a Duration"),
    ],
)
def test_what_cannot_be_is_named(assets, model, levers, message):
    policy = {"Initial assets": 900} | dict.fromkeys(levers, 0.5)
    with pytest.raises(InputError, match=message):
        xlalm.simulate(policy, fund_of(assets, model))


def test_a_column_kind_of_the_users_own_is_passed_over():
    assets = [["Gilts", 0, None, 0.6, 15, "Core"], ["Cash", 0, 0, 0.4, 1, "Satellite"]]
    assert "Kind: passed over" in texts(fund_of(assets))

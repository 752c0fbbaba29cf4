import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.realfund import funds, plain
from tests.realfund.funds import CAPPED, CONDITIONAL, FULL, NONE, POLICY
from xlalm.cache import SCENARIOS
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.liabilities.cashflows import CashFlows, Tranche
from xlalm.realfund.rules.levers import LEVERS
from xlalm.simulation.sampling import Sampling

FEW = Sampling(70)
STILL = {"Rate volatility": 0, "Inflation volatility": 0}
CASH = [["Cash", 0.03, 0.0, 1.0, 1]]
FLAT = Curve.of_zero_rates([1], [0.03])


def assert_agrees_with_numpy(fund, policy, n_years):
    ours = funds.outcomes(fund, policy, FEW, n_years)
    theirs = plain.project(plain.Market(fund, FEW, n_years), policy)
    assert ours.keys() == theirs.keys()
    for name, expected in theirs.items():
        assert np.isfinite(ours[name]).all()
        assert_allclose(ours[name], expected, rtol=1e-8, atol=1e-8, err_msg=name)
    return ours


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
@pytest.mark.parametrize("accrual", [None, NONE, FULL, CAPPED, CONDITIONAL])
def test_every_rule_agrees_with_numpy(timing, accrual):
    flows = funds.cashflows(41, accrual, (CONDITIONAL, CAPPED, FULL, NONE, CONDITIONAL))
    model = {"Timing": timing, "Real wage growth": 0.01, "Term premium": 0.005}
    if timing != "start":
        model |= {"Money": "real", "Indexed contributions": "yes"}
    found = assert_agrees_with_numpy(funds.build(flows, settings=model), POLICY, 41)
    assert 0 < (found["Cumulative cuts"][-1] > 0).mean() < 1


def with_normal_cost(flows, rule):
    return replace(flows, normal_cost=Tranche("Normal cost", (6.0,) * 15 + (0.0,) * 26, rule))


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
@pytest.mark.parametrize("accrual", [None, CAPPED, CONDITIONAL])
def test_every_risk_agrees_with_numpy(timing, accrual):
    flows = funds.cashflows(41, accrual, (CONDITIONAL, CAPPED, FULL, NONE))
    flows = flows if accrual else with_normal_cost(flows, FULL if timing == "mid" else NONE)
    fund = funds.with_every_risk(flows, {"Timing": timing, "Money": "real"})
    assert_agrees_with_numpy(fund, POLICY | {"Inflation hedge ratio": 0.7}, 41 if accrual else 20)


@pytest.mark.parametrize("basis", [{}, {"Discount rate": 0.06}])
def test_the_inflation_hedge_alone_agrees_with_numpy(basis):
    fund = funds.build(funds.cashflows(30, CONDITIONAL, (FULL, CAPPED)), settings=basis)
    assert_agrees_with_numpy(fund, {"Initial assets": 900, "Inflation hedge ratio": 1.0}, 12)


def test_a_job_too_large_to_keep_its_values_gives_the_same_figures(monkeypatch):
    fund = funds.with_every_risk(funds.cashflows(20))
    kept = funds.outcomes(fund, POLICY, Sampling(300), 9)
    monkeypatch.setattr(SCENARIOS, "max_bytes", 1000)
    assert fund.source.draw(FEW, FEW.pieces[0], 9).revalued is None
    for name, found in funds.outcomes(fund, POLICY, Sampling(300), 9).items():
        assert (found == kept[name]).all()


@pytest.mark.parametrize(("volatility", "reversion"), [(0.015, 0.01), (0.03, 1.0), (0.02, 0.05)])
def test_wild_rates_agree_with_numpy(volatility, reversion):
    model = {"Rate volatility": volatility, "Rate mean reversion": reversion}
    assert_agrees_with_numpy(funds.build(settings=model), POLICY, 30)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.lists(
        st.sampled_from([0.0, 0.02, 0.31, 0.6, 1.0]), min_size=len(LEVERS), max_size=len(LEVERS)
    )
)
def test_any_policy_gives_finite_numbers_to_the_last_year(places):
    fund = funds.build(funds.cashflows(12, None))
    policy = {
        lever.name: lever.lowest + place * (min(lever.highest, 2000) - lever.lowest)
        for lever, place in zip(fund.available_levers, places, strict=False)
    }
    found = funds.outcomes(fund, policy, FEW, 12)
    assert all(np.isfinite(paths).all() for paths in found.values())
    assert (found["Assets"] >= 0).all()
    assert (found["Liabilities"][-1] == 0).all()


def test_texas_teachers(outside):
    with (outside / "txtrs_2024_fund_projection.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    column = {name: tuple(float(row[name]) for row in rows) for name in rows[0]}
    flows = CashFlows(
        (Tranche("Benefits", column["benefit_payments"], NONE),),
        column["contributions"],
        column["expenses"],
        Tranche("Accrual", (0.0,) * len(rows), NONE),
    )
    curve = Curve.of_zero_rates([1], [0.07])
    fund = funds.build(flows, [["Fund", 0.07, 0.0, 1.0]], curve, settings=STILL)
    found = funds.outcomes(fund, {"Initial assets": column["begin_assets"][0]}, FEW, 30)
    assert fund.liability.present_value == pytest.approx(324_063_525_702, rel=1e-8)
    assert round(fund.liability.macaulay_duration, 4) == 16.1308
    assert_allclose(found["Liabilities"][0], 324_063_525_702, rtol=1e-8)
    assert_allclose(found["Assets"][10], 297_768_888_450, rtol=1e-8)
    assert_allclose(found["Assets"][30], 398_221_932_150, rtol=1e-8)


def test_later_accrual_gets_only_later_indexation_and_cuts():
    """At no interest, 100 is owed in year 4, and a year's service earns 10 two years later."""
    zeros = (0.0,) * 4
    flows = CashFlows(
        (Tranche("Benefits", (0.0, 0.0, 0.0, 100.0), CONDITIONAL),),
        zeros,
        zeros,
        Tranche("Accrual", (0.0, 10.0, 0.0, 0.0), CONDITIONAL),
    )
    curve, model = Curve.of_zero_rates([1], [0.0]), STILL | {"Inflation": 0.1}
    fund = funds.build(flows, [["Cash", 0.0, 0.0, 1.0]], curve, settings=model)
    half = {"Initial assets": 111.0 * 1.5, "Indexation start": 1.0, "Indexation full": 2.0}
    liabilities = funds.outcomes(fund, half, FEW, 2)["Liabilities"][:, 0]
    second = 0.1 * (166.5 / (116 + 12.1) - 1)
    assert_allclose(liabilities, [100, 105 + 11, 116 * (1 + second) + 12.1])

    cuts = {"Initial assets": 55.5, "Cut trigger": 1.0, "Cut spread": 1.0}
    fund, policy = funds.under(fund, cuts)
    ledger = fund.ledger(FEW, policy, 0, 3)
    assert_allclose(ledger["Cut"][1:3], [0.5, 1 - 55.5 / (55.5 + 12.1)])
    assert ledger["Benefits paid"][3] == pytest.approx(-11 * 0.5 * 55.5 / 67.6)


def test_catch_up_restores_full_indexation_and_no_more():
    model = STILL | {"Timing": "start"}
    rich = {"Initial assets": 1100, "Indexation start": 1.3, "Indexation full": 1.5, "Catch-up": 1}
    assets = [["Growth", 0.09, 0.0, 1.0]]
    ledgers = []
    for rule in (CONDITIONAL, FULL):
        fund = funds.build(funds.cashflows(80, rule, [rule]), assets, settings=model)
        fund, policy = funds.under(fund, rich)
        ledgers.append(fund.ledger(FEW, policy, 0, 25))
    conditional, full = ledgers
    assert conditional["Purchasing power"][2] < 0.99
    assert conditional["Purchasing power"][-1] == pytest.approx(1)
    assert conditional["Benefits paid"][-1] == pytest.approx(full["Benefits paid"][-1])


def test_indexation_is_all_or_nothing_once_start_passes_full():
    crossed = POLICY | {"Indexation start": 1.25, "Indexation full": 1.1}
    found = assert_agrees_with_numpy(funds.build(), crossed, 10)
    level = funds.outcomes(funds.build(), crossed | {"Indexation full": 1.25}, FEW, 10)
    assert_allclose(found["Purchasing power"], level["Purchasing power"])


@pytest.mark.parametrize(
    "assets", [CASH, [["Cash", 0.03, 0.0, 0.6, 1], ["Bonds", 0.03, 0.0, 0.4, 15]]]
)
def test_a_fully_hedged_funding_ratio_barely_moves_with_rates(assets):
    flows = funds.cashflows(80, None, [NONE, FULL])
    model = {"Inflation volatility": 0}
    fund = funds.build(flows, assets, FLAT, np.eye(2), model)
    policy = {"Initial assets": fund.liability.present_value}
    unhedged, hedged = (
        funds.outcomes(fund, policy | {"Hedge ratio": ratio}, Sampling(1024), 5)["Funding ratio"]
        for ratio in (0, 1)
    )
    assert unhedged[5].std() > 0.08
    assert (hedged.std(axis=1)[1:] < 0.02 * unhedged.std(axis=1)[1:]).all()


def test_the_hedge_costs_nothing_without_a_term_premium():
    fund = funds.build(assets=CASH, curve=FLAT)
    assets = [
        funds.outcomes(fund, {"Initial assets": 1000, "Hedge ratio": ratio}, Sampling(4096), 1)
        for ratio in (0, 1)
    ]
    result = assets[1]["Assets"][1] - assets[0]["Assets"][1]
    assert abs(result.mean()) < 0.002 * result.std()


def test_the_sponsor_pays_once_the_assets_have_run_out():
    flows = funds.cashflows(20, None, [NONE])
    fund = funds.build(flows, CASH, settings={"Timing": "end"})
    found = assert_agrees_with_numpy(fund, {"Initial assets": 0.0, "Hedge ratio": 1.0}, 10)
    assert (found["Assets"] == 0).all()
    assert_allclose(
        found["Cumulative contributions"][10], sum(flows.tranches[0].benefits[:10]) + 10
    )


def test_a_geared_fund_loses_no_more_than_it_has():
    assets = [["Shares", -0.6, 0.0, 1.9, None], ["Cash", 0.03, 0.0, -0.9, 1]]
    flows = funds.cashflows(20, None, [NONE])
    fund = funds.build(flows, assets, FLAT, np.eye(2), {"Timing": "start"})
    found = funds.outcomes(fund, {"Initial assets": 1000}, FEW, 1)
    assert not found["Assets"][1].any()
    assert not found["Cumulative top-ups"].any()


def test_bonds_that_the_years_payments_use_up_are_not_hedged():
    fund = funds.build(funds.cashflows(20, None, [NONE]), settings={"Timing": "start"})
    assert_agrees_with_numpy(fund, {"Initial assets": 80.0, "Hedge ratio": 1.0}, 1)


def test_a_lever_left_out_is_off():
    neutral = {"Lump sum": 0, "Contribution level": 1, "Hedge ratio": 0, "Equities": 0.25}
    neutral |= {
        "Cut trigger": 0,
        "Cut spread": 3,
        "Recovery trigger": 1,
        "Recovery contribution": 0,
    }
    bare = assert_agrees_with_numpy(funds.build(), {"Initial assets": 800.0}, 10)
    named = funds.outcomes(funds.build(), neutral | {"Initial assets": 800}, FEW, 10)
    for name, paths in bare.items():
        assert_allclose(named[name], paths, rtol=1e-12, atol=1e-9)


@pytest.mark.parametrize(("timing", "remaining"), [("start", 1), ("mid", 0.5), ("end", 0)])
@pytest.mark.parametrize("initial", [150.0, 1150.0])
def test_every_ledger_reconciles_every_year(timing, remaining, initial):
    policy = POLICY if initial > 1000 else {"Initial assets": initial, "Hedge ratio": 1.0}
    fund, values = funds.under(funds.build(settings={"Timing": timing}), policy)
    simulated, sampling = funds.outcomes(fund, policy, Sampling(64), 20), Sampling(64)
    for scenario in range(64):
        ledger = fund.ledger(sampling, values, scenario, 20)
        for section in ("Assets", "Liabilities"):
            *moves, closing = (line.values for line in ledger.lines if line.section == section)
            assert_allclose(sum(moves), closing, atol=1e-9)
            assert_allclose(closing, simulated[section][:, scenario], atol=1e-9)
        returns = [ledger[f"Return on {asset.name}"] for asset in fund.assets]
        rate = plain.weights_of(fund, policy) @ returns
        flows = ("Contributions", "Recovery contribution", "Benefits paid", "Expenses")
        on_flows = sum(ledger[label] for label in flows) * ((1 + rate) ** remaining - 1)
        assert_allclose(ledger["Portfolio return"], rate, atol=1e-14)
        assert_allclose(
            ledger["Investment return"], ledger["Opening assets"] * rate + on_flows, atol=1e-9
        )


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
@pytest.mark.parametrize("accrual", [None, CAPPED, CONDITIONAL])
def test_the_ledger_reconciles_with_every_risk_on(timing, accrual):
    flows = funds.cashflows(41, accrual, (CONDITIONAL, CAPPED, FULL, NONE))
    flows = flows if accrual else with_normal_cost(flows, FULL)
    fund = funds.with_every_risk(flows, {"Timing": timing})
    policy = POLICY | {"Inflation hedge ratio": 0.7, "Initial assets": fund.liability.present_value}
    fund, values = funds.under(fund, policy)
    simulated, moved = funds.outcomes(fund, policy, FEW, 20), set()
    for scenario in range(8):
        ledger = fund.ledger(FEW, values, scenario, 20)
        for section in ("Assets", "Liabilities"):
            *moves, closing = (line.values for line in ledger.lines if line.section == section)
            assert_allclose(sum(moves), closing, atol=1e-9)
        for name in ("Liabilities (Buy-out)", "Funding ratio (Fixed)"):
            assert_allclose(ledger[name], simulated[name][:, scenario])
        moved |= {line.label for line in ledger.lines if line.values.any()}
    idle = {line.label for line in ledger.lines} - moved
    assert idle <= {"Sponsor top-up", "Cumulative top-ups", "" if accrual else "New accrual"}

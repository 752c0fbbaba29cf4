"""A fund as it stands: dates, cash flows cut short, smoothing, layers, caps and normal costs."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import xlalm
from tests.realfund import funds
from tests.realfund.funds import CAPPED, CONDITIONAL, FULL, POLICY
from tests.realfund.test_credit_and_hedges import BENEFITS, FLOWS, YEARS, texts, value
from tests.realfund.test_projection import assert_agrees_with_numpy, with_normal_cost
from xlalm.errors import InputError
from xlalm.realfund.rules.plan import Layer
from xlalm.simulation.sampling import Sampling

pytestmark = pytest.mark.filterwarnings("ignore::xlalm.errors.XlalmWarning")

SHARES = [["Asset", "Expected return", "Volatility"], ["Shares", 0.07, 0.1]]
SHORT = {"Year": YEARS[:15], "Benefits (none)": BENEFITS[:15]}
FIXED = {"Discount rate": 0.06}


def open_plan(settings):
    flows = replace(funds.cashflows(20), payroll=(100.0,) * 20, member_contributions=(7.0,) * 20)
    model = {"Amortisation": "layered", "Smoothing years": 4, "Payroll growth": 0.03}
    fund = funds.build(flows, settings=model | {"Smoothed assets": 1000} | settings)
    layers = Layer(90, 3), Layer(-30, 7.5), Layer(40, 30)
    return replace(fund, rules=replace(fund.rules, layers=layers))


@pytest.mark.parametrize("smoothing", ["equal parts", "asymptotic"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"Amortise surplus": "yes"},
        {"Smoothing corridor": 0.05, "Money": "real", "Indexed contributions": "yes"},
    ],
)
def test_every_new_rule_agrees_with_numpy(smoothing, settings):
    fund = open_plan({"Smoothing": smoothing, "Real wage growth": 0.01} | settings)
    caps = {"Contribution cap": 52, "Contribution rate cap": 0.5, "Contribution stop": 1.0}
    policy = POLICY | caps | {"Initial assets": 900, "Amortisation period": 6}
    found = assert_agrees_with_numpy(fund, policy, 12)
    assert found["Employer contribution rate"][1:].max() == pytest.approx(0.5)
    ledger = funds.under(fund, policy)[0].ledger(Sampling(64), funds.under(fund, policy)[1], 0, 12)
    *parts, total = (line.values for line in ledger.lines if line.section == "Assets")
    assert ledger["Held back by the cap"].any()
    assert sum(parts) == pytest.approx(total)


def test_the_value_beyond_the_last_year_agrees_with_numpy_and_the_ledger():
    model = FIXED | {"Liability today": 1500, "Longevity volatility": 0.01}
    fund = funds.build(funds.cashflows(12, None), settings=model)
    policy = {name: level for name, level in POLICY.items() if name != "Hedge ratio"}
    found = assert_agrees_with_numpy(fund, policy, 12)
    assert found["Liabilities"][0] == pytest.approx(1500)
    ledger = funds.under(fund, policy)[0].ledger(Sampling(64), funds.under(fund, policy)[1], 0, 12)
    *parts, total = (line.values for line in ledger.lines if line.section == "Liabilities")
    assert sum(parts) == pytest.approx(total)


def test_restated_normal_costs_agree_with_numpy_and_with_the_valuation():
    flows = with_normal_cost(funds.cashflows(41, None, (CONDITIONAL, CAPPED)), FULL)
    fund = funds.with_every_risk(flows, {"Normal cost duration": 20})
    found = assert_agrees_with_numpy(fund, POLICY, 6)
    for basis in fund.conventions.bases[1:]:
        today = found[f"Liabilities ({basis.name})"][0]
        assert today == pytest.approx(fund.liability.value_on(basis))


def test_normal_costs_follow_the_discount_rate_in_closed_form():
    costs = 20.0 * (YEARS < 15)
    flows, model = FLOWS | {"Normal cost": costs}, {"Timing": "end", "Normal cost duration": 25}

    def expected(rate):
        return (BENEFITS - costs * (1.038 / (1 + rate)) ** 25) @ (1 + rate) ** -YEARS

    bases = [["Basis", "Discount rate"], ["Low", 0.02]]
    found = xlalm.liability(flows, 0.038, model, bases=bases).set_index("Name")["Value"]
    assert found["Present value (Low)"] == pytest.approx(expected(0.02))
    assert found["PV01"] == pytest.approx((expected(0.0379) - expected(0.0381)) / 2, rel=1e-5)
    stress = xlalm.stress({"Initial assets": 1}, xlalm.real_fund(flows, 0.038, SHARES, None, model))
    assert stress["Liabilities"][1] == pytest.approx(expected(0.028))
    assert "stay as typed" in texts(xlalm.liability(flows, 0.038, bases=bases))
    unset = xlalm.real_fund(flows, 0.038, SHARES)
    assert "Set Normal cost duration" in texts(xlalm.stress({"Initial assets": 1}, unset))


def test_four_whole_years_forward_drop_four_rows_with_their_increases():
    names = "A (full)", "B (capped 0% to 2.5%)", "C (conditional)", "D (CPI)", "Expenses"
    flows = {"Year": 2020 + YEARS} | dict.fromkeys(names, BENEFITS)
    dates = {"Valuation date": date(2020, 12, 31), "Study date": "31 December 2024"}
    model = {"CPI wedge": 0.01, "Scenarios": 64}
    increases = zip(names, (1.04, 1.025, 1, 1.03, 1), strict=True)
    by_hand = {"Year": YEARS[:-4]} | {name: BENEFITS[4:] * rise**4 for name, rise in increases}
    both = (
        xlalm.real_fund(flows, 0.038, SHARES, None, model | dates | {"Inflation since": 0.04}),
        xlalm.real_fund(by_hand, 0.038, SHARES, None, model),
    )
    ours, theirs = (xlalm.simulate({"Initial assets": 4000}, fund)["Value"] for fund in both)
    assert list(ours) == pytest.approx(list(theirs))


def test_a_part_of_a_year_blends_two_rows():
    model = {"Timing": "end", "Valuation date": "2025-01-01", "Study date": "2026-04-01"}
    part = 455 / 365.25 - 1
    blended = (1 - part) * BENEFITS[1:] + part * np.append(BENEFITS[2:], 0)
    assert value(model) == pytest.approx(blended @ 1.038 ** -YEARS[:-1])
    indexed = {"Year": YEARS, "Benefits (full)": BENEFITS}
    assert "rest on 2.00% a year" in texts(xlalm.liability(indexed, 0.038, model))


def test_cash_flows_that_are_cut_short_are_seen_and_completed():
    assert "may be far too low" in texts(xlalm.liability(SHORT, 0.038, FIXED))
    assert "Warning" not in texts(xlalm.liability(FLOWS, 0.038, FIXED))
    whole = FIXED | {"Liability today": value(FIXED), "Scenarios": 64}
    assert "Warning" not in texts(xlalm.liability(SHORT, 0.038, whole))
    short, long = (
        xlalm.project({"Initial assets": 900}, xlalm.real_fund(flows, 0.038, SHARES, None, model))
        for flows, model in ((SHORT, whole), (FLOWS, FIXED))
    )
    assert list(short["Liabilities"]) == pytest.approx(list(long["Liabilities"][:16]))
    on_bases = xlalm.liability(SHORT, 0.038, whole, bases=[["Basis", "Spread"], ["Gilts", 0]])
    assert on_bases.set_index("Name")["Value"]["Present value (Gilts)"] == "not known"


def test_no_lever_touches_the_members_contributions():
    flows = FLOWS | {"Employer contributions": 10, "Employee contributions": 4, "Payroll": 100}
    flows["Total contributions"] = 14
    fund = xlalm.real_fund(flows, 0.038, SHARES)
    for levers, employer in ({"Contribution level": 2}, 20), ({"Contribution stop": 0}, 0):
        year = xlalm.project({"Initial assets": 900} | levers, fund).iloc[1]
        assert year["Contributions"] == pytest.approx(employer + 4)
        assert year["Employer contribution rate"] == pytest.approx(employer / 100)
    worded = [["Risk measure"], ["Average employer contribution rate in year 1"]]
    assert xlalm.simulate({"Initial assets": 900}, fund, worded)["Value"][0] == pytest.approx(0.1)
    twice = xlalm.project({"Initial assets": 500, "Amortisation period": 10}, fund)
    assert "pays the deficit twice" in texts(twice)


@pytest.mark.parametrize(
    ("model", "layers", "message"),
    [
        ({"Valuation date": "2026-03-31", "Study date": "2025-03-31"}, None, "is before the Val"),
        ({"Study date": "2026-06-30"}, None, 'begin in 2021, .* Add the "Valuation date"'),
        ({"Study date": "03/04/2021"}, None, "day or month first"),
        ({"Study date": 2021}, None, "not a full date"),
        ({"Liability today": 2000}, None, 'needs a fixed "Discount rate"'),
        (FIXED | {"Liability today": 200}, None, "200 is less than the"),
        ({"Smoothed assets": 900}, None, 'Set "Smoothing years" above 1'),
        ({}, [["Balance", "Years left"], [50, 9]], 'Set "Amortisation" to layered'),
    ],
)
def test_what_cannot_be_is_named(model, layers, message):
    with pytest.raises(InputError, match=message):
        xlalm.real_fund(FLOWS | {"Year": 2020 + YEARS}, 0.038, SHARES, None, model, layers=layers)


@pytest.mark.parametrize("path", ["Baseline", "Shock"])
def test_floridas_projections(outside, path):
    published = pd.read_csv(outside / "frs_2022_projections.csv")
    model = {
        "Liability today": 217_434.441,
        "Smoothed assets": 179_178.895,
        "Discount rate": 0.067,
        "Indexation": "none",
        "Smoothing": "asymptotic",
        "Smoothing years": 5,
        "Smoothing corridor": 0.2,
        "Amortisation": "layered",
        "Payroll growth": 0.0325,
        "Amortise surplus": "yes",  # The baseline is in surplus from year 20, and takes credits.
    }
    flows, layers = outside / "frs_2022_cashflows.csv", outside / "frs_2022_layers.csv"
    fund = xlalm.real_fund(flows, 0.04, SHARES, None, model, layers=layers)
    paths = {
        "Year": range(1, 31),
        "Return": published["Shock return"] if path == "Shock" else 0.067,
    }
    paths = pd.DataFrame(paths)
    found = xlalm.project({"Initial assets": 180_226.405, "Amortisation period": 21}, fund, paths)
    assert "Note" not in found
    for ours, theirs in ("Funding ratio", "funding"), ("Smoothed funding ratio", "smoothed"):
        assert list(found[ours][1:]) == pytest.approx(
            list(published[f"{path} {theirs} ratio"]), abs=0.001
        )

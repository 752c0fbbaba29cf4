"""Stresses, against revaluations on the moved curves and closed forms."""

import numpy as np
import pytest

import xlalm
from tests.samples import column, edited, message, named, write_folder
from xlalm.analyses.catalogue import analyse
from xlalm.realfund.stress import Stress
from xlalm.report.results_workbook import study_sheets
from xlalm.tables.files.study import load_study
from xlalm.udfs import ALM_FUND, ALM_LIABILITY, ALM_SIMULATE, ALM_STRESS

# A point at every date of payment, so that moving the points moves every rate that counts.
YEARS = np.arange(1, 61) / 2
ZEROS, BREAKEVENS = 0.02 + 0.02 * np.sqrt(YEARS / 30), 0.032 - 0.0002 * YEARS
FLOWS = [
    ["Year", "Fixed (none)", "Linked (full)", "Limited (capped 0% to 2.5%)"],
    *([year, 20, 15, 45 - year] for year in range(1, 31)),
]
ASSETS = [
    ["Asset", "Excess return", "Volatility", "Weight", "Duration", "Linked", "Collateral"],
    ["Gilts", 0, 0.1, 0.2, 12, None, 0.9],
    ["Linkers", 0, 0.15, 0.1, 20, "yes", 0.5],
    ["Cash", 0, 0, 0.05, 1, None, 1],
    ["Equities", 0.03, 0.16, 0.65, None, None, 0],
]
NAMES = [row[0] for row in ASSETS[1:]]
MATRIX = [[None, *NAMES], *([a, *(int(a == b) for b in NAMES)] for a in NAMES)]
HEADER = ["Stress", "Rates", "Inflation", "Longevity", *NAMES]
MODEL = [["Scenarios", 64]]


def curve(rates):
    return [["Maturity", "Rate"], *map(list, zip(YEARS.tolist(), rates.tolist(), strict=True))]


def fund(*settings, assets=ASSETS):
    return ALM_FUND(FLOWS, curve(ZEROS), assets, MATRIX, [*MODEL, *settings], curve(BREAKEVENS))


def policy(hedge=0.0, inflation_hedge=0.0, assets=1200):
    hedges = [["Hedge ratio", hedge], ["Inflation hedge ratio", inflation_hedge]]
    return [["Parameter", "Value"], ["Initial assets", assets], *(r for r in hedges if r[1])]


def liability(rates, inflation, *settings):
    value = ALM_LIABILITY(
        FLOWS, curve(ZEROS + rates), [*MODEL, *settings], curve(BREAKEVENS + inflation)
    )
    return named(value)["Present value"]


def holdings(rates, inflation):
    gilts, linkers = (
        ((1 + ZEROS[2 * d - 1]) / (1 + ZEROS[2 * d - 1] + rates)) ** d for d in (12, 20)
    )
    linkers *= ((1 + BREAKEVENS[39] + inflation) / (1 + BREAKEVENS[39])) ** 20
    return 1200 * np.array([0.2 * gilts, 0.1 * linkers, 0.05, 0.65])


def swaps(rates, inflation, hedge, inflation_hedge, *settings):
    moves = (0, 0), (rates, 0), (rates, inflation)
    deficits = [liability(*move, *settings) - holdings(*move).sum() for move in moves]
    return np.diff(deficits) @ [hedge, inflation_hedge]


@pytest.mark.parametrize(
    ("seed", "settings"),
    [(0, []), (1, [["Discount spread", 0.01], ["Timing", "end"]]), (2, [["Discount rate", 0.06]])],
)
def test_a_stress_is_a_full_revaluation_on_the_moved_curves(seed, settings):
    random = np.random.default_rng(seed)
    rates, inflation, longevity = random.uniform(-0.02, 0.02, 3).tolist()
    prices, hedges = random.uniform(-0.3, 0.1, 4), random.uniform(0.2, 1.2, 2).tolist()
    hedges[0] *= ["Discount rate", 0.06] not in settings
    stresses = [HEADER, ["All", rates, inflation, longevity, *prices.tolist()]]
    _, today, found = ALM_STRESS(policy(*hedges), fund(*settings), stresses)
    assets = holdings(rates, inflation) @ (1 + prices) + swaps(rates, inflation, *hedges, *settings)
    owed = liability(rates, inflation, *settings) * (1 + longevity)
    assert found[1:4] == pytest.approx([assets, owed, assets / owed], rel=1e-10)
    assert today[:3] == ["None", pytest.approx(1200), pytest.approx(liability(0, 0, *settings))]


def test_full_hedges_leave_the_buffer_to_longevity_alone():
    stresses = [HEADER[:4], ["Both", -0.02, 0.015, None], ["Lives", None, None, 0.05]]
    today, both, lives = (row[1] - row[2] for row in ALM_STRESS(policy(1, 1), fund(), stresses)[1:])
    assert both == pytest.approx(today, abs=1e-9)
    assert lives == pytest.approx(today - 0.05 * liability(0, 0))


def test_headroom_has_its_closed_form_for_one_payment_hedged_from_cash():
    flows = [["Year", "Benefits"], *([year, 100 * (year == 20)] for year in range(1, 21))]
    assets = [["Asset", "Excess return", "Volatility", "Duration", "Collateral"]]
    model = ALM_FUND(flows, 0.04, [*assets, ["Cash", 0, 0, 1, 0.3]], None, [["Timing", "end"]])
    stresses = [["Stress", "Rates"], ["Up", 0.01], ["Far up", 0.05], ["Far down", -0.09]]
    found = ALM_STRESS(policy(0.8, assets=100 / 1.04**20), model, stresses)
    rise = 1.04 * ((1 - 0.3 / 0.8) ** (-1 / 20) - 1)
    assert column(found, "Collateral headroom") == pytest.approx([rise, rise - 0.01, 0, 0.1])


def test_a_rise_of_the_headroom_uses_all_the_collateral_that_a_stress_leaves():
    stresses = [HEADER, ["All", 0.005, -0.004, 0.1, -0.1, None, None, -0.3]]
    rise = ALM_STRESS(policy(0.9, 0.7), fund(), stresses)[2][4]
    posted = holdings(0.005 + rise, -0.004) @ [0.9 * 0.9, 0.5, 1, 0]
    assert posted == pytest.approx(-swaps(0.005 + rise, -0.004, 0.9, 0.7))


@pytest.mark.parametrize(
    "levers",
    [
        policy(),
        policy(0.9, 0.7),
        policy(1, assets=200),
        [*policy(1.2), ["Lump sum", 100], ["Equities", 0.7]],
        [*policy(1.2), ["Collateral buffer", 0.04]],
    ],
)
def test_the_first_row_is_year_0_of_the_simulation(levers):
    header, today, *_ = ALM_STRESS(levers, fund(), [["Stress", "Rates"], ["Up", 0.01]])
    measures = [["Horizon", "Risk measure"], *([0, f"Exp-{name}"] for name in header[1:5])]
    simulated = column(ALM_SIMULATE(levers, fund(), measures), "Value")
    assert today[1:4] == pytest.approx(simulated[:3])
    assert today[4] == pytest.approx(simulated[3], abs=1e-4)


def test_the_standard_set_is_used_without_a_table_and_headroom_needs_collateral():
    model = fund(assets=[row[:-1] for row in ASSETS])
    found = xlalm.stress({"Initial assets": 1200}, model).set_index("Stress")
    assert set(found["Collateral headroom"]) == {""}
    assert found.loc["Growth assets down 20%", "Assets"] == pytest.approx(1200 * (1 - 0.65 * 0.2))
    assert found.loc["Combined", "Liabilities"] == pytest.approx(1.04 * liability(-0.01, 0.005))


def test_a_study_in_percent_whose_table_runs_across(tmp_path):
    study = write_folder(
        tmp_path,
        policy=policy(),
        model=[*MODEL, ["Units", "percent"]],
        cashflows=[row[:2] for row in FLOWS],
        curve=[[3]],
        assets=[["Asset", "Expected return", "Volatility"], ["Equities", 7, 16]],
        stresses=[["stress", "Crash", "Ruin"], ["Yields", -1, 0.1], ["equities", -25, -100]],
    )
    read = analyse(load_study(study)).fund.stresses[1:]
    assert read == (Stress("Crash", (-0.25,), -0.01), Stress("Ruin", (-1,), 0.001))


GOOD = [["Stress", "Rates", "Equities"], ["Crash", -0.01, -0.2], ["Boom", 0.01, None]]


@pytest.mark.parametrize(
    ("row", "at", "value", "reason"),
    [
        (0, 2, "Equity", 'no asset "Equity". Did you mean "Equities"?'),
        (0, 2, "Gold", 'no asset "Gold". Use one of: Rates, Inflation, Longevity, Spreads'),
        (1, 1, -1, "Did you mean -1%?"),
        (1, 1, 100, "from -10% to 10%"),
        (1, 2, -20, "Did you mean -20%?"),
        (1, 2, -1, "-1 would be -100%"),
        (1, 2, "a lot", '"Crash", Equities'),
        (2, 0, "crash", "appears twice"),
        (1, 0, "None", "always starts with a row of this name"),
        (2, 1, None, "it moves nothing"),
    ],
)
def test_a_bad_stress_is_refused(row, at, value, reason):
    assert reason in message(ALM_STRESS(policy(), fund(), edited(GOOD, row, at, value)))


def test_a_column_may_not_mean_two_things():
    assets = [["Asset", "Expected return", "Volatility"], ["Inflation", 0.05, 0.1]]
    model, stresses = ALM_FUND(FLOWS, 0.03, assets), [["Stress", "Inflation"], ["Up", 0.01]]
    assert "Rename the asset" in message(ALM_STRESS(policy(), model, stresses))


def test_the_stylised_fund_is_refused():
    assert "with ALM_FUND" in message(ALM_STRESS(policy(), MODEL))


def test_an_inversion_stresses_both_policies_side_by_side(tmp_path):
    levers = [["Parameter", "Value", "Min", "Max"], ["Initial assets", *[1200] * 3]]
    levers.append(["Hedge ratio", 0.2, 0, 1])
    study = write_folder(
        tmp_path,
        policy=levers,
        targets=[["Horizon", "Risk measure", "Target change"], [1, "Stdev-Funding ratio", -0.005]],
        model=[*MODEL, ["Method", "WLS"]],
        cashflows=FLOWS,
        curve=curve(ZEROS),
        inflation_curve=curve(BREAKEVENS),
        assets=ASSETS,
        matrix=MATRIX,
        stresses=GOOD,
    )
    results = analyse(load_study(study))
    new = results.fund.recommended.inversion.policy[1]
    assert abs(new - 0.2) > 0.05
    table = next(sheet for sheet in study_sheets(results) if sheet.name == "Stress").tables[0]
    shown = [at for at, each in enumerate(table.columns) if each.header == "Funding ratio"]
    for at, hedge in zip(shown, (0.2, new), strict=True):
        expected = column(ALM_STRESS(policy(hedge), fund(), GOOD), "Funding ratio")
        assert [row[at].value for row in table.rows] == pytest.approx(expected)

"""Known answers for returns, inflation and valuation bases, through the worksheet functions."""

import numpy as np
import pytest
from scipy.stats import norm

import xlalm
from tests.realfund import scenario_samples
from tests.realfund.scenario_samples import write_csv
from tests.samples import column, message, named
from xlalm.udfs import ALM_FUND, ALM_LIABILITY, ALM_SIMULATE, INVERSE_ALM

cache = scenario_samples.cache
INVERTED = [["Maturity", "Rate"], [1, 0.0446], [5, 0.04062], [10, 0.0371], [30, 0.03355]]
HEADER = ["Asset", "Expected return", "Volatility", "Weight", "Duration", "Excess return", "Linked"]
CASH = [HEADER, ["Cash", 0.0446, 0, 1, 1, None, None]]
BASES = [["Basis", "Discount spread", "Discount rate"], ["Buy-out", 0, None], ["Flat", None, 0.06]]


def one_payment(year, rule, amount=100):
    return [
        ["Year", f"Benefits ({rule})"],
        *([t, amount * (t == year)] for t in range(1, year + 1)),
    ]


def model(**settings):
    given = {name.replace("_", " "): value for name, value in settings.items()}
    return [[*pair] for pair in ({"Timing": "end", "Scenarios": 1024} | given).items()]


def policy(**levers):
    return [["Parameter", "Value"], *([k.replace("_", " "), v] for k, v in levers.items())]


def simulated(fund, levers, *measures):
    return column(ALM_SIMULATE(levers, fund, [["Horizon", "Risk measure"], *measures]), "Value")


def notes(block):
    return {row[1]: row[2] for row in block[[row[0] for row in block].index("notes") :]}


def warnings(cells):
    return " ".join(str(cell) for row in cells if "Warning" in str(row[:2]) for cell in row)


def test_cash_earns_the_forward_rates_and_so_closes_no_deficit():
    fund = ALM_FUND(one_payment(30, "none"), INVERTED, CASH, None, model(Rate_volatility=0))
    owed = 100 / 1.03355**30
    found = simulated(
        fund, policy(Initial_assets=owed), [20, "Exp-Funding ratio"], [10, "Exp-Assets"]
    )
    assert found == pytest.approx([1, owed * 1.0371**10])


def test_cash_and_swaps_cannot_meet_a_target_beyond_the_assets():
    assets = [*CASH, ["Gilts", 0.03355, 0, 0.9, 30, None, None]]
    assets[1] = ["Cash", 0.0446, 0, 0.1, 1, None, None]
    matrix = [[None, "Cash", "Gilts"], ["Cash", 1, 0], ["Gilts", 0, 1]]
    fund = ALM_FUND(one_payment(30, "none"), INVERTED, assets, matrix, model())
    today = 90 / 1.03355**30
    levers = [["Parameter", "Value", "Min", "Max"], ["Initial assets", today, today, today]]
    levers += [["Cash", 0.1, 0, 1], ["Hedge ratio", 0.5, 0, 1]]
    targets = [["Horizon", "Risk measure", "Target"], [20, "5%-Funding ratio", 1.0]]
    (reached,) = column(INVERSE_ALM(levers, targets, fund, "QP", "measures"), "Re-simulated")
    assert 0.8 < reached < 0.905


@pytest.mark.parametrize(("mean", "excess", "hangs"), [(0.06, None, True), (None, 0.02, False)])
def test_a_free_hedge_says_when_it_hangs_on_a_fixed_mean(mean, excess, hangs):
    assets = [HEADER, ["Growth", mean, 0.08, 1, None, excess, None]]
    fund = ALM_FUND(one_payment(30, "none"), 0.04, assets, None, model(Iterations=1))
    targets = [["Horizon", "Risk measure", "Target change"], [5, "5%-Funding ratio", 0.02]]
    summary = INVERSE_ALM(
        policy(Initial_assets=30, Hedge_ratio=0.5), targets, fund, None, "summary"
    )
    assert ('hangs on "Growth" keeping a fixed' in warnings(summary)) == hangs
    assert named(summary).get("Excess return: Growth") == excess
    assert "longevity" in named(summary)["Risks left out"]


@pytest.mark.parametrize(
    ("mean", "volatility", "words"),
    [
        (0.0446, 0, ""),
        (0.055, 0, "1.04% a year more"),
        (0.055, 0.1, ""),
        (0.03, 0, "1.46% a year less"),
    ],
)
def test_the_excess_used_is_shown_and_an_implausible_one_questioned(mean, volatility, words):
    assets = [HEADER, ["Cash", mean, volatility, 1, 1, None, None]]
    block = ALM_FUND(one_payment(5, "none"), INVERTED, assets)
    assert notes(block)["Excess return: Cash"] == pytest.approx(mean - 0.0446)
    assert words in warnings(block) if words else not warnings(block)


def test_a_capped_increase_is_worth_bacheliers_call_spread():
    def call(strike):
        d = (0.032 - strike) / 0.015
        return 0.015 * (d * norm.cdf(d) + norm.pdf(d)), norm.cdf(d)

    increase, delta = np.subtract(call(0), call(0.025))
    flows = one_payment(20, "capped 0% to 2.5%")
    settings = {"Inflation": 0.032, "Inflation_volatility": 0.015, "Inflation_mean_reversion": 1}
    still = model(**settings, Rate_volatility=0)
    found = named(ALM_LIABILITY(flows, 0.04, still))
    assert found["Present value"] == pytest.approx(100 * ((1 + increase) / 1.04) ** 20, rel=1e-12)
    assert (round(found["Present value"], 3), round(delta, 2)) == (70.477, 0.30)
    slope = found["Present value"] * 20 * delta / (1 + increase)
    assert found["IE01"] == pytest.approx(slope * 1e-4, rel=1e-5)
    fund = ALM_FUND(flows, 0.04, CASH, None, still)
    (today,) = simulated(fund, policy(Initial_assets=1), [0, "Exp-Liabilities"])
    assert today == pytest.approx(found["Present value"], rel=1e-12)
    with_rates = named(ALM_LIABILITY(flows, 0.04, model(**settings)))["Present value"]
    assert with_rates == pytest.approx(70.477, abs=0.005)


def test_a_matching_linker_leaves_no_funding_risk_to_speak_of():
    def risks(linked):
        assets = [HEADER, ["Gilts", 0.04, 0, 1, 18, None, linked]]
        settings = model(Inflation=0.032, Inflation_volatility=0.015)
        fund = ALM_FUND(one_payment(18, "full"), 0.04, assets, None, settings)
        levers = policy(Initial_assets=100 * (1.032 / 1.04) ** 18, Hedge_ratio=1)
        return simulated(fund, levers, [1, "Stdev-Funding ratio"], [10, "Stdev-Funding ratio"])

    assert risks("yes")[0] < 1e-9
    assert risks("yes")[1] < 0.003 < 0.1 < risks("no")[1]


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
def test_both_hedges_on_cash_hold_the_funding_ratio_on_every_path(timing):
    flows = [["Year", "A (full)", "B (capped 0% to 2.5%)"], *([t, 5, 5] for t in range(1, 41))]
    inflation = [["Maturity", "Breakeven"], [1, 0.035], [20, 0.028]]
    settings = model(Timing=timing, Breakeven_volatility=0.004)
    fund = ALM_FUND(flows, INVERTED, CASH, None, settings, inflation)
    owed = named(ALM_LIABILITY(flows, INVERTED, settings, inflation))["Present value"]
    ends = [15, "0.01%-Funding ratio"], [15, "99.99%-Funding ratio"]
    levers = policy(Initial_assets=owed, Hedge_ratio=1)
    assert np.ptp(simulated(fund, levers, *ends)) > 0.5
    hedged = simulated(fund, [*levers, ["Inflation hedge ratio", 1]], *ends)
    assert hedged == pytest.approx([1, 1], abs=1e-9)


def test_each_basis_has_its_closed_form_today_and_later():
    flows, settings = one_payment(10, "none"), model(Discount_spread=0.005, Rate_volatility=0)
    found = named(ALM_LIABILITY(flows, 0.03, settings, None, BASES))
    values = [found[f"Present value{name}"] for name in ("", " (Buy-out)", " (Flat)")]
    assert values == pytest.approx([100 / 1.035**10, 100 / 1.03**10, 100 / 1.06**10])
    assert found["Modified duration"] == pytest.approx(10 / 1.035)
    fund = ALM_FUND(
        flows, 0.03, [HEADER, ["Cash", None, 0, 1, 1, 0, None]], None, settings, None, BASES
    )
    measures = (
        [4, "Exp-Liabilities"],
        [4, "Exp-Liabilities (flat)"],
        [4, "5%-Funding ratio (Buy-out)"],
    )
    later = simulated(fund, policy(Initial_assets=values[1] / 2), *measures)
    assert later == pytest.approx([100 / 1.035**6, 100 / 1.06**6, 0.5])


def test_no_scenario_moves_a_fixed_rate():
    fund = ALM_FUND(one_payment(10, "none"), 0.03, CASH, None, model(Discount_rate=0.07))
    found = simulated(
        fund, policy(Initial_assets=50), [4, "Exp-Liabilities"], [4, "Stdev-Liabilities"]
    )
    assert found == pytest.approx([100 / 1.07**6, 0])


def test_normal_cost_is_taken_off_and_not_paid_in():
    flows = [["Year", "Retirees", "Normal cost"], *([t, 20, 7 * (t <= 10)] for t in range(1, 31))]

    def annuity(n):
        return (1 - 1.07**-n) / 0.07

    settings = model(Discount_rate=0.07)
    owed = 20 * annuity(30) - 7 * annuity(10)
    assert named(ALM_LIABILITY(flows, 0.03, settings))["Present value"] == pytest.approx(owed)
    fund = ALM_FUND(flows, 0.03, [HEADER[:3], ["All", 0.07, 0]], None, settings)
    found = simulated(fund, policy(Initial_assets=100), [1, "Exp-Liabilities"], [1, "Exp-Assets"])
    assert found == pytest.approx([20 * annuity(29) - 7 * annuity(9), 87])


@pytest.mark.parametrize(("spread", "value"), [(0, 114.641), (0.005, 101.975)])
def test_the_uss_valuation_from_its_real_cash_flows(outside, spread, value):
    rates = outside / "uss_2020_forward_rates.csv"
    settings = {"Curve type": "forward", "Curve name": "Gilt yield", "Discount spread": spread}
    settings |= {"Indexation": "full"}
    tables = outside / "uss_2020_cashflows_real.csv", rates
    found = xlalm.liability(*tables, settings, rates).set_index("Name")["Value"]
    assert round(found["Present value"], 3) == value
    cash = {"Asset": ["Cash"], "Excess return": [0], "Volatility": [0], "Duration": [1]}
    fund = xlalm.real_fund(*tables, cash, None, settings | {"Scenarios": 64}, rates)
    wanted = {"Horizon": [0], "Risk measure": ["Exp-Liabilities"]}
    assert round(xlalm.simulate({"Initial assets": 1}, fund, wanted)["Value"][0], 3) == value


def test_inflation_without_mean_reversion_still_runs_and_says_what_it_costs():
    flows = [["Year", "A (full)", "B (capped 0% to 5%)"], *([t, 5, 5] for t in range(1, 81))]
    fund = ALM_FUND(flows, 0.04, CASH, None, model(Inflation_mean_reversion=0))
    assert "Raise Inflation mean reversion" in warnings(fund)
    assert 0.5 < simulated(fund, policy(Initial_assets=400), [1, "50%-Funding ratio"])[0] < 1.5


def test_a_scenario_file_gives_what_it_holds_and_says_what_it_lacks(tmp_path):
    inflation = np.tile([0.01, 0.05], 32)
    rows = [["Scenario", "Year", "Inflation", "Rate 10"]]
    rows += [
        [s, t, x, 0.03 if t == 1 else 0.045] for s, x in enumerate(inflation, 1) for t in (1, 2)
    ]
    settings = model(Scenario_file=str(write_csv(tmp_path / "set.csv", rows)), Scenarios=64)
    flows = one_payment(2, "capped -20% to 2%")
    linker = [HEADER, ["Linkers", None, 0, 1, 5, 0.002, "yes"]]
    fund = ALM_FUND(flows, 0.03, linker, None, settings)
    found = simulated(fund, policy(Initial_assets=1), [0, "Exp-Liabilities"], [1, "Exp-Assets"])
    owed = 100 * ((1.02 - 0.02 * norm.pdf(0)) / 1.03) ** 2
    assert found == pytest.approx([owed, 1.03 * 1.03 / 1.02 + 0.002])
    assert named(ALM_LIABILITY(flows, 0.03, settings))["Present value"] == pytest.approx(owed)
    for words in (
        "holds no breakevens",
        "1.00% a year above",
        "3.00% in year 1 to 4.50% in year 2",
    ):
        assert words in warnings(fund)


@pytest.mark.parametrize(
    ("row", "settings", "bases", "words"),
    [
        (["A", 0.05, 0, 1, 5, 0.01, None], {}, None, "an Expected return is given as well"),
        (["A", 0.05, 0, 1, None, None, "yes"], {}, None, "needs a Duration"),
        (["A", None, 0, 1, 5, None, None], {}, None, '"A", Expected return'),
        (CASH[1], {"Discount_rate": 0.07, "Discount_spread": 0}, None, "Remove one of the two"),
        (CASH[1], {}, [BASES[0], ["Both", 0.01, 0.05]], "Clear one of the two"),
        (CASH[1], {}, [*BASES, ["Neither", None, None]], "give it a Discount spread"),
    ],
)
def test_a_fund_at_odds_with_itself_is_refused(row, settings, bases, words):
    found = ALM_FUND(
        one_payment(5, "none"), 0.03, [HEADER, row], None, model(**settings), None, bases
    )
    assert words in message(found)


@pytest.mark.parametrize(
    ("lever", "measure", "bases", "words"),
    [
        ("Hedge ratio", "Exp-Assets", None, "no interest-rate risk to hedge"),
        ("Inflation hedge ratio", "Exp-Assets", None, "nothing to hedge"),
        ("Lump sum", "Exp-Funding ratio (Buy-out)", None, 'a table "bases"'),
        (
            "Lump sum",
            "P(Funding ratio (Buy-in) < 100%)",
            BASES,
            'no basis "buy-in". Use one of: Buy-out',
        ),
        ("Lump sum", "Exp-Assets (Flat)", BASES, 'a basis has no quantity "assets"'),
    ],
)
def test_what_a_fund_cannot_have_is_refused(lever, measure, bases, words):
    fund = ALM_FUND(
        one_payment(5, "none"), 0.03, CASH, None, model(Discount_rate=0.07), None, bases
    )
    targets = [["Horizon", "Risk measure", "Target change"], [2, measure, 0.01]]
    assert words in message(INVERSE_ALM([*policy(Initial_assets=70), [lever, 0.5]], targets, fund))

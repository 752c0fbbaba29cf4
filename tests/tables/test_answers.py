"""Rows `Column: heading` of the model, the questions that print them, and where doubts go."""

import re
import warnings

import numpy as np
import pytest

import xlalm
from tests import samples
from tests.samples import message, named, write_folder
from xlalm import udfs
from xlalm.tables.readings import doubt

END = {"Timing": "end"}
FLOWS = {"Year": [1, 2, 3], "Pensioners": [100.5, 92, 85], "Deferreds": [10, 14, 19.5]}
PAID = np.add(FLOWS["Pensioners"], FLOWS["Deferreds"])
ONE_ASSET = [["Asset", "Expected return", "Volatility"], ["Equities", 0.07, 0.16]]
POLICY = {"Initial assets": 300}
TARGETS = [["Horizon", "Risk measure", "Target"], [2, "Median funding level", 1]]


def value(flows, model=END):
    return xlalm.liability(flows, 0.05, model).Value[0]


def worth(payments, increase=0.0):
    return pytest.approx(payments @ ((1 + increase) / 1.05) ** np.arange(1, 4))


def rows_in(text):
    return [list(pair) for pair in re.findall(r'"(Column: [^|]+) \| ([^"]+)"', text)]


def doubts_of(call, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments)
    return " ".join(str(each.message) for each in caught if each.category is xlalm.XlalmWarning)


def test_an_unknown_tranche_is_added_with_a_warning_that_its_row_settles():
    flows = FLOWS | {"Execs": [5, 7, 6.5]}
    assert value(flows) == worth(PAID + flows["Execs"])
    answer = dict(rows_in(doubts_of(value, flows)))
    assert answer == {"Column: Execs": "Benefits"}
    assert not doubts_of(value, flows, END | answer)
    assert value(flows, END | answer) == worth(PAID + flows["Execs"])
    assert value(flows, END | {"Column: Execs": "ignore"}) == worth(PAID)


def test_a_total_proves_its_tranches():
    flows = FLOWS | {"Execs": [5, 7, 6.5], "Total": list(PAID + np.array([5, 7, 6.5]))}
    assert not doubts_of(value, flows)
    assert value(flows) == worth(np.array(flows["Total"]))
    assert value(flows, END | {"Column: Execs": "ignore"}) == worth(PAID)
    assert "Column: Pensioners" in doubts_of(value, flows, {"Tranches": "Execs"})


@pytest.mark.parametrize(
    ("heading", "increase"),
    [
        ("Benefits (real)", 0.02),
        ("Pre-97 (RPI capped 0% to 5%)", 0.02),
        ("Pre-97 (CPI max 1.5%)", 0.015),
        ("Pre-97 (fixed 3%)", 0.03),
        ("Post-05 LPI 1.5%", 0.015),
        ("RPI-linked pensions", 0.02),
        ("Non-indexed pensions", 0),
        ("Benefits including increases", 0),
    ],
)
def test_a_headings_own_rule(heading, increase):
    model = END | {"Inflation volatility": 0}
    assert value({"Year": [1, 2, 3], heading: list(PAID)}, model) == worth(PAID, increase)


def test_an_answer_may_give_a_rule():
    flows = {"Year": [1, 2, 3], "Old (CPI + 1%)": list(PAID)}
    with pytest.raises(xlalm.InputError, match=r"Benefits \(RULE\)"):
        value(flows)
    assert value(flows, END | {"Column: Old (CPI + 1%)": "Benefits (fixed 3%)"}) == worth(
        PAID, 0.03
    )


@pytest.mark.parametrize("heading", ["Transfers in", "Headcount", "Members", "DRCs", "PPF levy"])
def test_what_is_no_benefit_is_not_added(heading):
    assert value(FLOWS | {heading: [500, 480, 450]}) == worth(PAID)


def test_a_title_that_has_the_increases_in_already():
    rows = [["Payments including future pension increases"], ["Year", "Benefits"], [1, 9], [2, 8]]
    assert "twice" in doubts_of(value, rows, {"Indexation": "full"})
    assert not doubts_of(value, rows, {"Indexation": "none"})


def test_times_of_payment_and_negative_outgo():
    rows = [["Time", "Benefits"], [0.5, -100], [1.5, -90]]
    assert value(rows, None) == pytest.approx(100 / 1.05**0.5 + 90 / 1.05**1.5)
    with pytest.raises(xlalm.InputError, match="Set Timing to mid"):
        value(rows)


def test_all_of_a_tables_questions_come_at_once_in_cells_too():
    assets = [[*ONE_ASSET[0], "Fee", "ESG score"], [*ONE_ASSET[1], 0.002, 7]]
    flows = samples.CASHFLOWS
    asked = udfs.ALM_FUND(flows, 0.03, assets)
    rows = rows_in(str(asked))
    assert (asked[0][0], len(rows)) == ("#VALUE!", 2)
    assert udfs.ALM_FUND(flows, 0.03, assets, None, rows) == udfs.ALM_FUND(flows, 0.03, ONE_ASSET)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (["Column: Defereds", "Benefits"], 'no table has this heading. Did you mean "Deferreds"'),
        (["Column: Defereds", "ignore"], "no table has this heading"),
        (["Column: Nothing", "Nonsense"], "no table has this heading"),
        (["Column: Deferreds", "Weight"], 'no column "Weight". Use one of: Year, Benefits'),
        (["Column: Deferreds", None], "give a heading and its role"),
        (["Column:", "Benefits"], "give a heading and its role"),
    ],
)
def test_a_row_without_a_heading_or_a_role(row, problem):
    flows = [list(FLOWS), *map(list, zip(*FLOWS.values(), strict=True))]
    assert problem in message(udfs.ALM_LIABILITY(flows, 0.05, [["Timing", "end"], row]))


def test_a_funds_block_carries_answers_and_doubts_to_every_function():
    model = {"Scenarios": 128, "Column: Zed": "ignore", "Iterations": 1}
    fund = xlalm.real_fund(FLOWS | {"Execs": [5, 7, 6.5]}, 0.05, ONE_ASSET, None, model)
    targets = [[*TARGETS[0], "Zed"], [*TARGETS[1], 0.4]]
    policies = [["Parameter", "A", "B"], ["Initial assets", 300, 320]]
    for result in (
        lambda: xlalm.simulate(POLICY, fund),
        lambda: xlalm.paths(POLICY, fund),
        lambda: xlalm.jacobian(POLICY, fund),
        lambda: xlalm.stress(POLICY, fund),
        lambda: xlalm.compare(policies, fund),
        lambda: xlalm.inverse_alm(POLICY, targets, fund).policy,
    ):
        assert "Execs" in doubts_of(result)
        assert result().columns[-1] == "Note"
        assert "Execs" in result().Note[0]


def test_a_doubt_that_nobody_gathers_is_a_python_warning():
    with pytest.warns(xlalm.XlalmWarning, match="curve, Units: odd"):
        doubt("curve", "Units", "odd")


def test_a_block_of_many_tranches_and_bases_is_recognised():
    flows = {"Year": [1, 2], **{f"Section {n}": [n, 2 * n] for n in range(1, 46)}}
    bases = {"Basis": list("ABCDEFGHIJ"), "Discount spread": [0.01] * 10}
    fund = xlalm.real_fund(flows, 0, ONE_ASSET, bases=bases, model={"Scenarios": 64})
    found = xlalm.simulate(POLICY, fund, [TARGETS[0][:2], [0, "Exp-Liabilities"]])
    assert found.Value[0] == pytest.approx(3 * 45 * 46 / 2)


def test_real_and_excess_returns_are_followed_or_asked_about():
    def read(heading, title="", model=None):
        rows = [[title], ["Asset", heading, "Volatility"], ["Equities", 0.04, 0.16]]
        return xlalm.check(rows, "assets", model).set_index("Name").Value

    assert read("Return above gilts")["Excess return: Equities"] == 0.04
    with pytest.raises(xlalm.InputError, match="nominal") as asked:
        read("Expected real return")
    real = read("Expected real return", "", [["Inflation", 0.03], *rows_in(str(asked.value))])
    assert real["Expected return: Equities"] == pytest.approx(1.04 * 1.03 - 1)
    title = "Expected returns in excess of gilts"
    answer = rows_in(doubts_of(read, "Expected return", title))
    assert read("Expected return", title, answer)["Excess return: Equities"] == 0.04


def test_market_values_give_weights_and_check_them():
    header = ["Mandate", "Long-term expected rate of return", "Annualized SD", "Value (£m)"]
    rows = [
        header,
        ["A", "7%", "16%", 300],
        ["B", "4%", "5%", 100],
        ["Total fund", None, None, 400],
    ]
    assert named(udfs.ALM_CHECK(rows, "assets"))["Weight: A"] == 0.75
    beside = [[*row, x] for row, x in zip(rows, ["Target allocation", 60, 40, 100], strict=True)]
    assert named(udfs.ALM_CHECK(beside, "assets"))["Weight: A"] == 0.6
    assert "15.0 points away" in doubts_of(xlalm.check, beside, "assets")


def test_real_yields_are_no_breakevens_and_no_nominal_rates():
    def ten_years(rows, kind, model=None):
        return xlalm.check(rows, kind, model).set_index("Name").Value["Zero rate, 10 years"]

    for kind in ("curve", "inflation curve"):
        with pytest.raises(xlalm.InputError, match="real yields"):
            ten_years([["Real spot curve"], ["Maturity", "Rate"], [5, 0.005], [10, 0.01]], kind)
    both = [["Maturity", "Nominal yield", "Index-linked yield"], [5, 0.04, 0], [10, 0.044, 0.01]]
    assert ten_years(both, "curve") == pytest.approx(0.044)
    assert ten_years(both, "inflation curve") == pytest.approx(1.044 / 1.01 - 1)
    continuous = {"Inflation compounding": "continuous"}
    assert ten_years(0.03, "inflation curve", continuous) == pytest.approx(np.expm1(0.03))
    odd = [["Maturity", "A", "B"], [5, 0.01, 0.02], [10, 0.03, 0.04]]
    assert ten_years(odd, "curve", {"Column: B": "Rate"}) == pytest.approx(0.04)
    assert ten_years(odd, "curve", {"Column: B": "ignore"}) == pytest.approx(0.03)
    months = [
        ["year", "month", "3_month", "120_month"],
        [2025, 11, 0.04, 0.041],
        [2025, 2, 0, 0.05],
    ]
    assert ten_years(months, "curve", {"Curve type": "zero"}) == pytest.approx(0.041)
    dated = [["years:", 5, 10], ["#VALUE!", None, 0.039], ["2025-10-02", 0.031, 0.0305]]
    assert ten_years(dated, "inflation curve") == pytest.approx(0.0305)


def test_histories_by_month_across_and_with_a_code_beside_a_large_return():
    returns = np.random.default_rng(1).normal(0.005, 0.04, (4, 12)).round(4)
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    grid = [["Year", *months], *([2020 + at, *row] for at, row in enumerate(returns.tolist()))]
    assert list(xlalm.estimate(grid)["Expected return"]) == pytest.approx([12 * returns.mean()])
    coded = {"Year": list(range(2000, 2005)), "A": [80, -20, -99.99, 10, -10]}
    assert xlalm.estimate(coded, {"Units": "percent"})["Expected return"][0] == pytest.approx(0.15)


def test_a_small_daily_rate_in_percent_is_believed():
    draw = np.random.default_rng(2)
    history = {"Market": draw.normal(0, 1, 99).round(2), "RF": draw.normal(0.01, 0.02, 99).round(3)}
    found = xlalm.estimate(history, {"Units": "percent", "Periods per year": 252})
    assert found["Expected return"][1] == pytest.approx(2.52 * history["RF"].mean())


@pytest.mark.parametrize("name", ["Probability of ruin", "VaR", "Expenses"])
def test_an_outside_models_direction_is_never_guessed_in_silence(name):
    def invert(target):
        targets = [["Risk measure", "Target"], [name, target]]
        return xlalm.invert_function(lambda x: {name: x["x"]}, {"x": 0.1}, targets, "QP")

    assert invert(0.05).policy.New[0] == pytest.approx(0.05)
    assert '"at most" is a guess' in doubts_of(invert, 0.05)
    assert not doubts_of(invert, "<= 5%")
    assert invert("at least 5%").policy.New[0] == 0.1


def test_check_lists_the_questions_of_every_table_and_their_rows_let_the_study_run(xlalm, tmp_path):
    tables = {
        "cashflows": [["Year", "Benefits", "Benefits (stressed)"], [1, 9, 11], [2, 8, 9]],
        "curve": [[0.03]],
        "assets": [[*ONE_ASSET[0], "Fee"], [*ONE_ASSET[1], 0.002]],
        "policy": [["Parameter", "Value", "Score"], ["Initial assets", 20, 3]],
        "targets": [*TARGETS, [2, "95% VaR of surplus", 5], [2, "Happiness", 1]],
        "model": [["Scenarios", 64]],
    }
    folder = write_folder(tmp_path / "study", **tables)
    code, said, _ = xlalm("check", folder)
    assert (code, said.count("Question: ")) == (2, 5)
    write_folder(folder, targets=TARGETS)
    with (folder / "model.csv").open("a", encoding="utf-8") as model:
        model.writelines(f"{a} | {b}\n" for a, b in rows_in(said) if b == "ignore")
    code, said, _ = xlalm("check", folder)
    assert (code, "Questions: 0. Warnings: 0." in said) == (0, True)
    write_folder(folder, model=[["Column: Fees", "ignore"]])
    assert 'Did you mean "Fee"' in xlalm("run", folder)[2]

"""ALM_PROJECT along stated paths, and every scenario's outcomes."""

import numpy as np
import pytest

import xlalm
from tests.realfund import funds
from tests.realfund.funds import POLICY
from tests.realfund.test_credit_and_hedges import BENEFITS, FLOWS, GILTS, YEARS, fund_of, value
from tests.samples import write_folder
from xlalm.errors import InputError
from xlalm.realfund.economy.stated import EXPECTED
from xlalm.realfund.projection import projected
from xlalm.simulation.sampling import Sampling
from xlalm.tables.files.study import load_study

TODAY = {"Initial assets": 1000}
SHARES = [["Asset", "Expected return", "Volatility"], ["Shares", 0.08, 0.17]]


def test_with_no_volatility_the_expected_path_is_the_simulation():
    assets = [[*row[:2], 0.0, *row[3:]] for row in funds.ASSETS]
    still = {"Rate volatility": 0, "Inflation volatility": 0, "Money": "real"}
    fund = funds.build(
        funds.cashflows(30), assets, settings=still, breakevens=funds.BREAKEVENS, bases=funds.BASES
    )
    simulated = funds.outcomes(fund, POLICY, Sampling(64), 30)
    fund, policy = funds.under(fund, POLICY)
    found = projected(fund, policy[None], EXPECTED, 30)
    assert len(found) > 15
    for quantity, values in found.items():
        assert values[0] == pytest.approx(simulated[quantity.name][:, 0], abs=1e-9), quantity.name


def test_a_row_holds_until_the_next_and_a_blank_is_the_compound_return():
    fund = xlalm.real_fund(FLOWS, 0.038, SHARES, None, {"Timing": "end"})
    paths = [
        ["Path", "Year", "Return", "Shares"],
        ["A", 2, -0.2, None],
        [None, 4, 0.5, 0.1],
        ["A", 5, None, None],
    ]
    assets = xlalm.project(TODAY, fund, paths)["Assets"].to_numpy()
    usual = 1.08 / np.sqrt(1 + (0.17 / 1.08) ** 2) - 1
    returns = (assets[1:7] + BENEFITS[:6]) / assets[:6] - 1
    assert returns == pytest.approx([usual, -0.2, -0.2, 0.1, usual, usual])


def test_rates_and_inflation_revalue_the_liabilities_and_the_hedges_respond():
    flows = {"Year": YEARS, "Pensions (full)": BENEFITS}
    model = {"Timing": "end", "Inflation volatility": 0}
    policy = {"Initial assets": value(model, flows), "Total hedge ratio": 1}
    policy["Total inflation hedge ratio"] = 1
    paths = [["Year", "Rates", "Inflation"], [1, -0.01, 0.06], [2, 0.02, None]]
    found = xlalm.project(policy, fund_of(GILTS, model, flows), paths)
    later = 1.06 * BENEFITS[1:] @ (1.02 / 1.028) ** YEARS[:-1]
    assert found["Liabilities"][1] == pytest.approx(later)
    assert list(found["Funding ratio"][:20]) == pytest.approx([1] * 20)


def test_the_path_starts_from_the_value_of_floors_and_caps():
    flows = {"Year": YEARS, "Pensions (capped 0% to 2.5%)": BENEFITS}
    found = xlalm.project(TODAY, fund_of(GILTS, None, flows))
    assert list(found.iloc[0][["Path", "Year"]]) == ["Expected", 0]
    assert found["Liabilities"][0] == pytest.approx(value(None, flows))


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ([["Year", "Gilt"], [1, 0.1]], 'no asset "Gilt". Did you mean "Gilts"'),
        ([["Year", "Return"], [41, 0.1]], "the cash flows end at year 40"),
        ([["Year", "Return"], [2027, 0.1]], "Count the years from 1"),
        ([["Year", "Return"], [1, 0.1], [1, 0.2]], "has this year twice"),
        ([["Year", "Return"], [1, -24]], "Did you mean -24%"),
    ],
)
def test_a_bad_path_is_named(paths, message):
    with pytest.raises(InputError, match=message):
        xlalm.project(TODAY, fund_of(GILTS), paths)


def test_a_sheet_of_the_users_own_named_paths_is_no_table(tmp_path):
    own = [["Year", "Mean", "5%"], [0, 1, 1]]
    folder = write_folder(
        tmp_path, cashflows=[["Year", "Benefits"], [1, 5]], curve=[[0.03]], paths=own
    )
    assert "paths" not in load_study(folder).tables


def test_outcomes_are_what_paths_summarises():
    fund = fund_of(GILTS, {"Scenarios": 200})
    found, summary = xlalm.outcomes(TODAY, fund, "Buffer", 5), xlalm.paths(TODAY, fund, "Buffer", 5)
    assert found.shape == (200, 6)
    assert list(found.mean()) == pytest.approx(list(summary["Mean"]))
    assert list(found.median()) == pytest.approx(list(summary["50%"]))

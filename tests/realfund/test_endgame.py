"""Releasing surplus, buying out, and what the sponsor and the members stand to gain or lose."""

from dataclasses import replace

import numpy as np
import pytest

import xlalm
from tests.realfund import funds, plain
from tests.realfund import test_no_free_lunch as fair
from tests.realfund.funds import CAPPED, CONDITIONAL, FULL, POLICY
from tests.realfund.test_credit_and_hedges import texts
from tests.realfund.test_projection import assert_agrees_with_numpy
from xlalm.errors import InputError
from xlalm.realfund.liabilities.bases import Basis
from xlalm.simulation.sampling import Sampling

pytestmark = pytest.mark.filterwarnings("ignore::xlalm.errors.XlalmWarning")

RELEASE = {"Surplus threshold": 1.1, "Surplus release": 0.5, "Members' share": 0.4}
BOTH = RELEASE | {"Buy-out trigger": 1.05}


def one_payment(levers, model=None, assets=100):
    """Riskless cash at a flat 3%, and 100 due at the end of year 10."""
    flows = {"Year": range(1, 11), "Benefits (none)": [0] * 9 + [100]}
    cash = [["Asset", "Excess return", "Volatility", "Duration"], ["Cash", 0, 0, 1]]
    model = {"Timing": "end", "Rate volatility": 0} | (model or {})
    bases = [["Basis", "Discount spread"], ["Insurer", -0.005]]
    fund = xlalm.real_fund(flows, 0.03, cash, None, model, bases=bases)
    return xlalm.project({"Initial assets": assets} | levers, fund)


def test_a_release_is_shared():
    year = one_payment(RELEASE).iloc[1]
    assert list(year[["Refund", "Liabilities"]]) == pytest.approx([5.608, 80.041], abs=5e-4)
    assert year["Net cost"] == pytest.approx(-year["Refund"] / 1.03)
    assert year["Cumulative cuts"] == 0
    in_full = one_payment(RELEASE | {"Surplus release": 1}, {"Surplus basis": "insurer"})
    assert in_full["Funding ratio (Insurer)"][1] == pytest.approx(1.1)


def test_a_buy_out_ends_the_fund():
    found = one_payment({"Buy-out trigger": 1}, {"Buy-out basis": "Insurer"})
    assert list(found["Refund"]) == pytest.approx([0, 22.927, *[0] * 9], abs=5e-4)
    after = found.iloc[1:]
    assert (after[["Bought out", "Funding ratio", "Funding ratio (Insurer)"]] == 1).all(axis=None)
    assert (after[["Buffer", "Buffer (Insurer)", "Contributions"]] == 0).all(axis=None)
    assert list(after["Lowest funding ratio"]) == pytest.approx([1.03**10] * 10)


def test_the_default_loss_in_closed_form():
    found = one_payment({}, {"Buy-out basis": "Insurer", "Sponsor default": 0.02}, assets=70)
    years = np.arange(1, 10)
    lacking = 100 / 1.025 ** (10 - years) - 70 * 1.03**years
    expected = np.cumsum(0.98 ** (years - 1) * 0.02 * lacking / 1.03**years)
    assert list(found["Default loss"][1:10]) == pytest.approx(expected)


@pytest.mark.parametrize("accrual", [None, CAPPED, CONDITIONAL])
@pytest.mark.parametrize("levers", [RELEASE, BOTH])
def test_both_rules_agree_with_numpy_and_the_ledger_adds_up(levers, accrual):
    flows = replace(funds.cashflows(25, accrual, (CONDITIONAL, CAPPED, FULL)), payroll=(90.0,) * 25)
    model = {
        "Surplus basis": "Fixed",
        "Sponsor default": 0.01,
        "Money": "real",
        "Smoothing years": 3,
    }
    fund = funds.with_every_risk(flows, model | {"Smoothing": "asymptotic"})
    policy = POLICY | levers | {"Initial assets": 1.02 * fund.liability.present_value}
    policy |= {"Surplus threshold": 1.2, "Amortisation period": 5}
    found = assert_agrees_with_numpy(fund, policy, 14)
    assert (found["Refund"] > 0).any()
    assert (0 < found["Bought out"][8].mean() < 1) == (levers is BOTH)
    fund, values = funds.under(fund, policy)
    ledger = fund.ledger(Sampling(70), values, int(found["Cumulative refunds"][6].argmax()), 14)
    for section in "Assets", "Liabilities":
        *parts, total = (line.values for line in ledger.lines if line.section == section)
        assert sum(parts) == pytest.approx(total)


@pytest.mark.parametrize("seed", range(3))
def test_no_threshold_share_or_trigger_creates_value(seed):
    """The sponsor's refunds, the members' benefits and what is left are worth today's assets."""
    random = np.random.default_rng(seed)
    fund = fair.random_fund(random, "rising", "end")
    flows = replace(fund.cashflows, tranches=fund.cashflows.tranches[2:3])
    fund = replace(
        fund, cashflows=flows, conventions=replace(fund.conventions, longevity_volatility=0)
    )
    levels = random.uniform([1, 0.2, 0.1, 1.1], [1.2, 1, 0.9, 1.2])
    policy = dict(zip(BOTH, levels, strict=True)) | {"Total hedge ratio": 0.7}
    policy["Initial assets"] = 1.05 * fund.liability.present_value
    found = funds.outcomes(fund, policy, fair.SAMPLING, fair.N_YEARS)
    paths = plain.all_paths(fund, fair.SAMPLING, fair.N_YEARS)
    discount = fair.deflators(fund, paths)
    level = (
        found["Purchasing power"][:-1] * np.cumprod(1 + paths.inflation, 0) / (1 + paths.inflation)
    )
    paid = (
        level
        * (1 + np.clip(paths.inflation, 0, 0.025))
        * np.array(flows.tranches[0].benefits)[:12, None]
    )
    together = (
        (paid * discount[1:]).sum(0) - found["Net cost"][-1] + found["Assets"][-1] * discount[-1]
    )
    assert 0.05 < found["Bought out"][-1].mean() < 0.95
    fair.assert_averages(together, policy["Initial assets"])


def test_the_duration_runs_down_with_the_cash_flows():
    whole = funds.build(funds.cashflows(60, None, (funds.NONE,))).liability
    basis, benefits = Basis(rate=0.04), whole.expected_benefits
    for year in 0, 17:
        times = np.arange(60 - year) + 0.5
        expected = np.average(times, weights=benefits[year:] * 1.04**-times)
        assert whole.durations_on(basis)[year] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("levers", "model", "message"),
    [
        ({"Surplus release": 0.5}, {}, 'works only with "Surplus threshold"'),
        ({"Buy-out trigger": 0.95}, {}, "below 100%"),
        ({"Members' share": 0.5}, {}, "nothing to share"),
        (RELEASE, {"Surplus basis": "Insurers"}, 'no basis "Insurers". Did you mean "Insurer"'),
    ],
)
def test_what_cannot_be_is_named(levers, model, message):
    with pytest.raises(InputError, match=message):
        one_payment(levers, model)


def test_a_threshold_under_full_funding_brings_a_warning():
    assert "from a fund in deficit" in texts(one_payment(RELEASE | {"Surplus threshold": 0.9}))
    assert "Note" not in one_payment(RELEASE)

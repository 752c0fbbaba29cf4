import numpy as np
import pytest

from tests.realfund import funds
from tests.realfund.funds import CAPPED, CONDITIONAL, FULL, NONE
from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation, Tranche
from xlalm.simulation.sampling import Sampling

MIXED = funds.cashflows(rules=(CONDITIONAL, CAPPED, FULL, NONE, Indexation("capped", 0.03, 0.05)))


def value_liability(flows, curve, timing, inflation):
    model = {"Timing": timing, "Inflation": inflation, "Inflation volatility": 0}
    return funds.build(flows, curve=curve, settings=model).liability


def level_annuity(amount, rule):
    return CashFlows(
        (Tranche("Benefits", (amount,) * 20, rule),),
        (5.0,) * 20,
        (3.0,) * 20,
        Tranche("Accrual", (1.0,) * 20, FULL),
    )


@pytest.mark.parametrize(("timing", "early"), [("start", 1), ("mid", 0.5), ("end", 0)])
@pytest.mark.parametrize(
    ("rule", "rise"), [(NONE, 0), (CONDITIONAL, 0), (FULL, 0.03), (CAPPED, 0.025)]
)
def test_an_annuity_has_its_closed_form(timing, early, rule, rise):
    value = value_liability(
        level_annuity(100.0, rule), Curve.of_zero_rates([1], [0.05]), timing, 0.03
    )
    net = 1.05 / (1 + rise)
    assert value.present_value == pytest.approx(100 * (1 - net**-20) / (net - 1) * net**early)
    assert value.macaulay_duration == pytest.approx(net / (net - 1) - 20 / (net**20 - 1) - early)
    assert value.modified_duration == pytest.approx(value.macaulay_duration / 1.05)


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
def test_sensitivities_match_revaluation(timing):
    value = value_liability(MIXED, funds.CURVE, timing, 0.02)
    times = value.times[value.times > 0]

    def bumped(rates=0.0, inflation=0.0):
        curve = Curve.of_zero_rates(times, funds.CURVE.zero_rates(times) + rates)
        return value_liability(MIXED, curve, timing, 0.02 + inflation).present_value

    up, down, total = bumped(1e-4), bumped(-1e-4), value.present_value
    assert value.pv01 == pytest.approx((down - up) / 2, rel=1e-5)
    assert value.convexity == pytest.approx((up + down - 2 * total) / 1e-8 / total, rel=1e-4)
    assert value.ie01 == pytest.approx((bumped(0, 1e-4) - bumped(0, -1e-4)) / 2, rel=1e-5)
    assert sum(map(value.value_of, MIXED.tranches)) == pytest.approx(total)
    assert value.pv01_by_year.sum() == pytest.approx(value.pv01)

    fund = funds.build(MIXED, settings={"Timing": timing, "Inflation volatility": 0})
    today = funds.outcomes(fund, {"Initial assets": 1.0}, Sampling(64), 0)["Liabilities"]
    np.testing.assert_allclose(today, total, rtol=1e-13)


def test_a_fund_that_owes_nothing_is_refused():
    with pytest.raises(InputError, match="the benefits are worth 0"):
        funds.build(level_annuity(0.0, NONE))

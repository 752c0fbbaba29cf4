import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.realfund import funds
from xlalm.errors import InputError
from xlalm.inverse.inversion import invert
from xlalm.inverse.problem import Target
from xlalm.simulation.measures import ASSETS, FUNDING_RATIO, Measure, Statistic
from xlalm.simulation.sampling import Sampling
from xlalm.simulation.simulator import Simulator
from xlalm.tables.inputs.policy import read_policy, select_levers

INITIAL = ["Initial assets", 1000, 1000, 1000]


def read(*rows, fund=None, to_invert=True):
    padded = ([*row, None, None][:4] for row in (INITIAL, *rows))
    grid = funds.grid("policy", [["Parameter", "Value", "Min", "Max"], *padded])
    fund = select_levers(grid, fund or funds.build())
    return fund, read_policy(grid, fund.levers, False, to_invert)


def test_only_the_policys_own_levers_are_parameters():
    fund, parameters = read(["credit", 0.2], ["hedge_ratio", 0.5])
    assert [each.name for each in parameters] == ["Initial assets", "Hedge ratio", "Credit"]
    assert parameters[0].scale == pytest.approx(fund.liability.present_value / 4, rel=0.05)
    assert_allclose(fund.weights([1000, 0.5, 0.2]), [0.25, 0.05, 0.1, 0.05, 0.27, 0.2, 0.05, 0.03])


def test_one_free_weight_stops_where_the_balancing_asset_would_leave_its_range():
    fund = funds.build(settings={"Balancing asset": "cash"})
    fund, parameters = read(["Equities", 0.25], ["Credit", 0.1, 0.1, 0.1], fund=fund)
    assert (parameters[1].lower, parameters[1].upper) == pytest.approx((0, 0.3))
    simulator = Simulator(fund, Sampling(64), [Measure(5, Statistic.MEAN, ASSETS)])
    result = invert(simulator, parameters, [Target(500.0)])
    assert fund.weights(result.policy)[[0, -1]] == pytest.approx([0.3, 0], abs=1e-9)


def test_wide_limits_do_not_matter_to_a_simulation():
    parameters = read(["Equities", 0.25], ["Credit", 0.1], to_invert=False)[1]
    assert [each.upper for each in parameters[1:]] == [1, 1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Cut trigger", 0.9]], '"Cut trigger".*works only with "Cut spread"'),
        ([["Catch-up", 0.1]], 'works only with "Indexation start"'),
        ([["Recovery contribution", 0.1]], 'works only with "Recovery trigger"'),
        ([["Hedge ration", 0.1]], 'Did you mean "Hedge ratio"'),
        ([["Hedge ratio", 50]], "Did you mean 50%"),
        ([["Equities", 0.7]], 'the weights leave -10.0% in "Government bonds"'),
        ([["Equities", 0.3, 0, 0.6], ["Credit", 0.1, 0, 0.2]], "at their Max.* leave -8.0%"),
        ([[row[0], row[3]] for row in funds.ASSETS], "every asset has a row"),
    ],
)
def test_a_policy_that_makes_no_sense(rows, message):
    with pytest.raises(InputError, match=message):
        read(*rows)


def test_levers_that_the_fund_cannot_use():
    flows = funds.cashflows(accrual=None, rules=[funds.FULL])
    fund = funds.build(flows, settings={"Balancing asset": "Cash"})
    with pytest.raises(InputError, match="no benefits are indexed conditionally"):
        read(["Indexation start", 1.1], ["Indexation full", 1.2], fund=fund)
    with pytest.raises(InputError, match="this is the Balancing asset"):
        read(["Cash", 0.1], fund=fund)
    unpaid = type(flows)(flows.tranches, (0.0,) * 80, flows.expenses, flows.accrual)
    with pytest.raises(InputError, match="Add a Contributions column"):
        read(["Contribution level", 1.1], fund=funds.build(unpaid))


@pytest.mark.parametrize(
    ("assets", "message"),
    [
        ([["A", 0.05, 0.1, 0.5], ["B", 0.05, 0.1, 0.4]], "the weights sum to 90.00%"),
        ([["A", 0.05, 0.1], ["B", 0.05, 0.1]], 'the column "Weight" is missing'),
        ([["Lump sum", 0.05, 0.1, 1.0]], "Rename the asset"),
        ([["A", "-100%", 0.1, 1.0]], "-100% leaves nothing"),
        ([["A", 0.05, 0.1, 1.0, None, 0.0, 0.8]], "above its Max 80.00%"),
    ],
)
def test_assets_that_make_no_fund(assets, message):
    with pytest.raises(InputError, match=message):
        funds.build(assets=assets)


def test_an_unknown_balancing_asset():
    with pytest.raises(InputError, match='Did you mean "Credit"'):
        funds.build(settings={"Balancing asset": "Credits"})


@pytest.mark.parametrize("n_years", [1, 3, 12])
def test_horizons_stay_within_the_cash_flows(n_years):
    fund = funds.build(funds.cashflows(n_years))
    values = Simulator(fund, Sampling(64), fund.default_measures).evaluate([[900.0]])
    assert np.isfinite(values).all()
    with pytest.raises(InputError, match=f"Use whole years from 0 to {n_years}"):
        Simulator(fund, Sampling(64), [Measure(n_years + 1, Statistic.MEAN, ASSETS)])


def invert_to_known_policy(choose_measures, method, sampling):
    """The known policy and the one found, and the measures of each."""
    fund, parameters = read(
        ["Contribution level", 1.0, 0.5, 2],
        ["Hedge ratio", 0.2, 0, 1],
        ["Indexation start", 1.15, 0.9, 1.25],
        ["Indexation full", 1.4, 1.25, 1.6],
        ["Cut trigger", 0.85, 0.7, 1.1],
        ["Cut spread", 5, 5, 5],
        ["Equities", 0.4],
    )
    known = np.array([1000, 1.3, 0.7, 1.05, 1.3, 0.95, 5, 0.2])
    simulator = Simulator(fund, sampling, choose_measures(fund))
    wanted = simulator.evaluate(known[None])[0]
    targets = [
        Target(level, True, level**-2 if measure.unit == "money" else 1.0, "exact")
        for level, measure in zip(wanted, simulator.measures, strict=True)
    ]
    found = invert(simulator, parameters, targets, method).policy
    return known, found, wanted, simulator.evaluate(found[None])[0]


@pytest.mark.parametrize("method", ["WLS", "QP", "LP"])
def test_smooth_targets_of_a_known_policy_lead_back_to_it(method):
    def smooth(fund):
        means = [m for m in funds.board_measures(fund, (1, 5, 15)) if m.statistic is Statistic.MEAN]
        return [*means, *(Measure(year, Statistic.STDEV, FUNDING_RATIO) for year in (1, 5))]

    known, found, wanted, reached = invert_to_known_policy(smooth, method, Sampling(2048))
    assert_allclose(reached, wanted, rtol=1e-3)
    assert_allclose(found, known, atol=0.01)


def test_percentile_targets_of_a_known_policy_are_met_at_the_default_scenarios():
    measures = funds.board_measures(funds.build(), (5, 15))
    *_, wanted, reached = invert_to_known_policy(lambda _: measures, "WLS", Sampling())
    # Mean cuts are close to zero, so they are held to a tenth of a point, not of a percent.
    sizes = np.where([m.quantity.name == "Cumulative cuts" for m in measures], 1.0, wanted)
    assert np.abs((reached - wanted) / sizes).max() < 1e-3

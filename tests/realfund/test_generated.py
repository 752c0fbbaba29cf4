import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.realfund import funds, plain
from xlalm.analyses.fund.departures import overruled_risks
from xlalm.errors import LimitError
from xlalm.realfund.economy.bonds import bond_returns, cash_returns
from xlalm.realfund.economy.curve import Curve
from xlalm.simulation.sampling import Sampling

N = 16384
MANY = Sampling(N, method="random")


@pytest.fixture(scope="module")
def paths():
    return plain.all_paths(funds.build(), MANY, 30)


def assert_mean(samples, expected):
    error = samples.std(axis=-1) / np.sqrt(N)
    assert (np.abs(samples.mean(axis=-1) - expected) <= 4 * error + 1e-12).all()


def economy_notes(fund):
    return [each.text for each in overruled_risks(fund.economy)]


def test_scenarios_reprice_todays_curve(paths):
    structure = funds.build().source.term_structure(30)
    deflators = np.cumprod(1 / (1 + cash_returns(structure, paths.states)), axis=0)
    for maturity in (0, 1, 10, 50):
        logs = structure.phi[1:31, maturity, None] + structure.psi[maturity] * paths.states[1:, 0]
        today = np.exp(funds.CURVE.log_discount(np.arange(1.0, 31) + maturity))
        assert_mean(deflators * np.exp(logs), today)


def test_growth_assets_keep_their_means_and_bonds_their_excess_over_cash(paths):
    assert_mean(paths.returns[:, :4], np.array([row[1] for row in funds.ASSETS[:4]]))
    means, durations = np.array([(row[1], row[4]) for row in funds.ASSETS[4:]]).T
    cash = cash_returns(funds.build().source.term_structure(30), paths.states)
    assert_mean(paths.returns[:, 4:] - cash[:, None], means - funds.CURVE.zero_rates(durations))


def test_assets_with_excess_returns_and_linkers_have_their_stated_moments():
    fund = funds.with_every_risk(funds.cashflows(10))
    paths = plain.all_paths(fund, MANY, 10)
    gaps = paths.returns - cash_returns(fund.source.term_structure(10), paths.states)[:, None]
    gaps -= np.array([[asset.excess_return] for asset in fund.assets])
    assert_mean(gaps, 0)
    assert_mean(gaps[0][:, None] * gaps[0], fund.economy.first_year_covariance)
    assert_allclose(gaps[0].std(axis=1), [a.volatility for a in fund.assets], rtol=0.02, atol=1e-15)


def test_assets_have_their_stated_volatilities_and_correlations(paths):
    volatilities = np.array([row[2] for row in funds.ASSETS])
    stated = funds.CORRELATION * np.outer(volatilities, volatilities)
    gaps = paths.returns[0] - paths.returns[0].mean(axis=1, keepdims=True)
    assert_mean(gaps[:, None] * gaps, stated)
    assert_allclose(funds.build().economy.first_year_covariance, stated, atol=1e-12)
    assert_allclose(paths.returns[29, :4].std(axis=1), volatilities[:4], rtol=0.03)
    assert economy_notes(funds.build()) == []


def test_rates_and_inflation_have_their_stated_moments(paths):
    years = np.arange(31)
    means = funds.build().economy.breakevens.means[:30]
    assert_allclose(means, 0.02, atol=0.0008)
    assert_mean(paths.inflation, means)
    assert_mean((paths.inflation - means[:, None]) ** 2, 1e-4 * (1 - 0.36 ** years[1:]) / 0.64)
    states = paths.states[:, 0]
    spread = 0.008**2 * (1 - np.exp(-0.1 * years)) / 0.1
    assert_mean((states - states.mean(axis=1, keepdims=True)) ** 2, spread)
    assert np.corrcoef(states[1], paths.inflation[0])[0, 1] == pytest.approx(0.3, abs=0.03)


def test_the_term_premium_is_what_a_ten_year_bond_earns_over_cash():
    fund = funds.build(settings={"Term premium": 0.01})
    states, structure = plain.all_paths(fund, MANY, 5).states, fund.source.term_structure(5)
    assert_mean(
        (1 + bond_returns(structure, states, 10)) / (1 + cash_returns(structure, states)), 1.01
    )


def test_without_volatility_every_bond_earns_the_forward_rate():
    curve = Curve.of_zero_rates([1, 2], [-0.01, 0.005])
    fund = funds.build(curve=curve, settings={"Rate volatility": 0})
    states = plain.all_paths(fund, Sampling(64), 2).states
    for duration in (0.25, 1, 2.5, 20):
        returns = bond_returns(fund.source.term_structure(2), states, duration)[:, 0]
        assert returns[1] == pytest.approx(1.005**2 / 0.99 - 1)
    assert bond_returns(fund.source.term_structure(2), states, 20)[0, 0] == pytest.approx(-0.01)


def test_a_duration_overrules_too_low_a_volatility_and_says_so():
    fund = funds.build(assets=[["Gilts", 0.03, 0.01, 1.0, 20]])
    paths = plain.all_paths(fund, MANY, 1)
    curve_only = bond_returns(fund.source.term_structure(2), paths.states, 20)
    assert np.corrcoef(paths.returns[0, 0], curve_only[0])[0, 1] == pytest.approx(1)
    of_log = 0.008 * np.sqrt((1 - np.exp(-0.1)) / 0.1) * (1 - np.exp(-0.05 * 19)) / 0.05
    expected = 1.024 * np.sqrt(np.expm1(of_log**2))
    assert paths.returns.std() == pytest.approx(expected, rel=0.02)
    assert (
        f'"Gilts" has a volatility of {expected:.2%}, not the 1.00% stated'
        in economy_notes(fund)[0]
    )


def test_durations_overrule_an_impossible_correlation_and_say_so():
    assets = [["Short", 0.03, 0.031, 0.5, 5], ["Long", 0.03, 0.1, 0.5, 20]]
    fund = funds.build(assets=assets, correlation=np.eye(2))
    returns = plain.all_paths(fund, MANY, 1).returns[0]
    assert_allclose(returns.std(axis=1), [0.031, 0.1], rtol=0.03)
    assert np.corrcoef(returns)[0, 1] > 0.8
    assert '"Short" and "Long" have a correlation of 0.8' in economy_notes(fund)[0]


@pytest.mark.parametrize("method", ["sobol", "random"])
def test_early_years_do_not_depend_on_the_horizon(method):
    fund, sampling = funds.build(), Sampling(100, method=method)
    longer = funds.outcomes(fund, funds.POLICY, sampling, 9)
    for n_years in (0, 4):
        for name, found in funds.outcomes(fund, funds.POLICY, sampling, n_years).items():
            assert_array_equal(found, longer[name][: n_years + 1])


def test_too_many_assets_for_sobol_points():
    assets = [[f"Asset {at}", 0.05, 0.1, 1 / 270] for at in range(270)]
    fund, sampling = funds.build(assets=assets, correlation=np.eye(270)), Sampling(64)
    with pytest.raises(LimitError, match="Set Sampling to random"):
        fund.source.draw(sampling, sampling.pieces[0], 80)

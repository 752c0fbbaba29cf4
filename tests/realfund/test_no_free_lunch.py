"""With no premium anywhere, no policy gains on average, and indexed payments are fairly priced."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.realfund import funds, plain
from tests.realfund.funds import CAPPED, FULL, NONE, OVER_CASH
from xlalm.realfund.economy.bonds import cash_returns
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import UNBOUNDED
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation, Tranche
from xlalm.simulation.sampling import Sampling

SAMPLING, N_YEARS = Sampling(8192), 12
SHAPES = {"rising": (0.01, 0.045), "inverted": (0.06, 0.025), "negative": (-0.008, -0.001)}


def assert_averages(samples, expected, n_errors=4.5):
    """Within sampling error. The batches are independent, and the Sobol points in one are not."""
    batches = samples.reshape(*samples.shape[:-1], 16, -1).mean(axis=-1)
    error = batches.std(axis=-1, ddof=1) / 4
    assert (np.abs(batches.mean(axis=-1) - expected) <= n_errors * error + 1e-9).all()


def deflators(fund, paths):
    cash = 1 + cash_returns(fund.source.term_structure(len(paths.inflation)), paths.states)
    return np.vstack([np.ones(cash.shape[1]), 1 / cash.cumprod(axis=0)])


def random_fund(random, shape, timing):
    short, long = np.array(SHAPES[shape]) + random.uniform(-0.003, 0.003, 2)
    curve = Curve.of_zero_rates([1, 7, 30], [short, (short + long) / 2, long])
    floor = random.uniform(-0.01, 0.02)
    rules = NONE, FULL, CAPPED, Indexation("capped", floor, floor + random.uniform(0.01, 0.05))
    tranches = (Tranche(str(at), tuple(random.uniform(0, 9, 35)), r) for at, r in enumerate(rules))
    zeros = (0.0,) * 35
    flows = CashFlows(tuple(tranches), zeros, zeros, Tranche("Accrual", zeros, NONE))
    weights = random.dirichlet(np.ones(4))
    assets = [
        ["Equities", 0.0, 0.15, weights[0], None, None],
        ["Gilts", 0.0, 0.1, weights[1], random.uniform(2, 25), None],
        ["Linkers", 0.0, 0.1, weights[2], random.uniform(2, 25), "yes"],
        ["Cash", 0.0, 0.0, weights[3], 1, None],
    ]
    model = {
        "Timing": timing,
        "Rate volatility": random.uniform(0.004, 0.012),
        "Inflation volatility": random.uniform(0.005, 0.02),
        "Inflation mean reversion": random.uniform(0.2, 1),
        "Rate-inflation correlation": random.uniform(-0.8, 0.8),
        "Breakeven volatility": random.choice([0, 0.004]),
        "Longevity volatility": random.choice([0, 0.01]),
    }
    correlation = np.array([[1, 0.2, 0.3, 0], [0.2, 1, 0.6, 0], [0.3, 0.6, 1, 0], [0, 0, 0, 1]])
    breakevens = Curve.of_zero_rates([1, 20], random.uniform(0, 0.05, 2))
    fund = funds.build(flows, assets, curve, correlation, model, breakevens, header=OVER_CASH)
    ends, posted = tuple(random.dirichlet(np.ones(4))), (0.0, *random.uniform(0, 1, 3))
    return replace(fund, mix=replace(fund.mix, end_weights=ends, collateral=posted))


def random_policy(random, fund, de_risks, totals):
    rules = {
        "De-risking start": random.uniform(0.7, 1.1),
        "De-risking end": random.uniform(1.1, 1.5),
        "De-risking years": random.uniform(5, 40),
        "End hedge ratio": random.uniform(0, 1.5),
        "Collateral buffer": random.uniform(0.01, 0.05),
    }
    hedges = plain.TOTALS if totals else ("Hedge ratio", "Inflation hedge ratio")
    return (rules if de_risks else {}) | {
        "Initial assets": fund.liability.present_value * random.uniform(0.7, 1.4),
        **{name: random.uniform(0, 1.5) for name in hedges},
    }


def benefits_paid(fund, paths):
    longevity = [fund.source.paths(SAMPLING, piece, N_YEARS)[1] for piece in SAMPLING.pieces]
    paid = np.zeros_like(paths.inflation)
    for tranche in fund.cashflows.tranches:
        rises = 1 + np.clip(paths.inflation, *plain.bounds_of(tranche.indexation))
        level = rises.cumprod(axis=0) / rises ** (1 - fund.conventions.elapsed)
        paid += level * np.array(tranche.benefits)[:N_YEARS, None]
    return paid * np.concatenate(longevity, axis=-1).prod(axis=1)[:-1]


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
@pytest.mark.parametrize("shape", SHAPES)
def test_no_policy_gains_on_average(shape, timing):
    random = np.random.default_rng([*shape.encode(), *timing.encode()])
    fund = random_fund(random, shape, timing)
    paths = plain.all_paths(fund, SAMPLING, N_YEARS)
    discount, elapsed = deflators(fund, paths), fund.conventions.elapsed
    paid = benefits_paid(fund, paths) * discount[1:] ** elapsed * discount[:-1] ** (1 - elapsed)
    for totals, de_risks in np.ndindex(2, 2):
        policy = random_policy(random, fund, de_risks, totals)
        found = funds.outcomes(fund, policy, SAMPLING, N_YEARS)
        topped_up = (np.diff(found["Cumulative contributions"], axis=0) * discount[1:]).sum(axis=0)
        assets, liabilities = (
            found[name][-1] * discount[-1] + paid.sum(axis=0) - found[name][0]
            for name in ("Assets", "Liabilities")
        )
        assert_averages(np.array([assets - topped_up, liabilities]), 0)


@pytest.mark.parametrize("bounds", [UNBOUNDED, (0.0, 0.025), (0.03, 0.05)])
@pytest.mark.parametrize("breakeven_volatility", [0, 0.005])
def test_an_indexed_payment_is_worth_what_the_scenarios_pay(bounds, breakeven_volatility):
    model = {
        "Inflation volatility": 0.015,
        "Breakeven volatility": breakeven_volatility,
        "Rate-inflation correlation": 0.6,
    }
    cash = [["Cash", 0.03, 0.0, 1.0, 1]]
    fund = funds.build(funds.cashflows(40), cash, settings=model, breakevens=funds.BREAKEVENS)
    paths, years = plain.all_paths(fund, Sampling(32768), 40), np.array([1, 10, 25, 40])
    index = (1 + np.clip(paths.inflation, *bounds)).cumprod(axis=0)
    logs = fund.economy.breakevens.outlook(bounds, 5, 40, 40).today[years]
    prices = np.exp(logs + fund.curve.log_discount(years))
    assert_averages((index * deflators(fund, paths)[1:])[years - 1], prices)
    if bounds == UNBOUNDED:
        assert_allclose(logs, -funds.BREAKEVENS.log_discount(years), atol=1e-13)


def test_apart_from_rates_the_price_index_averages_to_the_curve():
    model = {"Rate-inflation correlation": 0, "Breakeven volatility": 0.004}
    fund = funds.build(settings=model, breakevens=funds.BREAKEVENS)
    index = (1 + plain.all_paths(fund, SAMPLING, 30).inflation).cumprod(axis=0)
    assert_averages(index[4::5], np.exp(-funds.BREAKEVENS.log_discount(np.arange(5.0, 31, 5))))


def test_longevity_has_its_mean_and_volatility_and_leaves_the_markets_alone():
    fund = funds.build(funds.cashflows(30, None), settings={"Longevity volatility": 0.02})
    policy, many = {"Initial assets": 1000}, Sampling(16384)
    with_it, without = (
        funds.outcomes(each, policy, many, 9)["Liabilities"]
        for each in (fund, funds.build(fund.cashflows))
    )
    assert_averages(with_it / without, 1)
    assert_allclose((with_it / without)[[1, 9]].std(axis=1), [0.02, 0.06], rtol=0.02)

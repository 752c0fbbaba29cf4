"""Jang, Jo and Kim's rule, set up for a real fund.

The policy's growth assets stand for their unconstrained fund: these give σ_Y and the Sharpe ratio,
which imply the risk aversion. The carry D is cash less the basis's interest, on today's curve.
"""

from dataclasses import replace
from functools import lru_cache
from math import ceil, exp, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.ldi.allocator import Allocator, LiabilityGrowth
from xlalm.ldi.portfolio import Portfolio
from xlalm.ldi.trading import trading_rule
from xlalm.realfund.economy.scenarios import Economy
from xlalm.realfund.liabilities.valuation import Valuation

_LEAST = 1e-6


def var_rule(
    valuation: Valuation,
    economy: Economy,
    growth_weights: Floats,
    funding_ratio: float,
    floor: float,
    probability: float,
    horizon: float,
) -> tuple[Floats, float]:
    """`(n_years, 2, n_nodes)`: funding ratios, and each one times its multiplier.

    Also the shortfall probability aimed at, which is the lowest that the fund can afford if it
    cannot afford `probability`.
    """
    growth, covariance = economy.first_year_moments
    cash = np.exp(-np.diff(valuation.curve.log_discount(np.arange(ceil(horizon) + 1.0))))
    of_logs = np.log1p(np.maximum(covariance / np.outer(growth, growth), -0.99))
    volatility = max(sqrt(max(float(growth_weights @ of_logs @ growth_weights), 0.0)), _LEAST)
    sharpe_ratio = max(float(growth_weights @ np.log(growth / cash[0])) / volatility, _LEAST)
    basis = valuation.conventions.bases[0]
    interest = cash + basis.spread if basis.rate is None else 1 + basis.rate
    over_cash = tuple(np.log(interest / cash).tolist())
    ratio = max(funding_ratio, _LEAST)
    return _rule(volatility, sharpe_ratio, over_cash, ratio, floor, probability, horizon)


@lru_cache(maxsize=64)
def _rule(
    volatility: float,
    sharpe_ratio: float,
    over_cash: tuple[float, ...],
    ratio: float,
    floor: float,
    probability: float,
    horizon: float,
) -> tuple[Floats, float]:
    excess = np.array([sharpe_ratio * volatility])
    direction = np.array([1 / volatility])
    portfolio = Portfolio(("Growth",), excess, np.array([[volatility]]), direction, sharpe_ratio)
    liability = LiabilityGrowth(tuple(range(1, len(over_cash) + 1)), over_cash)
    aversion = sharpe_ratio / volatility
    allocator = Allocator(portfolio, 0.0, liability, aversion, floor, probability, horizon)
    affordable = allocator.lowest_shortfall_probability(ratio * (1 - _LEAST))
    allocator = replace(allocator, shortfall_probability=max(probability, affordable))
    position = allocator.start(ratio) or allocator.unconstrained(ratio)
    years = range(len(over_cash))
    ratios, exposures = trading_rule(position.claim, horizon - np.array(years)[:, None])
    to_today = np.array([exp(liability.between(year, horizon)) for year in years])[:, None, None]
    rule = to_today * np.stack([ratios, exposures / allocator.volatility], axis=1)
    return rule, allocator.shortfall_probability

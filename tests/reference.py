"""The stylised fund in plain vectorised NumPy, following the paper's equations line by line."""

from collections import defaultdict

import numpy as np

from xlalm.simulation.measures import Statistic


def shocks(sampling, n_years):
    """The simulator's own standard normal draws, `(n_years, n_scenarios)`."""
    return np.hstack([sampling.shocks(piece, n_years) for piece in sampling.pieces])


def risky_growth(fund, shocks):
    """The risky asset's growth factors. No policy changes them, so they count as scenarios."""
    volatility = fund.risky_volatility
    return np.exp(fund.risky_return - volatility**2 / 2 + volatility * shocks)


def project(fund, growth, policy, horizons):
    """Assets and liabilities in today's money, by horizon."""
    initial, guarantee, distribution, target, share = policy
    rate = fund.interest_rate
    g = np.exp(rate) if fund.compounding == "continuous" else 1 + rate
    assets, liabilities = np.full(growth.shape[1], float(initial)), np.ones(growth.shape[1])
    risky, riskless = share * assets, (1 - share) * initial
    kept = {0: (assets, liabilities)}
    for year in range(1, max(horizons) + 1):
        indexation = np.maximum(distribution * (assets / liabilities - target), guarantee)
        liabilities = liabilities * g * (1 + indexation)
        if fund.rebalancing == "yearly":
            risky, riskless = share * assets, (1 - share) * assets
        risky, riskless = risky * growth[year - 1], riskless * g
        assets = risky + riskless
        if year in horizons:
            deflator = (g * (1 + fund.inflation)) ** year
            kept[year] = (assets / deflator, liabilities / deflator)
    return kept


QUANTITIES = {
    "Assets": lambda assets, liabilities: assets,
    "Liabilities": lambda assets, liabilities: liabilities,
    "Buffer": lambda assets, liabilities: assets - liabilities,
    "Funding ratio": lambda assets, liabilities: assets / liabilities,
}


def tail_mean(outcomes, level):
    worst_first = np.sort(outcomes) if level <= 0.5 else np.sort(outcomes)[::-1]
    count = max(min(level, 1 - level) * len(outcomes), 1)
    return np.average(worst_first, weights=np.clip(count - np.arange(len(outcomes)), 0, 1))


STATISTICS = {
    Statistic.MEAN: lambda outcomes, level: outcomes.mean(),
    Statistic.STDEV: lambda outcomes, level: outcomes.std(ddof=1),
    Statistic.PERCENTILE: np.quantile,
    Statistic.TAIL_MEAN: tail_mean,
    Statistic.CHANCE_BELOW: lambda outcomes, level: np.mean(outcomes < level),
    Statistic.CHANCE_ABOVE: lambda outcomes, level: np.mean(outcomes > level),
    Statistic.CHANCE_AT_MOST: lambda outcomes, level: np.mean(outcomes <= level),
    Statistic.CHANCE_AT_LEAST: lambda outcomes, level: np.mean(outcomes >= level),
}


def evaluate(fund, growth, policies, measures):
    """The measures `(n_policies, n_measures)` on the scenarios of `risky_growth`."""
    groups = defaultdict(list)
    for column, measure in enumerate(measures):
        groups[measure.horizon, measure.quantity.name, measure.statistic].append(column)
    values = np.empty((len(policies), len(measures)))
    for row, policy in enumerate(policies):
        kept = project(fund, growth, policy, {measure.horizon for measure in measures})
        for (horizon, name, statistic), columns in groups.items():
            outcomes = QUANTITIES[name](*kept[horizon])
            levels = [measures[column].level for column in columns]
            if statistic is Statistic.PERCENTILE:  # One partition serves every level.
                values[row, columns] = np.quantile(outcomes, levels)
            else:
                values[row, columns] = [STATISTICS[statistic](outcomes, x) for x in levels]
    return values

"""The real fund in plain vectorised NumPy, sharing no arithmetic with the kernel.

It keeps every future payment of every tranche on every path, and indexes and cuts them all.
"""

import numpy as np

from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.scenarios import Paths
from xlalm.simulation.measures import Statistic


def all_paths(fund, sampling, n_years):
    parts = [vars(fund.economy.paths(sampling, piece, n_years)) for piece in sampling.pieces]
    return Paths(**{name: np.concatenate([p[name] for p in parts], axis=-1) for name in parts[0]})


def guaranteed(indexation, inflation):
    if indexation.rule == "capped":
        return np.clip(inflation, indexation.floor, indexation.cap)
    return inflation * (indexation.rule == "full")


def funding_ratio(assets, liabilities):
    with np.errstate(all="ignore"):
        return np.where(liabilities > 0, np.minimum(assets / liabilities, 10), 10)


class Market:
    """What no policy changes, worked out once: discount factors by year, and bond returns."""

    def __init__(self, fund, paths):
        self.paths, n, n_years = paths, fund.cashflows.n_years, len(paths.inflation)
        self.elapsed = {"start": 0, "mid": 0.5, "end": 1}[fund.conventions.timing]
        self.times = np.arange(n) + self.elapsed
        structure = fund.economy.term_structure(n_years, max(n, 30))
        whole = np.arange(len(structure.psi))

        def logs(year, maturities):
            psi = np.array([np.interp(maturities, whole, column) for column in structure.psi.T])
            phi = np.interp(maturities, whole, structure.phi[year])
            return phi[:, None] + psi.T @ paths.states[year]

        bend = np.zeros(n + n_years)
        if isinstance(fund.economy, GeneratedEconomy):
            bend[:n] = fund.curve.log_discount(self.times) - logs(0, self.times)[:, 0]
        years = range(n_years + 1)
        self.discounts = [np.exp(logs(t, self.times) + bend[t : t + n, None]) for t in years]
        terms = np.array([1, *(max(asset.duration, 1) for asset in fund.assets)])
        self.bonds = [np.exp(logs(t, terms - 1) - logs(t - 1, terms)) for t in years[1:]]


def weights_of(fund, policy):
    holdings = fund.mix.holdings
    weights = np.array([policy.get(each.name, each.weight) for each in holdings])
    free = [at for at, each in enumerate(holdings) if each.name not in policy]
    named = [at for at in free if holdings[at].name == fund.mix.balancing]
    weights[max(named or free, key=lambda at: weights[at])] += 1 - weights.sum()
    return weights


class Benefits:
    """One tranche. Those accrued today share a `level`; new accrual needs a row a payment."""

    def __init__(self, tranche, market, inflation, is_accrual):
        n = market.discounts[0].shape[1]
        self.indexation, self.is_accrual = tranche.indexation, is_accrual
        self.is_conditional = tranche.indexation.rule == "conditional"
        self.pattern = np.array(tranche.benefits)
        self.assumed = 1 + guaranteed(tranche.indexation, inflation)
        self.growth = self.assumed**market.times
        self.level, self.full = np.ones(n), np.zeros(len(self.pattern))
        self.rows = np.zeros((len(self.pattern), n)) if is_accrual else self.pattern

    def value(self, discounts):
        n = len(self.rows)
        if self.is_accrual:
            return np.einsum("m,mn,mn->n", self.growth[:n], self.rows, discounts[:n])
        return self.level * ((self.growth[:n] * self.rows) @ discounts[:n])

    def full_value(self, discounts, prices):
        amounts = self.full if self.is_accrual else self.rows
        return prices * (amounts @ discounts[: len(amounts)])

    def take_due(self):
        due = self.rows[0] * (1 if self.is_accrual else self.level) if len(self.rows) else 0
        self.rows, self.full = self.rows[1:], self.full[1:]
        return due

    def adjust(self, factor, restored, prices, wages, uncut):
        if not self.is_accrual:
            self.level = self.level * factor * (1 - restored) + restored * prices
            return
        rows = np.outer(self.pattern, wages * prices * uncut)
        rows[:-1] += self.rows * (factor * (1 - restored))
        if np.any(restored):
            rows[:-1] += np.outer(self.full, restored * prices)
        self.rows, self.full = rows, np.append(self.full, 0) + wages * self.pattern


def project(fund, market, policy):
    """Each quantity by name: `(n_years + 1, n_scenarios)`."""
    flows, basis, paths, part = fund.cashflows, fund.conventions, market.paths, market.elapsed
    n, weights, lever = paths.states.shape[2], weights_of(fund, policy), policy.get
    tranches = [
        Benefits(each, market, fund.economy.inflation.mean, False) for each in flows.tranches
    ]
    accrual = Benefits(flows.accrual, market, fund.economy.inflation.mean, True)
    everything = [*tranches, accrual] if accrual.pattern.any() else tranches
    today = [each.value(market.discounts[0]) for each in tranches]
    liabilities = sum(today)
    assets = np.full(n, policy["Initial assets"] + lever("Lump sum", 0))
    paid_in, prices, uncut = np.full(n, lever("Lump sum", 0)), np.ones(n), np.ones(n)
    lowest, history = np.inf, []
    for year in range(len(paths.inflation) + 1):
        if year:
            inflation, discounts = paths.inflation[year - 1], market.discounts[year]
            prices_then, prices = prices * (1 + inflation) ** part, prices * (1 + inflation)
            wages = (1 + basis.real_wage_growth) ** year
            income = lever("Contribution level", 1) * flows.contributions[year - 1]
            if basis.indexed_contributions:
                income *= prices_then * (1 + basis.real_wage_growth) ** (year - 1 + part)
            shortfall = np.maximum(lever("Recovery trigger", 0) * liabilities - assets, 0)
            income = income + lever("Recovery contribution", 0) * shortfall
            net, later, expected, values, rises = (
                income - flows.expenses[year - 1],
                liabilities,
                0,
                [],
                [],
            )
            for each in everything:
                due, value = each.take_due(), each.value(discounts)
                rises.append(1 + guaranteed(each.indexation, inflation))
                net = net - due * rises[-1] ** part
                later = later - due * each.growth[0] * market.discounts[year - 1][0]
                expected = expected + value * each.assumed
                values.append(value * rises[-1])

            rate = np.maximum(weights @ paths.returns[year - 1], -1)
            cash, *bonds = market.bonds[year - 1]
            bond_gain = np.maximum(assets + (1 - part) * net, 0) * (weights @ (bonds - cash))
            cover = lever("Hedge ratio", 0) * np.minimum(4 * funding_ratio(assets, liabilities), 1)
            hedge = cover * (expected - later * cash - bond_gain)
            assets = assets * (1 + rate) + net * (1 + rate) ** (1 - part) + hedge
            top_up, assets = np.maximum(-assets, 0), np.maximum(assets, 0)
            real = basis.in_todays_money
            paid_in = paid_in + (
                income / prices_then + top_up / prices if real else income + top_up
            )

            new = wages * prices * ((accrual.pattern * accrual.growth) @ discounts)
            ratio, granted, cut = funding_ratio(assets, sum(values) + new), 0, 0
            start, full = lever("Indexation start", np.inf), lever("Indexation full", np.inf)
            share = (
                np.clip((ratio - start) / (full - start), 0, 1) if full > start else ratio > start
            )
            granted = share * np.maximum(inflation, 0)
            if "Cut trigger" in policy:
                cut = np.clip((1 - ratio / policy["Cut trigger"]) / policy["Cut spread"], 0, 0.9)
            factors = [(1 - cut) * (1 + granted * each.is_conditional) for each in everything]
            values = [value * factor for value, factor in zip(values, factors, strict=True)]
            liabilities, uncut, restored = sum(values) + new * (1 - cut), uncut * (1 - cut), 0
            if "Catch-up" in policy:
                arrears = sum(
                    each.full_value(discounts, prices) - value
                    for each, value in zip(everything, values, strict=True)
                    if each.is_conditional
                )
                budget = policy["Catch-up"] * np.maximum(assets / max(start, full) - liabilities, 0)
                restored = np.minimum(budget / np.where(arrears > 0, arrears, np.inf), 1)
                liabilities = liabilities + restored * arrears
            for each, rise, factor in zip(everything, rises, factors, strict=True):
                each.adjust(rise * factor, restored * each.is_conditional, prices, wages, 1 - cut)

        deflator = prices if basis.in_todays_money else 1
        ratio = funding_ratio(assets, liabilities)
        lowest = np.minimum(lowest, ratio)
        index = sum(each.level * value for each, value in zip(tranches, today, strict=True))
        history.append(
            {
                "Assets": assets / deflator,
                "Liabilities": liabilities / deflator,
                "Buffer": (assets - liabilities) / deflator,
                "Funding ratio": ratio,
                "Lowest funding ratio": lowest,
                "Cumulative contributions": paid_in,
                "Purchasing power": index / sum(today) / prices,
                "Cumulative cuts": 1 - uncut,
            }
        )
    return {name: np.array([year[name] for year in history]) for name in history[0]}


def evaluate(fund, market, policies, measures):
    """Means and percentiles, `(n_policies, n_measures)`."""
    names, rows = [lever.name for lever in fund.levers], []
    for policy in policies:
        found = project(fund, market, dict(zip(names, policy, strict=True)))
        samples = [(found[each.quantity.name][each.horizon], each) for each in measures]
        rows.append(
            [
                x.mean() if m.statistic is Statistic.MEAN else np.quantile(x, m.level)
                for x, m in samples
            ]
        )
    return np.array(rows)

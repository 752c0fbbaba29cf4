"""The real fund in plain vectorised NumPy, sharing no arithmetic with the kernel.

It keeps every future payment of every tranche on every path, and indexes and cuts them all. Its
swaps are explicit holdings of zero-coupon bonds. Only the scenarios and the prices in them are the
product's, and other tests check those.
"""

import numpy as np

from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.scenarios import Paths


def all_paths(fund, sampling, n_years):
    parts = [vars(fund.economy.paths(sampling, piece, n_years)) for piece in sampling.pieces]
    return Paths(**{name: np.concatenate([p[name] for p in parts], axis=-1) for name in parts[0]})


def bounds_of(indexation):
    bounds = {"capped": (indexation.floor, indexation.cap), "full": (-np.inf, np.inf)}
    return bounds.get(indexation.rule, (0.0, 0.0))


def funding_ratio(assets, liabilities):
    with np.errstate(all="ignore"):
        return np.where(liabilities > 0, np.minimum(assets / liabilities, 10), 10)


class Market:
    """What no policy changes, worked out once. Prices are `(n_payments, n_scenarios)` by year."""

    def __init__(self, fund, sampling, n_years):
        self.fund, self.n_years, n = fund, n_years, fund.cashflows.n_years
        self.paths = paths = all_paths(fund, sampling, n_years)
        pieces = [fund.paths(sampling, piece, n_years)[1] for piece in sampling.pieces]
        self.longevity = np.concatenate(pieces, axis=-1).prod(axis=1)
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
        self.uplifts = np.ones((n_years, len(fund.assets), sampling.n_scenarios))
        for at in (at for at, asset in enumerate(fund.assets) if asset.linked):
            ends = self.increases((-np.inf, np.inf), terms[at + 1] - np.array([0, 1]), 30)
            self.uplifts[:, at] = (1 + paths.inflation) * ends[1:, 1] / ends[:-1, 0]

    def increases(self, bounds, times, longest):
        """What indexation makes 1 worth, `(n_years + 1, n_times, n_scenarios)`."""
        breakevens, n_years = self.fund.economy.breakevens, self.n_years
        outlook = breakevens.outlook(bounds, n_years, longest, n_years + longest)
        shares = np.array(
            [np.interp(times, range(longest + 1), row) for row in np.eye(longest + 1)]
        )
        states = enumerate(self.paths.inflation_states)
        return np.exp([shares.T @ outlook.at(year, its) for year, its in states])

    def on(self, basis, year, shift=0.0):
        times = self.times[:, None]
        rates = self.discounts[year] ** (-1 / np.maximum(times, 0.5)) - 1 + basis.spread
        return (1 + shift + (rates if basis.rate is None else basis.rate + 0 * rates)) ** -times


def weights_of(fund, policy):
    holdings = fund.mix.holdings
    weights = np.array([policy.get(each.name, each.weight) for each in holdings])
    free = [at for at, each in enumerate(holdings) if each.name not in policy]
    named = [at for at in free if holdings[at].name == fund.mix.balancing]
    weights[max(named or free, key=lambda at: weights[at])] += 1 - weights.sum()
    return weights


class Benefits:
    """One tranche's payments still to come on each path, and what they would be in full."""

    def __init__(self, tranche, market, sign=1, accrues=False):
        self.bounds, self.sign, self.accrues = bounds_of(tranche.indexation), sign, accrues
        self.is_conditional = tranche.indexation.rule == "conditional"
        self.increases = market.increases(self.bounds, market.times, len(market.times))
        self.pattern = sign * np.array(tranche.benefits)[:, None]
        self.level = np.ones(market.longevity.shape[1])
        self.payments = self.pattern * self.level * (not accrues)
        self.in_full = self.payments.copy()

    def expected(self, year):
        return self.payments * self.increases[year]

    def move_on(self):
        self.payments, self.in_full = later(self.payments), later(self.in_full)

    def scale(self, factor):
        self.payments, self.level = self.payments * factor, self.level * factor


def later(by_maturity):
    """The same dates a year on."""
    return np.vstack([by_maturity[1:], np.zeros(by_maturity.shape[1])])


class Fund:
    """One policy's books on every path."""

    def __init__(self, market, policy):
        self.market, self.policy, self.lever = market, policy, policy.get
        self.fund, self.flows = market.fund, market.fund.cashflows
        self.conventions, self.basis = self.fund.conventions, self.fund.conventions.bases[0]
        self.tranches = [Benefits(each, market) for each in self.flows.tranches]
        self.accrual = Benefits(self.flows.accrual, market, accrues=True)
        costs = [Benefits(self.flows.normal_cost, market, -1)] if self.flows.normal_cost else []
        self.everything = [*self.tranches, self.accrual, *costs]
        self.shares = [(t.expected(0) * market.on(self.basis, 0)).sum(0) for t in self.tranches]
        ones = np.ones(market.longevity.shape[1])
        self.year, self.prices, self.uncut, self.lowest = 0, ones, ones, np.inf
        self.assets = ones * (policy["Initial assets"] + self.lever("Lump sum", 0))
        self.paid_in = ones * self.lever("Lump sum", 0)

    def expected(self):
        owed = sum(each.expected(self.year) for each in self.everything)
        return self.market.longevity[self.year] * owed

    def liabilities(self, basis=None):
        return (self.expected() * self.market.on(basis or self.basis, self.year)).sum(axis=0)

    def contributions(self, prices):
        wages = (1 + self.conventions.real_wage_growth) ** (self.year + self.market.elapsed)
        scheduled = self.lever("Contribution level", 1) * self.flows.contributions[self.year]
        scheduled *= prices * wages if self.conventions.indexed_contributions else 1
        shortfall = self.lever("Recovery trigger", 0) * self.liabilities() - self.assets
        return scheduled + self.lever("Recovery contribution", 0) * np.maximum(shortfall, 0)

    def run_year(self):
        market, year, part = self.market, self.year, self.market.elapsed
        inflation, longevity = market.paths.inflation[year], market.longevity[year]
        prices_then = self.prices * (1 + inflation) ** part
        income, weights = self.contributions(prices_then), weights_of(self.fund, self.policy)
        cover = np.minimum(4 * funding_ratio(self.assets, self.liabilities()), 1)
        bonds_held = later(market.on(self.basis, year) / market.discounts[year])
        hedged, paid, surprise = later(self.expected()), 0, 0
        for each in self.everything:
            rise = 1 + np.clip(inflation, *each.bounds)
            due = longevity * each.payments[0] * (each.sign > 0)
            paid = paid + due * rise**part
            surprise = surprise + due * (rise**part - each.increases[year][0])
            each.move_on()
            each.scale(rise)
        self.year, self.prices = year + 1, self.prices * (1 + inflation)

        (cash, *bonds), closing = market.bonds[year], market.discounts[year + 1]
        net = income - paid - self.flows.expenses[year]
        invested = np.maximum(self.assets + (1 - part) * net, 0)
        on_rates = (bonds_held * hedged * (closing - later(market.discounts[year]) * cash)).sum(0)
        on_rates -= invested * (weights @ (bonds - cash))
        moved = self.expected() * longevity / market.longevity[year + 1] - hedged
        on_inflation = (bonds_held * moved * closing).sum(0) + surprise * cash ** (1 - part)
        on_inflation -= invested * (weights @ (bonds * (market.uplifts[year] - 1)))
        swaps = self.lever("Hedge ratio", 0) * on_rates
        swaps += self.lever("Inflation hedge ratio", 0) * on_inflation
        growth = np.maximum(1 + weights @ market.paths.returns[year], 0)
        assets = self.assets * growth + net * growth ** (1 - part) + cover * swaps
        top_up, self.assets = np.maximum(-assets, 0), np.maximum(assets, 0)
        if self.conventions.in_todays_money:
            income, top_up = income / prices_then, top_up / self.prices
        self.paid_in = self.paid_in + income + top_up
        self.decide(inflation)

    def decide(self, inflation):
        """Credit the year's accrual, which shares in the cut but not in the increases."""
        discounts = self.market.longevity[self.year] * self.market.on(self.basis, self.year)
        earned = self.accrual.pattern * (1 + self.conventions.real_wage_growth) ** self.year
        new = (earned * self.prices * self.accrual.increases[self.year] * discounts).sum(axis=0)
        ratio, cut = funding_ratio(self.assets, self.liabilities() + new), 0
        start, full = self.lever("Indexation start", np.inf), self.lever("Indexation full", np.inf)
        share = np.clip((ratio - start) / (full - start), 0, 1) if full > start else ratio > start
        if "Cut trigger" in self.policy:
            cut = np.clip(
                (1 - ratio / self.policy["Cut trigger"]) / self.policy["Cut spread"], 0, 0.9
            )
        for each in self.everything:
            each.scale((1 - cut) * (1 + share * np.maximum(inflation, 0) * each.is_conditional))
        if "Catch-up" in self.policy:
            behind = [each for each in self.everything if each.is_conditional]
            gaps = [each.in_full * self.prices - each.payments for each in behind]
            arrears = (sum(gaps) * discounts).sum(axis=0)
            surplus = self.assets / max(start, full) - self.liabilities() - new * (1 - cut)
            budget = self.policy["Catch-up"] * np.maximum(surplus, 0)
            restored = np.minimum(budget / np.where(arrears > 0, arrears, np.inf), 1)
            for each, gap in zip(behind, gaps, strict=True):
                each.payments = each.payments + restored * gap
                each.level = each.level + restored * (self.prices - each.level)
        self.accrual.payments = self.accrual.payments + earned * self.prices * (1 - cut)
        self.accrual.in_full = self.accrual.in_full + earned
        self.uncut = self.uncut * (1 - cut)

    def quantities(self):
        deflator = self.prices if self.conventions.in_todays_money else 1
        found = {}
        for basis in self.conventions.bases:
            suffix, liabilities = f" ({basis.name})" if basis.name else "", self.liabilities(basis)
            found[f"Liabilities{suffix}"] = liabilities / deflator
            found[f"Funding ratio{suffix}"] = funding_ratio(self.assets, liabilities)
        self.lowest = np.minimum(self.lowest, found["Funding ratio"])
        level = sum(t.level * share for t, share in zip(self.tranches, self.shares, strict=True))
        return found | {
            "Assets": self.assets / deflator,
            "Buffer": self.assets / deflator - found["Liabilities"],
            "Lowest funding ratio": self.lowest,
            "Cumulative contributions": self.paid_in,
            "Purchasing power": level / sum(self.shares) / self.prices,
            "Cumulative cuts": 1 - self.uncut,
        }


def project(market, policy):
    """Each quantity by name: `(n_years + 1, n_scenarios)`."""
    fund = Fund(market, policy)
    history = [fund.quantities()]
    for _ in range(market.n_years):
        fund.run_year()
        history.append(fund.quantities())
    return {name: np.array([year[name] for year in history]) for name in history[0]}

"""The real fund in plain vectorised NumPy, sharing no arithmetic with the kernel.

It keeps every future payment of every tranche on every path, and indexes and cuts them all. Its
swaps are explicit holdings of zero-coupon bonds. Only the scenarios and the prices in them are the
product's, and other tests check those.
"""

import numpy as np

from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.outlook import NO_WEDGE
from xlalm.realfund.economy.scenarios import Paths

TOTALS = "Total hedge ratio", "Total inflation hedge ratio"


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
        pieces = [fund.source.paths(sampling, piece, n_years)[1] for piece in sampling.pieces]
        self.longevity = np.concatenate(pieces, axis=-1).prod(axis=1)
        self.elapsed = {"start": 0, "mid": 0.5, "end": 1}[fund.conventions.timing]
        self.times = np.arange(n) + self.elapsed
        structure = fund.economy.term_structure(n_years, max(n, 60))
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
        self.logs = logs
        self.uplifts = np.ones((n_years, len(fund.assets), sampling.n_scenarios))
        for at in (at for at, asset in enumerate(fund.assets) if asset.linked):
            ends = self.increases((-np.inf, np.inf), terms[at + 1] - np.array([0, 1]), 30)
            self.uplifts[:, at] = (1 + paths.inflation) * ends[1:, 1] / ends[:-1, 0]

    def increases(self, bounds, times, longest, wedge=NO_WEDGE):
        """What indexation makes 1 worth, `(n_years + 1, n_times, n_scenarios)`."""
        breakevens, n_years = self.fund.economy.breakevens, self.n_years
        outlook = breakevens.outlook(bounds, n_years, longest, n_years + longest, wedge)
        shares = np.array(
            [np.interp(times, range(longest + 1), row) for row in np.eye(longest + 1)]
        )
        states = enumerate(self.paths.inflation_states)
        return np.exp([shares.T @ outlook.at(year, its) for year, its in states])

    def spread(self, basis, year):
        credit = [asset.name for asset in self.fund.assets if asset.kind == "credit"]
        gap = self.paths.spreads[year, credit.index(basis.follows)] if basis.follows else 0
        return basis.spread + basis.share * gap

    def on(self, basis, year, shift=0.0):
        times = self.times[:, None]
        rates = self.discounts[year] ** (-1 / np.maximum(times, 0.5)) - 1 + self.spread(basis, year)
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
        self.wedge = tranche.indexation.wedge
        self.increases = market.increases(self.bounds, market.times, len(market.times), self.wedge)
        self.pattern = sign * np.array(tranche.benefits)[:, None]
        self.level = np.ones(market.longevity.shape[1])
        self.guaranteed = self.level
        self.payments = self.pattern * self.level * (not accrues)
        self.in_full = self.payments.copy()

    def expected(self, year):
        return self.payments * self.increases[year]

    def move_on(self):
        self.payments, self.in_full = later(self.payments), later(self.in_full)

    def scale(self, factor):
        self.payments, self.level = self.payments * factor, self.level * factor


def furthest(holds, start, end):
    """How far from `start` towards `end` it holds, on each path."""
    for _ in range(45):
        middle = (start + end) / 2
        good = holds(middle)
        start, end = np.where(good, middle, start), np.where(good, end, middle)
    return start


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
        self.contributed, self.topped_up, self.highest = self.paid_in, 0 * ones, {}
        self.payroll = self.flows.payroll or (np.inf,) * self.flows.n_years
        wages = (1 + self.conventions.real_wage_growth) ** market.elapsed
        self.rate = (
            self.contributed / self.payroll[0] / wages**self.conventions.indexed_contributions
        )
        self.bought = self.was_bought = np.zeros(len(ones), bool)
        self.refund = self.refunded = self.default_loss = 0 * ones
        self.net_cost, self.discount, self.scaled, self.last_ratios = self.paid_in, ones, ones, {}
        self.progress, self.gains, self.layers = 0 * ones, [], []
        self.employer_rate, opening = self.rate, self.fund.rules.smoothed_assets
        self.todays_gap = 0 if opening is None else policy["Initial assets"] - opening
        self.actuarial = self.in_corridor(self.assets - self.todays_gap)
        self.steer()

    def expected(self):
        owed = sum(each.expected(self.year) for each in self.everything)
        return self.market.longevity[self.year] * owed

    def liabilities(self, basis=None):
        discounts, longevity = self.market.on(basis or self.basis, self.year), self.market.longevity
        value = (self.expected() * discounts).sum(axis=0)
        if basis and self.conventions.normal_cost_duration:
            costs = (self.everything[-1].expected(self.year) * discounts).sum(axis=0)
            main, own = (self.single_rate(each) for each in (self.basis, basis))
            factor = ((1 + main) / (1 + own)) ** self.conventions.normal_cost_duration
            value = value + longevity[self.year] * costs * (factor - 1)
        beyond = self.flows.beyond * (1 + (self.basis.rate or 0)) ** self.year
        return value + beyond * self.uncut * self.scaled * longevity[self.year]

    def single_rate(self, basis):
        """Of the benefits as no policy has changed them."""
        typed = [np.append(t.benefits[self.year :], [0] * self.year) for t in self.flows.tranches]
        pairs = zip(typed, self.tranches, strict=True)
        benefits = sum(x[:, None] * t.guaranteed * t.increases[self.year] for x, t in pairs)
        value, times = (benefits * self.market.on(basis, self.year)).sum(0), self.market.times
        return furthest(
            lambda rate: (benefits * (1 + rate) ** -times[:, None]).sum(0) > value,
            0 * value - 0.2,
            0 * value + 0.3,
        )

    def contributions(self, prices):
        wages = (1 + self.conventions.real_wage_growth) ** (self.year + self.market.elapsed)
        scheduled = self.lever("Contribution level", 1) * self.flows.contributions[self.year]
        scheduled *= prices * wages if self.conventions.indexed_contributions else 1
        scheduled *= self.ratio() < self.lever("Contribution stop", np.inf)
        shortfall = self.lever("Recovery trigger", 0) * self.liabilities() - self.assets
        recovery = self.lever("Recovery contribution", 0) * np.maximum(shortfall, 0)
        sponsor = (
            scheduled
            + recovery
            + (self.amortise(scheduled) if "Amortisation period" in self.policy else 0)
        )
        index = prices * wages if self.conventions.indexed_contributions else 1
        if "Contribution rate cap" in self.policy:
            payroll = self.payroll[self.year] * index
            sponsor = np.minimum(sponsor, self.policy["Contribution rate cap"] * payroll)
        money = prices if self.conventions.in_todays_money else 1
        sponsor = np.minimum(sponsor, self.lever("Contribution cap", np.inf) * money)
        members = self.flows.member_contributions
        return sponsor, members[self.year] * index if members else 0

    def ratio(self):
        return funding_ratio(self.assets, self.liabilities())

    def smoothed(self):
        n = self.fund.rules.smoothing_years
        waiting = sum(gain * max(1 - k / n, 0) for k, gain in enumerate(self.gains[::-1], 1))
        waiting += self.todays_gap * max(1 - self.year / max(n - 1, 1), 0)
        is_asymptotic = self.fund.rules.smoothing == "asymptotic"
        return self.actuarial if is_asymptotic else self.in_corridor(self.assets - waiting)

    def in_corridor(self, smoothed):
        width = self.fund.rules.smoothing_corridor
        limits = (0, np.inf) if width is None else np.outer([1 - width, 1 + width], self.assets)
        return np.clip(smoothed, *limits)

    def amortise(self, scheduled):
        """Each layer is its list of payments still to come."""
        rules, period, years = self.fund.rules, self.policy["Amortisation period"], np.arange(51)
        times = (years + self.market.elapsed)[:, None]
        zeros = np.exp(-self.market.logs(self.year, times[:, 0]) / np.maximum(times, 0.5)) - 1
        spread = self.market.spread(self.basis, self.year)
        rates = zeros + spread if self.basis.rate is None else self.basis.rate + 0 * zeros
        discounts, deficit = (1 + rates) ** -times, self.liabilities() - self.smoothed()
        if rules.amortisation == "closed":
            period = max(period - self.year, 1)
        shape = (np.clip(period - years, 0, 1) * (1 + rules.payroll_growth) ** years)[:, None]
        kept = [later(each) for each in self.layers] if rules.amortisation == "layered" else []
        for balance, left in rules.layers if self.year == 0 else ():
            its = (np.clip(left - years, 0, 1) * (1 + rules.payroll_growth) ** years)[:, None]
            kept.append(its * balance / (its * discounts).sum(axis=0))
        loss = deficit - sum((each * discounts).sum(axis=0) for each in kept)
        new = shape * loss / (shape * discounts).sum(axis=0)
        self.layers = [each * ((deficit > 0) | rules.amortises_surplus) for each in (*kept, new)]
        return np.maximum(
            sum(each[0] for each in self.layers), -scheduled * rules.amortises_surplus
        )

    def steer(self):
        """The weights and the swaps for the year ahead."""
        ratio, progress = self.ratio(), self.year / self.lever("De-risking years", np.inf)
        if "De-risking start" in self.policy:
            start, end = self.policy["De-risking start"], self.policy["De-risking end"]
            progress = np.maximum(progress, (ratio - start) / (end - start))
        so_far = 0 * ratio if self.fund.rules.re_risking else self.progress
        self.progress = np.minimum(np.maximum(progress, so_far), 1)
        weights = weights_of(self.fund, self.policy)
        move = np.array(self.fund.mix.end_weights or weights) - weights
        self.weights = weights[:, None] + move[:, None] * self.progress
        self.is_growth = np.array(
            [
                a.kind == "growth" if a.kind else a.duration <= 1 and a.volatility > 0.02
                for a in self.fund.assets
            ]
        )
        if "Funding floor" in self.policy and self.year < self.fund.rules.horizon:
            self.follow_var_rule(ratio)
        self.affordable = np.minimum(4 * ratio, 1)
        self.is_total = [name in self.policy for name in TOTALS]
        self.hedges = []
        for total, other in zip(TOTALS, ("Hedge ratio", "Inflation hedge ratio"), strict=True):
            start = self.lever(total, self.lever(other, 0))
            hedge = start + self.progress * (self.lever("End hedge ratio", start) - start)
            is_on = total in self.policy or other in self.policy
            self.hedges.append(hedge * self.affordable * is_on)
        if buffer := self.lever("Collateral buffer", self.fund.rules.collateral_buffer):
            postable, owed, bonds = self.calls(buffer)
            most = (postable + self.affordable * bonds) / np.maximum(owed, 1e-300)
            most = most if self.is_total[0] else postable / np.maximum(owed - bonds, 1e-300)
            self.hedges[0] = np.minimum(self.hedges[0], most)

    def swaps(self, risk, on_liabilities, on_bonds):
        """What the swaps on rates (0) or inflation (1) pay, given the two sides' gains."""
        on_bonds = on_bonds * (self.affordable if self.is_total[risk] else self.hedges[risk])
        return self.hedges[risk] * on_liabilities - on_bonds

    def return_margin(self):
        economy, (cash, first) = self.fund.economy, (self.cash(year) for year in (self.year, 0))
        means, covariance = economy.first_year_moments
        by_asset = [
            mean + 0 * cash if excess is None else (mean - excess) * cash / first + excess
            for mean, excess in zip(means, economy.excess_returns, strict=True)
        ]
        mean = (self.weights * by_asset).sum(0)
        variance = (self.weights * (covariance @ self.weights)).sum(0)
        interest = cash + self.basis.spread if self.basis.rate is None else 1 + self.basis.rate
        return np.exp(np.log(mean) - np.log1p(variance / mean**2) / 2) - interest

    def cash(self, year):
        return np.exp(-self.market.logs(year, np.ones(1))[0])

    def follow_var_rule(self, ratio):
        """The multiplier is the product's own table; another test holds that to the allocator."""
        values = [self.policy[lever.name] for lever in self.fund.with_levers(self.policy).levers]
        nodes, amounts = self.fund.with_levers(self.policy).var_rule(values)[0][self.year]
        within = np.clip(ratio, nodes[0], nodes[-1])
        wanted, growth = np.interp(within, nodes, amounts) / within, self.is_growth @ self.weights
        lowest, highest = np.array(
            [[[h.lowest], [h.highest]] for h in self.fund.mix.holdings]
        ).swapaxes(0, 1)

        def scaled(by):
            rest = (1 - by * growth) / (1 - growth)
            return self.weights * np.where(self.is_growth[:, None], by, rest)

        def is_allowed(by):
            weights = scaled(by)
            inside = (lowest - 1e-15 <= weights) & (weights <= highest + 1e-15)
            return inside.all(axis=0) & (by * growth <= 1)

        self.weights = scaled(furthest(is_allowed, 1 + 0 * wanted, wanted))

    def calls(self, rise):
        """What could be posted after a rise in rates, and what liabilities and bonds lose."""
        durations = np.array([max(asset.duration, 1) for asset in self.fund.assets])[:, None]
        growth = np.exp(-self.market.logs(self.year, durations[:, 0]) / durations)
        before = self.assets * self.weights
        after = before * (1 + rise * (durations > 1) / growth) ** -durations
        owed = (self.expected() * self.market.on(self.basis, self.year, rise)).sum(axis=0)
        postable = np.array(self.fund.mix.collateral) @ after
        return postable, self.liabilities() - owed, (before - after).sum(axis=0)

    def headroom(self):
        def survives(rise):
            postable, *falls = self.calls(rise)
            return postable >= self.swaps(0, *falls)

        return furthest(survives, 0 * self.assets, 0.1 + 0 * self.assets)

    def run_year(self):
        market, year, part = self.market, self.year, self.market.elapsed
        inflation, longevity = market.paths.inflation[year], market.longevity[year]
        prices_then = self.prices * (1 + inflation) ** part
        sponsor, members = self.contributions(prices_then)
        sponsor, members = sponsor * ~self.bought, members * ~self.bought
        income, weights = sponsor + members, self.weights
        bonds_held = later(market.on(self.basis, year) / market.discounts[year])
        hedged, paid, surprise = later(self.expected()), 0, 0
        for each in self.everything:
            wedge = each.wedge.rate * (year < each.wedge.years)
            rise = 1 + np.clip(inflation - wedge, *each.bounds)
            due = longevity * each.payments[0] * (each.sign > 0)
            paid = paid + due * rise**part
            surprise = surprise + due * (rise**part - each.increases[year][0])
            each.move_on()
            each.scale(rise)
            each.guaranteed = each.guaranteed * rise
        self.year, self.prices = year + 1, self.prices * (1 + inflation)

        (cash, *bonds), closing = market.bonds[year], market.discounts[year + 1]
        net = income - paid - self.flows.expenses[year]
        invested = np.maximum(self.assets + (1 - part) * net, 0)
        on_rates = (bonds_held * hedged * (closing - later(market.discounts[year]) * cash)).sum(0)
        swaps = self.swaps(0, on_rates, invested * (weights * (bonds - cash)).sum(0))
        moved = self.expected() * longevity / market.longevity[year + 1] - hedged
        on_inflation = (bonds_held * moved * closing).sum(0) + surprise * cash ** (1 - part)
        on_linkers = invested * (weights * bonds * (market.uplifts[year] - 1)).sum(0)
        swaps = swaps + self.swaps(1, on_inflation, on_linkers)
        growth = np.maximum(1 + (weights * market.paths.returns[year]).sum(0), 0)
        assets = self.assets * growth + net * growth ** (1 - part) + swaps
        spread = market.spread(self.basis, year)
        interest = cash + spread if self.basis.rate is None else 1 + self.basis.rate
        self.gains.append(assets - self.assets * interest - net * interest ** (1 - part))
        top_up, self.assets = np.maximum(-assets, 0) * ~self.bought, np.maximum(assets, 0)
        self.net_cost = self.net_cost + self.discount * (income / cash**part + top_up / cash)
        self.discount = self.discount / cash
        expected = self.actuarial * interest + net * interest ** (1 - part)
        step = (assets - expected) / self.fund.rules.smoothing_years
        self.actuarial = self.in_corridor(expected + step + top_up)
        payroll = self.payroll[year]
        if self.conventions.indexed_contributions:
            payroll *= prices_then * (1 + self.conventions.real_wage_growth) ** (year + part)
        self.rate, self.employer_rate = (income + top_up) / payroll, (sponsor + top_up) / payroll
        if self.conventions.in_todays_money:
            income, top_up = income / prices_then, top_up / self.prices
        self.contributed, self.topped_up = income + top_up, self.topped_up + top_up
        self.paid_in = self.paid_in + self.contributed
        self.decide(inflation)
        self.end_game()
        self.steer()

    def end_game(self):
        rules, bases, members = (
            self.fund.rules,
            self.conventions.bases,
            self.lever("Members' share", 0),
        )
        self.last_ratios = {
            each: funding_ratio(self.assets, self.liabilities(each)) for each in bases
        }
        price, owed = (
            self.liabilities(bases[at]) for at in (rules.buy_out_basis, rules.surplus_basis)
        )
        with np.errstate(all="ignore"):
            buys = (
                ~self.bought
                & (price > 0)
                & (self.assets / price >= self.lever("Buy-out trigger", np.inf))
            )
            kept = np.where(buys, price, self.lever("Surplus threshold", 1) * owed)
            pace = np.where(buys, 1, self.lever("Surplus release", 0) * ~self.bought)
            release = pace * np.maximum(self.assets - kept, 0)
            factor = np.where(kept > 0, 1 + members * release / kept, 1)
        for each in self.everything:
            each.scale(factor)
        self.refund, self.scaled = (1 - members) * release, self.scaled * factor
        self.was_bought, self.bought = self.bought, self.bought | buys
        self.assets = np.where(self.bought, self.liabilities(), self.assets - self.refund)
        self.actuarial = self.in_corridor(
            np.where(self.bought, self.assets, self.actuarial - self.refund)
        )
        self.refunded = self.refunded + self.refund / self.prices**self.conventions.in_todays_money
        self.net_cost = self.net_cost - self.refund * self.discount
        fails = (1 - rules.sponsor_default) ** (self.year - 1) * rules.sponsor_default
        lacking = np.maximum(price * factor - self.assets, 0) * ~self.bought
        self.default_loss = self.default_loss + fails * self.discount * lacking

    def decide(self, inflation):
        """Credit the year's accrual, which shares in the cut but not in the increases."""
        discounts = self.market.longevity[self.year] * self.market.on(self.basis, self.year)
        earned = self.accrual.pattern * (1 + self.conventions.real_wage_growth) ** self.year
        earned, live = earned * ~self.bought, ~self.bought
        new = (earned * self.prices * self.accrual.increases[self.year] * discounts).sum(axis=0)
        ratio, cut = funding_ratio(self.assets, self.liabilities() + new), 0
        start, full = self.lever("Indexation start", np.inf), self.lever("Indexation full", np.inf)
        share = np.clip((ratio - start) / (full - start), 0, 1) if full > start else ratio > start
        if "Cut trigger" in self.policy:
            cut = np.clip(
                (1 - ratio / self.policy["Cut trigger"]) / self.policy["Cut spread"], 0, 0.9
            )
        cut, share = cut * live, share * live
        for each in self.everything:
            each.scale((1 - cut) * (1 + share * np.maximum(inflation, 0) * each.is_conditional))
        if "Catch-up" in self.policy:
            behind = [each for each in self.everything if each.is_conditional]
            gaps = [each.in_full * self.prices - each.payments for each in behind]
            arrears = (sum(gaps) * discounts).sum(axis=0)
            surplus = self.assets / max(start, full) - self.liabilities() - new * (1 - cut)
            budget = self.policy["Catch-up"] * np.maximum(surplus, 0) * live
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
            ratio = funding_ratio(self.assets, liabilities)
            found[f"Funding ratio{suffix}"] = np.where(self.bought, 1, ratio)
            found[f"Buffer{suffix}"] = (self.assets - liabilities) / deflator * ~self.bought
            ratio = np.where(self.bought, self.last_ratios.get(basis, 0), ratio)
            ratio = np.where(self.was_bought, np.nan, ratio)
            highest = np.fmax(self.highest.get(basis, 0), ratio)
            found[f"Highest funding ratio{suffix}"] = self.highest[basis] = highest
            self.lowest = self.lowest if suffix else np.fmin(self.lowest, ratio)
        headroom = self.headroom() if self.fund.mix.collateral else 0.1
        smoothed = funding_ratio(self.smoothed(), self.liabilities())
        level = sum(t.level * share for t, share in zip(self.tranches, self.shares, strict=True))
        return found | {
            "Assets": self.assets / deflator,
            "Lowest funding ratio": self.lowest,
            "Cumulative contributions": self.paid_in,
            "Purchasing power": level / sum(self.shares) / self.prices,
            "Cumulative cuts": 1 - self.uncut,
            "Contributions": self.contributed,
            "Contribution rate": self.rate,
            "Cumulative top-ups": self.topped_up,
            "Smoothed funding ratio": np.where(self.bought, 1, smoothed),
            "Growth assets": self.is_growth @ self.weights * ~self.bought,
            "Collateral headroom": np.where(self.bought, 0.1, headroom),
            "Refund": self.refund / deflator,
            "Cumulative refunds": self.refunded,
            "Bought out": 1.0 * self.bought,
            "Net cost": self.net_cost,
            "Default loss": self.default_loss,
            "Employer contribution rate": self.employer_rate,
            "Return margin": self.return_margin() * ~self.bought,
        }


def project(market, policy):
    """Each quantity by name: `(n_years + 1, n_scenarios)`."""
    fund = Fund(market, policy)
    history = [fund.quantities()]
    for _ in range(market.n_years):
        fund.run_year()
        history.append(fund.quantities())
    return {name: np.array([year[name] for year in history]) for name in history[0]}

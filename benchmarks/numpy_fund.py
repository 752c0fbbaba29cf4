"""The benchmark's fund in NumPy written for speed, as a peer for the kernel.

It has only that fund's rules, keeps totals and not payments, and starts from values that were
worked out once for all policies.
"""

import numpy as np

from xlalm.simulation.measures import Statistic


class NumpyFund:
    def __init__(self, fund, sampling, measures):
        self.fund, self.measures, self.n_scenarios = fund, measures, sampling.n_scenarios
        n_years = max(measure.horizon for measure in measures)
        pieces = [fund.source.draw(sampling, each, n_years) for each in sampling.pieces]

        def joined(part):
            """From blocks of scenarios to one last axis."""
            arrays = (np.moveaxis(part(piece), 0, -2) for piece in pieces)
            flat = (x.reshape(*x.shape[:-2], -1) for x in arrays)
            return np.concatenate([x[..., : s.size] for x, s in zip(flat, pieces, strict=True)], -1)

        market, worth, _ = pieces[0].revalued
        self.market = {
            k: joined(lambda s, k=k: s.revalued.market[k]["values"]) for k in market.dtype.names
        }
        self.worth = {
            k: joined(lambda s, k=k: s.revalued.worth[k]["values"]) for k in worth.dtype.names
        }
        self.portfolios = joined(lambda s: s.drawn.portfolios)
        rows = joined(lambda s: s.revalued.cohorts.reshape(len(s.drawn.states), -1, 64))
        firsts = fund.source.views(n_years).first_cohort
        self.cohorts = [rows[firsts[t] : firsts[t] + max(t - 1, 0)] for t in range(n_years + 1)]

    def evaluate(self, policies):
        names = [lever.name for lever in self.fund.levers]
        return np.array([self._measures(dict(zip(names, row, strict=True))) for row in policies])

    def _measures(self, policy):
        found = dict(self._years(policy))
        samples = ((found[m.horizon][m.quantity.name], m) for m in self.measures)
        return [
            x.mean() if m.statistic is Statistic.MEAN else np.quantile(x, m.level)
            for x, m in samples
        ]

    def _years(self, policy):
        plan, horizons = self.fund._setup.plan, {measure.horizon for measure in self.measures}
        weights = np.array([1, policy["Equities"], policy["Credit"]])
        start, full = policy["Indexation start"], policy["Indexation full"]
        liabilities = self.worth["guaranteed"][0, 0] + self.worth["conditional"][0, 0]
        assets, uncut, level, paid_in = policy["Initial assets"], 1.0, 1.0, 0.0
        levels = np.zeros((len(self.cohorts), self.n_scenarios))
        for year, values in enumerate(self.cohorts[1:], 1):
            market = {name: line[year] for name, line in self.market.items()}
            basis, swapped = ({k: x[year, view] for k, x in self.worth.items()} for view in (0, 1))
            earlier, scheduled = levels[: year - 1], plan.contributions[year - 1]
            due = plan.accrual_payments[year - 1, : year - 1] @ earlier
            due += level * plan.conditional[year - 1]
            conditional = np.einsum("cn,cn->n", earlier, values) + level * basis["conditional"]
            paid_in = paid_in + policy["Contribution level"] * scheduled
            net = policy["Contribution level"] * scheduled * market["prices_when_paid"]
            net -= uncut * market["guaranteed_paid"] + due + plan.expenses[year - 1]
            rate, bonds = weights @ self.portfolios[year]
            opening = liabilities - due * market["due_discount"] - uncut * market["guaranteed_due"]
            gain = uncut * swapped["guaranteed"] + conditional - opening * market["cash"]
            gain -= np.maximum(assets + net / 2, 0) * bonds
            hedge = policy["Hedge ratio"] * np.minimum(4 * assets / liabilities, 1) * gain
            growth = np.maximum(1 + rate, 0)
            assets = assets * growth + net * np.sqrt(growth) + hedge
            paid_in = paid_in + np.maximum(-assets, 0) * market["deflator"]
            assets = np.maximum(assets, 0)

            fixed = uncut * basis["guaranteed"] + market["prices"] * basis["accrual"]
            ratio = assets / (fixed + conditional)
            left = 1 - np.clip((1 - ratio / policy["Cut trigger"]) / policy["Cut spread"], 0, 0.9)
            granted = np.clip((ratio - start) / (full - start), 0, 1)
            kept = left * (1 + granted * np.maximum(market["inflation"], 0))
            liabilities = fixed * left + conditional * kept
            in_full = market["prices"] * (basis["conditional"] + basis["full_accrual"])
            arrears = np.maximum(in_full - conditional * kept, 0)
            spent = np.clip(policy["Catch-up"] * (assets / full - liabilities), 0, arrears)
            liabilities += spent
            restored = spent / np.maximum(arrears, 1e-300)
            kept *= 1 - restored
            made_good = restored * market["prices"]
            uncut, level = uncut * left, level * kept + made_good
            earlier *= kept
            earlier += made_good
            levels[year - 1] = market["prices"] * left
            if year in horizons:
                index = uncut * market["guaranteed_level"] + level * plan.conditional_share
                yield year, {
                    "Funding ratio": np.minimum(assets / liabilities, 10),
                    "Purchasing power": index * market["deflator"],
                    "Cumulative contributions": paid_in,
                    "Cumulative cuts": 1 - uncut,
                }  # fmt: skip

"""One scenario, year by year, for a reviewer to follow by hand."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.description import FundDescription
from xlalm.realfund.economy.bonds import cash_returns
from xlalm.realfund.economy.outlook import Outlook
from xlalm.realfund.economy.scenarios import Paths
from xlalm.realfund.liabilities.bases import Basis
from xlalm.realfund.liabilities.pricing import Pricing
from xlalm.realfund.rules.benefits import HIGHEST_FUNDING_RATIO
from xlalm.realfund.rules.books import LINES, Section
from xlalm.realfund.rules.levers import HEDGE_RATIO
from xlalm.simulation.measures import Unit

Books = Mapping[str, Floats]
"""One scenario's lines by their field, each by year from 0."""
_SMOOTHING = {
    "equal parts": "Σ each year's gain over the basis's interest × its share still to come",
    "asymptotic": "(Last year's with interest + the gain over the basis's interest) × (1 − 1 ÷ N)",
}
_GROWTH_OF_FLOWS = {"start": "R", "mid": "((1 + R)^½ − 1)", "end": "0"}


@dataclass(frozen=True, eq=False)
class Entry:
    """`values` are by year from 0, and `rule` says in words how they arise."""

    section: Section
    label: str
    unit: Unit
    values: Floats
    rule: str


@dataclass(frozen=True, eq=False)
class Ledger:
    """Year 0 is today: it has balances and the lump sum, and zero in every other line.

    Money that leaves the fund is negative. In the sections Assets and Liabilities, the lines add
    up to the section's last.
    """

    lines: tuple[Entry, ...]

    def __getitem__(self, label: str) -> Floats:
        return {line.label: line.values for line in self.lines}[label]


def make_ledger(
    fund: FundDescription,
    policy: Mapping[str, float],
    paths: Paths,
    longevity: Floats,
    books: Sequence[Books],
    weights: Floats,
) -> Ledger:
    """From the kernel's `books` on each basis, for the one scenario of `paths`.

    `weights` `(n_years + 1 or 1, n_assets)` are those for the year ahead.
    """
    own = dict(books[0])
    own |= _openings(policy, own) | _movements(fund, paths, longevity, own)
    own["expenses"] = np.append(0.0, fund.cashflows.expenses[: len(paths.inflation)])
    own["expenses"] *= 1 - own["was_insured"]
    entries = [*_economy(fund, weights, paths, own), *_declared(own, fund)]
    for basis, its in zip(fund.conventions.bases[1:], books[1:], strict=True):
        entries += [
            Entry(
                "Outcome",
                line.quantity_on(basis.name).name,
                line.unit,
                its[line.field],
                "The same, with the benefits discounted on this basis.",
            )
            for line in LINES
            if line.by_basis and line.label and not fund.cashflows.beyond
        ]
    return Ledger(tuple(entries))


def _declared(books: Books, fund: FundDescription) -> list[Entry]:
    features: Collection[str] = fund.features
    growth = _GROWTH_OF_FLOWS[fund.conventions.timing]
    stop = ", if the year opens below Contribution stop" * ("Contribution stop" in features)
    rates, inflation = "gain over cash", "gain from inflation"
    words = {
        "growth_of_flows": growth,
        "stop": stop,
        "smoothing": _SMOOTHING[fund.rules.smoothing],
        "rate_swaps": _swaps_rule(fund.rate_hedge or HEDGE_RATIO, rates, "bonds"),
        "inflation_swaps": _swaps_rule(fund.inflation_hedge or "", inflation, "linkers"),
    }
    return [
        Entry(
            line.section,
            line.label,
            line.unit,
            line.sign * books[line.field] + 0.0,
            line.rule.format(**words),
        )
        for line in LINES
        if line.label and (not line.only_with or any(each in features for each in line.only_with))
    ]


def _swaps_rule(lever: str, gain: str, bonds: str) -> str:
    difference = f"the liabilities' {gain} − the {bonds}'"
    return f"{lever} × {difference}." if lever.startswith("Total") else f"{lever} × ({difference})."


def _openings(policy: Mapping[str, float], books: Books) -> dict[str, Floats]:
    assets = books["assets"]
    liabilities = books["liabilities"]
    today = min(assets[0] / liabilities[0], HIGHEST_FUNDING_RATIO)
    return {
        "opening_assets": np.append(policy["Initial assets"], assets[:-1]),
        "lump_sum": np.append(policy.get("Lump sum", 0.0), np.zeros(len(assets) - 1)),
        "opening_liabilities": np.append(liabilities[0], liabilities[:-1]),
        "deciding_ratio": np.append(today, books["deciding_ratio"][1:]),
    }


def _movements(
    fund: FundDescription, paths: Paths, longevity: Floats, books: Books
) -> dict[str, Floats]:
    """The liabilities' movements, payment by payment.

    The kernel only ever holds totals. So that the lines add up to its closing value is a check on
    both, and not a definition.
    """
    n, n_years = fund.cashflows.n_years, len(paths.inflation)
    pricing = fund.source.pricing(n_years)
    basis = fund.conventions.bases[0]
    found = {
        name: np.zeros(n_years + 1)
        for name in ("settled", "normal_cost", "revaluation", "longevity")
    }
    levels = np.ones((len(pricing.bounds), 1))
    accrued = np.zeros(n)
    in_full = np.zeros(n)  # Earlier accrual at today's wages, had it all been indexed.
    gaps = fund.source.spread_gaps(paths)[:, :1].sum(axis=(1, 2))
    opening = _worth(pricing, basis, paths, 0, 0.0)
    for year in range(1, n_years + 1):
        ahead = slice(year - 1, year - 1 + n)
        guaranteed = books["uncut"][year - 1] * levels
        benefits = guaranteed * pricing.guaranteed[:, ahead]
        costs = benefits - guaranteed * pricing.owed[:, ahead]
        benefits[0] += books["level"][year - 1] * pricing.conditional[ahead]
        benefits[pricing.accrual_kind] += accrued

        rises = (
            1
            + np.clip(paths.inflation[year - 1] - pricing.wedges[:, year], *pricing.bounds.T)[
                :, None
            ]
        )
        closing = _worth(pricing, basis, paths, year, gaps[year])
        now = np.hstack([rises**pricing.elapsed, rises * closing[:, :-1]])
        owed = benefits - costs
        scale = longevity[year - 1]
        found["settled"][year] = scale * benefits[:, 0] @ now[:, 0]
        found["normal_cost"][year] = scale * costs[:, 0] @ now[:, 0]
        found["revaluation"][year] = scale * (owed * (now - opening)).sum()
        found["longevity"][year] = (longevity[year] - scale) * (owed * now)[:, 1:].sum()
        opened, closed = books["uncut"][year - 1] * pricing.beyond[year - 1 : year + 1]
        found["revaluation"][year] += scale * (closed - opened)
        found["longevity"][year] += (longevity[year] - scale) * closed

        accrued, in_full = np.append(accrued[1:], 0.0), np.append(in_full[1:], 0.0)
        accrued = accrued * books["kept"][year] + in_full * books["made_good"][year]
        accrued += books["credited"][year] * pricing.accrual[:n]
        in_full += pricing.wages[year] * pricing.accrual[:n]
        levels, opening = levels * rises, closing
    return found


def _worth(pricing: Pricing, basis: Basis, paths: Paths, year: int, gap: float) -> Floats:
    """Of 1 of each kind at each maturity, `(n_kinds, n_maturities)`."""
    logs = pricing.phi[year] + pricing.psi @ paths.states[year, :, 0]
    kinds = (Outlook(*each) for each in zip(pricing.outlooks, pricing.grids, strict=True))
    states = paths.inflation_states[year]
    increases = np.array([each.at(year, states, slice(len(logs)))[:, 0] for each in kinds])
    return np.asarray(np.exp(increases) * basis.discounts(logs, pricing.times, gap))


def _economy(fund: FundDescription, weights: Floats, paths: Paths, books: Books) -> list[Entry]:
    structure = fund.source.term_structure(len(paths.inflation))
    maturity = min(10, len(structure.psi) - 1)
    logs = structure.phi[:, maturity] + paths.states[..., 0] @ structure.psi[maturity]
    inflation = np.append(0.0, paths.inflation)
    cash = cash_returns(structure, paths.states)
    rows = [
        ("Inflation", inflation, "Over the year."),
        ("Price index", np.cumprod(1 + inflation), "Last year's × (1 + inflation)."),
        ("Cash rate", np.append(0.0, cash), "The one-year rate at the start of the year."),
        (f"{maturity}-year rate", np.expm1(-logs / maturity), "At the end of the year."),
    ]
    for at, asset in enumerate(fund.assets):
        returns = np.append(0.0, paths.returns[:, at])
        weight = weights[:, at]
        if len(weight) > 1:
            rows.append((f"Weight of {asset.name}", weight, "For the year ahead."))
        text = "On last year's weight." if len(weight) > 1 else f"Weight {weight[0]:.2%}."
        rows.append((f"Return on {asset.name}", returns, text))
    for name, gap in zip(fund.credit_assets, paths.spreads[..., 0].T, strict=True):
        rows.append((f"Change in the spread of {name}", gap, "Since today."))
    rows.append(("Portfolio return", books["portfolio_return"], "R = Σ weight × return."))
    return [Entry("Economy", label, "ratio", values, rule) for label, values, rule in rows]

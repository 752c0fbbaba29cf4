"""Invented funds for the tests and the benchmark."""

import numpy as np

from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.liabilities.cashflows import CashFlows, Indexation, Tranche
from xlalm.simulation.measures import Measure, Statistic
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import read_market
from xlalm.tables.inputs.cashflows import CashFlowTable
from xlalm.tables.inputs.curve import CurveTable
from xlalm.tables.inputs.fund_model import (
    REAL_SETTINGS,
    LiabilityInputs,
    RealInputs,
    real_fund_model,
)
from xlalm.tables.inputs.real_fund import conventions_of
from xlalm.tables.settings import read_settings

CURVE = Curve.of_zero_rates([0.5, 1, 5, 10, 30], [0.021, 0.024, 0.027, 0.03, 0.031])
NONE, FULL, CONDITIONAL = (Indexation(rule) for rule in ("none", "full", "conditional"))
CAPPED = Indexation("capped", 0.0, 0.025)
HEADER = ["Asset", "Expected return", "Volatility", "Weight", "Duration"]
OVER_CASH = ["Asset", "Excess return", "Volatility", "Weight", "Duration", "Linked"]
BASES = [
    ["Basis", "Discount spread", "Discount rate"],
    ["Buy-out", -0.002, None],
    ["Fixed", None, 0.05],
]
BREAKEVENS = Curve.of_zero_rates([1, 10, 30], [0.032, 0.026, 0.022])
ASSETS = [
    ["Equities", 0.07, 0.17, 0.25, None],
    ["Emerging markets", 0.08, 0.22, 0.05, None],
    ["Property", 0.055, 0.12, 0.10, None],
    ["Private equity", 0.09, 0.25, 0.05, None],
    ["Government bonds", 0.032, 0.075, 0.35, 12],
    ["Credit", 0.04, 0.06, 0.12, 5.5],
    ["High yield", 0.05, 0.10, 0.05, 3],
    ["Cash", 0.025, 0.0, 0.03, 1],
]
# Correlations from two common factors, growth and falling rates, are always possible.
_FACTORS = np.array(
    [[0.9, 0], [0.8, 0], [0.6, 0.1], [0.8, 0], [-0.1, 0.9], [0.4, 0.7], [0.7, 0.2], [0, 0]]
)
CORRELATION = _FACTORS @ _FACTORS.T + np.diag(1 - (_FACTORS**2).sum(axis=1))
POLICY = {
    "Initial assets": 1150.0,
    "Lump sum": 20.0,
    "Contribution level": 1.1,
    "Recovery trigger": 1.05,
    "Recovery contribution": 0.05,
    "Hedge ratio": 0.5,
    "Indexation start": 1.05,
    "Indexation full": 1.3,
    "Catch-up": 0.2,
    "Cut trigger": 0.95,
    "Cut spread": 5.0,
    "Equities": 0.3,
    "Credit": 0.1,
}


def grid(name, rows):
    return Grid(
        name, tuple(tuple(float(c) if isinstance(c, int) else c for c in row) for row in rows)
    )


def cashflows(n_years=80, accrual=CONDITIONAL, rules=(CONDITIONAL, CAPPED)):
    """Benefits worth about 1,000. Without an `accrual` rule the fund is closed."""
    years = np.arange(1, n_years + 1) * 80 / n_years
    benefits = 40 * np.exp(-(((years - 12) / 28) ** 2)) * 80 / n_years
    shares = [1.0] if len(rules) == 1 else [0.7, *[0.3 / (len(rules) - 1)] * (len(rules) - 1)]
    pattern = 1.2 * np.exp(-(((years - 33) / 18) ** 2)) * bool(accrual)
    return CashFlows(
        tuple(
            Tranche(f"Tranche {at}", tuple((share * benefits).tolist()), rule)
            for at, (share, rule) in enumerate(zip(shares, rules, strict=True), 1)
        ),
        (19.0 if accrual else 2.0,) * n_years,
        (1.0,) * n_years,
        Tranche("Accrual", tuple(pattern.tolist()), accrual or NONE),
    )


def build(
    flows=None,
    assets=ASSETS,
    curve=CURVE,
    correlation=CORRELATION,
    settings=None,
    breakevens=None,
    bases=None,
    header=(*HEADER, "Min", "Max"),
):
    """The rows of `assets` may stop short of the `header`."""
    read = read_settings(grid("model", settings.items()) if settings else None, REAL_SETTINGS)
    names = [row[0] for row in assets]
    rows = (
        [name, *row[: len(names)]] for name, row in zip(names, correlation.tolist(), strict=False)
    )
    matrix = grid("matrix", [[None, *names], *rows]) if len(names) > 1 else None
    table = grid("assets", [header[: len(assets[0])], *assets])
    liability = LiabilityInputs(
        CashFlowTable(flows or cashflows(), ()),
        CurveTable((), (), "Rate", curve, "zero", "annual"),
        breakevens and CurveTable((), (), "Rate", breakevens, "zero", "annual"),
        conventions_of(read, bases and grid("bases", bases)),
    )
    market = read_market(table, matrix, read, of_fund=True)
    return real_fund_model(RealInputs(liability, market), read).fund


def with_every_risk(flows=None, settings=None):
    """Moving breakevens, linkers, longevity, a discount spread and two further bases."""
    assets = [
        [name, round(mean - 0.03, 4), volatility, weight, duration, None]
        for name, mean, volatility, weight, duration in ASSETS
    ]
    assets[5] = ["Credit", 0.008, 0.09, 0.12, 15.5, "yes"]
    risks = {"Breakeven volatility": 0.003, "Longevity volatility": 0.01, "Discount spread": 0.005}
    model = risks | (settings or {})
    return build(flows, assets, CURVE, CORRELATION, model, BREAKEVENS, BASES, OVER_CASH)


def under(fund, policy):
    """The fund with the levers of `policy`, and their values in its order."""
    fund = fund.with_levers(policy)
    return fund, np.array([policy[lever.name] for lever in fund.levers], dtype=float)


def outcomes(fund, policy, sampling, n_years):
    """Each quantity by name, `(n_years + 1, n_scenarios)`, from the kernel."""
    fund, values = under(fund, policy)
    n = len(fund.quantities)
    wanted = np.array([(year, at) for year in range(n_years + 1) for at in range(n)])
    found = np.empty((1, len(wanted), sampling.n_scenarios))
    for piece in sampling.pieces:
        fund.project(
            fund.source.draw(sampling, piece, n_years), values[None], wanted, found, piece.start
        )
    by_quantity = found.reshape(n_years + 1, n, -1).swapaxes(0, 1)
    return {each.name: paths for each, paths in zip(fund.quantities, by_quantity, strict=True)}


def board_measures(fund, horizons):
    """Means and bad cases of what members, sponsor and supervisor watch."""
    by_name = {quantity.name: quantity for quantity in fund.quantities}
    levels = {"Funding ratio": 0.05, "Purchasing power": 0.1, "Cumulative contributions": 0.9}
    measures = []
    for year in horizons:
        measures.append(Measure(year, Statistic.MEAN, by_name["Cumulative cuts"]))
        for name, level in levels.items():
            measures.append(Measure(year, Statistic.MEAN, by_name[name]))
            measures.append(Measure(year, Statistic.PERCENTILE, by_name[name], level))
    return measures


def with_market_terms(flows=None, settings=None):
    """Kinds of asset, linkers, collateral and two bases that follow a spread."""
    header = [*OVER_CASH, "Kind", "Collateral"]
    kinds = ["growth"] * 4 + ["government", "credit", "credit", "cash"]
    assets = [
        [name, round(mean - 0.03, 4), volatility, weight, duration, None, kind, None]
        for (name, mean, volatility, weight, duration), kind in zip(ASSETS, kinds, strict=True)
    ]
    assets[4][5:] = "yes", "government", 0.3
    bases = [["Basis", "Discount spread", "Spread follows"], ["AA", 0.01, "High yield"]]
    model = {"Discount spread": 0.005, "Spread follows": "credit", "Spread share": 0.6}
    return build(flows, assets, CURVE, CORRELATION, model | (settings or {}), None, bases, header)

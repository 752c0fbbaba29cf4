"""Turns a fund's description into the schedules and choices that the compiled rules read."""

from math import nan

import numpy as np

from xlalm.realfund.blocks import AT_ONCE
from xlalm.realfund.description import FundDescription
from xlalm.realfund.economy.bonds import log_discount_terms
from xlalm.realfund.liabilities.pricing import streams_of
from xlalm.realfund.rules.levers import (
    BUY_OUT_TRIGGER,
    SURPLUS_RELEASE,
    TOTAL_HEDGE_RATIO,
    TOTAL_INFLATION_HEDGE_RATIO,
)
from xlalm.realfund.rules.plan import CLOSED, LAYERED, OPEN, Holdings, Plan


def make_holdings(fund: FundDescription) -> Holdings:
    """What the rules need to know of the fund's assets."""
    durations = np.array([asset.duration for asset in fund.assets], float)
    means, covariance = fund.economy.first_year_moments
    excesses = fund.economy.excess_returns
    phi, psi = log_discount_terms(fund.economy.term_structure(0, 1), 1)
    cash = np.exp(-phi[0] - psi @ fund.economy.today.states[0, :, 0])
    pairs = zip(means.tolist(), excesses, strict=True)
    on_cash = np.array([0.0 if x is None else (mean - x) / cash for mean, x in pairs])
    return Holdings(
        on_cash=fund.portfolios @ on_cash,
        beyond_cash=fund.portfolios @ (means - on_cash * cash),
        covariance=fund.portfolios @ covariance @ fund.portfolios.T,
        growth=fund.portfolios @ fund.is_growth,
        lowest=np.array([each.lowest for each in fund.mix.holdings], float),
        highest=np.array([each.highest for each in fund.mix.holdings], float),
        durations=durations,
        collateral=np.array(fund.mix.collateral or (), float),
        shortest=int(np.where(fund.is_growth, np.inf, durations).argmin()),
    )


def make_plan(fund: FundDescription) -> Plan:
    """All that the rules read which no scenario or policy changes."""
    valuation, n_years, rules = fund.liability, fund.max_horizon, fund.rules
    flows, conventions = valuation.cashflows, valuation.conventions
    streams = streams_of(valuation, n_years)
    wage_growth = 1 + conventions.real_wage_growth
    contributions = np.array(flows.contributions, float)
    payroll = np.array(flows.payroll or (0.0,) * flows.n_years, float)
    members = np.array(flows.member_contributions or (), float)
    if conventions.indexed_contributions:
        members *= wage_growth ** valuation.times[: len(members)]
        contributions *= wage_growth**valuation.times
        payroll *= wage_growth**valuation.times
    basis = conventions.bases[0]
    cash_phi, cash_psi = log_discount_terms(fund.economy.term_structure(n_years, 1), 1)
    served = np.arange(1, n_years + AT_ONCE + 1)
    ages = np.arange(n_years + 1)[:, None] - served
    return Plan(
        contributions=contributions,
        member_contributions=members,
        payroll=payroll,
        expenses=np.array(flows.expenses, float),
        conditional=streams.conditional,
        conditional_share=streams.conditional_share,
        wages=wage_growth ** np.arange(n_years + 1.0),
        accrual_payments=streams.accrual[np.maximum(ages, 0)] * (ages >= 0),
        earlier_wages=wage_growth ** served.astype(float) * (ages > 0),
        elapsed=conventions.elapsed,
        is_open=any(flows.accrual.benefits),
        accrual_is_conditional=flows.accrual.indexation.rule == "conditional",
        indexed_contributions=conventions.indexed_contributions,
        in_todays_money=conventions.in_todays_money,
        caps_in_todays_money=conventions.in_todays_money,
        spread=float(basis.spread),
        rate=nan if basis.rate is None else float(basis.rate),
        cash_phi=cash_phi,
        cash_psi=cash_psi,
        amortisation={"closed": CLOSED, "open": OPEN, "layered": LAYERED}[rules.amortisation],
        payroll_growth=float(rules.payroll_growth),
        amortises_surplus=rules.amortises_surplus,
        running_layers=np.array(rules.layers, float).reshape(-1, 2),
        smoothing_years=rules.smoothing_years,
        smooths_asymptotically=rules.smoothing == "asymptotic",
        smoothed_assets=nan if rules.smoothed_assets is None else float(rules.smoothed_assets),
        corridor=nan if rules.smoothing_corridor is None else float(rules.smoothing_corridor),
        hedges_rates=bool(fund.rate_hedge),
        hedges_inflation=bool(fund.inflation_hedge),
        rate_hedge_is_total=fund.rate_hedge == TOTAL_HEDGE_RATIO,
        inflation_hedge_is_total=fund.inflation_hedge == TOTAL_INFLATION_HEDGE_RATIO,
        de_risks=fund.de_risks,
        re_risking=rules.re_risking,
        releases=SURPLUS_RELEASE in fund.chosen,
        buys_out=BUY_OUT_TRIGGER in fund.chosen,
        surplus_basis=rules.surplus_basis,
        buy_out_basis=rules.buy_out_basis,
        sponsor_default=float(rules.sponsor_default),
    )

"""The fund's schedules and choices, as the rules read them. Nothing here varies by scenario."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from xlalm.arrays import Floats

CLOSED, OPEN, LAYERED = range(3)


class Layer(NamedTuple):
    """An amortisation base that already runs."""

    balance: float
    years_left: float


@dataclass(frozen=True)
class Rules:
    """How the levers work."""

    amortisation: Literal["closed", "open", "layered"] = "closed"
    payroll_growth: float = 0.0
    smoothing_years: int = 1
    re_risking: bool = False
    strategy: Literal["fixed", "VaR"] = "fixed"
    horizon: float = 5.0
    collateral_buffer: float = 0.0
    smoothing: Literal["equal parts", "asymptotic"] = "equal parts"
    smoothing_corridor: float | None = None
    smoothed_assets: float | None = None
    layers: tuple[Layer, ...] = ()
    amortises_surplus: bool = False
    surplus_basis: int = 0
    buy_out_basis: int = 0
    """Like `surplus_basis`, a place among the fund's bases."""
    sponsor_default: float = 0.0


class Holdings(NamedTuple):
    """`growth` is the share of each portfolio that is in growth assets.

    In a year a portfolio grows by `on_cash` × cash's growth + `beyond_cash` on average.
    `covariance` is that of the portfolios' returns.

    The rest is by asset, for the rules under which each asset is a portfolio of its own.
    """

    growth: Floats
    on_cash: Floats
    beyond_cash: Floats
    covariance: Floats
    lowest: Floats
    highest: Floats
    durations: Floats
    collateral: Floats
    shortest: int


class Plan(NamedTuple):
    """Schedules are by year from year 1, but `wages` are real and by year from 0.

    In year t + 1, the service of year s + 1 pays `accrual_payments[t, s]` for each unit. It was
    earned at `earlier_wages[t, s]`, which is 0 unless it was credited before year t.
    """

    contributions: Floats
    member_contributions: Floats
    """Empty if there are none."""
    payroll: Floats
    expenses: Floats
    conditional: Floats
    conditional_share: float
    wages: Floats
    accrual_payments: Floats
    earlier_wages: Floats
    elapsed: float
    is_open: bool
    accrual_is_conditional: bool
    indexed_contributions: bool
    in_todays_money: bool
    caps_in_todays_money: bool
    """The same, but it stays when a ledger asks for nominal books."""
    spread: float
    rate: float
    """Of the basis, like `spread`; NaN if that follows the curve."""
    cash_phi: Floats
    cash_psi: Floats
    """At the end of year t, 1 due in a year is worth exp(φ[t] + Ψ·states)."""
    amortisation: int
    payroll_growth: float
    amortises_surplus: bool
    running_layers: Floats
    """A row for each `Layer`."""
    smoothing_years: int
    smooths_asymptotically: bool
    smoothed_assets: float
    """Today's; NaN if they start at market value."""
    corridor: float
    """NaN if there is none."""
    hedges_rates: bool
    hedges_inflation: bool
    rate_hedge_is_total: bool
    inflation_hedge_is_total: bool
    de_risks: bool
    re_risking: bool
    releases: bool
    buys_out: bool
    surplus_basis: int
    buy_out_basis: int
    sponsor_default: float

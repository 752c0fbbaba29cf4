"""What cash and bonds earn as the curve moves."""

from math import ceil

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.outlook import UNBOUNDED, InflationMarket
from xlalm.realfund.economy.scenarios import TermStructure


def maturities_needed(duration: float) -> int:
    """How far a term structure must reach to price a bond of this duration."""
    return max(ceil(duration), 1)


def log_discount_terms(structure: TermStructure, maturity: float) -> tuple[Floats, Floats]:
    """φ `(n_years + 1,)` and Ψ `(n_factors,)` at any maturity, linear between whole ones."""
    above = maturities_needed(maturity)
    share = above - maturity
    phi = share * structure.phi[:, above - 1] + (1 - share) * structure.phi[:, above]
    return phi, share * structure.psi[above - 1] + (1 - share) * structure.psi[above]


def bond_returns(structure: TermStructure, states: Floats, duration: float) -> Floats:
    """Simple returns `(n_years, n)`, from `states` `(n_years + 1, n_factors, n)`.

    Each year a zero-coupon bond of maturity `duration` is bought, and sold a year later. A
    duration of a year or less is cash.
    """
    maturity = max(duration, 1.0)
    phi_sold, psi_sold = log_discount_terms(structure, maturity - 1)
    phi_bought, psi_bought = log_discount_terms(structure, maturity)
    logs = np.einsum("f,tfn->tn", psi_sold, states[1:])
    logs -= np.einsum("f,tfn->tn", psi_bought, states[:-1])
    logs += (phi_sold[1 : len(states)] - phi_bought[: len(states) - 1])[:, None]
    return np.asarray(np.expm1(logs, out=logs))


def cash_returns(structure: TermStructure, states: Floats) -> Floats:
    """The one-year rate at the start of each year, `(n_years, n)`."""
    return bond_returns(structure, states, 1.0)


def linker_uplift(
    breakevens: InflationMarket, inflation: Floats, states: Floats, duration: float
) -> Floats:
    """A linker's growth over that of the fixed bond of its duration, `(n_years, n)`.

    It is (1 + inflation)·G(t + 1, duration − 1) ÷ G(t, duration), with G from the `Outlook`.
    """
    n_years = len(inflation)
    above = maturities_needed(duration)
    outlook = breakevens.outlook(UNBOUNDED, n_years, above, n_years + above)
    share = above - max(duration, 1.0)

    # Each year's end serves the bond that is sold then, and the one that is bought.
    maturities = slice(max(above - 2, 0), above + 1)
    logs = np.array([outlook.at(year, states[year], maturities) for year in range(n_years + 1)])
    sold = share * logs[1:, 0] + (1 - share) * logs[1:, -2]
    bought = share * logs[:-1, -2] + (1 - share) * logs[:-1, -1]
    return np.asarray((1 + inflation) * np.exp(sold - bought))

"""A real fund run along a stated path, by the kernel that runs its scenarios."""

from dataclasses import replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.stated import StatedEconomy, StatedPath
from xlalm.realfund.fund import RealFund
from xlalm.simulation.measures import Quantity


def projected(
    fund: RealFund, policies: Floats, path: StatedPath, n_years: int
) -> dict[Quantity, Floats]:
    """Each quantity that the fund has, `(n_policies, n_years + 1)`. NaN where it has no meaning."""
    economy = StatedEconomy(fund.economy, fund.assets, path)
    quantities = [each for each in fund.quantities if each.last_year >= 0]
    no_longevity = np.ones((n_years + 1, 0, 1))
    found = replace(fund, economy=economy).along(
        economy.scenario(n_years), no_longevity, policies, quantities
    )
    years = np.arange(n_years + 1)
    return {
        quantity: np.where(years <= quantity.last_year, found[:, at, :, 0].T, np.nan)
        for at, quantity in enumerate(quantities)
    }

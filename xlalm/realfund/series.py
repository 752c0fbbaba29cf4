"""From an economy's paths to the series that the rules read."""

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.blocks import BLOCK, in_blocks
from xlalm.realfund.description import FundDescription
from xlalm.realfund.economy.bonds import (
    bond_returns,
    cash_returns,
    linker_uplift,
    log_discount_terms,
)
from xlalm.realfund.economy.scenarios import Paths
from xlalm.realfund.liabilities.layout import Drawn
from xlalm.realfund.rules.investment import BONDS_GAIN, DISCOUNTS, LINKERS_GAIN, RETURNS
from xlalm.realfund.rules.levers import AMORTISATION_PERIOD, LONGEST_AMORTISATION

_N_ANNUITIES = LONGEST_AMORTISATION + 2


def drawn_bytes(fund: FundDescription, n_years: int) -> int:
    """For one scenario."""
    n_market = fund.economy.n_series + (fund.conventions.longevity_volatility > 0)
    bases = fund.conventions.bases
    n_market += len(bases) * any(basis.follows for basis in bases)
    n_annuities = _N_ANNUITIES * _annuities_vary(fund)
    return 8 * (n_years + 1) * (n_market + n_annuities + len(fund.portfolios) * _n_kinds(fund))


def draw_series(fund: FundDescription, paths: Paths, longevity: Floats) -> Drawn:
    """The yearly series that the rules read, from an economy's paths, in blocks of scenarios."""
    n_years, _, n = paths.returns.shape
    series = np.zeros((n_years + 1, _n_kinds(fund), len(fund.portfolios), n))
    np.einsum("pa,tan->tpn", fund.portfolios, paths.returns, out=series[1:, RETURNS])
    if fund.n_swaps:
        _add_bonds(fund, paths, series)
    inflation = np.vstack([np.zeros(n), paths.inflation])
    annuities = _annuities(fund, paths) if _annuities_vary(fund) else paths.states[:, :0]
    arrays = inflation, paths.states, paths.inflation_states, longevity, series, annuities
    return Drawn(*map(in_blocks, (*arrays, fund.spread_gaps(paths))))


def fixed_annuities(fund: FundDescription) -> Floats:
    """`(n_annuities, BLOCK)` at a fixed discount rate, which no scenario moves."""
    return _running_sums(fund, np.zeros((_N_ANNUITIES - 1, BLOCK)))


def _n_kinds(fund: FundDescription) -> int:
    return 1 + fund.n_swaps + fund.posts_collateral


def _annuities_vary(fund: FundDescription) -> bool:
    return AMORTISATION_PERIOD in fund.chosen and fund.conventions.bases[0].rate is None


def _add_bonds(fund: FundDescription, paths: Paths, series: Floats) -> None:
    """What the bonds gain over cash from rates, and the linkers from inflation on top."""
    structure = fund.term_structure(len(paths.inflation))
    cash = cash_returns(structure, paths.states)
    for at, (asset, weights) in enumerate(zip(fund.assets, fund.portfolios.T, strict=True)):
        if asset.duration <= 1 and not asset.linked:
            continue
        earned = bond_returns(structure, paths.states, asset.duration)
        among = np.flatnonzero(weights)
        series[1:, BONDS_GAIN, among] += weights[among, None] * (earned - cash)[:, None]
        if asset.linked and fund.n_swaps == LINKERS_GAIN:
            inflation = fund.economy.breakevens, paths.inflation, paths.inflation_states
            gain = (1 + earned) * (linker_uplift(*inflation, asset.duration) - 1)
            series[1:, LINKERS_GAIN, among] += weights[among, None] * gain[:, None]
        if fund.posts_collateral:
            phi, psi = log_discount_terms(structure, asset.duration)
            logs = phi[:, None] + np.einsum("f,tfn->tn", psi, paths.states)
            series[:, DISCOUNTS, at] = np.exp(logs / asset.duration)


def _annuities(fund: FundDescription, paths: Paths) -> Floats:
    """On each year's closing curve, `(n_years + 1, n_annuities, n)`."""
    structure = fund.economy.term_structure(len(paths.inflation), _N_ANNUITIES - 1)
    phi, psi = (fund.conventions.at_payments(each) for each in (structure.phi, structure.psi.T))
    gaps = fund.spread_gaps(paths)[:, :1].sum(axis=1)
    return np.array(
        [
            _running_sums(fund, its[:, None] + np.einsum("fm,fn->mn", psi, states), gap)
            for its, states, gap in zip(phi, paths.states, gaps, strict=True)
        ]
    )


def _running_sums(
    fund: FundDescription, log_discounts: Floats, gap: Floats | float = 0.0
) -> Floats:
    """Σ (1 + g)^k·v^(k + τ) for k below 0, 1, 2 and so on, with v on the basis."""
    times = fund.conventions.payment_times(len(log_discounts))[:, None]
    growth = (1 + fund.rules.payroll_growth) ** np.floor(times - fund.conventions.elapsed)
    values = growth * fund.conventions.bases[0].discounts(log_discounts, times, gap)
    return np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])

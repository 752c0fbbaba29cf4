"""Where a real fund's model departs from what its tables say."""

from collections.abc import Iterator

import numpy as np

from xlalm.caveats import Caveat, Topic
from xlalm.realfund.economy.generated import GeneratedEconomy
from xlalm.realfund.economy.imported import ImportedEconomy
from xlalm.realfund.economy.scenarios import CASH_RISK
from xlalm.realfund.fund import RealFund
from xlalm.tables.inputs.fund_model import FundModel
from xlalm.tables.labels import quoted

# Smaller differences are within what anybody can estimate.
_VOLATILITY_SHARE, _VOLATILITY_GAP, _CORRELATION_GAP = 0.1, 0.0025, 0.1


def departures(model: FundModel) -> list[Caveat]:
    """A warning for each stated figure that the scenarios do not keep."""
    fund = model.fund
    found: list[Caveat] = []
    if not isinstance(fund, RealFund) or model.inputs is None:
        return []
    if isinstance(fund.economy, GeneratedEconomy):
        found += overruled_risks(fund.economy)
    if repair := model.inputs.market.repair:
        found.append(Caveat(repair.description, Topic.MODEL, audience="modeller"))
    if isinstance(fund.economy, ImportedEconomy):
        found += _other_curve(fund, fund.economy)
    return found


def overruled_risks(economy: GeneratedEconomy) -> Iterator[Caveat]:
    """Where the bonds' durations overrule a stated volatility or correlation, enough to matter."""
    covariance, assets = economy.first_year_covariance, economy.assets
    volatilities = np.sqrt(covariance.diagonal())
    for at, (asset, found) in enumerate(zip(assets, volatilities, strict=True)):
        typed = found if asset.volatility is None else asset.volatility
        if abs(found - typed) <= max(_VOLATILITY_SHARE * typed, _VOLATILITY_GAP):
            continue
        why = "its Duration and the curves' volatility give that much alone."
        if economy.kinds[at] == "government":
            why = "a government bond has only the curves' risk."
            matching = economy.rate_volatility_for(at) if typed else None
            why += f" A Rate volatility of {matching:.2%} would match it." if matching else ""
        text = f"{quoted(asset.name)} has a volatility of {found:.2%}, not the {typed:.2%} stated"
        plainly = (
            f"In the model, the yearly return of {quoted(asset.name)} typically swings by "
            f"{found:.1%}, where the study stated {typed:.1%}. Its risk, and that of the "
            f"liabilities, may be too {'low' if found < typed else 'high'}."
        )
        yield Caveat(f"{text}: {why}", Topic.MODEL, for_board=plainly)
    stated = np.array(economy.correlation)
    products = np.outer(volatilities, volatilities)
    counts = np.array([asset.in_matrix for asset in assets]) & (volatilities > CASH_RISK)
    found = np.divide(covariance, products, out=stated.copy(), where=np.outer(counts, counts))
    gaps = np.triu(np.abs(found - stated))
    if gaps.max() > _CORRELATION_GAP:
        a, b = np.unravel_index(gaps.argmax(), gaps.shape)
        yield Caveat(
            f"{quoted(assets[a].name)} and {quoted(assets[b].name)} have a correlation of "
            f"{found[a, b]:.2f}, not the {stated[a, b]:.2f} stated, which lognormal returns with "
            "these durations and volatilities cannot have. No other correlation differs by more.",
            Topic.MODEL,
            audience="modeller",
        )


def _other_curve(fund: RealFund, economy: ImportedEconomy) -> Iterator[Caveat]:
    n_years = fund.cashflows.n_years
    terms = np.arange(1.0, n_years + 1)
    gap = np.abs(economy.starting_curve(n_years).zero_rates(terms) - fund.curve.zero_rates(terms))
    if gap.max() >= 1e-5:
        yield Caveat(
            "The simulation starts from the scenario file's own curve, which is up to "
            f"{gap.max():.2%} away from the curve table. The present value uses the table.",
            Topic.MODEL,
            audience="modeller",
        )

"""Where the variance of next year's funding ratio comes from."""

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.fund import RealFund
from xlalm.simulation.measures import FUNDING_RATIO
from xlalm.simulation.sampling import Piece, Sampling

_ENOUGH_SCENARIOS = 8192
_NO_RISK = 1e-4
"""An asset whose own return varies by less than this only follows the curves."""


def risk_sources(fund: RealFund) -> list[str]:
    """The names among which the funding ratio's variance is split, in order."""
    assets = (asset.name for asset in fund.assets)
    return ["Interest rates", "Inflation", "Longevity", *assets, "Rules and interactions"]


def risk_shares(fund: RealFund, sampling: Sampling, policies: Floats) -> list[tuple[Floats, float]]:
    """For each policy, a share for each of `risk_sources`, and the ratio's standard deviation.

    Rates, inflation and longevity in turn take what they explain of the ratio y. What is left of
    y is regressed on what is left of the assets' returns r, and asset i has βᵢ·cov(rᵢ, y) ÷ var y.
    """
    pieces = [piece for piece in sampling.pieces if piece.start < _ENOUGH_SCENARIOS]
    years = zip(*(_first_year(fund, sampling, piece, policies) for piece in pieces), strict=True)
    ratios, returns, *factors = (np.hstack(each).T for each in years)
    return [
        _shares(ratio, returns * (fund.position(policy).weights != 0), factors)
        for policy, ratio in zip(policies, ratios.T, strict=True)
    ]


def _shares(ratio: Floats, returns: Floats, factors: list[Floats]) -> tuple[Floats, float]:
    variance = ratio.var()
    shares = np.zeros(len(factors) + returns.shape[1] + 1)
    if variance < 1e-20:
        return shares, 0.0
    known, left = np.ones((len(ratio), 1)), ratio
    for at, factor in enumerate(factors):
        known = np.hstack([known, factor, factor**2])  # The squares take up convexity.
        before, left = left.var(), _unexplained(ratio, known)
        shares[at] = (before - left.var()) / variance
    own = _unexplained(returns, known)
    own = own * (own.std(axis=0) > _NO_RISK)
    slopes = np.linalg.lstsq(own, left, rcond=None)[0]
    shares[len(factors) : -1] = slopes * (left @ own) / len(ratio) / variance
    shares[-1] = 1 - shares.sum()
    return shares, float(np.sqrt(variance))


def _first_year(fund: RealFund, sampling: Sampling, piece: Piece, policies: Floats) -> list[Floats]:
    """The ratios, the returns, and the states of rates, inflation and longevity: each `(k, n)`."""
    paths, longevity = fund.source.paths(sampling, piece, 1)
    (ratios,) = fund.along(paths, longevity, policies, [FUNDING_RATIO])[1]
    inflation = np.vstack([paths.inflation, paths.inflation_states[1]])
    return [ratios, paths.returns[0], paths.states[1], inflation, longevity[1]]


def _unexplained(values: Floats, known: Floats) -> Floats:
    return np.asarray(values - known @ np.linalg.lstsq(known, values, rcond=None)[0])

"""A real fund that holds any fixed mix, and the moments of its first year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.bonds import cash_returns
from xlalm.realfund.fund import RealFund
from xlalm.realfund.rules import levers
from xlalm.simulation.measures import ASSETS, LIABILITIES
from xlalm.simulation.sampling import Piece, Sampling

# These move the weights as the years pass.
_STRATEGIES = (
    levers.DE_RISKING_START,
    levers.DE_RISKING_END,
    levers.DE_RISKING_YEARS,
    levers.END_HEDGE_RATIO,
    levers.FUNDING_FLOOR,
    levers.SHORTFALL_PROBABILITY,
)
# Under these the first year's buffer is not linear in the weights.
_DECISIONS = (
    "Indexation start",
    "Indexation full",
    "Catch-up",
    "Cut trigger",
    "Cut spread",
    levers.SURPLUS_THRESHOLD,
    levers.SURPLUS_RELEASE,
    levers.MEMBERS_SHARE,
    levers.BUY_OUT_TRIGGER,
)


@dataclass(frozen=True, eq=False)
class FixedMixes:
    """`fund` has every weight as a lever but the balancing one. `rules` are its other levers."""

    fund: RealFund
    rules: Mapping[str, float]

    @classmethod
    def of(cls, fund: RealFund, policy: Mapping[str, float]) -> "FixedMixes":
        names = {asset.name for asset in fund.assets}
        rules = {name: value for name, value in policy.items() if name not in names}
        moved = names - {fund.mix.balancing_holding(()).name}
        return cls(fund.with_levers({*rules, *moved}), rules).without(_STRATEGIES)

    def without(self, names: Collection[str]) -> "FixedMixes":
        rules = {name: value for name, value in self.rules.items() if name not in names}
        return FixedMixes(self.fund.with_levers(self.fund.chosen - set(names)), rules)

    def uncapped(self) -> "FixedMixes":
        """With the whole hedge, whatever the collateral. Its buffer is a setting or a lever."""
        fund = replace(self.fund, rules=replace(self.fund.rules, collateral_buffer=0.0))
        return replace(self, fund=fund).without([levers.COLLATERAL_BUFFER])

    def nominal(self) -> "FixedMixes":
        conventions = replace(self.fund.conventions, in_todays_money=False)
        return replace(self, fund=replace(self.fund, conventions=conventions))

    def policies(self, mixes: Floats) -> Floats:
        """`(n_mixes, n_levers)` for the weights `(n_mixes, n_assets)`."""
        names = [asset.name for asset in self.fund.assets]
        levels = ({**self.rules, **dict(zip(names, mix, strict=True))} for mix in mixes)
        return np.array([[each[lever.name] for lever in self.fund.levers] for each in levels])


@dataclass(frozen=True, eq=False)
class Moments:
    means: Floats
    covariance: Floats

    @property
    def volatilities(self) -> Floats:
        return np.asarray(np.sqrt(self.covariance.diagonal().clip(0.0)))


@dataclass(frozen=True, eq=False)
class FirstYear:
    """Today's `assets` and `liabilities`, and what the year does, in nominal money.

    `changes` are those of the assets, swaps and cash flows included, with the whole fund in each
    asset in turn, and last that of the liabilities. `returns` are the assets' own, then cash's.
    """

    assets: float
    liabilities: float
    changes: Moments
    returns: Moments
    liability_correlations: Floats
    """Of each asset's own return; 0 where either does not move."""


def first_year(mixes: FixedMixes, sampling: Sampling) -> FirstYear:
    """The swaps cover what the bonds leave, so they are linear in the weights, as returns are.

    A mix therefore ends the year with the weighted sum of what each asset alone would give.
    """
    linear = mixes.without(_DECISIONS).uncapped().nominal()
    fund = linear.fund
    n_assets = len(fund.assets)
    alone = linear.policies(np.eye(n_assets))
    today = np.empty(2)

    def outcomes(piece: Piece) -> Floats:
        paths, longevity = fund.source.paths(sampling, piece, 1)
        opening, closing = fund.along(paths, longevity, alone, (ASSETS, LIABILITIES))
        today[:] = opening[:, 0, 0]
        assets, liabilities = closing - opening
        cash = cash_returns(fund.source.term_structure(1), paths.states)
        return np.vstack([assets, liabilities[0], paths.returns[0], cash])

    pieces = [(piece.stop - piece.start, _moments(outcomes(piece))) for piece in sampling.pieces]
    whole = _pooled(pieces)
    changes, returns = (
        Moments(whole.means[part], whole.covariance[part, part])
        for part in (slice(n_assets + 1), slice(n_assets + 1, None))
    )
    risks = returns.volatilities[:-1] * changes.volatilities[-1]
    shared = whole.covariance[n_assets, n_assets + 1 : -1]
    correlations = np.divide(shared, risks, out=np.zeros(n_assets), where=risks > 1e-12 * today[1])
    return FirstYear(float(today[0]), float(today[1]), changes, returns, correlations)


def _moments(series: Floats) -> Moments:
    return Moments(series.mean(axis=1), np.asarray(np.cov(series, bias=True), np.float64))


def _pooled(pieces: list[tuple[int, Moments]]) -> Moments:
    """The covariance within the pieces, plus that of their means, as a sample's."""
    sizes = [size for size, _ in pieces]
    means = np.array([each.means for _, each in pieces])
    within = np.average([each.covariance for _, each in pieces], axis=0, weights=sizes)
    between = np.cov(means.T, bias=True, fweights=sizes)
    n = sum(sizes)
    return Moments(np.average(means, axis=0, weights=sizes), (within + between) * n / (n - 1))

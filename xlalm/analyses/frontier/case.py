"""A frontier problem read from its tables, and the points that it asks for."""

from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.caveats import Caveat, Topic
from xlalm.errors import InputError
from xlalm.frontier.closed_form import PAPER_POINTS, PAPER_STEP, closed_form
from xlalm.frontier.efficient import attainable, efficient_frontier, frontier_at, least_risk
from xlalm.frontier.limits import Limits
from xlalm.frontier.surplus import Frontier, SurplusModel, first_asset_loading
from xlalm.frontier.utility import optimal_weights
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.assets import Market, read_market
from xlalm.tables.inputs.frontier import read_surplus_returns, read_weight_limits
from xlalm.tables.inputs.frontier_settings import FRONTIER
from xlalm.tables.labels import quoted
from xlalm.tables.settings import Settings, read_settings

DEFAULT_POINTS = 50


@dataclass(frozen=True)
class FrontierCase:
    settings: Settings
    market: Market
    model: SurplusModel
    limits: Limits

    @property
    def as_published(self) -> bool:
        return bool(self.settings["Formulas"] == "as published")

    @property
    def has_equal_returns(self) -> bool:
        return bool(np.ptp(self.model.expected_returns) < 1e-14)

    @property
    def caveats(self) -> list[Caveat]:
        """What was assumed or changed on the way in. Every result shows these."""
        notes = [self.market.repair.description] if self.market.repair else []
        if self.market.liability_correlations is None and self.model.liability_volatility:
            notes.append(
                "As in the paper, the liability is taken to be perfectly correlated with the first "
                f'asset, {quoted(self.model.names[0])}. Add a column "Liability correlation" to '
                "the assets to give your own."
            )
        return [Caveat(text, Topic.MODEL) for text in notes]

    def frontier(self, surplus_returns: Grid | None) -> Frontier:
        """At the returns asked for, or else on the default grid."""
        targets, n_points = None, self.settings["Points"]
        if surplus_returns is not None:
            targets = read_surplus_returns(surplus_returns, self.settings.in_percent)
        if self.as_published:
            if self.limits.exist:
                raise InputError(
                    'model, "Formulas": the published formulas allow no limits on the weights. '
                    "Set Formulas to corrected, or remove Long only and every Min and Max."
                )
            grid = paper_grid(n_points or PAPER_POINTS) if targets is None else targets
            return closed_form(self.model, grid, as_published=True)
        if targets is not None:
            return frontier_at(self.model, self.limits, targets)
        if self.has_equal_returns:
            return least_risk(self.model, self.limits)
        if n_points is None and self._is_the_papers_problem():
            return frontier_at(self.model, self.limits, paper_grid())
        return efficient_frontier(self.model, self.limits, n_points or DEFAULT_POINTS)

    def optimal(self, model: SurplusModel) -> Floats:
        taste = self.settings["Risk aversion"], self.settings["Interest rate"]
        return optimal_weights(model, self.limits, *taste, borrow=not self.settings["Long only"])

    def _is_the_papers_problem(self) -> bool:
        if self.limits.exist or self.market.liability_correlations is not None:
            return False
        return attainable(self.model, self.limits)[1] == np.inf


def paper_grid(n_points: int = PAPER_POINTS) -> Floats:
    """Evenly spaced values from zero, at the step of the paper's tables."""
    return PAPER_STEP * np.arange(n_points, dtype=np.float64)


def read_frontier_case(
    assets: Grid, matrix: Grid | None, model: Grid | None, limits: Grid | None = None
) -> FrontierCase:
    """The market, the liability and the limits, read from their tables."""
    settings = read_settings(model, FRONTIER)
    market = read_market(assets, matrix, settings)
    covariance, volatility = market.covariance, settings["Liability volatility"]
    if market.liability_correlations is not None:
        loading = market.liability_correlations * market.volatilities
    elif volatility or market.volatilities[0]:
        loading = first_asset_loading(market.names, covariance)
    else:
        loading = np.zeros(len(market.names))
    growth = settings["Liability growth"]
    surplus = SurplusModel(
        market.names, market.expected_returns, covariance, loading, growth, volatility
    )
    return FrontierCase(settings, market, surplus, read_weight_limits(limits, market, settings))

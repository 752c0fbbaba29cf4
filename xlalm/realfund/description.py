"""What a real fund is: its cash flows, markets and rules, and what follows from them directly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.scenarios import AssetClass, Economy
from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.realfund.rules.levers import (
    AMORTISATION_PERIOD,
    DE_RISKING_START,
    DE_RISKING_YEARS,
    FUNDING_FLOOR,
    INFLATION_HEDGES,
    INITIAL_ASSETS,
    RATE_HEDGES,
)
from xlalm.realfund.rules.mix import Mix
from xlalm.realfund.rules.plan import Rules
from xlalm.realfund.source import ScenarioSource

_NO_RULES = Rules()


@dataclass(frozen=True)
class FundDescription:
    """A fund before any scenario is drawn. `chosen` names the levers that are on.

    `assets`, `mix` and the returns of `economy` are in the same order.
    """

    cashflows: CashFlows
    curve: Curve
    assets: tuple[AssetClass, ...]
    mix: Mix
    economy: Economy
    conventions: Conventions
    rules: Rules = _NO_RULES
    chosen: frozenset[str] = frozenset({INITIAL_ASSETS})

    @cached_property
    def liability(self) -> Valuation:
        return Valuation(self.cashflows, self.curve, self.economy.breakevens, self.conventions)

    @property
    def features(self) -> frozenset[str]:
        """The levers that are on, and whatever else brings a line into the books."""
        has = {
            "Normal cost": self.cashflows.normal_cost,
            "Longevity volatility": self.conventions.longevity_volatility,
            "Member contributions": self.cashflows.member_contributions,
            "Payroll": self.cashflows.payroll,
            "Smoothing years": self.rules.smoothing_years > 1,
            "Sponsor default": self.rules.sponsor_default,
            "Collateral": self.mix.collateral,
        }
        return self.chosen | {name for name, is_there in has.items() if is_there}

    @property
    def de_risks(self) -> bool:
        return not self.chosen.isdisjoint((DE_RISKING_START, DE_RISKING_YEARS))

    @property
    def rate_hedge(self) -> str | None:
        """The name of the lever that sets the rate swaps, if one is on."""
        return next((name for name in RATE_HEDGES if name in self.chosen), None)

    @property
    def inflation_hedge(self) -> str | None:
        """The name of the lever that sets the inflation swaps, if one is on."""
        return next((name for name in INFLATION_HEDGES if name in self.chosen), None)

    @property
    def n_swaps(self) -> int:
        """The inflation swaps are valued on top of the rate swaps, so they count as two."""
        return 2 if self.inflation_hedge else int(bool(self.rate_hedge))

    @property
    def posts_collateral(self) -> bool:
        return bool(self.rate_hedge) and self.mix.collateral is not None

    @cached_property
    def is_growth(self) -> tuple[bool, ...]:
        """What the VaR rule scales, the standard stresses strike and `Growth assets` weighs."""
        return tuple(kind == "growth" for kind in self.economy.kinds)

    @property
    def credit_assets(self) -> list[str]:
        return [asset.name for asset in self.assets if asset.kind == "credit"]

    @cached_property
    def source(self) -> ScenarioSource:
        has_annuities = (
            AMORTISATION_PERIOD in self.chosen and self.conventions.bases[0].rate is None
        )
        return ScenarioSource(
            self.liability,
            self.economy,
            self.assets,
            tuple(map(tuple, self.portfolios.tolist())),
            self.n_swaps,
            self.posts_collateral,
            self.rules.payroll_growth if has_annuities else None,
        )

    @cached_property
    def portfolios(self) -> Floats:
        """`(n_portfolios, n_assets)`. While the mix is fixed a few will do, and take less room."""
        return np.eye(len(self.assets)) if self._by_asset else self._moves

    @property
    def max_horizon(self) -> int:
        return min(self.cashflows.n_years, self.economy.max_years, limits.MAX_YEARS)

    @cached_property
    def _moves(self) -> Floats:
        return self.mix.portfolios(self.chosen)

    @property
    def _mix_moves(self) -> bool:
        return (self.de_risks and self.mix.end_weights is not None) or FUNDING_FLOOR in self.chosen

    @property
    def _by_asset(self) -> bool:
        return self._mix_moves or self.posts_collateral

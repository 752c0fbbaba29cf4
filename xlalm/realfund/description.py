"""What a real fund is: its cash flows, markets and rules, and what follows from them directly."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.cache import PRICING
from xlalm.realfund.economy.bonds import maturities_needed
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.scenarios import AssetClass, Economy, Paths, TermStructure
from xlalm.realfund.liabilities.bases import Conventions
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.realfund.liabilities.pricing import Pricing, make_pricing
from xlalm.realfund.liabilities.valuation import Valuation
from xlalm.realfund.rules.collateral import RISES
from xlalm.realfund.rules.levers import (
    DE_RISKING_START,
    DE_RISKING_YEARS,
    FUNDING_FLOOR,
    INFLATION_HEDGES,
    INITIAL_ASSETS,
    RATE_HEDGES,
)
from xlalm.realfund.rules.mix import Mix
from xlalm.realfund.rules.plan import Rules

_NO_RULES = Rules()
_pricing_lock = threading.Lock()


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

    def spread_gaps(self, paths: Paths) -> Floats:
        """Each basis's spread less today's, `(n_years + 1, n_bases, n)`; no rows if none moves."""
        bases = self.conventions.bases
        if not any(basis.follows for basis in bases):
            return paths.spreads[:, :0]
        shares = [[b.share * (b.follows == name) for name in self.credit_assets] for b in bases]
        return np.asarray(np.einsum("bc,tcn->tbn", shares, paths.spreads))

    @cached_property
    def portfolios(self) -> Floats:
        """`(n_portfolios, n_assets)`. While the mix is fixed a few will do, and take less room."""
        return np.eye(len(self.assets)) if self._by_asset else self._moves

    @property
    def max_horizon(self) -> int:
        return min(self.cashflows.n_years, self.economy.max_years, limits.MAX_YEARS)

    def term_structure(self, n_years: int) -> TermStructure:
        longest = max(self.cashflows.n_years, *(maturities_needed(a.duration) for a in self.assets))
        return self.economy.term_structure(n_years, longest)

    def pricing(self, n_years: int) -> Pricing:
        """It can take megabytes, so a cache holds it, and not the fund."""

        def build() -> Pricing:
            structure = self.term_structure(n_years)
            return make_pricing(self.liability, structure, self.economy.fits_curve, self._rises)

        with _pricing_lock:  # Or every thread would build it.
            return PRICING.get((self.liability, self.economy, self._rises, n_years), build)

    @cached_property
    def _moves(self) -> Floats:
        return self.mix.portfolios(self.chosen)

    @property
    def _mix_moves(self) -> bool:
        return (self.de_risks and self.mix.end_weights is not None) or FUNDING_FLOOR in self.chosen

    @property
    def _by_asset(self) -> bool:
        return self._mix_moves or self.posts_collateral

    @property
    def _rises(self) -> tuple[float, ...]:
        return RISES[1:] if self.posts_collateral else ()

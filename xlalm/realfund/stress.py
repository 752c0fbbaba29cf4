"""Today's balance sheet straight after an instant shock, hedges included."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats
from xlalm.lazy_scipy import scipy
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.fund import Position, RealFund
from xlalm.realfund.liabilities.valuation import BUMP, Valuation
from xlalm.realfund.rules.collateral import HIGHEST_HEADROOM

_RISES = np.linspace(0, HIGHEST_HEADROOM, 101)
_SHORTEST_DURATION = 0.01
"""Liabilities that are less sensitive than this have nothing to hedge."""
Rates = float | Floats
"""One move of rates, or several at once."""


@dataclass(frozen=True)
class Stress:
    """`rates`, `inflation` and `spreads` add to annual rates. The others are relative changes."""

    name: str
    assets: tuple[float, ...]
    rates: float = 0.0
    inflation: float = 0.0
    longevity: float = 0.0
    spreads: float = 0.0


def no_stress(fund: RealFund) -> Stress:
    """The stress that moves nothing."""
    return Stress("None", (0.0,) * len(fund.assets))


def standard_stresses(fund: RealFund) -> tuple[Stress, ...]:
    """The same rows for every fund, since formulas point at them by position.

    A fund with credit has one more, at the end.
    """
    still = no_stress(fund).assets
    fall = tuple(-0.2 if is_growth else 0.0 for is_growth in fund.is_growth)
    return (
        Stress("Rates down 1 point", still, rates=-0.01),
        Stress("Rates up 1 point", still, rates=0.01),
        Stress("Rates up 2.5 points", still, rates=0.025),
        Stress("Inflation up 0.5 points", still, inflation=0.005),
        Stress("Inflation down 0.5 points", still, inflation=-0.005),
        Stress("Longevity up 4%", still, longevity=0.04),
        Stress("Growth assets down 20%", fall),
        Stress("Combined", fall, rates=-0.01, inflation=0.005, longevity=0.04),
        *([Stress("Spreads up 1 point", still, spreads=0.01)] if fund.credit_assets else []),
    )


@dataclass(frozen=True, eq=False)
class Stressed:
    """A fund that holds `position` when `stress` strikes. Nothing is traded afterwards."""

    fund: RealFund
    position: Position
    stress: Stress

    @cached_property
    def assets(self) -> float:
        return float(self._holdings(self.stress.rates).sum()) + self.swaps

    @cached_property
    def swaps(self) -> float:
        """What they gain, which is part of the assets."""
        return float(self._swaps(self.stress.rates))

    @cached_property
    def liabilities(self) -> float:
        basis = self.fund.conventions.bases[0]
        shift = self.stress.rates + (basis.share * self.stress.spreads if basis.follows else 0.0)
        return float(_value(self._inflated, shift)) * (1 + self.stress.longevity)

    @cached_property
    def total_hedge(self) -> float | None:
        """All the assets' PV01 over the liabilities'; None if these do not move with rates."""
        return self._cover_of(replace(self.stress, rates=self.stress.rates + BUMP))

    @cached_property
    def total_inflation_hedge(self) -> float | None:
        """The same for breakeven inflation."""
        return self._cover_of(replace(self.stress, inflation=self.stress.inflation + BUMP))

    def _cover_of(self, further: Stress) -> float | None:
        after = replace(self, stress=further)
        change = after.liabilities - self.liabilities
        if abs(change) < _SHORTEST_DURATION * BUMP * abs(self.liabilities):
            return None
        return round((after.assets - self.assets) / change, 6) + 0.0  # The rest is rounding error.

    @property
    def funding_ratio(self) -> float | None:
        """None if the normal costs have come to be worth more than the benefits."""
        return self.assets / self.liabilities if self.liabilities > 0 else None

    @cached_property
    def headroom(self) -> float | None:
        """The least further rise at which Σ collateral share × holding + swaps falls to zero."""
        shares = self.fund.mix.collateral
        if shares is None:
            return None

        def left(rise: Rates) -> Floats:
            rates = self.stress.rates + rise
            return self._holdings(rates) @ shares + self._swaps(rates)

        # Long bonds against shorter liabilities can bend it back, so look for the first crossing.
        (short,) = np.nonzero(left(_RISES) < 0)
        if not len(short):
            return HIGHEST_HEADROOM
        if not short[0]:
            return 0.0
        between = _RISES[short[0] - 1 : short[0] + 1]
        return float(scipy.optimize.brentq(lambda rise: float(left(rise)), *between))

    def without_swaps(self) -> "Stressed":
        held = self.position
        return replace(self, position=Position(held.assets, held.weights, 0.0, 0.0, 0.0, 0.0))

    @cached_property
    def _inflated(self) -> Valuation:
        today, shift = self.fund.liability, self.stress.inflation
        return today.at_inflation(shift) if shift else today

    def _holdings(self, rates: Rates) -> Floats:
        held = self._on_curves(rates, self.stress.inflation) * np.add(1, self.stress.assets)
        if not self.stress.spreads:
            return held
        curve, durations = self.fund.curve, np.array([a.spread_duration for a in self.fund.assets])
        wider = _growth(curve, rates + self.stress.spreads, durations)
        return held * _growth(curve, rates, durations) / wider

    def _swaps(self, rates: Rates) -> Floats:
        """What they gain from rates, and then from inflation on top."""
        today, held = self.fund.liability, self.position
        moves = (
            (today, 0.0, 0.0),
            (today, rates, 0.0),
            (self._inflated, rates, self.stress.inflation),
        )
        owed = [_value(liability, shift) for liability, shift, _ in moves]
        bonds = [self._on_curves(shift, inflation).sum(axis=-1) for _, shift, inflation in moves]
        on_rates = held.hedge_ratio * (owed[1] - owed[0]) - held.bonds_offset * (
            bonds[1] - bonds[0]
        )
        on_inflation = held.inflation_hedge_ratio * (owed[2] - owed[1])
        return np.asarray(on_rates + on_inflation - held.linkers_offset * (bonds[2] - bonds[1]))

    def _on_curves(self, rates: Rates, inflation: float) -> Floats:
        """The holdings, with the bonds and linkers repriced."""
        fund = self.fund
        durations = np.array([asset.duration for asset in fund.assets])
        linked = np.array([asset.linked for asset in fund.assets])
        index = np.where(linked, _growth(fund.liability.inflation.curve, inflation, durations), 1)
        prices = np.where(durations > 1, index / _growth(fund.curve, rates, durations), 1)
        return self.position.assets * self.position.weights * prices


def _growth(curve: Curve, shift: Rates, durations: Floats) -> Floats:
    """((1 + z + Δ) ÷ (1 + z))^D, with z the zero rate at D."""
    growth = 1 + curve.zero_rates(np.maximum(durations, 1))
    return np.asarray((1 + np.divide.outer(shift, growth)) ** durations)


def _value(liability: Valuation, rates: Rates) -> Floats:
    is_fixed = liability.conventions.bases[0].rate is not None
    return liability.values_at_rates(0.0 if is_fixed else rates)

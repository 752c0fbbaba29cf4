"""What the fund asks of its scenarios, whether they are generated or read from a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import InflationMarket
from xlalm.simulation.sampling import Piece, Sampling


@dataclass(frozen=True)
class AssetClass:
    """Of the simple yearly return. It has either an `expected_return` or an `excess_return`.

    With a `duration` it is a bond, priced off the curve, and may be `linked` to inflation.
    """

    name: str
    expected_return: float | None
    volatility: float
    duration: float = 0.0
    excess_return: float | None = None
    linked: bool = False

    def excess_over(self, curve: Curve) -> float | None:
        """What it earns beyond the curve's bond or cash; None if it ignores the level of rates."""
        if self.expected_return is None:
            return self.excess_return
        today = curve.zero_rates(np.array([max(self.duration, 1.0)]))
        return self.expected_return - today.item() if self.duration else None


@dataclass(frozen=True, eq=False)
class TermStructure:
    """At the end of year t, the log discount factor for τ more years is φ[t, τ] + Ψ[τ]·states[t].

    `phi` is `(n_years + 1, n_maturities + 1)` and `psi` `(n_maturities + 1, n_factors)`, at whole
    maturities from 0.
    """

    phi: Floats
    psi: Floats


@dataclass(frozen=True, eq=False)
class Paths:
    """Scenarios, along each array's last axis. Year 0 has states, but no inflation or return."""

    states: Floats
    """Of the curve, `(n_years + 1, n_factors, n)`."""
    inflation: Floats
    """Simple and yearly, `(n_years, n)`."""
    returns: Floats
    """Likewise, `(n_years, n_assets, n)`."""
    inflation_states: Floats
    """Of an `Outlook`, `(n_years + 1, 0 to 2, n)`."""

    def only(self, scenario: int) -> "Paths":
        return Paths(**{name: each[..., [scenario]] for name, each in vars(self).items()})


@dataclass(frozen=True)
class Move:
    """A change of assumptions. `volatilities` is a factor, and the others add to yearly rates."""

    name: str
    growth: float = 0.0
    volatilities: float = 1.0
    inflation: float = 0.0
    rates: float = 0.0

    def of_asset(self, asset: AssetClass, is_growth: bool) -> AssetClass:
        """The asset after the move. One with a duration keeps its margin over the curve."""
        asset = replace(asset, volatility=asset.volatility * self.volatilities)
        growth = self.growth if is_growth else 0.0
        if asset.expected_return is not None:
            added = self.rates if asset.duration else growth
            return replace(asset, expected_return=asset.expected_return + added)
        return replace(asset, excess_return=(asset.excess_return or 0.0) + growth)


class Economy(Protocol):
    """Immutable and hashable. Early years never depend on how many are asked for."""

    def __hash__(self) -> int: ...

    @property
    def fits_curve(self) -> bool:
        """Whether year 0 is the fund's own curve, also between whole maturities."""

    def moved(self, move: Move, is_growth: Sequence[bool]) -> "Economy | None":
        """This economy under other assumptions, or None if they are not its to change."""

    @property
    def max_years(self) -> int: ...

    @property
    def n_series(self) -> int:
        """Inflation, and the states of the curve and of inflation."""

    @property
    def breakevens(self) -> InflationMarket: ...

    @property
    def excess_returns(self) -> tuple[float | None, ...]:
        """What each asset earns beyond the curves; None if its return is not built on them."""

    @property
    def first_year_moments(self) -> tuple[Floats, Floats]:
        """The mean of 1 + each asset's return, and their covariance."""

    @property
    def today(self) -> Paths:
        """Year 0, as one scenario."""

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure: ...

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths: ...

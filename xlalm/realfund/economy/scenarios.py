"""What the fund asks of its scenarios, whether they are generated or read from a file."""

from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np

from xlalm.arrays import Floats
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import InflationMarket
from xlalm.simulation.sampling import Piece, Sampling

Kind = Literal["government", "credit", "growth", "cash", "other bond"]
"""An other bond has noise of its own that never reverts. It cannot be stated, only inferred."""
CASH_RISK = 0.02
"""The yearly volatility up to which an asset of short duration is cash."""
GOVERNMENT_EXCESS = 0.0005 + 1e-12
"""The excess return, either way, up to which a bond is taken for the government's."""


@dataclass(frozen=True)
class AssetClass:
    """Of the simple yearly return. It has either an `expected_return` or an `excess_return`.

    With a `duration` it is a bond, priced off the curve, and may be `linked` to inflation. `kind`
    is the stated one, if any. A government bond's `volatility` is only a check, and may be None.
    Its correlations count only if it is `in_matrix`.
    """

    name: str
    expected_return: float | None
    volatility: float | None
    duration: float = 0.0
    excess_return: float | None = None
    linked: bool = False
    kind: Kind | None = None
    spread_duration: float = 0.0
    in_matrix: bool = True

    def kind_given(self, excess: float | None, volatility: float) -> Kind:
        """The stated kind, or else what its excess return and its volatility make it."""
        if self.kind:
            return self.kind
        if self.duration <= 1:
            return "growth" if volatility > CASH_RISK else "cash"
        is_riskless = excess is not None and abs(excess) <= GOVERNMENT_EXCESS
        return "government" if is_riskless else "other bond"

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
    spreads: Floats
    """Each credit asset's spread less today's, `(n_years + 1, n_credit_assets, n)`."""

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
    credit: float = 0.0

    def on_return(self, kind: Kind) -> float:
        """What it adds to the yearly return of an asset of this kind."""
        return {"growth": self.growth, "credit": self.credit}.get(kind, 0.0)

    def of_asset(self, asset: AssetClass, kind: Kind) -> AssetClass:
        """The asset after the move. It keeps its kind, and a bond its margin over the curve."""
        volatility = asset.volatility and asset.volatility * self.volatilities
        asset, added = replace(asset, volatility=volatility), self.on_return(kind)
        if asset.expected_return is not None:
            added += self.rates if asset.duration else 0.0
            asset = replace(asset, expected_return=asset.expected_return + added)
        elif added:
            asset = replace(asset, excess_return=(asset.excess_return or 0.0) + added)
        return replace(asset, kind=kind) if volatility and self.volatilities != 1 else asset


class Economy(Protocol):
    """Immutable and hashable. Early years never depend on how many are asked for."""

    def __hash__(self) -> int: ...

    @property
    def fits_curve(self) -> bool:
        """Whether year 0 is the fund's own curve, also between whole maturities."""

    def moved(self, move: Move) -> "Economy | None":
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
    def kinds(self) -> tuple[Kind, ...]:
        """Of each asset. Scenarios, stresses, moves and rules all go by these."""

    @property
    def first_year_moments(self) -> tuple[Floats, Floats]:
        """The mean of 1 + each asset's return, and their covariance."""

    @property
    def own_volatilities(self) -> Floats:
        """Roughly what is left of each asset's volatility once the curves are hedged."""

    @property
    def today(self) -> Paths:
        """Year 0, as one scenario."""

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure: ...

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths: ...

"""What the fund asks of its scenarios, whether they are generated or read from a file."""

from dataclasses import dataclass
from typing import Protocol

from xlalm.arrays import Floats
from xlalm.realfund.economy.outlook import InflationMarket
from xlalm.simulation.sampling import Piece, Sampling


@dataclass(frozen=True)
class AssetClass:
    """Of the simple yearly return. With a `duration` it is a bond, priced off the curve."""

    name: str
    expected_return: float
    volatility: float
    duration: float = 0.0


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
    longevity: Floats
    """What all remaining benefits are scaled by, `(n_years + 1, 0 or 1, n)`."""

    def only(self, scenario: int) -> "Paths":
        return Paths(**{name: each[..., [scenario]] for name, each in vars(self).items()})


class Economy(Protocol):
    """Immutable and hashable. Early years never depend on how many are asked for."""

    def __hash__(self) -> int: ...

    @property
    def max_years(self) -> int: ...

    @property
    def n_series(self) -> int:
        """Inflation, and the states of the curve and of inflation."""

    @property
    def breakevens(self) -> InflationMarket: ...

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure: ...

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths: ...

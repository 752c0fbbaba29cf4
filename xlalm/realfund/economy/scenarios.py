"""What the fund asks of its scenarios, whether they are generated or read from a file."""

from dataclasses import dataclass
from typing import Protocol

from xlalm.arrays import Floats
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
    """`states` is `(n_years + 1, n_factors, n)`; `inflation`, simple and yearly, `(n_years, n)`;
    and `returns`, likewise, `(n_years, n_assets, n)`."""

    states: Floats
    inflation: Floats
    returns: Floats


class Economy(Protocol):
    """Immutable and hashable. Early years never depend on how many are asked for."""

    @property
    def max_years(self) -> int: ...

    @property
    def n_factors(self) -> int: ...

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure: ...

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths: ...

"""An economy of one scenario, which follows stated returns, rates and inflation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.realfund.economy.bonds import bond_returns, linker_uplift, maturities_needed
from xlalm.realfund.economy.outlook import InflationMarket, forward_inflation
from xlalm.realfund.economy.scenarios import AssetClass, Economy, Kind, Move, Paths, TermStructure
from xlalm.simulation.sampling import Piece, Sampling


@dataclass(frozen=True)
class StatedYears:
    """What holds from `year` on. None leaves a figure as expected.

    `rates` is how far every annual zero rate stands above what today's curve implies for the end
    of the year.
    """

    year: int
    returns: tuple[float | None, ...]
    rates: float = 0.0
    inflation: float | None = None


@dataclass(frozen=True)
class StatedPath:
    """Each of `rows`, in order of year, holds until the next."""

    name: str
    rows: tuple[StatedYears, ...] = ()

    def in_year(self, year: int) -> StatedYears | None:
        return next((row for row in reversed(self.rows) if row.year <= year), None)


EXPECTED = StatedPath("Expected")


@dataclass(frozen=True)
class StatedEconomy:
    """An `Economy` with the prices of `usual` today, and then the one future of `path`.

    Breakevens and credit spreads stay as today's markets imply.
    """

    usual: Economy
    assets: tuple[AssetClass, ...]
    path: StatedPath

    @property
    def fits_curve(self) -> bool:
        return self.usual.fits_curve

    def moved(self, move: Move) -> None:
        """A stated path has no assumptions to move."""

    @property
    def max_years(self) -> int:
        return limits.MAX_YEARS

    @property
    def n_series(self) -> int:
        return self.usual.n_series

    @property
    def breakevens(self) -> InflationMarket:
        return self.usual.breakevens

    @property
    def excess_returns(self) -> tuple[float | None, ...]:
        return self.usual.excess_returns

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return self.usual.kinds

    @property
    def first_year_moments(self) -> tuple[Floats, Floats]:
        return self.usual.first_year_moments

    @property
    def own_volatilities(self) -> Floats:
        return self.usual.own_volatilities

    @cached_property
    def today(self) -> Paths:
        return self.scenario(0)

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        """Today's forward curves, with each year's stated move. No state acts on it."""
        structure = self.usual.term_structure(0, n_years + n_maturities)
        logs = structure.phi[0] + structure.psi @ self.usual.today.states[0, :, 0]
        years = np.arange(n_years + 1)[:, None]
        terms = np.arange(n_maturities + 1)
        growth = np.exp((logs[years] - logs[years + terms]) / np.maximum(terms, 1))
        rows = map(self.path.in_year, range(n_years + 1))
        moves = np.array([[row.rates if row else 0.0] for row in rows])
        return TermStructure(-terms * np.log(growth + moves), np.zeros((len(terms), 1)))

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths:
        copies = vars(self.scenario(n_years)).items()
        return Paths(**{name: x.repeat(piece.stop - piece.start, -1) for name, x in copies})

    def scenario(self, n_years: int) -> Paths:
        """The path, as one scenario."""
        rows = [self.path.in_year(year) for year in range(1, n_years + 1)]
        inflation = forward_inflation(self.breakevens.curve, n_years)[:, None]
        for year, row in enumerate(rows):
            inflation[year] = inflation[year] if not row or row.inflation is None else row.inflation
        today, states = self.usual.today, np.zeros((n_years + 1, 1, 1))
        outlook = today.inflation_states.repeat(n_years + 1, 0)
        returns = self._compound_returns(states, inflation, outlook)
        for year, row in enumerate(rows):
            for at, stated in enumerate(row.returns if row else ()):
                returns[year, at] = returns[year, at] if stated is None else stated
        return Paths(states, inflation, returns, outlook, today.spreads.repeat(n_years + 1, 0))

    def _compound_returns(self, states: Floats, inflation: Floats, outlook: Floats) -> Floats:
        """m ÷ √(1 + v ÷ m²) − 1 for a mean growth m and a variance v.

        The path itself settles what the curves do to a bond, so v is only that of its own risk.
        """
        longest = maturities_needed(max(asset.duration for asset in self.assets))
        structure = self.term_structure(len(inflation), longest)
        means, covariance = self.first_year_moments
        returns = np.empty((len(inflation), len(self.assets), 1))
        for at, (asset, excess) in enumerate(zip(self.assets, self.excess_returns, strict=True)):
            mean = np.full_like(inflation, means[at])
            relative = covariance[at, at] / means[at] ** 2
            if excess is not None:
                mean = 1 + bond_returns(structure, states, asset.duration)
                if asset.linked:
                    mean *= linker_uplift(self.breakevens, inflation, outlook, asset.duration)
                mean += excess
                relative = np.expm1(self.own_volatilities[at] ** 2) if asset.duration else relative
            returns[:, at] = mean / np.sqrt(1 + relative) - 1
        return returns

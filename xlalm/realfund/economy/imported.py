"""An economy that replays a fixed set of scenarios, made elsewhere.

The set is shuffled, so that batches are independent however it was sorted. A run takes the front
of the shuffle, the check on fresh scenarios takes the back, and replications are bootstrap
samples of the whole set.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from xlalm.arrays import Floats, Ints
from xlalm.cache import RESULTS
from xlalm.errors import InputError
from xlalm.realfund.economy.bonds import bond_returns, linker_uplift, maturities_needed
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.outlook import StillBreakevens
from xlalm.realfund.economy.scenarios import AssetClass, Kind, Move, Paths, TermStructure
from xlalm.simulation.sampling import FRESH, Piece, Sampling


class ScenarioSet:
    """`values` `(n_series, n_scenarios, n_years + 1)`, known by a `fingerprint` of their source."""

    def __init__(self, values: Floats, name: str, fingerprint: str, first_number: int = 1) -> None:
        self.values, self.name, self.fingerprint = values, name, fingerprint
        self.first_number = first_number

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ScenarioSet) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)


@dataclass(frozen=True)
class SeriesUsed:
    """A series of the set, which `divisor` turns into fractions. `added` is then added."""

    name: str
    index: int
    divisor: float = 1.0
    added: float = 0.0


@dataclass(frozen=True)
class ZeroRates:
    """Annually compounded, at rising maturities. With none, `today` rolls along its forwards.

    `today` is the curve of year 0 unless the series `have_year_0`.
    """

    series: tuple[SeriesUsed, ...]
    maturities: tuple[float, ...]
    today: Curve
    have_year_0: bool

    def states(self, rates: Floats) -> Floats:
        """The continuously compounded rates, from `rates` `(n_years + 1, n_series, n)`."""
        if not self.series:
            return np.zeros((len(rates), 1, rates.shape[2]))
        states = np.empty_like(rates)
        first = 0 if self.have_year_0 else 1
        states[:first] = self._todays_states[:, None]
        states[first:] = np.log1p(rates[first:])
        return states

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        years = np.arange(n_years + 1.0)[:, None]
        terms = np.arange(n_maturities + 1.0)
        if not self.series:
            phi = self.today.log_discount(years + terms) - self.today.log_discount(years)
            return TermStructure(phi, np.zeros((len(terms), 1)))
        psi = _weights(self.maturities, terms) * -np.array(self.maturities)
        phi = np.zeros((len(years), len(terms)))
        if not self.have_year_0:
            phi[0] = self.today.log_discount(terms) - psi @ self._todays_states
        return TermStructure(phi, psi)

    @property
    def _todays_states(self) -> Floats:
        maturities = np.array(self.maturities)
        return np.asarray(-self.today.log_discount(maturities) / maturities)


@dataclass(frozen=True)
class AffineCurves:
    """States, with φ by maturity and year and Ψ by maturity and state, at maturities from 1."""

    series: tuple[SeriesUsed, ...]
    phi: tuple[tuple[float, ...], ...]
    psi: tuple[tuple[float, ...], ...]

    def states(self, values: Floats) -> Floats:
        return values

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        # Whole maturities pick a row each, until the last forward rate takes over.
        terms = np.arange(n_maturities + 1)
        last = len(self.psi)

        def extended(rows: Floats) -> Floats:
            rows = np.vstack([np.zeros(rows.shape[1]), rows])
            beyond = np.maximum(terms - last, 0)[:, None]
            return np.asarray(rows[np.minimum(terms, last)] + beyond * (rows[-1] - rows[-2]))

        phi = extended(np.array([row[: n_years + 1] for row in self.phi]))
        return TermStructure(np.ascontiguousarray(phi.T), extended(np.array(self.psi)))


@dataclass(frozen=True)
class ImportedEconomy:
    """Each of `returns` is an asset's own series, or the asset as a bond off the curves.

    A file has no breakevens or spreads. So those of `inflation_curve` hold in every scenario, and
    every spread stays at today's. `assets` are as the user described them.
    """

    scenarios: ScenarioSet
    curves: ZeroRates | AffineCurves
    inflation: SeriesUsed
    returns: tuple[SeriesUsed | AssetClass, ...]
    inflation_curve: Curve
    assets: tuple[AssetClass, ...] = ()

    @property
    def inflation_moments(self) -> tuple[Floats, Floats]:
        """Its mean and its standard deviation in each year from year 1."""
        means, deviations = _moments(self.scenarios, self.inflation)
        return means[1:], deviations[1:]

    @cached_property
    def breakevens(self) -> StillBreakevens:
        return StillBreakevens(self.inflation_curve, tuple(self.inflation_moments[1].tolist()))

    @property
    def excess_returns(self) -> tuple[float | None, ...]:
        """An expected return has no say here: it may have been typed for another economy."""
        return tuple(
            None if isinstance(each, SeriesUsed) else each.excess_return or 0.0
            for each in self.returns
        )

    @property
    def fits_curve(self) -> bool:
        return False

    def moved(self, move: Move) -> "ImportedEconomy | None":
        """Only returns can be moved: a file's rates, inflation and risk hang together."""
        if not move.growth and not move.credit:
            return None
        returns = tuple(
            replace(source, added=move.on_return(kind))
            if isinstance(source, SeriesUsed)
            else replace(source, excess_return=(source.excess_return or 0.0) + move.on_return(kind))
            for kind, source in zip(self.kinds, self.returns, strict=True)
        )
        return replace(self, returns=returns)

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        volatilities = np.sqrt(self.first_year_moments[1].diagonal()).tolist()
        described = zip(self.assets, self.excess_returns, volatilities, strict=True)
        return tuple(
            asset.kind_given(asset.excess_return if excess is None else excess, volatility)
            for asset, excess, volatility in described
        )

    @property
    def max_years(self) -> int:
        return int(self.scenarios.values.shape[2]) - 1

    @property
    def n_series(self) -> int:
        return 1 + max(len(self.curves.series), 1)

    def term_structure(self, n_years: int, n_maturities: int) -> TermStructure:
        self._check_horizon(n_years)
        return self.curves.term_structure(n_years, n_maturities)

    @cached_property
    def first_year_moments(self) -> tuple[Floats, Floats]:
        returns = self._paths(np.arange(self.scenarios.values.shape[1]), 1).returns[0]
        return 1 + returns.mean(axis=1), np.atleast_2d(np.cov(returns))

    @property
    def own_volatilities(self) -> Floats:
        """Of a series in the file, only the whole volatility can be told."""
        is_series = [isinstance(each, SeriesUsed) for each in self.returns]
        return np.where(is_series, np.sqrt(self.first_year_moments[1].diagonal()), 0.0)

    @property
    def today(self) -> Paths:
        return self._paths(np.zeros(1, np.int64), 0)

    def paths(self, sampling: Sampling, piece: Piece, n_years: int) -> Paths:
        return self._paths(self._rows(sampling, piece), n_years)

    def _paths(self, rows: Ints, n_years: int) -> Paths:
        states = self._states(rows, n_years)
        inflation = self._take(self.inflation, rows, n_years)[1:]
        outlook = states[:, :0]
        durations = [each.duration for each in self.returns if isinstance(each, AssetClass)]
        structure = self.term_structure(n_years, maturities_needed(max(durations, default=0)))
        returns = np.empty((n_years, len(self.returns), len(rows)))
        for at, source in enumerate(self.returns):
            if isinstance(source, SeriesUsed):
                returns[:, at] = self._take(source, rows, n_years)[1:]
                continue
            earned = bond_returns(structure, states, source.duration)
            if source.linked:
                uplift = linker_uplift(self.breakevens, inflation, outlook, source.duration)
                earned = (1 + earned) * uplift - 1
            returns[:, at] = earned + (source.excess_return or 0.0)
        n_credit = sum(asset.kind == "credit" for asset in self.assets)
        spreads = np.zeros((n_years + 1, n_credit, len(rows)))
        return Paths(states, inflation, returns, outlook, spreads)

    def mean_rates(self, maturity: int, n_years: int) -> Floats:
        """The zero rate by year from 0, with every series at its mean."""
        means = np.empty((n_years + 1, len(self.curves.series), 1))
        for factor, series in enumerate(self.curves.series):
            means[:, factor, 0] = _moments(self.scenarios, series)[0][: n_years + 1]
        structure = self.term_structure(n_years, maturity)
        states = self.curves.states(means)
        logs = structure.phi[:, maturity] + states[..., 0] @ structure.psi[maturity]
        return np.asarray(np.expm1(-logs / maturity))

    def scenario_numbers(self, sampling: Sampling, piece: Piece) -> Ints:
        """What the piece's scenarios are called in their source."""
        return self._rows(sampling, piece) + self.scenarios.first_number

    def starting_curve(self, n_maturities: int) -> Curve:
        """The curve of year 0, on which the fund is valued today."""
        structure = self.term_structure(0, n_maturities)
        logs = structure.phi[0] + structure.psi @ self._states(np.zeros(1, np.int64), 0)[0, :, 0]
        return Curve(tuple(map(float, range(1, n_maturities + 1))), tuple(logs[1:].tolist()))

    def _states(self, rows: Ints, n_years: int) -> Floats:
        self._check_horizon(n_years)
        values = np.empty((n_years + 1, len(self.curves.series), len(rows)))
        for factor, series in enumerate(self.curves.series):
            values[:, factor] = self._take(series, rows, n_years)
        return self.curves.states(values)

    def _take(self, series: SeriesUsed, rows: Ints, n_years: int) -> Floats:
        values = self.scenarios.values[series.index, rows, : n_years + 1]
        return np.ascontiguousarray(values.T / series.divisor + series.added)

    def _rows(self, sampling: Sampling, piece: Piece) -> Ints:
        n_available = self.scenarios.values.shape[1]
        if sampling.n_available != n_available or sampling.n_scenarios > n_available:
            raise ValueError("The sampling is not of this set, so fresh scenarios could be seen.")
        if sampling.stream in ((), (FRESH,)):
            order = _shuffle(sampling.seed, n_available)
            # Fresh scenarios come off the back, and there are never enough to reach the run's.
            return (order[::-1] if sampling.stream else order)[piece.start : piece.stop]
        return np.concatenate(
            [
                sampling.generator(batch).integers(n_available, size=stop - start)
                for batch, (start, stop) in enumerate(pairwise(piece.edges), piece.first_batch)
            ]
        )

    def _check_horizon(self, n_years: int) -> None:
        if n_years > self.max_years:
            raise InputError(
                f'model, "Scenario file": {self.scenarios.name} ends at year {self.max_years}, '
                f"before year {n_years}. Use a shorter horizon or a longer file."
            )


def _moments(scenarios: ScenarioSet, series: SeriesUsed) -> tuple[Floats, Floats]:
    """The mean and the standard deviation over the whole set, by year from 0."""

    def measure() -> tuple[Floats, Floats]:
        values = scenarios.values[series.index] / series.divisor
        return values.mean(axis=0), values.std(axis=0)

    return RESULTS.get(("moments", scenarios.fingerprint, series), measure)


@lru_cache(maxsize=4)
def _shuffle(seed: int, n_scenarios: int) -> Ints:
    return np.random.default_rng(seed).permutation(n_scenarios)


def _weights(maturities: tuple[float, ...], terms: Floats) -> Floats:
    """`(n_terms, n_maturities)`: a curve's log discount factors are linear in those given."""
    curves = (Curve(maturities, tuple(unit)) for unit in np.eye(len(maturities)))
    return np.column_stack([curve.log_discount(terms) for curve in curves])

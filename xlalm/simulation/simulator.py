"""Policies → risk measures, for any fund model, on common random numbers."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from xlalm import limits
from xlalm.arrays import Floats, Ints
from xlalm.cache import SCENARIOS, Cache
from xlalm.errors import InputError
from xlalm.simulation.fund import Fund, cache_room
from xlalm.simulation.measures import Measure, Statistic
from xlalm.simulation.sampling import FRESH, MIN_BATCHES, REPLICATE, Piece, Sampling
from xlalm.simulation.smoothing import smooth
from xlalm.simulation.statistics import CODES, summarise
from xlalm.threads import run_pieces

OUTCOME_BYTES = 256 * 2**20
"""The most outcomes held at once. A larger job takes several passes over the scenarios."""

_POLICIES_A_PASS = 32
_OUTCOMES_A_PIECE = 2**17
_KEPT_BYTES = 96 * 2**20
_kept = threading.local()


class Simulator:
    """A fund, its scenarios and the measures to take: the paper's R(B).

    Simulators that share a `memory` keep recent outcomes in it, and run no policy twice. The
    searches of one study would otherwise repeat a quarter of each other's work.
    """

    def __init__(
        self,
        fund: Fund,
        sampling: Sampling,
        measures: Sequence[Measure],
        memory: Cache | None = None,
    ) -> None:
        self.fund, self.sampling, self.measures = fund, sampling, tuple(measures)
        self._memory = memory
        _check_measures(fund, self.measures)
        quantities = fund.quantities
        keys = np.array([(m.horizon, quantities.index(m.quantity)) for m in measures], np.int64)
        # Measures of one year and quantity share a row of outcomes, so keep them together.
        self._order = np.lexsort((keys[:, 1], keys[:, 0]))
        self._places = np.argsort(self._order)
        self._wanted, firsts = np.unique(keys[self._order], axis=0, return_index=True)
        self._spans = np.append(firsts, len(keys))
        self._codes = np.array([CODES[m.statistic] for m in measures], np.int64)[self._order]
        self._levels = np.array([m.level for m in measures], float)[self._order]
        self._n_years = int(self._wanted[-1, 0])
        self._edges = np.array(sampling.batch_edges, np.int64)
        self._pieces = sampling.pieces
        self._scenario_bytes = fund.source.scenario_bytes(sampling, self._n_years)
        piece_bytes = self._scenario_bytes * self._pieces[0].stop
        limits.check_memory(
            SCENARIOS.largest + OUTCOME_BYTES + 2 * piece_bytes,
            "Use a shorter horizon or fewer assets.",
        )

    @property
    def n_scenarios(self) -> int:
        return self.sampling.n_scenarios

    def evaluate(self, policies: Floats) -> Floats:
        """The measures `(n_policies, n_measures)` of `(n_policies, n_levers)`."""
        values: Floats = self._run(policies, with_errors=False)[0]
        return values

    def estimate(self, policies: Floats) -> tuple[Floats, Floats]:
        """The same values as `evaluate`, and their standard errors."""
        values, errors = self._run(policies, with_errors=True)
        return values, errors

    def outcomes(self, policy: Floats) -> Floats:
        """Every scenario's value of each year and quantity measured, `(n_rows, n_scenarios)`."""
        n_bytes = 16 * len(self._wanted) * self.n_scenarios
        limits.check_memory(n_bytes, "Use fewer years or scenarios.")
        policies = _checked_policies(self.fund, policy[None])
        return np.array(self._project(policies, slice(None))[0])

    def in_halves(self, policy: Floats) -> tuple[Floats, Floats]:
        """One policy's measures, and their swings `(n_splits, n_measures)` between half-samples.

        Each of s balanced splits puts whole batches in halves of a and b scenarios, and
        swing = (θ_a − θ_b) · √(a · b / s) / (a + b). The swings' length is the standard error, and
        they subtract between policies. A jackknife would double the error of a gap in percentiles.
        """
        policies = _checked_policies(self.fund, policy[None])
        whole = np.zeros((1, len(self.measures), 2))
        n = self.n_scenarios
        n_batches = len(self._edges) - 1
        groups = np.repeat(np.arange(n_batches) % MIN_BATCHES, np.diff(self._edges))
        # The rows of Sylvester's Hadamard matrix after the first.
        splits = np.bitwise_count(np.arange(1, MIN_BATCHES)[:, None] & groups) % 2 == 0
        halves = np.zeros((len(splits), 2, 1, len(self.measures), 2))
        n_rows = max(OUTCOME_BYTES // (16 * n), 1)
        for row in range(0, len(self._wanted), n_rows):
            outcomes = self._project(policies, slice(row, row + n_rows))
            self._measure(outcomes, self._edges, row, False, whole)
            for split, both in zip(splits, halves, strict=True):
                for chosen, results in zip((split, ~split), both, strict=True):
                    half = outcomes.compress(chosen, axis=2)
                    edges = np.arange(3, dtype=np.int64) * half.shape[2] // 2
                    self._measure(half, edges, row, False, results)
        values = self._in_order(whole, 1)[0, :, 0]
        gaps = (halves[:, 0] - halves[:, 1])[:, 0, self._places, 0]
        share = splits.mean(axis=1, keepdims=True)
        return values, gaps * np.sqrt(share * (1 - share) / len(splits))

    def smoothed(
        self, policies: Floats, with_exact: bool, share: float = 1.0
    ) -> tuple[Floats, Floats]:
        """As `SampledModel.smoothed`. Many batches are gathered into `MIN_BATCHES`."""
        shape = len(policies), len(self.measures)
        exact = np.zeros((*shape, 2))
        by_batch = np.zeros((*shape, MIN_BATCHES))
        edges = self._edges[np.arange(MIN_BATCHES + 1) * (len(self._edges) - 1) // MIN_BATCHES]
        for group, row, outcomes in self._passes(policies):
            self._each_row(smooth, outcomes, edges, row, share, by_batch[group])
            if with_exact:
                self._measure(outcomes, self._edges, row, False, exact[group])
        return self._in_order(exact, 1)[..., 0], self._in_order(by_batch, MIN_BATCHES)

    def smaller(self, n_scenarios: int) -> "Simulator":
        """This simulator on no more than so many scenarios."""
        return self._on_stream((), min(n_scenarios, self.n_scenarios))

    def fresh(self) -> "Simulator":
        """This simulator on scenarios that it has not seen: as many again, if there are."""
        return self._on_stream((FRESH,), self.sampling.n_fresh)

    def replicate(self, index: int, n_scenarios: int) -> "Simulator":
        """This simulator on an independent set of scenarios, the same for the same `index`."""
        return self._on_stream((REPLICATE, index), n_scenarios)

    def _on_stream(self, branch: tuple[int, ...], n_scenarios: int) -> "Simulator":
        stream = self.sampling.stream + branch
        sampling = replace(self.sampling, n_scenarios=n_scenarios, stream=stream)
        return Simulator(self.fund, sampling, self.measures, self._memory)

    def _run(self, policies: Floats, with_errors: bool) -> Floats:
        """Values and standard errors, `(2, n_policies, n_measures)`."""
        results = np.zeros((len(policies), len(self.measures), 2))
        for group, row, outcomes in self._passes(policies):
            self._measure(outcomes, self._edges, row, with_errors, results[group])
        return np.moveaxis(self._in_order(results, 1 + with_errors), -1, 0)

    def _passes(self, policies: Floats) -> Iterator[tuple[slice, int, Floats]]:
        """Outcomes for as many policies and rows as fit, after which policies and the first row."""
        policies = _checked_policies(self.fund, policies)
        limits.check_memory(32 * len(policies) * len(self.measures), "Run fewer policies at once.")
        room = max(OUTCOME_BYTES // (8 * self.n_scenarios), 1)
        n_rows = min(room, len(self._wanted))
        n_policies = min(room // n_rows, _POLICIES_A_PASS)
        for p in range(0, len(policies), n_policies):
            group = slice(p, p + n_policies)
            for row in range(0, len(self._wanted), n_rows):
                yield group, row, self._recall(policies[group], slice(row, row + n_rows))

    def _recall(self, policies: Floats, rows: slice) -> Floats:
        """As `_project`, but it runs only the policies that are not in the memory."""
        memory = self._memory
        n_bytes = 8 * len(self._wanted) * self.n_scenarios
        is_whole = rows.start == 0 and rows.stop >= len(self._wanted)
        # A large run would push out all else.
        if memory is None or not is_whole or 4 * len(policies) * n_bytes > memory.max_bytes:
            return self._project(policies, rows)
        keys = [(self._name, policy.tobytes()) for policy in policies]
        known = [memory.find(key) for key in keys]
        new = [at for at, outcomes in enumerate(known) if outcomes is None]
        found = self._project(policies[new], rows) if new else np.empty(0)
        for at, outcomes in zip(new, found, strict=True):
            known[at] = memory.get(keys[at], outcomes.copy, n_bytes)
        return found if len(new) == len(policies) else np.array(known)

    @cached_property
    def _name(self) -> object:
        """Stands for the fund, scenarios and rows in the memory, as it is quick to compare."""
        assert self._memory is not None
        return self._memory.get((self.fund, self.sampling, self._wanted.tobytes()), object)

    def _in_order(self, results: Floats, n_checked: int) -> Floats:
        """`(n_policies, n_measures, k)` as asked for. The first `n_checked` must be finite."""
        ordered = results.take(self._places, axis=1)
        finite = np.isfinite(ordered[..., :n_checked])
        if not finite.all():
            measure = self.measures[int(finite.all(axis=(0, 2)).argmin())]
            raise InputError(
                f'model: "{measure.label}" at year {measure.horizon} is too large to compute. '
                "Check that returns, volatilities and inflation are yearly fractions (4% is 0.04), "
                "or use a shorter horizon."
            )
        return ordered

    def _cached_scenarios(self) -> dict[int, object]:
        """As many pieces as fit in the cache, by their first scenario."""
        room = cache_room() // self._scenario_bytes
        pieces = [piece for piece in self._pieces if piece.stop <= room]

        def draw() -> dict[int, object]:
            drawn: dict[int, object] = {}
            run_pieces(
                lambda piece: drawn.setdefault(
                    piece.start, self.fund.source.draw(self.sampling, piece, self._n_years)
                ),
                pieces,
            )
            return drawn

        n_bytes = self._scenario_bytes * (pieces[-1].stop if pieces else 1)
        return SCENARIOS.get((self.fund.source, self.sampling, self._n_years), draw, n_bytes)

    def _project(self, policies: Floats, rows: slice) -> Floats:
        """Outcomes `(n_policies, n_rows, n_scenarios)` for some of the years and quantities."""
        cached, wanted = self._cached_scenarios(), self._wanted[rows]
        outcomes = _workspace((len(policies), len(wanted), self.n_scenarios))

        def project(piece: Piece) -> None:
            scenarios = cached.get(piece.start)
            if scenarios is None:
                scenarios = self.fund.source.draw(self.sampling, piece, int(wanted[-1, 0]))
            self.fund.project(scenarios, policies, wanted, outcomes, piece.start)

        run_pieces(project, self._pieces)
        return outcomes

    def _measure(
        self, outcomes: Floats, edges: Ints, row: int, with_errors: bool, results: Floats
    ) -> None:
        """Fill in the measures of `outcomes`, whose rows start at `row` of those wanted."""
        self._each_row(summarise, outcomes, edges, row, with_errors, results)

    def _each_row(
        self, work: Callable[..., None], outcomes: Floats, edges: Ints, row: int, *rest: object
    ) -> None:
        spans = self._spans[row : row + outcomes.shape[1] + 1]
        rows = outcomes.reshape(-1, edges[-1])
        step = max(_OUTCOMES_A_PIECE // self.n_scenarios, 1)
        plan = (edges, spans, self._codes, self._levels, *rest)
        run_pieces(
            lambda first: work(rows[first : first + step], first, *plan), range(0, len(rows), step)
        )


def _workspace(shape: tuple[int, ...]) -> Floats:
    """Room for outcomes, reused by this thread: new memory costs half as much as simulating."""
    size = math.prod(shape)
    if 8 * size > _KEPT_BYTES:
        return np.empty(shape)
    space: Floats = getattr(_kept, "space", np.empty(0))
    if len(space) < size:
        space = _kept.space = np.empty(size)
    return space[:size].reshape(shape)


def _check_measures(fund: Fund, measures: tuple[Measure, ...]) -> None:
    if not measures:
        raise InputError("measures: there are none. Give at least one horizon and risk measure.")
    limits.check_count(len(measures), limits.MAX_MEASURES, "risk measures", "measures")
    quantities, last_year = fund.quantities, fund.max_horizon
    for measure in measures:
        is_share = measure.statistic in (Statistic.PERCENTILE, Statistic.TAIL_MEAN)
        if measure.quantity not in quantities:
            names = ", ".join(quantity.name for quantity in quantities)
            fault = f"this fund has no {measure.quantity.name}. Use one of {names}."
        elif measure.horizon not in range(last_year + 1):
            fault = f"the horizon is {measure.horizon}. Use whole years from 0 to {last_year}."
        elif measure.horizon > measure.quantity.last_year:
            fault = measure.quantity.why_not
        elif is_share and not 0 <= measure.level <= 1:
            fault = "the level must lie between 0% and 100%."
        elif not math.isfinite(measure.level):
            fault = "the threshold must be a number."
        else:
            continue
        raise InputError(f'measures, "{measure.label}": {fault}')


def _checked_policies(fund: Fund, policies: Floats) -> Floats:
    policies, levers = np.array(policies, dtype=float, order="C"), fund.levers
    if policies.ndim != 2 or policies.shape[1] != len(levers):
        names = ", ".join(lever.name for lever in levers)
        raise InputError(f"policy: found shape {policies.shape}. Give a row a policy of {names}.")
    for lever, values in zip(levers, policies.T.tolist(), strict=True):
        slack = 1e-6 * lever.scale  # A search may round just past a limit.
        for value in values:
            if not lever.lowest - slack <= value <= lever.highest + slack:
                raise InputError(
                    f'policy, "{lever.name}": found {value:g}. '
                    f"Use a value from {lever.lowest:g} to {lever.highest:g}."
                )
    return policies

"""What the strategy delivers at the horizon, with and without the constraint."""

from dataclasses import dataclass
from itertools import pairwise
from math import isfinite, sqrt

import numpy as np

from xlalm.arrays import Floats
from xlalm.cache import RESULTS
from xlalm.ldi.allocator import Allocator, Position
from xlalm.ldi.sample import Sample
from xlalm.ldi.simulation import TRADES_A_YEAR, simulate
from xlalm.ldi.terminal import Terminal, value_function
from xlalm.progress import stage
from xlalm.simulation.sampling import Sampling
from xlalm.tables.inputs.fund_settings import sampling_of
from xlalm.tables.result import ResultTable
from xlalm.tables.settings import Settings

SHORTFALL = "Shortfall probability"
CLEAR_SHORTFALL = "Probability below 98% of the floor"
WORST = "Mean of the worst outcomes"
RUIN = "Probability of ruin"
MISS = "Mean distance from the promised ratio"
VALUE = "Value function"

_LEVELS = (0.01, 0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95, 0.99)
_HEADER = (
    "Measure",
    "Constrained",
    "Unconstrained",
    "Constrained simulated",
    "Constrained std error",
    "Unconstrained simulated",
    "Unconstrained std error",
)


@dataclass(frozen=True)
class Outcomes:
    """A fund with its `table`: exact under continuous trading, and simulated."""

    position: Position
    rebalancing: str
    table: ResultTable

    def figure(self, measure: str, column: str) -> float:
        return float(self.table.column(column)[self.table.column("Measure").index(measure)])


def outcomes(position: Position, settings: Settings, rebalancing: str) -> Outcomes:
    """The distribution of the funding ratio at the horizon, from this position."""
    sampling = sampling_of(settings)
    allocator, portfolio = position.allocator, position.allocator.portfolio
    key = (
        *("outcomes", position.claim, position.distance, sampling, rebalancing),
        *(portfolio.excess_returns.tobytes(), portfolio.loadings.tobytes()),
        *(allocator.risk_aversion, allocator.floor, allocator.shortfall_probability),
        allocator.years_left,
    )
    # The table itself refuses a figure that is too large.
    with stage(f"Simulating {rebalancing} rebalancing"), np.errstate(all="ignore"):
        table = RESULTS.get(key, lambda: _table(position, rebalancing, sampling))
    return Outcomes(position, rebalancing, table)


def _table(position: Position, rebalancing: str, sampling: Sampling) -> ResultTable:
    allocator = position.allocator
    both = position, allocator.unconstrained(position.funding_ratio)
    exact = [
        _figures(Terminal.of(each), allocator) | {RUIN: 0.0, VALUE: value_function(each)}
        for each in both
    ]
    run = simulate(position, TRADES_A_YEAR[rebalancing], sampling)
    constrained = _estimates(run.constrained, run.promised, allocator, sampling)
    unconstrained = _estimates(run.unconstrained, None, allocator, sampling)
    rows = []
    for name in (*constrained[0], VALUE):
        figures = (column.get(name) for column in (*exact, *constrained, *unconstrained))
        # Utility is a power of the ratio, which can pass the range of a float.
        rows.append((name, *(_if_finite(each) if name == VALUE else each for each in figures)))
    return ResultTable.of_rows(_HEADER, rows)


def _figures(ending: Terminal | Sample, allocator: Allocator) -> dict[str, float]:
    return {
        SHORTFALL: ending.probability_below(allocator.floor),
        CLEAR_SHORTFALL: ending.probability_below(0.98 * allocator.floor),
        "Expected shortfall": ending.expected_shortfall(allocator.floor),
        WORST: ending.mean_of_worst(allocator.shortfall_probability),
        "Mean": ending.mean_of_worst(1.0),
        "Certainty equivalent": ending.certainty_equivalent(allocator.risk_aversion),
        **{f"{level:.0%} percentile": ending.percentile(level) for level in _LEVELS},
    }


def _estimates(
    ratios: Floats, promised: Floats | None, allocator: Allocator, sampling: Sampling
) -> tuple[dict[str, float], dict[str, float]]:
    """The figures of all the scenarios, and standard errors from those of independent batches."""

    def figures(part: slice) -> dict[str, float]:
        found = _figures(Sample(np.sort(ratios[part])), allocator)
        found[RUIN] = float(np.mean(ratios[part] == 0))
        if promised is not None:
            found[MISS] = float(np.abs(ratios[part] - promised[part]).mean())
        return found

    batches = [figures(slice(*edges)) for edges in pairwise(sampling.batch_edges)]
    spread = np.std([list(batch.values()) for batch in batches], axis=0, ddof=1)
    return figures(slice(None)), dict(zip(batches[0], spread / sqrt(len(batches)), strict=True))


def _if_finite(figure: float | None) -> float | None:
    return figure if figure is not None and isfinite(figure) else None

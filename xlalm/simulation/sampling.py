"""Random shocks, drawn in independent batches so that every measure has a standard error."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from xlalm import limits
from xlalm.arrays import Floats
from xlalm.cache import SOBOL_POINTS
from xlalm.compiled import kernel
from xlalm.errors import InputError
from xlalm.simulation.normal import normal_quantiles
from xlalm.sobol import sobol_cells
from xlalm.threads import PIECE_SIZE, run_pieces

MIN_SCENARIOS = 64
MIN_BATCHES = 16
FRESH, REPLICATE, LONGEVITY = range(3)
"""How a stream branches: for the check on unseen scenarios, a replication, or a risk of its own."""


@dataclass(frozen=True)
class Piece:
    """Whole batches, simulated together. Batch `first_batch + i` starts at scenario `edges[i]`."""

    first_batch: int
    edges: tuple[int, ...]

    @property
    def start(self) -> int:
        return self.edges[0]

    @property
    def stop(self) -> int:
        return self.edges[-1]


@dataclass(frozen=True)
class Sampling:
    """Which scenarios to draw. Each `stream` of a seed is independent of the others.

    An imported set has only `n_available` to draw from.
    """

    n_scenarios: int = 16384
    seed: int = 1
    method: Literal["sobol", "random"] = "sobol"
    stream: tuple[int, ...] = ()
    n_available: int | None = None

    def __post_init__(self) -> None:
        limits.check_count(self.n_scenarios, limits.MAX_SCENARIOS, "scenarios", "model")
        if self.n_scenarios < MIN_SCENARIOS:
            raise InputError(
                f'model, "Scenarios": {self.n_scenarios:,} is too few. '
                f"Use at least {MIN_SCENARIOS}."
            )

    def for_search(self) -> "Sampling":
        """Of an imported set a search sees at most half, so that the rest can check its answer."""
        if self.n_available is None:
            return self
        if self.n_available < 2 * MIN_SCENARIOS:
            raise InputError(
                f'model, "Scenario file": {self.n_available} scenarios are too few to search on '
                f"some and check on others. Use a file with at least {2 * MIN_SCENARIOS}."
            )
        return replace(self, n_scenarios=min(self.n_scenarios, self.n_available // 2))

    @property
    def n_fresh(self) -> int:
        """As many scenarios again, or as many as an imported set has left."""
        if self.n_available is None:
            return self.n_scenarios
        return min(self.n_scenarios, self.n_available - self.n_scenarios)

    @property
    def batch_edges(self) -> tuple[int, ...]:
        """Where each batch starts, then the count. Sizes differ by one at most."""
        n_batches = max(MIN_BATCHES, -(-self.n_scenarios // PIECE_SIZE))
        return tuple(batch * self.n_scenarios // n_batches for batch in range(n_batches + 1))

    @property
    def pieces(self) -> tuple[Piece, ...]:
        edges = self.batch_edges
        step = PIECE_SIZE // (edges[-1] - edges[-2])
        return tuple(
            Piece(first, edges[first : first + step + 1])
            for first in range(0, len(edges) - 1, step)
        )

    def generator(self, batch: int) -> np.random.Generator:
        """The source of all that is random in one batch."""
        return np.random.default_rng(
            np.random.SeedSequence(self.seed, spawn_key=(*self.stream, batch))
        )

    def shocks(self, piece: Piece, n_shocks: int) -> Floats:
        """Independent standard normals `(n_shocks, piece.stop - piece.start)`.

        Asking for more rows leaves the earlier ones as they were, so order them by year.
        """
        shocks = np.empty((n_shocks, piece.stop - piece.start))
        if n_shocks == 0:
            return shocks

        def draw(at: int) -> None:
            start, stop = piece.edges[at : at + 2]
            generator = self.generator(piece.first_batch + at)
            size = stop - start
            first = start - piece.start
            if self.method == "random":
                shocks[:, first : first + size] = generator.standard_normal((n_shocks, size))
            else:
                shape = n_shocks, (size - 1).bit_length()
                cells = SOBOL_POINTS.get(shape, partial(sobol_cells, *shape))
                noise = generator.bit_generator.random_raw(cells.shape)
                _scramble(cells, noise, shocks, first, size)

        run_pieces(draw, range(len(piece.edges) - 1))
        return shocks


@kernel
def _scramble(
    cells: NDArray[np.uint16], noise: NDArray[np.uint64], shocks: Floats, first: int, n: int
) -> None:
    """Owen's nested scrambling of `n` of `cells`, as normals in `shocks` from column `first`.

    SciPy's own scrambling is slow to set up for every batch and changes with the number of
    dimensions. Here the lowest bit of each word of `noise` swaps the two halves under one node of
    a binary tree of cells, and the top 40 bits place a point within its cell.
    """
    n_dimensions, size = cells.shape
    points = np.empty(n)
    tree = np.zeros(2 * size, np.int32)
    for dimension in range(n_dimensions):
        words, width = noise[dimension], 1
        while width < size:  # A level at a time vectorises.
            parents = tree[width:]
            children = tree[2 * width :]
            swaps = words[width:]
            for node in range(width):
                left = 2 * parents[node] + np.int64(swaps[node] & np.uint64(1))
                children[2 * node], children[2 * node + 1] = left, left ^ 1
            width *= 2
        leaves = tree[size:]
        for i in range(n):
            points[i] = leaves[cells[dimension, i]]
        for i in range(n):
            within = (np.int64(words[i] >> np.uint64(24)) + 0.5) / 2.0**40
            points[i] = (points[i] + within) * (1 / size)
        normal_quantiles(points, shocks[dimension, first : first + n])

"""What the simulator asks of a fund model."""

from collections.abc import Collection
from typing import Any, Protocol

from xlalm.arrays import Floats, Ints
from xlalm.cache import SCENARIOS
from xlalm.simulation.levers import Lever
from xlalm.simulation.measures import Measure, Quantity
from xlalm.simulation.sampling import Piece, Sampling


def cache_room() -> int:
    """The bytes that one set of scenarios may keep in the cache."""
    return SCENARIOS.largest * 7 // 8


class Source(Protocol):
    """Draws scenarios. It is immutable and hashable, as it is their key in the cache."""

    def __hash__(self) -> int: ...

    def scenario_bytes(self, sampling: Sampling, n_years: int) -> int:
        """What `draw` keeps for each scenario. It sizes the cache."""

    def draw(self, sampling: Sampling, piece: Piece, n_years: int) -> Any:
        """All that `Fund.project` needs of the piece's scenarios, in any layout.

        Early years must not depend on `n_years`, which may be 0. A generated economy starts from
        `sampling.shocks`. An imported one takes the piece's rows of its own set, and resamples
        them with `sampling.generator` when `sampling.stream` asks for a replication.
        """


class Fund(Protocol):
    """Scenarios and a policy → quantities by year.

    A fund is immutable and hashable, because it is the key of its cached results. `Source.draw` and
    `project` are called from several threads at once, each time for a different piece.
    """

    def __hash__(self) -> int: ...

    @property
    def levers(self) -> tuple[Lever, ...]:
        """The columns of a policy."""

    @property
    def available_levers(self) -> tuple[Lever, ...]:
        """Every lever that a policy may name."""

    def with_levers(self, names: Collection[str]) -> "Fund":
        """This fund with the optional levers `names` on, and the other optional ones off."""

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """What can be measured."""

    @property
    def max_horizon(self) -> int:
        """The last year that it can project."""

    @property
    def default_measures(self) -> tuple[Measure, ...]:
        """What to report when the user names no measures."""

    @property
    def source(self) -> Source:
        """What draws its scenarios."""

    def project(
        self, scenarios: Any, policies: Floats, wanted: Ints, outcomes: Floats, start: int
    ) -> None:
        """Run `policies` `(n_policies, n_levers)` through one result of `Source.draw`.

        Each row of `wanted` is a year and an index into `quantities`, sorted by year; the last
        may come before the scenarios end. Scenario i of the piece goes to
        `outcomes[policy, row, start + i]`.
        """

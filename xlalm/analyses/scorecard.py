"""The view `scorecard`, and what a summary says of the targets, for any model."""

from collections.abc import Iterable, Iterator, Sequence

from xlalm.caveats import Caveat, Topic
from xlalm.inverse.verdicts import Scorecard
from xlalm.tables.labels import listed, quoted
from xlalm.tables.result import ResultTable, warning_rows

TARGETS_MET = "Targets met"


def scorecard_view(
    card: Scorecard,
    naming: Iterable[tuple[str, Iterable[object]]],
    errors: Iterable[object] | None = None,
) -> ResultTable:
    """`naming` are the columns that say which measure a row is about."""
    return ResultTable.of_columns(
        *naming,
        ("Target", card.wanted),
        ("Today", card.today),
        ("New", card.new),
        ("Std error", card.errors if errors is None else errors),
        ("Verdict", card.verdicts),
    )


def target_rows(card: Scorecard, names: Sequence[str]) -> list[tuple[str, str]]:
    """The last rows of the summary of somebody else's model."""
    return [(TARGETS_MET, card.tally), *warning_rows(must_warnings(card, names))]


def must_warnings(card: Scorecard, names: Sequence[str]) -> Iterator[Caveat]:
    """A warning if the new policy misses any must."""
    misses = card.misses(card.new)
    if broken := [f"{quoted(names[at])} by {misses[at]:.4g}" for at in card.broken_musts]:
        yield Caveat(
            f"A must is not met: the result misses {listed(broken, room=130)}. Widen Min and Max, "
            "ease a must, or give it a Tolerance instead.",
            Topic.POLICY,
        )


def measure_names(horizons: Iterable[object], measures: Iterable[str]) -> list[str]:
    """A name for each measure, with its horizon if it has one."""
    pairs = zip(horizons, measures, strict=True)
    return [f"{horizon or ''} {measure}".strip() for horizon, measure in pairs]

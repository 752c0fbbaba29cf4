"""What the allocator's strategy delivers, and the two warnings that go with it."""

from collections.abc import Sequence

from xlalm.analyses.ldi.outcomes import (
    CLEAR_SHORTFALL,
    MISS,
    RUIN,
    SHORTFALL,
    VALUE,
    WORST,
    Outcomes,
)
from xlalm.ldi.terminal import Terminal
from xlalm.report.blocks import (
    CHART_DATA,
    Block,
    Chart,
    Charts,
    Column,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
    Value,
)

_SIMULATED = "Constrained simulated"


def cautions(outcomes: Outcomes) -> list[Block]:
    """The price of the promise, and what it assumes."""
    position, figure = outcomes.position, outcomes.figure
    allocator = position.allocator
    notes: list[Block] = []
    if position.is_binding:
        text = (
            "The strategy pays for the floor by doing badly when it misses. From a funding ratio "
            f"of {position.funding_ratio:.1%}, the worst {100 * allocator.shortfall_probability:g}"
            f"% of outcomes average {figure(WORST, 'Constrained'):.1%}, against "
            f"{figure(WORST, 'Unconstrained'):.1%} without the constraint."
        )
        notes.append(Note(text, warning=True))
    text = (
        f"The shortfall probability of {figure(SHORTFALL, 'Constrained'):.1%} assumes continuous "
        f"trading. Rebalanced {outcomes.rebalancing}, {figure(SHORTFALL, _SIMULATED):.1%} of "
        f"scenarios end below the floor of {allocator.floor:.1%}, and "
        f"{figure(CLEAR_SHORTFALL, _SIMULATED):.1%} below {0.98 * allocator.floor:.1%}."
    )
    if ruin := figure(RUIN, _SIMULATED):
        text += f" In {ruin:.2%} the fund loses everything."
    return [*notes, Note(text, warning=position.is_binding)]


def outcomes_sheet(outcomes: Outcomes, frequencies: Sequence[Outcomes] = ()) -> Sheet:
    """`frequencies` are runs of the same fund to compare."""
    allocator, start = outcomes.position.allocator, outcomes.position.funding_ratio
    simulated = f"Rebalanced {outcomes.rebalancing}"
    columns = [
        Column("Measure"),
        *(Column(name, group="Continuous trading") for name in ("Constrained", "Unconstrained")),
        *(
            Column(name, group=simulated)
            for name in ("Constrained", "Std error", "Unconstrained", "Std error")
        ),
    ]
    formats = ["0.000E+00" if row[0] == VALUE else "0.00%" for row in outcomes.table.rows]
    chart = _distribution(outcomes)
    blocks: list[Block] = [
        *cautions(outcomes),
        Table(columns, outcomes.table.rows, formats),
        Note(
            "Expected shortfall is the mean amount below the floor, counting 0 where there is "
            f"none. The worst outcomes are the lowest {100 * allocator.shortfall_probability:g}%. "
            "The certainty equivalent is the sure ratio with the same expected utility."
        ),
        Charts([chart]),
    ]
    if frequencies:
        blocks += [Heading("By rebalancing frequency"), *_frequencies(frequencies)]
    return Sheet(
        "Allocator outcomes",
        "The funding ratio at the horizon",
        f"Where a fund at {start:.1%} ends after {allocator.years_left:.4g} years, with and "
        "without the constraint.",
        [*blocks, CHART_DATA, chart.table],
    )


def _frequencies(runs: Sequence[Outcomes]) -> list[Block]:
    columns = [Column("Measure"), *(Column(run.rebalancing.title(), "0.00%") for run in runs)]
    rows: list[list[Value]] = [
        [name, *(run.figure(name, _SIMULATED) for run in runs)]
        for name in (SHORTFALL, CLEAR_SHORTFALL, RUIN, MISS)
    ]
    note = Note(
        "Trading more often brings each scenario nearer to its promised ratio. The shortfall "
        "probability stays far above the promise, because most scenarios aim at exactly the floor "
        "and many end a hair below it. The row at 98% leaves those out."
    )
    return [Table(columns, rows), note]


def _distribution(outcomes: Outcomes) -> Chart:
    position = outcomes.position
    constrained = Terminal.of(position)
    unconstrained = Terminal.of(position.allocator.unconstrained(position.funding_ratio))
    jump = round(constrained.probability_below(position.allocator.floor), 6)
    # A point on each side keeps the jump to the floor upright.
    beside = [level for level in (jump - 0.001, jump + 0.001) if 0 < level < 1]
    levels = sorted({*(percent / 100 for percent in range(1, 100, 2)), *beside})
    table = Table(
        [Column(name, "0.0%") for name in ("Percentile", "Constrained", "Unconstrained")],
        [[each, constrained.percentile(each), unconstrained.percentile(each)] for each in levels],
    )
    return Chart(
        "scatter",
        "From the worst outcome to the best, with continuous trading",
        table,
        [Series("Constrained", 1), Series("Unconstrained", 2)],
        "Percentile",
        "Funding ratio at the horizon",
        "0%",
        "0%",
        x_range=(0, 1),
    )

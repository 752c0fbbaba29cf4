"""The VaR allocator's sheets for a user's own study."""

from xlalm.analyses.ldi.results import AllocatorResults
from xlalm.report.blocks import Block, Column, Heading, Note, Sheet, Table
from xlalm.report.ldi.figures import figure_sheets
from xlalm.report.ldi.outcomes import cautions, outcomes_sheet


def findings(results: AllocatorResults) -> list[Block]:
    """What a study's summary says of the allocator."""
    headline = results.headline
    blocks: list[Block] = [
        Heading("VaR allocator"),
        _promise(results),
        Table([Column(name, "0.0%") for name in headline.header], headline.rows),
    ]
    if repair := results.model.market.repair:
        blocks.append(Note(repair.description, warning=True))
    return [*blocks, *(cautions(results.outcomes) if results.outcomes else ())]


def sheets(results: AllocatorResults) -> list[Sheet]:
    """A study's sheets on the allocator."""
    return [
        weights_sheet(results),
        *([outcomes_sheet(results.outcomes)] if results.outcomes else ()),
        _sensitivity_sheet(results),
        *figure_sheets([results.model]),
    ]


def weights_sheet(results: AllocatorResults) -> Sheet:
    """The sheet of weights at each funding ratio."""
    table = results.allocation
    status = len(table.header) - 1 - table.header[::-1].index("Status")
    columns = [Column(name, "0.00%") for at, name in enumerate(table.header) if at != status]
    rows = [[*row[:status], *row[status + 1 :], row[status]] for row in table.rows]
    terms = Note(
        "The shadow ratio Y is that of an unconstrained fund. At the horizon the strategy gives "
        "Y, lifted to the floor wherever Y ends between the lower threshold and the floor. Binding "
        "means that the constraint changes the weights, and slack that it does not. A top-up is a "
        "share of the liability. Negative cash is borrowing."
    )
    return Sheet(
        "Allocator weights",
        "Weights under the shortfall constraint",
        "The best weights at each funding ratio, or what it would take to afford the constraint.",
        [_promise(results), Table([*columns, Column("Status")], rows), terms],
    )


def _sensitivity_sheet(results: AllocatorResults) -> Sheet:
    group = f"{results.settings['Ratio'].title()} ratio"
    columns = [Column(name) for name in results.sensitivity.header[:3]]
    columns += [Column(f"{100 * ratio:.6g}%", "0.00%", group) for ratio in results.ratios]
    return Sheet(
        "Allocator sensitivity",
        "Sensitivity of the weights",
        "The weights with one setting multiplied at a time.",
        [Table(columns, results.sensitivity.rows, label_columns=3)],
    )


def _promise(results: AllocatorResults) -> Note:
    allocator = results.model.allocator
    text = (
        f"The fund may end below {allocator.floor:.1%} at year {allocator.horizon:g} with a "
        f"probability of at most {100 * allocator.shortfall_probability:g}%. A fund that starts "
        f"today needs a funding ratio above {allocator.minimum_funding_ratio:.2%} to afford that."
    )
    if (initial := results.settings["Initial funding ratio"]) is not None:
        text += (
            f" The rows are where a fund that started at {initial:.1%} may stand after "
            f"{allocator.elapsed:g} years."
        )
    return Note(text)

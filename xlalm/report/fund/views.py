"""The sheets of the views that a study asks for: alternatives and reach."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlalm.analyses.fund.alternatives import Alternatives
from xlalm.analyses.fund.reach import Loosening, Prospect, Reach
from xlalm.analyses.fund.results import FundResults
from xlalm.report.blocks import (
    Block,
    Cell,
    Column,
    Filled,
    Heading,
    Note,
    Sheet,
    Table,
)
from xlalm.report.fund import tables
from xlalm.tables.result import shown

AS_WELL = (
    "A policy does as well if its objective is higher by less than two standard errors, or than "
    "1% of the gain over today's policy, and the musts still hold within noise."
)


def sheets(fund: FundResults) -> Iterator[Sheet]:
    """A sheet for each further view that the study asked for."""
    policy = f"the {fund.recommended.inversion.step.method} policy" if fund.recommended else ""
    for view in fund.views:
        if isinstance(view, Alternatives):
            about = f"Each parameter's range among the policies that do as well as {policy}."
            yield Sheet("Alternatives", "What else would do", about, _alternatives(fund, view))
        elif isinstance(view, Reach):
            about = (
                f"The targets that {policy} misses, and the limits that hold it back. Amounts are "
                f"in {tables.currency(fund)}."
            )
            yield Sheet("Reach", "What is within reach", about, _reach(view))


def _alternatives(fund: FundResults, view: Alternatives) -> list[Block]:
    filled: list[Filled] = [
        (Column("New"), [Cell(each.new, bold=True) for each in view.ranges]),
        (Column("Low"), [each.low for each in view.ranges]),
        (Column("High"), [each.high for each in view.ranges]),
    ]
    caution = (
        "Each range is for one parameter, with the others adjusting to suit it, so the ends of two "
        "ranges cannot be combined. A wide range leaves room to choose on other grounds."
    )
    return [tables.parameter_table(fund, filled), Note(caution), Note(AS_WELL)]


def _reach(view: Reach) -> list[Block]:
    blocks: list[Block] = [Heading("Each missed target alone")]
    if view.alone:
        note = "Best alone keeps the limits, but ignores costs and all other targets, musts too."
        blocks += [_prospects(view.alone, "Best alone"), Note(note)]
    else:
        blocks.append(Note("No target is missed by more than noise."))
    for each in view.loosenings:
        blocks += _loosened(each)
    return blocks if view.loosenings else [*blocks, Heading("Limits"), Note("No limit binds.")]


def _loosened(each: Loosening) -> list[Block]:
    name = f"{each.lever.name}: {each.side}"
    limit = shown(each.limit, each.lever.unit)
    if each.to is None:
        note = "This is the end of its range in the model or the assets table, so it was not moved."
        return [Heading(f"{name} of {limit}"), Note(note)]
    heading = Heading(f"{name} loosened from {limit} to {shown(each.to, each.lever.unit)}")
    if each.objective_loosened == each.objective:
        return [heading, Note("The policy would stay as it is.")]
    note = f"The objective goes from {each.objective:.4g} to {each.objective_loosened:.4g}."
    return [heading, _prospects(each.prospects, "If loosened"), Note(note)]


def _prospects(prospects: Sequence[Prospect], header: str) -> Table:
    filled: list[Filled] = [
        (Column("Target"), [each.target for each in prospects]),
        (Column("New"), [each.new for each in prospects]),
        (Column(header), [Cell(each.could, bold=True) for each in prospects]),
        (Column("Met within noise"), ["yes" if each.is_met else "no" for each in prospects]),
    ]
    sizes = np.array([each.target for each in prospects])
    return tables.measure_table([each.measure for each in prospects], sizes, filled)

"""How each analysis is shown: in the summary, on its own sheets, and in the terminal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from xlalm.analyses.analysis import Analysis, R
from xlalm.analyses.catalogue import StudyResults
from xlalm.analyses.declarations import ALLOCATOR, COMPARISON, FRONTIER, FUND, HISTORY, LIABILITY
from xlalm.caveats import sentences
from xlalm.report import frontier, ldi
from xlalm.report.blocks import Block, Sheet
from xlalm.report.frontier.estimates import estimates_sheet
from xlalm.report.fund import comparison, liability
from xlalm.report.fund import sheets as fund
from xlalm.report.headlines import Headline, fund_headline, headline_of
from xlalm.tables.result import summary_table


@dataclass(frozen=True)
class Report(Generic[R]):
    analysis: Analysis[R]
    findings: Callable[[R], Sequence[Block]]
    sheets: Callable[[R], Sequence[Sheet]]
    headline: Callable[[R], Headline]


REPORTS = (
    Report(FUND, fund.findings, fund.sheets, fund_headline),
    Report(
        LIABILITY,
        liability.findings,
        liability.sheets,
        lambda found: headline_of("liability", summary_table(found.figures()), "money"),
    ),
    Report(
        HISTORY,
        lambda _: [],
        lambda found: [estimates_sheet(found)],
        lambda found: headline_of("estimates", found.views["assets"], "ratio"),
    ),
    Report(
        FRONTIER,
        frontier.findings,
        frontier.sheets,
        lambda found: headline_of(
            "surplus frontier", found.headline, "ratio", sentences(found.case.caveats)
        ),
    ),
    Report(
        ALLOCATOR,
        ldi.findings,
        ldi.sheets,
        lambda found: headline_of("allocation", found.headline, "ratio"),
    ),
    Report(COMPARISON, comparison.findings, comparison.sheets, comparison.headline),
)


def reports_of(results: StudyResults) -> Iterator[tuple[Report[Any], Any]]:
    """The report of each analysis that ran, with its results."""
    by_name: dict[str, Report[Any]] = {each.analysis.name: each for each in REPORTS}
    return ((by_name[name], found) for name, found in results.done.items())

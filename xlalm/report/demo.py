"""The demonstration workbook: each paper's tables and figures, beside the published ones."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain

from xlalm.analyses.catalogue import StudyResults
from xlalm.analyses.declarations import COMPARISON
from xlalm.report.as_read import as_read_sheet
from xlalm.report.blocks import Block, Heading, Note, Sheet
from xlalm.report.front import SUMMARY, contents, settings_sheet
from xlalm.report.frontier import paper as frontier_paper
from xlalm.report.fund import comparison as fund_comparison
from xlalm.report.fund import sheets as fund_sheets
from xlalm.report.fund.assumptions import assumptions_sheet
from xlalm.report.fund.board import board_page
from xlalm.report.inverse import comparison as inverse_comparison
from xlalm.report.inverse import paper as inverse_paper
from xlalm.report.ldi import paper as ldi_paper
from xlalm.report.record import record_sheet
from xlalm.threads import PIECE_SIZE, side_by_side

_FUNDS = {
    "real_fund": ("Fund", "An open fund with conditional indexation"),
    "uk_scheme": ("UK", "A closed UK scheme"),
    "us_plan": ("US", "An open US public plan"),
}
"""The word that starts each invented fund's sheet names, and its title."""
OPENING = "real_fund"

PAPER_STUDIES = (*inverse_comparison.STUDIES, "surplus_frontier", "var_allocator")
FUND_STUDIES = tuple(_FUNDS)
DEMO_STUDIES = (*PAPER_STUDIES, *FUND_STUDIES)
"""The bundled studies whose results `demo_sheets` needs, by name."""


def demo_sheets(results: Mapping[str, StudyResults]) -> list[Sheet]:
    """Every sheet of the demo, in order."""
    settings = {name: each for name in DEMO_STUDIES for each in results[name].settings.values()}

    def of_funds() -> list[list[Sheet]]:
        return [_fund_part(results[name], *names) for name, names in _FUNDS.items()]

    papers, funds = side_by_side((partial(_paper_parts, results), of_funds), PIECE_SIZE)
    parts = papers + funds
    studies = [results[name] for name in DEMO_STUDIES]
    record = [as_read_sheet(studies), settings_sheet(settings), record_sheet(studies)]
    blocks: list[Block] = [
        Note(f"{each.study.name}: {doubt.sentence}", warning=True)
        for each in studies
        for doubt in each.caveats
    ]
    for part in parts:
        blocks += [Heading(part[0].title), contents(part)]
    summary = Sheet(
        SUMMARY,
        "Three papers on pension fund policy recomputed, and three realistic funds",
        "Each part opens with its findings. The papers' own figures stand only in "
        "the tinted columns headed as published.",
        [*blocks, Heading("How these results were made"), contents(record)],
    )
    return [_opening(results[OPENING], parts), summary, *chain(*parts), *record]


def _paper_parts(results: Mapping[str, StudyResults]) -> list[list[Sheet]]:
    funds = {name: each.fund for name, each in results.items() if each.fund}
    (frontier,) = (each.frontier for each in results.values() if each.frontier)
    (allocator,) = (each.allocator for each in results.values() if each.allocator)
    inverse = inverse_comparison.compare(funds)
    return [
        _part(
            "Inverse ALM summary",
            "Inverse ALM (Joseph, de Jong and Pelsser)",
            "The policies that come closest to the paper's targets.",
            inverse_paper.findings(inverse),
            inverse_paper.sheets(inverse),
        ),
        _part(
            "Frontier summary",
            "The surplus frontier (Watanabe)",
            "What the paper's mixes earn, against the returns printed beside them.",
            frontier_paper.findings(frontier),
            frontier_paper.sheets(frontier),
        ),
        _part(
            "Allocator summary",
            "The VaR allocator (Jang, Jo and Kim)",
            "The weights under a shortfall constraint, and the price of its promise.",
            ldi_paper.findings(allocator),
            ldi_paper.sheets(allocator),
        ),
    ]


def _opening(results: StudyResults, parts: list[list[Sheet]]) -> Sheet:
    """One fund's answer, and then a way into each part."""
    assert results.fund
    page = board_page(results.fund, "an invented fund", results.caveats, "Fund summary")
    further = Heading("The papers, and more on each fund"), contents([part[0] for part in parts])
    return replace(
        page, blocks=[*page.printed_blocks, *further, *page.blocks[len(page.printed_blocks) :]]
    )


def _part(
    name: str, title: str, about: str, findings: list[Block], sheets: list[Sheet]
) -> list[Sheet]:
    return [Sheet(name, title, about, findings), *sheets]


def _fund_part(results: StudyResults, prefix: str, title: str) -> list[Sheet]:
    fund, is_opening = results.fund, results.study.name == OPENING
    assert fund
    # Each stakeholder's own searches take longer than the answer, so one fund shows them for all.
    fund = fund if is_opening else replace(fund, stakeholders=None)
    findings = fund_sheets.findings(fund) + fund_sheets.provisos(fund)
    sheets = fund_sheets.board_sheets(fund)
    if is_opening and fund.recommended:
        sheets.insert(1, assumptions_sheet(fund, fund.recommended))
    if compared := COMPARISON.among(results.done):
        findings += fund_comparison.findings(compared)
        sheets += fund_comparison.sheets(compared)
    return _part(
        f"{prefix} summary",
        f"{title}, invented for this example",
        f"{title}: its recommended policy.",
        findings,
        [replace(sheet, name=f"{prefix} {sheet.name.lower()}") for sheet in sheets],
    )

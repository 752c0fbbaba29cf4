"""The results workbook of a user's own study."""

from xlalm.analyses.catalogue import StudyResults
from xlalm.report.as_read import as_read_sheet
from xlalm.report.blocks import Block, Heading, Sheet, warning_notes
from xlalm.report.declarations import reports_of
from xlalm.report.front import SUMMARY, contents, settings_sheet
from xlalm.report.fund.board import board_page
from xlalm.report.fund.sheets import provisos
from xlalm.report.record import record_sheet
from xlalm.threads import side_by_side


def study_sheets(results: StudyResults, summary: str = SUMMARY) -> list[Sheet]:
    """`summary` is the name for the sheet that gives the findings."""
    fund = results.fund

    def of_analyses() -> list[Sheet]:
        return [sheet for report, found in reports_of(results) for sheet in report.sheets(found)]

    def for_board() -> list[Sheet]:
        if not (fund and fund.recommended):
            return []
        return [board_page(fund, results.study.name, results.caveats + results.unread, summary)]

    # Each takes searches of its own.
    n_scenarios = fund.case.sampling.n_scenarios if fund else 0
    sheets, board = side_by_side((of_analyses, for_board), n_scenarios)
    findings: list[Block] = [*warning_notes(results.unread)]
    for report, found in reports_of(results):
        findings += report.findings(found)
    if fund:
        findings += provisos(fund)
    # Below the findings, as a new doubt must not move the figures that formulas point at.
    findings += warning_notes(results.caveats)
    settings = {name.capitalize(): each for name, each in results.settings.items()}
    sheets += [as_read_sheet([results]), settings_sheet(settings), record_sheet([results])]
    title = f"Results: {results.study.name}"
    sheets.insert(
        0,
        Sheet(summary, title, _about(results), [*findings, Heading("Contents"), contents(sheets)]),
    )
    return [*board, *sheets]


def _about(results: StudyResults) -> str:
    used = [setting for each in results.settings.values() for setting in each.used]
    defaulted = dict.fromkeys(s.name for s in used if s.defaulted and s.value is not None)
    if not defaulted:
        return "The study gave every setting."
    return f"Left to their defaults: {', '.join(defaulted)}."

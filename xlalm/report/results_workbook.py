"""The results workbook of a user's own study."""

from xlalm.analyses.catalogue import StudyResults
from xlalm.report.as_read import as_read_sheet
from xlalm.report.blocks import Block, Note, Sheet
from xlalm.report.declarations import reports_of
from xlalm.report.front import settings_sheet, with_summary
from xlalm.report.record import record_sheet
from xlalm.tables.labels import key


def study_sheets(results: StudyResults) -> list[Sheet]:
    findings: list[Block] = []
    sheets: list[Sheet] = []
    if ignored := results.study.ignored:
        text = f"Not read, since no table of a study has such a name: {', '.join(ignored)}."
        if any(key(name).startswith("policies") for name in ignored):
            text += ' To compare policies, name their table "policies" and head a column Parameter.'
        findings.append(Note(text, warning=True))
    findings += [Note(text, warning=True) for text in (*results.corrections, *results.doubts)]
    for report, found in reports_of(results):
        findings += report.findings(found)
        sheets += report.sheets(found)
    settings = {name.capitalize(): each for name, each in results.settings.items()}
    sheets += [as_read_sheet([results]), settings_sheet(settings), record_sheet([results])]
    return with_summary(f"Results: {results.study.name}", _about(results), findings, sheets)


def _about(results: StudyResults) -> str:
    used = [setting for each in results.settings.values() for setting in each.used]
    defaulted = dict.fromkeys(s.name for s in used if s.defaulted and s.value is not None)
    if not defaulted:
        return "The study gave every setting."
    return f"Left to their defaults: {', '.join(defaulted)}."

"""Runs the analysis of a button on the study in an open workbook."""

from collections.abc import Collection
from pathlib import Path

from xlalm import __version__
from xlalm.analyses.catalogue import analyse, analyses_in
from xlalm.analyses.declarations import ANALYSES, MAIN_TABLES
from xlalm.analyses.study_check import check_study
from xlalm.errors import InputError
from xlalm.excel import buttons
from xlalm.excel.live.book import LiveBook
from xlalm.excel.live.register import digest, read_register
from xlalm.excel.live.results import check_changeable, mark_out_of_date, publish
from xlalm.report.any_model import WORKBOOK_SHEET
from xlalm.report.front import SUMMARY
from xlalm.report.input_check import input_check_sheet
from xlalm.report.results_workbook import study_sheets
from xlalm.tables.files.study import Study, study_of_sheets
from xlalm.tables.files.table_names import is_table, table_named
from xlalm.tables.grid import Grid
from xlalm.tables.labels import quoted

_EVERYTHING = buttons.Job(tuple(ANALYSES), (MAIN_TABLES,), invert=True)


def run(book: LiveBook, button: buttons.Button) -> list[str]:
    """Returns what the user must be told."""
    job = button.job or _EVERYTHING
    study, inputs = _current_study(book)
    _check_tables(study, button, job)
    # One summary for all would lose its rows, and formulas their cells, to the next button.
    summary = SUMMARY if button == buttons.RUN_ALL else f"{button.label} summary"
    sheets = study_sheets(analyse(study, job.analyses, job.invert, for_sheets=True), summary)
    return publish(book, sheets, inputs, job.show or sheets[0].name)


def check(book: LiveBook) -> list[str]:
    """Writes the sheet of questions and warnings. Returns what the user must be told."""
    study, inputs = _current_study(book)
    sheet = input_check_sheet(check_study(study))
    return publish(book, [sheet], inputs, sheet.name)


def _current_study(book: LiveBook) -> tuple[Study, str]:
    """The study and a digest of it. Results of other inputs are marked now, in case a run fails."""
    entries = read_register(book)
    check_changeable(book, entries)
    if book.calculation_is_manual():
        book.calculate()
    study = read_study(book, {entry.tab for entry in entries.values()})
    inputs = digest(__version__, [(name, grid.rows) for name, grid in study.tables.items()])
    with book.quiet():
        of_study = {role: entry for role, entry in entries.items() if role != WORKBOOK_SHEET}
        mark_out_of_date(book, of_study, inputs)
    return study, inputs


def read_study(book: LiveBook, results: Collection[str] = ()) -> Study:
    """The study on the sheets other than `results`. It may hold no table."""
    names = [name for name in book.sheet_names() if name not in results]
    if not any(map(is_table, names)):
        return Study(Path(book.name).stem, {})
    sheets = {
        name: sheet_grid(book, name) if table_named(name) else Grid(name, ()) for name in names
    }
    return study_of_sheets(Path(book.name), sheets, book.folder())


def sheet_grid(book: LiveBook, sheet: str) -> Grid:
    """The values of an open sheet, as a grid."""
    cells = book.values(sheet)
    rows: list[list[object]] = []
    for (row, column), value in sorted(cells.items()):
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [*[None] * (column - len(rows[row])), value]
    return Grid.of(sheet, rows, source=f'sheet "{sheet}"')


def _check_tables(study: Study, button: buttons.Button, job: buttons.Job) -> None:
    for choices in job.needs:
        if not any(table in study.tables for table in choices):
            raise InputError(
                f"{button.label} needs a table on a sheet named "
                f"{' or '.join(map(quoted, choices))}, and this workbook has none. "
                "Add one, or insert a template."
            )
    if {*job.analyses} & {*analyses_in(study)}:
        return
    # Only the frontier can have its tables and still not run: they may be another analysis's.
    if "cashflows" in study.tables and "frontier model" not in study.tables:
        raise InputError(
            'The tables "assets" and "matrix" describe the fund of the sheet "cashflows". To trace '
            "their frontier against that fund's liability, add the setting Fund frontier with the "
            "value yes to the model, and press Run all."
        )
    raise InputError(
        'The tables "assets" and "matrix" are the allocator\'s, as the matrix has a row for '
        "its inflation-linked bond, so there is no frontier to trace. Rename them "
        '"stocks" and "stock matrix", and give the frontier its own.'
    )

"""The run record: what made the results, and the inputs from which to make them again."""

import platform
from collections.abc import Sequence
from datetime import datetime
from importlib.metadata import version

from xlalm import __version__
from xlalm.analyses.catalogue import StudyResults
from xlalm.report.blocks import Cell, Column, Heading, Note, Sheet, Table
from xlalm.tables.files.record import RECORD_SHEET, record_rows
from xlalm.tables.settings import Settings

_LIBRARIES = ("numpy", "scipy", "numba", "daqp", "XlsxWriter")


def record_sheet(results: Sequence[StudyResults]) -> Sheet:
    """The sheet `Run record`, from which the run can be repeated."""
    studies = [each.study for each in results]
    made_by = [
        ("xlalm", __version__),
        ("Date", datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z")),
        ("Python", f"{platform.python_version()} on {platform.system()}"),
        *((library, version(library)) for library in _LIBRARIES),
    ]
    repeat = "To repeat the run: xlalm run THIS_FILE -o NEW_FILE"
    if len(studies) > 1:
        repeat += f" --study NAME\nNAME is one of {', '.join(study.name for study in studies)}."
    rows = record_rows(studies)
    # A row that starts in column A marks a study or a table; the rest are the tables' cells.
    inputs = [[Cell(value, bold=row[0] is not None) for value in row] for row in rows]
    width = max(map(len, rows))
    return Sheet(
        RECORD_SHEET,
        "Run record",
        "The versions and the inputs behind these results, from which the run can be repeated.",
        [
            Note(repeat),
            Table([Column(""), Column("")], made_by),
            Heading("Settings used"),
            *(
                _settings_note(f"{each.study.name}, {analysis}", settings)
                for each in results
                for analysis, settings in each.settings.items()
            ),
            Heading("Inputs, as they were given (not printed)", printed=False),
            Table([Column("")] * width, inputs, label_columns=width),
        ],
    )


def _settings_note(name: str, settings: Settings) -> Note:
    used = (each for each in settings.used if each.value is not None)
    shown = ((s, ("no", "yes")[s.value] if isinstance(s.value, bool) else s.value) for s in used)
    values = (f"{s.name} = {value}{' (default)' if s.defaulted else ''}" for s, value in shown)
    return Note(f"{name}: {'; '.join(values)}.")

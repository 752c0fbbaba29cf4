"""Checks a workbook of scenarios before python-calamine reads it.

That library lays out every cell up to the last one, and ends the process if memory runs out.
"""

import re
from pathlib import Path
from zipfile import ZipFile

from openpyxl.utils import column_index_from_string

from xlalm.errors import InputError
from xlalm.tables.files.file_limits import (
    MAX_SCENARIO_BYTES,
    MAX_SCENARIO_CELLS,
    MAX_TEXT_BYTES,
    MB,
    check_parts,
)
from xlalm.tables.files.sheet_cells import Extent
from xlalm.tables.files.workbook_files import format_of, named_faults, visit_sheets
from xlalm.tables.files.xlsx_files import contents
from xlalm.tables.labels import quoted

# Searching the bytes is several times faster than parsing them. A blank cell ends in "/>".
_COLUMN = re.compile(rb' r="([A-Z]{1,3})\d+"[^>/]{0,200}>')
_ROW = re.compile(rb' r="[A-Z]{1,3}(\d+)"[^>/]{0,200}>')
_ZERO_RESULT = b"</f><v>0</v>"


def check_scenario_workbook(path: Path) -> None:
    """Refuse a workbook that is damaged, or too large to read safely."""
    with named_faults():
        kind = format_of(path)
        if kind in ("xls", "ods"):
            _check_all_sheets(path)
            return
        with ZipFile(path) as archive:
            check_parts(archive.infolist(), MAX_SCENARIO_BYTES)
            if kind == "xlsx":
                _check_xlsx(archive)


def _check_all_sheets(path: Path) -> None:
    """In these formats the library holds every sheet at once, so they share the limit."""
    sheets: list[Extent] = []

    def sheet_for(name: str) -> Extent:
        room = MAX_SCENARIO_CELLS - sum(each.height * each.width for each in sheets)
        sheets.append(Extent(name, room, MAX_SCENARIO_CELLS))
        return sheets[-1]

    visit_sheets(path, sheet_for, MAX_SCENARIO_BYTES)


def _check_xlsx(archive: ZipFile) -> None:
    book = contents(archive)
    if book.texts:
        check_parts([archive.getinfo(book.texts)], MAX_TEXT_BYTES)
    for name, part in book.sheets.items():
        extent, chunk = Extent(name, MAX_SCENARIO_CELLS, MAX_SCENARIO_CELLS), b""
        with archive.open(part) as stream:
            while more := stream.read(MB):
                chunk = chunk[-256:] + more
                if book.is_stale and _ZERO_RESULT in chunk:
                    raise InputError(
                        f"the formulas of sheet {quoted(name)} have never been calculated. Open "
                        "the workbook in Excel and save it."
                    )
                if columns := set(_COLUMN.findall(chunk)):
                    width = max(column_index_from_string(each.decode()) for each in columns)
                    # Rows are stored in order, so the last of them is near the end.
                    rows = _ROW.findall(chunk[-4096:]) or _ROW.findall(chunk)
                    extent.put(int(rows[-1]) - 1, width - 1, None)

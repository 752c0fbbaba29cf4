"""Reads .xls files, the format of Excel 97 to 2003."""

from io import StringIO
from pathlib import Path
from struct import unpack_from
from typing import Any, Literal

import xlrd

from xlalm.tables.cells import NOT_CALCULATED
from xlalm.tables.files.sheet_cells import LAST_DAY, SheetFor

_BEGIN, _END, _FORMULA, _UNCALCULATED = 0x809, 0x0A, 0x06, 0x5E


def read_xls(path: Path, sheet_for: SheetFor) -> None:
    """Pass the cells of each sheet of an .xls file to what `sheet_for` gives for it."""
    # Only with `formatting_info` does xlrd tell which cells are merged.
    with xlrd.open_workbook(
        file_contents=path.read_bytes(),
        logfile=StringIO(),
        on_demand=True,
        ragged_rows=True,
        formatting_info=True,
    ) as book:
        for number, name in enumerate(book.sheet_names()):
            if (cells := sheet_for(name)) is None:
                continue
            sheet = book.sheet_by_name(name)
            for row in range(sheet.nrows):
                stored = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
                for column, (kind, value) in enumerate(stored):
                    if value != "":
                        cells.put(row, column, _value(kind, value, book.datemode))
            formulas, is_stale = _formulas(book.mem or b"", vars(book)["_sh_abs_posn"][number])
            for row, column in formulas:
                is_result = sheet.cell_value(row, column) not in ("", 0)
                cells.has_results.add(is_result)
                if is_stale and not is_result:
                    cells.put(row, column, NOT_CALCULATED)
            for top, below, left, beyond in sheet.merged_cells:
                cells.merge(top, left, below - top, beyond - left)
            book.unload_sheet(name)


def _formulas(stream: bytes, at: int) -> tuple[list[tuple[int, int]], bool]:
    """The cells with formulas on the sheet that starts `at`, and whether it was saved uncalculated.

    xlrd tells neither.
    """
    cells, is_stale, depth = [], False, 0
    while at + 4 <= len(stream):
        record, size = unpack_from("<HH", stream, at)
        depth += (record == _BEGIN) - (record == _END)  # A chart is a stream within the sheet's.
        if depth <= 0:
            break
        if record == _FORMULA:
            row, column = unpack_from("<HH", stream, at + 4)
            cells.append((row, column))
        is_stale |= record == _UNCALCULATED
        at += 4 + size
    return cells, is_stale


def _value(kind: int, value: Any, date_mode: Literal[0, 1]) -> object:
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#UNKNOWN!")
    if kind == xlrd.XL_CELL_DATE and 1 <= value <= LAST_DAY:
        return xlrd.xldate_as_datetime(value, date_mode)
    return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value

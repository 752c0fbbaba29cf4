"""Reads .ods files, in which one element may stand for millions of cells."""

import re
from datetime import date
from math import isnan
from zipfile import ZipFile

from xlalm.tables.cells import NOT_CALCULATED, is_error
from xlalm.tables.files.file_limits import check_parts
from xlalm.tables.files.sheet_cells import Extent, SheetFor
from xlalm.tables.files.xml_parts import Attributes, walk

CONTENT = "content.xml"
_META = "meta.xml"
_SPREADSHEETS = re.compile(rb"generator>[^<]*(?:office|gnumeric|calligra)", re.IGNORECASE)
_CELLS = ("table-cell", "covered-table-cell")
_SPACES = ("s", "tab", "line-break")


def read_ods(archive: ZipFile, sheet_for: SheetFor, max_bytes: int) -> None:
    """Pass the cells of each sheet of an .ods file to what `sheet_for` gives for it."""
    check_parts([archive.getinfo(CONTENT)], max_bytes)
    content = _Content(sheet_for, _was_calculated(archive))
    walk(archive, CONTENT, content.start, content.end, content.add)


def _was_calculated(archive: ZipFile) -> bool:
    """Whether a spreadsheet program saved it, and not a library that only writes formulas."""
    if _META not in archive.namelist():
        return False
    with archive.open(_META) as part:
        return _SPREADSHEETS.search(part.read(65536)) is not None


class _Content:
    def __init__(self, sheet_for: SheetFor, was_calculated: bool) -> None:
        self._sheet_for, self._was_calculated = sheet_for, was_calculated
        self._sheet: Extent | None = None
        self._row = self._column = self._down = 0
        self._cell: Attributes | None = None
        self._pieces: list[str] = []
        self._inside: list[str] = []
        """The elements that are open within the cell. Comments and drawings have text too."""

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._cell is not None:
            self._inside.append(tag)
            if tag == "p" or tag in _SPACES:
                self.add(" ")
        elif tag in _CELLS:
            self._cell, self._pieces = attributes, []
        elif tag == "table-row":
            self._column, self._down = 0, _count(attributes, "rows-repeated")
        elif tag == "table":
            name = attributes.get("table:name", "")
            self._sheet, self._row = self._sheet_for(name) if name else None, 0

    def add(self, text: str) -> None:
        if self._inside and self._inside[0] == "p":
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if self._inside:
            self._inside.pop()
        elif self._cell is not None:
            cell, self._cell = self._cell, None
            across = _count(cell, "columns-repeated")
            if self._sheet is not None:
                value = _value(cell, self._pieces)
                if "table:formula" in cell:
                    is_result = value not in ("", 0)
                    self._sheet.has_results.add(is_result)
                    value = value if is_result or self._was_calculated else NOT_CALCULATED
                if value != "":
                    self._sheet.put(self._row, self._column, value, self._down, across)
                span = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if span != (1, 1):
                    self._sheet.merge(self._row, self._column, *span)
            self._column += across
        elif tag == "table-row":
            self._row += self._down


def _count(attributes: Attributes, what: str) -> int:
    return max(int(attributes.get(f"table:number-{what}", 1)), 1)


def _value(cell: Attributes, pieces: list[str]) -> object:
    kind = cell.get("office:value-type")
    shown = "".join(pieces).strip()
    is_formula = "table:formula" in cell
    if is_error(shown):
        return shown
    # Some writers give a failed formula the value 0, so the text comes first.
    if "error" in (kind, cell.get("calcext:value-type")) or (is_formula and shown[:4] == "Err:"):
        return "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        if is_formula and "office:value" not in cell:
            return NOT_CALCULATED
        number = float(cell["office:value"])
        return "#NUM!" if isnan(number) else number
    if kind == "date":
        return date.fromisoformat(cell["office:date-value"][:10])
    if kind == "boolean":
        return cell["office:boolean-value"] == "true"
    if is_formula and not pieces and "office:string-value" not in cell:
        return NOT_CALCULATED
    return cell.get("office:string-value") or shown

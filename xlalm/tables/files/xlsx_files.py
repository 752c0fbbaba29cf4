"""Reads .xlsx and .xlsm files.

python-calamine gives a blank for an error or an uncalculated formula, and openpyxl gives a formula
or its result but never both; neither can be stopped at a limit.
"""

import posixpath
import re
from dataclasses import dataclass
from datetime import datetime
from math import isnan
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape

from xlalm.tables.cells import NOT_CALCULATED
from xlalm.tables.files.file_limits import MAX_TEXT_BYTES, MAX_UNPACKED_BYTES, check_parts
from xlalm.tables.files.sheet_cells import LAST_DAY, Extent, SheetFor
from xlalm.tables.files.xml_parts import Attributes, elements, walk

_TRUE = ("1", "true")
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
# Excel stores its newer errors as #VALUE!, with a reference to their details.
_ARRAY_ERROR = "#SPILL OR CALC!"


@dataclass(frozen=True)
class Contents:
    """The parts of a workbook. `is_stale` if its writer asked for a full calculation on opening."""

    sheets: dict[str, str]
    texts: str | None
    styles: str | None
    epoch: datetime
    is_stale: bool


def contents(archive: ZipFile) -> Contents:
    """Where an .xlsx file keeps its sheets, texts and styles."""
    main = next(part for kind, part in _related(archive, "").values() if kind == "officeDocument")
    related = _related(archive, main)
    sheets = {}
    options: Attributes = {}
    for tag, attributes in elements(archive, main, "sheet", "workbookPr", "calcPr"):
        if tag != "sheet":
            options |= attributes
            continue
        link = next(value for name, value in attributes.items() if name.endswith(":id"))
        if link and related[link][0] == "worksheet":
            sheets[attributes["name"]] = related[link][1]
    by_kind = dict(related.values())
    return Contents(
        sheets,
        by_kind.get("sharedStrings"),
        by_kind.get("styles"),
        MAC_EPOCH if options.get("date1904") in _TRUE else WINDOWS_EPOCH,
        options.get("fullCalcOnLoad") in _TRUE,
    )


def read_xlsx(archive: ZipFile, sheet_for: SheetFor) -> None:
    """Pass the cells of each sheet of an .xlsx file to what `sheet_for` gives for it."""
    book = contents(archive)
    texts = _Texts()
    if book.texts:
        check_parts([archive.getinfo(book.texts)], MAX_TEXT_BYTES)
        walk(archive, book.texts, texts.start, texts.end, texts.add)
    dates = _date_styles(archive, book.styles) if book.styles else set()
    parts = []
    for name, part in book.sheets.items():
        if (cells := sheet_for(name)) is not None:
            parts.append(archive.getinfo(part))
            check_parts(parts, MAX_UNPACKED_BYTES)
            sheet = _Sheet(cells, book, texts.shared, dates)
            walk(archive, part, sheet.start, sheet.end, sheet.add)


def _related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that `part` refers to, by the reference."""
    folder, name = posixpath.split(part)
    links = elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    return {
        link["Id"]: (
            posixpath.basename(link["Type"]),
            posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
        )
        for _, link in links
    }


def _date_styles(archive: ZipFile, part: str) -> set[str]:
    formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    styles: list[str] = []
    is_of_cells = False
    for tag, attributes in elements(archive, part, "numFmt", "cellStyleXfs", "cellXfs", "xf"):
        if tag == "numFmt" and not styles:
            formats[attributes["numFmtId"]] = attributes.get("formatCode", "")
        elif tag != "xf":
            is_of_cells = tag == "cellXfs"
        elif is_of_cells:
            styles.append(formats.get(attributes.get("numFmtId", "0"), ""))
    dated = {code for code in set(styles) if re.search("[dy]|mmm", _LITERAL.sub("", code.lower()))}
    return {str(at) for at, code in enumerate(styles) if code in dated}


class _Texts:
    """Gathers the text of values, without the phonetic guides of Japanese."""

    def __init__(self) -> None:
        self.shared: list[str] = []
        self._pieces: list[str] = []
        self._is_value = self._is_guide = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._is_guide = self._is_guide or tag == "rPh"
        self._is_value = tag in ("v", "t") and not self._is_guide

    def add(self, text: str) -> None:
        if self._is_value:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        self._is_value = False
        if tag == "rPh":
            self._is_guide = False
        elif tag == "si":
            self.shared.append(unescape(self._take()))

    def _take(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        return text


class _Sheet(_Texts):
    def __init__(self, cells: Extent, book: Contents, shared: list[str], dates: set[str]) -> None:
        super().__init__()
        self.shared, self._cells, self._book, self._dates = shared, cells, book, dates
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._is_formula = self._has_value = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._is_formula, self._has_value = attributes, False, False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) - 1 if letters else self._column + 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f":
            self._is_formula = True
        elif tag == "mergeCell":
            left, top, right, bottom = (at or 1 for at in range_boundaries(attributes["ref"]))
            self._cells.merge(top - 1, left - 1, bottom - top + 1, right - left + 1)
        else:
            self._has_value = self._has_value or tag in ("v", "is")
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        if tag != "c":
            super().end(tag)
        elif (value := self._value(self._take())) != "":
            self._cells.put(self._row, self._column, value)

    def _value(self, text: str) -> object:
        kind = self._cell.get("t", "n")
        if self._is_formula:
            is_missing = not text and not (self._has_value and kind in ("str", "inlineStr"))
            # Programs that cannot calculate store 0 or nothing, and ask Excel to do it.
            if is_missing or (self._book.is_stale and text in ("", "0")):
                return NOT_CALCULATED
        if kind == "e":
            is_newer = text == "#VALUE!" and "vm" in self._cell and "cm" in self._cell
            return _ARRAY_ERROR if is_newer else text or "#UNKNOWN!"
        if not text or kind in ("str", "inlineStr"):
            return unescape(text)
        if kind == "s":
            return self.shared[int(text)]
        if kind == "b":
            return text in _TRUE
        if kind == "d":
            return datetime.fromisoformat(text) if "-" in text else text
        number = float(text)
        if self._cell.get("s") in self._dates and 1 <= number <= LAST_DAY:
            return from_excel(number, self._book.epoch)
        return "#NUM!" if isnan(number) else number

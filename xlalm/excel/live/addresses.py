"""The one cell that an address, a defined name or a direct reference points at."""

import re
from dataclasses import dataclass

from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_rowcol_to_cell

from xlalm.excel.live.book import LiveBook, Place
from xlalm.tables.cells import CellError
from xlalm.tables.labels import listed, quoted, suggestion

# Excel swallows the opening apostrophe of a typed 'My fund'!B3.
_REFERENCE = re.compile(r"(?:(?P<sheet>'(?:[^']|'')+'|[^!]+)!)?(?P<rest>[\w.$:\\?]+)")
_CELL = re.compile(r"\$?[A-Z]{1,3}\$?[1-9]\d{0,6}", re.IGNORECASE)
_LAST_ROW, _LAST_COLUMN = 1_048_575, 16_383
_FORMS = "Give one cell of this workbook: Fund!B3, =Fund!B3 or a defined name."


@dataclass(frozen=True)
class Address:
    sheet: str
    at: Place

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_rowcol_to_cell(*self.at)}"


def locate(book: LiveBook, text: str, home: str) -> Address:
    """`home` is the sheet on which `text` stands. Raises `CellError`."""
    sheet, rest = _split(book, text)
    if (at := _place(rest)) is not None:
        if sheet is None and not text.startswith("="):
            raise CellError(f"{quoted(text)} does not say on which sheet. {_FORMS}")
        return Address(sheet or home, at)
    definition = _definition(book, rest, sheet, home)
    try:
        sheet, cell = _split(book, definition)
    except CellError:
        sheet, cell = None, ""
    # Without both dollars, a name points elsewhere from each cell that uses it.
    if sheet is None or (at := _place(cell)) is None or cell.count("$") < 2:
        raise CellError(
            f"the name {quoted(rest)} refers to {quoted(definition)}, which is not one fixed "
            "cell of this workbook. Give the cell's address."
        )
    return Address(sheet, at)


def _split(book: LiveBook, text: str) -> tuple[str | None, str]:
    """The sheet as its tab spells it, if one is given, and what follows."""
    if "#REF!" in text:
        raise CellError("the cell that this pointed at has been deleted. Point at it again.")
    match = _REFERENCE.fullmatch(text.strip().removeprefix("=").lstrip("+@"))
    if match is None or ":" in match["rest"] or "[" in text:
        raise CellError(f"{quoted(text)} is not one cell. {_FORMS}")
    if match["sheet"] is None:
        return None, match["rest"]
    typed = _unquoted(match["sheet"])
    sheets = book.sheet_names()
    for sheet in sheets:
        if sheet.casefold() == typed.casefold():
            return sheet, match["rest"]
    raise CellError(f"there is no sheet {quoted(typed)}. {suggestion(typed, sheets)}")


def _unquoted(sheet: str) -> str:
    return sheet.strip("'").replace("''", "'")


def _place(text: str) -> Place | None:
    if not _CELL.fullmatch(text):
        return None
    row, column = xl_cell_to_rowcol(text.upper())
    return (row, column) if row <= _LAST_ROW and column <= _LAST_COLUMN else None


def _definition(book: LiveBook, name: str, sheet: str | None, home: str) -> str:
    """As Excel does, a sheet's own name before the workbook's; then the only one there is."""
    found = book.definitions(name)
    scopes = {_unquoted(full.rpartition("!")[0]): each for full, each in found.items()}
    for scope in (sheet or home, ""):
        if scope in scopes:
            return scopes[scope]
    if sheet is None and len(found) == 1:
        return next(iter(found.values()))
    if found:
        raise CellError(f"{quoted(name)} belongs to a sheet. Use one of: {listed(found)}.")
    raise CellError(f"{quoted(name)} is neither a cell nor a defined name. {_FORMS}")

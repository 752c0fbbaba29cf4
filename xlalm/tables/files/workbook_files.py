"""The sheets of a workbook file, in whichever format it really is. It is only ever read."""

import mmap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Literal
from zipfile import ZipFile

from xlalm.errors import InputError
from xlalm.tables.files.file_limits import MAX_UNPACKED_BYTES, check_bytes
from xlalm.tables.files.ods_files import CONTENT, read_ods
from xlalm.tables.files.sheet_cells import SheetCells, SheetFor
from xlalm.tables.files.xml_parts import elements
from xlalm.tables.grid import Grid

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
Format = Literal["xlsx", "xlsb", "xls", "ods"]

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MANIFEST = "META-INF/manifest.xml"
_PASSWORD = "it has a password. Open it in Excel and save a copy without one."
_DAMAGED = "it is damaged. Open it in Excel, which may repair it, and save a copy as .xlsx."
_PLACEHOLDERS = (
    "every formula on its sheet stores 0 or nothing, so they may never have been calculated. Open "
    "the workbook in Excel, press Ctrl+Alt+F9 and save it as .xlsx."
)


def read_sheets(path: Path, wanted: Callable[[str], bool]) -> dict[str, Grid]:
    """Every sheet by name. Those not `wanted` are left empty, and unread."""
    sheets: dict[str, SheetCells | None] = {}

    def sheet_for(name: str) -> SheetCells | None:
        n_filled = max((each.n_filled for each in sheets.values() if each), default=0)
        sheets[name] = SheetCells(name, n_filled) if wanted(name) else None
        return sheets[name]

    try:
        with named_faults():
            visit_sheets(path, sheet_for, MAX_UNPACKED_BYTES)
            rows = {name: cells.rows() if cells else [] for name, cells in sheets.items()}
    except InputError as problem:
        raise type(problem)(f"{path}: {problem}") from None
    grids = {name: Grid.of(name, cells, source=f'sheet "{name}"') for name, cells in rows.items()}
    for name, sheet in sheets.items():
        if sheet and sheet.has_results == {False}:
            grids[name] = replace(grids[name], doubt=_PLACEHOLDERS)
    return grids


def visit_sheets(path: Path, sheet_for: SheetFor, max_bytes: int) -> None:
    """Pass the cells of each sheet to what `sheet_for` gives for it, in any format."""
    # Their libraries are slow to import, and a folder of CSV files needs neither.
    from xlalm.tables.files.xls_files import read_xls
    from xlalm.tables.files.xlsx_files import read_xlsx

    kind = format_of(path)
    if kind == "xlsb":
        raise InputError("it is a binary workbook (.xlsb). Save a copy as .xlsx.")
    if kind == "xls":
        check_bytes(path.stat().st_size, max_bytes, "its size is")
        read_xls(path, sheet_for)
        return
    with ZipFile(path) as archive:
        if kind == "ods":
            read_ods(archive, sheet_for, max_bytes)
        else:
            read_xlsx(archive, sheet_for)


@contextmanager
def named_faults() -> Iterator[None]:
    """Turns whatever reading a workbook raises into a sentence that follows the file's name."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except FileNotFoundError:
        raise InputError("it does not exist. Check the path.") from None
    except PermissionError:
        raise InputError("it cannot be opened. Close it in Excel and try again.") from None
    except Exception as problem:  # A damaged file fails anywhere in the zip and XML libraries.
        is_locked = str(problem) == "Workbook is encrypted"  # xlrd has no error class for it.
        raise InputError(_PASSWORD if is_locked else _DAMAGED) from None


def is_workbook(path: Path) -> bool:
    """By its extension or, as a file may have been renamed, by its first bytes."""
    if path.suffix.lower() in WORKBOOKS:
        return True
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _COMPOUND)


def format_of(path: Path) -> Format:
    """The workbook's format, judged by its content and not by its name."""
    with path.open("rb") as file:
        start = file.read(2048)
        if start.startswith(_COMPOUND):
            # Excel wraps an .xlsx with a password in the container of an .xls.
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
                if whole.find("EncryptedPackage".encode("utf-16-le")) >= 0:
                    raise InputError(_PASSWORD)
            return "xls"
    if not start.startswith(_ZIP):
        raise InputError(_not_a_workbook(start))
    with ZipFile(path) as archive:
        names = set(archive.namelist())
        if _MANIFEST in names and elements(archive, _MANIFEST, "encryption-data"):
            raise InputError(_PASSWORD)
    if CONTENT in names:
        return "ods"
    if not any(name.startswith("xl/") for name in names):
        raise InputError("it is not a workbook. Give an .xlsx, .xlsm, .xls or .ods file.")
    return "xlsb" if "xl/workbook.bin" in names else "xlsx"


def _not_a_workbook(start: bytes) -> str:
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not start:
        return "the file is empty. Save or download it again."
    if text.startswith((b"<", b"MIME-Version")):
        return "it is a web page or XML, not a workbook. Open it in Excel and save it as .xlsx."
    if text.startswith(b"%PDF"):
        return "it is a PDF file, not a workbook. Give an .xlsx, .xlsm, .xls or .ods file."
    if text and all(byte >= 32 or byte in b"\t\r\n" for byte in text):
        return "it is text, not a workbook. If it is CSV, name it .csv; if not, it is damaged."
    return _DAMAGED

"""Saves sheets as a workbook, whole or not at all, and never over a user's work."""

import hashlib
import re
import zlib
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import xlsxwriter

from xlalm.errors import OutputError
from xlalm.limits import check_result
from xlalm.report.blocks import Sheet
from xlalm.report.drawing import draw
from xlalm.report.files import OTHER_NAME, check_place, explaining_failure, write_whole
from xlalm.report.styles import Styles
from xlalm.report.worksheets import keep_stored_results

_PROPERTIES = "docProps/custom.xml"
_MARK = "xlalm content digest"
_UNSIGNED = "digest-to-follow"


def save(sheets: Sequence[Sheet], path: str | Path, overwrite: bool = False) -> None:
    """Write the workbook. Without `overwrite`, replace only our own untouched results."""
    content = _signed(workbook_of(sheets))
    check_writable(path, overwrite)
    write_whole(Path(path), content)


def check_writable(path: str | Path, overwrite: bool = False) -> None:
    """Raise now the `OutputError` that `save` would raise after a long run."""
    target = Path(path)
    check_place(target)
    if target.suffix.lower() != ".xlsx":
        raise OutputError(f"{path}: results are an Excel workbook, so end the name in .xlsx.")
    if target.exists() and not overwrite:
        with explaining_failure(target):
            _check_ours(target)


def _check_ours(target: Path) -> None:
    try:
        with ZipFile(target) as archive:
            properties = archive.read(_PROPERTIES).decode("utf-8", "replace")
            mark = re.search(f'name="{_MARK}".*?>(\\w+)<', properties, re.DOTALL)
            if mark and mark[1] == _digest(archive):
                return
    except (BadZipFile, KeyError, RuntimeError, EOFError, zlib.error):
        mark = None
    reason = "has been edited since xlalm wrote it" if mark else "was not written by xlalm"
    raise OutputError(f"{target} {reason}. {OTHER_NAME}, or add --overwrite to replace it.")


def workbook_of(sheets: Sequence[Sheet]) -> BytesIO:
    """The content of an .xlsx file that holds `sheets`."""
    n_cells = sum(len(each.rows) * len(each.columns) for sheet in sheets for each in sheet.tables)
    check_result(n_cells, on_sheets=True, remedy="Ask for fewer points, measures or assets.")
    buffer = BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    workbook.set_properties({"title": sheets[0].title})
    workbook.set_custom_property(_MARK, _UNSIGNED)
    keep_stored_results(workbook)
    styles = Styles(workbook)
    for sheet in sheets:
        draw(sheet, workbook.add_worksheet(sheet.name), styles)
    workbook.close()
    return buffer


def _signed(workbook: BytesIO) -> bytes:
    """The same workbook with the digest of its content in its properties."""
    signed = BytesIO()
    with ZipFile(workbook) as source, ZipFile(signed, "w", ZIP_DEFLATED) as copy:
        for part in source.infolist():
            content = source.read(part)
            if part.filename == _PROPERTIES:
                content = content.replace(_UNSIGNED.encode(), _digest(source).encode())
            copy.writestr(part, content)
    return signed.getvalue()


def _digest(archive: ZipFile) -> str:
    """Of the sheets alone, since document libraries stamp the other parts of a stored file."""
    digest = hashlib.sha256()
    for name in sorted(archive.namelist()):
        if name.startswith("xl/") and not name.endswith(".rels"):
            digest.update(name.encode() + archive.read(name))
    return digest.hexdigest()

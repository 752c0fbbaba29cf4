"""Builds the .xlam, and reads back what one was built with."""

import io
import zipfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import openpyxl
from xlsxwriter import Workbook

import xlalm
from xlalm.excel.buttons import BUTTONS
from xlalm.excel.project import SETTINGS_SHEET, add_vba
from xlalm.excel.ribbon import ribbon_xml
from xlalm.excel.wrappers import callbacks_module
from xlalm.report.worksheets import keep_stored_results

_ABOUT = "About xlalm"
_TYPES = "[Content_Types].xml"
# The content type is all that tells an add-in from a workbook with macros.
_WORKBOOK = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_ADDIN = b"application/vnd.ms-excel.addin.macroEnabled.main+xml"
_RIBBON = "customUI/customUI.xml"
_RIBBON_LINK = (
    f'<Relationship Id="rIdRibbon" Target="{_RIBBON}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
).encode()


@dataclass(frozen=True)
class BuiltWith:
    xlalm_version: str
    xlwings_version: str
    interpreter: Path


def build_addin() -> bytes:
    """The add-in, set to run this interpreter."""
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as workbook:
        # Excel's list of add-ins shows the title and the comments.
        summary = "Inverse asset-liability management for pension actuaries"
        workbook.set_properties({"title": "xlalm", "comments": summary})
        keep_stored_results(workbook)
        about = workbook.add_worksheet(_ABOUT)
        about.write_row(0, 0, ["xlalm", xlalm.__version__])
        about.write_row(1, 0, ["xlwings", version("xlwings")])
        # Only the add-in has the callbacks: Excel would prefer a namesake in the open workbook.
        add_vba(workbook, {"XlalmRibbon": callbacks_module(BUTTONS)})
    parts = _unzipped(buffer)
    parts[_TYPES] = parts[_TYPES].replace(_WORKBOOK, _ADDIN)
    end = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(end, _RIBBON_LINK + end)
    parts[_RIBBON] = ribbon_xml()
    return _zipped(parts).getvalue()


def describe_addin(path: Path) -> BuiltWith | None:
    """What the add-in at `path` was built with. None if there is no readable add-in of ours."""
    try:
        parts = _unzipped(path)
        if _ADDIN not in parts[_TYPES]:
            return None
        # openpyxl opens workbooks only.
        parts[_TYPES] = parts[_TYPES].replace(_ADDIN, _WORKBOOK)
        book = openpyxl.load_workbook(_zipped(parts))
        facts = {row[0]: row[1] for name in (_ABOUT, SETTINGS_SHEET) for row in book[name].values}
        interpreter = Path(str(facts["INTERPRETER_WIN"]))
        return BuiltWith(str(facts["xlalm"]), str(facts["xlwings"]), interpreter)
    except Exception:  # A damaged or foreign file fails in many ways, which all mean the same.
        return None


def _unzipped(file: Path | io.BytesIO) -> dict[str, bytes]:
    with zipfile.ZipFile(file) as package:
        return {name: package.read(name) for name in package.namelist()}


def _zipped(parts: dict[str, bytes]) -> io.BytesIO:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return buffer

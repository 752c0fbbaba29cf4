"""Puts xlalm's VBA project, and the settings it reads, into a workbook being written."""

import io
import sys
import tempfile
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.cfb import CFB
from xlsxwriter import Workbook

from xlalm.excel import transport, wrappers
from xlalm.excel.buttons import BUTTONS
from xlalm.functions import declarations
from xlalm.tables.files.study import TIPS_SHEET

SETTINGS_SHEET = f"{transport.PROJECT_NAME}.conf"
# [MS-OVBA] 2.3.4.1 with no compiled code, byte for byte as in xlwings's files, which Excel opens.
_NOT_COMPILED = bytes.fromhex("cc61ffff000100")


def settings() -> list[tuple[str, str]]:
    """The xlwings settings that run this interpreter."""
    # Not resolved: a virtual environment's Python is a link to one that lacks xlalm.
    python = str(Path(sys.executable).absolute())
    return [
        ("INTERPRETER_WIN", python),
        ("INTERPRETER_MAC", python),
        # Otherwise a workbook on OneDrive or SharePoint, whose path is a URL, cannot call.
        ("ADD_WORKBOOK_TO_PYTHONPATH", "false"),
    ]


def add_vba(workbook: Workbook, extra_modules: Mapping[str, str] | None = None) -> None:
    """Give `workbook` every worksheet function and button macro. Add its sheets first."""
    sheet = workbook.add_worksheet(SETTINGS_SHEET)
    for row, (key, value) in enumerate(settings()):
        sheet.write_string(row, 0, key)
        sheet.write_string(row, 1, value)
    sheet.set_column(0, 1, 40)
    sheet.hide()
    _add_argument_tips(workbook)
    _set_code_names(workbook)
    project = _project(workbook, {**_modules(), **(extra_modules or {})})
    workbook.add_vba_project(io.BytesIO(project), is_stream=True)


def _add_argument_tips(workbook: Workbook) -> None:
    """The sheet from which Excel-DNA's IntelliSense add-in takes the tips that it shows."""
    sheet = workbook.add_worksheet(TIPS_SHEET)
    sheet.write_row(0, 0, ["FunctionInfo", "1.0"])
    for row, function in enumerate(declarations(), 1):
        cells = [function.name, function.help, ""]  # The third is a link to further help.
        for each in function.arguments:
            cells += [f"[{each.name}]" if each.optional else each.name, each.help]
        for column, text in enumerate(cells):
            sheet.write_string(row, column, text)
    sheet.hide()


def _modules() -> dict[str, str]:
    functions = declarations()
    return {
        "xlwings": transport.xlwings_module(),
        "XlalmRuntime": vba_source("XlalmRuntime.bas"),
        "XlalmCells": vba_source("XlalmCells.bas"),
        "XlalmWizard": vba_source("XlalmWizard.bas"),
        "XlalmStartup": wrappers.startup_module(),
        "XlalmFunctions": wrappers.functions_module(functions),
        "XlalmHelp": wrappers.help_module(functions),
        "XlalmButtons": wrappers.buttons_module(BUTTONS),
    }


def _set_code_names(workbook: Workbook) -> None:
    workbook.set_vba_name("ThisWorkbook")
    for number, sheet in enumerate(workbook.worksheets(), start=1):
        sheet.set_vba_name(f"Sheet{number}")


def _project(workbook: Workbook, modules: Mapping[str, str]) -> bytes:
    """A vbaProject.bin, made in an empty twin of `workbook`: each sheet needs a module."""
    with tempfile.TemporaryDirectory() as folder:
        empty = Path(folder, "empty.xlsm")
        filled = Path(folder, "filled.xlsm")
        with Workbook(empty, {"in_memory": True}) as twin:
            for _ in workbook.worksheets():
                twin.add_worksheet()
            _set_code_names(twin)
        with ExcelFile(empty) as file:
            project = file.add_vba_project()
            file.set_module("ThisWorkbook", _crlf(vba_source("ThisWorkbook.cls")))
            for name, source in modules.items():
                project.add_module(name, _crlf(source))
            dictionary = _crlf(transport.dictionary_class())
            project.add_module("Dictionary", dictionary, kind=VBAModuleKind.other)
            file.save(filled)
        with ExcelFile(filled) as file:
            streams = CFB.from_bytes(file.vba_project_bytes())
    streams.write_stream_in_storage("VBA", "_VBA_PROJECT", _NOT_COMPILED)
    return bytes(streams.to_bytes())


def vba_source(name: str) -> str:
    """The text of one of the VBA files that ship in this package."""
    return files("xlalm.excel").joinpath("vba", name).read_text(encoding="ascii")


def _crlf(source: str) -> str:
    return source.replace("\n", "\r\n")

"""The installed xlwings's own VBA, which carries calls to Python, adapted as it is embedded.

It names the DLL of its own version, so it is read when a file is built. Its standalone form
serves the add-in too. The form meant for add-ins takes its settings from whichever workbook is
active, which would let any workbook choose the program that is run.
"""

from importlib.metadata import version
from importlib.resources import files

from xlalm.errors import XlalmError
from xlalm.safe_xlwings import xlwings

PROJECT_NAME = "xlalm"

_EDITS = {
    # Keeps xlwings's helpers out of the Function Wizard and the list of macros.
    'Attribute VB_Name = "xlwings"\n': 'Attribute VB_Name = "xlwings"\nOption Private Module\n',
    'PROJECT_NAME As String = "xlwings"': f'PROJECT_NAME As String = "{PROJECT_NAME}"',
    # Lets a file built on one computer use the profile of another.
    'GetConfig("INTERPRETER_WIN", "")': "XlalmInterpreter()",
    'GetConfig("INTERPRETER_MAC", "")': "XlalmInterpreter()",
    # Formulas and buttons start Python as `startup` says.
    ", XLPyCommand, ": ", XlalmServerCommand(XlalmInterpreter()), ",
    r'import xlwings.utils;xlwings.utils.prepare_sys_path(\""" & PYTHONPATH & "\""); ': (
        '" & XlalmPrelude() & "'
    ),
    # Makes Book.caller() the active workbook, and never the add-in.
    '"BOOK_CALLER", ThisWorkbook': '"BOOK_CALLER", ActiveWorkbook',
    '" --wb=" & """" & ThisWorkbook.Name': '" --wb=" & """" & ActiveWorkbook.Name',
    '"|" + ThisWorkbook.Name': '"|" + ActiveWorkbook.Name',
    # A bare Range fails while a chart sheet is active.
    'In Range(sht.Range("A1")': 'In sht.Range(sht.Range("A1")',
    # A Mac's shell would split the interpreter's path at a space, and may start anywhere.
    '"|" + PythonInterpreter': r'''"|cd /; '" + Replace(PythonInterpreter, "'", "'\''") + "'"''',
}


def xlwings_module() -> str:
    """The module `xlwings`, which begins with its licence."""
    source = _installed("xlwings.bas")
    for old, new in _EDITS.items():
        if old not in source:
            raise XlalmError(
                f"xlalm cannot build Excel files with xlwings {version('xlwings')}. "
                "Upgrade xlalm, or run: pip install xlwings==0.37.8"
            )
        source = source.replace(old, new)
    return source


def dictionary_class() -> str:
    """The class that xlwings needs on a Mac, with its author's notice."""
    return _installed("addin/Dictionary.cls")


def _installed(name: str) -> str:
    return files(xlwings).joinpath(name).read_text(encoding="cp1252")

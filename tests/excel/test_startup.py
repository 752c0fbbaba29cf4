"""The Python that Excel's command runs before it imports anything."""

import os
import subprocess
import sys
from pathlib import Path

from tests.excel.books import macro_workbook
from tests.excel.structure import modules_of
from xlalm.excel.startup import PRELUDE


def run(code, folder):
    command = [sys.executable, "-B", "-c", code]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_a_file_in_excels_folder_cannot_pass_for_a_library(tmp_path):
    (tmp_path / "colorsys.py").write_text("print('stray')", encoding="ascii")
    code = "import colorsys; print('imported')"
    assert run(code, tmp_path).stdout.split() == ["stray", "imported"]
    assert run(PRELUDE + code, tmp_path).stdout.split() == ["imported"]


def test_python_leaves_excels_folder_and_finds_condas_dlls(tmp_path):
    code = "print(ascii([os.getcwd(), os.environ['PATH']]))"
    folder = Path(sys.executable).parent.resolve()
    path = f"{Path(sys.base_prefix, 'Library', 'bin')}{os.pathsep}{os.environ['PATH']}"
    assert run(PRELUDE + code, tmp_path).stdout.strip() == ascii([str(folder), path])


def test_formulas_and_buttons_start_python_our_way():
    lines = modules_of(macro_workbook())["xlwings"].splitlines()
    starts = [line for line in lines if "<> XLPyDLLActivateAuto(" in line]
    assert ["XlalmServerCommand(XlalmInterpreter())" in line for line in starts] == [True, True]
    (button,) = [line for line in lines if "RunCommand = CondaCmd" in line]
    assert '-c """ & XlalmPrelude() & "" & PythonCommand' in button

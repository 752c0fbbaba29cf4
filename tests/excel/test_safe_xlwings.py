"""Ending Python must not run xlwings's handler, which kills other Excels."""

import subprocess
import sys
from pathlib import Path

import pytest

WATCHED = """
from tests.xlwings_on_linux import windows_udfs
windows_udfs()
from xlwings import _xlwindows
_xlwindows.Apps.cleanup = lambda: print("killed")
"""


@pytest.mark.parametrize(
    ("module", "printed"),
    [("xlwings", "killed"), ("xlalm.udfs", ""), ("xlalm.excel.transport", "")],
)
def test_other_excels_survive(module, printed):
    command = [sys.executable, "-c", f"{WATCHED}import {module}"]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == printed

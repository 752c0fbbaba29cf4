"""The doctor fails when a formula would, and names the cause."""

import os
from pathlib import Path

import pytest

from xlalm.excel import doctor, trial


@pytest.fixture
def libraries(tmp_path, monkeypatch):
    """A folder whose modules take the place of the installed ones, in new processes."""
    folder = tmp_path / "libraries"
    folder.mkdir()
    monkeypatch.setenv("PYTHONPATH", f"{folder}{os.pathsep}{Path(__file__).parents[2]}")
    return folder


def formula():
    return next(each for each in doctor.examine(None) if each.subject == "Formula")


def test_a_formula_answers_whatever_the_current_folder_holds(libraries, tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("1 / 0", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    assert str(formula()).startswith("ok     Formula: INVERSE_ALM answers")


@pytest.mark.parametrize(
    ("module", "source", "cause"),
    [
        ("daqp", "def solve(*_, **__): raise OSError('no solver')", "no solver"),
        ("numba", "raise ImportError('NumPy is too new')", "NumPy is too new"),
        ("xlwings", "raise ImportError('no pywin32 für dich')", "no pywin32 für dich"),
        ("xlwings", "import os; os._exit(7)", "code 7"),
    ],
)
def test_a_broken_library_is_named(libraries, module, source, cause):
    (libraries / f"{module}.py").write_text(source, encoding="utf-8")
    finding = formula()
    assert cause in finding.found
    assert "new venv" in finding.remedy


def test_a_python_that_hangs_is_given_up(libraries, monkeypatch):
    (libraries / "xlwings.py").write_text("import time; time.sleep(30)", encoding="utf-8")
    monkeypatch.setattr(trial, "SECONDS", 0.5)
    assert "no answer within" in formula().found

"""Python starts wherever Excel and it are, fails soon when it cannot, and ends with Excel."""

import shutil
import site
import sys
from pathlib import Path

import pytest
import win32api
import win32con
import win32event

from tests.samples import CALLS

FUNCTION = "ALM_LIABILITY"
# It takes a second or two. This leaves room for a busy machine, below the DLL's own two minutes.
SOON = 45


@pytest.fixture
def answers(reference):
    def check(excel):
        expected = [pytest.approx(row) for row in reference["answers"][FUNCTION]]
        return excel.call(FUNCTION, *CALLS[FUNCTION]) == expected

    return check


def environment(folder, packages):
    """The Python of a new virtual environment. Not by `venv`, whose launcher Wine's lacks."""
    scripts, library = folder / "Scripts", folder / "Lib" / "site-packages"
    scripts.mkdir(parents=True)
    library.mkdir(parents=True)
    base = Path(sys.base_prefix)
    for file in [base / "python.exe", *base.glob("*.dll")]:
        shutil.copy(file, scripts)
    settings = f"home = {base}\ninclude-system-site-packages = false\n"
    (folder / "pyvenv.cfg").write_text(settings, encoding="utf-8")
    lines = [f"import site; site.addsitedir({each!a})\n" for each in packages]
    (library / "borrowed.pth").write_text("".join(lines), encoding="ascii")
    return scripts / "python.exe"


def test_nothing_is_imported_from_the_current_folder(start_excel, answers, tmp_path):
    (tmp_path / "xlalm").mkdir()
    for name in ("xlalm/__init__.py", "random.py", "xlwings.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong file')", encoding="ascii")
    assert answers(start_excel(folder=tmp_path))


def test_paths_may_hold_spaces_and_accents(start_excel, answers, tmp_path):
    folder = tmp_path / "Zoë d'Aubigné (fonds de pension)"
    python = environment(folder, site.getsitepackages())
    excel = start_excel(python, folder)
    assert answers(excel)
    assert Path(excel.evaluate("__import__('sys').executable")) == python


@pytest.mark.parametrize("missing", ["libraries", "interpreter"])
def test_a_broken_install_fails_soon(start_excel, tmp_path, missing):
    python = environment(tmp_path / "broken", packages=[])
    if missing == "interpreter":
        python.unlink()
    with pytest.raises(ConnectionError, match="exited"):
        start_excel(python).call(FUNCTION, *CALLS[FUNCTION], seconds=SOON)


@pytest.mark.parametrize("ending", ["quit", "crash"])
def test_python_ends_when_its_caller_does(start_excel, ending):
    excel = start_excel()
    pid = excel.evaluate("__import__('os').getpid()")
    python = win32api.OpenProcess(win32con.SYNCHRONIZE, False, pid)
    assert win32event.WaitForSingleObject(python, 0) == win32event.WAIT_TIMEOUT
    getattr(excel, ending)()
    assert win32event.WaitForSingleObject(python, SOON * 1000) == win32event.WAIT_OBJECT_0

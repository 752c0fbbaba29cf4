"""Install, remove, doctor and new, against a stand-in user profile."""

import csv
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from xlalm.errors import OutputError
from xlalm.excel import doctor, install
from xlalm.excel.addin import describe_addin
from xlalm.excel.profile import Profile
from xlalm.tables.files.study import load_study

not_on_a_mac = pytest.mark.skipif(sys.platform == "darwin", reason="would use the real profile")


@pytest.fixture(autouse=True)
def _no_trial(monkeypatch):
    """It takes seconds, and test_doctor.py has it."""
    monkeypatch.setattr(doctor.trial, "failure", lambda: None)


@pytest.fixture
def windows(tmp_path, monkeypatch):
    home = tmp_path / "Users" / "Zoë d'Arc é"
    profile = Profile(home, home / "AppData" / "Roaming")
    monkeypatch.setenv("USERPROFILE", str(home))
    monkeypatch.setenv("APPDATA", str(profile.app_data))
    monkeypatch.setenv("LOCALAPPDATA", str(home / "AppData" / "Local"))
    return profile


def faults(profile, **options):
    return {f.subject: f.remedy for f in doctor.examine(profile, **options) if f.remedy}


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@not_on_a_mac
def test_install_twice_then_remove(xlalm, windows):
    assert xlalm("addin", "install")[0] == xlalm("addin", "install")[0] == 0
    addin = windows.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlalm.xlam"
    assert describe_addin(addin).xlwings_version == version("xlwings")
    rows = list(csv.reader(windows.settings.read_text(encoding=windows.encoding).splitlines()))
    assert len(rows) == len(dict(rows))
    assert Path(dict(rows)["INTERPRETER_WIN"]).parent == Path(sys.executable).parent
    assert "Removed" in xlalm("addin", "remove")[1]
    assert not addin.exists()
    assert not windows.settings.exists()
    assert "not installed" in xlalm("addin", "remove")[1]


def test_a_mac_also_gets_xlwingss_script(tmp_path):
    mac = Profile(tmp_path / "Zoë é", None)
    assert set(faults(mac)) == {"xlwings script", "Add-in"}
    install.install(mac)
    assert not faults(mac)
    install.remove(mac)
    assert files_in(mac.home) == [mac.mac_script(version("xlwings"))]


def test_the_users_own_settings_and_files_survive(windows):
    windows.settings.parent.mkdir(parents=True)
    own = '"PYTHONPATH","C:\\Modèles"\r\n'.encode(windows.encoding)
    windows.settings.write_bytes(own)
    install.install(windows)
    install.remove(windows)
    assert windows.settings.read_bytes() == own
    windows.addin.write_bytes(b"somebody else's")
    for action in (install.install, install.remove):
        with pytest.raises(OutputError, match="not made by xlalm"):
            action(windows)
    assert windows.addin.read_bytes() == b"somebody else's"


def test_an_add_in_that_excel_holds_open_stays_whole(windows, monkeypatch):
    install.install(windows)
    before = windows.addin.read_bytes()

    def locked(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(OutputError, match="Close Excel"):
        install.install(windows)
    assert files_in(windows.addin.parent) == [windows.addin]
    assert windows.addin.read_bytes() == before


def test_the_stores_python_is_refused_even_behind_a_venv(windows, monkeypatch):
    store = r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.11_qbz5n2kfra8p0"
    monkeypatch.setattr(sys, "base_prefix", store)
    with pytest.raises(OutputError, match=r"python\.org"):
        install.install(windows)
    assert not files_in(windows.home)
    assert "python.org" in faults(windows)["Python"]


def test_doctor_names_each_fault_with_its_remedy(windows, tmp_path, monkeypatch):
    python = tmp_path / "venv" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    (tmp_path / "venv" / "xlwings64-0.1.dll").touch()
    found = faults(windows, interpreter=python)
    assert "--force-reinstall" in found["xlwings DLL"]
    assert "xlalm addin install" in found["Add-in"]

    install.install(windows)
    for bits in (32, 64):
        (tmp_path / "venv" / f"xlwings{bits}-{version('xlwings')}.dll").touch()
    assert not faults(windows, interpreter=python)

    (windows.home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(
        parents=True
    )
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(windows.addin / "below a file"))
    monkeypatch.setattr(doctor, "__version__", "99")
    monkeypatch.setattr(sys, "executable", str(python))
    assert set(faults(windows, interpreter=python)) == {
        "Excel", "Cache folder", "Add-in built with", "Add-in's Python",
    }  # fmt: skip


@not_on_a_mac
def test_without_excel(xlalm, monkeypatch, tmp_path):
    monkeypatch.delenv("APPDATA", raising=False)
    assert xlalm("doctor")[0] == 0
    assert xlalm("addin", "install")[0] == 2
    assert xlalm("addin", "build")[0] == xlalm("addin", "build")[0] == 0
    (tmp_path / "other.xlam").write_bytes(b"mine")
    assert xlalm("addin", "build", "-o", "other.xlam")[0] == 2


def test_new_never_replaces_a_file(xlalm, tmp_path):
    assert xlalm("new", "my fund.xlsx", "--example", "Surplus frontier")[0] == 0
    assert "matrix" in load_study(tmp_path / "my fund.xlsx").tables
    assert "never replaces" in xlalm("new", "my fund.xlsx")[2]
    assert 'Did you mean "var_allocator"' in xlalm("new", "a.xlsx", "--example", "allocator")[2]
    assert "end the name in .xlsx or .xlsm" in xlalm("new", "a.csv")[2]


_KERNELS_AFTER_WARMING = """
import gc
from numba.core.dispatcher import Dispatcher
from tests.samples import CALLS
from xlalm import udfs
from xlalm.analyses.warming import warm_up

def in_use():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    return {(each, types) for each in kernels if each.stats.cache_path for types in each.signatures}

warm_up()
warmed = in_use()
for name, arguments in CALLS.items():
    getattr(udfs, name)(*arguments)
assert warmed
assert in_use() == warmed, in_use() - warmed
"""


@pytest.mark.slow
def test_warming_leaves_nothing_to_compile():
    """A new process must compile or load each kernel that it uses, so the cache may be full."""
    subprocess.run([sys.executable, "-c", _KERNELS_AFTER_WARMING], check=True)

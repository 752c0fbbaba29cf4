import gc
import os
import shutil
import sys
from pathlib import Path

import pytest

from xlalm.cli import main

# Each worker has a core. Further threads of BLAS would only spin on the other worker's.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

collect_ignore = [] if sys.platform == "win32" else ["windows"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "soffice" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """The libraries' millions of objects last to the end, so no collection need visit them."""
    gc.freeze()
    gc.set_threshold(100_000)


def unavailable(reason):
    """Skip on a user's machine; fail in CI, which installs all that the tests need."""
    if os.environ.get("XLALM_REQUIRE_ALL_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def outside():
    """The folder of third-party data files, which are not ours to ship."""
    folder = Path(__file__).parents[2] / "shared" / "outside"
    if not folder.is_dir():
        pytest.skip("needs the publishers' data files in ../shared/outside")
    return folder


@pytest.fixture(scope="session")
def soffice():
    program = shutil.which("soffice")
    if program is None:
        unavailable("needs LibreOffice")
    return program


@pytest.fixture
def xlalm(monkeypatch, capsys, tmp_path):
    """Runs a command in an empty folder; gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["xlalm", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run

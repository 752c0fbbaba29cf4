"""Whatever goes wrong during a command, the message is plain and every file stays whole."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from tests import jobs
from tests import samples as s
from tests.tables.files import write_workbook
from xlalm import progress
from xlalm.threads import SCRATCH_BYTES, room_for, run_pieces

STOPPED = "Stopped. No file was left half written.\n"
LONG_RUNS = {
    "Simulating today's policy": {
        "policy": s.POLICY,
        "measures": jobs.at_year(150),
        "model": [["Scenarios", 4_000_000]],
    },
    "Inverting by WLS": {"policy": s.POLICY, "targets": s.TARGETS, "model": [["Scenarios", 2**21]]},
    "trading date": {
        "funding ratios": [[1.1]],
        "model": [["Scenarios", 2**20], ["Rebalancing", "daily"]],
    },
    "Tracing the frontier": dict(zip(("assets", "matrix"), jobs.market(200), strict=True))
    | {"model": [["Points", 10_000], ["Long only", "yes"]]},
    "Writing the workbook": {"assets": s.ASSETS, "matrix": s.MATRIX, "model": [["Points", 10_000]]},
}


@pytest.fixture
def study(tmp_path):
    return s.write_folder(tmp_path / "s", assets=s.ASSETS, matrix=s.MATRIX)


@pytest.fixture
def unchanged(xlalm, study, tmp_path):
    """Makes the old results, and gives the test that no file has come, gone or changed since."""
    assert xlalm("run", study)[0] == 0
    before = contents(tmp_path)
    return lambda: contents(tmp_path) == before


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_disk_without_room(unchanged, study):
    pytest.importorskip("resource")
    script = (
        "import resource; from xlalm.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)); main()"
    )
    command = [sys.executable, "-B", "-c", script, "run", study]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 2
    assert "no room" in done.stderr.splitlines()[-1]
    assert unchanged()


@pytest.mark.skipif(os.name == "nt", reason="Windows locks the file itself")
@pytest.mark.parametrize("lock", ["~$s-results.xlsx", ".~lock.s-results.xlsx#"])
def test_an_open_workbook(xlalm, unchanged, study, tmp_path, lock):
    (tmp_path / lock).touch()
    code, _, errors = xlalm("run", study, "--overwrite")
    assert (code, "is open in Excel" in errors) == (2, True)
    (tmp_path / lock).unlink()
    assert unchanged()


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize(("source", "file"), [("s-results.xlsx",) * 2, ("s", "s/assets.csv")])
def test_the_study_under_another_name(xlalm, unchanged, tmp_path, link, source, file):
    try:
        link(tmp_path / file, tmp_path / "alias.xlsx")
    except OSError:
        pytest.skip("this user may not make links")
    code, _, errors = xlalm("run", source, "-o", "alias.xlsx", "--overwrite")
    assert (code, "the study" in errors) == (2, True)
    (tmp_path / "alias.xlsx").unlink()
    assert unchanged()


@pytest.mark.parametrize("name", ["s/model.csv", "s/ASSETS.CSV"])
def test_a_name_that_would_be_read_as_a_table(xlalm, unchanged, name):
    assert xlalm("run", "s", "-o", name, "--overwrite")[0] == 2
    assert unchanged()


def test_the_scenario_file_is_never_the_output(xlalm, tmp_path):
    model = [["Scenario file", "set.xlsx"]]
    study = s.write_folder(tmp_path / "s", cashflows=s.CASHFLOWS, curve=[[0.03]], model=model)
    (study / "set.xlsx").write_bytes(b"my scenarios")
    code, _, errors = xlalm("run", study, "-o", "s/set.xlsx", "--overwrite")
    assert (code, "a file that the study reads" in errors) == (2, True)
    assert (study / "set.xlsx").read_bytes() == b"my scenarios"


@pytest.mark.parametrize(
    ("source", "file"), [("s", "s/curve.xlsx"), ("s", "rates.xlsx"), ("s.xlsx", "rates.xlsx")]
)
def test_a_workbook_with_a_table_is_never_the_output(xlalm, tmp_path, source, file):
    tables = {"cashflows": s.CASHFLOWS}
    if file == "rates.xlsx":
        tables["curve"] = [["File", str(tmp_path / file)]]
    s.write_folder(tmp_path / "s", **tables)
    write_workbook(tmp_path / "s.xlsx", **tables)
    write_workbook(tmp_path / file, curve=[[0.03]])
    before = (tmp_path / file).read_bytes()
    code, _, errors = xlalm("run", source, "-o", file, "--overwrite")
    assert (code, "a file that the study reads" in errors) == (2, True)
    assert (tmp_path / file).read_bytes() == before


@pytest.mark.parametrize("stage", LONG_RUNS)
def test_ctrl_c_during_a_long_run(xlalm, tmp_path, monkeypatch, stage):
    study = s.write_folder(tmp_path / "long", **LONG_RUNS[stage])
    before = contents(tmp_path)
    ctrl_c = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])

    def listen(message):
        if stage in message and ctrl_c.ident is None:
            ctrl_c.start()

    monkeypatch.setattr("xlalm.cli.showing_progress", lambda: progress.reporting_to(listen))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert xlalm("run", study) == (130, "", STOPPED)
    finally:
        ctrl_c.cancel()
        signal.signal(signal.SIGINT, previous)
    assert contents(tmp_path) == before


def test_ctrl_c_while_the_file_is_saved(xlalm, unchanged, study, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    code, _, errors = xlalm("run", study)
    assert (code, errors.endswith(STOPPED)) == (130, True)
    assert unchanged()


def test_ctrl_c_also_drops_the_pieces_within_a_piece():
    done = []

    def work(piece):
        if piece == 0:
            time.sleep(0.05)
            raise KeyboardInterrupt
        run_pieces(lambda _: done.append(time.sleep(0.01)), range(1000))

    with pytest.raises(KeyboardInterrupt):
        run_pieces(work, range(2))
    assert len(done) < 1000


def test_threads_take_turns_when_their_arrays_are_large():
    inside, crowds = [], []

    def work(piece):
        with room_for(SCRATCH_BYTES):
            inside.append(piece)
            time.sleep(0.01)
            crowds.append(len(inside))
            inside.remove(piece)

    run_pieces(work, range(6))
    assert crowds == [1] * 6


def test_a_fault_of_our_own_is_one_line(xlalm, unchanged, study, monkeypatch):
    monkeypatch.setattr("xlalm.report.results_workbook.study_sheets", lambda _: 1 / 0)
    code, _, errors = xlalm("run", study)
    assert (code, "Traceback" in errors) == (3, False)
    assert errors.splitlines()[-1].startswith("Error: xlalm has a fault")
    assert "ZeroDivisionError" in errors
    assert unchanged()

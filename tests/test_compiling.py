"""Sharing work among threads and, on a first run, among processes."""

import os
import shutil
import subprocess
import sys
import threading
import time

import pytest

from tests.realfund import funds
from xlalm import compiling, threads
from xlalm.analyses import warming
from xlalm.progress import stop_if_asked
from xlalm.realfund import kernel
from xlalm.realfund.economy import interpolation
from xlalm.simulation.sampling import Sampling
from xlalm.tables.files.study import bundled_path
from xlalm.threads import meanwhile, run_pieces, side_by_side


def test_jobs_side_by_side_keep_their_order_and_their_own_errors():
    def recovers():
        try:
            run_pieces(lambda piece: 1 / piece, [1, 0])
        except ZeroDivisionError:
            return "recovered"

    assert side_by_side([recovers, lambda: 2, lambda: 3], 64) == ["recovered", 2, 3]
    with pytest.raises(ZeroDivisionError):
        side_by_side([lambda: 1, lambda: 1 / 0], 64)


def test_the_user_is_told_once_and_a_helper_that_cannot_start_costs_nothing(monkeypatch):
    def refuse(_):
        raise PermissionError

    told = []
    monkeypatch.setattr(compiling, "listeners", [told.append])
    monkeypatch.setattr(compiling, "_helpers", {})
    monkeypatch.setattr(compiling, "_start", refuse)
    compiling.before_compiling("xlalm.realfund.liabilities.revaluation", n_cores=2)
    compiling.before_compiling("xlalm.realfund.kernel", n_cores=2)
    assert told == [compiling.NOTICE]


def test_the_first_job_keeps_the_callers_thread_and_its_failure_stops_the_other(monkeypatch):
    monkeypatch.setattr(threads, "N_THREADS", 2)
    assert {meanwhile(threading.get_ident, int, 64) for _ in range(200)} == {threading.get_ident()}
    begun, finished = threading.Event(), []

    def long_job():
        begun.set()
        for _ in range(2000):
            stop_if_asked()
            time.sleep(0.005)
        finished.append(True)

    with pytest.raises(ZeroDivisionError):
        meanwhile(lambda: begun.wait(10) / 0, long_job, 64)
    assert begun.is_set()
    assert not finished


def test_a_real_fund_starts_the_helpers_at_its_first_kernel_and_a_valuation_none(monkeypatch):
    started = []
    monkeypatch.setattr(compiling, "_helpers", {})
    monkeypatch.setattr(compiling, "_start", started.append)
    compiling.before_compiling(interpolation.__name__, n_cores=2)
    assert not started
    with compiling.expecting_real_fund():
        compiling.before_compiling(interpolation.__name__, n_cores=2)
    assert [getattr(warming, name) for name in started] == [warming.rules, warming.measures]


def test_a_helper_compiles_the_very_kernel_that_a_run_needs():
    warming.rules()
    funds.outcomes(funds.with_every_risk(funds.cashflows(5)), funds.POLICY, Sampling(64), 2)
    assert len(kernel._project.signatures) == 1


_LOADED = """
import gc, sys
from xlalm.cli import main
try:
    main()
except SystemExit as stop:
    assert not stop.code
from numba.core.dispatcher import Dispatcher
kernels = [x for x in gc.get_objects() if isinstance(x, Dispatcher) and x.stats.cache_path]
print(*sys.modules, *(f"kernel:{x.__module__}" for x in kernels if x.signatures))
"""


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_check_and_a_liability_load_no_simulator_and_no_slow_library(tmp_path, command):
    study = bundled_path("uk_scheme")
    if command == "run":
        for table in "cashflows.csv", "curve.csv":
            (tmp_path / "study").mkdir(exist_ok=True)
            shutil.copy(study / table, tmp_path / "study")
        study = tmp_path / "study"
    printed = subprocess.check_output([sys.executable, "-c", _LOADED, command, study], cwd=tmp_path)
    loaded = set(printed.decode("utf-8", "replace").splitlines()[-1].split())
    assert {x for x in loaded if x.startswith("kernel:")} == {f"kernel:{interpolation.__name__}"}
    assert loaded.isdisjoint({"openpyxl", "pandas", "scipy.optimize", "scipy.stats", "xlwings"})


_LANES = """
import sys
import numpy as np
if sys.argv[1] == "changed":
    sys.modules["xlalm.kernel_compiler"] = None
from xlalm import compiled
from xlalm.realfund.blocks import lines_of
from xlalm.realfund.lanes import independently, scenarios

@compiled.lean
def double(books):
    for i in scenarios():
        books.second[i] = 2 * books.first[i]

@compiled.lean_kernel
def run(books, found):
    double(books[0])
    for i in independently(len(found)):
        found[i] = books[0].second[i] + i

books, found = np.zeros(1, lines_of(["first", "second"])), np.zeros(64)
books["first"]["values"] = np.arange(64)
run(books, found[:37])
assert found.tolist() == [3 * i * (i < 37) for i in range(64)]
is_marked = "llvm.access.group" in run.inspect_llvm(run.signatures[0])
assert is_marked == (sys.argv[1] == "known")
"""


@pytest.mark.parametrize("numba", ["known", "changed"])
def test_loops_over_scenarios_run_with_our_compiler_and_with_numbas_own(tmp_path, numba):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", _LANES, numba], env=environment, check=True)

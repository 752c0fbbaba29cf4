"""What the limits promise runs, what is past them is refused, and nothing grows without bound."""

import gc
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from tests import jobs
from tests import samples as s
from xlalm.cache import PRICING, RESULTS, SCENARIOS, SOBOL_POINTS, Cache
from xlalm.tables import labels

CAPPED = """
import resource
from tests import jobs
from tests import samples as s

resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
ratios = [[1 + at / 10_000] for at in range(10_000)]
for job in (
    jobs.simulation(10**7, 10),
    jobs.real_fund(4_000_000, 150, 200, "random"),
    jobs.rebalancing(4_000_000, 150),
    jobs.frontier(10_001, 3),
    jobs.linear_step(5_001, 2),
    jobs.linear_step(2, 101),
    ("LDI_SENSITIVITY", ratios, None, [["Parameter", "Multiplier"], *CHANGES], *jobs.market(200)),
):
    print(s.message(jobs.run(job)))
"""


def many_targets(count):
    rows = ([1 + at % 120, f"{1 + at // 120}%-Funding ratio", 0.01, 1] for at in range(count))
    return "INVERSE_ALM", s.POLICY, [s.TARGETS[0], *rows], [["Scenarios", 64], ["Iterations", 1]]


@pytest.mark.parametrize(
    ("make", "size", "n_rows"),
    [
        (jobs.simulation, (1_000_000, 2), 2),
        (jobs.real_fund, (64, 121, 2), 2),
        (jobs.real_fund, (64, 3, 500), 2),
        (jobs.linear_step, (2_000, 50), 50),
        (many_targets, (2_000,), 5),
    ],
)
@pytest.mark.slow
def test_a_large_job_runs(make, size, n_rows):
    assert len(jobs.run(make(*size))) == 1 + n_rows


def test_the_frontier_of_a_thousand_assets_ends_at_the_best_one():
    result = jobs.run(jobs.frontier(2, 1_000))
    assert s.column(result, "Asset 999")[-1] == pytest.approx(1, abs=1e-9)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
@pytest.mark.slow
def test_a_job_past_a_limit_is_refused_before_it_takes_the_memory():
    changes = [["Risk aversion", 1 + at / 100] for at in range(40)]
    command = [sys.executable, "-c", f"CHANGES = {changes}{CAPPED}"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[1], capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stderr
    assert ["past the limit of" in line for line in done.stdout.splitlines()] == [True] * 7


def test_a_workbook_too_large_to_build_is_refused_before_the_run(xlalm, tmp_path):
    assets, matrix = jobs.market(100)
    ratios = [[1 + at / 10_000] for at in range(10_000)]
    tables = {"stocks": assets, "stock matrix": matrix, "funding ratios": ratios}
    code, _, errors = xlalm("run", s.write_folder(tmp_path / "s", **tables))
    assert (code, "past the limit of 4 GB. Use fewer funding ratios" in errors) == (2, True)


class Holder:
    def __init__(self, value):
        self.value = value


@pytest.mark.parametrize("wrap", [Holder, lambda array: array[:1], lambda array: {Holder(array)}])
def test_a_cache_sees_inside_objects_and_views(wrap):
    cache = Cache(2**30)
    cache.get("value", lambda: wrap(np.zeros(2**17)))
    cache.get(Holder(wrap(np.zeros(2**17))), lambda: None, n_bytes=1)
    assert cache.n_bytes > 2 * 2**20


@pytest.mark.slow
def test_recalculations_leave_nothing_behind_but_what_the_caches_count(monkeypatch):
    caches, budget = (PRICING, RESULTS, SCENARIOS, SOBOL_POINTS), 2**18
    for cache in caches:
        cache.clear()
        monkeypatch.setattr(cache, "max_bytes", budget)
    n_calls, held = 6 * (len(s.CALLS) + 1), []
    try:
        for count, job in enumerate(jobs.recalculations(3 * n_calls), 1):
            assert len(jobs.run(job)) > 1, job
            assert all(cache.n_bytes <= cache.largest for cache in caches)
            if count == n_calls:  # By now everything is imported and compiled.
                tracemalloc.start()
            elif count % n_calls == 0:
                for cache in caches:
                    cache.clear()
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 500 * n_calls


def test_every_remembered_function_has_a_bound():
    for path in Path(labels.__file__).parents[1].rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        assert "maxsize=None" not in source, path
        assert "@cache\n" not in source, path

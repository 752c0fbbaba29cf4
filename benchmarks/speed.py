"""Inversions against the last release: `python -m benchmarks.speed`."""

from benchmarks.release import CHECKOUT, RELEASE, best_in_turn, timer, unpacked_release

_SETUP = """
import pathlib
import xlalm
from benchmarks.real_fund import N_SCENARIOS, PARAMETERS, invert, time_inversion
from benchmarks import real_fund
searcher = getattr(real_fund, "searcher", real_fund.simulator)  # The release has no memory.
from xlalm.cache import RESULTS, SCENARIOS
def tables(name):
    return {{file.stem: file for file in pathlib.Path({workbooks!r}, name).glob("*.csv")}}
paper, real = tables("inverse_alm"), tables("real_fund")
names = "cashflows", "curve", "assets", "matrix", "model"
fund = xlalm.real_fund(*(real[name] for name in names))
targets = time_inversion(N_SCENARIOS)
"""
JOBS = {
    "the real-fund benchmark, from an empty cache": (
        "SCENARIOS.clear(); invert(searcher(N_SCENARIOS), PARAMETERS, targets)"
    ),
    "the release's real_fund example": (
        "RESULTS.clear(); xlalm.inverse_alm(real['policy'], real['targets'], fund)"
    ),
    "the paper's fund": "RESULTS.clear(); xlalm.inverse_alm(paper['policy'], paper['targets'])",
}


def main():
    with unpacked_release() as release:
        setup = _SETUP.format(workbooks=str(release / "workbooks"))
        with timer(release, setup) as then, timer(CHECKOUT, setup) as now:
            for name, line in JOBS.items():
                before, after = best_in_turn((then, line), (now, line), repeats=5)
                print(f"{name}: {after:.2f} s, {before / after:.2f} times as fast as {RELEASE}")


if __name__ == "__main__":
    main()

"""The user's wait, from a command to its workbook, against the last release on its own studies.

Run `python -m benchmarks.waiting`, with the argument `cold` to time the first compilation too.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.release import CHECKOUT, RELEASE, unpacked_release

LIBRARIES = "import numba, numpy, pandas, scipy.optimize, scipy.stats, xlwings"


def seconds(home, cache, *arguments, repeats=1):
    """The shortest time of a new Python that imports xlalm from `home`."""
    environment = os.environ | {"PYTHONPATH": str(home), "NUMBA_CACHE_DIR": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        subprocess.run(command, cwd=home, env=environment, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    with unpacked_release() as release, tempfile.TemporaryDirectory() as name:
        scratch, studies = Path(name), release / "workbooks"
        output = ["--overwrite", "-o", scratch / "results.xlsx"]

        def compare(job, *arguments, repeats=2, cache="cache"):
            then, now = (
                seconds(home, scratch / cache, "-m", "xlalm", *arguments, *output, repeats=repeats)
                for home in (release, CHECKOUT)
            )
            print(f"{job}: {now:.1f} s, {then / now:.2f} times as fast as {RELEASE}", flush=True)

        compare("uk_scheme, nothing compiled", "run", studies / "uk_scheme", repeats=1)
        for study in ("uk_scheme", "us_plan"):
            compare(study, "run", studies / study)
        if "cold" in sys.argv:
            compare("the first demo", "demo", repeats=1, cache="empty")

        (scratch / "liability").mkdir()
        for table in ("cashflows.csv", "curve.csv"):
            shutil.copy(studies / "uk_scheme" / table, scratch / "liability")
        libraries = seconds(CHECKOUT, scratch, "-c", LIBRARIES, repeats=3)
        for job, arguments in {
            "xlalm check": ["check", studies / "uk_scheme"],
            "a liability alone": ["run", scratch / "liability", *output],
        }.items():
            taken = seconds(CHECKOUT, scratch / "cache", "-m", "xlalm", *arguments, repeats=3)
            print(f"{job}: {taken:.1f} s, {taken / libraries:.2f} times importing the libraries")


if __name__ == "__main__":
    main()

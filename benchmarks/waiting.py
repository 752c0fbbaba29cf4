"""The user's wait, from a command to its workbook, against the last release on its own studies.

Run `python -m benchmarks.waiting`, with the argument `cold` to time the first compilation too.
Each time is the median of its runs, and the two sides take turns.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.release import CHECKOUT, RELEASE, unpacked_release

LIBRARIES = "import numba, numpy, pandas, scipy.optimize, scipy.stats, xlwings"


def seconds(home, cache, *arguments):
    """The time of a new Python that imports xlalm from `home`, and keeps kernels in `cache`."""
    environment = os.environ | {"PYTHONPATH": str(home), "NUMBA_CACHE_DIR": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, cwd=home, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def in_turn(*jobs, repeats):
    """The median time of each job, which is the arguments of `seconds`."""
    rounds = [[seconds(*job) for job in jobs] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def main():
    with unpacked_release() as release, tempfile.TemporaryDirectory() as name:
        scratch, studies = Path(name), release / "workbooks"
        output = ["--overwrite", "-o", scratch / "results.xlsx"]
        for home in release, CHECKOUT:  # Writes the bytecode.
            seconds(home, scratch / "cache", "-c", "import xlalm.cli.results, xlalm.cli.studies")

        def compare(job, *arguments, repeats, cache="cache"):
            command = scratch / cache, "-m", "xlalm", *arguments, *output
            then, now = in_turn((release, *command), (CHECKOUT, *command), repeats=repeats)
            print(f"{job}: {now:.1f} s, {then / now:.2f} times as fast as {RELEASE}", flush=True)

        compare("uk_scheme, nothing compiled", "run", studies / "uk_scheme", repeats=1)
        compare("uk_scheme", "run", studies / "uk_scheme", repeats=3)
        compare("us_plan", "run", studies / "us_plan", repeats=5)
        # What is left when the simulations take no time: importing, Python's own work and writing.
        few = shutil.copytree(studies / "us_plan", scratch / "few")
        model = (few / "model.csv").read_text(encoding="utf-8").replace(",4096", ",64")
        (few / "model.csv").write_text(model, encoding="utf-8")
        run = CHECKOUT, scratch / "cache", "-m", "xlalm", "run"
        whole, rest = in_turn(*((*run, x, *output) for x in (studies / "us_plan", few)), repeats=3)
        print(f"us_plan on 64 scenarios: {rest / whole:.0%} of the time on 4,096", flush=True)
        if "cold" in sys.argv:
            compare("us_plan, nothing compiled", "run", studies / "us_plan", repeats=1, cache="us")
            compare("the first demo", "demo", repeats=1, cache="demo")

        (scratch / "liability").mkdir()
        for table in ("cashflows.csv", "curve.csv"):
            shutil.copy(studies / "uk_scheme" / table, scratch / "liability")
        ours = CHECKOUT, scratch / "cache"
        for job, arguments in {
            "xlalm check": ["check", studies / "uk_scheme"],
            "a liability alone": ["run", scratch / "liability", *output],
        }.items():
            jobs = (*ours, "-c", LIBRARIES), (*ours, "-m", "xlalm", *arguments)
            libraries, taken = in_turn(*jobs, repeats=5)
            print(f"{job}: {taken:.1f} s, {taken / libraries:.2f} times importing the libraries")


if __name__ == "__main__":
    main()

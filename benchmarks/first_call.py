"""The first and the warm call of ALM_SIMULATE, against importing the libraries alone."""

import os
import subprocess
import sys
import tempfile

_LIBRARIES = "import numba, numpy, pandas, scipy.optimize, scipy.stats, xlwings; lap()"
_CALLS = """
from xlalm.udfs import ALM_SIMULATE; lap()
POLICY = [
    ["Parameter", "Value"], ["Initial assets", 1.25], ["Guaranteed indexation", 0.0],
    ["Distribution ratio", 0.25], ["Target funding ratio", 1.05], ["Risky assets", 0.4],
]
ALM_SIMULATE(POLICY); lap()
POLICY[5][1] = 0.5
ALM_SIMULATE(POLICY); lap()
"""
_LAP = """
import time
last = time.process_time()
def lap():
    global last
    print(time.process_time() - last)
    last = time.process_time()
"""


def laps(code, cache, repeats):
    """The least processor time of each stage, each run in a new process."""
    command, environment = [sys.executable, "-c", _LAP + code], dict(os.environ)
    environment["NUMBA_CACHE_DIR"] = cache
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    runs = [subprocess.check_output(command, env=environment) for _ in range(repeats)]
    return [min(map(float, times)) for times in zip(*map(bytes.split, runs), strict=True)]


def main():
    with tempfile.TemporaryDirectory() as cache:
        _, uncached, _ = laps(_CALLS, cache, 1)
        imported, first, warm = laps(_CALLS, cache, 5)
        (libraries,) = laps(_LIBRARIES, cache, 5)
    print(f"importing the libraries alone: {libraries:.2f} s")
    for name, seconds in {
        "importing xlalm.udfs": imported,
        "first call, nothing compiled": uncached,
        "first call, after installing": first,
        "first answer, with the import": imported + first,
        "warm call, another policy": warm,
    }.items():
        print(f"{name}: {seconds:.3f} s, {seconds / libraries:.3f} of that")


if __name__ == "__main__":
    main()

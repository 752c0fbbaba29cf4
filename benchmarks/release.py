"""The last release as a peer: unpacked from git, and timed turn about in a process of its own."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from contextlib import contextmanager
from pathlib import Path

RELEASE = "8ae529f"
CHECKOUT = Path(__file__).parents[1]
_SERVER = """
import sys, time
exec(sys.argv[1])
for line in sys.stdin:
    start = time.perf_counter()
    exec(line)
    print("took", time.perf_counter() - start, flush=True)
"""


@contextmanager
def unpacked_release():
    """A folder that holds the release."""
    command = ["git", "archive", "--format=zip", RELEASE]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield Path(folder)


@contextmanager
def timer(folder, setup):
    """A function that times one line of code, in a Python that has run `setup` in `folder`."""
    with subprocess.Popen(
        [sys.executable, "-c", _SERVER, setup],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as process:

        def time_of(line):
            print(line, file=process.stdin, flush=True)
            return float(next(out for out in process.stdout if out.startswith("took")).split()[1])

        yield time_of


def best_in_turn(*jobs, repeats=15):
    """The shortest time of each pair of a timer and a line, after a warm-up."""
    rounds = [[time_of(line) for time_of, line in jobs] for _ in range(repeats + 1)]
    return [min(times) for times in zip(*rounds[1:], strict=True)]

"""The first run's compilation: tells the user of it, and shares it among processes.

numba compiles one function at a time, so threads cannot help. Other processes compile the longest
kernels into the cache on disk, and this one loads them from there. If they fail, it compiles them.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from xlalm.progress import report, stop_if_asked

NOTICE = "Compiling the simulator, which can take a minute. This happens only once."
listeners: list[Callable[[str], None]] = []
"""Each is told `NOTICE` once, from whichever thread first has to compile."""

_OF_A_VALUATION = "xlalm.realfund.economy.interpolation"
"""Its kernels take a moment, and are all that a check or a liability needs."""
_FIRST_OF_A_REAL_FUND = "xlalm.realfund.liabilities.revaluation"
_SHARES = {
    "xlalm.realfund.kernel": "rules",
    "xlalm.simulation.statistics": "statistics",
    "xlalm.simulation.smoothing": "statistics",
}
"""By a kernel's module, the function of `xlalm.analyses.warming` that compiles it."""
_IS_HELPER = "XLALM_COMPILES_FOR_ANOTHER"
_helpers: dict[str, subprocess.Popen[bytes]] = {}


def before_compiling(module: str, n_cores: int) -> None:
    """Called when a kernel of `module` is not on disk. Waits for any process that has it."""
    if module == _OF_A_VALUATION:
        return
    while listeners:
        listeners.pop()(NOTICE)
    report(NOTICE)
    is_first = module == _FIRST_OF_A_REAL_FUND and not _helpers
    if is_first and n_cores > 1 and _IS_HELPER not in os.environ:
        with suppress(OSError):
            for share in dict.fromkeys(_SHARES.values()):
                _helpers[share] = _start(share)
    helper = _helpers.get(_SHARES.get(module, ""))
    while helper and helper.poll() is None:
        stop_if_asked()
        with suppress(subprocess.TimeoutExpired):
            helper.wait(0.1)


def _start(share: str) -> subprocess.Popen[bytes]:
    # It must find this very xlalm, and nothing from the current folder.
    home = str(Path(__file__).parents[1])
    code = (
        "import gc, sys; gc.disable(); sys.path.insert(0, sys.argv[1]); "
        f"from xlalm.analyses import warming; warming.{share}()"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, home],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {_IS_HELPER: "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )

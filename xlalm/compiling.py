"""The first run's compilation: tells the user of it, and shares it among processes.

numba compiles one function at a time, so threads cannot help. Other processes compile the longest
kernels into the cache on disk, and this one loads them from there. If they fail, it compiles them.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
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
    "xlalm.simulation.statistics": "measures",
    "xlalm.simulation.smoothing": "measures",
}
"""By a kernel's module, the function of `xlalm.analyses.warming` that compiles it."""
_LONGEST_SHARE = "rules"
_expects_real_fund: ContextVar[bool] = ContextVar("expects_real_fund", default=False)
_IS_HELPER = "XLALM_COMPILES_FOR_ANOTHER"
_helpers: dict[str, subprocess.Popen[bytes]] = {}


@contextmanager
def expecting_real_fund(is_expected: bool = True) -> Iterator[None]:
    """The work inside will simulate a real fund, so its very first kernel may start the helpers."""
    token = _expects_real_fund.set(is_expected or _expects_real_fund.get())
    try:
        yield
    finally:
        _expects_real_fund.reset(token)


def before_compiling(module: str, n_cores: int) -> None:
    """Called when a kernel of `module` is not on disk. Waits for any process that has it."""
    is_real_fund = module == _FIRST_OF_A_REAL_FUND or _expects_real_fund.get()
    if module == _OF_A_VALUATION and not is_real_fund:
        return
    while listeners:
        listeners.pop()(NOTICE)
    report(NOTICE)
    if is_real_fund and not _helpers and n_cores > 1 and _IS_HELPER not in os.environ:
        with suppress(OSError):
            for share in dict.fromkeys(_SHARES.values()):
                _helpers[share] = _start(share)
    wait_for_helper(module)


def wait_for_helper(module: str) -> None:
    """Wait for any process that is compiling a kernel of `module`.

    Called before the kernel is, it leaves numba's one lock free for other threads' kernels.
    """
    helper = _helpers.get(_SHARES.get(module, ""))
    while helper and helper.poll() is None:
        stop_if_asked()
        with suppress(subprocess.TimeoutExpired):
            helper.wait(0.1)


def _start(share: str) -> subprocess.Popen[bytes]:
    # It must find this very xlalm, and nothing from the current folder.
    home = str(Path(__file__).parents[1])
    # The longest share sets the wait, so the other gives way to it.
    gives_way = share != _LONGEST_SHARE
    code = (
        "import gc, os, sys; gc.disable(); sys.path.insert(0, sys.argv[1]); "
        + "os.nice(5); " * (gives_way and hasattr(os, "nice"))
        + f"from xlalm.analyses import warming; warming.{share}(); os._exit(0)"
    )
    flags = ["CREATE_NO_WINDOW", *["BELOW_NORMAL_PRIORITY_CLASS"] * gives_way]  # On Windows.
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, home],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {_IS_HELPER: "1"},
        creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
    )

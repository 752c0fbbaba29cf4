"""Tries a formula as Excel would, in processes of its own, which may crash or hang."""

import os
import subprocess
import sys
from importlib import import_module

from xlalm.errors import XlalmError
from xlalm.excel.startup import PRELUDE

FUNCTION = "INVERSE_ALM"
# Enough to compile the stylised fund, if the cache is empty.
SECONDS = 60

# The simulation needs compiled kernels, and QP needs DAQP.
_ARGUMENTS = (
    [
        ["Parameter", "Value"],
        ["Initial assets", 1.25],
        ["Guaranteed indexation", 0.0],
        ["Distribution ratio", 0.25],
        ["Target funding ratio", 1.05],
        ["Risky assets", 0.4],
    ],
    [["Horizon", "Risk measure", "Target change"], [5.0, "Exp-Assets", 0.01]],
    [["Scenarios", 256.0], ["Iterations", 2.0]],
    "QP",
)
_ANSWERED = "The formula answered."


def failure() -> str | None:
    """Why a formula would fail. `TimeoutError` if it would keep Excel waiting."""
    if sys.platform != "win32":
        return _failure_of("directly")
    reason = _failure_of("through_dll")
    # The DLL tells only that Python ended. Without it, Python tells why.
    return reason and (_failure_of("directly") or f"Through xlwings's DLL: {reason}")


def _failure_of(way: str) -> str | None:
    code = f"{PRELUDE}from xlalm.excel import trial; trial.{way}()"
    try:
        done = subprocess.run(
            [sys.executable, "-B", "-c", code],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
            timeout=SECONDS,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise TimeoutError(f"no answer within {SECONDS} seconds") from None
    except OSError as error:
        return f"Python does not start: {error}"
    if _ANSWERED in done.stdout:
        return None
    lines = done.stderr.strip().splitlines()
    return lines[-1] if lines else f"Python ended with code {done.returncode}"


def directly() -> None:
    """Call the trial formula in this process, and print whether it answered."""
    function = getattr(import_module("xlalm.udfs"), FUNCTION)
    _tell(function(*_ARGUMENTS)[0])


def through_dll() -> None:
    """Call the trial formula through xlwings's DLL, and print whether it answered."""
    dll = import_module("xlalm.excel.dll")
    try:
        answer = dll.call(FUNCTION, *_ARGUMENTS, dll.OMITTED)
    except XlalmError as error:
        sys.exit(str(error))
    # xlwings sends a single row flat.
    _tell(answer[0] if isinstance(answer[0], tuple) else answer)


def _tell(first_row: list[object] | tuple[object, ...]) -> None:
    if first_row[0] == "#VALUE!":
        sys.exit(str(first_row[1]))
    print(_ANSWERED, flush=True)

"""Reads the Esc key on Windows, on behalf of the Excel that started this Python."""

import ctypes
import os
import sys
from ctypes import wintypes
from functools import lru_cache

assert sys.platform == "win32"

_ESCAPE, _DOWN, _ALL_PROCESSES = 0x1B, 0x8000, 2
_user = ctypes.WinDLL("user32")
_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateToolhelp32Snapshot.restype = wintypes.HANDLE


class _Process(ctypes.Structure):
    """Windows's PROCESSENTRY32W."""

    _fields_ = (
        ("size", wintypes.DWORD),
        ("usage", wintypes.DWORD),
        ("id", wintypes.DWORD),
        ("heap", ctypes.c_size_t),
        ("module", wintypes.DWORD),
        ("n_threads", wintypes.DWORD),
        ("parent", wintypes.DWORD),
        ("priority", wintypes.LONG),
        ("flags", wintypes.DWORD),
        ("name", wintypes.WCHAR * 260),
    )


def escape_is_down() -> bool:
    """Whether Esc is held down while the calling Excel is in front."""
    return bool(_user.GetAsyncKeyState(_ESCAPE) & _DOWN) and _in_front() == calling_excel()


def _in_front() -> int:
    """The process of the window in front."""
    window = _user.GetForegroundWindow()
    process = wintypes.DWORD()
    # Windows covers a window that is "Not responding" with a likeness of its own.
    if hasattr(_user, "HungWindowFromGhostWindow"):
        window = _user.HungWindowFromGhostWindow(window) or window
    _user.GetWindowThreadProcessId(window, ctypes.byref(process))
    return process.value


@lru_cache(maxsize=1)
def calling_excel() -> int | None:
    """The nearest Excel among the processes that started this one."""
    processes = _processes()
    process = os.getpid()
    while process in processes:
        name, parent = processes.pop(process)  # Numbers are reused, so parents can form a loop.
        if name.lower() == "excel.exe":
            return process
        process = parent
    return None


def _processes() -> dict[int, tuple[str, int]]:
    """The name and the parent of each."""
    snapshot = wintypes.HANDLE(_kernel.CreateToolhelp32Snapshot(_ALL_PROCESSES, 0))
    entry, found = _Process(size=ctypes.sizeof(_Process)), {}
    more = _kernel.Process32FirstW(snapshot, ctypes.byref(entry))
    while more:
        found[entry.id] = (entry.name, entry.parent)
        more = _kernel.Process32NextW(snapshot, ctypes.byref(entry))
    _kernel.CloseHandle(snapshot)
    return found

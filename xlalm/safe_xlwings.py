"""xlwings, without its handler that force-kills other Excels when Python ends.

On Windows that kills every Excel with no workbook window, such as one in Protected View.
A Mac's handler is harmless, and is needed to clear the status bar.
"""

import atexit
import sys

import xlwings  # noqa: TID251

__all__ = ["xlwings"]

if windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(windows.cleanup)

"""Calls a worksheet function as the VBA does, in a Python that xlwings's DLL starts."""

import ctypes
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from xlalm.errors import XlalmError
from xlalm.excel.startup import server_command

assert sys.platform == "win32"

_com = import_module("pythoncom")
_client = import_module("win32com.client")

OMITTED = _client.VARIANT(_com.VT_ERROR, -2147352572)


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("spare", ctypes.c_void_p))


def call(function: str, *arguments: object, command: str | None = None) -> Any:
    """What Excel would get. A range is a list of rows, and `command` by default the add-in's.

    The DLL starts one Python for each command, and ends it when this process ends.
    """
    server = connect(command or server_command(sys.executable))
    method = server.GetIDsOfNames("CallUDF"), 0, _com.DISPATCH_METHOD, True
    return server.Invoke(*method, "xlalm.udfs", function, _as_com(list(arguments)))


def connect(command: str) -> Any:
    """The COM server of the Python that `command` starts."""
    _com.CoInitialize()
    result = _Variant()
    if _library().XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), 1):
        raise XlalmError(" ".join(ctypes.wstring_at(result.value).split()))
    return _com.ObjectFromAddress(result.value, _com.IID_IDispatch)


def _library() -> ctypes.WinDLL:
    name = f"xlwings{8 * ctypes.sizeof(ctypes.c_void_p)}-{version('xlwings')}.dll"
    # Excel looks beside the interpreter and one folder up.
    for folder in Path(sys.executable).parents[:2]:
        if (folder / name).is_file():
            return ctypes.WinDLL(str(folder / name))
    raise XlalmError(f"{name} is not beside Python.")


def _as_com(value: object) -> object:
    if isinstance(value, list):
        return _client.VARIANT(_com.VT_ARRAY | _com.VT_VARIANT, [_as_com(each) for each in value])
    return value

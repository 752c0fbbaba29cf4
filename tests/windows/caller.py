"""Plays Excel's part, in a process of its own: calls Python through xlwings's DLL and COM.

Requests and replies are pickled, on its standard input and output.
"""

import pickle
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pythoncom
from win32com.client import VARIANT
from win32com.server.policy import DesignatedWrapPolicy
from win32com.server.util import wrap

from xlalm.errors import XlalmError
from xlalm.excel.dll import OMITTED, connect

EXCEL_RANGE = "{00020846-0000-0000-C000-000000000046}"


class DescribedAsRange(DesignatedWrapPolicy):
    """xlwings knows a range by the identifier in its type information."""

    def _GetTypeInfoCount_(self):  # noqa: N802
        return 1

    def _GetTypeInfo_(self, index, locale):  # noqa: N802
        unsaved = Path(tempfile.gettempdir(), "range.tlb")
        library = pythoncom.CreateTypeLib2(pythoncom.SYS_WIN32, str(unsaved))
        description = library.CreateTypeInfo("Range", pythoncom.TKIND_DISPATCH)
        description.SetGuid(EXCEL_RANGE)
        return 0, description.QueryInterface(pythoncom.IID_ITypeInfo)


def com_object(policy=DesignatedWrapPolicy, **properties):
    source = SimpleNamespace(_public_methods_=[], _public_attrs_=list(properties), **properties)
    return wrap(source, usePolicy=policy)


def com_range(value):
    """As much of a range as xlwings asks for when it reads an argument."""
    rows = value if isinstance(value, list) else [[value]]
    return com_object(
        DescribedAsRange,
        Value=as_com(value),
        Worksheet=com_object(Parent=com_object(Application=com_object(Hwnd=0))),
        Row=1,
        Column=1,
        Rows=com_object(Count=len(rows)),
        Columns=com_object(Count=len(rows[0])),
    )


def as_com(value):
    """Lists become arrays, and {"range": rows} an object. Excel has no integers but errors."""
    match value:
        case {"range": rows}:
            return com_range(rows)
        case {"currency": amount}:
            return VARIANT(pythoncom.VT_CY, amount)
        case {"error": code}:
            # pywin32 can send no error but "omitted", and receives each as this whole number.
            return VARIANT(pythoncom.VT_I4, code)
        case {"omitted": True}:
            return OMITTED
        case [list(), *_]:
            return [[as_com(cell) for cell in row] for row in value]
        case None:
            return VARIANT(pythoncom.VT_EMPTY, None)
    return float(value) if type(value) is int else value


def invoke(server, method, *arguments):
    identifier = server.GetIDsOfNames(method)
    return server.Invoke(identifier, 0, pythoncom.DISPATCH_METHOD, True, *arguments)


def answer(server, request):
    match request:
        case "call", module, name, arguments:
            variants = [VARIANT(pythoncom.VT_VARIANT, as_com(each)) for each in arguments]
            array = VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, variants)
            return invoke(server, "CallUDF", module, name, array)
        case "evaluate", expression:
            return invoke(server, "Var", invoke(server, "Eval", expression))


def serve(command):
    while request := pickle.load(sys.stdin.buffer):
        try:
            reply = answer(connect(command), request)
        except XlalmError as error:
            reply = ConnectionError(str(error))
        except pythoncom.com_error as error:
            reply = RuntimeError(str(error))
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    serve(sys.argv[1])

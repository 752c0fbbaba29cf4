"""Headless LibreOffice, running a built workbook's VBA with xlwings's part swapped out.

    book = office.open(build_starter("inverse_alm"))
    book.recalculate()
    book.write("policy", "B2", 1.3)
    book.read("Results", "A1:E6")

The VBA's calls to Python are answered in the test's own process.
"""

import contextlib
import json
import os
import re
import signal
import subprocess
import threading
import uuid
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import openpyxl
from pyopenvba import ExcelFile, VBAModuleKind

from xlalm.excel.project import SETTINGS_SHEET

HERE = Path(__file__).parent
PATIENCE = 120  # Seconds that one request may take before LibreOffice is taken to have hung.
# Nobody sees a headless message box, and Calc shows an error value in an array as the text
# "Error 2015". So these two are sent to the stand-in as well, unless a book is opened verbatim.
BUILT_INS = {"MsgBox ": "TestMsgBox ", "CVErr(": "TestCVErr("}


@dataclass(frozen=True)
class CellError:
    """A real error value, as opposed to text that looks like one."""

    text: str


def _cell(found):
    return CellError(found["error"]) if found.keys() == {"error"} else found


def _crlf(source):
    return source.replace("\r\n", "\n").replace("\n", "\r\n")


def uno_python():
    """An interpreter that can import UNO, or None."""
    for python in ("/usr/bin/python3", "python3"):
        with contextlib.suppress(OSError):
            if subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
                return python
    return None


class Office:
    """One LibreOffice, with a profile of its own under `folder` and one open book at a time."""

    def __init__(self, soffice, python, folder):
        self.folder, self.book = Path(folder), None
        pipe = f"xlalm{uuid.uuid4().hex}"
        profile = f"-env:UserInstallation={(self.folder / 'profile').as_uri()}"
        self._office = subprocess.Popen(
            [soffice, profile, "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._driver = subprocess.Popen(
            [python, "-B", str(HERE / "driver.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def open(self, workbook, *, name="book.xlsm", vba="", edits=None, verbatim=False):
        """Open a copy of `workbook`, which is bytes or a path.

        `vba` is a further module, for the test's own macros. `edits` replaces text in the shipped
        VBA, to stand in for what only Excel has.
        """
        if self.book:
            self.book = None
            self.request("close")
        path = self.folder / uuid.uuid4().hex / name
        path.parent.mkdir()
        path.write_bytes(workbook if isinstance(workbook, bytes) else Path(workbook).read_bytes())
        edits = ({} if verbatim else BUILT_INS) | (edits or {})
        modules = _swap_transport(path, vba, edits) if path.suffix == ".xlsm" else {}
        self.book = Book(self, path, modules)
        self.request("open", path.as_uri())
        return self.book

    def request(self, name, *arguments):
        watchdog = threading.Timer(PATIENCE, self._kill)
        watchdog.start()
        try:
            self._send(request=name, arguments=arguments)
            for line in self._driver.stdout:
                message = json.loads(line, object_hook=_cell)
                if "failure" in message:
                    raise RuntimeError(message["failure"])
                if "result" in message:
                    return message["result"]
                self._send(reply=self._reply(message["ask"], message["details"]))
            raise RuntimeError(f"LibreOffice hung or stopped during {name}")
        finally:
            watchdog.cancel()

    def close(self):
        with contextlib.suppress(RuntimeError, OSError, subprocess.TimeoutExpired):
            self.request("quit")
            self._office.wait(5)
        self._kill()
        self._office.wait()
        self._driver.communicate()

    def _reply(self, subject, details):
        try:
            return "", getattr(self.book, f"on_{subject}")(*details)
        except Exception as error:  # Becomes a VBA error, as a fault in COM would.
            self.book.faults.append(error)
            return str(error) or repr(error), None

    def _send(self, **message):
        print(json.dumps(message), file=self._driver.stdin, flush=True)

    def _kill(self):
        self._driver.kill()
        if self._office.poll() is None:
            # soffice is a launcher: the program itself is a child in its group.
            os.killpg(self._office.pid, signal.SIGKILL)


class Book:
    """An open workbook, and a record of what its VBA did."""

    def __init__(self, office, path, modules):
        self.path, self._request, self._modules = path, office.request, modules
        self.calls = []  # (function, arguments, result) of each worksheet function
        self.statements = []  # what RunPython received
        self.messages = []  # what MsgBox showed
        self.faults = []  # exceptions that reached the VBA as errors
        self.execute = False  # whether RunPython's statements are really run
        self.settings = {"sheet": _stored_settings(path), "user": {}}

    def sheets(self):
        return self._request("sheets")

    def fire_open_event(self):
        """Run Workbook_Open, which LibreOffice leaves out for a hidden document."""
        self._request("fire_open_event")

    def recalculate(self):
        """Calculate every formula afresh."""
        self._request("recalculate")

    def read(self, sheet, address=None):
        """Rows of a range, or of the sheet from A1. A blank is None, an error a `CellError`."""
        return self._request("read", sheet, address)

    def value(self, sheet, address):
        return self.read(sheet, address)[0][0]

    def write(self, sheet, address, value):
        """Set a cell, or rows from that corner, and calculate what depends on them."""
        self._request("write", sheet, address, value if isinstance(value, list) else [[value]])

    def enter(self, sheet, address, formula):
        """Enter an array formula, in Calc's own syntax: `=F($Sheet.A1:B2;3)`."""
        self._request("enter", sheet, address, formula)

    def run(self, macro, *arguments):
        """Run a public Sub or Function, and return its value."""
        heading = re.compile(rf"^Public (Sub|Function) {macro}\(", re.MULTILINE)
        (module,) = [name for name, source in self._modules.items() if heading.search(source)]
        return self._request("run", f"{module}.{macro}", arguments)

    # What the VBA asks for. A test may replace any of these, and may use the book inside them.

    def on_start(self):
        """The DLL starts Python, or finds it running."""

    def on_call_function(self, module, name, *arguments):
        arguments = [_as_xlwings_gives(each) for each in arguments]
        result = getattr(import_module(module), name)(*arguments)
        if name != "ANSWER":
            self.calls.append((name, arguments, result))
        return result

    def on_run_python(self, statement):
        self.statements.append(statement)
        if self.execute:
            exec(statement, {})

    def on_message(self, text):
        self.messages.append(text)

    def on_setting(self, key, source):
        return self.settings[source].get(key, "")

    def on_file_exists(self, name):
        return Path(name).is_file()


def _as_xlwings_gives(argument):
    """Always rows, with errors as text and empty text as None. An omitted argument is None."""
    if argument is None:
        return None
    rows = argument if isinstance(argument, list) else [argument]
    rows = rows if isinstance(rows[0], list) else [rows]
    return [[None if x == "" else getattr(x, "text", x) for x in row] for row in rows]


def _stored_settings(path):
    with contextlib.closing(openpyxl.load_workbook(path, read_only=True)) as book:
        return dict(book[SETTINGS_SHEET].values) if SETTINGS_SHEET in book else {}


def _swap_transport(path, vba, edits):
    """Replace xlwings's module and class in the file. Returns the modules then in it."""
    module, server = (
        _crlf((HERE / name).read_text(encoding="ascii"))
        for name in ("stand_in.bas", "stand_in.cls")
    )
    with ExcelFile(path) as file:
        project = file.vba_project()
        project.delete_module("Dictionary")
        project.add_module("StandInServer", server, kind=VBAModuleKind.other)
        file.set_module("xlwings", module)
        ours = [name for name in file.module_names() if name.startswith("Xlalm")]
        for old, new in edits.items():
            holding = [name for name in ours if old in file.get_module(name)]
            assert holding, old
            for name in holding:
                file.set_module(name, file.get_module(name).replace(old, new))
        if vba:
            project.add_module("TestMacros", _crlf(vba))
        file.save()
        return file.vba_modules()

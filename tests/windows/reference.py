"""What the Windows tests are held to: the start-up command, and an answer from every function.

`python -m tests.windows.reference FILE` writes them on the host, with the command as LibreOffice
evaluates the shipped VBA. XLALM_REFERENCE names that file. Without it, Windows works out its own.
"""

import json
import os
import shutil
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.samples import CALLS, FUND, FUND_POLICY
from xlalm import udfs
from xlalm.excel.startup import server_command

INTERPRETER = "<interpreter>"
# Each case is a function's name and its arguments.
CASES = {name: (name, arguments) for name, arguments in CALLS.items()}
CASES["a real fund"] = ("ALM_SIMULATE", [FUND_POLICY, FUND])


def load():
    if file := os.environ.get("XLALM_REFERENCE"):
        return json.loads(Path(file).read_text(encoding="utf-8"))
    return _with_answers(server_command(INTERPRETER))


def _with_answers(command):
    answers = {case: getattr(udfs, name)(*arguments) for case, (name, arguments) in CASES.items()}
    return {"command": command, "answers": answers}


def _command_from_vba():
    from tests.excel.books import macro_workbook
    from tests.libreoffice.host import Office, uno_python

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        closing(Office(shutil.which("soffice"), uno_python(), folder)) as office,
    ):
        return office.open(macro_workbook()).run("XlalmServerCommand", INTERPRETER)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(_with_answers(_command_from_vba())), encoding="utf-8")

"""How Excel for Windows starts Python. The VBA is written from this, and the doctor runs it."""

from pathlib import Path

# What runs before any import that searches a folder. It goes between double quotes on a command
# line, so it holds neither those nor a percent sign.
PRELUDE = (
    "import os, sys; "
    # Python starts in Excel's current folder, where any file could pass for a library.
    "os.chdir(os.path.dirname(sys.executable)); "
    "sys.path[:] = filter(None, sys.path); "
    # Nobody activates a conda environment, which keeps its DLLs here.
    "os.environ['PATH'] = os.path.join(sys.base_prefix, 'Library', 'bin')"
    " + os.pathsep + os.environ.get('PATH', ''); "
)
# With /C the shell ends when Python does. Otherwise the DLL waits two minutes for a failed start.
BEFORE_INTERPRETER = 'cmd.exe /C ""'
# The DLL fills in $(CLSID).
AFTER_INTERPRETER = f'" -B -c "{PRELUDE}import xlwings; xlwings.serve(\'$(CLSID)\')""'


def server_command(interpreter: str | Path) -> str:
    """What xlwings's DLL is given to start the Python that answers formulas.

    The DLL keeps a Python for each distinct command, so this names no workbook.
    """
    return f"{BEFORE_INTERPRETER}{interpreter}{AFTER_INTERPRETER}"

"""Checks the set-up, and says how to mend each fault."""

import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from xlalm import __version__
from xlalm.excel import policies, trial
from xlalm.excel.profile import LEAVE_THE_STORE, Profile, is_store_python, this_profile
from xlalm.folders import kernel_folder

_INSTALL = "Close Excel and run: xlalm addin install"
_REINSTALL = "Install xlalm again with pip, in a new venv."
_ASK_IT = (
    'If xlalm does not work in Excel, show IT this line and "For IT" on the manual\'s Excel page. '
    '"xlalm run" needs no macros.'
)
_STORE_EXCEL = ("Microsoft.Office.Desktop_8wekyb3d8bbwe", "Microsoft.Office.Desktop.Excel_*")


@dataclass(frozen=True)
class Finding:
    """A check has failed if it has a remedy."""

    subject: str
    found: str
    remedy: str = ""

    def __str__(self) -> str:
        if self.remedy:
            return f"FAULT  {self.subject}: {self.found}\n       {self.remedy}"
        return f"ok     {self.subject}: {self.found}"


def report() -> str:
    """For a message box, which holds little: the faults alone, if there are any."""
    findings = examine(this_profile())
    return "\n".join(map(str, [each for each in findings if each.remedy] or findings))


def examine(profile: Profile | None, interpreter: Path = Path(sys.executable)) -> list[Finding]:
    """Run every check. `profile` is None on a system that cannot have Excel."""
    libraries = _libraries()
    if libraries.remedy:  # The other checks need them.
        return [_python(interpreter), libraries]
    findings = [_python(interpreter), libraries, _formula(), _cache()]
    if profile is None:
        return [*findings, Finding("Excel", "none on this system; the commands and Python work")]
    findings += [_bridge(profile, interpreter), *_addin(profile), *_store_excel(profile)]
    return findings if profile.is_mac else [*findings, *_policies()]


def _policies() -> list[Finding]:
    found = [Finding("Policy", each, _ASK_IT) for each in policies.obstacles()]
    return found or [Finding("Policy", "none found that stops macros, add-ins or their calls")]


def _python(interpreter: Path) -> Finding:
    found = f"{platform.python_version()} with xlalm {__version__}, at {interpreter}"
    return Finding("Python", found, LEAVE_THE_STORE if is_store_python() else "")


def _libraries() -> Finding:
    try:
        import_module("xlalm.excel.addin")
        names = ("xlwings", "numpy", "scipy", "numba", "daqp")
        return Finding("Libraries", ", ".join(f"{name} {version(name)}" for name in names))
    except Exception as error:  # A damaged library can raise anything.
        return Finding("Libraries", f"{type(error).__name__}: {error}", _REINSTALL)


def _formula() -> Finding:
    try:
        reason = trial.failure()
    except TimeoutError as error:
        remedy = (
            "xlalm may still have been compiling, so try again. If it is no quicker, ask whether "
            "a virus scanner is holding Python up."
        )
        return Finding("Formula", str(error), remedy)
    if reason:
        return Finding("Formula", reason, _REINSTALL)
    way = "through xlwings's DLL" if sys.platform == "win32" else "in a new process"
    return Finding("Formula", f"{trial.FUNCTION} answers {way}")


def _cache() -> Finding:
    folder = kernel_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        remedy = "Every first call will be slow. Set NUMBA_CACHE_DIR to a folder of your own."
        return Finding("Cache folder", f"{folder} cannot be written to", remedy)
    is_warm = any(folder.rglob("*.nbi"))
    return Finding("Cache folder", f"{folder}{'' if is_warm else ' (empty until the first run)'}")


def _bridge(profile: Profile, interpreter: Path) -> Finding:
    """The part of xlwings that Excel calls, which must be of the very same version."""
    installed = version("xlwings")
    if profile.is_mac:
        script = profile.mac_script(installed)
        if script.is_file():
            return Finding("xlwings script", str(script))
        return Finding("xlwings script", f"{script} is missing", _INSTALL)
    # Excel looks beside the interpreter and one folder up.
    dlls = [dll for folder in interpreter.parents[:2] for dll in folder.glob("xlwings*.dll")]
    names = {dll.name for dll in dlls}
    if {f"xlwings32-{installed}.dll", f"xlwings64-{installed}.dll"} <= names:
        return Finding("xlwings DLL", f"version {installed}")
    there = ", ".join(sorted(names)) or "no DLL"
    command = f'"{interpreter}" -m pip install --force-reinstall xlwings=={installed}'
    found = f"xlwings is {installed}, but beside Python there is {there}"
    return Finding("xlwings DLL", found, f"Close Excel and run: {command}")


def _addin(profile: Profile) -> Iterator[Finding]:
    from xlalm.excel.addin import describe_addin

    if not profile.addin.exists():
        yield Finding("Add-in", f"{profile.addin} is missing", _INSTALL)
        return
    built = describe_addin(profile.addin)
    if built is None:
        found = f"{profile.addin} is damaged, or was not made by xlalm"
        yield Finding("Add-in", found, f"Move it elsewhere. {_INSTALL}")
        return
    yield Finding("Add-in", str(profile.addin))
    versions = f"xlalm {built.xlalm_version}, xlwings {built.xlwings_version}"
    is_current = (built.xlalm_version, built.xlwings_version) == (__version__, version("xlwings"))
    yield Finding("Add-in built with", versions, "" if is_current else _INSTALL)
    # python.exe and pythonw.exe share a folder.
    is_this = built.interpreter.parent == Path(sys.executable).parent
    yield Finding("Add-in's Python", str(built.interpreter), "" if is_this else _INSTALL)


def _store_excel(profile: Profile) -> Iterator[Finding]:
    if profile.app_data is None:
        return
    packages = Path(os.environ.get("LOCALAPPDATA") or profile.home / "AppData/Local") / "Packages"
    if any(any(packages.glob(name)) for name in _STORE_EXCEL):
        remedy = "It cannot run worksheet functions. Install Office from office.com instead."
        yield Finding("Excel", "the Microsoft Store's edition is installed", remedy)
    else:
        yield Finding("Excel", "no sign of the Microsoft Store's edition")

"""Puts the add-in where Excel finds it, and takes it away again."""

import csv
import io
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from xlalm.errors import OutputError
from xlalm.excel.addin import build_addin, describe_addin
from xlalm.excel.profile import LEAVE_THE_STORE, Profile, is_store_python
from xlalm.excel.project import settings
from xlalm.report.files import write_whole
from xlalm.safe_xlwings import xlwings

_CLOSE_EXCEL = "Close Excel and try again."


def install(profile: Profile) -> None:
    """The add-in, and the settings from which a colleague's starter finds this Python."""
    if is_store_python():
        raise OutputError(LEAVE_THE_STORE)
    _check_ours(profile.addin)
    ours = settings()
    text = _as_text([*_own_settings(profile), *ours])
    try:
        contents = {profile.addin: build_addin(), profile.settings: text.encode(profile.encoding)}
    except UnicodeEncodeError:
        raise OutputError(
            "Excel cannot start Python from a folder whose name has letters outside Windows's "
            r"language for programs. Install xlalm in a plainer folder, such as C:\xlalm."
        ) from None
    if profile.is_mac:
        script = profile.mac_script(version("xlwings"))
        contents[script] = (files(xlwings) / script.name).read_bytes()
    for path, content in contents.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)
        except (OSError, OutputError) as error:
            reason = getattr(error.__cause__ or error, "strerror", None) or "it is in use"
            raise OutputError(f"Cannot write {path}: {reason}. {_CLOSE_EXCEL}") from error


def remove(profile: Profile) -> bool:
    """Whether there was an add-in to remove. xlwings's Mac script stays: others may use it."""
    _check_ours(profile.addin)
    was_there = profile.addin.exists()
    kept = _own_settings(profile)
    try:
        profile.addin.unlink(missing_ok=True)
        if kept:
            write_whole(profile.settings, _as_text(kept).encode(profile.encoding))
        else:
            profile.settings.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot remove {error.filename}. {_CLOSE_EXCEL}") from error
    if not profile.is_mac:
        with suppress(OSError):  # It is not empty.
            profile.settings.parent.rmdir()
    return was_there


def _check_ours(addin: Path) -> None:
    if addin.exists() and describe_addin(addin) is None:
        raise OutputError(f"{addin} was not made by xlalm. Move it elsewhere and try again.")


def _own_settings(profile: Profile) -> list[list[str]]:
    """The lines that the user has added to the settings file."""
    if not profile.settings.is_file():
        return []
    ours = {name for name, _ in settings()}
    try:
        lines = profile.settings.read_text(encoding=profile.encoding).splitlines()
    except (OSError, UnicodeError):
        raise OutputError(f"{profile.settings} cannot be read. Move it elsewhere.") from None
    return [row for row in csv.reader(lines) if row and row[0].upper() not in ours]


def _as_text(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()

"""Finds the folder on this computer of a workbook that Excel knows by a web address."""

from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote


def synced_folder(address: str, file: str, mounts: Mapping[str, str]) -> Path | None:
    """The synced folder that holds `file`, or None unless exactly one does.

    `mounts` is OneDrive's list of each library's address and its folder here. That folder may
    stand for one deep inside the library, so the address's first parts may have to be dropped.
    """
    address = f"{unquote(address).rstrip('/')}/"
    found = set()
    for library, mount in mounts.items():
        start = f"{unquote(library).rstrip('/')}/"
        if address.lower().startswith(start.lower()):
            parts = address[len(start) :].split("/")
            folders = [Path(mount, *parts[skip:]) for skip in range(len(parts))]
            holding = [folder for folder in folders if (folder / file).is_file()]
            found.update(holding[:1])
    return found.pop() if len(found) == 1 else None

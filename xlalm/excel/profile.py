"""Where Excel and xlwings look for things in a user's profile."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

LEAVE_THE_STORE = (
    "The Microsoft Store's Python hides the add-in from Excel, even from a venv. Install Python "
    "from python.org, make a new venv with it, and install xlalm there."
)
_MAC_STARTUP = "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"


@dataclass(frozen=True)
class Profile:
    """`app_data` is Windows's roaming folder; a Mac has none."""

    home: Path
    app_data: Path | None

    @property
    def is_mac(self) -> bool:
        return self.app_data is None

    @property
    def addin(self) -> Path:
        """In the start-up folder, which Excel trusts and opens without any registration."""
        if self.app_data is None:
            return self.home / "Library" / _MAC_STARTUP / "xlalm.xlam"
        return self.app_data / "Microsoft" / "Excel" / "XLSTART" / "xlalm.xlam"

    @property
    def settings(self) -> Path:
        if self.is_mac:
            return self.home / "Library/Containers/com.microsoft.Excel/Data/xlalm.conf"
        return self.home / ".xlalm" / "xlalm.conf"

    @property
    def encoding(self) -> str:
        """VBA on Windows reads text files, and starts programs, in the system's code page."""
        return "utf-8" if self.is_mac else "mbcs" if sys.platform == "win32" else "cp1252"

    def mac_script(self, xlwings_version: str) -> Path:
        """The script through which Excel on a Mac may start Python."""
        folder = self.home / "Library/Application Scripts/com.microsoft.Excel"
        return folder / f"xlwings-{xlwings_version}.applescript"


def this_profile() -> Profile | None:
    """None on a system that cannot have Excel."""
    if sys.platform == "darwin":
        return Profile(Path.home(), None)
    app_data = os.environ.get("APPDATA")
    home = Path(os.environ.get("USERPROFILE") or Path.home())
    return Profile(home, Path(app_data)) if app_data else None


def is_store_python() -> bool:
    """Windows redirects what that Python writes under %APPDATA%, also behind a venv."""
    return "windowsapps" in PureWindowsPath(sys.base_prefix.lower()).parts

"""The policies by which a firm's Windows can stop xlalm in Excel, read from the registry."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress

Registry = Callable[[str, str], object]
"""Gives the value of a name under a key, or None."""

_OFFICE = (
    r"Software\Policies\Microsoft\Cloud\Office\16.0",
    r"Software\Policies\Microsoft\Office\16.0",
    r"Software\Microsoft\Office\16.0",
)
"""A setting in an earlier one overrides the later ones. The last holds the user's own."""
_SECURITY = r"Excel\Security"
_OFFICE_POLICIES = (
    ("Common", "vbaoff", 1, "VBA is turned off for Office"),
    (_SECURITY, "vbawarnings", 4, "macros are disabled outside trusted locations"),
    (_SECURITY, "vbawarnings", 3, "unsigned macros are disabled outside trusted locations"),
    (_SECURITY, "disablealladdins", 1, "all add-ins are disabled"),
    (_SECURITY, "requireaddinsig", 1, "unsigned add-ins are disabled"),
    (r"Common\Security", "requirealwaysonmacrosig", 1, "unsigned start-up add-ins are disabled"),
)
_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_MANAGED = r"Software\Policies\Microsoft\Windows Defender\Policy Manager"
_DEFENDER_RULES = {
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
}
_BLOCKS = ("1", "6")  # The second lets the user lift the block for a day.


def from_registry(key: str, name: str) -> object:
    """The machine's value, else the user's. None if neither can be read, or off Windows."""
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CURRENT_USER):
            with suppress(OSError), winreg.OpenKey(root, key) as opened:
                return winreg.QueryValueEx(opened, name)[0]
    return None


def obstacles(read: Registry = from_registry) -> Iterator[str]:
    """Each policy in force that can stop the add-in or a starter, as IT would look it up."""
    for key, name, blocking, effect in _OFFICE_POLICIES:
        values = (read(rf"{root}\{key}", name) for root in _OFFICE)
        if next((value for value in values if value is not None), None) == blocking:
            yield f"{effect} ({name} = {blocking})"
    # Device management writes all the rules in one text: "rule=1|rule=2".
    managed = str(read(_MANAGED, "ASRRules")).lower().split("|")
    for rule, title in _DEFENDER_RULES.items():
        modes = [read(rf"{root}\{_RULES}", rule) for root in (r"Software\Policies", "Software")]
        if any(mode in map(str, modes) or f"{rule}={mode}" in managed for mode in _BLOCKS):
            yield f'Defender\'s rule "{title}" is on'

"""Long formulas through the DLL, and the doctor against a real registry."""

import ctypes
import os
import time
import winreg

import pytest

from tests.samples import CALLS
from xlalm.background import WORKING
from xlalm.excel.doctor import examine
from xlalm.excel.policies import obstacles
from xlalm.excel.profile import this_profile
from xlalm.excel.wrappers import FUNCTIONS_MODULE

SECONDS = int(os.environ.get("XLALM_LONG_JOB_SECONDS", "7"))
# Makes ALM_INVERT take that long, in steps at which it can be stopped.
SLOW = f"""
import time, xlalm.analyses.any_model, xlalm.functions as f, xlalm.progress as p, xlalm.udfs
grid = f._grid
def slowly(argument, cells):
    for step in range({SECONDS} * 10 * (argument.name == "jacobian")):
        p.report(f"Step {{step}}")
        time.sleep(0.1)
    return grid(argument, cells)
f._grid = slowly
"""


def test_a_long_formula_comes_back_in_short_calls_and_can_be_stopped(start_excel):
    excel = start_excel()
    expected = excel.call("ALM_INVERT", *CALLS["ALM_INVERT"])
    excel.evaluate(f"exec({SLOW!r}, {{}})")

    def until_done(meanwhile=None):
        rows, lengths = excel.call("ALM_INVERT", *CALLS["ALM_INVERT"], module=FUNCTIONS_MODULE), []
        if meanwhile:
            excel.evaluate(meanwhile)
        while rows[0][0] == WORKING:
            assert rows[0][1].startswith("Step")
            start = time.monotonic()
            rows = excel.call("ANSWER", module=FUNCTIONS_MODULE)
            lengths.append(time.monotonic() - start)
        return rows, lengths

    rows, lengths = until_done()
    print(f"{len(lengths)} calls in {sum(lengths):.0f} s, the longest {max(lengths):.1f} s")
    assert rows == expected
    assert len(lengths) > 1
    rows, _ = until_done(
        "setattr(__import__('sys').modules['xlalm.escape'], 'is_down', lambda: True)"
    )
    assert rows[0][1].startswith("Stopped with Esc")


@pytest.mark.parametrize(
    ("key", "name", "value", "words"),
    [
        (r"Office\16.0\Excel\Security", "VBAWarnings", 4, "macros are disabled"),
        (r"Office\16.0\Excel\Security", "RequireAddinSig", 1, "unsigned add-ins"),
        (
            r"Windows Defender\Windows Defender Exploit Guard\ASR\Rules",
            "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b",
            "1",
            "Block Win32 API calls",
        ),
    ],
)
def test_the_doctor_names_a_policy(monkeypatch, key, name, value, words):
    if not hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        pytest.skip("Policies are only set in Wine's own registry, never on a real computer.")
    monkeypatch.setattr("xlalm.excel.trial.failure", lambda: None)
    assert list(obstacles()) == []
    kind = winreg.REG_SZ if isinstance(value, str) else winreg.REG_DWORD
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, rf"Software\Policies\Microsoft\{key}") as made:
        winreg.SetValueEx(made, name, 0, kind, value)
        try:
            (found,) = [each for each in examine(this_profile()) if each.subject == "Policy"]
        finally:
            winreg.DeleteValue(made, name)
    assert words in found.found
    assert found.remedy

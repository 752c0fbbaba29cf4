"""Policies, OneDrive, AutoSave and long calls: what a firm's Windows adds."""

import time
from types import SimpleNamespace

import pytest

from tests.samples import CALLS
from xlalm import background, progress, udfs
from xlalm.excel.live.onedrive import synced_folder
from xlalm.excel.live.xlwings_book import XlwingsBook
from xlalm.excel.policies import obstacles
from xlalm.functions import RECALCULATION
from xlalm.udfs import in_background, macros

POLICY = r"Software\Policies\Microsoft\Office\16.0\Excel\Security"
OWN = r"Software\Microsoft\Office\16.0\Excel\Security"
MANAGED = r"Software\Policies\Microsoft\Windows Defender\Policy Manager"
WIN32 = "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"


@pytest.mark.parametrize(
    ("registry", "words"),
    [
        ({}, []),
        ({(OWN, "vbawarnings"): 4}, ["macros are disabled"]),
        ({(OWN, "vbawarnings"): 4, (POLICY, "vbawarnings"): 2}, []),
        ({(POLICY, "requireaddinsig"): 1}, ["unsigned add-ins"]),
        ({(MANAGED, "ASRRules"): f"other=1|{WIN32}=1"}, ["Block Win32 API calls"]),
        ({(MANAGED, "ASRRules"): f"{WIN32}=2"}, []),
    ],
)
def test_only_a_policy_in_force_is_named(registry, words):
    found = obstacles(lambda *place: registry.get(place))
    assert all(word in each for word, each in zip(words, found, strict=True))


def test_a_web_address_leads_to_the_synced_folder_that_holds_the_workbook(tmp_path):
    folder = tmp_path / "ALM 2026"
    folder.mkdir()
    (folder / "fund.xlsm").touch()
    mounts = {"https://firm.example/Shared Documents/": str(tmp_path)}
    address = "https://firm.example/Shared%20Documents/Pensions/ALM%202026"
    assert synced_folder(address, "fund.xlsm", mounts) == folder
    assert synced_folder(address, "other.xlsm", mounts) is None
    assert synced_folder("https://other.example/ALM 2026", "fund.xlsm", mounts) is None


@pytest.mark.parametrize("was_on", [True, False])
def test_autosave_is_off_during_trials_and_then_as_it_was(was_on):
    api = SimpleNamespace(AutoSaveOn=was_on)
    with XlwingsBook(SimpleNamespace(api=api, app=None), mac=False).without_autosave():
        assert not api.AutoSaveOn
    assert api.AutoSaveOn == was_on


@pytest.mark.parametrize("book", ["windows"], indirect=True)
def test_a_second_press_reads_only_the_formulas_of_an_unrelated_sheet(book):
    book.mine.cells |= {(row, column): 1.0 for row in range(1, 41) for column in range(1, 26)}
    book.mine.cells[3, 3] = book.mine.cells[30, 20] = "=1+1"
    macros.insert_template("surplus_frontier")
    macros.frontier()
    macros.frontier()
    assert book.app.alerts == []
    assert book.mine.formulas_read == 4  # Two formulas, before and after.


def test_a_formula_in_the_background_gives_the_same_cells():
    cells = in_background.ALM_INVERT(*CALLS["ALM_INVERT"])
    while cells[0][0] == background.WORKING:
        cells = in_background.ANSWER()
    assert cells == udfs.ALM_INVERT(*CALLS["ALM_INVERT"])


def test_an_abandoned_formula_is_stopped_and_the_next_is_not(monkeypatch):
    def endless():
        with RECALCULATION.formula():
            while True:
                progress.report("Searching")
                time.sleep(0.01)

    def brief():
        with RECALCULATION.formula():
            progress.report("Nearly there")
            return [["done"]]

    monkeypatch.setattr(background, "SECONDS_A_CALL", 0.5)
    jobs = background.Background()
    assert jobs.start(endless) == [[background.WORKING, "Searching"]]
    assert jobs.start(brief) == [["done"]]

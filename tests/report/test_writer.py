import errno
import os
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from xlalm.errors import OutputError
from xlalm.report.blocks import Note, Sheet
from xlalm.report.writer import check_writable, save


def sheets(text):
    return [Sheet("Results", "Title", "About", [Note(text)])]


def note(path):
    return openpyxl.load_workbook(path)["Results"]["A4"].value


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "board pack é.xlsx"
    save(sheets("old"), path)
    return path


def test_untouched_results_are_replaced_and_nothing_is_left_beside_them(saved):
    save(sheets("new"), saved)
    assert note(saved) == "new"
    assert list(saved.parent.iterdir()) == [saved]


def edit(path):
    workbook = openpyxl.load_workbook(path)
    workbook["Results"]["H9"] = "my own work"
    workbook.save(path)


def other_zip(path):
    with ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "mine")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (edit, "has been edited"),
        (lambda path: openpyxl.Workbook().save(path), "not written by xlalm"),
        (lambda path: path.write_bytes(b"not a workbook"), "not written by xlalm"),
        (other_zip, "not written by xlalm"),
    ],
)
def test_a_users_work_is_replaced_only_on_request(saved, change, reason):
    change(saved)
    before = saved.read_bytes()
    for attempt in (lambda: check_writable(saved), lambda: save(sheets("new"), saved)):
        with pytest.raises(OutputError, match=f"{reason}.*--overwrite"):
            attempt()
    assert saved.read_bytes() == before
    save(sheets("new"), saved, overwrite=True)
    assert note(saved) == "new"


@pytest.mark.parametrize(
    ("owner", "step", "code", "remedy"),
    [(os, "fsync", errno.ENOSPC, "disk is full"), (Path, "replace", errno.EACCES, "Close it")],
)
def test_a_failed_save_leaves_the_old_file_whole(saved, monkeypatch, owner, step, code, remedy):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(OutputError, match=remedy):
        save(sheets("new"), saved)
    assert note(saved) == "old"
    assert list(saved.parent.iterdir()) == [saved]


def test_a_read_only_file_is_kept_even_with_overwrite(saved):
    saved.chmod(0o444)
    with pytest.raises(OutputError, match="read-only"):
        save(sheets("new"), saved, overwrite=True)
    assert note(saved) == "old"


@pytest.mark.parametrize(
    ("name", "message"),
    [("", "is a folder"), ("results.csv", r"\.xlsx"), ("absent/results.xlsx", "no folder")],
)
def test_an_impossible_name_is_refused_before_the_run(tmp_path, name, message):
    with pytest.raises(OutputError, match=message):
        check_writable(tmp_path / name)

"""Every example in the README and the manual is run, in order, as its reader would."""

import csv
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

from docs import generate
from tests.samples import write_folder
from xlalm import udfs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A fenced block; a file's name; or a whole command in the text, with no placeholder in it.
PIECE = re.compile(
    r"^```(?P<language>\w*)\n(?P<block>.*?)^```"
    r"|`(?P<file>\w+/[\w ]+\.csv)`"
    r"|`(?:py -m )?(?P<command>xlalm (?:new|run) [a-z][a-z_. -]+|xlalm addin install)`",
    re.DOTALL | re.MULTILINE,
)
NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?")


def assert_printed(expected, output):
    """Each line is there, with its figures to within one in the last decimal that it shows."""
    lines = {" ".join(NUMBER.sub("#", line).split()): line for line in output.splitlines()}
    for line in expected.splitlines():
        found = lines[" ".join(NUMBER.sub("#", line).split())]
        for shown, printed in zip(NUMBER.findall(line), NUMBER.findall(found), strict=True):
            step = 10.0 ** -len(shown.partition(".")[2]) if "." in shown else 0.5
            wanted, got = (float(text.replace(",", "")) for text in (shown, printed))
            assert got == pytest.approx(wanted, abs=step), found


def board_text():
    """The sentences on the board's page of any results written so far."""
    books = map(openpyxl.load_workbook, Path().glob("*-results.xlsx"))
    rows = (row for book in books if "Board" in book for row in book["Board"].values)
    return "\n".join(cell for row in rows for cell in row if isinstance(cell, str)).replace(
        "• ", ""
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
@pytest.mark.slow
def test_examples(page, xlalm, tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    names = {name: getattr(udfs, name) for name in udfs.__all__}
    file = output = None
    for piece in PIECE.finditer(page.read_text(encoding="utf-8")):
        language, block = piece["language"], piece["block"] or ""
        file = Path(piece["file"]) if piece["file"] else file
        if language == "csv":
            names[file.stem] = list(csv.reader(block.splitlines()))
            write_folder(file.parent, **{file.stem: names[file.stem]})
        elif language == "python":
            exec(block, {})
        elif language == "excel":
            result = eval(block.strip().removeprefix("="), names)
            assert result[0][0] != "#VALUE!", result
        elif language == "text":
            assert_printed(block, output)
        elif language == "board":
            assert_printed(block, board_text())
        elif piece["command"] or language == "sh":
            # .ci/run runs the README's commands that install and test.
            for line in (piece["command"] or block).splitlines():
                if ".venv" not in line:
                    code, output, errors = xlalm(*shlex.split(line)[1:])
                    assert code == 0, errors
        else:
            assert language is None, f"say what language this block is in:\n{block}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    links = [f"({page.relative_to(ROOT).as_posix()})" for page in PAGES[1:]]
    assert [link for link in links if link not in readme] == []


def test_the_function_reference_is_current():
    assert generate.PAGE.read_text(encoding="utf-8") == generate.page()

"""The commands, as a user types them."""

import openpyxl
import pytest

from tests.samples import HOLDINGS, MATRIX, MODEL, POLICY, TARGETS, edited, write_folder
from xlalm.cache import RESULTS


@pytest.fixture
def study(tmp_path):
    policy = edited(POLICY, 5, 1, 0.1 + 0.2)
    return write_folder(tmp_path / "my fund", policy=policy, targets=TARGETS, model=MODEL)


def figures(path):
    book = openpyxl.load_workbook(path)
    return {
        sheet.title: [cell for row in sheet.values for cell in row if isinstance(cell, float)]
        for sheet in book
        if sheet.title != "Run record"
    }


def test_a_run_is_repeated_exactly_from_its_record(xlalm, study, tmp_path):
    assert xlalm("run", study)[0] == 0
    RESULTS.clear()
    assert xlalm("run", "my fund-results.xlsx", "-o", "again.xlsx")[0] == 0
    assert figures(tmp_path / "again.xlsx") == figures(tmp_path / "my fund-results.xlsx")


def test_bad_input_exits_2_with_the_cell(xlalm, tmp_path):
    code, _, errors = xlalm("run", write_folder(tmp_path / "s", policy=edited(POLICY, 5, 1, 40)))
    assert code == 2
    assert 'Did you mean 40%? (file "policy.csv", cell B6)' in errors
    assert not list(tmp_path.glob("*.xlsx"))


def test_neither_the_study_nor_anybodys_file_is_replaced(xlalm, study, tmp_path):
    (tmp_path / "mine.xlsx").write_bytes(b"my work")
    assert xlalm("run", study, "-o", "mine.xlsx")[0] == 2
    assert (tmp_path / "mine.xlsx").read_bytes() == b"my work"
    assert xlalm("run", study, "-o", "mine.xlsx", "--overwrite")[0] == 0
    code, _, errors = xlalm("run", "mine.xlsx", "-o", "mine.xlsx", "--overwrite")
    assert (code, "is the study itself" in errors) == (2, True)


def test_the_terminal_names_what_was_not_read_and_shows_each_unit(xlalm, tmp_path):
    flows = [["Year", "Benefits"], *([year, 1e9] for year in range(1, 11))]
    policy = [["Parameter", "Value"], ["Initial assets", 9e9], ["Cut trigger", 0.9]]
    tables = {"cashflows": flows, "curve": [[0.03]], "assets": HOLDINGS, "matrix": MATRIX}
    model = [["Scenarios", 64], ["Iterations", 1], ["Method", "QP"]]
    tables |= {"policy": [*policy, ["Cut spread", 10]], "model": model, "minutes": [["x"]]}
    targets = [TARGETS[0], [5, "5%-Funding ratio", 0.01, 1]]
    _, output, _ = xlalm("run", write_folder(tmp_path / "s", targets=targets, **tables))
    assert "minutes" in output
    assert all(shown in output.split() for shown in ("9,000,000,000", "90.00%", "10.0"))

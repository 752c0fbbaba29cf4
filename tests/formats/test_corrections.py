"""A real fund that is run again from an old record says which corrections bear on it."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tests.samples import CASHFLOWS, edited
from xlalm.analyses.catalogue import analyse
from xlalm.errors import InputError
from xlalm.tables.files.study import load_study
from xlalm.tables.grid import Grid

RECORD = Path(__file__).with_name("format-1-real-fund.xlsx")
SUBJECTS = ("follow the curve", "as options", "own outlook", "Normal cost", "valuation date")
CURVE, OPTIONS, OUTLOOK, NORMAL_COST, VALUATION_ROW = SUBJECTS
NO_BONDS = [["Asset", "Expected return", "Volatility"], ["Equities", 0.07, 0.18]]
STEADY = [["Scenarios", 64], ["Inflation volatility", 0]]


def named(texts):
    return [each for each in SUBJECTS if any(each in str(text) for text in texts)]


def corrections(**changes):
    study = load_study(RECORD)
    tables = {**study.tables, **{n: rows and Grid.of(n, rows) for n, rows in changes.items()}}
    kept = {name: grid for name, grid in tables.items() if grid is not None}
    return named(analyse(replace(study, tables=kept)).caveats)


def test_the_record_opens_whole():
    study = load_study(RECORD)
    assert {name: len(grid.rows) for name, grid in study.tables.items()} == {
        "policy": 2,
        "cashflows": 11,
        "curve": 3,
        "assets": 3,
        "matrix": 3,
        "model": 2,
    }
    assert study.tables["cashflows"].rows[1] == (1, 95, 10)


def test_the_summary_and_the_terminal_name_them_and_the_new_record_needs_none(tmp_path, xlalm):
    again = tmp_path / "again.xlsx"
    code, output, _ = xlalm("run", str(RECORD), "-o", str(again))
    assert code == 0
    expected = [CURVE, OPTIONS, OUTLOOK, NORMAL_COST]
    assert named([" ".join(output.split())]) == expected
    book = openpyxl.load_workbook(again)
    assert named(list(book["Summary"].values)) == expected
    assert load_study(again).record_format == 3
    assert named([each.text for each in analyse(load_study(again)).caveats]) == []

    next(row for row in book["Run record"] if row[0].value == "Record format")[1].value = 4
    book.save(again)
    with pytest.raises(InputError, match="newer xlalm"):
        load_study(again)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"cashflows": CASHFLOWS}, [CURVE, OUTLOOK]),
        ({"model": STEADY}, [CURVE, NORMAL_COST]),
        ({"cashflows": CASHFLOWS, "model": STEADY, "assets": NO_BONDS, "matrix": None}, []),
        ({"cashflows": edited(CASHFLOWS, 0, 1, "Fixed (capped 3% to 3%)")}, [CURVE, OUTLOOK]),
        ({"policy": None}, [OPTIONS, NORMAL_COST]),
        (
            {"policy": None, "cashflows": [["Year", "Due at 30 June 2020"], [2020, 0], [2021, 1]]},
            [VALUATION_ROW],
        ),
    ],
)
def test_only_those_that_bear_on_the_study(changes, expected):
    assert corrections(**changes) == expected


@pytest.mark.parametrize(("heading", "is_scaled"), [("Note", True), ("Weight", False)])
def test_those_of_a_recommendation(heading, is_scaled):
    study = load_study(RECORD)
    rows = [["Horizon", "Risk measure", "Target", heading], [5, "Exp-Assets", 500, 1]]
    tables = {**study.tables, "targets": Grid.of("targets", rows)}
    said = " ".join(each.text for each in analyse(replace(study, tables=tables)).caveats)
    assert "The search now looks" in said
    assert ("unit of currency" in said) == is_scaled


def test_on_a_scenario_file(tmp_path):
    file = tmp_path / "scenarios.csv"
    rows = (f"{s},{t},{s / 5000},0.03,0.06" for s in range(1, 129) for t in range(1, 11))
    file.write_text("\n".join(["Scenario,Year,Inflation,Bonds,Equities", *rows]), "utf-8")
    assert corrections(model=[["Scenario file", str(file)]]) == [OPTIONS, NORMAL_COST]


def test_the_stylised_fund_has_none():
    study = load_study(RECORD.with_name("format-1.xlsx"))
    assert (study.record_format, analyse(study, invert=False).caveats) == (1, [])

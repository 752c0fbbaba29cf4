"""The frontier's sheets, saved and read back."""

import openpyxl
import pytest

from tests.frontier.calls import LONG_ONLY, frontier
from tests.frontier.markets import COVARIANCE, PAPER, RETURNS, cells, factor_market
from xlalm.analyses.frontier.results import analyse_frontier
from xlalm.report import frontier as own
from xlalm.report.blocks import Sheet
from xlalm.report.frontier import paper as frontier_paper
from xlalm.report.frontier.comparison import paper_tables
from xlalm.report.writer import save
from xlalm.tables.grid import Grid


def analysed(*tables):
    names = ("assets", "matrix", "model", "surplus_returns", "limits", "weights")
    return analyse_frontier(*(t and Grid.of(n, t) for n, t in zip(names, tables, strict=False)))


def saved(report, results, folder):
    sheets = report.sheets(results)
    assert all(sheet.name.startswith("Frontier") for sheet in sheets)
    save(
        [Sheet("Summary", "Title", "About", report.findings(results)), *sheets], folder / "out.xlsx"
    )
    return openpyxl.load_workbook(folder / "out.xlsx")


def text_of(sheet):
    return " ".join(cell for row in sheet.values for cell in row if isinstance(cell, str))


def test_the_papers_sheets(tmp_path):
    results = analysed(*PAPER)
    book = saved(frontier_paper, results, tmp_path)
    rows = [row for row in book["Frontier Table 5"].values if isinstance(row[0], float | int)]
    ours = frontier(*PAPER, [["Liability volatility", 0.05]])
    assert [row[:10] for row in rows] == pytest.approx(ours)
    assert rows[-1][-2:] == pytest.approx((0.1033, 0.050), abs=5e-4)
    for table in paper_tables(results.case.model):
        assert len(book[f"Frontier Table {table.number}"]._charts) == 4
        assert max(table.largest_gaps()) <= 0.0012


def test_a_study_with_a_current_mix(tmp_path):
    market = cells(RETURNS, COVARIANCE, Weight=[0.4, 0.2, 0.2, 0.2], Group=list("aabb"))
    results = analysed(*market, LONG_ONLY, None, [["Group", "Max"], ["b", 0.35]])
    rows = {row[0]: row[1:] for row in results.headline.rows}
    assert rows["Efficient, same return"][0] == pytest.approx(rows["Current"][0])
    assert rows["Efficient, same return"][1] < rows["Current"][1]
    book = saved(own, results, tmp_path)
    assert [len(chart.series) for chart in book["Frontier charts"]._charts] == [3, 3, 4]
    assert 'outside the limits of "b"' in text_of(book["Summary"])
    assert "first asset" in text_of(book["Summary"])
    assert not any("published" in text_of(sheet) for sheet in book)


def test_a_study_goes_on_without_what_does_not_exist(tmp_path):
    results = analysed(*cells([0.05, 0.01], [[0.04, 0], [0, 0]]))
    text = text_of(saved(own, results, tmp_path)["Frontier optimal"])
    assert "coefficients do not exist" in text
    assert "no mix is best" in text


def test_many_assets_run_down_the_page():
    sheets = own.sheets(analysed(*cells(*factor_market(500)), [*LONG_ONLY, ["Points", 10]]))
    assert max(len(table.columns) for sheet in sheets for table in sheet.tables) <= 13
    assert len(sheets[2].tables[0].rows) == 500

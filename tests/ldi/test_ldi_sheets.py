"""The allocator's sheets, and the reconciliation with the published table."""

import numpy as np
import pytest

from tests.ldi.baseline import BASELINE
from xlalm.analyses.ldi.paper import back_fitted_weights, published_table
from xlalm.analyses.ldi.results import analyse_allocator
from xlalm.report import ldi
from xlalm.report.blocks import Note
from xlalm.report.ldi import paper as ldi_paper
from xlalm.report.writer import save
from xlalm.tables.files.csv_files import read_csv
from xlalm.tables.files.study import bundled_path
from xlalm.tables.grid import Grid


def analyse(ratios, model=()):
    return analyse_allocator(
        Grid.of("ratios", ratios), Grid.of("model", [["Scenarios", 256], *model])
    )


def notes(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Note))


def test_the_published_last_column_is_the_unconstrained_portfolio():
    ours, published = analyse(5.0).sensitivity, published_table()
    assert [row[:3] for row in ours.rows] == [row[:3] for row in published.rows]
    assert ours.column("5.0") == pytest.approx(published.column("1.2"), abs=2e-4)


def test_the_back_fitted_baseline():
    published = published_table()
    fitted = [back_fitted_weights(BASELINE, float(label)) for label in published.header[3:]]
    printed = np.array([row[3:] for row in published.rows[:2]])
    assert np.abs(np.transpose(fitted) - printed).max() < 5e-5


def test_the_bundled_study_is_the_papers_baseline():
    given = analyse_allocator(
        Grid.of("ratios", 1.0), read_csv(bundled_path("var_allocator") / "model.csv", "model")
    )
    assert given.allocation == analyse(1.0).allocation
    assert "average 49.1%, against 72.0%" in notes(ldi.findings(given))
    assert "assumes continuous trading. Rebalanced monthly" in notes(ldi.findings(given))


def test_the_demo_sheets(tmp_path):
    sheets = ldi_paper.sheets(analyse([0.9, 1.0]))
    save(sheets, tmp_path / "demo.xlsx")
    assert [sheet.name.removeprefix("Allocator ") for sheet in sheets] == [
        *("weights", "outcomes", "Table 1", "Figure 1", "Figure 2", "Figure 3", "Figure 4"),
        "differences",
    ]
    assert "matched to 0.00004 with two back-fitted numbers" in notes(sheets[-1].blocks)


@pytest.mark.parametrize(
    ("ratio", "model"),
    [
        (0.5, []),
        (1.0, [["Funding floor", 0]]),
        (1.0, [["Shortfall probability", 1], ["Correlation", 0.95]]),
        (1.0, [["Initial funding ratio", 0.5], ["Years elapsed", 1]]),
        (0.8, [["Initial funding ratio", 1], ["Years elapsed", 4.99], ["Ratio", "shadow"]]),
    ],
)
def test_a_users_sheets_have_no_published_figures(ratio, model, tmp_path):
    results = analyse(ratio, model)
    sheets = ldi.sheets(results)
    save(sheets, tmp_path / "study.xlsx")
    assert all(sheet.name.startswith("Allocator") for sheet in sheets)
    assert not any(each.published for s in sheets for t in s.tables for each in t.columns)
    assert (results.outcomes is None) == (results.headline.column("Status") == ["infeasible"])

"""The buttons on a real fund, over the stand-in for Excel."""

from io import BytesIO

import openpyxl
import pytest

from tests.excel.books import built, find
from tests.samples import write_folder
from xlalm.excel.live.register import OUT_OF_DATE
from xlalm.udfs import macros


@pytest.fixture
def starter(book):
    for source in openpyxl.load_workbook(BytesIO(built("real_fund", False))):
        book.sheets.add(name=source.title).cells = {
            (c.row, c.column): float(c.value) if type(c.value) is int else c.value
            for row in source
            for c in row
            if c.value is not None
        }
    model = book.sheets("model")
    model.cells[find(model, "Scenarios", right=1)] = 256.0
    return book


@pytest.mark.parametrize("book", ["windows"], indirect=True)
@pytest.mark.slow
def test_run_all_refreshes_its_sheets_in_place(starter):
    macros.run_all()
    sheets = list(starter.sheets)
    macros.run_all()
    assert (starter.app.alerts, starter.sheets) == ([], sheets)
    assert {"Scorecard", "Fan charts", "Trade-off"} <= {sheet.name for sheet in sheets}
    assert not any(str(sheet.value("A1")).startswith(OUT_OF_DATE) for sheet in sheets)


def test_stress_ends_on_its_sheet_with_the_workbooks_own_stresses(starter):
    cells = {(1, 1): "Stress", (1, 2): "Equities", (2, 1): "Crash", (2, 2): -0.4}
    starter.sheets.add(name="stresses").cells = cells
    macros.stress()
    assert (starter.app.alerts, starter.active) == ([], "Stress")
    assert "Crash" in starter.sheets("Stress").cells.values()


def test_the_frontier_says_what_it_lacks(starter):
    macros.frontier()
    assert "add the setting Fund frontier" in starter.app.alerts.pop()
    starter.sheets.add(name="frontier model").cells = {(1, 1): "Points", (1, 2): 5.0}
    assets = starter.sheets("assets")
    assets.cells[find(assets, "Excess return")] = "Expected return"
    assets.cells[find(assets, "Government bonds")[0], find(assets, "Volatility")[1]] = 0.09
    macros.frontier()
    assert (starter.app.alerts, starter.active) == ([], "Frontier summary")


@pytest.fixture
def own_scenarios(book, tmp_path):
    rows = [["Scenario", "Year", "Shares", "Inflation"]]
    rows += [[number, 1, 0.1 * (number % 2), 0.02] for number in range(1, 201)]
    tables = {
        "policy": [["Parameter", "Value"], ["Initial assets", 1000.0]],
        "targets": [["Horizon", "Risk measure", "Target change"], [1.0, "Exp-Assets", 10.0]],
        "cashflows": [["Year", "Benefits"], [1.0, 100.0], [2.0, 100.0]],
        "curve": [["Maturity", "Rate"], [1.0, 0.03]],
        "assets": [["Asset", "Expected return", "Volatility"], ["Shares", 0.07, 0.2]],
        "model": [["Scenario file", "own_set.csv"], ["Timing", "end"]],
    }
    for name, table in tables.items():
        book.sheets.add(name=name).cells = {
            (r, c): cell for r, row in enumerate(table, 1) for c, cell in enumerate(row, 1)
        }
    return write_folder(tmp_path / "my fund", own_set=rows)


def test_a_scenario_file_counts_from_the_workbooks_folder(book, own_scenarios):
    book.path = str(own_scenarios)
    macros.simulate()
    assert book.app.alerts == []
    measures = book.sheets("Initial policy")
    assert measures.value(find(measures, "Exp-Assets", right=1)) == pytest.approx(1050 - 100)


@pytest.mark.parametrize("path", ["", "https://example.invalid/sites/fund/Documents"])
def test_without_a_local_folder_the_full_path_is_asked_for(book, own_scenarios, path):
    book.path = path
    macros.simulate()
    (message,) = book.app.alerts
    assert '"Scenario file": "own_set.csv" is not a full path' in message


@pytest.mark.parametrize("book", ["windows"], indirect=True)
def test_compare_writes_the_policies_side_by_side(starter):
    rows = [["Parameter", "Poorer", "Richer"], ["Initial assets", 1200.0, 1400.0]]
    if "policies" not in [sheet.name for sheet in starter.sheets]:
        starter.sheets.add(name="policies")
    starter.sheets("policies").cells = {
        (r, c): cell for r, row in enumerate(rows, 1) for c, cell in enumerate(row, 1)
    }
    macros.compare()
    texts = map(str, starter.sheets("Policies compared").cells.values())
    assert starter.app.alerts == []
    assert any('"Richer" does best on' in text for text in texts)

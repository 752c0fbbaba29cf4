"""The buttons, through xlwings's front end and a stand-in for each of its two back ends."""

from datetime import datetime

import openpyxl
import pytest
import xlwings as xw

from tests.excel import standin
from tests.excel.books import fill, find, names
from xlalm.analyses.catalogue import analyse
from xlalm.analyses.fund import results as fund_study
from xlalm.excel import buttons
from xlalm.excel.live.jobs import read_study
from xlalm.excel.live.register import OUT_OF_DATE
from xlalm.excel.live.results import publish
from xlalm.excel.live.xlwings_book import caller
from xlalm.report.blocks import Chart, Charts, Column, Note, Series, Sheet, Table
from xlalm.report.results_workbook import study_sheets
from xlalm.report.writer import workbook_of
from xlalm.udfs import macros


def put(book, rows, header="Value", before=(), floor=None):
    table = Table([Column("Item"), Column(header)], list(rows.items()))
    blocks = [*before, table]
    if floor is not None:
        chart = Chart(
            "line", "Values", table, [Series("Value", 1)], "x", "y", y_range=(floor, None)
        )
        blocks.append(Charts([chart]))
    notices = publish(book.live, [Sheet("Out", "Title", "About", blocks)], "inputs", "Out")
    return book.sheets("Out"), notices


def test_every_button_has_its_function():
    assert all(callable(getattr(macros, button.function)) for button in buttons.BUTTONS)


def test_cells_are_read_exactly_and_in_their_places(book):
    cells = {(3, 2): standin.Currency(1.23456789), (3, 3): "#N/A", (4, 2): datetime(2020, 1, 31)}
    book.mine.cells = cells | {(5, 4): "#SPILL!", (5, 2): 0.0, (6, 2): False}
    expected = {(row - 1, column - 1): cell for (row, column), cell in book.mine.cells.items()}
    assert book.live.values("mine") == expected


def test_written_text_stays_text(book):
    book.live.write("Mine", (1, 1), ["=1+1", "1/2", "007", 3.5])
    assert list(book.mine.cells.values()) == ["=1+1", "1/2", "007", 3.5]


@pytest.mark.parametrize("example", ["surplus_frontier", "var_allocator"])
@pytest.mark.slow
def test_run_all_gives_the_sheets_of_the_command_and_can_be_repeated(book, example):
    fill(book, example)
    expected = openpyxl.load_workbook(workbook_of(study_sheets(analyse(read_study(book.live)))))
    inputs = names(book)
    macros.run_all()
    first = list(book.sheets)
    macros.run_all()
    assert book.app.alerts == []
    assert book.sheets == first
    assert names(book) == inputs + expected.sheetnames
    for sheet in expected.worksheets[:-1]:
        cells = {(c.row, c.column): c.value for r in sheet for c in r if c.value is not None}
        assert book.sheets(sheet.title).cells == cells
        assert len(book.sheets(sheet.title).charts) == len(sheet._charts)
    assert (book.active, book.app.calculation) == ("Summary", "automatic")
    assert "xlalm: Writing Summary" in book.app.statuses


def test_simulate_shares_the_model_and_does_not_invert(book, monkeypatch):
    fill(book, "inverse_alm")
    fill(book, "surplus_frontier", model="other")
    other = book.sheets("other")
    book.sheets("model").cells |= {(r + 30, c): v for (r, c), v in other.cells.items()}
    monkeypatch.setattr(fund_study, "run_inversion", None)
    macros.simulate()
    assert (book.app.alerts, book.active) == ([], "Initial policy")
    assert not any("rontier" in name or "WLS" in name for name in names(book))


def test_a_formula_shows_the_new_policy_after_a_target_changes(book):
    fill(book, "inverse_alm")
    macros.invert()
    policy, targets = book.sheets("QP policy"), book.sheets("targets")
    row, _ = find(policy, "Risky assets")
    book.mine.cells = {(1, c): policy.pointer((row, c)) for r, c in policy.cells if r == row}
    old = [book.mine.value(at) for at in book.mine.cells]
    top, column = find(targets, "Target change")
    targets.cells = {
        (r, c): float(cell) / 2 if c == column and r > top else cell
        for (r, c), cell in targets.cells.items()
    }
    before = list(book.sheets)
    macros.invert()
    new = [book.mine.value(at) for at in book.mine.cells]
    assert (book.app.alerts, book.sheets) == ([], before)
    assert old != new == [policy.value((row, column)) for _, column in book.mine.cells]
    # Should the user take the sheets over, none may be mistaken for a misspelt table.
    assert read_study(book.live).tables.keys() == {"policy", "targets", "model"}


@pytest.mark.slow
def test_other_results_are_flagged_once_the_inputs_change(book):
    fill(book, "surplus_frontier")
    fill(book, "var_allocator", model="allocator model")
    macros.frontier()
    macros.allocate()
    summary = book.sheets("Frontier summary")
    assert summary.value("A1") == "Results: My fund"
    assets = book.sheets("assets")
    row, column = find(assets, "Expected return")
    assets.cells[row + 1, column] = 0.0555
    macros.allocate()
    assert summary.value("A1") == f"{OUT_OF_DATE}Results: My fund"
    before = list(book.sheets)
    macros.frontier()
    assert summary.value("A1") == "Results: My fund"
    assert (book.sheets, book.app.alerts) == (before, [])


def test_a_users_sheet_keeps_its_name_and_the_links_avoid_it(book):
    fill(book, "surplus_frontier")
    for name in ("SUMMARY", "settings"):
        book.sheets.add(name=name).cells = {(1, 1): "mine"}
    macros.run_all()
    macros.run_all()
    assert book.sheets("summary").cells == book.sheets("settings").cells == {(1, 1): "mine"}
    assert "'Settings (xlalm)'!A1" in book.sheets("Summary (xlalm)").links.values()
    assert sum("xlalm" in name for name in names(book)) == 2


def test_a_copy_or_renaming_is_the_users(book):
    out, _ = put(book, {"a": 1})
    duplicate = out.copy(None, out)
    out.name = "Base case"
    new, _ = put(book, {"a": 2})
    assert [sheet.value("B5") for sheet in (out, duplicate, new)] == [1, 1, 2]


def test_formulas_follow_their_items_or_fail_aloud(book):
    out, _ = put(book, {"a": 1, "b": 2, "c": 3})
    book.mine.cells = {(n, 1): out.pointer(find(out, item, 1)) for n, item in enumerate("abc", 1)}
    _, notices = put(book, {"new": 9, "a": 10, "other": 8, "c": 30}, before=[Note("Take care")])
    assert [book.mine.value((n, 1)) for n in (1, 2, 3)] == [10, "#REF!", 30]
    assert "show #REF!: Mine!A2. " in notices[0]
    put(book, {"a": 10, "c": 30}, header="Another figure")
    assert book.mine.value("A1") == "#REF!"


def test_a_chart_takes_its_new_axis_and_formulas_survive(book):
    out, _ = put(book, {"a": 5, "b": 6}, floor=4)
    book.mine.cells[1, 1] = out.pointer(find(out, "b", 1))
    put(book, {"a": 2, "b": 3}, floor=1)
    assert [chart.value_axis.minimum for chart in out.charts] == [1]
    assert book.mine.value("A1") == 3
    out, _ = put(book, {"a": 2, "x": 7, "b": 3}, floor=1)
    assert (book.mine.value("A1"), len(out.charts), names(book)) == ("#REF!", 1, ["Mine", "Out"])


def test_formulas_survive_a_sheet_that_is_replaced_for_its_charts_alone(book):
    out, _ = put(book, {"a": 5, "b": 6}, floor=4)
    book.mine.cells[1, 1] = out.pointer(find(out, "b", 1))
    out.charts.clear()
    new, notices = put(book, {"a": 2, "b": 3}, floor=1)
    assert new is not out
    assert (book.mine.value("A1"), len(new.charts), notices) == (3, 1, [])


def test_an_axis_is_sent_its_format_only_when_that_differs(book):
    out, _ = put(book, {"a": 5, "b": 6}, floor=4)
    axis = out.charts[0].value_axis
    written = axis.number_format
    put(book, {"a": 2, "b": 3}, floor=1)
    assert axis.formats_sent == []
    axis.number_format = "0.00000"
    put(book, {"a": 2, "b": 4}, floor=1)
    assert axis.formats_sent == [written]


def test_notes_beside_stay_and_edits_within_are_kept_on_a_copy(book):
    out, _ = put(book, {"a": 1})
    out.cells[5, 9] = "checked"
    assert put(book, {"a": 2})[1] == []
    out.cells[5, 2] = 99.0
    _, notices = put(book, {"a": 3})
    assert notices == ['You had changed "Out". Your version is kept as "Out (edited)".']
    kept = book.sheets("Out (edited)")
    assert (out.value("B5"), out.value("I5"), kept.value("B5")) == (3, "checked", 99)
    assert kept.value("A1").startswith(OUT_OF_DATE)
    put(book, {"b": 3})
    assert book.sheets("Out (edited 2)").value("I5") == "checked"


def test_rows_that_the_user_moved_never_give_a_formula_another_item(book):
    out, _ = put(book, {"a": 1, "b": 2})
    book.mine.cells[1, 1] = out.pointer(find(out, "a", 1))
    out.range("1:1").insert("down", None)
    put(book, {"a": 10, "b": 20})
    assert book.mine.value("A1") == "#REF!"


def test_manual_calculation_is_brought_up_to_date_and_kept(book):
    fill(book, "surplus_frontier")
    assets = book.sheets("assets")
    book.app.calculation = "manual"
    book.app.on_calculate = lambda: assets.cells.update({(4, 3): "#DIV/0!"})
    macros.frontier()
    (message,) = book.app.alerts
    assert "#DIV/0!" in message
    assert message.endswith('(sheet "assets", cell C4)')
    assert book.app.calculation == "manual"


@pytest.mark.parametrize(
    ("function", "table"),
    [("jacobian", "policy"), ("frontier", "assets"), ("allocate", "funding ratios")],
)
def test_the_missing_table_is_named(book, function, table):
    getattr(macros, function)()
    assert f'needs a table on a sheet named "{table}"' in book.app.alerts[0]


def test_protection_is_explained(book):
    out, _ = put(book, {"a": 1})
    out.protected = True
    macros.run_all()
    book.protected = True
    macros.run_all()
    assert '"Out" is protected' in book.app.alerts[0]
    assert "Protect Workbook" in book.app.alerts[1]


def test_a_failure_in_excel_ends_in_one_message_with_all_restored(book, monkeypatch):
    fill(book, "surplus_frontier")
    monkeypatch.setattr(standin.Sheet, "copy", lambda *_, **__: 1 / 0)
    macros.frontier()
    (message,) = book.app.alerts
    assert message.startswith("xlalm could not finish")
    assert (book.app.calculation, len(book.app.opened)) == ("automatic", 1)


def test_templates_sit_side_by_side_and_are_never_inserted_twice(book):
    for example in ("inverse_alm", "surplus_frontier", "var_allocator"):
        macros.insert_template(example)
    assert book.app.alerts == []
    assert {"model", "frontier model", "allocator model"} <= {*read_study(book.live).tables}
    before = names(book)
    macros.insert_template("inverse_alm")
    assert 'already has "targets", "policy"' in book.app.alerts[0]
    assert names(book) == before


def test_the_caller_is_kept_when_another_workbook_closes(book, monkeypatch):
    mine = standin.Book(book.app, "Second.xlsx")
    other = standin.Book(book.app, "Third.xlsx")
    monkeypatch.setattr(xw.Book, "caller", lambda: xw.Book(impl=standin.BookAt(book.app, 2)))
    live = caller()
    mine.close()
    last = standin.Book(book.app, "Fourth.xlsx")
    assert live.name == "Third.xlsx"
    other.close()
    last.close()


def test_the_macros_own_status_is_not_put_back(book):
    book.app.status_bar = "Running..."
    macros.frontier()
    assert book.app.status_bar is False


def test_a_chart_sheet_keeps_its_name(book):
    fill(book, "surplus_frontier")
    book.chart_sheets.append("Summary")
    macros.run_all()
    assert (book.app.alerts, book.active) == ([], "Summary (xlalm)")


def test_hidden_formulas_elsewhere_do_not_stop_a_second_run(book):
    book.mine.protected = book.mine.hides_formulas = True
    put(book, {"a": 1})
    out, notices = put(book, {"a": 2})
    assert (out.value("B5"), notices) == (2, [])


def test_the_old_file_format_is_explained(book):
    book.name = "Fund.xls"
    fill(book, "surplus_frontier")
    macros.frontier()
    macros.insert_template("inverse_alm")
    assert ["Save it as .xlsx" in message for message in book.app.alerts] == [True, True]


def test_only_a_message_left_open_may_fail_quietly(book):
    error = RuntimeError("Apple event failed")

    def alert(*_):
        raise error

    book.app.alert = alert
    error.errornumber = -1712
    book.live.alert("Done", failed=False)
    error.errornumber = -1743
    with pytest.raises(RuntimeError):
        book.live.alert("Done", failed=False)


def test_check_set_up_shows_the_report(book, monkeypatch):
    monkeypatch.setattr("xlalm.excel.trial.failure", lambda: None)
    macros.check_set_up()
    assert "xlwings" in book.app.alerts[0]
    assert "could not finish" not in book.app.alerts[0]


def test_check_inputs_lists_questions_on_a_sheet_and_simulates_nothing(book, monkeypatch):
    fill(book, "inverse_alm")
    book.live.write("targets", (2, 8), ["Score", 3.0, 0.7])
    monkeypatch.setattr("xlalm.simulation.simulator.Simulator.__init__", None)
    macros.check_inputs()
    assert book.app.alerts == []
    assert "Column: Score | ignore" in str(book.live.values("Input check"))

"""The starters and the self-test as they are shipped, recalculated by LibreOffice."""

from dataclasses import replace
from importlib import import_module
from unittest import mock

import openpyxl
import pytest
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

import xlalm
from tests.excel.books import assert_bands_follow, built
from tests.excel.structure import button_macros, parts_of, structural_faults
from tests.libreoffice.host import CellError
from tests.samples import column, edited
from xlalm.excel.buttons import BUTTONS, MACROS_MODULE, RECALCULATE
from xlalm.excel.starters import selftest
from xlalm.excel.starters.canvas import TOP
from xlalm.excel.starters.examples import STARTERS
from xlalm.excel.starters.inputs import inputs_of
from xlalm.excel.starters.results import place
from xlalm.functions import declarations

# For each starter: a table, row and column to edit, the result that must move, one of its
# columns, and the same from the DataFrame API. The funds share a builder, so one stands for all.
TRIALS = {
    "inverse_alm": (
        ("targets", 1, "Target change", "New policy", "New"),
        lambda t: xlalm.inverse_alm(t["policy"], t["targets"], t["model"]).policy,
    ),
    "surplus_frontier": (
        ("assets", 1, "Expected return", "Efficient mixes", "Surplus risk"),
        lambda t: xlalm.surplus_frontier(t["assets"], t["matrix"], t["model"]),
    ),
    "real_fund": (
        ("assets", 3, "Excess return", "Today's risk measures", "Value"),
        lambda t: xlalm.simulate(
            t["policy"],
            xlalm.real_fund(
                t["cashflows"],
                t["curve"],
                t["assets"],
                t["matrix"],
                t["model"],
                t["inflation curve"],
            ),
            t["targets"],
        ),
    ),
    "var_allocator": (
        ("funding ratios", 5, "Funding ratio", "Allocation", "Stock"),
        lambda t: xlalm.ldi_allocate(t["funding ratios"], t["model"]),
    ),
}


def on_sheet(book, result):
    """What stands where `result` was placed, with blanks as a function gives them."""
    corner = (result.row + len(result.cells) - 1, result.column + len(result.cells[0]) - 1)
    rows = book.read(result.sheet, xl_range(result.row, result.column, *corner))
    return [["" if cell is None else cell for cell in row] for row in rows]


def assert_shows(book, results):
    for name, result in results.items():
        assert on_sheet(book, result) == result.cells, name


@pytest.mark.parametrize("name", TRIALS)
def test_a_starter_follows_its_inputs_and_its_buttons_reach_python(office, name):
    example, content = STARTERS[name], built(name, True)
    (sheet, row, heading, moved, watched), api = TRIALS[name]
    inputs = inputs_of(example)
    before, _ = place(example, inputs)

    book = office.open(content)
    book.recalculate()
    assert {call[0] for call in book.calls} == {each.live.function for each in before.values()}
    assert_shows(book, before)

    # These answers are stored nowhere in the file.
    rows = inputs[sheet].rows
    across = rows[0].index(heading)
    cell, value = xl_rowcol_to_cell(TOP + row, across), rows[row][across] + 0.004
    inputs[sheet] = replace(inputs[sheet], rows=edited(rows, row, across, value))
    after, _ = place(example, inputs)
    book.write(sheet, cell, value)
    assert_shows(book, after)
    found = column(on_sheet(book, after[moved]), watched)
    assert found != column(before[moved].cells, watched)
    frame = api({table: each.rows for table, each in inputs.items()}).reset_index()
    assert found == list(frame[watched].astype(object).where(frame[watched].notna(), ""))

    book.write(sheet, cell, "plenty")
    # A formula that takes ALM_FUND's result passes its error on; the reason is at the source.
    error, reason = on_sheet(book, after.get("Checked fund", after[moved]))[0][:2]
    assert on_sheet(book, after[moved])[0][0] == error
    assert error == CellError("#VALUE!")
    assert '"plenty"' in reason
    assert_buttons_reach_python(book, content)
    assert book.faults == []


def test_the_bands_follow_the_horizon_and_vanish_with_an_error(office):
    inputs = inputs_of(STARTERS["inverse_alm"])
    book = office.open(built("inverse_alm", True))
    drawn = openpyxl.load_workbook(book.path)

    def read(reference):
        left, top, right, bottom = openpyxl.utils.range_boundaries(reference.split("!")[1])
        return [row[left - 1 : right] for row in data[top - 1 : bottom]]

    # Calc cannot spill, so the result needs room for its longest horizon.
    corner = xl_rowcol_to_cell(TOP + 1, 0)
    formula = drawn["Live bands"][corner].value.text.replace("!", ".").replace(",", ";")
    book.enter("Live bands", xl_range(TOP + 1, 0, TOP + 60, 16), formula)
    horizons = [row[0] for row in inputs["targets"].rows[1:]]
    for last in (23, 55):
        book.write("targets", corner, [[last if each == 40 else each] for each in horizons])
        data = book.read("Chart data")
        assert_bands_follow(drawn, read, book.read("Live bands")[TOP + 1 : TOP + 3 + last])
    book.write("targets", corner, "soon")
    assert all(isinstance(cell, CellError) for cell in book.read("Chart data", "A60:AC60")[0])


def assert_buttons_reach_python(book, content):
    book.execute = True
    by_macro = {each.macro: each for each in BUTTONS}
    macros = set(button_macros(parts_of(content))) - {RECALCULATE.macro}
    assert macros
    for macro in macros:
        with mock.patch.object(import_module(MACROS_MODULE), by_macro[macro].function) as function:
            book.run(macro)
        function.assert_called_once()


def test_the_self_test_passes_and_fails_when_an_answer_is_wrong(office):
    content = selftest.build_self_test()
    assert structural_faults(content) == []
    book = office.open(content)

    def verdicts():
        book.recalculate()
        rows = book.read(selftest.SUMMARY)
        checks = rows[selftest.FIRST_CHECK_ROW :][: len(selftest.CASES)]
        assert {row[1] for row in rows[-3:]} <= {"yes", "no"}
        failed = [row[0] for row in checks if row[1] != selftest.PASS]
        return rows[selftest.OVERALL_ROW][1], failed

    assert verdicts() == (selftest.PASS, [])
    assert {call[0] for call in book.calls} == {each.name for each in declarations()}
    assert_buttons_reach_python(book, content)

    honest = book.on_call_function

    def slightly_wrong(module, name, *arguments):
        cells = honest(module, name, *arguments)
        return edited(cells, 1, 1, cells[1][1] + 0.001) if name == "ALM_INVERT" else cells

    book.on_call_function = slightly_wrong
    assert verdicts() == (selftest.FAIL, ["ALM_INVERT"])

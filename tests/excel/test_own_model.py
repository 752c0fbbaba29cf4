"""Invert this workbook, over the stand-in for Excel, and with LibreOffice doing the sums."""

from datetime import datetime
from io import BytesIO
from itertools import count

import numpy as np
import pytest
from scipy.optimize import least_squares
from xlsxwriter import Workbook

from tests.excel import standin
from tests.excel.books import fill, find, names
from xlalm.excel.live.register import OUT_OF_DATE
from xlalm.progress import stop_event
from xlalm.udfs import macros

RESULT, KEPT = "Workbook inversion", "xlalm original inputs"
THIRD = 1 / 3


def table(book, name, rows):
    sheet = book.sheets(name) if name in names(book) else book.sheets.add(name=name)
    sheet.cells = {
        (r, c): float(cell) if type(cell) is int else cell
        for r, row in enumerate(rows, 2)
        for c, cell in enumerate(row, 2)
        if cell is not None
    }


def inputs(book, *cells):
    table(book, "Input cells", [["Cell", "Min", "Max"], *([cell, 0, 5] for cell in cells)])


@pytest.fixture
def fund(book):
    """B3 is B1 times B2, and B4 is their sum."""
    sheet = book.sheets.add(name="Bob's fund")
    sheet.cells = {(1, 2): standin.Currency(THIRD), (2, 2): 2.0}

    def calculate():
        a, b = sheet.cells[1, 2], sheet.cells[2, 2]
        sheet.cells |= {(3, 2): a * b, (4, 2): a + b}

    book.app.on_calculate = calculate
    book.defined = {"rate": "='Bob''s fund'!$B$1", "'Bob''s fund'!sum": "='Bob''s fund'!$B$4"}
    inputs(book, "rate", "bob's fund'!$b$2")
    outputs = [["Name", "Cell", "Target"], [None, "='Bob''s fund'!B3", 3], ["Total", "sum", 4]]
    table(book, "output cells", outputs)
    return sheet


def after_each_calculation(book, action):
    calculate, counter = book.app.on_calculate, count(1)
    book.app.on_calculate = lambda: (calculate(), action(next(counter)))


def new(book, name):
    sheet = book.sheets(RESULT)
    return sheet.value(find(sheet, name, 3))


def as_before(book, fund):
    return [fund.cells[row, 2] for row in (1, 2, 3)] == [THIRD, 2, 2 * THIRD] and (
        KEPT not in book.tabs
    )


@pytest.mark.parametrize("calculation", ["automatic", "manual"])
def test_the_answer_is_reported_and_the_inputs_are_put_back(book, fund, calculation):
    book.app.calculation = calculation
    macros.invert_workbook()
    assert (book.app.alerts, book.active, book.app.calculation) == ([], RESULT, calculation)
    assert [new(book, "rate"), new(book, "'Bob''s fund'!B2")] == pytest.approx([1, 3])
    assert new(book, "Total") == pytest.approx(4)
    assert as_before(book, fund)
    assert "xlalm: recalculation 3, Jacobian" in book.app.statuses


def test_esc_puts_the_inputs_back(book, fund):
    after_each_calculation(book, lambda number: number == 4 and stop_event().set())
    macros.invert_workbook()
    assert "Stopped with Esc" in str(book.app.alerts)
    assert as_before(book, fund)
    assert RESULT not in names(book)
    assert not any("recalculation 4" in str(status) for status in book.app.statuses)


def test_a_second_press_refreshes_in_place_and_a_failed_one_flags_the_sheet(book, fund):
    macros.invert_workbook()
    result = book.sheets(RESULT)
    book.mine.cells[1, 1] = result.pointer(find(result, "rate", 3))
    book.sheets("output cells").cells[4, 4] = 3.5
    macros.invert_workbook()
    assert book.mine.value("A1") == pytest.approx(1.5)
    fill(book, "surplus_frontier")
    macros.frontier()
    assert (book.app.alerts, result.value("A1")) == ([], "Inversion of this workbook")
    inputs(book, "nothing")
    macros.invert_workbook()
    assert result.value("A1").startswith(OUT_OF_DATE)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("='Bob''s fund'!B1", "'Bob''s fund'!B1 is listed twice"),
        ("Mine!A1", "Mine!A1 holds a formula"),
        ("Mine!A2", "Mine!A2 is spilled"),
        ("Mine!A3", 'holds the text "4"'),
        ("Mine!A4", "holds TRUE"),
        ("Mine!A5", "holds 2020-01-01"),
        ("Mine!A6", "holds #N/A"),
        ("Mine!A7", "holds 9, above its Max 5"),
        ("Mine!A8", "Mine!A8 is blank"),
        ("Mine!A1:A2", "is not one cell"),
        ("=Mine!A7*2", "is not one cell"),
        ("=[Other.xlsx]Mine!A7", "is not one cell"),
        ("=#REF!", "has been deleted"),
        ("Mien!A1", 'Did you mean "Mine"'),
        ("B2", "does not say on which sheet"),
        ("nothing", "neither a cell nor a defined name"),
        ("block", "not one fixed cell"),
        ("roving", "not one fixed cell"),
        (0.4, "the cell holds 0.4"),
    ],
)
def test_what_cannot_be_an_input_is_refused_before_anything_moves(book, fund, cell, message):
    cells = ["='Mine'!A7", standin.Spilled(1), "4", True, datetime(2020, 1, 1), "#N/A", 9.0]
    book.mine.cells = {(row, 1): each for row, each in enumerate(cells, 1)}
    book.defined |= {"block": "=Mine!$A$1:$A$2", "roving": "=Mine!A7"}
    inputs(book, "rate", cell)
    macros.invert_workbook()
    (alert,) = book.app.alerts
    assert message in alert
    assert alert.endswith('(sheet "Input cells", cell B4)')
    assert as_before(book, fund)


def test_a_protected_input_is_explained(book, fund):
    fund.protected = True
    macros.invert_workbook()
    assert "is on a protected sheet" in book.app.alerts[0]


@pytest.mark.parametrize("at", [4, 7, 12])
def test_inputs_are_put_back_after_a_failure_or_an_interrupt(book, fund, at):
    after_each_calculation(book, lambda n: 1 / (n != at))
    macros.invert_workbook()
    assert "could not finish" in book.app.alerts[0]
    assert as_before(book, fund)

    def interrupt(n):
        if n == at:
            raise KeyboardInterrupt

    after_each_calculation(book, interrupt)
    with pytest.raises(KeyboardInterrupt):
        macros.invert_workbook()
    assert as_before(book, fund)


def test_originals_outlive_an_excel_that_stops_answering(book, fund):
    after_each_calculation(book, lambda n: setattr(fund, "protected", n == 9))
    macros.invert_workbook()
    assert "did not let xlalm put back these inputs" in book.app.alerts[0]
    kept = book.sheets(KEPT)
    assert kept.visible
    assert [kept.value(at) for at in ("A3", "B3", "A4")] == [THIRD, "'Bob''s fund'!B1", 2]
    fund.protected, moved = False, dict(fund.cells)
    macros.invert_workbook()
    assert "broken off with inputs moved: 'Bob''s fund'!B1 was 0.3333" in book.app.alerts[1]
    assert fund.cells == moved
    fund.cells |= {(1, 2): THIRD, (2, 2): 2.0}
    macros.invert_workbook()
    assert (len(book.app.alerts), new(book, "rate")) == (2, pytest.approx(1))
    assert as_before(book, fund)


def test_the_template_is_filled_in_and_never_inserted_twice(book, fund):
    for name in ("input cells", "output cells"):
        book.sheets(name).delete()
    macros.invert_workbook()
    assert "Choose Insert template" in book.app.alerts.pop()
    macros.insert_cell_tables()
    book.sheets("input cells").cells |= {(5, 2): "rate", (8, 2): "Bob's fund!B2"}
    book.sheets("output cells").cells |= {(5, 2): "=sum", (5, 4): 1.0, (5, 5): 1.0}
    macros.invert_workbook()
    assert (book.app.alerts, new(book, "sum")) == ([], pytest.approx(3 + THIRD))
    assert new(book, "'Bob''s fund'!B2") > 2
    macros.insert_cell_tables()
    assert "Nothing was changed" in book.app.alerts[0]


def formula_model(noise):
    """Twenty years of a fund: B1 is its premium, and B2 its share in equities."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Fund")
        sheet.write_column("B1", [4, 0.3])
        sheet.write_column("B3", [f"=D21/150{noise}", "=0.2*B2*SQRT(20)", "=SQRT(B1-2)"])
        sheet.write("D1", 100)
        for year in range(1, 21):
            sheet.write(year, 3, f"=D{year}*(1.02+0.04*$B$2)+$B$1-5")
    return content.getvalue()


def closed_form(x):
    rate = 0.02 + 0.04 * x[1]
    assets = 100 * (1 + rate) ** 20 + (x[0] - 5) * ((1 + rate) ** 20 - 1) / rate
    return np.array([assets / 150, 0.2 * x[1] * 20**0.5, np.sqrt(x[0] - 2)])


def in_libreoffice(book, office, wanted, weights=(1, 1, 1), noise=""):
    """The stand-in holds the cells, and LibreOffice works out the formulas."""
    real = office.open(formula_model(noise), name="fund.xlsx")
    sheet = book.sheets.add(name="Fund")
    sheet.cells = {(1, 2): 4.0, (2, 2): 0.3}

    def calculate():
        real.write("Fund", "B1", [[sheet.cells[1, 2]], [sheet.cells[2, 2]]])
        real.recalculate()
        for row, (cell,) in enumerate(real.read("Fund", "B3:B5"), 3):
            sheet.cells[row, 2] = float(cell) if isinstance(cell, int | float) else "#N/A"

    book.app.on_calculate = calculate
    levers = [["Premium", "='Fund'!B1", 0, 10], ["Equities", "Fund!B2", 0, 1]]
    table(book, "input cells", [["Name", "Cell", "Min", "Max"], *levers])
    cells = ["Funding ratio", "Risk", "Strain"], ["Fund!B3", "Fund!B4", "Fund!B5"]
    rows = zip(*cells, map(float, wanted), weights, strict=True)
    table(book, "output cells", [["Name", "Cell", "Target", "Weight"], *rows])
    macros.invert_workbook()
    assert real.read("Fund", "B1:B2") == [[4], [0.3]]
    return book.sheets(RESULT) if RESULT in book.tabs else None


def test_real_formulas_reach_scipys_compromise(book, office):
    wanted, weights = np.array([1.5, 0.25, 1.5]), [4, 9, 1]
    in_libreoffice(book, office, wanted, weights)
    peer = least_squares(lambda x: np.sqrt(weights) * (closed_form(x) - wanted), [4, 0.3])
    assert book.app.alerts == []
    assert [new(book, "Premium"), new(book, "Equities")] == pytest.approx(peer.x, rel=1e-3)
    assert new(book, "Funding ratio") == pytest.approx(closed_form(peer.x)[0], rel=1e-3)


def test_real_formulas_that_turn_to_errors_are_survived(book, office):
    result = in_libreoffice(book, office, closed_form([2.01, 0.6]))
    assert book.app.alerts == []
    assert [new(book, "Premium"), new(book, "Equities")] == pytest.approx([2.01, 0.6], rel=1e-5)
    assert result.value("A4").startswith("An output was not a number in")


def test_real_formulas_with_rand_are_named(book, office):
    assert in_libreoffice(book, office, [1, 1, 1], noise="+RAND()/1000") is None
    assert "Fund!B3 changes between two identical recalculations" in book.app.alerts[0]


@pytest.mark.parametrize("book", ["windows"], indirect=True)
def test_no_key_can_cut_a_recalculation_short(book, fund):
    keys = set()
    after_each_calculation(book, lambda _: keys.add(book.app.api.CalculationInterruptKey))
    macros.invert_workbook()
    assert (book.app.alerts, keys) == ([], {standin.NO_KEY})

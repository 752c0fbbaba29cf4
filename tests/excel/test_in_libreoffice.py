"""The shipped VBA, run by LibreOffice. Only xlwings's own part is replaced."""

import subprocess
import sys
from importlib import import_module
from io import BytesIO
from pathlib import Path
from unittest import mock
from zipfile import ZipFile

import openpyxl
import pytest

from tests.excel.books import built, macro_workbook, write_call
from tests.libreoffice.host import CellError
from tests.samples import CALLS, edited
from xlalm import udfs
from xlalm.background import WORKING
from xlalm.excel.buttons import BUTTONS, MACROS_MODULE, RECALCULATE, SIMULATE
from xlalm.excel.startup import PRELUDE, server_command
from xlalm.excel.wrappers import callback, callbacks_module, literal
from xlalm.functions import declarations

VALUE = CellError("#VALUE!")
ON_A_MAC = {"Application.OperatingSystem": '"Macintosh (Intel) Version 15.1"'}
INVERT = "ALM_INVERT"
PROBES = """
Public StatusText As Variant, InterruptKey As Long
Public Function ExcelState() As Variant
    With Application
        ExcelState = Array(.Calculation, .ScreenUpdating, .EnableEvents, .DisplayAlerts, _
            InterruptKey, StatusText)
    End With
End Function
Public Sub Meddle()
    Application.Calculation = xlCalculationManual
    Application.ScreenUpdating = False
    Application.EnableEvents = False
    Application.DisplayAlerts = False
    InterruptKey = 1
    StatusText = "Half way"
End Sub
Public Function FirstOfABadCall() As Variant
    Dim pair As Variant
    pair = ALM_INVERT("nonsense", "nonsense")
    FirstOfABadCall = Array(IsError(pair(0, 0)), CStr(pair(0, 0)))
End Function
Public Function ReasonForTwoBlocks() As String
    Dim pair As Variant
    pair = ALM_INVERT("x", ThisWorkbook.Worksheets(1).Range("A1:B2,D1:E2"))
    ReasonForTwoBlocks = pair(0, 1)
End Function
"""


def shown(cells):
    """A function's result as a sheet gives it back."""
    return [[None if cell == "" else cell for cell in row] for row in cells]


@pytest.fixture(scope="module")
def small():
    return macro_workbook(
        lambda workbook, _: write_call(workbook, INVERT, CALLS[INVERT], (3, 2)),
        {"XlalmRibbon": callbacks_module(BUTTONS)},
    )


def reason(book):
    book.recalculate()
    error, text = book.read(INVERT, "A1:B1")[0]
    assert error == VALUE
    return text


def test_every_function_recalculates_to_pythons_numbers(office):
    expected = {each.name: getattr(udfs, each.name)(*CALLS[each.name]) for each in declarations()}

    def fill(workbook, _):
        for name, cells in expected.items():
            write_call(workbook, name, CALLS[name], (len(cells), len(cells[0])))

    book = office.open(macro_workbook(fill), verbatim=True)
    book.recalculate()
    for name, cells in expected.items():
        assert cells[0][0] != "#VALUE!"
        found = [row[: len(cells[0])] for row in book.read(name)[: len(cells)]]
        assert found == shown(cells), name


def test_an_edit_changes_the_answer_and_a_bad_one_gives_a_real_error(office, small):
    jacobian, changes = CALLS[INVERT]
    book = office.open(small)
    book.enter(INVERT, "H1", '=IFERROR(A1;"caught")')
    book.write(INVERT, "B6", 2.0)
    assert book.read(INVERT, "A1:B3") == udfs.ALM_INVERT(edited(jacobian, 1, 1, 2.0), changes)
    assert book.read(INVERT, "A1:B3") != udfs.ALM_INVERT(jacobian, changes)
    book.write(INVERT, "B6", 'Ω"); Stop')
    assert reason(book) == udfs.ALM_INVERT(edited(jacobian, 1, 1, 'Ω"); Stop'), changes)[0][1]
    assert book.value(INVERT, "H1") == "caught"


def test_the_unedited_vba_returns_excels_value_error(office, small):
    book = office.open(small, vba=PROBES, verbatim=True)
    assert book.run("FirstOfABadCall") == [True, "Error 2015"]


def test_a_range_in_several_blocks_is_refused(office, small):
    book = office.open(small, vba=PROBES)
    assert book.run("ReasonForTwoBlocks") == "Argument 2 is several ranges. Select one block."


@pytest.mark.parametrize(
    ("fault", "ending"),
    [
        ("The server stopped.\r\nExit code 1", "terminal. The server stopped. Exit code 1"),
        ("Traceback (most recent call last):\n  File x\nKeyError: 1\n", "terminal. KeyError: 1"),
        ("x" * 400, "xxx"),
    ],
    ids=["several lines", "traceback", "long"],
)
def test_a_python_that_does_not_answer_gives_a_real_error(office, small, fault, ending):
    book = office.open(small)
    book.on_call_function = mock.Mock(side_effect=OSError(fault))
    text = reason(book)
    assert text.startswith('Python did not answer. Run "xlalm doctor"')
    assert text.endswith(ending)
    assert len(text) <= 255


def test_a_failed_start_is_tried_again_only_after_a_minute(office, small):
    edits = {"Abs(Now - ": "Abs(Now + Waited / 86400 - "}
    calls = """
Public Function Reasons() As Variant
    Dim found(0 To 2) As Variant, pair As Variant, i As Long
    For i = 0 To 2
        Waited = 35 * i
        pair = ALM_INVERT("x", "x")
        found(i) = pair(0, 1)
    Next i
    Reasons = found
End Function
"""
    book = office.open(macro_workbook(), vba="Public Waited As Double" + calls, edits=edits)
    book.on_start = mock.Mock(side_effect=[OSError("Python exited."), None])
    first, second, third = book.run("Reasons")
    assert (
        first == second == 'Python did not answer. Run "xlalm doctor" in a terminal. Python exited.'
    )
    assert third == udfs.ALM_INVERT("x", "x")[0][1]
    assert book.on_start.call_count == 2


def test_defenders_rule_is_named_only_when_the_start_is_refused(office, small):
    rule = "Block all Office applications from creating child processes"
    denied = mock.Mock(side_effect=OSError("Could not create Python process.\nToegang geweigerd."))
    book = office.open(small, edits={"RunPython statement": "Err.Raise 70"})
    book.on_call_function = denied
    assert rule not in reason(book)
    book.on_start = denied
    book.run(SIMULATE.macro)
    assert book.messages == [reason(book)]
    assert rule in book.messages[0]
    assert '"xlalm run"' in book.messages[0]


def test_whole_columns_and_rows_are_sent_without_their_unused_ends(office):
    sender = """
Public Sub Send(ByVal address As String)
    ALM_INVERT ThisWorkbook.Worksheets(1).Range(address), "x"
End Sub
"""
    book = office.open(macro_workbook(), vba=sender)
    book.write("Sheet", "B2", [["a", 2], ["b", 3], [None, 4]])
    whole = [[None, None, None], [None, "a", 2], [None, "b", 3], [None, None, 4]]
    for address, sent in {
        "A:F": whole,
        "1:100": whole,
        "B:B": [[None], ["a"], ["b"], [None]],
        "C3:F1000000": [[3], [4]],
        "H9:K1000000": [[None]],
    }.items():
        book.run("Send", address)
        assert book.calls.pop()[1][0] == sent, address
    book.enter("Sheet", "M1:N1", '=ALM_INVERT(B:C;"x")')
    assert book.calls.pop()[1][0] == [row[1:] for row in whole]


@pytest.mark.parametrize(("boxes", "commands"), [(1, False), (1, True), (0, False)])
def test_only_the_function_wizard_is_spared_the_calculation(office, small, boxes, commands):
    edits = {
        'FindWindowExA(GetActiveWindow(), 0, "EDTBX", vbNullString)': str(boxes),
        'Application.CommandBars("Standard").Controls(1).Enabled': str(commands),
    }
    book = office.open(small, edits=edits)
    book.recalculate()
    if boxes and not commands:
        assert reason(book).startswith("Choose OK to calculate")
        assert book.calls == []
    else:
        assert book.read(INVERT, "A1:B3") == udfs.ALM_INVERT(*CALLS[INVERT])


def test_a_file_built_for_another_xlwings_says_how_to_renew_it(office, small):
    book = office.open(small)
    book.on_call_function = mock.Mock(side_effect=OSError("Could not load xlwings64-0.0.dll from"))
    assert reason(book).startswith("This file needs xlwings 0.0, which was not found. Renew")


def test_a_colleague_is_told_to_install_and_then_their_own_python_is_used(office, small, tmp_path):
    book = office.open(small)
    book.settings["sheet"]["INTERPRETER_WIN"] = str(tmp_path / "absent.exe")
    assert "xlalm addin install" in reason(book)
    book.run(SIMULATE.macro)
    assert "xlalm addin install" in book.messages[0]
    assert book.statements == []

    book.settings["user"]["INTERPRETER_WIN"] = sys.executable
    assert book.run("XlalmInterpreter") == sys.executable
    book.recalculate()
    assert book.read(INVERT, "A1:B3") == udfs.ALM_INVERT(*CALLS[INVERT])


def test_the_vba_starts_python_as_the_doctor_does_whatever_the_file_is_called(office, small):
    python = r"C:\Users\Zoë O'Neil\R&D (2)\python.exe"
    book = office.open(small, name="saved as.xlsm", verbatim=True)
    assert book.run("XlalmServerCommand", python) == server_command(python)
    assert book.run("XlalmPrelude") == PRELUDE


def test_on_a_mac_formulas_say_so_and_buttons_run(office, small):
    book = office.open(small, edits=ON_A_MAC)
    assert "On a Mac, use its buttons" in reason(book)
    book.run(SIMULATE.macro)
    assert (len(book.statements), book.calls, book.messages) == (1, [], [])
    book.settings["user"]["INTERPRETER_MAC"] = "/Users/Zoë/python"
    assert book.run("XlalmInterpreter") == "/Users/Zoë/python"


def test_every_macro_and_ribbon_callback_reaches_its_python_function(office, small):
    book = office.open(small, vba=_pressing(BUTTONS), verbatim=True)
    book.execute = True
    for button in BUTTONS:
        with mock.patch.object(import_module(MACROS_MODULE), button.function, autospec=True) as run:
            book.run(button.macro)
            book.run(f"Press{button.macro}")
        arguments = [] if button.argument is None else [button.argument]
        assert run.call_args_list == [mock.call(*arguments)] * 2


def _pressing(buttons):
    return "".join(
        f"Public Sub Press{b.macro}()\n{callback(b)} Nothing\nEnd Sub\n" for b in buttons
    )


@pytest.mark.parametrize("fault", [None, "The pipe was closed."])
def test_excels_settings_are_restored_whatever_python_leaves(office, small, fault):
    # LibreOffice cannot read its status bar back, and has no such key, so variables stand in.
    edits = {
        "Application.StatusBar": "StatusText",
        "Application.CalculationInterruptKey": "InterruptKey",
    }
    book = office.open(small, vba=PROBES, edits=edits)
    before, during = [*book.run("ExcelState")[:-1], False], []

    def die(_):
        book.run("Meddle")
        during.extend(book.run("ExcelState"))
        if fault:
            raise OSError(fault)

    book.on_run_python = die
    book.run(SIMULATE.macro)
    assert all(now != then for now, then in zip(during, before, strict=True))
    assert book.run("ExcelState") == before
    assert [text.endswith(fault) for text in book.messages] == ([True] if fault else [])


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"edits": {"ActiveWorkbook Is Nothing": "True"}}, "Open or create a workbook first"),
        ({"name": "r=2.xlsm"}, "with = in its name"),
        ({"name": "in $m.xlsm", "edits": ON_A_MAC}, "with $ in its name"),
    ],
)
def test_a_button_that_cannot_run_says_why(office, small, options, advice):
    book = office.open(small, **options)
    book.run(SIMULATE.macro)
    assert book.statements == []
    assert advice in book.messages[0]


def test_opening_offers_the_help_of_every_function_and_argument(office, small):
    recorder = """
Public Sub Record(Macro, Description, Category, ArgumentDescriptions)
    TestAsk "message", Array(Array(Macro, Description, Category, Join(ArgumentDescriptions, "|")))
End Sub
"""
    edits = {"Application.MacroOptions": "Record"}
    book = office.open(small, name="Zoë's fund.xlsm", vba=recorder, edits=edits)
    book.fire_open_event()
    assert book.messages == [
        [f"'Zoë''s fund.xlsm'!{f.name}", f.help, "xlalm", "|".join(a.help for a in f.arguments)]
        for f in declarations()
    ]


def test_greek_and_accented_text_survives_in_a_module(office, small):
    text = 'β₀ is Zoë\'s "growth" ' * 12
    vba = f"Public Function Spelt() As String\nSpelt = {literal(text)}\nEnd Function\n"
    assert office.open(small, vba=vba).run("Spelt") == text


def test_a_second_press_during_a_run_does_nothing_and_a_later_one_works(office, small):
    book, runs = office.open(small), []
    book.on_run_python = lambda _: runs.append(len(runs) or book.run(SIMULATE.macro))
    book.run(SIMULATE.macro)
    assert len(runs) == 1
    book.run(SIMULATE.macro)
    assert len(runs) == 2


def test_a_long_formula_is_asked_for_until_it_is_done(office, small):
    book, answer = office.open(small), udfs.ALM_INVERT(*CALLS[INVERT])
    book.on_call_function = mock.Mock(side_effect=[[[WORKING, "Searching"]]] * 3 + [answer])
    book.recalculate()
    assert book.read(INVERT, "A1:B3") == answer
    assert [call.args[1] for call in book.on_call_function.call_args_list] == [
        INVERT,
        *["ANSWER"] * 3,
    ]


@pytest.mark.parametrize(("cells", "is_cut"), [("A1:B2", True), ("A1:B3", False), ("A1", False)])
def test_a_result_that_has_outgrown_its_array_says_so(office, small, cells, is_cut):
    edits = {"Application.Caller": f'ThisWorkbook.Worksheets(1).Range("{cells}")'}
    book, answer = office.open(small, edits=edits), udfs.ALM_INVERT(*CALLS[INVERT])
    book.recalculate()
    notice = "CUT SHORT. Select 3 rows by 2 columns, and enter the formula again."
    assert book.read(INVERT, "A1:B3") == (edited(answer, 0, 0, notice) if is_cut else answer)


def test_a_colleague_without_xlalm_is_warned_on_opening(office, small, tmp_path):
    book = office.open(small, edits={"ThisWorkbook.IsAddin Or": "False Or"})
    book.fire_open_event()
    assert book.messages == []
    book.settings["sheet"]["INTERPRETER_WIN"] = str(tmp_path / "absent.exe")
    book.fire_open_event()
    assert "close the file without saving" in book.messages[0]


def test_a_paused_starter_calls_nothing_and_shows_no_old_result(office):
    # LibreOffice's own CalculateFull does not call a macro's functions again.
    edits = {"Application.CalculateFull": 'TestMsgBox "calculated"'}
    book = office.open(built("surplus_frontier", True), edits=edits)
    book.recalculate()
    live = book.read("Live optimum")
    switch = f"A{[row[0] for row in book.read('Start')].index('live') + 1}"
    book.calls.clear()
    book.write("Start", switch, "paused")
    book.write("assets", "B5", book.value("assets", "B5"))
    paused = [cell for row in book.read("Live optimum") for cell in row]
    assert book.calls == []
    assert not any(isinstance(cell, float) for cell in paused)
    assert any(str(cell).startswith("Paused. Choose live") for cell in paused)
    book.write("Start", switch, "live")
    assert book.read("Live optimum") == live
    book.run(RECALCULATE.macro)
    assert book.messages == ["calculated"]


@pytest.mark.parametrize("release", ["1653aa8", "8ae529f"])
def test_a_starter_of_an_earlier_release_still_calculates(office, release, tmp_path):
    """It holds xlwings's VBA, which is not ours to keep, so that release builds it afresh."""
    command = ["git", "archive", "--format=zip", release]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip("needs the repository's history")
    ZipFile(BytesIO(archive.stdout)).extractall(tmp_path)
    new = [sys.executable, "-m", "xlalm", "new", "old.xlsm", "--example", "surplus_frontier"]
    subprocess.run(new, cwd=tmp_path, check=True, capture_output=True)
    book = office.open(tmp_path / "old.xlsm")
    stored = openpyxl.load_workbook(tmp_path / "old.xlsm", data_only=True)["Live optimum"]["C6"]
    book.recalculate()
    assert len(book.calls) >= 4
    assert all(result[0][0] != "#VALUE!" for _, _, result in book.calls)
    assert book.value("Live optimum", "C6") == pytest.approx(stored.value)

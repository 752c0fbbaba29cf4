"""Every worksheet function, through xlwings's own registration, call and conversion code."""

import subprocess
import sys

import pytest

from tests.samples import CALLS, MODEL, POLICY, edited, message
from tests.xlwings_on_linux import NOT_AVAILABLE, OMITTED, SPILL, call_through_xlwings
from xlalm import udfs
from xlalm.functions import MAX_TEXT, declarations

ODD_CALLS = {
    "omitted": ("ALM_PATHS", [POLICY, MODEL, OMITTED, OMITTED]),
    "blank": ("ALM_PATHS", [POLICY, MODEL, None, ""]),
    "one row": ("ALM_SIMULATE", [POLICY, [["Scenarios", 256]], OMITTED]),
    "#N/A": ("ALM_SIMULATE", [edited(POLICY, 2, 2, NOT_AVAILABLE), MODEL, OMITTED]),
    "#SPILL!": ("ALM_SIMULATE", [edited(POLICY, 5, 1, SPILL), MODEL, OMITTED]),
}


@pytest.fixture(scope="module")
def excel():
    calls = {name: (name, arguments) for name, arguments in CALLS.items()} | ODD_CALLS
    results, registered, vba = call_through_xlwings(list(calls.values()))
    return dict(zip(calls, results, strict=True)), registered, vba


def test_every_function_gives_what_python_gives(excel):
    assert set(CALLS) == set(udfs.__all__)
    for name, arguments in CALLS.items():
        expected = getattr(udfs, name)(*arguments)
        assert len(expected) > 1, expected
        assert excel[0][name] == expected


def test_omitted_and_blank_arguments_take_the_default(excel):
    assert excel[0]["omitted"] == excel[0]["blank"] == udfs.ALM_PATHS(POLICY, MODEL)


def test_a_range_of_one_row_is_still_a_table(excel):
    assert excel[0]["one row"] == udfs.ALM_SIMULATE(POLICY, [["Scenarios", 256]])


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!"])
def test_an_error_cell_is_not_taken_for_a_blank_or_a_number(excel, error):
    assert f"holds the error {error}" in message(excel[0][error])


def test_functions_are_registered_with_help_and_are_not_volatile(excel):
    _, registered, vba = excel
    for declared in declarations():
        function = registered[declared.name]
        assert (function["category"], function["volatile"]) == ("xlalm", False)
        helps = [function["ret"]["doc"], *(argument["doc"] for argument in function["args"])]
        assert helps == [declared.help, *(argument.help for argument in declared.arguments)]
        assert all(0 < len(text) <= MAX_TEXT for text in helps)
    assert "Function INVERSE_ALM(policy, targets, Optional model, Optional method, Opt" in vba


def test_importing_the_functions_loads_neither_numba_nor_scipy():
    code = "import sys, xlalm.udfs; print(sorted({'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_simulation_loads_no_solver_and_no_file_reader():
    slow = {"scipy.optimize", "scipy.stats", "openpyxl"}
    code = f"import sys, xlalm.analyses.fund.simulation; print(sorted({slow} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"

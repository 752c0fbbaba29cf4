"""The worksheet functions and their arguments, through xlwings's DLL and real COM."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest

from tests.samples import CALLS, CASHFLOWS, MODEL, POLICY, edited, message
from tests.windows.reference import CASES
from tests.xlwings_on_linux import NOT_AVAILABLE, SPILL
from xlalm import udfs

ERRORS = {"#N/A": NOT_AVAILABLE, "#DIV/0!": -2146826281, "#REF!": -2146826265, "#SPILL!": SPILL}


def nearly(cell):
    return cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-9, abs=1e-9)


def test_no_function_is_left_out():
    assert set(udfs.__all__) <= set(CASES)


@pytest.mark.parametrize("case", CASES)
def test_a_function_gives_the_reference_answer(excel, reference, case):
    name, arguments = CASES[case]
    expected = reference["answers"][case]
    assert len(expected) > 1, expected
    assert excel.call(name, *arguments) == [list(map(nearly, row)) for row in expected]


@pytest.mark.parametrize("nothing", [{"omitted": True}, None, "", {"range": None}], ids=str)
def test_an_omitted_or_blank_argument_takes_the_default(excel, nothing):
    rows = excel.call("ALM_LIABILITY", CASHFLOWS, 0.03, nothing)
    assert rows == udfs.ALM_LIABILITY(CASHFLOWS, 0.03)


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_cell_is_not_taken_for_a_blank_or_a_number(excel, error):
    policy = edited(POLICY, 2, 2, {"error": ERRORS[error]})
    assert f"holds the error {error}" in message(excel.call("ALM_SIMULATE", policy, MODEL))


def test_dates_are_read_as_their_years(excel):
    header = ["Year", "Benefits"]
    dated = [[datetime(year, 12, 31, tzinfo=UTC), 100] for year in (2031, 2032, 2033)]
    expected = udfs.ALM_LIABILITY([header, [2031, 100], [2032, 100], [2033, 100]], 0.03)
    assert len(expected) > 1, expected
    assert excel.call("ALM_LIABILITY", [header, *dated], 0.03) == expected


def test_currency_is_read_as_its_amount(excel):
    cashflows = edited(CASHFLOWS, 1, 1, {"currency": Decimal("96.1234")})
    expected = udfs.ALM_LIABILITY(edited(CASHFLOWS, 1, 1, 96.1234), 0.03)
    assert excel.call("ALM_LIABILITY", cashflows, 0.03) == expected


def test_accents_come_back_as_they_went(excel):
    name = "Société Générale, Łódź €"
    history = edited(CALLS["ALM_ESTIMATE"][0], 0, 1, name)
    assert any(name in row for row in excel.call("ALM_ESTIMATE", history))


def test_a_range_object_is_read_as_its_cells(excel):
    rows = excel.call("ALM_LIABILITY", {"range": CASHFLOWS}, {"range": 0.03})
    assert rows == udfs.ALM_LIABILITY(CASHFLOWS, 0.03)


def test_an_error_in_a_range_object_is_named(excel):
    cashflows = {"range": edited(CASHFLOWS, 2, 1, {"error": NOT_AVAILABLE})}
    assert "holds the error #N/A" in message(excel.call("ALM_LIABILITY", cashflows, 0.03))

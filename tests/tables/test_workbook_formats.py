"""Every format gives the same cells, and every file that cannot is refused by name."""

from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from tests.samples import MODEL, POLICY, edited
from tests.tables.files import SHEET, converted, rewrite, write_ods, write_workbook
from xlalm.analyses.fund.simulation import read_case
from xlalm.errors import InputError
from xlalm.tables.cells import NOT_CALCULATED
from xlalm.tables.files.study import load_study
from xlalm.tables.files.workbook_files import read_sheets
from xlalm.tables.grid import Grid


def cells_of(path, sheet="policy"):
    return read_sheets(path, sheet.__eq__)[sheet].rows


def case_of(path):
    tables = load_study(path).tables
    return read_case(tables["policy"], tables.get("model"))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    kinds = [
        ["A title", None, None],
        ["Café  Ω", datetime(2024, 2, 29), True],
        ["=1/0", "=NA()", "=SQRT(-1)"],
        ['=""', "=1/8", '="a"&"b"'],
        ["Bonds", 0.04, 0.04],
        [None, "=1-1", -1e-9],
    ]
    path = tmp_path_factory.mktemp("formats") / "a study.xlsx"
    book = openpyxl.load_workbook(write_workbook(path, policy=POLICY, model=MODEL, kinds=kinds))
    sheet = book["kinds"]
    sheet.merge_cells("A1:C1")
    sheet.merge_cells("A5:A6")
    sheet["B5"].number_format = "0.0%"
    sheet["C5"].number_format = '[Red]0.00" days"'
    sheet["B5"].comment = sheet["A2"].comment = openpyxl.comments.Comment("Not this", "me")
    book["policy"].row_dimensions[3].hidden = True
    book.save(path)
    return path


@pytest.mark.parametrize("extension", ["xlsx", "xlsm", "xls", "ods"])
def test_every_format_reads_alike(soffice, original, extension):
    path = converted(soffice, original, extension)
    assert case_of(path) == read_case(Grid.of("policy", POLICY), Grid.of("model", MODEL))
    title, plain, errors, *rest = cells_of(path, "kinds")
    assert errors[:2] == ("#DIV/0!", "#N/A")
    assert errors[2] in ("#NUM!", "#VALUE!")
    assert [title, plain, *rest] == [
        ("A title", None, None),
        ("Café Ω", date(2024, 2, 29), True),
        (None, 0.125, "ab"),
        ("Bonds", 0.04, 0.04),
        ("Bonds", 0, -1e-9),
    ]


@pytest.mark.parametrize("name", ["EIOPA_RFR_20221231_Term_Structures.xlsx", "histretSP.xls"])
def test_numbers_agree_with_another_reader(outside, name):
    book = CalamineWorkbook.from_path(outside / name)
    sheet = book.sheet_names[2]
    theirs = Grid.of(sheet, book.get_sheet_by_name(sheet).to_python(skip_empty_area=False))
    ours = cells_of(outside / name, sheet)
    numbers = [(r, c) for r, c in theirs.filled() if not isinstance(theirs.rows[r][c], str)]
    assert len(numbers) > 300
    assert all(ours[r][c] == theirs.rows[r][c] for r, c in numbers)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (b'<c r="C3" t="e"><v>#SPILL!</v></c>', "the error #SPILL!"),
        (b'<c r="C3" t="e" cm="1" vm="1"><f>X</f><v>#VALUE!</v></c>', "the error #SPILL"),
        (b'<c r="C3" t="str"><f>X</f></c>', "never been calculated"),
    ],
)
def test_a_bad_optional_cell_is_no_blank(tmp_path, cell, message):
    path = write_workbook(tmp_path / "s.xlsx", policy=edited(POLICY, 2, 2, 77))
    rewrite(path, SHEET, lambda old: [old.replace(b'<c r="C3" t="n"><v>77</v></c>', cell)])
    with pytest.raises(InputError, match=f"{message}.*cell C3"):
        case_of(path)


def test_a_placeholder_zero_is_no_result_and_dates_may_count_from_1904(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet("policy")
        sheet.write_row(0, 0, ["=1/50", 0])
        sheet.write_formula(0, 2, "=1/50", None, 0.02)
        sheet.write_datetime(0, 3, date(2030, 1, 31), book.add_format({"num_format": "mmm yy"}))
    assert cells_of(tmp_path / "s.xlsx") == ((NOT_CALCULATED, 0, 0.02, date(2030, 1, 31)),)


def test_an_ods_formula_never_calculated(tmp_path):
    row = '<table:table-row><table:table-cell table:formula="of:=1"/></table:table-row>'
    assert cells_of(write_ods(tmp_path / "s.ods", row)) == ((NOT_CALCULATED,),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf<html><table>", "web page"),
        ("Year;Rate\r\n1;2".encode("utf-16"), "If it is CSV"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
    ],
)
def test_files_that_only_look_like_workbooks(tmp_path, content, message):
    (tmp_path / "s.xls").write_bytes(content)
    with pytest.raises(InputError, match=rf"s\.xls: .*{message}"):
        load_study(tmp_path / "s.xls")


def test_an_ods_with_a_password(tmp_path):
    with pytest.raises(InputError, match="has a password"):
        load_study(write_ods(tmp_path / "s.ods", "", "<manifest:encryption-data/>"))


def test_an_xls_with_a_password(soffice, original, tmp_path):
    content = converted(soffice, original, "xls").read_bytes()
    # The record after the first becomes FILEPASS, which says that the rest is encrypted.
    at = content.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    (tmp_path / "s.xls").write_bytes(content[:at] + b"\x2f\x00" + content[at + 2 :])
    with pytest.raises(InputError, match="has a password"):
        load_study(tmp_path / "s.xls")


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_harmless(original, where, change):
    content = bytearray(original.read_bytes())
    content[int(where * len(content))] ^= change
    damaged = original.with_name("damaged.xlsx")
    damaged.write_bytes(content)
    try:
        found = case_of(damaged)
    except InputError:
        return
    assert found == case_of(original)

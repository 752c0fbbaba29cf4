from io import BytesIO
from itertools import pairwise
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from xlalm.report.blocks import (
    CHART_DATA,
    CHART_HEIGHT,
    Cell,
    Chart,
    Charts,
    Column,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
)
from xlalm.report.drawing import draw
from xlalm.report.geometry import ROW, measure
from xlalm.report.paging import LANDSCAPE_PAGE, PAGE
from xlalm.report.styles import Styles


def drawn(*blocks, title="Title"):
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        draw(Sheet("S", title, "About", blocks), workbook.add_worksheet("It's"), Styles(workbook))
    return file


def read(*blocks):
    return openpyxl.load_workbook(drawn(*blocks)).active


def numbers(n_rows, n_columns=2):
    columns = [Column(f"Asset {index}") for index in range(n_columns)]
    return Table(columns, [[row] * n_columns for row in range(n_rows)])


def chart(table, kind="line", text="Text"):
    return Charts([Chart(kind, text, table, [Series(text, 1)], text, text)] * 2)


@pytest.mark.parametrize(
    "text", ["=1+1", "{=1+1}", "https://example.com", "007", "=S!$A$1", "S!A1", "<r>&</r>"]
)
def test_text_stays_text(text):
    table = Table([Column(text, group=text), Column(text, group=text)], [[text, 1]])
    file = drawn(Heading(text), Note(text), table, chart(table, text=text), title=text)
    cells = [cell for row in openpyxl.load_workbook(file).active for cell in row]
    written = [(cell.data_type, cell.hyperlink) for cell in cells if cell.value == text]
    assert written == [("s", None)] * 7
    # The only references in the chart are its x and y values.
    assert ZipFile(file).read("xl/charts/chart1.xml").count(b"<c:f>") == 2


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=20))
def test_numbers_come_back_to_the_last_digit(values):
    values = [*values, 0.1 + 0.2]
    sheet = read(Table([Column("x")], [[value] for value in values]))
    assert [cell.value for cell in sheet["A"][4 : 4 + len(values)]] == values


def test_a_cells_format_beats_its_columns_which_beats_its_rows():
    columns = [Column("a", "0.0"), Column("b", "0.0"), Column("c")]
    sheet = read(Table(columns, [[Cell(1, "0"), 1, 1]], row_formats=["0%"]))
    assert [cell.number_format for cell in sheet[5][:3]] == ["0", "0.0", "0%"]


def test_a_published_column_always_says_so():
    assert read(Table([Column("New", published=True)], [[1]]))["A4"].value == "New (published)"


def test_columns_and_rows_grow_with_their_content():
    sheet = read(Table([Column("x", "#,##0.00")], [[-1234567890123.0]]), Note("word " * 200))
    assert sheet.column_dimensions["A"].width > len("-1,234,567,890,123.00") - 3
    assert sheet.row_dimensions[7].height > 6 * 12


def test_a_wide_table_keeps_its_labels_in_view_and_prints_legibly():
    sheet = read(numbers(3, 500))
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("B5", "$4:$4")
    assert sheet.print_title_cols == "$A:$A"
    assert sheet.page_setup.fitToWidth > 10
    assert not sheet.sheet_view.showGridLines


@pytest.mark.parametrize(
    ("kind", "tag"),
    [
        ("line", "lineChart"),
        ("scatter", "scatterChart"),
        ("area", "areaChart"),
        ("bar", "barChart"),
    ],
)
def test_a_chart_plots_its_tables_cells(kind, tag):
    table = numbers(5)
    xml = ZipFile(drawn(table, chart(table, kind))).read("xl/charts/chart1.xml").decode()
    assert f"<c:{tag}>" in xml
    assert "'It''s'!$B$5:$B$9" in xml


def test_a_sheet_a_little_too_long_is_shrunk_to_one_page():
    assert read(numbers(55)).page_setup.fitToHeight in (None, 1)
    assert read(numbers(140)).page_setup.fitToHeight == 0


@pytest.mark.parametrize("n_rows", range(7, 80, 6))
def test_no_chart_is_cut_by_the_end_of_a_page(n_rows):
    table = numbers(n_rows)
    geometry = measure(Sheet("S", "Title", "About", [table, chart(table), chart(table)]))
    paging = geometry.paging
    if paging.tall == 1:
        assert not paging.breaks
        return
    page_width, page_height = LANDSCAPE_PAGE if paging.landscape else PAGE
    scale = min(1, page_width / sum(geometry.widths))
    for top in geometry.tops[1:]:
        bottom = top + CHART_HEIGHT // ROW
        edges = pairwise([0, *paging.breaks, len(geometry.heights)])
        (start,) = (first for first, last in edges if first <= top and bottom <= last)
        assert scale * sum(geometry.heights[start:bottom]) <= page_height


def test_chart_data_stays_on_the_sheet_and_off_the_page():
    table = numbers(200)
    sheet = read(chart(table), CHART_DATA, table)
    (heading,) = (cell for cell in sheet["A"] if cell.value == CHART_DATA.text)
    assert sheet.print_area.endswith(f"${heading.row - 1}")
    assert sheet.cell(heading.row + 201, 1).value == 199
    assert sheet.page_setup.fitToHeight in (None, 1)


def test_a_subtitle_fits_in_the_columns_that_every_page_repeats():
    sheet = read(numbers(3, 60))
    assert sheet.print_title_cols == "$A:$A"
    assert not sheet.merged_cells.ranges
    assert sheet.column_dimensions["A"].width > 40


def test_prose_has_room_beside_wide_numbers():
    columns = [*[Column("x", "#,##0")] * 7, Column("Why", prose=True)]
    table = Table(columns, [[*[6.5e11] * 7, "word " * 20]])
    assert max(measure(Sheet("S", "Title", "About", [numbers(1, 8), table])).heights) < 4 * ROW

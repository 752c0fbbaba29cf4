"""What result sheets and starters both do to an XlsxWriter worksheet."""

from typing import Any

from xlsxwriter.utility import quote_sheetname

_A4 = 9
# Excel recalculates on opening any file whose calculation engine is older than its own.
_CURRENT_ENGINE = 191029


class _Exact(float):
    """XlsxWriter prints 16 digits, but a double may need 17 to be read back unchanged."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def write_cell(worksheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """Write by type, so that no text is ever taken for a formula, a link or a number."""
    if value is None or value == "":
        worksheet.write_blank(row, column, None, style)
    elif isinstance(value, bool):
        worksheet.write_boolean(row, column, value, style)
    elif not isinstance(value, str):
        worksheet.write_number(row, column, _Exact(value), style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would pass this through as its own markup.
        worksheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    else:
        worksheet.write_string(row, column, value, style)


def link_to_sheet(worksheet: Any, row: int, column: int, sheet: str) -> None:
    """Write the cell's text and look afterwards."""
    worksheet.write_url(row, column, f"internal:{quote_sheetname(sheet)}!A1")


def set_up_page(worksheet: Any, landscape: bool, source: str) -> None:
    """A4 with no gridlines. `source` stands at the left of the footer, in Excel's codes."""
    worksheet.hide_gridlines(2)
    worksheet.set_paper(_A4)
    if landscape:
        worksheet.set_landscape()
    worksheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    worksheet.set_footer(f"&L&8{source}&C&8&A&R&8Page &P of &N")


def keep_stored_results(workbook: Any) -> None:
    """Ask for no calculation on opening, which could spread to every open workbook."""
    workbook.set_calc_mode("auto", _CURRENT_ENGINE)
    workbook.calc_on_load = False

"""Draws a `Sheet` on an XlsxWriter worksheet. It opens and saves no file."""

from typing import Any

from xlalm import __version__
from xlalm.report import styles as palette
from xlalm.report.blocks import Cell, Charts, Heading, Note, Sheet, Table, Value
from xlalm.report.charts import build_chart
from xlalm.report.geometry import Geometry, header_groups, measure, width_of
from xlalm.report.styles import Styles
from xlalm.report.worksheets import link_to_sheet, set_up_page, write_cell

_MOST_FROZEN_HEIGHT = 240


def draw(sheet: Sheet, worksheet: Any, styles: Styles) -> None:
    """Write `sheet` on an XlsxWriter worksheet."""
    geometry = measure(sheet)
    for column, width in enumerate(geometry.widths):
        worksheet.set_column_pixels(column, column, width)
    for row, height in enumerate(geometry.heights):
        worksheet.set_row_pixels(row, height)

    def paragraph(row: int, text: str, **look: object) -> None:
        _write(worksheet, row, 0, geometry.text_columns - 1, text, styles(text_wrap=True, **look))

    paragraph(0, sheet.title, **palette.TITLE)
    paragraph(1, sheet.about, font_color=palette.GREY)
    placed = list(zip(sheet.blocks, geometry.tops, strict=True))
    bodies = {block: top + block.header_rows for block, top in placed if isinstance(block, Table)}
    for block, top in placed:
        match block:
            case Heading(text):
                paragraph(top, text, **palette.HEADING)
            case Note(text, warning=True):
                paragraph(top, text, font_color=palette.WARNING_TEXT, bg_color=palette.WARNING_FILL)
            case Note(text):
                paragraph(top, text, valign="top")
            case Table():
                _draw_table(block, top, geometry, worksheet, styles)
            case Charts(charts):
                for place, chart in enumerate(charts):
                    native = build_chart(
                        chart, styles.workbook, worksheet.name, bodies[chart.table]
                    )
                    offset = 1 + width_of(charts[:place])
                    options = {"x_offset": offset, "description": chart.title, "object_position": 2}
                    worksheet.insert_chart(top, 0, native, options)
    _keep_headers_in_view(sheet, bodies, geometry, worksheet)
    _set_up_printing(geometry, worksheet)


def _draw_table(table: Table, top: int, geometry: Geometry, worksheet: Any, styles: Styles) -> None:
    def header(index: int, **look: object) -> Any:
        fill = palette.PUBLISHED_HEADER if table.columns[index].published else palette.NAVY
        return styles(**palette.HEADER | {"bg_color": fill, "text_wrap": True} | look)

    body = top + table.header_rows
    if table.header_rows == 2:
        for name, first, last in header_groups(table):
            rules = {"bottom": 1, "left": 1, "border_color": "white"} if name else {}
            _write(worksheet, top, first, last, name, header(first, align="center", **rules))
    for index, column in enumerate(table.columns):
        cells = [table.cell(row, index) for row in range(len(table.rows))]
        has_numbers = any(not isinstance(cell.value, str | None) for cell in cells)
        align = "right" if has_numbers and index >= table.label_columns else "left"
        last = max(index, geometry.text_columns - 1) if column.prose else index
        if table.header_rows:
            style = header(index, align=align, indent=1)
            _write(worksheet, body - 1, index, last, column.caption, style)
        for row, cell in enumerate(cells, body):
            style = styles(align=align, **_look(cell, column.published))
            if cell.link:
                link_to_sheet(worksheet, row, index, cell.link)
            _write(worksheet, row, index, last, cell.value, style)


def _look(cell: Cell, published: bool) -> dict[str, object]:
    look: dict[str, object] = {"indent": 1, "bottom": 1, "bottom_color": palette.RULE}
    look |= {"text_wrap": True} if isinstance(cell.value, str) else {"num_format": cell.format}
    if cell.heat is not None:
        look["bg_color"] = palette.heat_colour(cell.heat)
    elif published:
        look["bg_color"] = palette.PUBLISHED_FILL
    if cell.link:
        look |= palette.LINK
    return look | {"bold": cell.bold}


def _write(worksheet: Any, row: int, first: int, last: int, value: Value, style: Any) -> None:
    if last > first:
        worksheet.merge_range(row, first, row, last, "", style)
    write_cell(worksheet, row, first, value, style)


def _keep_headers_in_view(
    sheet: Sheet, bodies: dict[Table, int], geometry: Geometry, worksheet: Any
) -> None:
    """Pin a header only where no other table or chart can pass under it, which would mislead."""
    rows = 1
    last = next((x for x in reversed(sheet.printed_blocks) if isinstance(x, Table | Charts)), None)
    if isinstance(last, Table) and last.header_rows:
        body = bodies[last]
        worksheet.repeat_rows(body - last.header_rows, body - 1)
        if len(bodies) == 1 and sum(geometry.heights[:body]) <= _MOST_FROZEN_HEIGHT:
            rows = body
    if geometry.pinned_columns:
        worksheet.repeat_columns(0, geometry.pinned_columns - 1)
    worksheet.freeze_panes(rows, geometry.pinned_columns)


def _set_up_printing(geometry: Geometry, worksheet: Any) -> None:
    paging, (n_rows, n_columns) = geometry.paging, geometry.printed
    set_up_page(worksheet, paging.landscape, f"xlalm {__version__}")
    worksheet.print_area(0, 0, n_rows - 1, n_columns - 1)
    worksheet.fit_to_pages(paging.wide, paging.tall)
    worksheet.set_h_pagebreaks(paging.breaks)

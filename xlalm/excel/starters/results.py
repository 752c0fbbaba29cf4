"""The live formulas of a starter, with their real results stored beside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from xlalm.errors import XlalmError
from xlalm.excel.starters.canvas import TOP, Canvas, alignments
from xlalm.excel.starters.inputs import LAST_ROW, MOST_ASSETS, Inputs
from xlalm.excel.starters.plan import Example, Fans, From, Live, Page, Plot
from xlalm.functions import Cells
from xlalm.realfund.rules.books import LINES
from xlalm.report.blocks import CHART_HEIGHT
from xlalm.report.geometry import ROW
from xlalm.report.styles import HEADER, HEADING, WARNING_TEXT
from xlalm.simulation.measures import ASSETS, BUFFER, LIABILITIES

CHART_ROWS = CHART_HEIGHT // ROW + 2
SWITCH, PAUSED = "Live_results", "paused"
"""The name of the cell that pauses the formulas, and the word that does it."""
_WHILE_PAUSED = "Paused. Choose live on the sheet Start to see results."
_MONEY = {ASSETS.name, LIABILITIES.name, BUFFER.name} | {
    line.quantity for line in LINES if line.quantity and line.unit == "money"
}
_ROOM_TO_GROW = 5
"""Rows between a result and a chart under it."""
_FORMATTED_ROWS, _FORMATTED_COLUMNS = 60, 12
_NO_REASON = "No result. Clear the cells below, enable macros, or press Check set-up on Start."


@dataclass(frozen=True)
class Placed:
    """A result and its first cell. The two rows above hold its name and any error's reason."""

    live: Live
    sheet: str
    row: int
    column: int
    formula: str
    cells: Cells

    @property
    def reference(self) -> str:
        """All that it may spill into."""
        corner = (self.row + LAST_ROW, self.column + MOST_ASSETS + _FORMATTED_COLUMNS)
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(self.row, self.column, *corner)}"


@dataclass(frozen=True)
class PlacedPlot:
    plot: Plot | Fans
    sheet: str
    row: int
    column: int


def place(
    example: Example, inputs: Mapping[str, Inputs]
) -> tuple[dict[str, Placed], list[PlacedPlot]]:
    """Calculate every result, and give it and every chart a place."""
    results: dict[str, Placed] = {}
    plots = []
    blocks = (block for page in example.pages for block in page.live if isinstance(block, Live))
    used = {each.name for block in blocks for each in block.arguments if isinstance(each, From)}

    def feeds_others(page: Page) -> bool:
        return any(isinstance(block, Live) and block.name in used for block in page.live)

    for page in sorted(example.pages, key=feeds_others, reverse=True):
        # With no inputs beside them, results start a row lower, under the sheet's description.
        top = row = TOP if page.name in inputs else TOP + 1
        column = inputs[page.name].width + 1 if page.name in inputs else 0
        beside = None
        for block in page.live:
            if not isinstance(block, Live):
                plots.append(PlacedPlot(block, page.name, row, column))
                row += CHART_ROWS + 2
                continue
            arguments = [_argument(each, inputs, results) for each in block.arguments]
            call = f"{block.function}({','.join(text for text, _ in arguments)})"
            formula = f'=IF({SWITCH}="{PAUSED}","Paused",{call})'
            cells = calculate(block.function, *(value for _, value in arguments))
            if cells[0][0] == "#VALUE!":
                raise XlalmError(f"The example {example.name} does not run: {cells[0][1]}")
            if beside:
                row, column = top, beside
            results[block.name] = Placed(block, page.name, row, column, formula, cells)
            row, beside = row + len(cells) + _ROOM_TO_GROW, column + len(cells[0]) + 1
    return results, plots


def calculate(function: str, *arguments: object) -> Cells:
    """The cells that the worksheet function of this name returns."""
    cells: Cells = getattr(import_module("xlalm.udfs"), function)(*arguments)
    return cells


def draw_result(result: Placed, canvas: Canvas) -> None:
    """Write a live formula with its stored cells, its formats and its heading."""
    top, left, cells, live = result.row, result.column, result.cells, result.live
    header = cells[0]
    aligns = alignments(cells)
    right = left + len(header) - 1
    # The stored range is what Excel takes for the spill, so the values in it do not block it.
    style = canvas.styles(align=aligns[0], indent=1, **HEADER)
    canvas.fit(top, left, header[0])
    canvas.sheet.write_dynamic_array_formula(
        top, left, top + len(cells) - 1, right, result.formula, style, header[0]
    )
    for across in range(1, len(header)):
        canvas.fit(top, left + across, header[across], align=aligns[across], **HEADER)
    for down in range(1, len(cells) + _FORMATTED_ROWS):
        row = cells[down] if down < len(cells) else []
        of_row = live.formats.get(str(row[0]), live.number_format) if row else live.number_format
        if live.money and row:
            label = str(row[header.index("Risk measure")])
            of_row = live.money if any(f"-{name}" in label for name in _MONEY) else of_row
        for across in range(len(header) + _FORMATTED_COLUMNS):
            known = across < len(header)
            shown = live.formats.get(str(header[across]), of_row) if known else of_row
            look = {"num_format": shown, "align": aligns[across] if known else "right", "indent": 1}
            if across < len(row):
                if shown == "General" and _has_long_tail(row[across]):
                    look["num_format"] = "#,##0.00##"
                canvas.fit(top + down, left + across, row[across], **look)
            else:
                canvas.put(top + down, left + across, None, **look)
    if header[0] == "Parameter" and any(row[0] in live.formats for row in cells):
        _keep_formats_with_their_rows(result, canvas)
    if live.money:
        _format_by_measure(result, canvas)
    more_headings = {"type": "no_blanks", "format": canvas.styles.workbook.add_format(HEADER)}
    canvas.sheet.conditional_format(top, right + 1, top, right + MOST_ASSETS, more_headings)
    canvas.put(top - 2, left, f"{live.name}: {live.function}", **HEADING)
    _draw_reason(result, range(left, right + 1), canvas)


def _keep_formats_with_their_rows(result: Placed, canvas: Canvas) -> None:
    """A new lever moves the rows below it, and ten years would then read as 1000%."""
    top, left, live = result.row, result.column, result.live
    corner = (top + len(result.cells) + _FORMATTED_ROWS, left + len(result.cells[0]) - 1)
    label = xl_rowcol_to_cell(top + 1, left, col_abs=True)
    rules = {f'={label}="{name}"': shown for name, shown in live.formats.items()}
    _format_where(rules, live.number_format, (top + 1, left, *corner), canvas)


def _format_by_measure(result: Placed, canvas: Canvas) -> None:
    """Money or a percentage, by the measure that the row holds now, as targets come and go."""
    top, header, live = result.row, result.cells[0], result.live
    bottom = top + len(result.cells) + _FORMATTED_ROWS
    label = xl_rowcol_to_cell(top + 1, result.column + header.index("Risk measure"), col_abs=True)
    is_money = ",".join(f'ISNUMBER(FIND("-{name}",{label}))' for name in sorted(_MONEY))
    for column, heading in enumerate(header, result.column):
        if heading not in live.formats:
            cells = (top + 1, column, bottom, column)
            _format_where({f"=OR({is_money})": live.money}, live.number_format, cells, canvas)


def _format_where(
    formats: Mapping[str, str], otherwise: str, cells: tuple[int, int, int, int], canvas: Canvas
) -> None:
    """Give `cells` the number format of the first formula in `formats` that is true."""
    for condition, shown in {**formats, "=TRUE": otherwise}.items():
        look = canvas.styles.workbook.add_format({"num_format": shown})
        rule = {"type": "formula", "criteria": condition, "format": look, "stop_if_true": True}
        canvas.sheet.conditional_format(*cells, rule)


def _has_long_tail(value: object) -> bool:
    return isinstance(value, float) and abs(value) >= 0.001 and round(value, 6) != value


def _draw_reason(result: Placed, columns: range, canvas: Canvas) -> None:
    """An error's reason spills into a narrow heading, so repeat it where it can be read."""
    first, second = (xl_rowcol_to_cell(result.row, column) for column in columns[:2])
    reason = f'IF(ISERROR({first}),IF(ISTEXT({second}),{second},"{_NO_REASON}"),"")'
    formula = f'=IF({SWITCH}="{PAUSED}","{_WHILE_PAUSED}",{reason})'
    look = {"font_color": WARNING_TEXT, "text_wrap": True}
    canvas.widen(columns, result.live.width)
    canvas.merge(result.row - 1, columns, **look)
    canvas.sheet.write_formula(result.row - 1, columns[0], formula, canvas.styles(**look), "")
    canvas.heighten(result.row - 1, 50)


def _argument(
    argument: From | str, inputs: Mapping[str, Inputs], results: Mapping[str, Placed]
) -> tuple[str, object]:
    """As the formula spells it, and as the function receives it."""
    if isinstance(argument, str):
        return f'"{argument}"', argument
    if argument.name in results:
        return results[argument.name].reference, results[argument.name].cells
    table = inputs[argument.name]
    if argument.first_value:
        return f"{quote_sheetname(table.name)}!$A${TOP + 2}", table.rows[1][0]
    return table.reference, table.rows

"""Charts of live results. They read a hidden sheet, since a result changes its size.

In a scatter chart Excel plots an empty text as zero and skips #N/A, and a result's columns move
when an asset is added. So that sheet finds each column by its heading, and fills up with #N/A.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from xlalm.excel.starters.fans import fan_charts, free_column
from xlalm.excel.starters.plan import Fans, Plot
from xlalm.excel.starters.results import Placed, PlacedPlot
from xlalm.report.blocks import Chart, Series, Table
from xlalm.report.charts import build_chart

DATA_SHEET = "Chart data"
MOST_POINTS = 200


def draw_plots(plots: Sequence[PlacedPlot], results: Mapping[str, Placed], workbook: Any) -> None:
    """Add the starter's charts, and the hidden sheet that feeds them."""
    data = workbook.add_worksheet(DATA_SHEET)
    data.hide()
    for placed in plots:
        plot, result = placed.plot, results[placed.plot.of]
        if isinstance(plot, Fans):
            fans = fan_charts(result, data)
            charts = {fan.title: build_chart(fan, workbook, DATA_SHEET, 1) for fan in fans}
        else:
            charts = {plot.title: _scatter(plot, result, data, workbook)}
        sheet = workbook.get_worksheet_by_name(placed.sheet)
        for place, (title, chart) in enumerate(charts.items()):
            options = {"description": title, "object_position": 2, "y_offset": 2}
            options["x_offset"] = place * chart.width
            sheet.insert_chart(placed.row, placed.column, chart, options)


def _scatter(plot: Plot, result: Placed, data: Any, workbook: Any) -> Any:
    left = free_column(data)
    xs, *all_ys = (
        _draw_column(data, column, result, heading)
        for column, heading in enumerate((plot.x, *plot.ys), left)
    )
    series = [
        Series(name, y, left, style="points" if plot.points else "solid", rows=range(MOST_POINTS))
        for y, name in enumerate(plot.ys, left + 1)
    ]
    axes = (plot.x, plot.y_title, plot.x_format, plot.y_format)
    described = Chart("scatter", plot.title, Table((), ()), series, *axes)
    chart = build_chart(described, workbook, DATA_SHEET, 1)
    for drawn, ys in zip(chart.series, all_ys, strict=True):
        # Left to itself, XlsxWriter would see #N/A and store the x values as text.
        chart.formula_data[drawn["cat_data_id"]] = xs
        chart.formula_data[drawn["val_data_id"]] = ys
    return chart


def _draw_column(data: Any, column: int, result: Placed, heading: str) -> list[float | None]:
    """Write the formulas for one column of `result`, and return their numbers."""
    at = result.cells[0].index(heading)
    numbers = [None if isinstance(cell := row[at], str) else cell for row in result.cells[1:]]
    numbers = (numbers + [None] * MOST_POINTS)[:MOST_POINTS]
    data.write_string(0, column, heading)
    for row, number in enumerate(numbers, 1):
        spill = result.reference
        found = f'INDEX({spill},{row + 1},MATCH("{heading}",INDEX({spill},1,0),0))'
        stored = "#N/A" if number is None else number
        data.write_formula(row, column, f"=IF(ISNUMBER({found}),{found},NA())", None, stored)
    return numbers

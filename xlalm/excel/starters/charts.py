"""Charts of live results.

Excel plots an empty text as zero and skips #N/A, and a result's columns move when an asset is
added. So a chart reads a hidden sheet that finds each column by its heading.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from xlalm.excel.starters.canvas import Canvas
from xlalm.excel.starters.plan import Plot
from xlalm.excel.starters.results import CHART_ROWS, Placed, PlacedPlot
from xlalm.report.blocks import Chart, Series, Table
from xlalm.report.charts import build_chart

DATA_SHEET = "Chart data"
MOST_POINTS = 200


def draw_plots(
    plots: Sequence[PlacedPlot],
    results: Mapping[str, Placed],
    canvases: Mapping[str, Canvas],
    workbook: Any,
) -> None:
    data = workbook.add_worksheet(DATA_SHEET)
    data.hide()
    left = 0
    for placed in plots:
        plot = placed.plot
        xs, *all_ys = (
            _draw_column(data, column, results[plot.of], heading)
            for column, heading in enumerate((plot.x, *plot.ys), left)
        )
        chart = build_chart(_chart(plot, left), workbook, DATA_SHEET, 1)
        for series, ys in zip(chart.series, all_ys, strict=True):
            # Left to itself, XlsxWriter would see #N/A and store the x values as text.
            chart.formula_data[series["cat_data_id"]] = xs
            chart.formula_data[series["val_data_id"]] = ys
        canvas = canvases[placed.sheet]
        options = {"description": plot.title, "object_position": 2}
        canvas.sheet.insert_chart(placed.row, placed.column, chart, options)
        canvas.reach(placed.row + CHART_ROWS)
        left += 1 + len(plot.ys)


def _chart(plot: Plot, left: int) -> Chart:
    series = [
        Series(name, y, left, style="points" if plot.points else "solid", rows=range(MOST_POINTS))
        for y, name in enumerate(plot.ys, left + 1)
    ]
    axes = (plot.x, plot.y_title, plot.x_format, plot.y_format)
    return Chart("scatter", plot.title, Table((), ()), series, *axes)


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

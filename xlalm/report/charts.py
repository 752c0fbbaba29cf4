"""Native Excel charts, linked to the cells of a table on the same sheet."""

from typing import Any

from xlalm.report.blocks import Chart, Series
from xlalm.report.geometry import CHART_HEIGHT, CHART_WIDTH
from xlalm.report.styles import GREY, NAVY, RULE, SERIES

_TYPES = {"line": "line", "scatter": "scatter", "area": "area", "bar": "column"}


def build_chart(chart: Chart, workbook: Any, sheet_name: str, first_row: int) -> Any:
    """The XlsxWriter chart, for a table whose figures start on `first_row`."""
    options = {"type": _TYPES[chart.kind]}
    if chart.kind == "scatter":
        options["subtype"] = "straight_with_markers"
    elif chart.stacked:
        options["subtype"] = "stacked"
    native = workbook.add_chart(options)
    for place, series in enumerate(chart.series):
        rows = series.rows or range(len(chart.table.rows))
        top, bottom = first_row + rows[0], first_row + rows[-1]
        colour = SERIES[(place if series.colour is None else series.colour) % len(SERIES)]
        native.add_series(
            {
                "name": _literal(series.name),
                "categories": [sheet_name, top, series.x, bottom, series.x],
                "values": [sheet_name, top, series.y, bottom, series.y],
                **_look(chart, series, colour),
            }
        )
    native.set_title({"name": _literal(chart.title), "name_font": {"size": 11, "color": NAVY}})
    native.set_x_axis(_axis(chart.x_title, chart.x_format, chart.x_range, gridlines=False))
    native.set_y_axis(_axis(chart.y_title, chart.y_format, chart.y_range, gridlines=True))
    native.set_legend({"position": "bottom", "font": {"size": 9}, "none": len(chart.series) < 2})
    native.set_chartarea({"border": {"color": RULE}})
    native.set_size({"width": CHART_WIDTH, "height": CHART_HEIGHT})
    return native


def _look(chart: Chart, series: Series, colour: str) -> dict[str, object]:
    if chart.kind in ("area", "bar"):
        return {"fill": {"color": colour}, "border": {"none": True}, "gap": 60}
    if series.style == "points":
        paint = {"color": colour}
        marker = {"type": "circle", "size": 7, "fill": paint, "border": paint}
        return {"line": {"none": True}, "marker": marker}
    dash = "round_dot" if series.style == "dotted" else "solid"
    return {"line": {"color": colour, "width": 1.75, "dash_type": dash}, "marker": {"type": "none"}}


def _axis(
    title: str, number_format: str, limits: tuple[float | None, float | None], gridlines: bool
) -> dict[str, object]:
    return {
        "name": _literal(title),
        "name_font": {"size": 9, "bold": False, "color": GREY},
        "num_font": {"size": 9, "color": GREY},
        "num_format": number_format,
        "min": limits[0],
        "max": limits[1],
        "label_position": "low",
        "line": {"color": GREY},
        "major_gridlines": {"visible": gridlines, "line": {"color": RULE, "width": 0.5}},
    }


def _literal(text: str) -> str:
    """XlsxWriter takes a name like `Fund!A1` for a reference; an invisible joiner stops that."""
    return text.replace("!", "!\u2060")

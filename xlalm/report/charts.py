"""Native Excel charts, linked to the cells of a table on the same sheet."""

from typing import Any

from xlalm.report.blocks import Chart, Series
from xlalm.report.styles import GREY, NAVY, RULE, SERIES, heat_colour

_TYPES = {"bar": "column", "rows": "bar", "fan": "area"}
_ROWS = ("#C9CED6", NAVY, "#E08A1E", *SERIES[3:])
"""Light, dark and middling, so that they differ in grey too."""
_MARKERS = ("circle", "square", "diamond", "triangle")
"""In turn and ever larger, so that points differ in grey and none hides another."""


def build_chart(chart: Chart, workbook: Any, sheet_name: str, first_row: int) -> Any:
    """The XlsxWriter chart, for a table whose figures start on `first_row`."""
    options = {"type": _TYPES.get(chart.kind, chart.kind)}
    if chart.kind == "scatter":
        options["subtype"] = "straight_with_markers"
    elif chart.stacked or chart.kind == "fan":
        options["subtype"] = "stacked"
    native = lines = workbook.add_chart(options)
    if chart.kind == "fan":
        lines = workbook.add_chart({"type": "line"})
        native.combine(lines)
    for place, series in enumerate(chart.series):
        rows = series.rows or range(len(chart.table.rows))
        top = first_row + rows[0]
        bottom = first_row + rows[-1]
        (lines if series.shade is None else native).add_series(
            {
                "name": _literal(series.name or chart.table.columns[series.y].header),
                "categories": [sheet_name, top, series.x, bottom, series.x],
                "values": [sheet_name, top, series.y, bottom, series.y],
                **_look(chart, series, place),
            }
        )
    native.set_title({"name": _literal(chart.title), "name_font": {"size": 11, "color": NAVY}})
    x = _axis(chart.x_title, chart.x_format, chart.x_range, gridlines=False)
    y = _axis(chart.y_title, chart.y_format, chart.y_range, gridlines=True)
    if chart.kind == "rows":
        x, y = y | {"label_position": "high"}, x | {"reverse": True, "label_position": "low"}
    elif chart.kind == "fan":
        step = max(1, (len(chart.table.rows) + 3) // 10)
        x |= {"position_axis": "on_tick", "interval_unit": step, "interval_tick": step}
    native.set_x_axis(x)
    native.set_y_axis(y)
    unnamed = [place for place, series in enumerate(chart.series) if not series.name]
    legend = {"position": "bottom", "font": {"size": 9}, "delete_series": unnamed}
    native.set_legend(legend | {"none": len(chart.series) < 2})
    native.set_chartarea({"border": {"color": RULE}})
    native.set_size({"width": chart.size[0], "height": chart.size[1]})
    return native


def _look(chart: Chart, series: Series, place: int) -> dict[str, object]:
    palette = _ROWS if chart.kind == "rows" else SERIES
    colour = palette[(place if series.colour is None else series.colour) % len(palette)]
    if series.shade is not None:
        fill = {"color": heat_colour(series.shade)} if series.shade else {"none": True}
        return {"fill": fill, "border": {"none": True}}
    if chart.kind in ("area", "bar", "rows"):
        return {"fill": {"color": colour}, "border": {"none": True}, "gap": 60}
    if series.style == "points":
        paint = {"color": colour}
        turn = sum(each.style == "points" for each in chart.series[:place]) % len(_MARKERS)
        marker = {"type": _MARKERS[turn], "size": 7 + 2 * turn, "fill": paint, "border": paint}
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
    """`text` as a chart can hold it: Excel refuses more than 255 characters."""
    # XlsxWriter takes a name like `Fund!A1` for a reference; an invisible joiner stops that.
    text = text.replace("!", "!\u2060")
    return text if len(text) <= 255 else f"{text[:252]}..."

"""Shaded bands of a live result, whose last year is the user's to change.

An area chart gives every row a place on its axis, even one of #N/A, which a scatter chart would
skip. So there are no spare rows: a fixed number of points is spread over the years that there
are, on the straight lines between them.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_range_abs

from xlalm.arrays import Floats
from xlalm.excel.starters.results import Placed
from xlalm.limits import MAX_YEARS
from xlalm.report.blocks import CHART_HEIGHT, Chart, Column, Series, Table
from xlalm.report.fund.fans import EDGES, bands

FANS_WIDTH = 840
_STEPS = 120  # The usual horizons divide it, so each of their years is a point.
_TITLES = {"Today": "Funding ratio, today's policy", "New": "Funding ratio, new policy"}


@dataclass(frozen=True)
class _Written:
    """A column of formulas, and their stored values."""

    column: int
    values: Floats

    def __str__(self) -> str:
        return f"{xl_col_to_name(self.column)}{{row}}"


def free_column(sheet: Any) -> int:
    """The first column to the right of all that `sheet` holds."""
    return 0 if sheet.dim_colmax is None else int(sheet.dim_colmax) + 1


def fan_charts(result: Placed, data: Any) -> list[Chart]:
    """A chart for each policy. Their formulas go in the next columns of the sheet `data`."""
    header, *rows = result.cells
    stored = dict(zip(header, np.array(rows, float).T, strict=True))
    count = f"COUNT({_source(result, 'Year')})"
    years = np.arange(_STEPS + 1) * stored["Year"][-1] / _STEPS
    year = _write(data, "Year", f"IF({count}=0,NA(),{{step}}*({count}-1)/{_STEPS})", years)

    def between_years(heading: str) -> _Written:
        """y(t) = (1 - f) y(floor t) + f y(ceil t), where f = t - floor t."""
        ends = (f"INT({year})", f"ROUNDUP({year},0)")
        before, after = (f"INDEX({_source(result, heading)},{end}+1)" for end in ends)
        formula = f"(1-MOD({year},1))*{before}+MOD({year},1)*{after}"
        return _write(data, heading, formula, np.interp(years, stored["Year"], stored[heading]))

    edges = [[between_years(f"{policy} {edge}") for edge in EDGES] for policy in _TITLES]
    # A clear layer below the bands and one above give both charts the same extent, and so the
    # same scale, which Excel is left to choose as the figures change.
    block = xl_range_abs(1, edges[0][0].column, len(years), edges[-1][-1].column)
    values = np.array([each.values for own in edges for each in own])
    lowest = _write(data, "Lowest", f"MIN({block})", np.full_like(years, values.min()))
    highest = _write(data, "Highest", f"MAX({block})", np.full_like(years, values.max()))
    charts = []
    for (policy, title), own in zip(_TITLES.items(), edges, strict=True):
        first, *_, last = (
            _write(data, "Layer", f"{high}-{low}", high.values - low.values)
            for low, high in pairwise([lowest, *own, highest])
        )
        *layers, median = bands(first.column)
        below, above = (Series("", each.column, shade=0) for each in (lowest, last))
        drawn = [below, *layers, above, replace(median, y=between_years(f"{policy} 50%").column)]
        series = [replace(each, x=year.column) for each in drawn]
        table = Table([Column("Layer")] * free_column(data), [()] * len(years))
        chart = Chart("fan", title, table, series, "Year", "Funding ratio", y_format="0%")
        charts.append(replace(chart, size=(FANS_WIDTH // len(_TITLES), CHART_HEIGHT)))
    return charts


def _source(result: Placed, heading: str) -> str:
    top = result.row + 1
    column = result.column + result.cells[0].index(heading)
    return f"{quote_sheetname(result.sheet)}!{xl_range_abs(top, column, top + MAX_YEARS, column)}"


def _write(data: Any, heading: str, formula: str, values: Floats) -> _Written:
    """In `formula`, `{row}` is the row's number on the sheet, and `{step}` counts from 0."""
    column = free_column(data)
    data.write_string(0, column, heading)
    for step, value in enumerate(values.tolist()):
        text = formula.format(row=step + 2, step=step)
        data.write_formula(step + 1, column, f"={text}", None, value)
    return _Written(column, values)

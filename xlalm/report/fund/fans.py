"""Fan charts: shaded bands around the median, with the targets marked."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from xlalm.analyses.fund.results import FundResults
from xlalm.analyses.fund.simulation import FAN_LEVELS
from xlalm.arrays import Floats
from xlalm.report.blocks import (
    CHART_DATA,
    Block,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Series,
    Sheet,
    Table,
)
from xlalm.report.formats import amount_format, axis_format
from xlalm.report.fund.figures import axis_ceiling, axis_floor
from xlalm.report.fund.tables import currency
from xlalm.report.fund.words import statistic_in_words
from xlalm.simulation.measures import CHANCES, FUNDING_RATIO, Quantity, Statistic, years_spanned
from xlalm.tables.labels import capitalised

_PERCENTILES = [f"{level:.0%}" for level in FAN_LEVELS]
EDGES = [each for each in _PERCENTILES if each != "50%"]
# From the bottom up: each layer's name in the legend, and its shade. The first is only a plinth.
_LAYERS = (
    ("", 0),
    ("5% to 95%", 0.3),
    ("10% to 90%", 0.6),
    ("25% to 75%", 1),
    ("", 0.6),
    ("", 0.3),
)


def fans_sheet(fund: FundResults, policies: Mapping[str, Floats]) -> Sheet:
    """The sheet `Fan charts`: percentiles by year under each policy."""
    measures = [*fund.measures, *(fund.recommended.measures if fund.recommended else ())]
    n_years = years_spanned(measures)
    blocks: list[Block] = []
    data = []
    for quantity in dict.fromkeys([FUNDING_RATIO, *(measure.quantity for measure in measures)]):
        charts, table = _fan(fund, quantity, policies, n_years)
        blocks += [*([Heading(quantity.name)] if blocks else []), Charts(charts), table]
        data.append(charts[0].table)
    about = "Percentiles year by year, on the same scenarios and the same scale."
    if fund.recommended:
        about += " Scorecard has other scenarios, so it differs by noise."
    return Sheet("Fan charts", "The fund over time", about, [*blocks, CHART_DATA, *data])


def bands(first: int) -> list[Series]:
    """For columns from `first`: the lowest of `EDGES`, the steps between them, and the median."""
    layers = [Series(name, first + at, shade=shade) for at, (name, shade) in enumerate(_LAYERS)]
    return [*layers, Series("Median", first + len(layers), colour=0)]


def _fan(
    fund: FundResults, quantity: Quantity, policies: Mapping[str, Floats], n_years: int
) -> tuple[list[Chart], Table]:
    paths = {name: fund.case.paths(quantity, n_years, each) for name, each in policies.items()}
    values = np.array([[each.column(p) for p in _PERCENTILES] for each in paths.values()], float)
    size = np.abs(values).max()
    is_money = quantity.unit == "money"
    in_table = amount_format(size) if is_money else "0.0%"
    on_axis = axis_format(size) if is_money else "0%" if np.ptp(values) > 0.1 else "0.0%"
    years = range(n_years + 1)
    printed: list[Filled] = [(Column("Year", "0"), years)]
    drawn, series = list(printed), []
    for name, rows in zip(paths, values, strict=True):
        group = capitalised(name)
        at = dict(zip(_PERCENTILES, rows, strict=True))
        printed += [(Column(p, in_table, group), at[p]) for p in _PERCENTILES]
        steps = {f"{low} to {high}": at[high] - at[low] for low, high in pairwise(EDGES)}
        layers = {f"Up to {EDGES[0]}": at[EDGES[0]], **steps, "Median": at["50%"]}
        series.append(bands(len(drawn)))
        drawn += [(Column(header, in_table, group), each) for header, each in layers.items()]
    marks, points = _marks(fund, quantity), []
    for name, levels in marks.items():
        points.append(Series(name, len(drawn), colour=1, style="points"))
        drawn.append((Column(name, in_table, "Targets"), map(levels.get, years)))
    table = Table.of_columns(drawn)
    # One scale for both, or the eye would compare the wrong things.
    extent = np.append(values, [level for each in marks.values() for level in each.values()])
    charts = [
        Chart(
            "fan",
            f"{quantity.name}, {name}",
            table,
            [*its_bands, *points],
            "Year",
            f"In {currency(fund)}" if is_money else quantity.name,
            y_format=on_axis,
            y_range=(axis_floor(extent), axis_ceiling(extent)),
        )
        for name, its_bands in zip(paths, series, strict=True)
    ]
    return charts, Table.of_columns(printed)


def _marks(fund: FundResults, quantity: Quantity) -> dict[str, dict[int, float]]:
    """The targets' levels by year. A chance is marked at its threshold, and a spread not at all."""
    marks: dict[str, dict[int, float]] = {}
    if run := fund.recommended:
        card = run.scorecard
        for measure, wanted, counts in zip(run.measures, card.wanted, card.counts, strict=True):
            if counts and measure.quantity == quantity and measure.statistic is not Statistic.STDEV:
                if measure.statistic in CHANCES:
                    name, level = "Threshold of a chance", measure.level
                else:
                    name, level = f"Target: {statistic_in_words(measure)}", wanted
                # Two marks of one year cannot share a series.
                while marks.setdefault(name, {}).setdefault(measure.horizon, level) != level:
                    name += "'"
    return marks

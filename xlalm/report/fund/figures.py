"""A fund in pictures: outcomes over time, and the Jacobian as a heat map."""

from collections.abc import Mapping

import numpy as np

from xlalm.analyses.fund.results import FundResults
from xlalm.arrays import Floats
from xlalm.report.blocks import (
    CHART_DATA,
    Block,
    Cell,
    Chart,
    Charts,
    Column,
    Filled,
    Note,
    Series,
    Sheet,
    Table,
)
from xlalm.report.formats import axis_format, formats_of, slope_format
from xlalm.report.fund.tables import currency, measure_table
from xlalm.simulation.measures import FUNDING_RATIO, LIABILITIES, Quantity, years_spanned

_QUANTITIES = (LIABILITIES, FUNDING_RATIO)
_STATISTICS = ("Mean", "25%", "10%", "5%")
_LINES = "The mean and the 25th, 10th and 5th percentiles, year by year."


def initial_figure(fund: FundResults) -> Sheet:
    """The paper's Figure 1: outcomes under today's policy."""
    title = "Figure 1. Outcomes under the initial policy"
    return Sheet("Figure 1", title, _LINES, _over_time(fund, {"initial": None}))


def new_policy_figure(fund: FundResults, name: str, method: str, policy: Floats) -> Sheet:
    """The paper's Figure 2: outcomes under the new policy beside today's."""
    return Sheet(
        name,
        f"Figure 2. Outcomes under the new policy ({method})",
        f"The {method} policy in solid lines against the initial policy in dotted lines, "
        "on the same scenarios.",
        _over_time(fund, {"new": policy, "initial": None}),
    )


def _over_time(fund: FundResults, policies: Mapping[str, Floats | None]) -> list[Block]:
    """A chart for each quantity, with the first policy solid, above the charts' data."""
    n_years = years_spanned(fund.measures)
    filled: list[Filled] = [(Column("Year", "0"), range(n_years + 1))]
    plots: list[tuple[Quantity, list[Series], Floats]] = []
    for quantity in _QUANTITIES:
        series, plotted = [], []
        for place, (label, policy) in enumerate(policies.items()):
            paths = fund.case.paths(quantity, n_years, policy)
            values = np.array([paths.column(name) for name in _STATISTICS], dtype=float)
            (number_format,) = formats_of([quantity.unit], [np.abs(values).max()])
            for colour, name in enumerate(_STATISTICS):
                legend = f"{name}, {label}" if len(policies) > 1 else name
                series.append(
                    Series(legend, len(filled), colour=colour, style="dotted" if place else "solid")
                )
                column = Column(name, number_format, f"{quantity.name}, {label} policy")
                filled.append((column, values[colour]))
            plotted.append(values)
        plots.append((quantity, series, np.array(plotted)))
    table = Table.of_columns(filled)
    return [
        Charts([_chart(table, n_years, currency(fund), *plot) for plot in plots]),
        CHART_DATA,
        table,
    ]


def _chart(
    table: Table, n_years: int, money: str, quantity: Quantity, series: list[Series], values: Floats
) -> Chart:
    is_money = quantity.unit == "money"
    return Chart(
        "scatter",
        quantity.name,
        table,
        series,
        x_title="Year",
        y_title=f"{quantity.name} in {money}" if is_money else quantity.name,
        y_format=axis_format(np.abs(values).max()) if is_money else "0%",
        x_range=(0, n_years),
        y_range=(axis_floor(values), None),
    )


def axis_floor(values: Floats) -> float | None:
    """A round number just under the lines. Left to itself Excel starts at 0 and squeezes them."""
    spread = np.ptp(values)
    if spread <= 1e-6 * np.abs(values).max():
        return None
    step = 10 ** np.floor(np.log10(spread / 2))
    step *= 5 if spread / step > 10 else 2 if spread / step > 4 else 1
    return float(np.floor(values.min() / step) * step)


def axis_ceiling(values: Floats) -> float | None:
    """A top for the axis that shows `values`, or None to leave it to Excel."""
    below = axis_floor(-values)
    return None if below is None else -below


def _plain(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1e5 else f"{amount:,.6g}"


def jacobian_sheet(fund: FundResults) -> Sheet:
    """The sheet `Jacobian`, as a heat map."""
    levers = fund.case.fund.levers
    effects = fund.jacobian * [lever.scale for lever in levers]
    # An amount and a percentage cannot share a colour scale.
    heat = np.zeros_like(effects)
    for unit in {measure.unit for measure in fund.measures}:
        rows = [measure.unit == unit for measure in fund.measures]
        heat[rows] = effects[rows] / (np.abs(effects[rows]).max() or 1.0)
    # Otherwise one large effect would leave all the rest nearly white.
    heat = np.sign(heat) * np.sqrt(np.abs(heat))
    filled: list[Filled] = []
    for lever, effect, shades in zip(levers, effects.T, heat.T, strict=True):
        move = f"{100 * lever.scale:g}%" if lever.unit == "ratio" else _plain(lever.scale)
        column = Column(f"{lever.name} +{move}", group="Effect of an ordinary move")
        filled.append((column, [Cell(x, heat=h) for x, h in zip(effect, shades, strict=True)]))
    for lever, slopes in zip(levers, fund.jacobian.T, strict=True):
        cells = [Cell(slope, slope_format(slope)) for slope in slopes]
        filled.append((Column(lever.name, group="Slope (the Jacobian)"), cells))
    note = Note(
        "A slope is the change in a measure for a change of 1, that is 100%, in a parameter. "
        "Slopes of different parameters are not comparable, so the colours show each slope times "
        "the move in its header, added to the parameter. Blue is a rise and orange a fall. "
        "Amounts share one colour scale, and percentages another."
    )
    return Sheet(
        "Jacobian",
        "What each parameter does",
        "The Jacobian at the initial policy, as a heat map.",
        [measure_table(fund.measures, fund.values, filled), note],
    )

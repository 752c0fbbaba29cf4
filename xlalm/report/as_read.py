"""The sheet that shows what was made of each input table."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from xlalm.analyses.as_read import rows_as_read
from xlalm.analyses.catalogue import StudyResults
from xlalm.analyses.declarations import HISTORY
from xlalm.realfund.liabilities.cashflows import CashFlows
from xlalm.report.blocks import (
    CHART_DATA,
    Block,
    Cell,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Series,
    Sheet,
    Table,
    Value,
)
from xlalm.report.formats import amount_format, axis_format
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.curve import CurveTable
from xlalm.tables.inputs.history import History
from xlalm.tables.readings import Fact, Readings

AS_READ = "Inputs as read"

_ABOUT = "Where each table came from and what was made of it. Check this before the results."
_RATE = re.compile(r"\b(rates?|mean|returns?|volatility|weights?|spread|yield)\b", re.IGNORECASE)
_MOST_POINTS, _MOST_SERIES = 120, 6


def as_read_sheet(results: Sequence[StudyResults]) -> Sheet:
    """The sheet `Inputs as read`: what was made of each table."""
    blocks: list[Block] = []
    data: list[Block] = []
    for each in results:
        charts = list(_charts(each))
        blocks += [Heading(each.study.name)] if len(results) > 1 else []
        blocks += [Charts(charts[at : at + 2]) for at in range(0, len(charts), 2)]
        blocks.append(facts_table(each.study.tables, _with_estimated(each)))
        for chart in charts:
            study = f"{each.study.name}: " if len(results) > 1 else ""
            data += [Heading(study + chart.title), chart.table]
    return Sheet(AS_READ, AS_READ, _ABOUT, [*blocks, CHART_DATA, *data] if data else blocks)


def plain_as_read_sheet(readings: Readings) -> Sheet:
    """For tables that belong to no study."""
    return Sheet(AS_READ, AS_READ, _ABOUT, [facts_table({}, readings)])


def _with_estimated(results: StudyResults) -> Readings:
    """The readings, with the origin of each table that the study does not hold."""
    facts = results.readings.facts
    read = {each.table for each in facts} - results.study.tables.keys()
    names = [name for name in ("assets", "matrix") if name in read]
    origins = [Fact(name, "From", "estimated from the return history") for name in names]
    return Readings([*origins, *facts], results.readings.doubts)


def facts_table(tables: Mapping[str, Grid], readings: Readings) -> Table:
    """A row for each fact and doubt, table by table."""
    rows: list[list[Value | Cell]] = []
    told = [each.table for each in readings.facts] + [each.table for each in readings.doubts]
    for name in dict.fromkeys([*tables, *told]):
        found = rows_as_read(name, tables.get(name), readings)
        for at, (item, value, is_doubt) in enumerate(found):
            row: list[Value | Cell] = [Cell(name, bold=not at), item]
            if isinstance(value, str):
                row += [None, f"Warning: {value}" if is_doubt else value]
            else:
                row += [Cell(value, _format(item, value)), None]
            rows.append(row)
    columns = [Column("Table"), Column("Item"), Column("Figure"), Column("As read", prose=True)]
    return Table(columns, rows, label_columns=2)


def _format(item: str, value: float) -> str:
    what = item.partition(":")[0]  # The rest is the user's own name.
    if _RATE.search(what):
        return "0.000%"
    if what.startswith("Total"):
        return "#,##0.00"
    return "0" if float(value).is_integer() else amount_format(abs(value))


def _charts(results: StudyResults) -> Iterator[Chart]:
    if inputs := results.liability_inputs:
        yield _cash_flows(inputs.flows.cashflows)
        curves = {"Interest": inputs.curve, "Inflation": inputs.inflation}
        yield _curves({name: c for name, c in curves.items() if c}, inputs.flows.cashflows.n_years)
    if estimates := HISTORY.among(results.done):
        yield _growth(estimates.history)


def _cash_flows(flows: CashFlows) -> Chart:
    size = max(max(each.benefits) for each in flows.tranches)
    filled: list[Filled] = [(Column("Year", "0"), range(1, flows.n_years + 1))]
    filled += [(Column(each.name, amount_format(size)), each.benefits) for each in flows.tranches]
    table, series = _plotted(filled)
    axis = axis_format(size)
    return Chart("bar", "Benefits", table, series, "Year", "Payments", y_format=axis, stacked=True)


def _curves(curves: Mapping[str, CurveTable], n_years: int) -> Chart:
    """As far as the cash flows go, so that any extrapolation shows."""
    terms = np.arange(1.0, max(n_years, 2) + 1)
    filled: list[Filled] = [(Column("Maturity", "0"), terms)]
    filled += [(Column(name, "0.000%"), c.curve.zero_rates(terms)) for name, c in curves.items()]
    table, series = _plotted(filled)
    return Chart("scatter", "Zero rates", table, series, "Years", "Annual rate", y_format="0.00%")


def _growth(history: History) -> Chart:
    """A misread unit, or a code for a missing value, is plain in the compounded returns."""
    returns = history.returns[:, :_MOST_SERIES]
    with np.errstate(over="ignore", invalid="ignore"):
        growth = np.nan_to_num(np.cumprod(1 + np.insert(returns, 0, 0.0, axis=0), axis=0))
    shown = np.unique(np.linspace(0, len(returns), _MOST_POINTS + 1).round().astype(int))
    filled: list[Filled] = [(Column("Years", "0.00"), shown / history.periods_per_year)]
    named = zip(history.names, growth[shown].T, strict=False)
    filled += [(Column(name, "#,##0.000"), values) for name, values in named]
    table, series = _plotted(filled)
    some = f", first {_MOST_SERIES} assets" if len(history.names) > _MOST_SERIES else ""
    return Chart("scatter", f"Growth of 1{some}", table, series, "Years of history", "Value")


def _plotted(filled: Sequence[Filled]) -> tuple[Table, list[Series]]:
    series = [Series(column.header, at) for at, (column, _) in enumerate(filled) if at]
    return Table.of_columns(filled), series

"""The allocator's four figures: weights against the funding ratio."""

from collections.abc import Callable, Mapping, Sequence

from xlalm.analyses.ldi.curves import by_years_left, curve, either_side, plotted_ratios
from xlalm.report.blocks import (
    CHART_DATA,
    Block,
    Chart,
    Charts,
    Column,
    Filled,
    Heading,
    Note,
    Series,
    Sheet,
    Table,
)
from xlalm.tables.inputs.ldi import BOND, AllocatorModel

Variants = Callable[[AllocatorModel], Mapping[str, AllocatorModel]]

_READINGS = {
    "funding": "A curve starts at the lowest ratio that can afford the constraint.",
    "shadow": "This is the paper's axis. The fund's own ratio is higher wherever the constraint "
    "binds.",
}


def figure_sheets(readings: Sequence[AllocatorModel]) -> list[Sheet]:
    """Figures 1 to 4, each drawn for every reading of the ratio."""
    figures: list[tuple[str, str, Variants]] = [
        ("the years left", "with five lengths of time to the horizon", by_years_left),
        (
            "expected inflation",
            "with expected inflation 0.2 points lower and higher",
            lambda model: either_side(model, "Inflation", 0.002, ".1%"),
        ),
    ]
    if readings[0].uses("Correlation"):
        about = "with the correlation of stocks and bond 0.1 lower and higher"
        figures.append(
            ("correlation", about, lambda model: either_side(model, "Correlation", 0.1, ".2f"))
        )
    sheets = [_today(readings)]
    for number, (subject, about, variants) in enumerate(figures, 2):
        drawn = [_varied(model, variants(model), subject) for model in readings]
        title = f"Figure {number}. Weights by {subject}"
        sheets.append(_sheet(number, title, f"The weights {about}.", readings, drawn))
    return sheets


def _today(readings: Sequence[AllocatorModel]) -> Sheet:
    drawn = []
    for model in readings:
        ratios = plotted_ratios(model)
        weights = curve(model, ratios)
        names = _stocks(model), BOND
        columns = zip(
            (Column(name, "0.0%") for name in names), (weights.stocks, weights.bond), strict=True
        )
        table = Table.of_columns([(Column(_axis(model), "0.0%"), ratios), *columns])
        series = [Series(name, at) for at, name in enumerate(names, 1)]
        drawn.append([_chart(f"Weights by {_axis(model).lower()}", table, series, ratios)])
    about = "How the weights of the stocks and the inflation-linked bond move with the ratio."
    return _sheet(1, "Figure 1. Weights by funding ratio", about, readings, drawn)


def _varied(
    model: AllocatorModel, variants: Mapping[str, AllocatorModel], subject: str
) -> list[Chart]:
    ratios = plotted_ratios(model)
    curves = {name: curve(each, ratios) for name, each in variants.items()}
    filled: list[Filled] = [(Column(_axis(model), "0.0%"), ratios)]
    filled += [(Column(name, "0.0%", _stocks(model)), each.stocks) for name, each in curves.items()]
    filled += [(Column(name, "0.0%", BOND), each.bond) for name, each in curves.items()]
    table = Table.of_columns(filled)
    return [
        _chart(
            f"{asset}, by {subject}",
            table,
            [Series(name, at) for at, name in enumerate(curves, first)],
            ratios,
        )
        for asset, first in ((_stocks(model), 1), (BOND, 1 + len(curves)))
    ]


def _sheet(
    number: int,
    title: str,
    about: str,
    readings: Sequence[AllocatorModel],
    drawn: Sequence[Sequence[Chart]],
) -> Sheet:
    blocks: list[Block] = []
    for model, charts in zip(readings, drawn, strict=True):
        text = _READINGS[model.settings["Ratio"]]
        if (initial := model.settings["Initial funding ratio"]) is not None:
            text = f"Every point is where the fund that started at {initial:.1%} may stand."
        else:
            text += " Every point is a fund that adopts the strategy there."
        blocks += [Heading(f"Against the {_axis(model).lower()}"), Note(text), Charts(charts)]
    tables = [charts[0].table for charts in drawn]
    return Sheet(f"Allocator Figure {number}", title, about, [*blocks, CHART_DATA, *tables])


def _chart(title: str, table: Table, series: Sequence[Series], ratios: Sequence[float]) -> Chart:
    x_range = float(f"{ratios[0]:.6g}"), float(f"{ratios[-1]:.6g}")
    axis = table.columns[0].header
    return Chart("scatter", title, table, series, axis, "Weight", "0%", "0%", x_range=x_range)


def _axis(model: AllocatorModel) -> str:
    return "Shadow ratio" if model.settings["Ratio"] == "shadow" else "Funding ratio"


def _stocks(model: AllocatorModel) -> str:
    return model.market.names[0] if len(model.market.names) == 2 else "All stocks"

"""What each row of a result sheet is about, so that a formula can follow its item."""

from dataclasses import dataclass, replace

from xlalm.excel.live.register import digest
from xlalm.report.blocks import Cell, Chart, Charts, Heading, Sheet, Table
from xlalm.report.geometry import Geometry, measure


@dataclass(frozen=True)
class Layout:
    """Two rows with the same entry in `rows` show the same items in the same columns."""

    geometry: Geometry
    rows: list[str]
    spans: list[int]
    charts: list[Chart]
    charts_digest: str
    """Of all that a chart cannot take from refreshed cells or from new axes."""


def layout_of(sheet: Sheet) -> Layout:
    """What each row of `sheet` is about, so that a later run can find it again."""
    geometry = measure(sheet)
    rows = ["title", "about", "gap"]
    spans = [0] * len(rows)
    charts: list[Chart] = []
    heading = ""
    ends = [*geometry.tops[1:], len(geometry.heights)]
    for block, end in zip(sheet.blocks, ends, strict=False):
        if isinstance(block, Heading):
            heading = block.key or block.text
        elif isinstance(block, Charts):
            charts += block.charts
        elif isinstance(block, Table):
            items = _items(block)
            headers = [(column.group, column.caption) for column in block.columns]
            rows += [digest(heading, headers, item) for item in items]
            spans += [len(block.columns)] * len(items)
        rest = range(end - len(rows))
        rows += [digest(heading, type(block).__name__, row) for row in rest]
        spans += [0] * len(rest)
    fixed = [(c.kind, c.title, c.series, c.x_title, c.y_title, c.stacked) for c in charts]
    return Layout(geometry, rows, spans, charts, digest(fixed, rows if charts else None))


def _items(table: Table) -> list[object]:
    """The header rows and the rows, each by its labels."""
    columns = range(max(1, table.label_columns))
    labels = [[table.cell(row, at).value for at in columns] for row in range(len(table.rows))]
    # A label such as a surplus return moves with the inputs: the item is "point 3 of 20".
    moving = {
        at
        for row in labels
        for at, label in enumerate(row)
        if isinstance(label, float) and not label.is_integer()
    }
    items = [
        [
            (number, len(labels)) if at in moving and not isinstance(label, str) else str(label)
            for at, label in enumerate(row)
        ]
        for number, row in enumerate(labels)
    ]
    return [*range(table.header_rows), *items]


def relinked(sheet: Sheet, tabs: dict[str, str]) -> Sheet:
    """The sheet under its name in `tabs`, with its links leading to theirs."""
    blocks = [_relinked(b, tabs) if isinstance(b, Table) else b for b in sheet.blocks]
    return replace(sheet, name=tabs[sheet.name], blocks=blocks)


def _relinked(table: Table, tabs: dict[str, str]) -> Table:
    if not any(isinstance(cell, Cell) and cell.link for row in table.rows for cell in row):
        return table
    rows = [
        [
            replace(cell, value=tabs[cell.link], link=tabs[cell.link])
            if isinstance(cell, Cell) and cell.link
            else cell
            for cell in row
        ]
        for row in table.rows
    ]
    return replace(table, rows=rows)

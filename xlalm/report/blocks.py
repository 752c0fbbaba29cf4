"""A sheet described as data: a title over a stack of headings, notes, tables and charts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Literal

from xlalm.caveats import Caveat, sentences

Value = str | float | bool | None
CHART_WIDTH, CHART_HEIGHT = 500, 360
WIDE_CHART = 740


@dataclass(frozen=True)
class Cell:
    """A value that needs more than its row and column give it."""

    value: Value
    format: str | None = None
    heat: float | None = None
    """Its shade in a heat map, from -1 (deepest orange) through 0 (clear) to 1 (deepest blue)."""
    link: str | None = None
    """The name of the sheet that a click opens."""
    bold: bool = False


@dataclass(frozen=True)
class Heading:
    text: str
    printed: bool = True
    """If not, it and all below it are left out of the print area."""
    key: str = ""
    """What a live sheet knows it by, if its text changes with the results."""


CHART_DATA = Heading("Chart data (not printed)", printed=False)


@dataclass(frozen=True)
class Note:
    """A paragraph, wrapped to the width of the sheet."""

    text: str
    warning: bool = False


def warning_notes(caveats: Iterable[Caveat]) -> list[Note]:
    """A note for each different warning."""
    return [Note(text, warning=True) for text in sentences(caveats)]


@dataclass(frozen=True)
class Column:
    """Neighbours with the same `group` share a header above their own."""

    header: str
    format: str | None = None
    group: str = ""
    published: bool = False
    """Holds a paper's figures. It is tinted, and its header always says that it is published."""
    prose: bool = False
    """For a last column of sentences: it runs to the edge of the sheet and widens no column."""

    @property
    def caption(self) -> str:
        if self.published and "published" not in f"{self.group} {self.header}".lower():
            return f"{self.header} (published)"
        return self.header


Filled = tuple[Column, Iterable[Value | Cell]]
"""A column with its entries."""


@dataclass(frozen=True, eq=False)
class Table:
    """A number takes the format of its cell, else of its column, else of its row.

    A table whose headers are all empty has no header row. Rows may be short.
    """

    columns: Sequence[Column]
    rows: Sequence[Sequence[Value | Cell]]
    row_formats: Sequence[str] = ()
    label_columns: int = 1
    """How many columns name the row. They stay in view, on screen and on paper."""

    @classmethod
    def of_columns(
        cls, filled: Sequence[Filled], row_formats: Sequence[str] = (), label_columns: int = 1
    ) -> "Table":
        rows = list(zip(*(entries for _, entries in filled), strict=True))
        return cls([column for column, _ in filled], rows, row_formats, label_columns)

    @property
    def header_rows(self) -> int:
        if any(column.group for column in self.columns):
            return 2
        return int(any(column.header for column in self.columns))

    def cell(self, row: int, column: int) -> Cell:
        """The entry with its number format settled."""
        entry = self.rows[row][column] if column < len(self.rows[row]) else None
        of_row = self.row_formats[row] if self.row_formats else "General"
        usual = self.columns[column].format or of_row
        if not isinstance(entry, Cell):
            return Cell(entry, usual)
        return Cell(entry.value, entry.format or usual, entry.heat, entry.link, entry.bold)


@dataclass(frozen=True)
class Series:
    """Column `y` of the chart's table against column `x`."""

    name: str
    y: int
    x: int = 0
    colour: int | None = None
    """A place in the palette; by default the series' own place in the chart."""
    style: Literal["solid", "dotted", "points"] = "solid"
    rows: range | None = None
    """The rows of the table to plot; by default all."""
    shade: float | None = field(default=None, repr=False)
    """Of a fan's band, from 0 (white) to 1. One without a name stays out of the legend.

    Not in the repr, by whose digest saved workbooks know that a chart is still the same.
    """


@dataclass(frozen=True)
class Chart:
    """A native chart of a table that is on the same sheet.

    Scatter has a true numeric x axis, and rows are bars on their side. In a fan the series
    with a `shade` are stacked areas, and the others lie over them.
    """

    kind: Literal["line", "scatter", "area", "bar", "rows", "fan"]
    title: str
    table: Table
    series: Sequence[Series]
    x_title: str
    y_title: str
    x_format: str = "General"
    y_format: str = "General"
    stacked: bool = False
    x_range: tuple[float | None, float | None] = (None, None)
    y_range: tuple[float | None, float | None] = (None, None)
    size: tuple[int, int] = (CHART_WIDTH, CHART_HEIGHT)
    """Width and height in pixels."""


def size_of_rows(n_rows: int, bars_a_row: int = 2) -> tuple[int, int]:
    """For a chart of rows: the width of a page, and the height of its titles and bars."""
    return WIDE_CHART, 140 + 14 * bars_a_row * n_rows


@dataclass(frozen=True)
class Charts:
    """Charts side by side; two fill the width of a page."""

    charts: Sequence[Chart]


Block = Heading | Note | Table | Charts


@dataclass(frozen=True)
class Sheet:
    """`name` is on the tab. `about` stands under the title and in the list of contents."""

    name: str
    title: str
    about: str
    blocks: Sequence[Block]
    full_size: bool = False
    """Printed upright and unshrunk, on as many pages of A4 or Letter as it takes."""

    @property
    def printed_blocks(self) -> list[Block]:
        return list(takewhile(lambda b: not isinstance(b, Heading) or b.printed, self.blocks))

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

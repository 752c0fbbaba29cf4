"""A starter workbook described as data: its input tables, live formulas and charts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlalm.excel.buttons import Button
from xlalm.simulation.levers import Lever
from xlalm.tables.cells import Cell
from xlalm.tables.settings import Setting


@dataclass(frozen=True)
class From:
    """An argument that is the input table on the sheet `name`, or the live result `name`."""

    name: str
    first_value: bool = False
    """Only the cell under the first heading."""


@dataclass(frozen=True)
class Live:
    """A spilled formula. An empty text stands for an argument that is left out."""

    name: str
    function: str
    arguments: Sequence[From | str]
    number_format: str = "#,##0.0000"
    formats: Mapping[str, str] = field(default_factory=dict)
    """Exceptions to `number_format`, by a column's heading or a row's label."""
    width: int = 620
    """At least, in pixels: room for an error's reason, or for the charts below."""
    money: str = ""
    """In a table of risk measures, the format of the rows that are amounts."""


@dataclass(frozen=True)
class Plot:
    """The columns `ys` of the live result `of` against its column `x`."""

    title: str
    of: str
    x: str
    ys: Sequence[str]
    y_title: str
    x_format: str = "0%"
    y_format: str = "0%"
    points: bool = False


@dataclass(frozen=True)
class Fans:
    """The funding ratio's bands under both policies, from the live view of paths `of`."""

    of: str


@dataclass(frozen=True)
class Page:
    """A sheet. It holds the study's table if it is named after one; `live` runs down beside it.

    A second result starts a new column, since one under another would block its spill. Only the
    last can grow sideways, and only it can be another's argument.
    """

    name: str
    about: str
    live: Sequence[Live | Plot | Fans] = ()
    optional_columns: Sequence[str] = ()
    """Added, empty, to the study's table."""
    own_table: Sequence[Sequence[Cell]] = ()
    """Inputs that are no part of the study, for this page's formulas alone."""
    pinned: bool = False
    """Keeps the first result in view while the inputs scroll."""


@dataclass(frozen=True)
class Example:
    """`name` is that of a bundled study, every table of which needs a page."""

    name: str
    about: str
    first_step: str
    settings: Sequence[Setting]
    buttons: Sequence[Button]
    pages: Sequence[Page]
    levers: Sequence[Lever] = ()

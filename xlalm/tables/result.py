"""A result as a small labelled table, the same in cells, on sheets and as a DataFrame."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.caveats import Caveat, sentences
from xlalm.errors import XlalmError
from xlalm.simulation.measures import Unit
from xlalm.tables.settings import Settings

Output = float | int | str


@dataclass(frozen=True)
class ResultTable:
    """Plain numbers and text, every number finite. A blank is the empty text.

    `caveats` are the warnings that go with it. Its cells show them wherever they have room.
    """

    header: tuple[str, ...]
    rows: tuple[tuple[Output, ...], ...]
    caveats: tuple[Caveat, ...] = ()

    @classmethod
    def of_rows(cls, header: Sequence[str], rows: Iterable[Iterable[object]]) -> "ResultTable":
        return cls(
            tuple(header),
            tuple(
                tuple(_plain(value, name) for value, name in zip(row, header, strict=True))
                for row in rows
            ),
        )

    @classmethod
    def of_numbers(
        cls, header: Sequence[str], numbers: Floats, notes: Sequence[str]
    ) -> "ResultTable":
        """As `of_rows` but faster, for a block of `numbers` and a last column of `notes`."""
        rows = ((*row, note) for row, note in zip((numbers + 0.0).tolist(), notes, strict=True))
        if not np.isfinite(numbers).all():
            return cls.of_rows(header, rows)  # Which names the column at fault.
        return cls(tuple(header), tuple(rows))

    @classmethod
    def of_columns(cls, *columns: tuple[str, Iterable[object]]) -> "ResultTable":
        rows = zip(*(values for _, values in columns), strict=True)
        return cls.of_rows([name for name, _ in columns], rows)

    def column(self, name: str) -> list[Output]:
        position = self.header.index(name)
        return [row[position] for row in self.rows]

    def cells(self) -> list[list[Output]]:
        return [list(self.header), *map(list, self.rows)]


def summary_table(
    figures: Iterable[tuple[str, object]],
    settings: Settings | None = None,
    below: Iterable[tuple[str, object]] = (),
) -> ResultTable:
    """`Name` and `Value` of each figure, then of each setting with a note of the defaults.

    Formulas point at rows by position, so any figure that a release adds goes `below` the rest.
    """
    rows = [(name, value, "") for name, value in figures]
    taken = {name for name, _, _ in rows}
    for setting in settings.used if settings else ():
        name = f"{setting.name} (setting)" if setting.name in taken else setting.name
        rows.append((name, setting.value, "default" if setting.defaulted else "given"))
    rows += [(name, value, "") for name, value in below]
    return ResultTable.of_rows(("Name", "Value", "Note"), rows)


def warning_rows(caveats: Iterable[Caveat], after: int = 0) -> list[tuple[str, str]]:
    """Figures for a summary, numbered so that each has a name of its own."""
    numbered = enumerate(sentences(caveats), after + 1)
    return [(f"Warning {number}", text) for number, text in numbered]


def shown(value: float, unit: Unit) -> str:
    """The value as text: a percentage, years or an amount, by its unit."""
    if unit == "ratio":
        return f"{value:z,.2%}"
    if unit == "years":
        return f"{value:.1f}"
    size = abs(value)
    return f"{value:z,.{0 if size >= 10_000 else 2 if size >= 10 else 4}f}"


def _plain(value: object, column: str) -> Output:
    if type(value) is float and math.isfinite(value):
        return value + 0.0  # Turns -0.0 into 0.0.
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not math.isfinite(value):
        raise XlalmError(
            f'"{column}" is too large to calculate. Check the size and the units of the inputs.'
        )
    if isinstance(value, float):
        return float(value) + 0.0
    if isinstance(value, int):
        return value
    return "" if value is None else str(value)

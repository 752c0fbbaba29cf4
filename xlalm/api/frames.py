"""Between Python's tables and xlalm's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from xlalm.analyses.fund.inversion import View
from xlalm.tables.files.table_files import EXTENSIONS, TableFile, read_table_file
from xlalm.tables.grid import Grid
from xlalm.tables.result import ResultTable

TableLike = pd.DataFrame | pd.Series | Mapping[str, Any] | Sequence[Any] | PathLike[str] | TableFile
"""A DataFrame, nested lists with a header, a file, or names mapped to values."""

_PAIR_HEADERS = {"policy": ("Parameter", "Value"), "policies": ("Parameter", "Value")}


@dataclass(frozen=True)
class InversionResult:
    """The views of an inversion, as `show` gives them. A bare Jacobian has no scorecard."""

    policy: pd.DataFrame
    measures: pd.DataFrame
    summary: pd.DataFrame
    scorecard: pd.DataFrame | None = None


def to_grid(name: str, table: TableLike | str | float | None) -> Grid:
    """The argument `name` as cells."""
    if isinstance(table, PathLike) or (isinstance(table, str) and _is_path(table)):
        table = TableFile(table)
    if isinstance(table, TableFile):
        return read_table_file(table, name)
    if isinstance(table, pd.Series | Mapping):
        pairs = list(table.items())
        if any(isinstance(value, list | tuple | np.ndarray | pd.Series) for _, value in pairs):
            columns = [[label, *(value if np.ndim(value) else [value])] for label, value in pairs]
            return Grid.of(name, list(zip_longest(*columns)))
        return Grid.of(name, [_PAIR_HEADERS.get(name, ("Name", "Value")), *pairs])
    if isinstance(table, pd.DataFrame):
        return Grid.of(name, _frame_rows(table, _PAIR_HEADERS.get(name, (None,))[0]))
    return Grid.of(name, table.tolist() if isinstance(table, np.ndarray) else table)


def optional_grid(name: str, table: TableLike | str | float | None) -> Grid | None:
    grid = to_grid(name, table)
    return grid if grid.rows else None


def to_frame(table: ResultTable) -> pd.DataFrame:
    return pd.DataFrame(list(table.rows), columns=list(table.header))


def to_result(views: Mapping[View, ResultTable]) -> InversionResult:
    return InversionResult(**{name: to_frame(table) for name, table in views.items()})


def _is_path(text: str) -> bool:
    """Other text is one cell, such as the flat curve "4%"."""
    return text.lower().endswith(EXTENSIONS) or "/" in text or "\\" in text


def _frame_rows(frame: pd.DataFrame, index_name: str | None) -> list[list[object]]:
    """The header and the rows, the index first unless it merely numbers the rows."""
    header: list[object] = list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index):
        return [header, *rows]
    labels = frame.index.to_frame().to_numpy(dtype=object).tolist()
    names = [name or (None if index_name in header else index_name) for name in frame.index.names]
    return [[*names, *header], *(label + row for label, row in zip(labels, rows, strict=True))]

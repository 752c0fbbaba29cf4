"""Between Python's tables and xlalm's."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype, is_list_like

from xlalm.analyses.fund.inversion import View
from xlalm.arrays import Floats
from xlalm.caveats import Caveat, sentences
from xlalm.errors import InputError, XlalmWarning
from xlalm.tables.files.table_files import EXTENSIONS, TableFile, read_table_file
from xlalm.tables.grid import Grid
from xlalm.tables.header import VALUE_HEADINGS
from xlalm.tables.labels import key
from xlalm.tables.result import ResultTable

TableLike = pd.DataFrame | pd.Series | Mapping[str, Any] | Sequence[Any] | PathLike[str] | TableFile
"""A DataFrame, nested lists with a header, a file, or names mapped to values."""

_OF_PARAMETERS = ("policy", "policies")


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
        return Grid.of(name, _mapping_rows(name, list(table.items())))
    if isinstance(table, pd.DataFrame):
        return Grid.of(name, _frame_rows(name, table))
    if isinstance(table, list | tuple):
        return Grid.of(name, [_as_list(row) for row in table])
    return Grid.of(name, _as_list(table))


def line_grid(name: str, values: TableLike | Floats | str | float | None) -> Grid:
    """An argument that is a row of values. A Series gives no labels, and a slash makes no path."""
    is_text = isinstance(values, str) and not values.lower().endswith(EXTENSIONS)
    return to_grid(name, [values] if is_text else _as_list(values))


def optional_grid(name: str, table: TableLike | str | float | None) -> Grid | None:
    """The table as a grid, or None if it is empty or left out."""
    grid = to_grid(name, table)
    return grid if grid.rows else None


def to_frame(table: ResultTable) -> pd.DataFrame:
    """The result as a DataFrame, after an `XlalmWarning` for each of its doubts."""
    _warn(table.caveats)
    return _frame(table)


def to_result(views: Mapping[View, ResultTable]) -> InversionResult:
    """As `to_frame`, for the views of an inversion."""
    _warn(caveat for table in views.values() for caveat in table.caveats)
    return InversionResult(**{name: _frame(table) for name, table in views.items()})


def by_scenario(values: Floats, caveats: Iterable[Caveat]) -> pd.DataFrame:
    """As `to_frame`, for `values` `(n_scenarios, n_years + 1)`."""
    _warn(caveats)
    scenarios = pd.RangeIndex(1, len(values) + 1, name="Scenario")
    return pd.DataFrame(values, scenarios, pd.RangeIndex(values.shape[1], name="Year"))


def _frame(table: ResultTable) -> pd.DataFrame:
    return pd.DataFrame(list(table.rows), columns=list(table.header))


def _warn(caveats: Iterable[Caveat]) -> None:
    for text in sentences(each for each in caveats if each.is_doubt):
        warnings.warn(text, XlalmWarning, stacklevel=4)  # At the user's own line.


def _is_path(text: str) -> bool:
    """Other text is one cell, such as the flat curve "4%"."""
    return text.lower().endswith(EXTENSIONS) or "/" in text or "\\" in text


def _as_list(values: Any) -> Any:
    return values.tolist() if isinstance(values, np.ndarray | pd.Series | pd.Index) else values


def _mapping_rows(name: str, pairs: Sequence[tuple[Any, Any]]) -> Sequence[Sequence[object]]:
    """Names with their values, or else columns as pandas would make them."""
    columns = [value for _, value in pairs if is_list_like(value)]
    if any(isinstance(each, pd.Series | Mapping) for each in columns):
        return _frame_rows(name, _aligned(name, dict(pairs)))
    has_header = any(key(str(label)) in VALUE_HEADINGS for label, _ in pairs)
    are_names = all(isinstance(each, str) for column in columns for each in column)
    if not columns or (name == "model" and are_names and not has_header):
        rows = [(label, "; ".join(each) if is_list_like(each) else each) for label, each in pairs]
        return [("Parameter" if name in _OF_PARAMETERS else "Name", "Value"), *rows]
    height = max(map(len, columns))
    cells = ([label, *(each if is_list_like(each) else [each] * height)] for label, each in pairs)
    return list(zip_longest(*cells))


def _aligned(name: str, columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Series are matched by their index, which is kept unless a column may stand for it."""
    series = {label: pd.Series(v) if isinstance(v, Mapping) else v for label, v in columns.items()}
    try:
        frame = pd.DataFrame(series)
    except ValueError:
        problem = "the columns differ in length or repeat a label. Give them as one DataFrame."
        raise InputError(f"{name}: {problem}") from None
    has_list = any(is_list_like(v) and not isinstance(v, pd.Series) for v in series.values())
    return frame.reset_index(drop=True) if has_list or frame.index.name in columns else frame


def _frame_rows(table: str, frame: pd.DataFrame) -> list[list[object]]:
    """The header and the rows, the index first unless it merely numbers the rows."""
    header: list[object] = list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    are_maturities = table.endswith("curve") and len(header) == 1 and 0 not in frame.index
    if frame.index.names == [None] and is_integer_dtype(frame.index) and not are_maturities:
        return [header, *rows]
    labels = frame.index.to_frame().to_numpy(dtype=object).tolist()
    unnamed = "Parameter" if table in _OF_PARAMETERS and "Parameter" not in header else None
    names = [name or unnamed for name in frame.index.names]
    return [[*names, *header], *(label + row for label, row in zip(labels, rows, strict=True))]

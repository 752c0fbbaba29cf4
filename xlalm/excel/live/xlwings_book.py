"""`LiveBook` through xlwings, on Windows and on a Mac. Only this module talks to Excel."""

import sys
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from xlalm.excel.live.book import Place
from xlalm.excel.live.onedrive import synced_folder
from xlalm.report.blocks import Chart
from xlalm.report.geometry import Geometry
from xlalm.safe_xlwings import xlwings as xw
from xlalm.tables.cells import as_cell

# Excel for Mac asks the user's leave to open a file outside its sandbox.
_MAC_SANDBOX = "Library/Containers/com.microsoft.Excel/Data"
_QUIET = {
    "screen_updating": False,
    "display_alerts": False,
    "enable_events": False,
    "calculation": "manual",
}
_INTERRUPT_KEY = "CalculationInterruptKey"
_APPLE_EVENT_TIMED_OUT = -1712
_MOST_AREAS = 1000
"""Each costs several calls to Excel, so beyond this many the whole sheet is quicker to read."""
_LONGEST_STATUS = 250
_POINTS_PER_PIXEL = 0.75


def caller() -> "XlwingsBook":
    """The workbook whose button was pressed."""
    book = xw.Book.caller()
    # A Mac holds it by its place among the open workbooks, which changes if one is closed.
    return XlwingsBook(book.app.books[book.name], mac=sys.platform == "darwin")


class XlwingsBook:
    """Sheets are looked up afresh by name: on a Mac, a kept one goes astray when others move."""

    def __init__(self, book: Any, mac: bool) -> None:
        self._book, self._app, self._mac = book, book.app, mac

    @property
    def name(self) -> str:
        return str(self._book.name)

    def folder(self) -> Path | None:
        # Not xlwings's fullname, which for a web address guesses at a local copy by its name.
        api = self._book.api
        # Most studies need no folder, so a failure to learn it must not stop them.
        with suppress(Exception):
            place = str(api.path.get() if self._mac else api.Path)
            if "://" in place:
                return synced_folder(place, self.name, xw.utils.get_url_to_mount())
            return Path(place) if Path(place).is_absolute() else None
        return None

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._book.sheets]

    def tab_names(self) -> list[str]:
        api = self._book.api
        return list(api.sheets.name.get()) if self._mac else [tab.Name for tab in api.Sheets]

    def structure_is_protected(self) -> bool:
        api = self._book.api
        return bool(api.protect_structure.get() if self._mac else api.ProtectStructure)

    def is_protected(self, sheet: str) -> bool:
        api = self._book.sheets[sheet].api
        return bool(api.protect_contents.get() if self._mac else api.ProtectContents)

    def values(self, sheet: str) -> dict[Place, object]:
        used = self._book.sheets[sheet].used_range
        cells = self._mac_values(used) if self._mac else _windows_values(used)
        return {at: cell for at, cell in _placed(used, cells) if cell not in (None, "")}

    def _mac_values(self, block: Any) -> list[object]:
        n_rows, n_columns = block.shape
        shown = _flat(block.api.string_value.get())
        if n_rows * n_columns == 1 and _is_error(shown[0]):
            return shown
        # Excel for Mac drops error cells from a block's values, or crashes: read around them.
        if any(map(_is_error, shown)):
            if n_rows > 1:
                first = block[: n_rows // 2, :]
                second = block[n_rows // 2 :, :]
            else:
                first = block[:, : n_columns // 2]
                second = block[:, n_columns // 2 :]
            return self._mac_values(first) + self._mac_values(second)
        cells = _exact(block.raw_value, block.api.value2.get())
        # What is left is AppleScript's "missing value": an error whose text we do not know.
        return [c if isinstance(c, str | float | int | datetime | None) else "#N/A" for c in cells]

    def formulas(self, sheet: str) -> dict[Place, str]:
        try:
            blocks = self._blocks_with_formulas(sheet)
            cells = [cell for each in blocks for cell in _placed(each, _flat(each.formula))]
        except Exception:  # Each back end has its own error for hidden formulas.
            if self.is_protected(sheet):
                return {}
            raise
        return {at: cell for at, cell in cells if isinstance(cell, str) and cell.startswith("=")}

    def _blocks_with_formulas(self, sheet: str) -> list[Any]:
        """Ranges that hold all the sheet's formulas, and as little else as is quick to find."""
        cells = self._book.sheets[sheet]
        used = cells.used_range
        # Excel does not search a protected sheet.
        if self._mac or self.is_protected(sheet):
            return [used]
        if used.api.HasFormula is False:  # It is None if only some cells have one.
            return []
        areas = used.api.SpecialCells(xw.constants.CellType.xlCellTypeFormulas).Areas
        if areas.Count > _MOST_AREAS:
            return [used]
        return [cells.range(areas.Item(at + 1).Address) for at in range(areas.Count)]

    @contextmanager
    def formulas_kept(self, sheet: str) -> Iterator[None]:
        kept = []
        for other in (name for name in self.sheet_names() if name != sheet):
            for at, formula in self.formulas(other).items():
                if sheet.replace("'", "''") in formula:
                    # A cell that Excel refuses stays broken, and the user is told of it.
                    with suppress(Exception):
                        cell = self._cell(other, at)
                        kept.append((cell, *_formula_of(cell)))
        yield
        for cell, kind, formula in kept:
            with suppress(Exception):
                if "#REF!" in getattr(cell, kind):
                    setattr(cell.impl, kind, formula)  # Past the converters, as it was read.

    def value(self, sheet: str, at: Place) -> object:
        cell = self._cell(sheet, at)
        (value,) = self._mac_values(cell) if self._mac else _windows_values(cell)
        return None if value == "" else value

    def is_spilled(self, sheet: str, at: Place) -> bool:
        cell = self._cell(sheet, at)
        if not self._mac:
            # An Excel that cannot spill lacks this, which xlwings raises as a COM error.
            with suppress(Exception):
                return bool(cell.api.HasSpill)
        # A typed number is its own formula.
        return bool(cell.formula == "")

    def _cell(self, sheet: str, at: Place) -> Any:
        return self._book.sheets[sheet].range((at[0] + 1, at[1] + 1))

    def definitions(self, name: str) -> dict[str, str]:
        return {
            each.name: str(each.refers_to)
            for each in self._book.names
            if each.name.rpartition("!")[2].casefold() == name.casefold()
        }

    def n_shapes(self, sheet: str) -> int:
        return len(self._book.sheets[sheet].shapes)

    def write(self, sheet: str, top: Place, column: Sequence[str | float | None]) -> None:
        cells = self._book.sheets[sheet].range(
            (top[0] + 1, top[1] + 1), (top[0] + len(column), top[1] + 1)
        )
        # Without the apostrophe, Excel reads text as it would if it were typed.
        rows = [[f"'{c}" if isinstance(c, str) else "" if c is None else c] for c in column]
        cells.raw_value = rows if len(rows) > 1 else rows[0][0]

    def insert_rows(self, sheet: str, rows: range) -> None:
        self._rows(sheet, rows).insert("down")

    def delete_rows(self, sheet: str, rows: range) -> None:
        self._rows(sheet, rows).delete("up")

    def _rows(self, sheet: str, rows: range) -> Any:
        return self._book.sheets[sheet].range(f"{rows.start + 1}:{rows.stop}")

    def clear(self, sheet: str, n_rows: int, n_columns: int) -> None:
        self._book.sheets[sheet].range((1, 1), (n_rows, n_columns)).clear()

    def copy_cells(self, sheet: str, to: Self, geometry: Geometry) -> None:
        n_rows = len(geometry.heights)
        n_columns = len(geometry.widths)
        source = self._book.sheets[sheet]
        target = to._book.sheets[sheet]
        # A chart would travel with its cells, still linked to this workbook.
        for _ in range(len(source.charts)):
            source.charts[0].delete()
        source.range((1, 1), (n_rows, n_columns)).copy(target.range((1, 1)))
        for column in range(1, n_columns + 1):
            target.range((1, column)).column_width = source.range((1, column)).column_width
        top = 0
        for pixels, same in groupby(geometry.heights):
            rows = range(top, top := top + len(list(same)))
            to._rows(sheet, rows).row_height = pixels * _POINTS_PER_PIXEL

    def copy_axes(self, sheet: str, to: Self, charts: Sequence[Chart]) -> None:
        for place, chart in enumerate(charts):
            source, target = (each._book.sheets[sheet].charts[place] for each in (self, to))
            axes = [(source.value_axis, target.value_axis, chart.y_range)]
            if chart.kind == "scatter":
                axes.append((source.category_axis, target.category_axis, chart.x_range))
            for wanted, axis, (low, high) in axes:
                axis.set(minimum_scale=low, maximum_scale=high)
                # Excel may spell a format with a decimal comma, so both are read from Excel.
                if axis.number_format != wanted.number_format:
                    axis.set(number_format=wanted.number_format)

    def copy_sheet(self, sheet: str, to: Self, after: str | None = None) -> str:
        anchor = to._book.sheets[after or to.sheet_names()[-1]]
        return str(self._book.sheets[sheet].copy(after=anchor).name)

    def add_hidden(self, sheet: str) -> None:
        self._book.sheets.add(sheet, before=self.sheet_names()[0]).visible = False

    def rename(self, sheet: str, name: str) -> None:
        self._book.sheets[sheet].name = name

    def delete(self, sheet: str) -> None:
        self._book.sheets[sheet].delete()

    def show(self, sheet: str) -> None:
        self._book.sheets[sheet].visible = True
        # xlwings raises a bare Exception if another Excel is in front, which harms no result.
        with suppress(Exception):
            self._book.sheets[sheet].activate()

    @contextmanager
    def temporary(self, content: bytes) -> Iterator[Self]:
        parent = Path.home() / _MAC_SANDBOX if self._mac else None
        with TemporaryDirectory(prefix="xlalm-", dir=parent, ignore_cleanup_errors=True) as folder:
            # Excel cannot have two workbooks of one name open.
            path = Path(folder) / f"xlalm-{uuid.uuid4().hex[:8]}.xlsx"
            path.write_bytes(content)
            opened = self._app.books.open(str(path), update_links=False, add_to_mru=False)
            try:
                yield type(self)(opened, self._mac)
            finally:
                opened.close()

    def calculation_is_manual(self) -> bool:
        return bool(self._app.calculation == "manual")

    def calculate(self) -> None:
        self._app.calculate()

    @contextmanager
    def quiet(self) -> Iterator[None]:
        with ExitStack() as restore:
            for setting, value in _QUIET.items():
                restore.callback(setattr, self._app, setting, getattr(self._app, setting))
                setattr(self._app, setting, value)
            if not self._mac:
                # A key pressed during a calculation would stop it, and leave outputs stale.
                api = self._app.api
                restore.callback(setattr, api, _INTERRUPT_KEY, getattr(api, _INTERRUPT_KEY))
                setattr(api, _INTERRUPT_KEY, xw.constants.CalculationInterruptKey.xlNoKey)
            yield

    @contextmanager
    def without_autosave(self) -> Iterator[None]:
        with ExitStack() as restore:
            # A Mac, and an Excel before 2019, have no such property.
            with suppress(Exception):
                if self._book.api.AutoSaveOn:
                    self._book.api.AutoSaveOn = False
                    restore.callback(setattr, self._book.api, "AutoSaveOn", True)
            yield

    @contextmanager
    def using_status(self) -> Iterator[None]:
        try:
            yield
        finally:
            # What stood there before was the macro's own "starting" or "Running...".
            self._app.status_bar = False

    def status(self, message: str) -> None:
        self._app.status_bar = message[:_LONGEST_STATUS]

    def alert(self, message: str, failed: bool) -> None:
        if not self._mac:
            # The macro has locked the keyboard and the mouse, which the box needs.
            with suppress(Exception):
                self._app.api.Interactive = True
        try:
            self._app.alert(message, "xlalm", mode="critical" if failed else "info")
        except Exception as error:
            # A Mac stops waiting for a box that is left open, though the box stays.
            if getattr(error, "errornumber", None) != _APPLE_EVENT_TIMED_OUT:
                raise


def _formula_of(cell: Any) -> tuple[str, str]:
    """The property that holds the cell's formula, and the formula. Excel 2019 has no Formula2."""
    with suppress(Exception):
        return "formula2", cell.formula2
    return "formula", cell.formula


def _windows_values(block: Any) -> list[object]:
    # Every number is a float, so an integer is the code of an error.
    return [as_cell(c) if type(c) is int else c for c in _exact(block.raw_value, block.api.Value2)]


def _exact(values: object, values2: object) -> list[object]:
    """Excel's Value cuts currency to four places, and its Value2 turns dates into numbers."""
    pairs = zip(_flat(values), _flat(values2), strict=True)
    return [value if isinstance(value, datetime) else exact for value, exact in pairs]


def _is_error(shown: object) -> bool:
    # A run of hashes is a number in a narrow column.
    return isinstance(shown, str) and shown.startswith("#") and shown.strip("#") != ""


def _flat(cells: object) -> list[object]:
    if not isinstance(cells, list | tuple):
        return [cells]
    return [c for row in cells for c in (row if isinstance(row, list | tuple) else [row])]


def _placed(block: Any, cells: Sequence[object]) -> Iterator[tuple[Place, object]]:
    top, left, (n_rows, n_columns) = block.row - 1, block.column - 1, block.shape
    places = ((top + row, left + column) for row in range(n_rows) for column in range(n_columns))
    return zip(places, cells, strict=True)

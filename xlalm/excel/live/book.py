"""What the buttons need of a workbook that is open in Excel. Rows and columns count from 0."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol, Self

from xlalm.errors import OutputError
from xlalm.report.blocks import Chart
from xlalm.report.geometry import Geometry

Place = tuple[int, int]
LONGEST_NAME = 31


class LiveBook(Protocol):
    """Sheets are given by name."""

    @property
    def name(self) -> str: ...
    def folder(self) -> Path | None:
        """None if it has not been saved, or is on the web and not synced to this computer."""

    def sheet_names(self) -> list[str]: ...
    def tab_names(self) -> list[str]:
        """With the chart sheets, whose names no other sheet may have."""

    def structure_is_protected(self) -> bool: ...
    def is_protected(self, sheet: str) -> bool: ...
    def values(self, sheet: str) -> dict[Place, object]:
        """The filled cells, at full precision. An error is its text, such as `#N/A`."""

    def formulas_kept(self, sheet: str) -> AbstractContextManager[None]:
        """Enters again the formulas that break while `sheet` is replaced by its like."""

    def formulas(self, sheet: str) -> dict[Place, str]:
        """Empty if the sheet's protection hides them."""

    def value(self, sheet: str, at: Place) -> object:
        """One cell, as `values` gives it. A blank is None."""

    def is_spilled(self, sheet: str, at: Place) -> bool:
        """Whether this filled cell shows part of another cell's result."""

    def definitions(self, name: str) -> dict[str, str]:
        """What this defined name refers to, by its full name: `rate`, or a sheet's `Fund!rate`."""

    def n_shapes(self, sheet: str) -> int:
        """How many charts, pictures, text boxes and the like lie on the sheet."""

    def write(self, sheet: str, top: Place, column: Sequence[str | float | None]) -> None:
        """Set the cells from `top` downwards. Text stays text."""

    def insert_rows(self, sheet: str, rows: range) -> None: ...
    def delete_rows(self, sheet: str, rows: range) -> None: ...
    def clear(self, sheet: str, n_rows: int, n_columns: int) -> None: ...
    def copy_cells(self, sheet: str, to: Self, geometry: Geometry) -> None:
        """To the sheet of the same name, with formats and sizes. This sheet loses its charts."""

    def copy_axes(self, sheet: str, to: Self, charts: Sequence[Chart]) -> None:
        """The limits and number formats of this sheet's `charts`, to its namesake's first ones."""

    def copy_sheet(self, sheet: str, to: Self, after: str | None = None) -> str:
        """By default to the end. Returns the name that Excel gave the copy."""

    def add_hidden(self, sheet: str) -> None: ...
    def rename(self, sheet: str, name: str) -> None: ...
    def delete(self, sheet: str) -> None: ...
    def show(self, sheet: str) -> None: ...
    def temporary(self, content: bytes) -> AbstractContextManager[Self]:
        """The .xlsx `content` open in the same Excel, then closed and removed."""

    def calculation_is_manual(self) -> bool: ...
    def calculate(self) -> None: ...
    def quiet(self) -> AbstractContextManager[None]:
        """No calculation, redrawing, events or prompts; then each as it was."""

    def without_autosave(self) -> AbstractContextManager[None]:
        """Keeps trial values from being saved, and from reaching co-authors."""

    def using_status(self) -> AbstractContextManager[None]:
        """Hands the status bar back to Excel at the end."""

    def status(self, message: str) -> None: ...
    def alert(self, message: str, failed: bool) -> None: ...


def free_name(wanted: str, label: str, taken: Iterable[str]) -> str:
    """`wanted`, else with `label` and then a number in brackets. Excel ignores case."""
    used = {name.casefold() for name in taken}
    name, number = wanted, 0
    while name.casefold() in used:
        number += 1
        suffix = f" ({label})" if number == 1 else f" ({label} {number})"
        name = wanted[: LONGEST_NAME - len(suffix)].rstrip() + suffix
    return name


def check_structure(book: LiveBook) -> None:
    """Refuse a workbook to which no sheet can be added."""
    # Excel refuses to copy a sheet into a workbook whose sheets have fewer rows.
    if book.name.lower().endswith(".xls"):
        raise OutputError(
            f"{book.name} is in the Excel 97-2003 format, which cannot take xlalm's sheets. "
            "Save it as .xlsx or .xlsm, then close it and open the new file."
        )
    if book.structure_is_protected():
        raise OutputError(
            "The workbook's structure is protected, so no sheet can be added. "
            "Turn off Protect Workbook on the Review tab and try again."
        )

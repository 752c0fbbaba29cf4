"""Where the readers of the workbook formats put a sheet's cells, within the limits."""

from collections.abc import Callable

from xlalm.errors import LimitError
from xlalm.limits import MAX_CELLS, MAX_ROWS
from xlalm.tables.files.file_limits import MAX_FILLED_CELLS
from xlalm.tables.grid import column_letters
from xlalm.tables.labels import quoted

LAST_DAY = 2_957_003
"""The highest serial number that is a date in both the 1900 and the 1904 system."""


class Extent:
    """How far a sheet is filled. Rows and columns count from zero."""

    def __init__(self, name: str, max_cells: int, max_rows: int) -> None:
        self.name, self._max_cells, self._max_rows = name, max_cells, max_rows
        self.height = self.width = 0
        self.has_results: set[bool] = set()
        """For the formulas of an .xls or .ods: whether each stores more than 0 or no text."""

    def put(self, row: int, column: int, value: object, down: int = 1, across: int = 1) -> None:
        """A value, which may be repeated over `down` rows and `across` columns."""
        if row + down <= self.height and column + across <= self.width:
            return
        self.height, self.width = max(self.height, row + down), max(self.width, column + across)
        if self.height > self._max_rows:
            raise self._too_far(f"{self._max_rows:,} rows")
        if self.height * self.width > self._max_cells:
            raise self._too_far(f"{self._max_cells:,} cells")

    def merge(self, row: int, column: int, down: int, across: int) -> None:
        """Merged cells take no room."""

    def _too_far(self, limit: str) -> LimitError:
        column = column_letters(self.width - 1) if self.width <= 16384 else f"{self.width:,}"
        return LimitError(
            f"sheet {quoted(self.name)} is filled as far as row {self.height:,} and column "
            f"{column}, past the limit of {limit}. Clear what lies outside the table."
        )


SheetFor = Callable[[str], Extent | None]
"""Called with each sheet's name in turn. None leaves the sheet unread."""


class SheetCells(Extent):
    """`n_filled` starts at the count of the sheets before, as the limit is the workbook's."""

    def __init__(self, name: str, n_filled: int) -> None:
        super().__init__(name, MAX_CELLS, MAX_ROWS)
        self.n_filled = n_filled
        self._rows: list[list[object]] = []
        self._merged: list[tuple[int, int, int, int]] = []

    def put(self, row: int, column: int, value: object, down: int = 1, across: int = 1) -> None:
        super().put(row, column, value, down, across)
        self.n_filled += down * across
        if self.n_filled > MAX_FILLED_CELLS:
            raise LimitError(
                f"sheet {quoted(self.name)} takes it past the limit of {MAX_FILLED_CELLS:,} "
                "filled cells. Clear what lies outside the tables."
            )
        while len(self._rows) < row + down:
            self._rows.append([])
        for cells in self._rows[row : row + down]:
            cells += [None] * (column - len(cells))
            cells[column : column + across] = [value] * across

    def merge(self, row: int, column: int, down: int, across: int) -> None:
        self._merged.append((row, column, down, across))

    def rows(self) -> list[list[object]]:
        """As they are seen: a merged cell stands in its first column, on each row of data."""
        area = 0
        for row, column, down, across in self._merged:
            covered = self._rows[row : row + down]
            area += len(covered) * max(min(across, self.width - column), 1)
            if area > MAX_CELLS:
                raise ValueError("merged cells overlap")
            value = covered[0][column] if covered and column < len(covered[0]) else None
            for at, cells in enumerate(covered):
                # A file may keep what the cells held before they were merged.
                cells[column : column + across] = [None] * len(cells[column : column + across])
                if value is not None and (at == 0 or cells.count(None) < len(cells)):
                    cells += [None] * (column + 1 - len(cells))
                    cells[column] = value
        return self._rows
